// Conditions that show a value to be a primitive, or not to be a certain object. Hand-written copies rely on both.
import ts from "typescript";
import { hasNoInside, literalOf } from "../evaluate/literals";
import { WIDENINGS } from "../support/limits";
import {
  contains,
  findOwn,
  initializerOf,
  isAccess,
  isFunction,
  isStatic,
  parametersOf,
  returnedExpressions,
  unwrap,
} from "../syntax/nodes";
import { declarationOf, isModuleLevel, reassignmentsOf } from "../syntax/scope";
import type { Execution } from "./execution";
import { peek } from "./expressions";
import { isEquals } from "./guards";
import { NOTHING, type Value } from "./heap";
import { isAnyKey, propertyKey } from "./keys";
import { slotOf } from "./properties";
import { readVariable, variableCell } from "./variables";

const { SyntaxKind } = ts;

/** The subject is no object when the condition has the value `primitiveWhen`. */
interface ObjectTest {
  readonly subject: ts.Expression;
  readonly primitiveWhen: boolean;
}

function isComparison({ kind }: ts.Node): boolean {
  return kind >= SyntaxKind.EqualsEqualsToken && kind <= SyntaxKind.ExclamationEqualsEqualsToken;
}

function objectTest(exec: Execution, condition: ts.Expression, depth: number): ObjectTest | undefined {
  const node = unwrap(condition);
  if (depth > WIDENINGS.conditionDepth.most) return undefined;
  if (ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.ExclamationToken) {
    const test = objectTest(exec, node.operand, depth + 1);
    return test && { ...test, primitiveWhen: !test.primitiveWhen };
  }
  if (ts.isCallExpression(node)) {
    const [subject] = node.arguments;
    const primitiveWhen =
      subject && node.arguments.length === 1 ? resultForPrimitive(exec, node, depth + 1) : undefined;
    return subject && primitiveWhen !== undefined ? { subject, primitiveWhen } : undefined;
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
    const test = objectTest(exec, tested, depth + 1);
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

/** A library's test is known by its name, and the project's own by what its body does with its parameter. */
function resultForPrimitive(exec: Execution, call: ts.CallExpression, depth: number): boolean | undefined {
  const { declaration: fn, external } = exec.project.resolver.definition(call.expression);
  if (external !== undefined) return exec.env.builtins.resultForPrimitive(external);
  const [parameter] = fn && isFunction(fn) && !contains(fn, call) ? parametersOf(fn) : [];
  if (!fn || !isFunction(fn) || !parameter) return undefined;
  const testIn = (expression: ts.Expression | undefined): boolean | undefined => {
    const test = expression && objectTest(exec, expression, depth * 2);
    const subject = test && unwrap(test.subject);
    return subject && ts.isIdentifier(subject) && declarationOf(subject) === parameter ? test.primitiveWhen : undefined;
  };
  // `if (typeof value !== "object") return false;`
  const exits = ts.isBlock(fn.body) ? fn.body.statements.filter(ts.isIfStatement) : [];
  const [exit] = findOwn(
    exits.find(({ expression }) => testIn(expression))?.thenStatement ?? parameter,
    ts.isReturnStatement,
  );
  const result = exit?.expression && literalOf(exit.expression);
  return typeof result === "boolean" ? result : testIn(returnedExpressions(fn).at(-1));
}

function mentions(text: string, subject: ts.Expression): boolean {
  return text.split(/[^\w$.[\]]+/).includes(subject.getText());
}

function restrict(exec: Execution, subject: ts.Expression, keep: (value: Value) => Value): void {
  const node = unwrap(subject);
  const before = peek(exec, node);
  const value = keep(before);
  if (value.length === before.length && value.every((object) => before.includes(object))) return;
  const declaration = ts.isIdentifier(node) ? declarationOf(node) : undefined;
  if (declaration) exec.state.set(variableCell(exec, declaration), value);
  if (!isAccess(node) || isAnyKey(propertyKey(exec.project, node))) return;
  for (const holder of peek(exec, node.expression))
    exec.state.set(slotOf(holder, propertyKey(exec.project, node)), value);
}

export function narrow(exec: Execution, condition: ts.Expression, holds: boolean, depth = 0): void {
  const node = unwrap(condition);
  if (depth > WIDENINGS.conditionDepth.most || ts.isIdentifier(node) || isAccess(node)) return;
  const test = objectTest(exec, node, 0);
  if (test?.primitiveWhen === holds) return restrict(exec, test.subject, () => NOTHING);
  if (ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.ExclamationToken)
    return narrow(exec, node.operand, !holds, depth + 1);
  if (!ts.isBinaryExpression(node)) return;
  const { left, right, operatorToken } = node;
  if (operatorToken.kind === (holds ? SyntaxKind.AmpersandAmpersandToken : SyntaxKind.BarBarToken)) {
    for (const side of [left, right]) narrow(exec, side, holds, depth + 1);
  } else if (isComparison(operatorToken) && isEquals(operatorToken) !== holds && right.kind >= SyntaxKind.Identifier) {
    // Copy on write: past `options !== DEFAULTS`, it is not that constant.
    for (const [subject, other] of [
      [left, right],
      [right, left],
    ] as const) {
      const { declaration } = exec.project.resolver.referent(other);
      if (declaration && holdsOneObject(declaration))
        return restrict(exec, subject, (value) => without(exec, value, declaration));
    }
  }
}

function holdsOneObject(declaration: ts.Node): boolean {
  const initializer = initializerOf(declaration);
  const isShared = ts.isVariableDeclaration(declaration) ? isModuleLevel(declaration) : isStatic(declaration);
  return (
    isShared && initializer !== undefined && !hasNoInside(initializer) && reassignmentsOf(declaration).length === 0
  );
}

/** The value, less the object that a variable holds. What may yet turn out to be that object remembers that it is not. */
export function without(exec: Execution, value: Value, declaration: ts.Node): Value {
  const named = readVariable(exec, declaration);
  return value.flatMap((object) => {
    if (named.includes(object)) return [];
    const isOpen =
      object.root.origin !== "fresh" && object.root.origin !== "unknown" && !object.slots && !object.traits;
    if (!isOpen || object.isNot?.includes(declaration)) return object;
    return Object.assign(object.twin(), { isNot: [...(object.isNot ?? []), declaration] });
  });
}
