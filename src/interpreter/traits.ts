import type ts from "typescript";
import { ANY_VALUE, both, type Constraint, either, excludes } from "../policy/constraint";
import type { Trait } from "./state";

const onSomePath: Trait<boolean> = {
  initial: false,
  join: (a, b) => a || b,
  afterCall: (before, left) => before || left,
};

/** Written to the database, so no longer new. */
export const SAVED: Trait<boolean> = { ...onSomePath };

/** To be inserted by the next flush. */
export const QUEUED: Trait<boolean> = { ...onSomePath };

/** A collection that lost an element, which the next save unlinks. */
export const SHRUNK: Trait<boolean> = { ...onSomePath };

/** What its class does to the constants it keeps was reported where they were handed over. */
export const KEPT_REPORTED: Trait<boolean> = { ...onSomePath };

/** Not yet stored, though it came from outside: `this` in a constructor, an insert hook's record. */
export const BEING_CREATED: Trait<boolean> = { initial: false, join: (a, b) => a && b };

/** What guards have shown of a field's stored value. */
export const STORED_VALUE: Trait<Constraint> = {
  initial: ANY_VALUE,
  join: (a, b) => (a === ANY_VALUE || b === ANY_VALUE ? ANY_VALUE : either(a, b)),
  // A callee that contradicts what was known has changed the stored value.
  afterCall: (before, left) => (excludes(before, left) ? left : both(before, left)),
};

export interface Assigned {
  readonly value: Constraint;
  readonly onEveryPath: boolean;
}

/** What a field was set to since the record was last saved. */
export const ASSIGNED_VALUE: Trait<Assigned | undefined> = {
  initial: undefined,
  join: (a, b) => {
    if (a && b) return { value: either(a.value, b.value), onEveryPath: a.onEveryPath && b.onEveryPath };
    const one = a ?? b;
    return one && { value: one.value, onEveryPath: false };
  },
  afterCall: (before, left) => left ?? before,
};

export interface Lock {
  readonly call: ts.Node;
  /** `Object.freeze` covers the object itself, a `deepFreeze` its inside too, and a named lock its saves as well. */
  readonly kind: "freeze" | "deepFreeze" | "named";
}

export const LOCKED: Trait<Lock | undefined> = { initial: undefined, join: (a, b) => (a && b ? a : undefined) };
