import ts from "typescript";
import { contextOf } from "../evaluate/context";
import { Operand } from "../evaluate/operand";
import { ANY_VALUE } from "../policy/constraint";
import { type Access, isAccess, isAssignment, isCall, nameOf, unwrap } from "../syntax/nodes";
import { declarationOf } from "../syntax/scope";
import { listOf } from "./calls";
import type { Execution } from "./execution";
import { evaluate, evaluateHolder, evaluateStored, peek, readProperty, seenAs } from "./expressions";
import { ABSENT, isMarker, NOTHING, union, type Value } from "./heap";
import { ANY_KEY, propertyKey } from "./keys";
import { keysTakenFrom } from "./loops";
import { mutate } from "./mutations";
import { copyInto, initialise, read, write } from "./properties";
import { ASSIGNED_VALUE } from "./traits";
import { declareVariable, variableCell } from "./variables";

const { SyntaxKind } = ts;
const LOGICAL = new Set([
  SyntaxKind.QuestionQuestionEqualsToken,
  SyntaxKind.BarBarEqualsToken,
  SyntaxKind.AmpersandAmpersandEqualsToken,
]);

type Binding = ts.VariableDeclaration | ts.ParameterDeclaration | ts.BindingElement;

/** Declares a variable, a parameter or the names in a pattern. */
export function bind(exec: Execution, declaration: Binding, given: Value, mayBeAbsent = true): void {
  const { name, initializer } = declaration;
  const hasDefault = mayBeAbsent && initializer && !ts.isVariableDeclaration(declaration);
  const value = seenAs(
    name,
    hasDefault
      ? union(
          given,
          exec.maybe(() => evaluate(exec, initializer)),
        )
      : given,
  );
  const whole = declareVariable(exec, declaration, value);
  if (ts.isIdentifier(name)) return;
  const taken: string[] = [];
  name.elements.forEach((element, index) => {
    if (ts.isOmittedExpression(element)) return;
    const isList = ts.isArrayBindingPattern(name);
    if (element.dotDotDotToken) return bind(exec, element, restOf(exec, element, whole, isList ? undefined : taken));
    bind(exec, element, isList ? read(exec, whole, String(index)) : readProperty(exec, whole, element));
    if (!isList) taken.push(propertyKey(exec.project, element));
  });
}

/** The `...rest` of an object pattern, less the keys taken, or of an array pattern. */
function restOf(exec: Execution, node: ts.Node, value: Value, taken: readonly string[] | undefined): Value {
  if (!taken) return [listOf(exec, node, [], read(exec, value, ANY_KEY))];
  const rest = exec.create("fresh", node);
  copyInto(exec, rest, value, true);
  for (const key of taken) initialise(rest, key, [ABSENT]);
  return [rest];
}

export function evaluateAssignment(exec: Execution, node: ts.BinaryExpression): Value {
  const { left, right, operatorToken } = node;
  if (LOGICAL.has(operatorToken.kind)) {
    const before = evaluate(exec, left);
    const value = exec.maybe(() => {
      const assigned = evaluate(exec, right);
      assign(exec, left, assigned, node, right);
      return assigned;
    });
    return union(before, value);
  }
  const value = evaluateStored(exec, right);
  if (operatorToken.kind === SyntaxKind.EqualsToken) assign(exec, left, value, node, right);
  else assignInPlace(exec, left, node);
  return operatorToken.kind === SyntaxKind.EqualsToken && !value.includes(ABSENT) ? value : NOTHING;
}

/** `+=`, `++` and the like leave a primitive. */
export function assignInPlace(exec: Execution, target: ts.Expression, node: ts.Node): void {
  assign(exec, target, NOTHING, node);
}

/** `node` is the whole assignment, and `source` the expression that gave the value. */
export function assign(
  exec: Execution,
  target: ts.Expression,
  value: Value,
  node: ts.Node,
  source?: ts.Expression,
): void {
  const left = unwrap(target);
  if (isAccess(left)) return assignProperty(exec, left, value, node, source);
  const objects = value.filter((object) => !isMarker(object));
  if (ts.isIdentifier(left)) {
    const declaration = declarationOf(left);
    if (declaration) exec.state.set(variableCell(exec, declaration), seenAs(left, objects));
  } else if (isAssignment(left)) {
    assign(exec, left.left, union(objects, evaluate(exec, left.right)), node);
  } else if (ts.isArrayLiteralExpression(left)) {
    // Every element is read before any is written, as in a swap.
    const values = left.elements.map((element, index) =>
      ts.isSpreadElement(element) ? restOf(exec, element, objects, undefined) : read(exec, objects, String(index)),
    );
    left.elements.forEach((element, index) =>
      assign(exec, ts.isSpreadElement(element) ? element.expression : element, values[index] ?? NOTHING, node),
    );
  } else if (ts.isObjectLiteralExpression(left)) {
    for (const property of left.properties) {
      if (ts.isSpreadAssignment(property))
        assign(
          exec,
          property.expression,
          restOf(
            exec,
            property,
            objects,
            left.properties.flatMap((each) => nameOf(each) ?? []),
          ),
          node,
        );
      else if (ts.isPropertyAssignment(property))
        assign(exec, property.initializer, read(exec, objects, nameOf(property) ?? ANY_KEY), node);
      else if (ts.isShorthandPropertyAssignment(property))
        assign(exec, property.name, read(exec, objects, property.name.text), node);
    }
  }
}

function assignProperty(
  exec: Execution,
  access: Access,
  value: Value,
  node: ts.Node,
  source: ts.Expression | undefined,
): void {
  const holder = evaluateHolder(exec, access);
  mutate(exec, holder, { node, target: access.expression, kind: "assign", access, source });
  setProperty(exec, holder, propertyKey(exec.project, access), value, source);
  if (source && ts.isElementAccessExpression(access)) noteKeyByKeyCopy(exec, holder, access, value, source);
}

export function setProperty(
  exec: Execution,
  holder: Value,
  key: string,
  value: Value,
  source: ts.Expression | undefined,
): void {
  noteAssigned(exec, holder, key, source);
  write(exec, holder, key, value);
}

export function noteAssigned(exec: Execution, holder: Value, key: string, source: ts.Expression | undefined): void {
  if (exec.env.watched.of(key) !== "value") return;
  const value = source ? new Operand(contextOf(exec.project), source).constraint() : ANY_VALUE;
  for (const object of holder) exec.state.setTrait(object.part(key), ASSIGNED_VALUE, { value, onEveryPath: true });
}

/** `for (const key in copy) copy[key] = clone(copy[key])` leaves a shallow copy sharing nothing. */
function noteKeyByKeyCopy(
  exec: Execution,
  holder: Value,
  access: ts.ElementAccessExpression,
  value: Value,
  source: ts.Expression,
): void {
  const key = unwrap(access.argumentExpression);
  const variable = ts.isIdentifier(key) ? declarationOf(key) : undefined;
  const subject = variable && keysTakenFrom(variable);
  const isCopy =
    isCall(unwrap(source)) ||
    ts.isObjectLiteralExpression(unwrap(source)) ||
    ts.isConditionalExpression(unwrap(source));
  if (!subject || !isCopy || !holder.some(({ copies }) => copies.length > 0)) return;
  exec.demand(value);
  if (value.some(({ root }) => root.origin !== "fresh" && root.origin !== "unknown")) return;
  const iterated = peek(exec, subject);
  for (const object of holder.filter(({ origin }) => origin === "fresh")) {
    object.copies = iterated.includes(object) ? NOTHING : object.copies.filter((each) => !iterated.includes(each));
  }
}
