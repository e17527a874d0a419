import ts from "typescript";
import { LIMITS, WIDENINGS } from "../support/limits";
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
  wrapped,
} from "../syntax/nodes";
import { applySummary } from "./apply";
import { applyBuiltin } from "./builtins";
import { type Execution, inputObject } from "./execution";
import { evaluate, evaluateHolder, evaluateList } from "./expressions";
import { isShared } from "./focus";
import { inline } from "./functions";
import { assumeAsserted } from "./guards";
import { type AbstractObject, NOTHING, union, unionOf, type Value } from "./heap";
import { ANY_KEY } from "./keys";
import { mutate, unknownMutation } from "./mutations";
import { initialise, read, slotValue } from "./properties";
import type { CallbackUse, Fact } from "./summary";
import { readThis, viewOf } from "./variables";

/** What a call hands over. */
export interface Inputs {
  readonly args: readonly Value[];
  /** The arguments from a spread on. */
  readonly spread?: Value;
  readonly receiver: Value;
}

export function argumentAt({ args, spread }: Inputs, index: number): Value {
  return args[index] ?? spread ?? NOTHING;
}

export function listOf(
  exec: Execution,
  node: ts.Node,
  positions: readonly Value[],
  others: Value = NOTHING,
): AbstractObject {
  const list = exec.create("fresh", node);
  positions.forEach((value, index) =>
    initialise(list, index < WIDENINGS.positions.most ? String(index) : ANY_KEY, value),
  );
  if (others.length > 0) initialise(list, ANY_KEY, others);
  return list;
}

/** A callback is stepped through when it is called, with its arguments, rather than where it is written. */
function evaluateArgument(exec: Execution, argument: ts.Expression): Value {
  const node = unwrap(argument);
  return isFunction(node) ? [exec.create("function", node)] : evaluate(exec, argument);
}

export function evaluateCall(exec: Execution, call: Call): Value {
  const callee = calleeOf(call);
  const written = argumentsOf(call);
  let receiver = NOTHING;
  let held = NOTHING;
  if (isAccess(callee)) receiver = evaluateHolder(exec, callee);
  else if (isThis(callee)) receiver = readThis(exec, callee);
  else held = evaluateArgument(exec, callee);
  const isTagged = ts.isTaggedTemplateExpression(call);
  const inputs = { ...evaluateList(exec, isTagged ? written.slice(1) : written, evaluateArgument), receiver };
  if (isTagged) inputs.args.unshift(NOTHING);
  for (const argument of written) exec.visited.delete(unwrap(argument));
  exec.thrown = exec.thrown?.join(exec.state);
  const { domains } = exec.env;
  const from = (index: number): Value => {
    const domain = domains[index];
    if (!domain) return withCallbacks(exec, call, dispatch(exec, call, inputs, held));
    return domain.onCall ? domain.onCall(exec, call, inputs, () => from(index + 1)) : from(index + 1);
  };
  return union(withCallbacks(exec, call, from(0)), viewOf(exec, call));
}

function withCallbacks(exec: Execution, call: Call, result: Value): Value {
  inlineCallbacks(exec, call);
  return result;
}

/** Steps through the callbacks that nothing was seen to call, since the callee still may. */
export function inlineCallbacks(exec: Execution, call: Call): void {
  for (const argument of argumentsOf(call)) {
    const callback = unwrap(argument);
    if (isFunction(callback) && !exec.visited.has(callback)) exec.maybe(() => inline(exec, callback));
  }
}

function dispatch(exec: Execution, call: Call, inputs: Inputs, held: Value): Value {
  const callee = calleeOf(call);
  if (isFunction(callee)) return inline(exec, callee, inputs).returned;
  const forwarded = isAccess(callee) ? throughCallOrApply(exec, callee, inputs) : undefined;
  if (forwarded) return forwarded;
  const isOnLiteral = inputs.receiver.length > 0 && inputs.receiver.every(isListLiteral);
  const targets = isOnLiteral ? [] : exec.project.resolver.implementations(call);
  if (targets.length > 0) return callOwnCode(exec, call, targets, inputs);
  assumeAsserted(exec, call);
  const builtin = applyBuiltin(exec, call, inputs);
  if (builtin) return builtin;
  if (ts.isNewExpression(call)) return [exec.create("fresh", call)];
  const functions = isAccess(callee) ? functionsAt(exec, callee, inputs.receiver) : held;
  return functions.length > 0 ? invoke(exec, functions, inputs.args, call).value : exec.unknown(call);
}

export function isListLiteral({ origin, node }: AbstractObject): boolean {
  return origin === "fresh" && ts.isArrayLiteralExpression(node);
}

/** A function held in a property is called only if it is known to be there. */
function functionsAt(exec: Execution, callee: Access, receiver: Value): Value {
  const { resolver, members } = exec.project;
  const key = keyOf(callee);
  if (key === undefined) return NOTHING;
  if (members().methods.has(key) && receiver.some(({ root }) => root.origin === "placeholder")) {
    const member = resolver.method(callee);
    if (!member?.getSourceFile().isDeclarationFile) exec.demand(receiver);
  }
  return unionOf(receiver, (object) =>
    slotValue(exec, object, key).filter(({ origin }) => origin === "function" || origin === "placeholder"),
  );
}

function callOwnCode(exec: Execution, call: Call, targets: readonly ts.Node[], inputs: Inputs): Value {
  const instance = ts.isNewExpression(call)
    ? [Object.assign(exec.create("fresh", call), { isInstance: true })]
    : undefined;
  const given = instance ? { ...inputs, receiver: instance } : inputs;
  const doubt = targets.length > LIMITS.implementers.most ? ({ limit: "implementers" } as const) : undefined;
  const apply = (fn: ts.Node): Value =>
    union(applySummary(exec, fn, given, { call, isDirect: true, doubt }), viewOf(exec, fn));
  const results = unionOf(targets, (fn) => (targets.length > 1 && !doubt ? exec.maybe(() => apply(fn)) : apply(fn)));
  if (!doubt) return instance ?? results;
  const shared = results.find(isShared);
  return shared ? [shared] : exec.unknown(call);
}

/** `fn.call(self, a)` and `fn.apply(self, [a])`, for the project's functions and for built-in methods. */
function throughCallOrApply(exec: Execution, callee: Access, { args, receiver, spread }: Inputs): Value | undefined {
  const name = keyOf(callee);
  if (name !== "call" && name !== "apply") return undefined;
  const [self = NOTHING, ...rest] = args;
  const inputs =
    name === "call"
      ? { args: rest, spread, receiver: self }
      : { args: [], spread: read(exec, rest[0] ?? NOTHING, ANY_KEY), receiver: self };
  const call = wrapped(callee).parent as Call;
  const { declaration } = exec.project.resolver.definition(callee.expression);
  const fn = declaration ?? receiver.find(({ origin }) => origin === "function")?.node;
  if (fn && isFunction(fn)) return applySummary(exec, fn, inputs, { call, isDirect: false });
  return applyBuiltin(exec, call, inputs, callee.expression);
}

/** A getter is a call, which is followed only for its result. */
export function readGetter(
  exec: Execution,
  node: Access | ts.BindingElement,
  key: string,
  receiver: Value,
): Value | undefined {
  const { resolver, members, types } = exec.project;
  if (!members().getters.has(key)) return undefined;
  if (!exec.isDemanded(node)) return [exec.create("placeholder", node)];
  const getter = isAccess(node)
    ? resolver.instanceMember(node, members().getters)
    : types.declarationsOf(types.at(node.parent), key).find(ts.isGetAccessor);
  if (!getter || !ts.isGetAccessor(getter) || !isFunction(getter)) return undefined;
  const site = { call: node, isDirect: false, isGetter: true };
  return union(applySummary(exec, getter, { args: [], receiver }, site), viewOf(exec, getter));
}

export interface Invocation {
  readonly value: Value;
  readonly whenTrue: readonly Fact[];
}

/** Calls a value: a callback written here, a named function, or one that the caller supplies. */
export function invoke(exec: Execution, functions: Value, args: readonly Value[], call: ts.Node): Invocation {
  const inputs = { args, receiver: NOTHING };
  let whenTrue: readonly Fact[] = [];
  exec.demand(functions.filter(({ root }) => root.origin === "placeholder"));
  const value = unionOf(functions, (object) => {
    const { node } = object;
    if (object.origin !== "function" || !isFunction(node)) return callInput(exec, object, args, call);
    if (contains(call, node) && !contains(node, exec.frame.fn)) {
      if (exec.visited.has(node) && exec.isOutOfSteps(call)) return exec.unknown(call);
      const frame = inline(exec, node, inputs);
      whenTrue = frame.whenTrue ?? [];
      return frame.returned;
    }
    const result = applySummary(exec, node, inputs, { call, isDirect: false });
    whenTrue = exec.outcomes.get(call)?.whenTrue ?? [];
    exec.outcomes.delete(call);
    return result;
  });
  return { value, whenTrue: functions.length === 1 ? whenTrue : [] };
}

function callInput(exec: Execution, callback: AbstractObject, args: readonly Value[], call: ts.Node): Value {
  if (exec.isReporting || typeof callback.root.input?.at !== "number" || !exec.isInput(callback))
    return exec.unknown(call);
  const result = inputObject({ fn: exec.unit, at: "result" }, call);
  const isAlike = (use: CallbackUse): boolean =>
    use.callback === callback && args.every((value, at) => value.every((each) => use.args[at]?.includes(each)));
  const earlier = exec.callbacks.find(isAlike);
  if (earlier) return [earlier.result];
  if (exec.callbacks.length < LIMITS.callbacks.most)
    exec.callbacks.push({ callback, args, result, state: exec.state.fork() });
  else mutate(exec, args.flat(), unknownMutation(call, { limit: "callbacks" }));
  return [result];
}
