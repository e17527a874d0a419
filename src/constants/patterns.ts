// A global or sticky RegExp remembers where its last match ended.
import ts from "typescript";
import {
  calledName,
  contains,
  enclosingFunction,
  findAll,
  findOwn,
  isAccess,
  isFunction,
  keyOf,
  unwrap,
  wrapped,
} from "../syntax/nodes";
import { assignmentTo } from "../syntax/scope";

function isLoop(node: ts.Node): node is ts.IterationStatement {
  return ts.isIterationStatement(node, false);
}

/** A loop that ends only when the pattern no longer matches, which puts `lastIndex` back to 0. */
function runsToExhaustion(loop: ts.IterationStatement, isAboutMatch: (condition: ts.Node) => boolean): boolean {
  const exits = findOwn(
    loop.statement,
    (node): node is ts.Statement => ts.isReturnStatement(node) || ts.isBreakStatement(node),
  ).filter(
    (exit) =>
      ts.isReturnStatement(exit) ||
      ts.findAncestor(exit, (each) => isLoop(each) || ts.isSwitchStatement(each)) === loop,
  );
  const condition = ts.isForStatement(loop) ? loop.condition : (loop as ts.WhileStatement).expression;
  const isOnFailure = (exit: ts.Node): boolean => {
    const guard = ts.findAncestor(exit, ts.isIfStatement);
    return guard !== undefined && isAboutMatch(guard.expression) && /^!|null/.test(guard.expression.getText());
  };
  const endsByMatch =
    exits.length > 0 || (condition !== undefined && !ts.isForOfStatement(loop) && isAboutMatch(condition));
  return endsByMatch && exits.every(isOnFailure);
}

/** Whether the code around a `test` or `exec` sees to `lastIndex`. */
export function managesPosition(match: ts.Node, pattern: ts.Expression): boolean {
  const spelling = unwrap(pattern).getText();
  const isPattern = (node: ts.Expression | undefined): boolean =>
    node !== undefined && unwrap(node).getText() === spelling;
  const scope = enclosingFunction(match) ?? match.getSourceFile();
  if (
    findAll(scope, isAccess).some(
      (access) => keyOf(access) === "lastIndex" && isPattern(access.expression) && assignmentTo(access),
    )
  )
    return true;
  const calls = findAll(scope, ts.isCallExpression).filter(({ end }) => end >= match.end);
  const resets = (call: ts.CallExpression): boolean =>
    ["replace", "replaceAll", "match"].includes(calledName(call) ?? "") && isPattern(call.arguments[0]);
  // In the callback of such a call, a match steps through the text on purpose, and the next call starts anew.
  const { parent: around } = scope;
  if (calls.some(resets) || (isFunction(scope) && ts.isCallExpression(around) && resets(around))) return true;
  return calls.some((call) => {
    const loop =
      isAccess(call.expression) && isPattern(call.expression.expression)
        ? ts.findAncestor(call, (each) => (each === scope ? "quit" : isLoop(each)))
        : undefined;
    const { parent } = wrapped(call);
    const result = ts.isVariableDeclaration(parent)
      ? parent.name
      : ts.isBinaryExpression(parent) && parent.right === call
        ? parent.left
        : undefined;
    const isAboutMatch = (condition: ts.Node): boolean =>
      contains(condition, call) ||
      (result !== undefined &&
        condition
          .getText()
          .split(/[^\w$]+/)
          .includes(result.getText()));
    return loop !== undefined && isLoop(loop) && runsToExhaustion(loop, isAboutMatch);
  });
}
