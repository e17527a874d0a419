import ts from "typescript";
import { initializerOf } from "../program/resolver";
import { declarationOf } from "../syntax/scope";
import {
  type Access,
  type Call,
  type FunctionNode,
  isAccess,
  isAssignment,
  isFunction,
  isIncrement,
  isThis,
  isUndefined,
  isWrapper,
  keyOf,
  nameOf,
  unwrap,
} from "../syntax/nodes";
import { assign, assignInPlace, evaluateAssignment, noteAssigned } from "./assignments";
import { evaluateCall, listOf, readGetter } from "./calls";
import { define, defineClass } from "./functions";
import { assume } from "./guards";
import { ANY_KEY, NOTHING, union, type Value, variableKey } from "./heap";
import { holdConstants, noteField } from "./held";
import { elementsOf } from "./loops";
import { ABSENT, copyInto, initialise, read } from "./properties";
import type { Run } from "./run";
import { readName, readStatic, readThis, viewOf } from "./variables";

const { SyntaxKind } = ts;

export function evaluate(run: Run, node: ts.Expression): Value {
  run.steps++;
  switch (node.kind) {
    case SyntaxKind.StringLiteral:
    case SyntaxKind.NumericLiteral:
    case SyntaxKind.NoSubstitutionTemplateLiteral:
    case SyntaxKind.TrueKeyword:
    case SyntaxKind.FalseKeyword:
    case SyntaxKind.NullKeyword:
    case SyntaxKind.OmittedExpression:
      return NOTHING;
    case SyntaxKind.Identifier:
      return seenAs(node, readName(run, node as ts.Identifier));
    case SyntaxKind.ThisKeyword:
      return seenAs(node, readThis(run, node));
    case SyntaxKind.SuperKeyword:
      return readThis(run, node);
    case SyntaxKind.PropertyAccessExpression:
    case SyntaxKind.ElementAccessExpression:
      return seenAs(node, evaluateAccess(run, node as Access));
    case SyntaxKind.CallExpression:
    case SyntaxKind.NewExpression:
    case SyntaxKind.TaggedTemplateExpression:
      return seenAs(node, evaluateCall(run, node as Call));
    case SyntaxKind.ParenthesizedExpression:
    case SyntaxKind.NonNullExpression:
    case SyntaxKind.SatisfiesExpression:
    case SyntaxKind.ExpressionWithTypeArguments:
      return evaluate(run, (node as ts.ParenthesizedExpression).expression);
    case SyntaxKind.AsExpression:
    case SyntaxKind.TypeAssertionExpression:
    case SyntaxKind.AwaitExpression:
      return seenAs(node, evaluate(run, (node as ts.AsExpression).expression));
    case SyntaxKind.BinaryExpression:
      return evaluateBinary(run, node as ts.BinaryExpression);
    case SyntaxKind.ConditionalExpression:
      return evaluateConditional(run, node as ts.ConditionalExpression);
    case SyntaxKind.ObjectLiteralExpression:
      return evaluateObject(run, node as ts.ObjectLiteralExpression);
    case SyntaxKind.ArrayLiteralExpression: {
      const { args, spread } = evaluateList(run, (node as ts.ArrayLiteralExpression).elements);
      return [listOf(run, node, args, spread)];
    }
    case SyntaxKind.ArrowFunction:
    case SyntaxKind.FunctionExpression:
      define(run, node as FunctionNode);
      return [run.create("function", node)];
    case SyntaxKind.ClassExpression:
      defineClass(run, node as ts.ClassExpression);
      return NOTHING;
    case SyntaxKind.DeleteExpression:
      assign(run, (node as ts.DeleteExpression).expression, [ABSENT], node);
      return NOTHING;
    case SyntaxKind.PrefixUnaryExpression:
    case SyntaxKind.PostfixUnaryExpression: {
      const { operand } = node as ts.PrefixUnaryExpression;
      if (isIncrement(node)) assignInPlace(run, operand, node);
      else evaluate(run, operand);
      return NOTHING;
    }
    case SyntaxKind.YieldExpression: {
      const { expression, asteriskToken } = node as ts.YieldExpression;
      const value = expression ? evaluate(run, expression) : NOTHING;
      run.frame.yielded = union(run.frame.yielded, asteriskToken ? read(run, value, ANY_KEY) : value);
      return run.unknown(node);
    }
    default:
      evaluateChildren(run, node);
      return NOTHING;
  }
}

/** Templates, JSX and the like make no object that is followed, but may hold code that does. */
function evaluateChildren(run: Run, node: ts.Node): void {
  ts.forEachChild(node, (child) => {
    const isName = child === (node as ts.NamedDeclaration).name || child === (node as ts.JsxOpeningElement).tagName;
    if (isName || child.kind <= SyntaxKind.LastToken || ts.isTypeNode(child)) return;
    evaluate(run, child as ts.Expression);
  });
}

export function seenAs(node: ts.Node, value: Value): Value {
  for (const object of value) {
    object.firstSeen ??= node;
    object.lastSeen = node;
  }
  return value;
}

/** The value of a name or a chain of properties, for code that was stepped through already. */
export function peek(run: Run, expression: ts.Expression): Value {
  const node = unwrap(expression);
  if (ts.isIdentifier(node)) return readName(run, node);
  if (isThis(node)) return readThis(run, node);
  return isAccess(node) ? (readStatic(run, node) ?? read(run, peek(run, node.expression), propertyKey(node))) : NOTHING;
}

export function propertyKey(access: Access): string {
  const key = keyOf(access);
  if (key !== undefined || !ts.isElementAccessExpression(access)) return key ?? ANY_KEY;
  const computed = unwrap(access.argumentExpression);
  const declaration = ts.isIdentifier(computed) ? declarationOf(computed) : undefined;
  return declaration ? variableKey(declaration) : ANY_KEY;
}

/** Steps through the object and the key of `a[b]`, and gives the object. */
export function evaluateHolder(run: Run, access: Access): Value {
  const holder = evaluate(run, access.expression);
  if (ts.isElementAccessExpression(access)) evaluate(run, access.argumentExpression);
  return holder;
}

function evaluateAccess(run: Run, access: Access): Value {
  const named = readStatic(run, access);
  if (named) return named;
  const holder = evaluateHolder(run, access);
  if (holder.length === 0) return NOTHING;
  const field = noteField(run, access, holder);
  holdConstants(run, holder, propertyKey(access), access);
  const value = readGetter(run, access, holder) ?? read(run, holder, propertyKey(access));
  return field ? union(value, viewOf(run, field)) : value;
}

function evaluateBinary(run: Run, node: ts.BinaryExpression): Value {
  // A long chain of operators leans left, so a loop takes it apart where recursion would overflow.
  const chain: ts.BinaryExpression[] = [];
  let first: ts.Expression = node;
  for (; ts.isBinaryExpression(first) && !isAssignment(first); first = first.left) chain.push(first);
  let value = isAssignment(first) ? evaluateAssignment(run, first) : evaluate(run, first);
  for (const link of chain.reverse()) value = evaluateRight(run, link, value);
  return value;
}

function evaluateRight(
  run: Run,
  { left, operatorToken: { kind }, right }: ts.BinaryExpression,
  leftValue: Value,
): Value {
  if (kind === SyntaxKind.QuestionQuestionToken)
    return union(
      leftValue,
      run.maybe(() => evaluate(run, right)),
    );
  if (kind !== SyntaxKind.AmpersandAmpersandToken && kind !== SyntaxKind.BarBarToken) {
    const value = evaluate(run, right);
    return kind === SyntaxKind.CommaToken ? value : NOTHING;
  }
  const isAnd = kind === SyntaxKind.AmpersandAmpersandToken;
  const value = run.maybe(() => {
    assume(run, left, isAnd);
    return evaluate(run, right);
  });
  return isAnd ? value : union(leftValue, value);
}

function evaluateConditional(run: Run, { condition, whenTrue, whenFalse }: ts.ConditionalExpression): Value {
  evaluate(run, condition);
  const otherwise = run.state.fork();
  assume(run, condition, true);
  const first = evaluate(run, whenTrue);
  const taken = run.state;
  run.state = otherwise;
  assume(run, condition, false);
  const second = evaluate(run, whenFalse);
  run.state = taken.join(run.state);
  return union(first, second);
}

/** Like `evaluate`, but tells a property set to `undefined` from one set to a primitive. */
export function evaluateStored(run: Run, node: ts.Expression): Value {
  const value = evaluate(run, node);
  const inner = isWrapper(node) ? unwrap(node) : node;
  return isUndefined(inner) || inner.kind === SyntaxKind.NullKeyword ? [ABSENT] : value;
}

function evaluateObject(run: Run, node: ts.ObjectLiteralExpression): Value {
  const object = run.create("fresh", node);
  for (const property of node.properties) {
    if (ts.isSpreadAssignment(property)) {
      copyInto(run, object, evaluate(run, property.expression), true);
      continue;
    }
    if (ts.isComputedPropertyName(property.name)) evaluate(run, property.name.expression);
    const key = nameOf(property) ?? ANY_KEY;
    const initializer = initializerOf(property);
    if (isFunction(property)) define(run, property);
    initialise(
      object,
      key,
      initializer
        ? evaluateStored(run, initializer)
        : ts.isMethodDeclaration(property)
          ? [run.create("function", property)]
          : run.unknown(property),
    );
    noteAssigned(run, [object], key, initializer);
  }
  return [object];
}

/** Arguments or elements. Those from a spread on have no known position, and are pooled in `spread`. */
export function evaluateList(
  run: Run,
  elements: readonly ts.Expression[],
  each = evaluate,
): { args: Value[]; spread?: Value } {
  const args: Value[] = [];
  let spread: Value | undefined;
  for (const element of elements) {
    const isSpread = ts.isSpreadElement(element);
    const value = isSpread
      ? elementsOf(run, evaluate(run, element.expression), element.expression)
      : each(run, element);
    if (isSpread || spread) spread = union(spread ?? NOTHING, value);
    else args.push(value);
  }
  return { args, spread };
}
