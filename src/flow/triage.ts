// Most functions never see a constant that anything could change. Where there are no records, they are not run at all.
import ts from "typescript";
import { indexOf } from "../program/file-index";
import { orGiveUp } from "../program/give-up";
import { moduleNames } from "../program/scope";
import {
  type Access,
  type Call,
  calledName,
  calleeOf,
  enclosingFunction,
  isAccess,
  isCall,
  isResultUnused,
  isThis,
  isWritten,
  keyOf,
  keyTakenBy,
  rootOf,
  walk,
  wrapped,
} from "../program/syntax";
import { unitOf } from "./functions";
import type { Flow } from "./run";
import { fieldAssignments, membersByName, thisContainer } from "../program/classes";
import { weakMemo } from "../program/memo";

function isValueName(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isShorthandPropertyAssignment(parent)) return true;
  const isLabel = (parent as ts.NamedDeclaration).name === node || (parent as ts.BindingElement).propertyName === node;
  return !isLabel && !isCallee(node) && !ts.isExpressionWithTypeArguments(parent);
}

function isCallee(node: ts.Node): boolean {
  const { parent } = wrapped(node);
  return isCall(parent) && calleeOf(parent) === node;
}

/** For a value that may hold a shared constant. What is only read from it matters if that may hold one too. */
function mayChangeShared({ demand, relevance }: Flow, node: ts.Node): boolean {
  let outer = node;
  for (let { parent } = wrapped(outer); isAccess(parent) && parent.expression === wrapped(outer);) {
    if (isWritten(parent) || isCallee(parent)) break;
    outer = parent;
    ({ parent } = wrapped(outer));
  }
  return demand.mayChange(node, false) && (outer === node || relevance.mayHoldConstant(outer as Access));
}

function isCallOfInterest({ relevance, demand, constants, hatches, settings }: Flow, call: Call): boolean {
  const name = calledName(call) ?? "";
  if (settings.locks.includes(name) || hatches.calledBy(call) !== undefined) return true;
  // A literal that is frozen to make a constant is followed as that constant.
  if (/freeze/i.test(name) && !constants.isFrozenLiteral(call)) return true;
  if (relevance.mayStoreConstant(call)) return true;
  return !isResultUnused(call) && relevance.mayReturnConstant(call, true) && demand.mayChange(call, false);
}

const fieldReadsIn = weakMemo((member: ts.Node) => {
  const reads: [name: string, use: ts.Node][] = [];
  walk(member, (node) => {
    const name = ts.isBindingElement(node)
      ? keyTakenBy(node)
      : isAccess(node) && !isThis(node.expression) && !isCallee(node)
        ? keyOf(node)
        : undefined;
    if (name !== undefined) reads.push([name, node]);
    return true;
  });
  return reads;
});

function isSelfOfInterest({ relevance, demand, project }: Flow, node: ts.Node): boolean {
  const owner = project.resolver.classOfThis(node);
  const { parent } = wrapped(node);
  if (!owner || (isCall(parent) && calleeOf(parent) === node)) return false;
  if (isAccess(parent)) return isCall(parent.parent) && relevance.givesParentConstant(owner);
  // Under another name, `this` shows a constant only where a field of its class is read.
  const unit = thisContainer(node) ?? node;
  const isField = (name: string): boolean =>
    project.resolver.lineage(owner).some((each) => membersByName(each).has(name) || fieldAssignments(each).has(name));
  return fieldReadsIn(unit).some(
    ([name, use]) => isField(name) && relevance.fieldMayHoldConstant(owner, name) && demand.mayChange(use, false),
  );
}

function isAccessOfInterest(flow: Flow, access: Access, mayBeOuter: (name: string) => boolean): boolean {
  const { relevance, demand } = flow;
  const root = rootOf(access);
  const mayBeStatic = ts.isIdentifier(root) ? mayBeOuter(root.text) : isThis(root) || ts.isCallExpression(root);
  if (mayBeStatic && relevance.mayBeSharedMember(access)) return mayChangeShared(flow, access);
  const name = keyOf(access);
  if (name === undefined || !relevance.namesakeMayGiveConstant(name, isThis(access.expression))) return false;
  return demand.mayChange(access, false) && relevance.memberMayGiveConstant(access);
}

/** The units of a file in which a constant may be changed, a hatch used or an object locked. */
export function unitsToRun(flow: Flow, file: ts.SourceFile): ts.Node[] {
  const { relevance, demand, constants } = flow;
  const { names, calls, accesses, selves, variables, classes, namespaces } = indexOf(file);
  const units = new Set<ts.Node>();
  const consider = <T extends ts.Node>(nodes: readonly T[], isOfInterest: (node: T) => boolean): void => {
    for (const node of nodes) if (orGiveUp(() => isOfInterest(node), true)) units.add(unitOf(node));
  };
  const hasInnerModules = namespaces.length > 0 || classes.some(enclosingFunction);
  const ofModule = moduleNames(file);
  const mayBeOuter = (name: string): boolean => hasInnerModules || ofModule.has(name);
  for (const name of hasInnerModules ? names.keys() : ofModule.keys())
    consider(
      names.get(name) ?? [],
      (node) =>
        ts.isIdentifier(node) && isValueName(node) && relevance.mayBeOuterConstant(node) && mayChangeShared(flow, node),
    );
  consider(calls, (call) => isCallOfInterest(flow, call));
  consider(accesses, (access) => isAccessOfInterest(flow, access, mayBeOuter));
  consider(selves, (node) => isSelfOfInterest(flow, node));
  consider(variables, (node) => constants.of(node)?.isLocal === true && demand.mayChange(node, false));
  return [...units].sort((a, b) => a.pos - b.pos);
}
