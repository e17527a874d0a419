import type ts from "typescript";
import type { Constraint } from "../policy/constraint";
import type { Cause } from "../support/give-up";
import { LIMITS } from "../support/limits";
import type { Access, Call } from "../syntax/nodes";
import type { Builtin } from "./builtin";
import { type AbstractObject, type Input, NOTHING, type Value } from "./heap";
import { type Cell, State, type Trait } from "./state";

/** A statement or call that changes an object in place. */
export interface Mutation {
  readonly node: ts.Node;
  /** The expression for the object that changes. */
  readonly target: ts.Expression | undefined;
  /** The object that changes is somewhere inside `target`, as in a deep merge. */
  readonly isInside?: boolean;
  /**
   * `reorder` and `merge` return their target, so they read as if they made a copy. `match` moves a RegExp on.
   * A domain alone can read a `library` call. An `unknown` one stands for whatever a limit has hidden.
   */
  readonly kind: "assign" | "method" | "reorder" | "merge" | "match" | "library" | "unknown";
  /** For an assignment: its left side, and the expression that gives the value. */
  readonly access?: Access;
  readonly source?: ts.Expression;
  /** For a built-in: its row, and its arguments besides the subject. */
  readonly builtin?: Builtin;
  readonly operands?: readonly ts.Expression[];
  /** For a method known only by its name so far. */
  readonly method?: Access;
  /** For a library's call: which of the changes that it makes this is. */
  readonly index?: number;
  /** Why an `unknown` one is. */
  readonly cause?: Cause;
}

/** The calls on the way from a report to the statement that writes, outermost first. */
export interface CallTrace {
  readonly call: ts.Node;
  readonly fn: ts.Node;
  /** The parameter through which the value went in. */
  readonly at?: Input["at"];
  /** False where `fn` is only a callback of the call, so that the call's arguments are not its own. */
  readonly isDirect: boolean;
  /** Set where `fn` is only one of so many functions that the call may run, that it says little of the call. */
  readonly doubt?: Cause;
  readonly next?: CallTrace;
}

/** A trait that a function has given to one of its inputs, or to a part of one. */
export interface InputTrait {
  readonly object: AbstractObject;
  readonly trait: Trait<unknown>;
  readonly value: unknown;
}

/** A mutation of an input, or of a part of one. */
export interface Effect {
  readonly target: AbstractObject;
  readonly mutation: Mutation;
  readonly trace?: CallTrace;
  /** What the function had done to the target and to the world by then. */
  readonly traits: readonly InputTrait[];
  readonly isAnticipated: boolean;
  /** Reaches a rest argument only once a later one comes along, as in a merge of many layers. */
  readonly sparesLast: boolean;
}

export interface CallbackUse {
  readonly callback: AbstractObject;
  readonly args: readonly Value[];
  readonly result: AbstractObject;
  readonly state: State;
}

/** A call that a domain wants to see again at each call of this function, since a caller supplies part of it. */
export interface DeferredCall {
  readonly call: Call;
  readonly trace?: CallTrace;
  /** The values of its receiver and its arguments, and the state that they are in. */
  readonly values: ReadonlyMap<ts.Node, Value>;
  readonly state: State;
}

export interface Fact {
  readonly object: AbstractObject;
  readonly constraint: Constraint;
}

/** What a function mutates, keeps and returns, in terms of its own inputs. It holds no type, and so outlasts edits. */
export interface Summary {
  readonly effects: readonly Effect[];
  /** The inputs' properties that it leaves changed. Their values are in `exit`. */
  readonly stores: readonly Cell<Value>[];
  readonly traits: readonly InputTrait[];
  readonly returned: Value;
  readonly self: Value;
  readonly exit: State;
  readonly callbacks: readonly CallbackUse[];
  readonly deferred: readonly DeferredCall[];
  /** What a truthy or falsy result shows of the inputs. */
  readonly whenTrue: readonly Fact[];
  readonly whenFalse: readonly Fact[];
  /** Whether a placeholder stands among what it returns, stores or hands to a callback. */
  readonly hasPlaceholders: boolean;
  /** Whether anything among those is shared. */
  readonly givesShared: boolean;
  /** What it took to work out. */
  readonly steps: number;
  /** Set where the rest of the summary may be only part of what the function does. */
  readonly gaveUp?: Cause;
}

export const EMPTY_SUMMARY: Summary = {
  effects: [],
  stores: [],
  traits: [],
  returned: NOTHING,
  self: NOTHING,
  exit: new State(),
  callbacks: [],
  deferred: [],
  whenTrue: [],
  whenFalse: [],
  hasPlaceholders: true,
  givesShared: false,
  steps: 0,
};

/** What a summary says that could change a caller's own. Recursion has settled when no round adds to these. */
export function claimsOf({
  effects,
  stores,
  traits,
  returned,
  exit,
  callbacks,
  deferred,
  gaveUp,
  givesShared,
}: Summary): string[] {
  const placeOf = ({ root, depth }: AbstractObject): string =>
    `${root.input?.at ?? root.node.pos}+${Math.min(depth, 3)}`;
  const claims = effects.map(
    ({ target, mutation }) => `${placeOf(target)} ${mutation.cause ? "?" : mutation.node.pos}`,
  );
  const visit = (value: Value, place: string, depth: number): void => {
    for (const object of value) {
      const { origin } = object.root;
      if (origin === "input" || origin === "variable") claims.push(`${place}=${placeOf(object)}`);
      else if (origin !== "unknown") claims.push(`${place}=${origin}`);
      if (origin !== "fresh" || depth === 0) continue;
      visit(object.copies, `${place}...`, 0);
      for (const slot of object.slots?.values() ?? []) visit(exit.get(slot), `${place}.`, depth - 1);
    }
  };
  visit(returned, "", 1);
  for (const cell of stores) visit(exit.get(cell), `${cell.object?.root.input?.at ?? ""}`, 0);
  return [
    ...claims,
    ...traits.map(({ object }) => `trait ${placeOf(object)}`),
    ...callbacks.map(({ callback }) => `calls ${placeOf(callback)}`),
    ...deferred.map(({ call }) => `defers ${call.pos}`),
    ...(givesShared ? ["gives shared"] : []),
    ...(gaveUp ? ["gave up"] : []),
  ];
}

/** A summary that has overflowed says "cannot tell" already, and further rounds would only cost time. */
export function isSaturated({ effects, returned, gaveUp, steps }: Summary): boolean {
  const isLost = gaveUp !== undefined || returned.some(({ origin }) => origin === "lost");
  return isLost || steps > LIMITS.cycleSteps.most || effects.length > LIMITS.effects.most;
}
