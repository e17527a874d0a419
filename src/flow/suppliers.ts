// The expressions that supply a variable, a field or a function's result, found by syntax alone.
import ts from "typescript";
import { type ClassNode, constructorOf } from "../program/classes";
import { weakMemo } from "../program/memo";
import { initializerOf } from "../program/resolver";
import { assignmentTo, bindingRoot, longestAccess, referencesTo } from "../program/scope";
import {
  calledName,
  findOwn,
  type FunctionNode,
  isFunction,
  isThis,
  returnedExpressions,
  unwrap,
} from "../program/syntax";

const STORING_METHODS = new Set(["push", "unshift", "set", "add", "splice"]);
const STORING_FUNCTIONS = /assign|merge|extend|defaults/i;

export function firstValueOf(declaration: ts.Node): ts.Expression | undefined {
  return ts.isParameter(declaration) || ts.isBindingElement(declaration)
    ? declaration.initializer
    : initializerOf(declaration);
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

/** The expressions that a variable, a parameter or a field is set to, or has stored into it. */
export function givenTo(declaration: ts.Node): ts.Node[] {
  const first = firstValueOf(declaration);
  const sources: ts.Node[] = first && !isFunction(unwrap(first)) ? [first] : [];
  const isVariable =
    ts.isVariableDeclaration(declaration) || ts.isParameter(declaration) || ts.isBindingElement(declaration);
  if (!isVariable || declaration.getSourceFile().isDeclarationFile) return sources;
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
