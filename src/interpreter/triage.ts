// Most functions never see a constant that anything could change. Where there are no records, they are not run at all.
import ts from "typescript";
import { fieldAssignments, membersByName, thisContainer } from "../syntax/classes";
import { indexOf } from "../syntax/file-index";
import { orGiveUp } from "../support/give-up";
import { addTo, weakMemo } from "../support/memo";
import { moduleNames } from "../syntax/scope";
import {
  type Access,
  argumentsOf,
  type Call,
  calledName,
  enclosingFunction,
  isAccess,
  isCall,
  isFunction,
  isThis,
  keyOf,
  keyTakenBy,
  rootOf,
  walk,
  wrapped,
} from "../syntax/nodes";
import { isCallee, isOnlyInspected, isWritten } from "../syntax/uses";
import { METHODS } from "../libraries/builtins";
import type { Flow } from "./run";
import { unitOf } from "../syntax/units";

function isUsedAsData(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isShorthandPropertyAssignment(parent)) return true;
  const isLabel = (parent as ts.NamedDeclaration).name === node || (parent as ts.BindingElement).propertyName === node;
  return !isLabel && !isCallee(node) && !ts.isExpressionWithTypeArguments(parent) && !isOnlyInspected(node);
}

/** `a.b.c` for the `a` in `a.b.c.push()`, `a.b.c.d = 1` or `f(a.b.c)`. */
function longestRead(node: ts.Node): ts.Node {
  const outer = wrapped(node);
  const { parent } = outer;
  return isAccess(parent) && parent.expression === outer && !isWritten(parent) && !isCallee(parent)
    ? longestRead(parent)
    : node;
}

/** For a value that may hold a shared constant. What is only read from it matters if that may hold one too. */
function mayChangeShared({ demand, relevance }: Flow, node: ts.Node): boolean {
  const read = longestRead(node);
  return (read === node || relevance.mayHoldConstant(read as Access)) && demand.mayChange(node, false);
}

function isCallOfInterest({ relevance, demand, constants, hatches, settings }: Flow, call: Call): boolean {
  const name = calledName(call) ?? "";
  if (settings.locks.includes(name) || hatches.calledBy(call) !== undefined) return true;
  // A literal that is frozen to make a constant is followed as that constant.
  if (/freeze/i.test(name) && !constants.isFrozenLiteral(call)) return true;
  if (relevance.mayStoreConstant(call)) return true;
  if (isOnlyInspected(call)) return false;
  const callback = METHODS.get(name)?.calls ? argumentsOf(call)[0] : undefined;
  const isSupplied = callback !== undefined && !isFunction(callback) && relevance.namesSupplier(callback);
  return (isSupplied || relevance.mayReturnConstant(call, true)) && demand.mayChange(call, false);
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
  if (!owner || isCallee(node)) return false;
  if (isAccess(parent)) return isCall(parent.parent) && relevance.fields.isGivenToParent(owner);
  // Under another name, `this` shows a constant only where a field of its class is read.
  const unit = thisContainer(node) ?? node;
  const isField = (name: string): boolean =>
    project.resolver.lineage(owner).some((each) => membersByName(each).has(name) || fieldAssignments(each).has(name));
  return fieldReadsIn(unit).some(
    ([name, use]) => isField(name) && relevance.fieldMayHoldConstant(owner, name) && demand.mayChange(use, false),
  );
}

function isAccessOfInterest(flow: Flow, access: Access, outerNames: ReadonlyMap<string, unknown>): boolean {
  const { relevance, demand } = flow;
  if (isOnlyInspected(access)) return false;
  const root = rootOf(access);
  const mayBeStatic = ts.isIdentifier(root) ? outerNames.has(root.text) : isThis(root) || ts.isCallExpression(root);
  if (mayBeStatic && relevance.mayBeSharedMember(access)) return mayChangeShared(flow, access);
  const name = keyOf(access);
  if (name === undefined || !relevance.namesakeMayGiveConstant(access, name)) return false;
  return demand.mayChange(access, false) && relevance.memberMayGiveConstant(access);
}

/** The nodes at which a constant can enter a unit. A name counts only if it may be another unit's variable. */
const entrancesIn = weakMemo((file: ts.SourceFile) => {
  const { names, calls, accesses, selves, variables, classes, namespaces } = indexOf(file);
  const isNested = namespaces.length > 0 || classes.some(enclosingFunction);
  const outerNames: ReadonlyMap<string, unknown> = isNested ? names : moduleNames(file);
  const mentions = [...outerNames.keys()].flatMap((name) => names.get(name) ?? []).filter(isUsedAsData);
  const byUnit = new Map<ts.Node, ts.Node[]>();
  let unit: ts.Node = file;
  const inCode = variables.filter((each) => !ts.isParameter(each) || isFunction(each.parent));
  for (const nodes of [inCode, mentions, calls, accesses, selves]) {
    for (const node of nodes) {
      const isSameUnit = !isNested && isFunction(unit) && unit.pos <= node.pos && node.end <= unit.end;
      if (!isSameUnit) unit = unitOf(node);
      addTo(byUnit, unit, node);
    }
  }
  return { byUnit, outerNames };
});

/** Whether a constant may be changed in it, a hatch used or an object locked. */
export function needsRun(flow: Flow, unit: ts.Node): boolean {
  const { relevance, demand, constants } = flow;
  const { byUnit, outerNames } = entrancesIn(unit.getSourceFile());
  const isOfInterest = (node: ts.Node): boolean => {
    if (isAccess(node)) return isAccessOfInterest(flow, node, outerNames);
    if (isCall(node)) return isCallOfInterest(flow, node);
    if (isThis(node)) return isSelfOfInterest(flow, node);
    if (ts.isIdentifier(node)) return relevance.mayBeOuterConstant(node) && mayChangeShared(flow, node);
    return constants.of(node)?.isLocal === true && demand.mayChange(node, false);
  };
  return orGiveUp(() => byUnit.get(unit)?.some(isOfInterest) ?? false, true);
}
