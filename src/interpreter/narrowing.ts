// Conditions that show a value to be a primitive, or not to be a certain object. Hand-written copies rely on both.
import ts from "typescript";
import { declarationOf } from "../syntax/scope";
import { calledName, isAccess, unwrap } from "../syntax/nodes";
import { peek, propertyKey } from "./expressions";
import { isEquals } from "./guards";
import { isAnyKey, NOTHING, type Value } from "./heap";
import { slotOf } from "./properties";
import type { Run } from "./run";
import { variableCell } from "./variables";
import { holdConstants } from "./held";

const { SyntaxKind } = ts;
const IS_OBJECT =
  /^_?is(?:[A-Z][a-z]+)*(?:Object|Obj|Record|Dict|Dictionary|Plain|Mergeable|POJO)(?:Like|Literal|Type)?$/;
const IS_PRIMITIVE = /^_?is(?:Primitive|Scalar|String|Number|Boolean|Nil)$/;
const MAX_DEPTH = 16;

/** The subject is no object when the condition has the value `primitiveWhen`. */
interface ObjectTest {
  readonly subject: ts.Expression;
  readonly primitiveWhen: boolean;
}

function isComparison({ kind }: ts.Node): boolean {
  return kind >= SyntaxKind.EqualsEqualsToken && kind <= SyntaxKind.ExclamationEqualsEqualsToken;
}

function objectTest(condition: ts.Expression, depth: number): ObjectTest | undefined {
  const node = unwrap(condition);
  if (depth > MAX_DEPTH) return undefined;
  if (ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.ExclamationToken) {
    const test = objectTest(node.operand, depth + 1);
    return test && { ...test, primitiveWhen: !test.primitiveWhen };
  }
  if (ts.isCallExpression(node)) {
    const [subject] = node.arguments;
    const name = calledName(node) ?? "";
    return subject && (IS_OBJECT.test(name) || IS_PRIMITIVE.test(name))
      ? { subject, primitiveWhen: IS_PRIMITIVE.test(name) }
      : undefined;
  }
  if (!ts.isBinaryExpression(node)) return undefined;
  const { left, right, operatorToken } = node;
  if (operatorToken.kind === SyntaxKind.InstanceOfKeyword)
    return right.getText() === "Object" ? { subject: left, primitiveWhen: false } : undefined;
  if (isComparison(operatorToken)) {
    if (!ts.isStringLiteralLike(right)) return undefined;
    const isTag = right.text === "[object Object]" && ts.isCallExpression(left);
    const subject = isTag ? left.arguments[0] : ts.isTypeOfExpression(left) ? left.expression : undefined;
    return subject && { subject, primitiveWhen: isEquals(operatorToken) !== (isTag || right.text === "object") };
  }
  // `x && typeof x === "object" && !Array.isArray(x)` is one test: what fails it is treated as a leaf.
  if (operatorToken.kind !== SyntaxKind.AmpersandAmpersandToken && operatorToken.kind !== SyntaxKind.BarBarToken)
    return undefined;
  const primitiveWhen = operatorToken.kind === SyntaxKind.BarBarToken;
  for (const [tested, other] of [
    [left, right],
    [right, left],
  ] as const) {
    const test = objectTest(tested, depth + 1);
    const isAboutSame =
      test?.primitiveWhen === primitiveWhen &&
      other
        .getText()
        .split(/&&|\|\|/)
        .every((term) => mentions(term, test.subject));
    if (isAboutSame) return test;
  }
  return undefined;
}

function mentions(text: string, subject: ts.Expression): boolean {
  return text.split(/[^\w$.[\]]+/).includes(subject.getText());
}

function restrict(run: Run, subject: ts.Expression, keep: (value: Value) => Value): void {
  const node = unwrap(subject);
  if (isAccess(node)) holdConstants(run, peek(run, node.expression), propertyKey(node));
  const before = peek(run, node);
  const value = keep(before);
  if (value.length === before.length) return;
  const declaration = ts.isIdentifier(node) ? declarationOf(node) : undefined;
  if (declaration) run.state.set(variableCell(run, declaration), value);
  if (!isAccess(node) || isAnyKey(propertyKey(node))) return;
  for (const holder of peek(run, node.expression)) run.state.set(slotOf(holder, propertyKey(node)), value);
}

export function narrow(run: Run, condition: ts.Expression, holds: boolean, depth = 0): void {
  const node = unwrap(condition);
  if (depth > MAX_DEPTH || ts.isIdentifier(node) || isAccess(node)) return;
  const test = objectTest(node, 0);
  if (test?.primitiveWhen === holds) return restrict(run, test.subject, () => NOTHING);
  if (ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.ExclamationToken)
    return narrow(run, node.operand, !holds, depth + 1);
  if (!ts.isBinaryExpression(node)) return;
  const { left, right, operatorToken } = node;
  if (operatorToken.kind === (holds ? SyntaxKind.AmpersandAmpersandToken : SyntaxKind.BarBarToken)) {
    for (const side of [left, right]) narrow(run, side, holds, depth + 1);
  } else if (isComparison(operatorToken) && isEquals(operatorToken) !== holds && right.kind >= SyntaxKind.Identifier) {
    // Copy on write: past `options !== DEFAULTS`, it is not that constant.
    for (const [subject, other] of [
      [left, right],
      [right, left],
    ] as const) {
      const named = peek(run, other);
      const isCertain =
        named[0]?.root.constant !== undefined &&
        run.flow.project.resolver.referent(other).declaration !== undefined &&
        named[0].root.node === run.flow.project.resolver.referent(other).declaration;
      if (isCertain) return restrict(run, subject, (value) => value.filter((object) => !named.includes(object)));
    }
  }
}
