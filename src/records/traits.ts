import type ts from "typescript";
import type { Entity } from "../entities/entity";
import type { Trait } from "../interpreter/state";
import { onSomePath, PUBLISHED } from "../interpreter/traits";
import type { Fields } from "../policy/fields";

/** Written to the database, so no longer new. */
export const SAVED = PUBLISHED;

/** To be inserted by the next flush. */
export const QUEUED: Trait<boolean> = { ...onSomePath(), isOfValue: true };

/** On the world: a unit of work was flushed. */
export const FLUSHED = onSomePath();

/** A collection that lost an element, which the next save unlinks. */
export const SHRUNK = onSomePath();

/** A generated key that the code has set itself, so that a save may find a stored row by it. */
export const GIVEN_KEY = onSomePath();

/** Not yet stored, though it came from outside: `this` in a constructor, an insert hook's record. */
export const BEING_CREATED: Trait<boolean> = { initial: false, join: (a, b) => a && b };

function fixed<T>(): Trait<T | undefined> {
  return { initial: undefined, join: (a, b) => a ?? b };
}

/** What an adapter knows of a query's result, where its type does not tell. */
export const LOADED_AS = fixed<readonly Entity[]>();

/** Fields that a library set on a record, which the next save sends. */
export const UNSAVED_FIELDS = fixed<Fields>();

export interface Lock {
  readonly call: ts.Node;
  /** `Object.freeze` covers the object itself, a `deepFreeze` its inside too, and a named lock its saves as well. */
  readonly kind: "freeze" | "deepFreeze" | "named";
}

export const LOCKED: Trait<Lock | undefined> = { initial: undefined, join: (a, b) => (a && b ? a : undefined) };
