// How constants, records and hatches plug into the interpreter, which knows none of them.
import type ts from "typescript";
import type { Project } from "../program/project";
import type { Cause } from "../support/give-up";
import type { Call } from "../syntax/nodes";
import type { Builtins } from "./builtin";
import type { Inputs } from "./calls";
import type { Execution } from "./execution";
import type { AbstractObject, Value } from "./heap";
import type { Trait } from "./state";
import type { Summaries } from "./summaries";
import type { CallTrace, Fact, Mutation } from "./summary";

/** Something that a domain found. Each adds its own kinds. */
export interface Finding {
  readonly kind: string;
  /** Where it is reported: the statement that writes, or the call that leads to it. */
  readonly site: ts.Node;
  readonly trace?: CallTrace;
}

/** The interpreter gave up here, so it cannot tell what the code writes to. */
export interface BlindSpot extends Finding {
  readonly kind: "blindSpot";
  readonly cause: Cause;
  /** The write whose target was lost. Absent where whole statements were skipped. */
  readonly mutation?: Mutation;
}

/** One change in place to one object, as the domains see it in turn. */
export interface Change {
  readonly target: AbstractObject;
  readonly mutation: Mutation;
  readonly site: ts.Node;
  readonly trace: CallTrace | undefined;
  /** A method's write to a field of its receiver, which counted already where the field was filled. */
  readonly isAnticipated: boolean;
  /** Set by a domain that allows the change, so that no caller hears of it. */
  isAllowed?: boolean;
  /** Set by a domain that has judged the change, so that no later domain does. */
  isClaimed?: boolean;
}

/** A write that a domain has judged at this site, so that no caller need be reported for it. */
export interface Claim {
  readonly site: ts.Node;
  readonly node: ts.Node;
}

/** Hooks run while a function is summarised too. A domain need only judge when `exec.isReporting`. */
export interface Domain<E extends Environment = Environment> {
  /** The parameters of a function, or the `this` of a class's construction, have just been bound. */
  onEnter?(exec: Execution<E>, fn: ts.Node): void;
  /** Whether values that pass through this variable, parameter or function get a view of their own. */
  hasView?(exec: Execution<E>, declaration: ts.Node): boolean;
  /** Whether every input matters, so that no summary may leave one out. */
  needsAllInputs?(env: E): boolean;
  /** Asked of an input, or of an object that was made here or came from unseen code. */
  caresAbout?(exec: Execution<E>, object: AbstractObject): boolean;
  /** Gives the call's result. `proceed` leaves it to the next domain, and at last to the interpreter. */
  onCall?(exec: Execution<E>, call: Call, inputs: Inputs, proceed: () => Value): Value;
  /** A function's summary is about to be applied. */
  onApply?(exec: Execution<E>, fn: ts.Node, inputs: Inputs, call: ts.Node): void;
  /** A callee left this call to be looked at again, with its caller's arguments. */
  onDeferredCall?(exec: Execution<E>, call: Call, values: ReadonlyMap<ts.Node, Value>, trace: CallTrace): void;
  /** A callee has given the object this trait. Says whether the domain has seen to what follows from that. */
  onTrait?(exec: Execution<E>, trait: Trait<unknown>, object: AbstractObject, call: ts.Node): boolean;
  onChange?(exec: Execution<E>, change: Change): void;
}

/** What every execution over one program shares. Domains add their own services to it. */
export interface Environment {
  readonly project: Project;
  readonly summaries: Summaries;
  readonly builtins: Builtins;
  readonly domains: readonly Domain[];
  readonly watched: WatchedFields;
}

/** The fields whose primitive values are worth tracking through guards and assignments. */
export interface WatchedFields {
  /** Whether there is any of which every value matters. A parameter may then be one, to a caller. */
  readonly hasAny: boolean;
  /** With `presence`, it only matters whether the field is set. */
  of(field: string): "value" | "presence" | undefined;
  /** What else is known once this is. */
  consequencesOf(fact: Fact): Fact[];
}
