// Whether a call is followed at all, and with which reach. Only a call that is followed costs a type.
import ts from "typescript";
import { type Access, type Call, calleeOf, isAccess, isFunction, isThis, keyOf } from "../syntax/nodes";
import { isDeclaredPrimitive } from "./annotations";
import type { Inputs } from "./calls";
import type { Input, Value } from "./heap";
import { reaches } from "./properties";
import {
  ALL_INPUTS,
  carriesOnlyViews,
  distanceOf,
  followsInput,
  isFollowed,
  isFollowedObject,
  isWanted,
  LAST_HOP,
  NO_INPUTS,
  OUTPUTS,
  type Reach,
  reachOf,
  RECEIVER,
} from "./reach";
import type { Run } from "./run";

/** A run that has done this much follows no more calls. */
const MAX_STEPS = 100_000;

/** A method of another object, which only that object's type can tell. */
function isHop(run: Run, callee: ts.Expression): boolean {
  return isAccess(callee) && !isThis(callee.expression) && !run.flow.project.resolver.definition(callee).declaration;
}

/** Whether the callee could change any of the inputs that are followed. */
function mayChangeInputs(run: Run, call: Call, inputs: Inputs, reach: Reach): boolean {
  const { demand } = run.flow;
  if (reach === NO_INPUTS || inputs.spread) return reach !== NO_INPUTS;
  const mayChange = (value: Value, at: Input["at"]): boolean =>
    (at === "this" ? (reach & RECEIVER) !== 0 : isFollowed(run, value)) &&
    (run.isReported || reaches(run, value, (object) => followsInput(run, object))) &&
    demand.mayBeChangedBy(call, at, value.some((object) => isFollowedObject(run, object)) ? 0 : 1);
  return mayChange(inputs.receiver, "this") || inputs.args.some(mayChange);
}

export function reachFor(run: Run, call: Call, inputs: Inputs): Reach | undefined {
  const { relevance, hasRecords } = run.flow;
  if (run.steps > MAX_STEPS) return undefined;
  if (hasRecords) return ALL_INPUTS;
  const reach = reachOf(run, inputs);
  const isShared = reach !== NO_INPUTS && !carriesOnlyViews(run, inputs);
  const stores = relevance.mayStoreConstant(call);
  const returns = (isShared || relevance.mayReturnConstant(call, run.isReported)) && isWanted(run, call);
  if (!stores && !returns && !mayChangeInputs(run, call, inputs, reach)) return undefined;
  const distance = distanceOf(run, isHop(run, calleeOf(call)));
  if (distance === undefined) return undefined;
  return stores || returns ? reach | distance | OUTPUTS : reach | (isShared ? distance : LAST_HOP);
}

export function getterReach(
  run: Run,
  access: Access,
  candidates: readonly ts.Node[],
  inputs: Inputs,
): Reach | undefined {
  const { flow } = run;
  const getters = candidates.filter(isFunction);
  const givesObject = !getters.every(isDeclaredPrimitive);
  if (flow.hasRecords) {
    const mayGuard =
      flow.hasConditions() && getters.some(({ type }) => !type || type.kind === ts.SyntaxKind.BooleanKeyword);
    return mayGuard || (givesObject && flow.demand.mayChange(access, false)) ? ALL_INPUTS : undefined;
  }
  const isOwn = isThis(access.expression) || inputs.receiver.some(({ isInstance }) => isInstance);
  const reach = isOwn ? reachOf(run, inputs) : NO_INPUTS;
  const mayGive = givesObject && (reach !== NO_INPUTS || flow.relevance.getterMayGiveConstant(keyOf(access) ?? ""));
  const distance = mayGive && isWanted(run, access) ? distanceOf(run, isHop(run, access)) : undefined;
  return distance === undefined ? undefined : reach | distance | OUTPUTS;
}
