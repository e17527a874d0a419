import ts from "typescript";
import { contextOf } from "../evaluate/context";
import { Operand } from "../evaluate/operand";
import { isUntyped } from "../program/types";
import { argumentsOf, type Call, calleeOf, isAccess, keyOf, unwrap } from "../syntax/nodes";
import type { Builtin } from "./builtin";
import { applyChanges, keysIn, type Use } from "./builtin-changes";
import { type Inputs, invoke, listOf } from "./calls";
import type { Execution } from "./execution";
import { peek } from "./expressions";
import { holdsInterest } from "./focus";
import { selected } from "./guards";
import { NOTHING, union, unionOf, type Value } from "./heap";
import { ANY_KEY } from "./keys";
import { keyedSubject, pairOf, repeat } from "./loops";
import { isBuiltinMethod } from "./mutations";
import { copyInto, initialise, read, readElements } from "./properties";
import type { Fact } from "./summary";

/** `borrowed` is the method of `Array.prototype.push.call(…)`. Gives nothing if the call is not a known one. */
export function applyBuiltin(exec: Execution, call: Call, inputs: Inputs, borrowed?: ts.Expression): Value | undefined {
  const found = asFunction(exec, call, inputs, borrowed) ?? asMethod(exec, call, inputs, borrowed);
  if (!found) return undefined;
  const use = { ...found, subject: subjectOf(exec, found) };
  const outcome = runCallback(exec, use);
  const result = resultOf(exec, use, outcome);
  const { mutates } = use.builtin;
  // A pattern's `test` and `exec` take a text, and a query's `exec` takes nothing.
  if (mutates && (mutates !== "match" || use.rest.length === 1)) applyChanges(exec, use, mutates);
  if (use.builtin.holds) {
    const holder = exec.create("fresh", call);
    for (const key of use.builtin.holds) initialise(holder, key, use.subject);
    return [holder];
  }
  return takesOnTrust(use) ? checkedResult(exec, use, result) : result;
}

function subjectOf(exec: Execution, { call, builtin: { takes, unwraps }, subject }: Use): Value {
  if (takes !== undefined) return read(exec, subject, takes);
  const functions = unwraps ? subject.filter(({ origin }) => origin === "function") : NOTHING;
  if (functions.length === 0) return subject;
  return union(
    subject.filter((each) => !functions.includes(each)),
    invoke(exec, functions, [], call).value,
  );
}

/** A client's `get` or `find` returns no part of the client, and only a type tells it from a collection's. */
function takesOnTrust({ method, builtin, subject }: Use): boolean {
  const readsElement = !builtin.mutates && (builtin.returns === "element" || builtin.returns === "pairs");
  return method !== undefined && readsElement && subject.some(({ origin }) => origin !== "fresh");
}

function checkedResult(exec: Execution, use: Use, result: Value): Value {
  const { project } = exec;
  if (!exec.isDemanded(use.call))
    return [Object.assign(exec.create("placeholder", use.call), { isPlain: !holdsInterest(exec, result) })];
  const isUnknown = use.method !== undefined && isUntyped(project.types.at(use.method.expression));
  return isUnknown || isBuiltinMethod(project, use, () => undefined) ? result : exec.unknown(use.call);
}

/** The row of the global or of the library's export that the expression names. */
export function builtinFunction({ env, project }: Execution, expression: ts.Expression): Builtin | undefined {
  return env.builtins.functions.get(project.resolver.definition(expression).external ?? "");
}

function asFunction(
  exec: Execution,
  call: Call,
  { args, spread, receiver }: Inputs,
  borrowed: ts.Expression | undefined,
): Use | undefined {
  const callee = calleeOf(call);
  const builtin = exec.env.builtins.rowOf(exec.project, call) ?? builtinFunction(exec, borrowed ?? callee);
  if (!builtin) return undefined;
  const [values, nodes] = [spread ? [...args, spread] : args, argumentsOf(call).slice(borrowed ? 1 : 0)];
  const { subject: at = 0 } = builtin;
  if (at === "callee") {
    const [subject, subjectNode] =
      isAccess(callee) && builtin.takes ? [receiver, callee.expression] : [peek(exec, callee), undefined];
    return { call, builtin, subject, subjectNode, rest: values, restNodes: nodes };
  }
  const [rest, restNodes] = [values.toSpliced(at, 1), nodes.toSpliced(at, 1)];
  return { call, builtin, subject: values[at] ?? NOTHING, subjectNode: nodes[at], rest, restNodes };
}

function asMethod(
  exec: Execution,
  call: Call,
  { args, spread, receiver }: Inputs,
  borrowed: ts.Expression | undefined,
): Use | undefined {
  const callee = unwrap(borrowed ?? calleeOf(call));
  const name = isAccess(callee) && !ts.isNewExpression(call) ? keyOf(callee) : undefined;
  const builtin = name === undefined ? undefined : exec.env.builtins.methods.get(name);
  if (name === undefined || !builtin || !isAccess(callee)) return undefined;
  const nodes = argumentsOf(call);
  const rest = spread ? [...args, spread] : args;
  if (builtin.subject === 0)
    return {
      call,
      builtin,
      subject: rest[0] ?? NOTHING,
      subjectNode: nodes[0],
      rest: [],
      restNodes: [],
      method: callee,
    };
  return {
    call,
    builtin,
    subject: receiver,
    subjectNode: borrowed ? nodes[0] : callee.expression,
    rest,
    restNodes: nodes.slice(borrowed ? 1 : 0),
    method: callee,
  };
}

interface Outcome {
  /** The elements, narrowed by the callback if it selects. */
  readonly elements: Value;
  /** What the callback returned. Absent if there is none. */
  readonly results?: Value;
}

function runCallback(exec: Execution, use: Use): Outcome {
  const { call, builtin, subject, subjectNode, rest, restNodes, method } = use;
  const wantsElements =
    builtin.calls !== undefined || !["subject", "primitive", "deepCopy", "shallowCopy"].includes(builtin.returns ?? "");
  // A function such as `Object.values` may walk an object's keys, and a method does not.
  const contents = (): Value => (method ? readElements(exec, subject) : read(exec, subject, ANY_KEY));
  const elements = wantsElements && builtin.calls !== "then" ? contents() : NOTHING;
  const [callback, initial] = rest;
  if (!builtin.calls || !callback) return { elements };
  if (callback.length === 0 || callback.every(({ root }) => root.origin === "unknown" || root.origin === "variable")) {
    const isDeepCopy = restNodes[0] && builtinFunction(exec, restNodes[0])?.returns === "deepCopy";
    return { elements, results: isDeepCopy ? [exec.create("fresh", call)] : exec.unknown(call) };
  }
  if (builtin.calls === "then")
    return { elements, results: exec.maybe(() => invoke(exec, callback, [subject], call).value) };
  let results = builtin.calls === "reduce" ? (initial ?? elements) : NOTHING;
  let passed: readonly Fact[] = [];
  repeat(exec, call, builtin.calls === "compare" || keyedSubject(subjectNode) !== undefined, () => {
    const args =
      builtin.calls === "reduce"
        ? [results, elements]
        : builtin.calls === "compare"
          ? [elements, elements]
          : [elements, NOTHING, subject];
    const { value, whenTrue } = invoke(exec, callback, args, call);
    results = union(results, value);
    passed = whenTrue;
  });
  return { elements: builtin.selects ? selected(exec, elements, passed) : elements, results };
}

function resultOf(
  exec: Execution,
  { call, builtin, subject, rest, restNodes }: Use,
  { elements, results }: Outcome,
): Value {
  const list = (items: Value): Value => [listOf(exec, call, [], items)];
  // An argument may be a list or a single item, and only a list that was made here is known to be one.
  const flatten = (value: Value): Value =>
    union(
      read(exec, value, ANY_KEY),
      value.filter((object) => object.origin === "fresh" && !object.slots?.has(ANY_KEY) && !object.slots?.has("0")),
    );
  switch (builtin.returns) {
    case "subject":
      return subject;
    case "element":
      return elements;
    case "part": {
      const path = keysIn(new Operand(contextOf(exec.project), restNodes[0]));
      return path?.reduce((value, key) => read(exec, value, key), subject) ?? exec.unknown(call);
    }
    case "elements":
      return list(elements);
    case "joined":
      return list(union(elements, unionOf(rest, flatten)));
    case "pairs":
      return list([pairOf(exec, call, elements)]);
    case "fromPairs":
      return list(
        union(
          read(
            exec,
            elements.filter(({ origin }) => origin === "fresh"),
            "1",
          ),
          ts.isNewExpression(call) ? elements.filter(({ origin }) => origin !== "fresh") : NOTHING,
        ),
      );
    case "results":
      return list(results ?? elements);
    case "flatResults":
      return list(flatten(results ?? NOTHING));
    case "flattened":
      return list(flatten(elements));
    case "result":
      return results ?? subject;
    case "shallowCopy": {
      const copy = exec.create("fresh", call);
      copyInto(exec, copy, subject, true);
      return [copy];
    }
    case "deepCopy":
      return [Object.assign(exec.create("fresh", call), { clonedFrom: subject })];
    default:
      return NOTHING;
  }
}
