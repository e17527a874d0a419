// Tests on values. A known value decides them, and for an unknown one the path chooses and keeps to its choice.
// `odds` is how much the path would like the answer to be yes.
import ts from "typescript";
import { literalOf } from "../evaluate/literals";
import { contains } from "../syntax/nodes";
import { EVEN, LIKELY, type Path, SURELY } from "./path";
import { asObject, asUnknown, HeapObject, resolved, type Scope, type Term, unknown } from "./terms";

const { SyntaxKind } = ts;

/** An unknown value that has been found to be no object. */
function isPrimitive({ facts }: HeapObject): boolean {
  return facts.get("object") === false;
}

export function isTruthy(path: Path, term: Term, odds: number): boolean {
  const value = asUnknown(term);
  if (!value) return Boolean(resolved(term));
  if (value.external !== undefined && !value.external.includes(".")) return path.decide(value, "truthy", odds);
  if (value.facts.get("object") === true) return true;
  const holds = path.decide(value, "truthy", odds);
  value.facts.set(holds ? "nullish" : "object", false);
  return holds;
}

export function isNullish(path: Path, term: Term, odds: number): boolean {
  const value = asUnknown(term);
  if (!value) return resolved(term) === undefined || resolved(term) === null;
  if (value.facts.get("object") === true || !path.decide(value, "nullish", odds)) return false;
  value.settled = { value: undefined };
  return true;
}

/** What `typeof` calls an object, less `null`. */
export function isObject(path: Path, term: Term, odds: number): boolean {
  const value = asObject(term);
  if (value?.shape === "unknown") return path.decide(value, "object", odds);
  return value !== undefined && value.shape !== "function" && value.shape !== "symbol";
}

export function isArray(path: Path, term: Term, odds: number): boolean {
  const value = asUnknown(term);
  if (!value) return asObject(term)?.shape === "array" && !asObject(term)?.madeBy;
  const holds = !isPrimitive(value) && path.decide(value, "array", odds);
  if (holds) value.facts.set("object", true);
  return holds;
}

/** The built-in class of an object. An unknown one is taken for plain data, as a copy of it would take it. */
export function classNameOf(path: Path, term: Term): string | undefined {
  const value = asObject(term);
  if (!value || !isObject(path, value, LIKELY)) return undefined;
  if (value.madeBy !== undefined) return value.madeBy;
  if (value.shape === "map" || value.shape === "set") return value.shape === "map" ? "Map" : "Set";
  return isArray(path, value, 1 - LIKELY) ? "Array" : "Object";
}

export function hasType(path: Path, term: Term, type: string, odds: number): boolean {
  const [value, object] = [resolved(term), asObject(term)];
  if (!object) return typeof value === type;
  if (type === "object") return isObject(path, object, odds);
  if (object.shape !== "unknown") return object.shape === type;
  if (type === "undefined") return isNullish(path, object, odds);
  const { facts } = object;
  const other = [...facts].find(([question, holds]) => holds && /^(?:typeof |object$)/.test(question));
  if (other) return other[0] === `typeof ${type}`;
  const holds = path.decide(object, `typeof ${type}`, odds);
  if (holds) facts.set("object", false).set("nullish", false);
  return holds;
}

export function isSame(path: Path, left: Term, right: Term, odds: number): boolean {
  const [a, b] = [resolved(left), resolved(right)];
  const [vague, other] = asUnknown(a) && !asUnknown(a)?.external ? [asUnknown(a), b] : [asUnknown(b), a];
  if (a === b || !vague) return a === b;
  if (other === undefined || other === null) return isNullish(path, vague, odds);
  if (other instanceof HeapObject) {
    const mayBeSame = other.shape === "unknown" ? !(other.external && vague.external) : other.shape === "symbol";
    return (mayBeSame || (other.isWatched && vague.isWatched)) && path.flip(odds);
  }
  const isRuledOut = vague.facts.get("object") === true || vague.facts.get("truthy") === !other;
  if (isRuledOut || !path.decide(vague, `is ${typeof other} ${other}`, odds)) return false;
  vague.settled = { value: other };
  return true;
}

export function isInstanceOf(path: Path, term: Term, maker: Term, odds: number): boolean {
  const [value, { external, closure } = {}] = [asObject(term), asObject(maker)];
  if (!value || isPrimitive(value)) return false;
  if (external === "Object") return value.shape === "function" || isObject(path, value, odds);
  if (external === "Array") return isArray(path, value, odds);
  const lineage = value.classes.flatMap((each) => path.project.resolver.lineage(each));
  if (closure && lineage.includes(closure.node)) return true;
  if (value.shape !== "unknown" && !value.isOpen) return external === classNameOf(path, value);
  if (external !== undefined && value.madeBy === external) return true;
  if (closure && value.shape !== "unknown") return false;
  const holds = path.decide(value, `instanceof ${external ?? closure?.node.pos ?? ""}`, odds);
  if (holds) value.facts.set("object", true);
  return holds;
}

const ARITHMETIC = new Map<ts.SyntaxKind, (a: number, b: number) => number | boolean>([
  [SyntaxKind.PlusToken, (a, b) => a + b],
  [SyntaxKind.PlusEqualsToken, (a, b) => a + b],
  [SyntaxKind.MinusToken, (a, b) => a - b],
  [SyntaxKind.MinusEqualsToken, (a, b) => a - b],
  [SyntaxKind.AsteriskToken, (a, b) => a * b],
  [SyntaxKind.SlashToken, (a, b) => a / b],
  [SyntaxKind.PercentToken, (a, b) => a % b],
  [SyntaxKind.AmpersandToken, (a, b) => a & b],
  [SyntaxKind.BarToken, (a, b) => a | b],
  [SyntaxKind.LessThanLessThanToken, (a, b) => a << b],
  [SyntaxKind.GreaterThanGreaterThanToken, (a, b) => a >> b],
  [SyntaxKind.GreaterThanGreaterThanGreaterThanToken, (a, b) => a >>> b],
  [SyntaxKind.LessThanToken, (a, b) => a < b],
  [SyntaxKind.LessThanEqualsToken, (a, b) => a <= b],
  [SyntaxKind.GreaterThanToken, (a, b) => a > b],
  [SyntaxKind.GreaterThanEqualsToken, (a, b) => a >= b],
]);

const LONGEST_TEXT = 1000;

/** Any binary operator but those that test equality or decide whether their right side runs. */
export function operate(operator: ts.SyntaxKind, left: Term, right: Term): Term {
  const [a, b, apply] = [resolved(left), resolved(right), ARITHMETIC.get(operator)];
  const isOrder = operator >= SyntaxKind.LessThanToken && operator <= SyntaxKind.GreaterThanEqualsToken;
  if (apply && !asObject(a) && !asObject(b)) {
    // JavaScript's own coercions apply, also to texts.
    const result: Term = apply(a as number, b as number);
    if (String(result).length <= LONGEST_TEXT) return result;
  }
  const value = unknown();
  if (!isOrder) value.facts.set("object", false).set("nullish", false);
  return value;
}

function exitOf(statement: ts.Node | undefined): ts.Node | undefined {
  const last = statement && ts.isBlock(statement) ? statement.statements.at(-1) : statement;
  return last && (ts.isReturnStatement(last) || ts.isThrowStatement(last) || ts.isBreakOrContinueStatement(last))
    ? last
    : undefined;
}

/** Positive for a branch that leads to the goal or names its value, and negative for one that leaves the way. */
function promiseOf(path: Path, scope: Scope, branch: ts.Node | undefined): number {
  if (!branch) return 0;
  if (path.leadsOn(branch)) return 3;
  if (path.mentionsSource(branch)) return 1;
  const exit = exitOf(branch);
  if (!exit) return 0;
  const rest = ts.isReturnStatement(exit)
    ? scope.fn
    : ts.findAncestor(exit, (each) => ts.isIterationStatement(each, false));
  const isAhead = (node: ts.Node): boolean => rest !== undefined && node.pos >= exit.end && contains(rest, node);
  if (ts.isThrowStatement(exit) || path.waypoints.some(isAhead)) return -2;
  const result = ts.isReturnStatement(exit) && exit.expression ? literalOf(exit.expression) : undefined;
  return typeof result === "boolean" ? Math.sign(scope.odds - EVEN) * (result ? 2 : -2) : 0;
}

/** The odds that the path would like for the condition that picks one of two branches. */
export function oddsFor(path: Path, scope: Scope, whenTrue: ts.Node | undefined, whenFalse?: ts.Node): number {
  const lead = promiseOf(path, scope, whenTrue) - promiseOf(path, scope, whenFalse);
  const odds = [EVEN, LIKELY][Math.abs(lead)] ?? SURELY;
  return lead < 0 ? 1 - odds : odds;
}
