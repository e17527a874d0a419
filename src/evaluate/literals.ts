import ts from "typescript";
import type { Literal } from "../policy/predicate";
import { isFunction, isUndefined, unwrap } from "../syntax/nodes";

export function literalOf(node: ts.Expression): Literal | undefined {
  if (ts.isStringLiteralLike(node)) return node.text;
  if (ts.isNumericLiteral(node)) return Number(node.text);
  if (node.kind === ts.SyntaxKind.NullKeyword || isUndefined(node)) return null;
  if (node.kind === ts.SyntaxKind.TrueKeyword || node.kind === ts.SyntaxKind.FalseKeyword) {
    return node.kind === ts.SyntaxKind.TrueKeyword;
  }
  const isNegative = ts.isPrefixUnaryExpression(node) && node.operator === ts.SyntaxKind.MinusToken;
  return isNegative && ts.isNumericLiteral(node.operand) ? -Number(node.operand.text) : undefined;
}

/** A primitive, a function or a class. */
export function hasNoInside(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  if (literalOf(node) !== undefined || isFunction(node) || ts.isClassExpression(node) || isUndefined(node)) return true;
  if (ts.isCallExpression(node))
    return /^(?:Symbol|String|Number|Boolean|BigInt|parseInt|Symbol\.for|Math\.\w+)$/.test(node.expression.getText());
  const isArithmetic =
    ts.isBinaryExpression(node) &&
    node.operatorToken.kind < ts.SyntaxKind.AmpersandAmpersandToken &&
    node.operatorToken.kind !== ts.SyntaxKind.CommaToken;
  return isArithmetic || ts.isTemplateExpression(node) || ts.isPrefixUnaryExpression(node) || ts.isBigIntLiteral(node);
}
