// What the code around an expression does with it.
import ts from "typescript";
import { branchesOf, calleeOf, isAssignment, isCall, isIncrement, wrapped } from "./nodes";

const { SyntaxKind } = ts;

const PATTERN_PARTS = new Set([
  SyntaxKind.ArrayLiteralExpression,
  SyntaxKind.ObjectLiteralExpression,
  SyntaxKind.PropertyAssignment,
  SyntaxKind.SpreadElement,
  SyntaxKind.SpreadAssignment,
]);

/** Assigned to, also in a pattern, or else incremented or deleted. */
export function isWritten(target: ts.Node): boolean {
  let outer = wrapped(target);
  if (isIncrement(outer.parent) || ts.isDeleteExpression(outer.parent)) return true;
  while (PATTERN_PARTS.has(outer.parent.kind)) outer = outer.parent;
  const { parent } = outer;
  if (ts.isForOfStatement(parent) || ts.isForInStatement(parent)) return parent.initializer === outer;
  return isAssignment(parent) && parent.left === outer;
}

export function isCallee(node: ts.Node): boolean {
  const { parent } = wrapped(node);
  return isCall(parent) && calleeOf(parent) === node;
}

export function isResultUnused(expression: ts.Node): boolean {
  let outer = wrapped(expression);
  while (ts.isAwaitExpression(outer.parent)) outer = wrapped(outer.parent);
  const { parent } = outer;
  if (ts.isExpressionStatement(parent) || ts.isVoidExpression(parent)) return true;
  const isBranch = branchesOf(parent as ts.Expression)?.includes(outer as ts.Expression) ?? false;
  return isBranch && !isAssignment(parent) && isResultUnused(parent);
}
