import type ts from "typescript";
import type { Constant } from "../constants/constant";
import type { Finding } from "../findings";
import type { Constraint } from "../policy/constraint";
import type { Fields } from "../policy/fields";
import type { Call } from "../program/syntax";
import type { Context } from "../reading/context";
import { type HeapObject, NOTHING, type Value } from "./heap";
import { isMarker } from "./properties";
import { type Cell, State } from "./state";

/** A statement or call that changes an object in place. */
export interface Mutation {
  readonly node: ts.Node;
  /** The expression for the object that changes. */
  readonly target: ts.Expression | undefined;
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
  /** What a truthy or falsy result shows of the inputs. */
  readonly whenTrue: readonly Fact[];
  readonly whenFalse: readonly Fact[];
  readonly flushes: boolean;
  readonly findings: readonly Finding[];
  /** The functions and classes in it that are analysed on their own. */
  readonly units: readonly ts.Node[];
}

export const EMPTY_SUMMARY: Summary = {
  effects: [],
  stores: [],
  returned: NOTHING,
  exit: new State(),
  callbacks: [],
  deferred: [],
  whenTrue: [],
  whenFalse: [],
  flushes: false,
  findings: [],
  units: [],
};

/** Equal for two summaries that no caller could tell apart, which is how recursion is seen to settle. */
export function fingerprint({
  effects,
  stores,
  returned,
  exit,
  callbacks,
  deferred,
  whenTrue,
  whenFalse,
  flushes,
}: Summary): string {
  const describe = (object: HeapObject, depth: number): string => {
    if (isMarker(object)) return "";
    const place = `${object.root.origin === "fresh" ? "" : object.root.node.pos}.${object.path().join(".")}`;
    if (depth === 0 || object.origin !== "fresh") return place;
    const slots = [...(object.slots ?? [])].map(([key, slot]) => `${key}:${all(exit.get(slot), depth - 1)}`);
    return `{${slots.sort().join()}|${all(object.copies, 0)}}`;
  };
  const all = (value: Value, depth: number): string =>
    [...new Set(value.map((each) => describe(each, depth)))].sort().join();
  const stored = (cell: Cell<unknown>): string => (cell.trait ? "" : all(exit.get(cell) as Value, 2));
  return [
    effects
      .map(({ target, mutation }) => `${describe(target, 0)}@${mutation.node.pos}`)
      .sort()
      .join(),
    stores
      .map((cell) => `${cell.object ? describe(cell.object, 0) : ""}.${cell.key ?? ""}=${stored(cell)}`)
      .sort()
      .join(),
    all(returned, 2),
    [callbacks.length, deferred.length, whenTrue.length, whenFalse.length, flushes].join(),
  ].join(";");
}
