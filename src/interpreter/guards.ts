// What a condition shows about the fields that `when` markers name.
import ts from "typescript";
import { both, type Constraint, either, exactly, FALSY, opposite, TRUTHY } from "../policy/constraint";
import type { Literal } from "../policy/predicate";
import { initializerOf } from "../program/resolver";
import { declarationOf, reassignmentsOf } from "../syntax/scope";
import { type Call, calledName, calleeOf, isAccess, isCall, receiverOf, unwrap } from "../syntax/nodes";
import { contextOf } from "../evaluate/context";
import { literalOf, Operand } from "../evaluate/operand";
import { itemsOf } from "../evaluate/structure";
import { peek } from "./expressions";
import { HeapObject, type Value } from "./heap";
import { narrow } from "./narrowing";
import type { Run } from "./run";
import type { Fact } from "./summary";
import { STORED_VALUE } from "./traits";

const { SyntaxKind } = ts;
const MAX_DEPTH = 32;

/** Fields that tell whether a record is stored yet. */
export const NEWNESS_FLAGS = ["isNew", "$isNew", "isNewRecord"];

export function assume(run: Run, condition: ts.Expression, holds: boolean): void {
  if (run.flow.hasRecords) learn(run, factsOf(run, condition, holds, 0));
  narrow(run, condition, holds);
}

function learn(run: Run, facts: readonly Fact[]): void {
  for (const { object, constraint } of facts)
    run.state.setTrait(object, STORED_VALUE, both(run.state.trait(object, STORED_VALUE), constraint));
}

export function assumeCase(run: Run, subject: ts.Expression, cases: readonly ts.Expression[], matches: boolean): void {
  if (subject.kind === SyntaxKind.TrueKeyword) for (const each of cases) assume(run, each, matches);
  else if (run.flow.hasRecords)
    learn(
      run,
      among(run, subject, () => cases.map((each) => operandOf(run, each)), matches),
    );
}

function operandOf(run: Run, expression: ts.Expression | undefined): Operand {
  return new Operand(contextOf(run.flow.project), expression);
}

/** A field that some marker asks about, or a parameter, which may be such a field to a caller. */
function watchedIn(run: Run, expression: ts.Expression): Value {
  const { flow } = run;
  return peek(run, expression).filter(({ holder, key, input }) =>
    holder
      ? NEWNESS_FLAGS.includes(key) || key === "id" || (flow.hasConditions() && flow.isConditionField(key))
      : input !== undefined && flow.hasConditions(),
  );
}

function about(objects: Value, constraint: Constraint): Fact[] {
  return objects.map((object) => ({ object, constraint }));
}

function among(run: Run, subject: ts.Expression, candidates: () => Operand[], holds: boolean): Fact[] {
  const objects = watchedIn(run, subject);
  // An id tells only by its absence, which is not worth a type.
  const isSpeltOut = objects.every(({ holder, key }) => holder && !run.flow.isConditionField(key));
  const valueOf = (each: Operand): Literal | undefined =>
    isSpeltOut ? each.node && literalOf(each.node) : each.literal();
  const literals = objects.length > 0 ? candidates().map(valueOf) : [];
  const known = literals.filter((literal) => literal !== undefined);
  if (known.length === 0 || (holds && known.length < literals.length)) return [];
  return about(objects, holds ? exactly(...known) : opposite(exactly(...known)));
}

function factsOf(run: Run, condition: ts.Expression, holds: boolean, depth: number): readonly Fact[] {
  const node = unwrap(condition);
  if (depth > MAX_DEPTH) return [];
  if (ts.isAwaitExpression(node)) return factsOf(run, node.expression, holds, depth + 1);
  if (ts.isPrefixUnaryExpression(node))
    return node.operator === SyntaxKind.ExclamationToken ? factsOf(run, node.operand, !holds, depth + 1) : [];
  if (ts.isBinaryExpression(node)) return factsOfBinary(run, node, holds, depth + 1);
  const outcome = run.outcomes.get(node);
  if (outcome) return holds ? outcome.whenTrue : outcome.whenFalse;
  if (isCall(node)) return factsOfCall(run, node, holds, depth + 1);
  const direct = about(watchedIn(run, node), holds ? TRUTHY : FALSY);
  const variable = ts.isIdentifier(node) && direct.length === 0 ? declarationOf(node) : undefined;
  const saved = variable && run.variables.has(variable) ? initializerOf(variable) : undefined;
  return variable && saved && reassignmentsOf(variable).length === 0 ? factsOf(run, saved, holds, depth + 1) : direct;
}

function factsOfBinary(
  run: Run,
  { left, operatorToken, right }: ts.BinaryExpression,
  holds: boolean,
  depth: number,
): readonly Fact[] {
  switch (operatorToken.kind) {
    case SyntaxKind.AmpersandAmpersandToken:
    case SyntaxKind.BarBarToken: {
      const [first, second] = [factsOf(run, left, holds, depth), factsOf(run, right, holds, depth)];
      if ((operatorToken.kind === SyntaxKind.AmpersandAmpersandToken) === holds) return [...first, ...second];
      // In `invoice && invoice.sent`, a missing invoice is in no state at all.
      const missing = absentWhen(run, left, holds);
      return [...inEither(first, second), ...second.filter(({ object }) => isBelow(object, missing))];
    }
    case SyntaxKind.EqualsEqualsToken:
    case SyntaxKind.EqualsEqualsEqualsToken:
    case SyntaxKind.ExclamationEqualsToken:
    case SyntaxKind.ExclamationEqualsEqualsToken:
      return equality(run, left, right, isEquals(operatorToken) === holds, depth);
    case SyntaxKind.QuestionQuestionToken:
      return right.kind === SyntaxKind.FalseKeyword ? factsOf(run, left, holds, depth) : [];
    default:
      return [];
  }
}

export function isEquals({ kind }: ts.Node): boolean {
  return kind === SyntaxKind.EqualsEqualsToken || kind === SyntaxKind.EqualsEqualsEqualsToken;
}

function equality(
  run: Run,
  left: ts.Expression,
  right: ts.Expression,
  isEqual: boolean,
  depth: number,
): readonly Fact[] {
  const facts = [
    ...among(run, left, () => [operandOf(run, right)], isEqual),
    ...among(run, right, () => [operandOf(run, left)], isEqual),
  ];
  const isBoolean = right.kind === SyntaxKind.TrueKeyword || right.kind === SyntaxKind.FalseKeyword;
  return facts.length === 0 && isBoolean
    ? factsOf(run, left, isEqual === (right.kind === SyntaxKind.TrueKeyword), depth)
    : facts;
}

function absentWhen(run: Run, condition: ts.Expression, holds: boolean): Value {
  const node = unwrap(condition);
  if (ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.ExclamationToken)
    return absentWhen(run, node.operand, !holds);
  if (!ts.isBinaryExpression(node)) return holds ? [] : peek(run, node);
  return /^(?:null|undefined)$/.test(node.right.getText()) && isEquals(node.operatorToken) === holds
    ? peek(run, node.left)
    : [];
}

function isBelow({ holder }: HeapObject, ancestors: Value): boolean {
  return holder !== undefined && (ancestors.includes(holder) || isBelow(holder, ancestors));
}

function inEither(first: readonly Fact[], second: readonly Fact[]): Fact[] {
  const summed = (facts: readonly Fact[], object: HeapObject): Constraint | undefined => {
    const constraints = facts.filter((fact) => fact.object === object).map(({ constraint }) => constraint);
    return constraints.length > 0 ? constraints.reduce(both) : undefined;
  };
  return [...new Set(first.map(({ object }) => object))].flatMap((object) => {
    const [a, b] = [summed(first, object), summed(second, object)];
    return a && b ? { object, constraint: either(a, b) } : [];
  });
}

/** `Boolean(x)`, `["draft", "open"].includes(x.status)` and `OPEN.has(x.status)`. */
function factsOfCall(run: Run, call: Call, holds: boolean, depth: number): readonly Fact[] {
  const [argument] = ts.isCallExpression(call) ? call.arguments : [];
  const name = calledName(call);
  if (!argument) return [];
  if (name === "Boolean") return factsOf(run, argument, holds, depth);
  const members = (): Operand[] =>
    operandOf(run, receiverOf(call))
      .origins()
      .flatMap((list) =>
        itemsOf(list.node && ts.isNewExpression(list.node) ? list.at(list.node.arguments?.[0]) : list),
      );
  return name === "includes" || name === "has" ? among(run, argument, members, holds) : [];
}

const ASSERTION = /^(?:assert(?:\/strict)?(?:\.strict)?|(?:tiny-|ts-)?invariant|chai\.assert)(?:\.(\w+))?$/;

/** A library's assertion. One of the project's own is seen from its summary. */
export function assumeAsserted(run: Run, call: Call): void {
  const [first, second] = ts.isCallExpression(call) && ts.isExpressionStatement(call.parent) ? call.arguments : [];
  if (!first || !run.flow.hasRecords || !run.flow.hasConditions()) return;
  const { external = "", declaration } = run.flow.project.resolver.definition(calleeOf(call));
  const returnType = declaration && ts.isFunctionLike(declaration) ? declaration.type : undefined;
  const isDeclared = returnType && ts.isTypePredicateNode(returnType) && returnType.assertsModifier && !returnType.type;
  const match = ASSERTION.exec(external);
  const method = match?.[1] ?? "ok";
  if (match && second && /equal$/i.test(method)) learn(run, equality(run, first, second, !method.startsWith("not"), 0));
  else if ((match && ["ok", "invariant"].includes(method)) ?? isDeclared) assume(run, first, true);
}

/** Adds one `return` to what the function's result shows of its inputs. */
export function noteReturn(run: Run, expression: ts.Expression | undefined): void {
  if (!run.flow.hasRecords) return;
  const { frame, state } = run;
  const known = [...state.changedCells()].flatMap(({ object, trait }) =>
    object && trait === STORED_VALUE ? about([object], state.trait(object, STORED_VALUE)) : [],
  );
  const outcome = (earlier: readonly Fact[] | undefined, holds: boolean): readonly Fact[] | undefined => {
    if (expression ? expression.kind === (holds ? SyntaxKind.FalseKeyword : SyntaxKind.TrueKeyword) : holds)
      return earlier;
    const facts = [
      ...known,
      ...(expression && (!isAccess(expression) || run.flow.hasConditions()) ? factsOf(run, expression, holds, 0) : []),
    ];
    return earlier ? inEither(earlier, facts) : facts;
  };
  [frame.whenTrue, frame.whenFalse] = [outcome(frame.whenTrue, true), outcome(frame.whenFalse, false)];
}

/** The elements that passed a `filter`. They get objects of their own, since the facts are not true of the others. */
export function selected(run: Run, elements: Value, facts: readonly Fact[]): Value {
  return elements.map((element) => {
    const own = facts.filter(({ object }) => isBelow(object, [element]));
    if (own.length === 0 || !element.holder) return element;
    const twin = new HeapObject("part", element.node, element.holder, element.key);
    const counterpart = (object: HeapObject): HeapObject =>
      object
        .path()
        .slice(element.depth)
        .reduce((each, key) => each.part(key), twin);
    learn(
      run,
      own.map(({ object, constraint }) => ({ object: counterpart(object), constraint })),
    );
    return Object.assign(twin, { firstSeen: element.firstSeen, entities: element.entities });
  });
}
