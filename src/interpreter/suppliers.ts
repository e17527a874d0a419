// The expressions that supply a variable, a field or a function's result, found by syntax alone.
import ts from "typescript";
import { type ClassNode, constructorOf, fieldAssignments, membersByName } from "../syntax/classes";
import { weakMemo } from "../support/memo";
import { initializerOf, type Resolver } from "../program/resolver";
import { assignmentTo, bindingRoot, longestAccess, referencesTo } from "../syntax/scope";
import {
  calledName,
  findOwn,
  type FunctionNode,
  isAccess,
  isFunction,
  isThis,
  isVariable,
  keyOf,
  nameOf,
  returnedExpressions,
  unwrap,
} from "../syntax/nodes";
import { ANY_KEY } from "./heap";

const STORING_METHODS = new Set(["push", "unshift", "set", "add", "splice"]);
const STORING_FUNCTIONS = /assign|merge|extend|defaults/i;

export function firstValueOf(declaration: ts.Node): ts.Expression | undefined {
  return ts.isParameter(declaration) || ts.isBindingElement(declaration)
    ? declaration.initializer
    : initializerOf(declaration);
}

/** Where a chain of properties starts: at the longest part of it that names a declaration, or else at its root. */
export function namedRoot(
  resolver: Resolver,
  expression: ts.Expression,
): { root: ts.Expression; declaration: ts.Node | undefined; path: string[] } {
  const path: string[] = [];
  for (let root = expression; ; root = unwrap(root.expression)) {
    const { declaration } = resolver.referent(root);
    if (declaration || !isAccess(root)) return { root, declaration, path };
    path.unshift(keyOf(root) ?? ANY_KEY);
  }
}

export function resultsOf(fn: FunctionNode): ts.Node[] {
  const yielded = fn.asteriskToken
    ? findOwn(fn, ts.isYieldExpression).flatMap(({ expression }) => expression ?? [])
    : [];
  return [...returnedExpressions(fn), ...yielded];
}

/** What a function assigns to the properties of its parameters. */
export const storedBy = weakMemo((fn: FunctionNode): readonly ts.Node[] => fn.parameters.flatMap(assignedTo));

/** What a constructor passes to its parent's or merges onto `this`, either of which may end up in any field. */
export const givenToWhole = weakMemo((owner: ClassNode): readonly ts.Expression[] => {
  const constructor = constructorOf(owner);
  const calls = constructor ? findOwn(constructor, ts.isCallExpression) : [];
  return calls
    .filter((call) => [call.expression, call.arguments[0]].some((node) => node && isThis(node)))
    .flatMap((call) => call.arguments);
});

export function holdsData(property: ts.Node): boolean {
  return !isFunction(unwrap(initializerOf(property) ?? (property as ts.Expression)));
}

/** What a class stores in one of its fields or, given a key, in that property of the field. */
export function givenToField(owner: ClassNode, name: string, key: string | undefined): ts.Node[] {
  const mayBeKey = (node: ts.Node): boolean => key === undefined || (nameOf(node) ?? key) === key;
  const atKey = (whole: ts.Node, value: ts.Expression | undefined): readonly ts.Node[] => {
    const literal = value && unwrap(value);
    return literal && ts.isObjectLiteralExpression(literal)
      ? literal.properties.filter(holdsData).filter(mayBeKey)
      : [whole];
  };
  const declared = (membersByName(owner).get(name) ?? []).filter((member) => !isFunction(member));
  const assigned = (fieldAssignments(owner).get(name) ?? []).flatMap(({ left, right }) => {
    let below: ts.Node | undefined;
    for (let each = unwrap(left); isAccess(each) && !isThis(unwrap(each.expression)); each = unwrap(each.expression))
      below = each;
    return below ? (mayBeKey(below) ? [right] : []) : atKey(right, right);
  });
  return [...declared.flatMap((member) => atKey(member, initializerOf(member))), ...assigned, ...givenToWhole(owner)];
}

/** The expressions that a variable, a parameter or a field is set to, or has stored into it. */
export function givenTo(declaration: ts.Node): ts.Node[] {
  const first = firstValueOf(declaration);
  const sources: ts.Node[] = first && !isFunction(unwrap(first)) ? [first] : [];
  if (!isVariable(declaration) || declaration.getSourceFile().isDeclarationFile) return sources;
  const root = bindingRoot(declaration);
  if (root !== declaration) sources.push(root);
  if (ts.isForOfStatement(root.parent.parent)) sources.push(root.parent.parent.expression);
  return [...sources, ...assignedTo(declaration)];
}

function assignedTo(variable: ts.Node): ts.Node[] {
  return referencesTo(variable).flatMap((reference): readonly ts.Node[] => {
    const target = longestAccess(reference);
    const { parent } = target;
    if (!ts.isCallExpression(parent)) return [assignmentTo(target)?.right ?? []].flat();
    const name = calledName(parent) ?? "";
    const isStoring =
      parent.expression === target
        ? STORING_METHODS.has(name)
        : parent.arguments[0] === target && STORING_FUNCTIONS.test(name);
    return isStoring ? parent.arguments : [];
  });
}
