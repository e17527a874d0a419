// What a condition shows about the watched fields.
import ts from "typescript";
import { contextOf } from "../evaluate/context";
import { literalOf } from "../evaluate/literals";
import { Operand } from "../evaluate/operand";
import { itemsOf } from "../evaluate/structure";
import { both, type Constraint, either, exactly, FALSY, opposite, TRUTHY } from "../policy/constraint";
import type { Literal } from "../policy/predicate";
import { WIDENINGS } from "../support/limits";
import {
  type Call,
  calledName,
  calleeOf,
  initializerOf,
  isAccess,
  isCall,
  keyOf,
  receiverOf,
  unwrap,
} from "../syntax/nodes";
import { declarationOf, reassignmentsOf } from "../syntax/scope";
import { builtinFunction } from "./builtins";
import type { Execution } from "./execution";
import { peek } from "./expressions";
import { type AbstractObject, NOTHING, type Value } from "./heap";
import { narrow } from "./narrowing";
import type { Fact } from "./summary";
import { KNOWN_VALUE } from "./traits";

const { SyntaxKind } = ts;

export function assume(exec: Execution, condition: ts.Expression, holds: boolean): void {
  learnFrom(exec, condition, holds);
  narrow(exec, condition, holds);
}

export function learnFrom(exec: Execution, condition: ts.Expression, holds: boolean): void {
  learn(exec, factsOf(exec, condition, holds, 0));
}

function learn(exec: Execution, facts: readonly Fact[]): void {
  for (const { object, constraint } of facts)
    exec.state.setTrait(object, KNOWN_VALUE, both(exec.state.trait(object, KNOWN_VALUE), constraint));
}

export function assumeCase(
  exec: Execution,
  subject: ts.Expression,
  cases: readonly ts.Expression[],
  matches: boolean,
): void {
  if (subject.kind === SyntaxKind.TrueKeyword) for (const each of cases) assume(exec, each, matches);
  else
    learn(
      exec,
      among(exec, subject, () => cases.map((each) => operandOf(exec, each)), matches),
    );
}

function operandOf(exec: Execution, expression: ts.Expression | undefined): Operand {
  return new Operand(contextOf(exec.project), expression);
}

/** A watched field, or a parameter, which may be such a field to a caller. */
function watchedIn(exec: Execution, expression: ts.Expression): Value {
  const { watched } = exec.env;
  const node = unwrap(expression);
  if (!watched.hasAny && isAccess(node) && !watched.of(keyOf(node) ?? "")) return NOTHING;
  const objects = peek(exec, node).filter(({ holder, key, input }) =>
    holder ? watched.of(key) !== undefined : input !== undefined && watched.hasAny,
  );
  exec.demand(objects.filter(({ key }) => watched.of(key) === "value"));
  return objects;
}

function about({ env }: Execution, objects: Value, constraint: Constraint): Fact[] {
  return objects.flatMap((object) => [{ object, constraint }, ...env.watched.consequencesOf({ object, constraint })]);
}

function among(exec: Execution, subject: ts.Expression, candidates: () => Operand[], holds: boolean): Fact[] {
  const objects = watchedIn(exec, subject);
  // A field that tells only by its presence is not worth a type.
  const isSpeltOut = objects.every(({ holder, key }) => holder && exec.env.watched.of(key) !== "value");
  const valueOf = (each: Operand): Literal | undefined =>
    isSpeltOut ? each.node && literalOf(each.node) : each.literal();
  const literals = objects.length > 0 ? candidates().map(valueOf) : [];
  const known = literals.filter((literal) => literal !== undefined);
  if (known.length === 0 || (holds && known.length < literals.length)) return [];
  return about(exec, objects, holds ? exactly(...known) : opposite(exactly(...known)));
}

function factsOf(exec: Execution, condition: ts.Expression, holds: boolean, depth: number): readonly Fact[] {
  const node = unwrap(condition);
  if (depth > WIDENINGS.conditionDepth.most) return [];
  if (ts.isAwaitExpression(node)) return factsOf(exec, node.expression, holds, depth + 1);
  if (ts.isPrefixUnaryExpression(node))
    return node.operator === SyntaxKind.ExclamationToken ? factsOf(exec, node.operand, !holds, depth + 1) : [];
  if (ts.isBinaryExpression(node)) return factsOfBinary(exec, node, holds, depth + 1);
  const isGetter = isAccess(node) && exec.env.watched.hasAny && exec.project.members().getters.has(keyOf(node) ?? "");
  if (isGetter && !exec.isDemanded(node)) exec.demand([exec.create("placeholder", node)]);
  const outcome = exec.outcomes.get(node);
  if (outcome) return holds ? outcome.whenTrue : outcome.whenFalse;
  if (isCall(node)) return factsOfCall(exec, node, holds, depth + 1);
  const direct = about(exec, watchedIn(exec, node), holds ? TRUTHY : FALSY);
  const variable = ts.isIdentifier(node) && direct.length === 0 ? declarationOf(node) : undefined;
  const saved = variable && exec.variables.has(variable) ? initializerOf(variable) : undefined;
  return variable && saved && reassignmentsOf(variable).length === 0 ? factsOf(exec, saved, holds, depth + 1) : direct;
}

function factsOfBinary(
  exec: Execution,
  { left, operatorToken, right }: ts.BinaryExpression,
  holds: boolean,
  depth: number,
): readonly Fact[] {
  switch (operatorToken.kind) {
    case SyntaxKind.AmpersandAmpersandToken:
    case SyntaxKind.BarBarToken: {
      const [first, second] = [factsOf(exec, left, holds, depth), factsOf(exec, right, holds, depth)];
      if ((operatorToken.kind === SyntaxKind.AmpersandAmpersandToken) === holds) return [...first, ...second];
      // In `invoice && invoice.sent`, a missing invoice is in no state at all.
      const missing = absentWhen(exec, left, holds);
      return [...inEither(first, second), ...second.filter(({ object }) => isBelow(object, missing))];
    }
    case SyntaxKind.EqualsEqualsToken:
    case SyntaxKind.EqualsEqualsEqualsToken:
    case SyntaxKind.ExclamationEqualsToken:
    case SyntaxKind.ExclamationEqualsEqualsToken:
      return equality(exec, left, right, isEquals(operatorToken) === holds, depth);
    case SyntaxKind.QuestionQuestionToken:
      return right.kind === SyntaxKind.FalseKeyword ? factsOf(exec, left, holds, depth) : [];
    default:
      return [];
  }
}

export function isEquals({ kind }: ts.Node): boolean {
  return kind === SyntaxKind.EqualsEqualsToken || kind === SyntaxKind.EqualsEqualsEqualsToken;
}

function equality(
  exec: Execution,
  left: ts.Expression,
  right: ts.Expression,
  isEqual: boolean,
  depth: number,
): readonly Fact[] {
  const facts = [
    ...among(exec, left, () => [operandOf(exec, right)], isEqual),
    ...among(exec, right, () => [operandOf(exec, left)], isEqual),
  ];
  const isBoolean = right.kind === SyntaxKind.TrueKeyword || right.kind === SyntaxKind.FalseKeyword;
  return facts.length === 0 && isBoolean
    ? factsOf(exec, left, isEqual === (right.kind === SyntaxKind.TrueKeyword), depth)
    : facts;
}

function absentWhen(exec: Execution, condition: ts.Expression, holds: boolean): Value {
  const node = unwrap(condition);
  if (ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.ExclamationToken)
    return absentWhen(exec, node.operand, !holds);
  if (!ts.isBinaryExpression(node)) return holds ? [] : peek(exec, node);
  return /^(?:null|undefined)$/.test(node.right.getText()) && isEquals(node.operatorToken) === holds
    ? peek(exec, node.left)
    : [];
}

function isBelow({ holder }: AbstractObject, ancestors: Value): boolean {
  return holder !== undefined && (ancestors.includes(holder) || isBelow(holder, ancestors));
}

function inEither(first: readonly Fact[], second: readonly Fact[]): Fact[] {
  const summed = (facts: readonly Fact[], object: AbstractObject): Constraint | undefined => {
    const constraints = facts.filter((fact) => fact.object === object).map(({ constraint }) => constraint);
    return constraints.length > 0 ? constraints.reduce(both) : undefined;
  };
  return [...new Set(first.map(({ object }) => object))].flatMap((object) => {
    const [a, b] = [summed(first, object), summed(second, object)];
    return a && b ? { object, constraint: either(a, b) } : [];
  });
}

/** `Boolean(x)`, `["draft", "open"].includes(x.status)` and `OPEN.has(x.status)`. */
function factsOfCall(exec: Execution, call: Call, holds: boolean, depth: number): readonly Fact[] {
  const [argument] = ts.isCallExpression(call) ? call.arguments : [];
  const name = calledName(call);
  if (!argument) return [];
  if (name === "Boolean") return factsOf(exec, argument, holds, depth);
  const members = (): Operand[] =>
    operandOf(exec, receiverOf(call))
      .origins()
      .flatMap((list) =>
        itemsOf(list.node && ts.isNewExpression(list.node) ? list.at(list.node.arguments?.[0]) : list),
      );
  return name === "includes" || name === "has" ? among(exec, argument, members, holds) : [];
}

/** A library's assertion. One of the project's own is seen from its summary. */
export function assumeAsserted(exec: Execution, call: Call): void {
  const [first, second] = ts.isCallExpression(call) && ts.isExpressionStatement(call.parent) ? call.arguments : [];
  if (!first || !exec.env.watched.hasAny) return;
  const { declaration } = exec.project.resolver.definition(calleeOf(call));
  const returnType = declaration && ts.isFunctionLike(declaration) ? declaration.type : undefined;
  const isDeclared = returnType && ts.isTypePredicateNode(returnType) && returnType.assertsModifier && !returnType.type;
  const asserts = builtinFunction(exec, calleeOf(call))?.asserts ?? (isDeclared ? "truthy" : undefined);
  if (asserts === "truthy") learnFrom(exec, first, true);
  else if (asserts && second) learn(exec, equality(exec, first, second, asserts === "equal", 0));
}

/** Adds one `return` to what the function's result shows of its inputs. */
export function noteReturn(exec: Execution, expression: ts.Expression | undefined): void {
  const { frame, state } = exec;
  const known = [...state.changedCells()].flatMap(({ object, trait }) =>
    object && trait === KNOWN_VALUE ? about(exec, [object], state.trait(object, KNOWN_VALUE)) : [],
  );
  const outcome = (earlier: readonly Fact[] | undefined, holds: boolean): readonly Fact[] | undefined => {
    if (expression ? expression.kind === (holds ? SyntaxKind.FalseKeyword : SyntaxKind.TrueKeyword) : holds)
      return earlier;
    const facts = [
      ...known,
      ...(expression && (!isAccess(expression) || exec.env.watched.hasAny) ? factsOf(exec, expression, holds, 0) : []),
    ];
    return earlier ? inEither(earlier, facts) : facts;
  };
  [frame.whenTrue, frame.whenFalse] = [outcome(frame.whenTrue, true), outcome(frame.whenFalse, false)];
}

/** The elements that passed a `filter`. They get objects of their own, since the facts are not true of the others. */
export function selected(exec: Execution, elements: Value, facts: readonly Fact[]): Value {
  return elements.map((element) => {
    const own = facts.filter(({ object }) => isBelow(object, [element]));
    if (own.length === 0 || !element.holder) return element;
    const twin = element.twin();
    for (const cell of element.traits?.values() ?? [])
      if (cell.trait) exec.state.initialiseTrait(twin, cell.trait, exec.state.get(cell));
    const counterpart = (object: AbstractObject): AbstractObject =>
      object
        .path()
        .slice(element.depth)
        .reduce((each, key) => each.part(key), twin);
    learn(
      exec,
      own.map(({ object, constraint }) => ({ object: counterpart(object), constraint })),
    );
    return twin;
  });
}
