import ts from "typescript";
import { type Fields, mergeFields, UNKNOWN_FIELDS } from "../policy/fields";
import { isPlatform } from "../program/packages";
import { argumentsOf, type Call, calleeOf, isAccess, keyOf, nameOf, unwrap } from "../syntax/nodes";
import { isUntyped, mayBeObject } from "../program/types";
import { type Context, contextOf } from "../evaluate/context";
import { Operand } from "../evaluate/operand";
import { entriesOf, fieldsNamedBy, fieldsOf } from "../evaluate/structure";
import { noteAssigned } from "./assignments";
import { type Builtin, DATA_TYPES, FUNCTIONS, METHODS } from "../libraries/builtins";
import { type Inputs, invoke, listOf } from "./calls";
import { selected } from "./guards";
import { ANY_KEY, NOTHING, union, unionOf, type Value } from "./heap";
import { keyedSubject, pairOf, repeat } from "./loops";
import { mutate } from "./mutations";
import { copyInto, namedSlots, read, slotOf, UNTOUCHED, write } from "./properties";
import { isFollowed } from "./reach";
import type { Run } from "./run";
import type { Fact, Mutation } from "./summary";
import { SHRUNK } from "./traits";

const MAX_MERGE_DEPTH = 4;

/** A built-in call, with the receiver of a method and the first argument of a function both as its subject. */
interface Use {
  readonly call: Call;
  readonly builtin: Builtin;
  readonly subject: Value;
  readonly subjectNode: ts.Expression | undefined;
  readonly rest: readonly Value[];
  readonly restNodes: readonly ts.Expression[];
  readonly isReal?: Mutation["isReal"];
}

/** `borrowed` is the method of `Array.prototype.push.call(…)`. Gives nothing if the call is not a known one. */
export function applyBuiltin(run: Run, call: Call, inputs: Inputs, borrowed?: ts.Expression): Value | undefined {
  const use = asFunction(run, call, inputs, borrowed) ?? asMethod(run, call, inputs, borrowed);
  if (!use) return undefined;
  const outcome = runCallback(run, use);
  const result = resultOf(run, use, outcome);
  if (use.builtin.mutates) change(run, use, use.builtin.mutates);
  return result;
}

function asFunction(
  run: Run,
  call: Call,
  { args, spread }: Inputs,
  borrowed: ts.Expression | undefined,
): Use | undefined {
  const builtin = FUNCTIONS.get(run.flow.project.resolver.definition(borrowed ?? calleeOf(call)).external ?? "");
  if (!builtin) return undefined;
  const [subject = NOTHING, ...rest] = spread ? [...args, spread] : args;
  const [subjectNode, ...restNodes] = argumentsOf(call).slice(borrowed ? 1 : 0);
  return { call, builtin, subject, subjectNode, rest, restNodes };
}

function asMethod(
  run: Run,
  call: Call,
  { args, spread, receiver }: Inputs,
  borrowed: ts.Expression | undefined,
): Use | undefined {
  const callee = unwrap(borrowed ?? calleeOf(call));
  const name = isAccess(callee) && !ts.isNewExpression(call) ? keyOf(callee) : undefined;
  const builtin = name === undefined ? undefined : METHODS.get(name);
  if (name === undefined || !builtin || !isAccess(callee)) return undefined;
  const { types } = run.flow.project;
  const writtenType = (): ts.Type => types.classAt(callee.expression);
  const isReal = (targetType: ts.Type | undefined): boolean => {
    const written = writtenType();
    const type = isUntyped(written) ? targetType : written;
    // With no type at all, only a name that nothing but an array uses is evidence.
    if (!type || isUntyped(type))
      return /^(?:push|unshift|pop|shift|splice|sort|reverse|fill|copyWithin|test|exec)$/.test(name);
    const declarations = types.declarationsOf(type, name);
    // A readonly array lacks the method, which is why it was cast.
    const isMissing = declarations.length === 0 && (!isUntyped(written) || types.isReadonly(type));
    return (
      isMissing ||
      declarations.some((each) => isPlatform(each) && (!builtin.mutates || DATA_TYPES.test(nameOf(each.parent) ?? "")))
    );
  };
  // A client's `get` or `find` returns no part of the client, so a followed value is checked before it is read from.
  const readsElement =
    !builtin.mutates &&
    (builtin.returns === "element" || builtin.returns === "pairs") &&
    receiver.some(({ origin }) => origin !== "fresh");
  const isDoubtful = readsElement
    ? isFollowed(run, receiver)
    : !builtin.mutates && receiver.some(({ root }) => root.constant);
  if (isDoubtful && !isUntyped(writtenType()) && !isReal(undefined)) return undefined;
  const nodes = argumentsOf(call);
  const rest = spread ? [...args, spread] : args;
  return {
    call,
    builtin,
    subject: receiver,
    subjectNode: borrowed ? nodes[0] : callee.expression,
    rest,
    restNodes: nodes.slice(borrowed ? 1 : 0),
    isReal,
  };
}

function change(run: Run, use: Use, kind: Mutation["kind"]): void {
  const { call, builtin, subject, rest, restNodes } = use;
  const operandsIn = (context = contextOf(run.flow.project)): Operand[] =>
    restNodes.map((node) => new Operand(context, ts.isSpreadElement(node) ? undefined : node));
  const fields = (context: Context): Fields => {
    const operands = operandsIn(context);
    if (builtin.key !== undefined)
      return operands[0] ? fieldsNamedBy(operands[0], builtin.keeps ? operands[1] : undefined) : UNKNOWN_FIELDS;
    return kind === "merge" && !restNodes.some(ts.isSpreadElement)
      ? mergeFields(operands.map(fieldsOf))
      : UNKNOWN_FIELDS;
  };
  const mutation = { node: call, target: use.subjectNode, kind, fields, isReal: use.isReal };
  mutate(run, subject, mutation);
  const inner = { ...mutation, isInside: true, fields: (): Fields => UNKNOWN_FIELDS };

  if (builtin.merges === "deep" && isFollowed(run, subject))
    for (const source of operandsIn()) mergeDeeply(run, subject, source, inner, 1);
  if (builtin.key !== undefined && kind === "merge" && isFollowed(run, subject)) {
    const path =
      operandsIn()[0]
        ?.string()
        ?.split(/[.[\]]+/)
        .filter(Boolean) ?? [];
    if (path.length > 1)
      mutate(
        run,
        path.slice(0, -1).reduce((value, key) => read(run, value, key), subject),
        inner,
      );
  }
  if (builtin.merges === "shallow") mergeShallowly(run, subject, rest);
  if (builtin.keeps !== undefined)
    write(
      run,
      subject,
      ANY_KEY,
      unionOf(rest.slice(builtin.key === undefined ? builtin.keeps : builtin.keeps - 1), (value) => value),
    );
  if (builtin.shrinks && run.flow.hasRecords) for (const object of subject) run.state.setTrait(object, SHRUNK, true);
  if (kind === "reorder" || builtin.shrinks || builtin.keeps === 0) forgetPositions(run, subject);
}

function mergeShallowly(run: Run, targets: Value, sources: readonly Value[]): void {
  for (const target of targets) {
    for (const source of sources) {
      for (const key of source.flatMap(namedSlots)) noteAssigned(run, [target], key, undefined);
      copyInto(run, target, source, false);
    }
    // A summary finds the inputs that took on copies by their changed slots.
    if (run.isInput(target) && target.copies.length > 0)
      run.state.set(slotOf(target, ANY_KEY), union([UNTOUCHED], [...run.state.get(slotOf(target, ANY_KEY))]));
  }
}

/** After a sort or a shift, any element may be at any index. */
function forgetPositions(run: Run, lists: Value): void {
  for (const list of lists) {
    if (list.origin === "fresh" && list.slots?.has("0"))
      write(
        run,
        [list],
        ANY_KEY,
        read(run, [list], ANY_KEY).filter(({ root }) => root !== list),
      );
  }
}

/** A deep merge writes into each object of the target for which the source has an object too. */
function mergeDeeply(run: Run, target: Value, source: Operand, mutation: Mutation, depth: number): void {
  if (depth > MAX_MERGE_DEPTH || target.length === 0) return;
  const entries = (source.written ?? source.exists) ? entriesOf(source) : [{ name: undefined, value: source }];
  for (const { name, value } of entries) {
    const type = name === undefined ? undefined : value.type();
    if (type && !mayBeObject(type)) continue;
    const inside = read(run, target, name ?? ANY_KEY);
    mutate(run, inside, mutation);
    mergeDeeply(
      run,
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

function runCallback(run: Run, { call, builtin, subject, subjectNode, rest, restNodes }: Use): Outcome {
  const wantsElements =
    builtin.calls !== undefined || !["subject", "primitive", "deepCopy", "shallowCopy"].includes(builtin.returns ?? "");
  const elements = wantsElements && builtin.calls !== "then" ? read(run, subject, ANY_KEY) : NOTHING;
  const [callback, initial] = rest;
  if (!builtin.calls || !callback) return { elements };
  if (callback.length === 0 || callback.every(({ root }) => root.origin === "unknown")) {
    const isDeepCopy =
      FUNCTIONS.get(restNodes[0] ? (run.flow.project.resolver.definition(restNodes[0]).external ?? "") : "")
        ?.returns === "deepCopy";
    return { elements, results: isDeepCopy ? [run.create("fresh", call)] : run.unknown(call) };
  }
  if (builtin.calls === "then")
    return { elements, results: run.maybe(() => invoke(run, callback, [subject], call).value) };
  let results = builtin.calls === "reduce" ? (initial ?? elements) : NOTHING;
  let passed: readonly Fact[] = [];
  repeat(run, builtin.calls === "compare" || keyedSubject(subjectNode) !== undefined, () => {
    const args =
      builtin.calls === "reduce"
        ? [results, elements]
        : builtin.calls === "compare"
          ? [elements, elements]
          : [elements, NOTHING, subject];
    const { value, whenTrue } = invoke(run, callback, args, call);
    results = union(results, value);
    passed = whenTrue;
  });
  return { elements: builtin.selects ? selected(run, elements, passed) : elements, results };
}

function resultOf(run: Run, { call, builtin, subject, rest }: Use, { elements, results }: Outcome): Value {
  const list = (items: Value): Value => [listOf(run, call, [], items)];
  // An argument may be a list or a single item, and only a list that was made here is known to be one.
  const flatten = (value: Value): Value =>
    union(
      read(run, value, ANY_KEY),
      value.filter((object) => object.origin === "fresh" && !object.slots?.has(ANY_KEY) && !object.slots?.has("0")),
    );
  switch (builtin.returns) {
    case "subject":
      return subject;
    case "element":
      return elements;
    case "elements":
      return list(elements);
    case "joined":
      return list(union(elements, unionOf(rest, flatten)));
    case "pairs":
      return list([pairOf(run, call, elements)]);
    case "fromPairs":
      return list(
        union(
          read(
            run,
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
      const copy = run.create("fresh", call);
      copyInto(run, copy, subject, true);
      return [copy];
    }
    case "deepCopy":
      return [Object.assign(run.create("fresh", call), { clonedFrom: subject })];
    default:
      return NOTHING;
  }
}
