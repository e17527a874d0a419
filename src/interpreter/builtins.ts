import ts from "typescript";
import { contextOf } from "../evaluate/context";
import { Operand } from "../evaluate/operand";
import { entriesOf, itemsOf } from "../evaluate/structure";
import { isUntyped, mayBeObject } from "../program/types";
import { LIMITS } from "../support/limits";
import { type Access, argumentsOf, type Call, calleeOf, isAccess, keyOf, unwrap } from "../syntax/nodes";
import { noteAssigned } from "./assignments";
import type { Builtin } from "./builtin";
import { type Inputs, invoke, listOf } from "./calls";
import type { Execution } from "./execution";
import { peek } from "./expressions";
import { holdsInterest } from "./focus";
import { selected } from "./guards";
import { NOTHING, union, unionOf, UNTOUCHED, type Value } from "./heap";
import { ANY_KEY } from "./keys";
import { keyedSubject, pairOf, repeat } from "./loops";
import { isBuiltinMethod, mutate, unknownMutation } from "./mutations";
import { copyInto, initialise, namedSlots, read, slotOf, write } from "./properties";
import type { Fact, Mutation } from "./summary";

/** A built-in call, with the receiver of a method and the first argument of a function both as its subject. */
interface Use {
  readonly call: Call;
  readonly builtin: Builtin;
  readonly subject: Value;
  readonly subjectNode: ts.Expression | undefined;
  readonly rest: readonly Value[];
  readonly restNodes: readonly ts.Expression[];
  readonly method?: Access;
}

/** `borrowed` is the method of `Array.prototype.push.call(…)`. Gives nothing if the call is not a known one. */
export function applyBuiltin(exec: Execution, call: Call, inputs: Inputs, borrowed?: ts.Expression): Value | undefined {
  const found = asFunction(exec, call, inputs, borrowed) ?? asMethod(exec, call, inputs, borrowed);
  if (!found) return undefined;
  const use = { ...found, subject: subjectOf(exec, found) };
  const outcome = runCallback(exec, use);
  const result = resultOf(exec, use, outcome);
  const { mutates } = use.builtin;
  // A pattern's `test` and `exec` take a text, and a query's `exec` takes nothing.
  if (mutates && (mutates !== "match" || use.rest.length === 1)) change(exec, use, mutates);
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

function change(exec: Execution, use: Use, kind: Mutation["kind"]): void {
  const { call, builtin, subject, rest, restNodes } = use;
  const mutation = { node: call, target: use.subjectNode, kind, builtin, operands: restNodes, method: use.method };
  mutate(exec, subject, mutation);
  const inner = { ...mutation, isInside: true };
  const operand = (node: ts.Expression): Operand =>
    new Operand(contextOf(exec.project), ts.isSpreadElement(node) ? undefined : node);
  for (const source of builtin.merges === "deep" ? restNodes : [])
    mergeDeeply(exec, subject, operand(source), inner, 1);
  const [pathNode] = builtin.key !== undefined && kind === "merge" ? restNodes : [];
  const path = (pathNode && keysIn(operand(pathNode))) ?? [];
  if (path.length > 1)
    mutate(
      exec,
      path.slice(0, -1).reduce((value, key) => read(exec, value, key), subject),
      inner,
    );
  if (builtin.merges === "shallow") mergeShallowly(exec, subject, rest);
  if (builtin.keeps !== undefined)
    write(
      exec,
      subject,
      ANY_KEY,
      unionOf(rest.slice(builtin.key === undefined ? builtin.keeps : builtin.keeps - 1), (value) => value),
    );
  if (kind === "reorder" || builtin.shrinks || builtin.keeps === 0) forgetPositions(exec, subject);
}

/** `a.b[0]`, or `["a", "b", 0]`. */
function keysIn(path: Operand): string[] | undefined {
  const keys = itemsOf(path).map((item) => item.literal());
  return keys.includes(undefined) ? undefined : keys.flatMap((key) => String(key).split(/[.[\]]+/)).filter(Boolean);
}

function mergeShallowly(exec: Execution, targets: Value, sources: readonly Value[]): void {
  for (const target of targets) {
    for (const source of sources) {
      for (const key of source.flatMap(namedSlots)) noteAssigned(exec, [target], key, undefined);
      copyInto(exec, target, source, false);
    }
    // A summary finds the inputs that took on copies by their changed slots.
    if (exec.isInput(target) && target.copies.length > 0)
      exec.state.set(slotOf(target, ANY_KEY), union([UNTOUCHED], [...exec.state.get(slotOf(target, ANY_KEY))]));
  }
}

/** After a sort or a shift, any element may be at any index. */
function forgetPositions(exec: Execution, lists: Value): void {
  for (const list of lists) {
    if (list.origin === "fresh" && list.slots?.has("0"))
      write(
        exec,
        [list],
        ANY_KEY,
        read(exec, [list], ANY_KEY).filter(({ root }) => root !== list),
      );
  }
}

/** A deep merge writes into each object of the target for which the source has an object too. */
function mergeDeeply(exec: Execution, target: Value, source: Operand, mutation: Mutation, depth: number): void {
  if (target.length === 0) return;
  if (depth > LIMITS.nesting.most) return mutate(exec, target, unknownMutation(mutation.node, { limit: "nesting" }));
  const entries = (source.written ?? source.exists) ? entriesOf(source) : [{ name: undefined, value: source }];
  for (const { name, value } of entries) {
    const type = name === undefined ? undefined : value.type();
    if (type && !mayBeObject(type)) continue;
    const inside = read(exec, target, name ?? ANY_KEY);
    mutate(exec, inside, mutation);
    mergeDeeply(
      exec,
      inside.filter(({ root, copies, slots }) => root.origin === "fresh" && (copies.length > 0 || slots)),
      value,
      mutation,
      depth + 1,
    );
  }
}

interface Outcome {
  /** The elements, narrowed by the callback if it selects. */
  readonly elements: Value;
  /** What the callback returned. Absent if there is none. */
  readonly results?: Value;
}

function runCallback(exec: Execution, { call, builtin, subject, subjectNode, rest, restNodes }: Use): Outcome {
  const wantsElements =
    builtin.calls !== undefined || !["subject", "primitive", "deepCopy", "shallowCopy"].includes(builtin.returns ?? "");
  const elements = wantsElements && builtin.calls !== "then" ? read(exec, subject, ANY_KEY) : NOTHING;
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
