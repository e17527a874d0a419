// The traits that the interpreter itself tracks. Domains define more.
import { ANY_VALUE, both, type Constraint, either, excludes } from "../policy/constraint";
import type { Trait } from "./state";

/** Holds if it does on any path, also in a callee. */
export function onSomePath(): Trait<boolean> {
  return { initial: false, join: (a, b) => a || b, afterCall: (before, left) => before || left };
}

/** A fresh object that something outside the program has taken in, so that what it holds is no longer only ours. */
export const PUBLISHED: Trait<boolean> = { ...onSomePath(), isOfValue: true };

/** On a field of an instance: its class's writes to it counted where the field was filled. */
export const ANTICIPATED = onSomePath();

/** What guards have shown of a field's value. */
export const KNOWN_VALUE: Trait<Constraint> = {
  initial: ANY_VALUE,
  join: (a, b) => (a === ANY_VALUE || b === ANY_VALUE ? ANY_VALUE : either(a, b)),
  // A callee that contradicts what was known has changed the value.
  afterCall: (before, left) => (excludes(before, left) ? left : both(before, left)),
};

export interface Assigned {
  readonly value: Constraint;
  readonly onEveryPath: boolean;
}

/** What a watched field was set to. */
export const ASSIGNED_VALUE: Trait<Assigned | undefined> = {
  initial: undefined,
  join: (a, b) => {
    if (a && b) return { value: either(a.value, b.value), onEveryPath: a.onEveryPath && b.onEveryPath };
    const one = a ?? b;
    return one && { value: one.value, onEveryPath: false };
  },
  afterCall: (before, left) => left ?? before,
};
