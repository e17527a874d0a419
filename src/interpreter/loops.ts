import ts from "typescript";
import { bindingRoot } from "../syntax/scope";
import { calledName, isFunction, receiverOf, unwrap } from "../syntax/nodes";
import { listOf } from "./calls";
import { ANY_KEY, type HeapObject, NOTHING, type Value } from "./heap";
import { read } from "./properties";
import { isFollowed } from "./reach";
import type { Run } from "./run";

/** Past these, a loop gets one pass only, so that nesting cannot multiply the work. */
const MAX_REPEATS = 2;
const MAX_STEPS = 200_000;

/** Steps through a loop's body, and once more if the first pass left a value for the next. It may also never run. */
export function repeat(run: Run, isOnce: boolean, pass: () => void): void {
  const entry = run.state.fork();
  pass();
  const carried = entry.joinValues(run.state);
  if (!isOnce && !carried.sameAs(entry) && run.repeats < MAX_REPEATS && run.steps < MAX_STEPS) {
    const first = run.state;
    // Traits stay behind: the record saved on one pass is seldom the one filled in on the next.
    run.state = carried;
    run.repeats++;
    pass();
    run.repeats--;
    run.state = first.join(run.state);
  }
  run.state = entry.join(run.state);
}

const KEY_LISTS = new Set(["keys", "entries", "getOwnPropertyNames", "ownKeys"]);

/** The `x` of `Object.keys(x)`. */
export function keyedSubject(list: ts.Expression | undefined): ts.Expression | undefined {
  const call = list && unwrap(list);
  return call && ts.isCallExpression(call) && KEY_LISTS.has(calledName(call) ?? "") ? call.arguments[0] : undefined;
}

/** Each pass of such a loop has another key, so none sees what an earlier one wrote. */
export function isOverKeys(loop: ts.ForInOrOfStatement): boolean {
  return ts.isForInStatement(loop) || keyedSubject(loop.expression) !== undefined;
}

/** The object whose keys this variable goes through, in a loop or a callback. */
export function keysTakenFrom(variable: ts.Node): ts.Expression | undefined {
  const root = bindingRoot(variable);
  if (ts.isParameter(root)) {
    return isFunction(root.parent) && ts.isCallExpression(root.parent.parent)
      ? keyedSubject(receiverOf(root.parent.parent))
      : undefined;
  }
  const loop = root.parent.parent;
  if (ts.isForInStatement(loop)) return loop.expression;
  return ts.isForOfStatement(loop) ? keyedSubject(loop.expression) : undefined;
}

export function pairOf(run: Run, node: ts.Node, value: Value): HeapObject {
  return listOf(run, node, [NOTHING, value]);
}

/** What iterating over a value yields. A Map yields pairs, and only its type tells that it is one. */
export function elementsOf(run: Run, value: Value, expression: ts.Expression): Value {
  const elements = read(run, value, ANY_KEY);
  const { types } = run.flow.project;
  const { parent } = expression;
  const wantsPairs =
    ts.isForOfStatement(parent) &&
    ts.isVariableDeclarationList(parent.initializer) &&
    parent.initializer.declarations.some(({ name }) => ts.isArrayBindingPattern(name));
  const mayBeMap =
    value.some(({ root }) => root.constant) ||
    (wantsPairs && isFollowed(run, value) && !ts.isCallExpression(expression));
  const isMap =
    mayBeMap &&
    types
      .alternatives(types.classAt(expression))
      .some((type) => /^(?:Readonly)?Map$/.test(type.getSymbol()?.name ?? ""));
  return isMap ? [pairOf(run, expression, elements)] : elements;
}
