// A condition as the states in which it holds, each of which is a set of values for some fields.
import { both, type Constraint, either, excludes, ANY_VALUE, lockedValues } from "./constraint";
import type { Comparison, Condition } from "./policy";

export interface FieldState {
  readonly path: readonly string[];
  readonly locked: Constraint;
}

/** A record is in the state while each of these fields has one of its locked values. */
export type LockedState = readonly FieldState[];

const OPPOSITES = { truthy: "falsy", falsy: "truthy", equals: "differs", differs: "equals" } as const;

export function negated(condition: Condition): Condition {
  return "parts" in condition
    ? { kind: condition.kind === "all" ? "any" : "all", parts: condition.parts.map(negated) }
    : { ...condition, test: OPPOSITES[condition.test] };
}

export function comparisonsIn(condition: Condition | undefined): Comparison[] {
  return !condition ? [] : "parts" in condition ? condition.parts.flatMap(comparisonsIn) : [condition];
}

export function mapCondition(condition: Condition, replace: (each: Comparison) => Comparison): Condition {
  return "parts" in condition
    ? { ...condition, parts: condition.parts.map((part) => mapCondition(part, replace)) }
    : replace(condition);
}

export function countAlternatives(condition: Condition): number {
  const counts = "parts" in condition ? condition.parts.map(countAlternatives) : [1];
  return counts.reduce((a, b) => ("kind" in condition && condition.kind === "all" ? a * b : a + b));
}

/** The disjunctive normal form: the condition holds where all the comparisons of some list do. */
export function alternativesOf(condition: Condition): Comparison[][] {
  if (!("parts" in condition)) return [[condition]];
  const parts = condition.parts.map(alternativesOf);
  return condition.kind === "any"
    ? parts.flat()
    : parts.reduce((firsts, seconds) => firsts.flatMap((first) => seconds.map((second) => [...first, ...second])));
}

function byField(fields: readonly FieldState[], join: typeof both): FieldState[] {
  const merged = new Map<string, FieldState>();
  for (const { path, locked } of fields) {
    const earlier = merged.get(path.join())?.locked;
    merged.set(path.join(), { path, locked: earlier ? join(earlier, locked) : locked });
  }
  return [...merged.values()];
}

function stateOf(comparisons: readonly Comparison[]): LockedState {
  return byField(
    comparisons.map((each) => ({ path: each.path, locked: lockedValues(each) })),
    both,
  );
}

export function statesOf(condition: Condition): LockedState[] {
  return alternativesOf(condition).map(stateOf);
}

/** Each field that the condition names, with the values that can help to lock a record. */
export function stateFieldsOf(condition: Condition): FieldState[] {
  return byField(statesOf(condition).flat(), either);
}

/** Whether some record meets all the conditions, as well as the comparisons that are chosen already. */
function canHold([first, ...rest]: readonly Condition[], chosen: readonly Comparison[]): boolean {
  if (stateOf(chosen).some(({ locked }) => excludes(ANY_VALUE, locked))) return false;
  if (!first) return true;
  if (!("parts" in first)) return canHold(rest, [...chosen, first]);
  return first.kind === "all"
    ? canHold([...first.parts, ...rest], chosen)
    : first.parts.some((part) => canHold([part, ...rest], chosen));
}

/** Whether one of the others holds wherever the first does. An absent condition always holds. */
export function implies(first: Condition | undefined, others: readonly (Condition | undefined)[]): boolean {
  const given = others.filter((other) => other !== undefined);
  return given.length < others.length || !canHold([...(first ? [first] : []), ...given.map(negated)], []);
}
