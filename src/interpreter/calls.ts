import ts from "typescript";
import { withWindow } from "../hatches/window";
import {
  type Access,
  argumentsOf,
  type Call,
  calleeOf,
  contains,
  isAccess,
  isFunction,
  isThis,
  keyOf,
  unwrap,
} from "../syntax/nodes";
import { applyLock } from "../records/locks";
import { applyOrmCall } from "../records/orm-calls";
import { applySummary } from "./apply";
import { applyBuiltin } from "./builtins";
import { evaluate, evaluateHolder, evaluateList } from "./expressions";
import { inline } from "./functions";
import { assumeAsserted } from "./guards";
import { ANY_KEY, type HeapObject, NOTHING, union, unionOf, type Value } from "./heap";
import { initialise, read, slotValue } from "./properties";
import { isFollowed, NO_INPUTS, type Reach, reachOf } from "./reach";
import type { Run } from "./run";
import type { Fact } from "./summary";
import { readThis, viewOf } from "./variables";
import { getterReach, reachFor } from "./following";

/** What a call hands over. */
export interface Inputs {
  readonly args: readonly Value[];
  /** The arguments from a spread on. */
  readonly spread?: Value;
  readonly receiver: Value;
}

const MAX_POSITIONS = 8;
const MAX_CALLBACK_USES = 8;
const MAX_INLINED_STEPS = 400_000;

export function argumentAt({ args, spread }: Inputs, index: number): Value {
  return args[index] ?? spread ?? NOTHING;
}

export function listOf(run: Run, node: ts.Node, positions: readonly Value[], others: Value = NOTHING): HeapObject {
  const list = run.create("fresh", node);
  positions.forEach((value, index) => initialise(list, index < MAX_POSITIONS ? String(index) : ANY_KEY, value));
  if (others.length > 0) initialise(list, ANY_KEY, others);
  return list;
}

/** A callback is stepped through when it is called, with its arguments, rather than where it is written. */
function evaluateArgument(run: Run, argument: ts.Expression): Value {
  const node = unwrap(argument);
  return isFunction(node) ? [run.create("function", node)] : evaluate(run, argument);
}

export function evaluateCall(run: Run, call: Call): Value {
  const callee = calleeOf(call);
  const written = argumentsOf(call);
  let receiver = NOTHING;
  let held = NOTHING;
  if (isAccess(callee)) receiver = evaluateHolder(run, callee);
  else if (isThis(callee)) receiver = readThis(run, callee);
  else held = evaluateArgument(run, callee);
  const isTagged = ts.isTaggedTemplateExpression(call);
  const inputs = { ...evaluateList(run, isTagged ? written.slice(1) : written, evaluateArgument), receiver };
  if (isTagged) inputs.args.unshift(NOTHING);
  for (const argument of written) run.visited.delete(unwrap(argument));
  return withWindow(run, call, inputs, () => {
    const result = dispatch(run, call, inputs, held);
    inlineCallbacks(run, call);
    assumeAsserted(run, call);
    return result;
  });
}

/** Steps through the callbacks that nothing was seen to call, since the callee still may. */
export function inlineCallbacks(run: Run, call: Call): void {
  for (const argument of argumentsOf(call)) {
    const callback = unwrap(argument);
    if (isFunction(callback) && !run.visited.has(callback)) run.maybe(() => inline(run, callback));
  }
}

function dispatch(run: Run, call: Call, inputs: Inputs, held: Value): Value {
  const known = applyLock(run, call, inputs) ?? applyOrmCall(run, call, inputs);
  if (known) return known;
  const callee = calleeOf(call);
  if (isFunction(callee)) return inline(run, callee, inputs).returned;
  const forwarded = isAccess(callee) ? throughCallOrApply(run, callee, inputs) : undefined;
  if (forwarded) return forwarded;
  const reach = reachFor(run, call, inputs);
  const targets = reach === undefined ? [] : run.flow.project.resolver.implementations(call);
  if (reach !== undefined && targets.length > 0) return callOwnCode(run, call, targets, inputs, reach);
  const builtin = applyBuiltin(run, call, inputs);
  if (builtin) return builtin;
  if (ts.isNewExpression(call)) return [run.create("fresh", call)];
  // A function held in a variable or a property is called only if it is known to be there.
  const key = isAccess(callee) ? keyOf(callee) : undefined;
  const functions =
    key === undefined
      ? held
      : unionOf(inputs.receiver, (object) => slotValue(run, object, key).filter(({ origin }) => origin === "function"));
  return functions.length > 0 ? invoke(run, functions, inputs.args, call).value : run.unknown(call);
}

function callOwnCode(run: Run, call: Call, targets: readonly ts.Node[], inputs: Inputs, reach: Reach): Value {
  const instance = ts.isNewExpression(call)
    ? [Object.assign(run.create("fresh", call), { isInstance: true })]
    : undefined;
  const given = instance ? { ...inputs, receiver: instance } : inputs;
  const apply = (fn: ts.Node): Value =>
    union(applySummary(run, fn, given, { call, isDirect: true }, reach), viewOf(run, fn));
  const results = unionOf(targets, (fn) => (targets.length > 1 ? run.maybe(() => apply(fn)) : apply(fn)));
  return instance ?? results;
}

/** `fn.call(self, a)` and `fn.apply(self, [a])`, for the project's functions and for built-in methods. */
function throughCallOrApply(run: Run, callee: Access, { args, receiver, spread }: Inputs): Value | undefined {
  const name = keyOf(callee);
  if ((name !== "call" && name !== "apply") || !args.some((value) => isFollowed(run, value))) return undefined;
  const [self = NOTHING, ...rest] = args;
  const inputs =
    name === "call"
      ? { args: rest, spread, receiver: self }
      : { args: [], spread: read(run, rest[0] ?? NOTHING, ANY_KEY), receiver: self };
  const call = callee.parent as Call;
  const { declaration } = run.flow.project.resolver.definition(callee.expression);
  const fn = declaration ?? receiver.find(({ origin }) => origin === "function")?.node;
  if (fn && isFunction(fn)) return applySummary(run, fn, inputs, { call, isDirect: false });
  return applyBuiltin(run, call, inputs, callee.expression);
}

/** A getter is a call, where it can hand out a constant or stand for a guard. */
export function readGetter(run: Run, access: Access, receiver: Value): Value | undefined {
  const { resolver, members } = run.flow.project;
  const candidates = members().getters.get(keyOf(access) ?? "");
  const inputs = { args: [], receiver };
  const reach = candidates && getterReach(run, access, candidates, inputs);
  const getter = reach === undefined ? undefined : resolver.instanceMember(access, members().getters);
  if (!getter || !ts.isGetAccessor(getter) || !isFunction(getter)) return undefined;
  return union(applySummary(run, getter, inputs, { call: access, isDirect: false }, reach), viewOf(run, getter));
}

export interface Invocation {
  readonly value: Value;
  readonly whenTrue: readonly Fact[];
}

/** Calls a value: a callback written here, a named function, or one that the caller supplies. */
export function invoke(run: Run, functions: Value, args: readonly Value[], call: ts.Node): Invocation {
  const inputs = { args, receiver: NOTHING };
  let whenTrue: readonly Fact[] = [];
  const value = unionOf(functions, (object) => {
    const { node } = object;
    if (object.origin !== "function" || !isFunction(node)) return callInput(run, object, args, call);
    if (contains(call, node) && !contains(node, run.frame.fn)) {
      if (run.steps > MAX_INLINED_STEPS && run.visited.has(node)) return run.unknown(call);
      const frame = inline(run, node, inputs);
      whenTrue = frame.whenTrue ?? [];
      return frame.returned;
    }
    const reach = reachOf(run, inputs);
    if (reach === NO_INPUTS && !run.flow.relevance.returnsConstant(node)) return run.unknown(call);
    const result = applySummary(run, node, inputs, { call, isDirect: false });
    whenTrue = run.outcomes.get(call)?.whenTrue ?? [];
    run.outcomes.delete(call);
    return result;
  });
  return { value, whenTrue: functions.length === 1 ? whenTrue : [] };
}

function callInput(run: Run, callback: HeapObject, args: readonly Value[], call: ts.Node): Value {
  const result = run.create("unknown", call);
  if (run.isInput(callback) && callback.root.input?.at !== "this" && run.callbacks.length < MAX_CALLBACK_USES) {
    run.callbacks.push({ callback, args, result, state: run.state.fork() });
  }
  return [result];
}
