// Which values are worth following into a call. This is what keeps the analysis cheap.
import type ts from "typescript";
import type { Inputs } from "./calls";
import type { HeapObject, Input, Value } from "./heap";
import { reaches } from "./properties";
import type { Run } from "./run";
import { LOCKED } from "./traits";

/** The inputs that a summary follows, one bit each. It follows the constants that it can see for itself anyway. */
export type Reach = number;

export const NO_INPUTS: Reach = 0;
export const ALL_INPUTS: Reach = -1;
export const RECEIVER: Reach = 1;
/** The caller uses what it returns or stores. */
export const OUTPUTS: Reach = 2;

const LAST_POSITION = 15;
const INPUT_BITS = (4 << (LAST_POSITION + 1)) - 1;

/** The bits above the inputs count the calls on the way here whose method only a type could tell. */
const HOP = INPUT_BITS + 1;
const MAX_HOPS = 2;

/** Goes on through plain functions and `this`, but into no other object. */
export const LAST_HOP: Reach = MAX_HOPS * HOP;

/** What a callee inherits of the distance travelled. Nothing if a further hop would be too far. */
export function distanceOf(run: Run, isHop: boolean): Reach | undefined {
  if (run.flow.hasRecords || run.reach === ALL_INPUTS) return NO_INPUTS;
  const distance = (run.reach & ~INPUT_BITS) + (isHop ? HOP : 0);
  return distance > LAST_HOP ? undefined : distance;
}

function bitOf(at: Input["at"]): Reach {
  return at === "this" ? RECEIVER : 4 << Math.min(at, LAST_POSITION);
}

export function followsInput({ reach, unit }: Run, { root: { input } }: HeapObject): boolean {
  if (input?.fn !== unit) return false;
  return (reach & (input.isRest ? -bitOf(input.at) : bitOf(input.at))) !== 0;
}

export function isFollowedObject(run: Run, object: HeapObject): boolean {
  const { root } = object;
  if (root.constant) return run.flow.constants.protectsObjectAt(root.constant, object.path());
  return followsInput(run, object) || (root.traits !== undefined && run.state.trait(root, LOCKED) !== undefined);
}

const MAX_NESTING = 3;

/** An instance answers for what it keeps: that is reported where it is handed over, or in its own class. */
function isOpen({ origin, isInstance, input }: HeapObject): boolean {
  return origin === "fresh" ? !isInstance : input?.at !== "this";
}

/** Where there are records, any object may be one, since only its type tells. */
export function isFollowed(run: Run, value: Value): boolean {
  if (run.flow.hasRecords || run.lockedClasses.size > 0) return true;
  return reaches(run, value, (object) => isFollowedObject(run, object), MAX_NESTING, isOpen);
}

/** A method sees for itself what its own class leaves in `this`, but a parent's method does not. */
function isFollowedReceiver(run: Run, receiver: Value): boolean {
  const isFollowedInstance = (object: HeapObject): boolean =>
    object.input?.at === "this"
      ? object.instanceOf !== undefined && run.flow.relevance.fields.isGivenToParent(object.instanceOf)
      : object.isInstance === true &&
        reaches(run, [object], (inner) => !inner.root.constant?.isLocal && isFollowedObject(run, inner));
  return isFollowed(run, receiver) || receiver.some(isFollowedInstance);
}

export function reachOf(run: Run, inputs: Inputs): Reach {
  if (run.flow.hasRecords) return ALL_INPUTS;
  const followed = inputs.args.flatMap((value, at) => (isFollowed(run, value) ? bitOf(at) : []));
  // Several arguments count as all of them, which keeps a function's summaries few.
  const isMany = followed.length > 1 || (inputs.spread !== undefined && isFollowed(run, inputs.spread));
  const ofArguments = isMany ? -bitOf(0) & INPUT_BITS : (followed[0] ?? NO_INPUTS);
  return ofArguments | (isFollowedReceiver(run, inputs.receiver) ? RECEIVER : NO_INPUTS);
}

/** Readonly parameters are everywhere in some code, so they are followed less far than a shared constant. */
export function carriesOnlyViews(run: Run, { receiver, args, spread = [] }: Inputs): boolean {
  const isShared = (object: HeapObject): boolean => !object.root.constant?.isLocal && isFollowedObject(run, object);
  return !run.flow.hasRecords && ![receiver, spread, ...args].some((value) => reaches(run, value, isShared));
}

/** Whether the value of this expression can matter in this run. */
export function isWanted(run: Run, node: ts.Node): boolean {
  return run.flow.hasRecords || run.flow.demand.mayChange(node, (run.reach & OUTPUTS) !== 0);
}
