import type ts from "typescript";
import type { Constant } from "../constants/constant";
import type { Finding } from "../engine/findings";
import type { Constraint } from "../policy/constraint";
import type { Fields } from "../policy/fields";
import type { Call } from "../syntax/nodes";
import type { Context } from "../evaluate/context";
import { type HeapObject, NOTHING, type Value } from "./heap";
import { type Cell, State } from "./state";

/** A statement or call that changes an object in place. */
export interface Mutation {
  readonly node: ts.Node;
  /** The expression for the object that changes. */
  readonly target: ts.Expression | undefined;
  /** The object that changes is somewhere inside `target`, as in a deep merge. */
  readonly isInside?: boolean;
  /** `reorder` and `merge` return their target, so they read as if they made a copy. `match` moves a RegExp on. */
  readonly kind: "assign" | "method" | "reorder" | "merge" | "match";
  /** Read on behalf of a caller, so that a helper's payload is that caller's argument. */
  fields(context: Context): Fields;
  /** For a method known only by its name so far: whether it is the built-in one, given the target's type. */
  isReal?(type: ts.Type | undefined): boolean;
}

/** The calls on the way from a report to the statement that writes, outermost first. */
export interface Trail {
  readonly call: ts.Node;
  readonly fn: ts.Node;
  /** The parameter through which the value went in. */
  readonly at?: number | "this";
  /** False where `fn` is only a callback of the call, so that the call's arguments are not its own. */
  readonly isDirect: boolean;
  readonly next?: Trail;
}

export interface Effect {
  readonly target: HeapObject;
  readonly mutation: Mutation;
  readonly trail?: Trail;
  /** Constants that the function can see for itself, for which its callers are not reported again. */
  readonly reportedFor: readonly Constant[];
  /** The same for a record whose marked type it can see. */
  readonly isJudged: boolean;
  /** Reaches a rest argument only once a later one comes along, as in a merge of many layers. */
  readonly sparesLast: boolean;
}

export interface CallbackUse {
  readonly callback: HeapObject;
  readonly args: readonly Value[];
  readonly result: HeapObject;
  readonly state: State;
}

/** A library call whose entity, SQL or payload a caller supplies. It is read again at each call. */
export interface DeferredCall {
  readonly call: Call;
  readonly trail?: Trail;
  readonly values: ReadonlyMap<ts.Node, Value>;
  /** The records that it saves and that were stored already by then. */
  readonly state: State;
}

/** Something that a class keeps, and may write to in any of its methods. */
export interface Kept {
  /** An instance that holds nothing else. */
  readonly keeper: HeapObject;
  readonly owner: ts.Node;
  readonly trail: Trail;
}

export interface Fact {
  readonly object: HeapObject;
  readonly constraint: Constraint;
}

/** What a function mutates, keeps and returns, in terms of its own inputs. */
export interface Summary {
  readonly effects: readonly Effect[];
  /** The inputs' properties and traits that it leaves changed. Their values are in `exit`. */
  readonly stores: readonly Cell<unknown>[];
  readonly returned: Value;
  readonly exit: State;
  readonly callbacks: readonly CallbackUse[];
  readonly deferred: readonly DeferredCall[];
  readonly kept: readonly Kept[];
  /** What a truthy or falsy result shows of the inputs. */
  readonly whenTrue: readonly Fact[];
  readonly whenFalse: readonly Fact[];
  readonly flushes: boolean;
}

/** All that a run gives. */
export interface Outcome extends Summary {
  readonly findings: readonly Finding[];
}

export function emptyOutcome(): Outcome {
  return {
    effects: [],
    stores: [],
    returned: NOTHING,
    exit: new State(),
    callbacks: [],
    deferred: [],
    kept: [],
    whenTrue: [],
    whenFalse: [],
    flushes: false,
    findings: [],
  };
}

/** What a summary says that could change a caller's own. Recursion has settled when no run adds to these. */
export function lessonsOf({ effects, stores, returned, exit, callbacks, deferred, kept, flushes }: Summary): string[] {
  const lessons = effects.map(({ target, mutation }) => `${target.root.node.pos}+${target.depth}@${mutation.node.pos}`);
  const visit = (value: Value, place: string, depth: number): void => {
    for (const object of value) {
      const { origin, node } = object.root;
      if (origin === "input" || origin === "constant")
        lessons.push(`${place}=${node.pos}+${Math.min(object.depth, 2)}`);
      if (origin !== "fresh" || depth === 0) continue;
      visit(object.copies, `${place}...`, 0);
      for (const slot of object.slots?.values() ?? []) visit(exit.get(slot), `${place}.`, depth - 1);
    }
  };
  visit(returned, "", 1);
  for (const cell of stores) {
    if (cell.trait) lessons.push(`trait ${cell.object?.root.node.pos ?? ""}`);
    else visit(exit.get(cell) as Value, `${cell.object?.root.node.pos ?? ""}`, 0);
  }
  const flags = {
    flushes,
    isNew: returned.some(({ origin }) => origin === "fresh"),
    callbacks: callbacks.length,
    deferred: deferred.length,
    kept: kept.length,
  };
  return [...lessons, ...Object.entries(flags).flatMap(([name, value]) => (value ? `${name} ${value}` : []))];
}
