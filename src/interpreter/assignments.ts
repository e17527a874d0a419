import ts from "typescript";
import { ANY_VALUE } from "../policy/constraint";
import { type Fields, named } from "../policy/fields";
import { declarationOf } from "../syntax/scope";
import { type Access, isAccess, isAssignment, isCall, keyOf, keyTakenBy, nameOf, unwrap } from "../syntax/nodes";
import { type Context, contextOf } from "../evaluate/context";
import { Operand } from "../evaluate/operand";
import { fieldsNamedBy } from "../evaluate/structure";
import { listOf } from "./calls";
import { evaluate, evaluateHolder, evaluateStored, peek, propertyKey, seenAs } from "./expressions";
import { ANY_KEY, NOTHING, union, type Value } from "./heap";
import { holdConstants } from "./held";
import { keysTakenFrom } from "./loops";
import { mutate } from "./mutations";
import { ABSENT, copyInto, initialise, isMarker, reaches, read, write } from "./properties";
import type { Run } from "./run";
import { ASSIGNED_VALUE, SHRUNK } from "./traits";
import { declareVariable, variableCell } from "./variables";

const { SyntaxKind } = ts;
const LOGICAL = new Set([
  SyntaxKind.QuestionQuestionEqualsToken,
  SyntaxKind.BarBarEqualsToken,
  SyntaxKind.AmpersandAmpersandEqualsToken,
]);

type Binding = ts.VariableDeclaration | ts.ParameterDeclaration | ts.BindingElement;

/** Declares a variable, a parameter or the names in a pattern. */
export function bind(run: Run, declaration: Binding, given: Value, mayBeAbsent = true): void {
  const { name, initializer } = declaration;
  const hasDefault = mayBeAbsent && initializer && !ts.isVariableDeclaration(declaration);
  const value = seenAs(
    name,
    hasDefault
      ? union(
          given,
          run.maybe(() => evaluate(run, initializer)),
        )
      : given,
  );
  const whole = declareVariable(run, declaration, value);
  if (ts.isIdentifier(name)) return;
  const taken: string[] = [];
  name.elements.forEach((element, index) => {
    if (ts.isOmittedExpression(element)) return;
    const key = ts.isArrayBindingPattern(name) ? String(index) : (keyTakenBy(element) ?? ANY_KEY);
    holdConstants(run, whole, key, element);
    bind(
      run,
      element,
      element.dotDotDotToken
        ? restOf(run, element, whole, ts.isArrayBindingPattern(name) ? undefined : taken)
        : read(run, whole, key),
    );
    taken.push(key);
  });
}

/** The `...rest` of an object pattern, less the keys taken, or of an array pattern. */
function restOf(run: Run, node: ts.Node, value: Value, taken: readonly string[] | undefined): Value {
  if (!taken) return [listOf(run, node, [], read(run, value, ANY_KEY))];
  const rest = run.create("fresh", node);
  copyInto(run, rest, value, true);
  for (const key of taken) initialise(rest, key, [ABSENT]);
  return [rest];
}

export function evaluateAssignment(run: Run, node: ts.BinaryExpression): Value {
  const { left, right, operatorToken } = node;
  if (LOGICAL.has(operatorToken.kind)) {
    const before = evaluate(run, left);
    const value = run.maybe(() => {
      const assigned = evaluate(run, right);
      assign(run, left, assigned, node, right);
      return assigned;
    });
    return union(before, value);
  }
  const value = evaluateStored(run, right);
  if (operatorToken.kind === SyntaxKind.EqualsToken) assign(run, left, value, node, right);
  else assignInPlace(run, left, node);
  return operatorToken.kind === SyntaxKind.EqualsToken && !value.includes(ABSENT) ? value : NOTHING;
}

/** `+=`, `++` and the like leave a primitive. */
export function assignInPlace(run: Run, target: ts.Expression, node: ts.Node): void {
  assign(run, target, NOTHING, node);
}

/** `node` is the whole assignment, and `source` the expression that gave the value. */
export function assign(run: Run, target: ts.Expression, value: Value, node: ts.Node, source?: ts.Expression): void {
  const left = unwrap(target);
  if (isAccess(left)) return assignProperty(run, left, value, node, source);
  const objects = value.filter((object) => !isMarker(object));
  if (ts.isIdentifier(left)) {
    const declaration = declarationOf(left);
    if (declaration) run.state.set(variableCell(run, declaration), seenAs(left, objects));
  } else if (isAssignment(left)) {
    assign(run, left.left, union(objects, evaluate(run, left.right)), node);
  } else if (ts.isArrayLiteralExpression(left)) {
    // Every element is read before any is written, as in a swap.
    const values = left.elements.map((element, index) =>
      ts.isSpreadElement(element) ? restOf(run, element, objects, undefined) : read(run, objects, String(index)),
    );
    left.elements.forEach((element, index) =>
      assign(run, ts.isSpreadElement(element) ? element.expression : element, values[index] ?? NOTHING, node),
    );
  } else if (ts.isObjectLiteralExpression(left)) {
    for (const property of left.properties) {
      if (ts.isSpreadAssignment(property))
        assign(
          run,
          property.expression,
          restOf(
            run,
            property,
            objects,
            left.properties.flatMap((each) => nameOf(each) ?? []),
          ),
          node,
        );
      else if (ts.isPropertyAssignment(property))
        assign(run, property.initializer, read(run, objects, nameOf(property) ?? ANY_KEY), node);
      else if (ts.isShorthandPropertyAssignment(property))
        assign(run, property.name, read(run, objects, property.name.text), node);
    }
  }
}

function assignProperty(
  run: Run,
  access: Access,
  value: Value,
  node: ts.Node,
  source: ts.Expression | undefined,
): void {
  const holder = evaluateHolder(run, access);
  const fields = (context: Context): Fields => {
    const [key, assigned] = [keyOf(access), source && new Operand(context, source)];
    if (key !== undefined) return { ...named(key), assigned: () => assigned?.constraint() };
    return fieldsNamedBy(new Operand(context, (access as ts.ElementAccessExpression).argumentExpression), assigned);
  };
  mutate(run, holder, { node, target: access.expression, kind: "assign", fields });
  setProperty(run, holder, propertyKey(access), value, source);
  if (source && ts.isElementAccessExpression(access)) noteKeyByKeyCopy(run, holder, access, value, source);
}

export function setProperty(
  run: Run,
  holder: Value,
  key: string,
  value: Value,
  source: ts.Expression | undefined,
): void {
  noteAssigned(run, holder, key, source);
  if (run.flow.hasRecords && source && isShorterList(unwrap(source))) {
    for (const object of holder) run.state.setTrait(object.part(key), SHRUNK, true);
  }
  write(run, holder, key, value);
}

/** `[]`, `[one]` or `list.filter(…)` in place of a loaded collection drops whatever else it held. */
function isShorterList(source: ts.Expression): boolean {
  if (ts.isArrayLiteralExpression(source)) return !source.elements.some(ts.isSpreadElement);
  return (
    ts.isCallExpression(source) &&
    isAccess(source.expression) &&
    ["filter", "slice"].includes(keyOf(source.expression) ?? "")
  );
}

export function noteAssigned(run: Run, holder: Value, key: string, source: ts.Expression | undefined): void {
  if (!run.flow.hasRecords || !run.flow.isConditionField(key)) return;
  const value = source ? new Operand(contextOf(run.flow.project), source).constraint() : ANY_VALUE;
  for (const object of holder) run.state.setTrait(object.part(key), ASSIGNED_VALUE, { value, onEveryPath: true });
}

/** `for (const key in copy) copy[key] = clone(copy[key])` leaves a shallow copy sharing nothing. */
function noteKeyByKeyCopy(
  run: Run,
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
  if (!subject || !isCopy || value.some(({ root }) => root.origin !== "fresh" && root.origin !== "unknown")) return;
  const iterated = peek(run, subject);
  for (const object of holder.filter(({ origin }) => origin === "fresh")) {
    const coversAll = iterated.includes(object);
    if (coversAll || reaches(run, object.copies, (each) => iterated.includes(each))) {
      object.copies = coversAll ? NOTHING : object.copies.filter((each) => !iterated.includes(each));
    }
  }
}
