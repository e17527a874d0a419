// Most functions never see a constant that anything could change. Where there are no records, they are not run at all.
import ts from "typescript";
import { isCall, isAccess, isFunction, isThis, calledName, walk } from "../program/syntax";
import { isUnit } from "./functions";
import type { Flow } from "./run";

export interface Triage {
  readonly needsRun: boolean;
  /** The units inside it. They are complete only if it needs no run. */
  readonly units: readonly ts.Node[];
}

const { SyntaxKind } = ts;

function isValueName(node: ts.Identifier): boolean {
  const { parent } = node;
  return (
    ts.isShorthandPropertyAssignment(parent) ||
    ((parent as ts.NamedDeclaration).name !== node && (parent as ts.BindingElement).propertyName !== node)
  );
}

function isOfInterest({ relevance, demand, constants, hatches, settings, project }: Flow, node: ts.Node): boolean {
  if (isCall(node)) {
    const name = calledName(node) ?? "";
    if (/freeze/i.test(name) || settings.locks.includes(name) || hatches.calledBy(node) !== undefined) return true;
    return (
      relevance.mayStoreConstant(node) || (relevance.mayReturnConstant(node, true) && demand.mayChange(node, false))
    );
  }
  if (isThis(node))
    return (
      !isAccess(node.parent) ||
      (isCall(node.parent.parent) && relevance.givesParentConstant(project.resolver.classOfThis(node) ?? node))
    );
  if (ts.isParameter(node) || ts.isVariableDeclaration(node))
    return constants.of(node)?.isLocal === true && demand.mayChange(node, false);
  if (isAccess(node)) return relevance.mayBeConstantMember(node) && demand.mayChange(node, false);
  return (
    ts.isIdentifier(node) && isValueName(node) && relevance.mayBeOuterConstant(node) && demand.mayChange(node, false)
  );
}

/** A class's fields and constructor are looked at both with it and with the code around it, which runs its statics. */
function isElsewhere(unit: ts.Node, node: ts.Node): boolean {
  if (node === unit) return false;
  return isFunction(node) && !ts.isConstructorDeclaration(node) && isUnit(node);
}

export function triage(flow: Flow, unit: ts.Node): Triage {
  const units: ts.Node[] = [];
  let needsRun = false;
  walk(unit, (node) => {
    const { kind } = node;
    const isType =
      (kind >= SyntaxKind.FirstTypeNode && kind <= SyntaxKind.LastTypeNode) || kind === SyntaxKind.InterfaceDeclaration;
    if (needsRun || isType || kind === SyntaxKind.ImportDeclaration || kind === SyntaxKind.ExportDeclaration)
      return false;
    if (isElsewhere(unit, node)) {
      units.push(node);
      return false;
    }
    if (node !== unit && ts.isClassLike(node)) units.push(node);
    needsRun = isOfInterest(flow, node);
    return true;
  });
  return { needsRun, units };
}
