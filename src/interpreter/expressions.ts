import ts from "typescript";
import { literalOf } from "../evaluate/literals";
import { membersByName } from "../syntax/classes";
import type { JsxTag } from "../syntax/jsx";
import {
  type Access,
  type Call,
  type FunctionNode,
  initializerOf,
  isAccess,
  isAssignment,
  isFunction,
  isIncrement,
  isThis,
  isUndefined,
  isWrapper,
  unwrap,
} from "../syntax/nodes";
import { assign, assignInPlace, evaluateAssignment, noteAssigned } from "./assignments";
import { evaluateCall, listOf, readGetter } from "./calls";
import type { Execution } from "./execution";
import { define, defineClass } from "./functions";
import { assume } from "./guards";
import { ABSENT, type AbstractObject, NOTHING, union, type Value } from "./heap";
import { render } from "./jsx";
import { ANY_KEY, propertyKey } from "./keys";
import { elementsOf } from "./loops";
import { copyInto, initialise, noteRead, read } from "./properties";
import { readName, readStatic, readThis } from "./variables";

const { SyntaxKind } = ts;

export function evaluate(exec: Execution, node: ts.Expression): Value {
  exec.steps++;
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
      return seenAs(node, readName(exec, node as ts.Identifier));
    case SyntaxKind.ThisKeyword:
      return seenAs(node, readThis(exec, node));
    case SyntaxKind.SuperKeyword:
      return readThis(exec, node);
    case SyntaxKind.PropertyAccessExpression:
    case SyntaxKind.ElementAccessExpression:
      return seenAs(node, evaluateAccess(exec, node as Access));
    case SyntaxKind.CallExpression:
    case SyntaxKind.NewExpression:
    case SyntaxKind.TaggedTemplateExpression:
      return seenAs(node, evaluateCall(exec, node as Call));
    case SyntaxKind.ParenthesizedExpression:
    case SyntaxKind.NonNullExpression:
    case SyntaxKind.SatisfiesExpression:
    case SyntaxKind.ExpressionWithTypeArguments:
      return evaluate(exec, (node as ts.ParenthesizedExpression).expression);
    case SyntaxKind.AsExpression:
    case SyntaxKind.TypeAssertionExpression:
    case SyntaxKind.AwaitExpression:
      return seenAs(node, evaluate(exec, (node as ts.AsExpression).expression));
    case SyntaxKind.BinaryExpression:
      return evaluateBinary(exec, node as ts.BinaryExpression);
    case SyntaxKind.ConditionalExpression:
      return evaluateConditional(exec, node as ts.ConditionalExpression);
    case SyntaxKind.ObjectLiteralExpression:
      return evaluateObject(exec, node as ts.ObjectLiteralExpression);
    case SyntaxKind.ArrayLiteralExpression: {
      const { args, spread } = evaluateList(exec, (node as ts.ArrayLiteralExpression).elements);
      return [listOf(exec, node, args, spread)];
    }
    case SyntaxKind.ArrowFunction:
    case SyntaxKind.FunctionExpression:
      define(exec, node as FunctionNode);
      return [exec.create("function", node)];
    case SyntaxKind.ClassExpression:
      defineClass(exec, node as ts.ClassExpression);
      return NOTHING;
    case SyntaxKind.DeleteExpression:
      assign(exec, (node as ts.DeleteExpression).expression, [ABSENT], node);
      return NOTHING;
    case SyntaxKind.PrefixUnaryExpression:
    case SyntaxKind.PostfixUnaryExpression: {
      const { operand } = node as ts.PrefixUnaryExpression;
      if (isIncrement(node)) assignInPlace(exec, operand, node);
      else evaluate(exec, operand);
      return NOTHING;
    }
    case SyntaxKind.YieldExpression: {
      const { expression, asteriskToken } = node as ts.YieldExpression;
      const value = expression ? evaluate(exec, expression) : NOTHING;
      exec.frame.yielded = union(exec.frame.yielded, asteriskToken ? read(exec, value, ANY_KEY) : value);
      return exec.unknown(node);
    }
    case SyntaxKind.JsxOpeningElement:
    case SyntaxKind.JsxSelfClosingElement:
      render(exec, node as ts.Node as JsxTag);
      return NOTHING;
    default:
      evaluateChildren(exec, node);
      return NOTHING;
  }
}

/** Templates, JSX and the like make no object that is followed, but may hold code that does. */
function evaluateChildren(exec: Execution, node: ts.Node): void {
  ts.forEachChild(node, (child) => {
    const isName = child === (node as ts.NamedDeclaration).name || child === (node as ts.JsxOpeningElement).tagName;
    if (isName || child.kind <= SyntaxKind.LastToken || ts.isTypeNode(child)) return;
    evaluate(exec, child as ts.Expression);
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
export function peek(exec: Execution, expression: ts.Expression): Value {
  const node = unwrap(expression);
  if (ts.isIdentifier(node)) return readName(exec, node);
  if (isThis(node)) return readThis(exec, node);
  return isAccess(node)
    ? (readStatic(exec, node) ?? read(exec, peek(exec, node.expression), propertyKey(exec.project, node)))
    : NOTHING;
}

/** Steps through the object and the key of `a[b]`, and gives the object. */
export function evaluateHolder(exec: Execution, access: Access): Value {
  const holder = evaluate(exec, access.expression);
  if (ts.isElementAccessExpression(access)) evaluate(exec, access.argumentExpression);
  return holder;
}

function evaluateAccess(exec: Execution, access: Access): Value {
  const named = readStatic(exec, access);
  if (named) return named;
  const holder = evaluateHolder(exec, access);
  return readProperty(exec, holder, access);
}

/** What an access, or an element of an object pattern, takes from the holder. */
export function readProperty(exec: Execution, holder: Value, node: Access | ts.BindingElement): Value {
  if (holder.length === 0) return NOTHING;
  const key = propertyKey(exec.project, node);
  return (
    readGetter(exec, node, key, holder) ??
    noteRead(read(exec, holder, key), key, node).filter((object) => !isSpelledPrimitive(object))
  );
}

/** `KEYS.enter`, where the variable's literal gives a primitive. Following it would only cost time. */
function isSpelledPrimitive({ holder, key }: AbstractObject): boolean {
  const value = holder?.origin === "variable" && !isThis(holder.node) ? initializerOf(holder.node) : undefined;
  const literal = value && unwrap(value);
  const member = literal && ts.isObjectLiteralExpression(literal) ? membersByName(literal).get(key)?.at(-1) : undefined;
  const held = member && initializerOf(member);
  return held !== undefined && (literalOf(unwrap(held)) ?? null) !== null;
}

function evaluateBinary(exec: Execution, node: ts.BinaryExpression): Value {
  // A long chain of operators leans left, so a loop takes it apart where recursion would overflow.
  const chain: ts.BinaryExpression[] = [];
  let first: ts.Expression = node;
  for (; ts.isBinaryExpression(first) && !isAssignment(first); first = first.left) chain.push(first);
  let value = isAssignment(first) ? evaluateAssignment(exec, first) : evaluate(exec, first);
  for (const link of chain.reverse()) value = evaluateRight(exec, link, value);
  return value;
}

function evaluateRight(
  exec: Execution,
  { left, operatorToken: { kind }, right }: ts.BinaryExpression,
  leftValue: Value,
): Value {
  if (kind === SyntaxKind.QuestionQuestionToken)
    return union(
      leftValue,
      exec.maybe(() => evaluate(exec, right)),
    );
  if (kind !== SyntaxKind.AmpersandAmpersandToken && kind !== SyntaxKind.BarBarToken) {
    const value = evaluate(exec, right);
    return kind === SyntaxKind.CommaToken ? value : NOTHING;
  }
  const isAnd = kind === SyntaxKind.AmpersandAmpersandToken;
  const value = exec.maybe(() => {
    assume(exec, left, isAnd);
    return evaluate(exec, right);
  });
  return isAnd ? value : union(leftValue, value);
}

function evaluateConditional(exec: Execution, { condition, whenTrue, whenFalse }: ts.ConditionalExpression): Value {
  evaluate(exec, condition);
  const otherwise = exec.state.fork();
  assume(exec, condition, true);
  const first = evaluate(exec, whenTrue);
  const taken = exec.state;
  exec.state = otherwise;
  assume(exec, condition, false);
  const second = evaluate(exec, whenFalse);
  exec.state = taken.join(exec.state);
  return union(first, second);
}

/** Like `evaluate`, but tells a property set to `undefined` from one set to a primitive. */
export function evaluateStored(exec: Execution, node: ts.Expression): Value {
  const value = evaluate(exec, node);
  const inner = isWrapper(node) ? unwrap(node) : node;
  return isUndefined(inner) || inner.kind === SyntaxKind.NullKeyword ? [ABSENT] : value;
}

function evaluateObject(exec: Execution, node: ts.ObjectLiteralExpression): Value {
  const object = exec.create("fresh", node);
  for (const property of node.properties) {
    if (ts.isSpreadAssignment(property)) {
      copyInto(exec, object, evaluate(exec, property.expression), true);
      continue;
    }
    if (ts.isComputedPropertyName(property.name)) evaluate(exec, property.name.expression);
    const key = propertyKey(exec.project, property);
    const initializer = initializerOf(property);
    if (isFunction(property)) define(exec, property);
    initialise(
      object,
      key,
      initializer
        ? evaluateStored(exec, initializer)
        : ts.isMethodDeclaration(property)
          ? [exec.create("function", property)]
          : exec.unknown(property),
    );
    noteAssigned(exec, [object], key, initializer);
  }
  return [object];
}

/** Arguments or elements. Those from a spread on have no known position, and are pooled in `spread`. */
export function evaluateList(
  exec: Execution,
  elements: readonly ts.Expression[],
  each = evaluate,
): { args: Value[]; spread?: Value } {
  const args: Value[] = [];
  let spread: Value | undefined;
  for (const element of elements) {
    const isSpread = ts.isSpreadElement(element);
    const value = isSpread
      ? elementsOf(exec, evaluate(exec, element.expression), element.expression)
      : each(exec, element);
    if (isSpread || spread) spread = union(spread ?? NOTHING, value);
    else args.push(value);
  }
  return { args, spread };
}
