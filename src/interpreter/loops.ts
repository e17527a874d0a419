import ts from "typescript";
import { LIMITS, WIDENINGS } from "../support/limits";
import { calledName, isFunction, receiverOf, unwrap } from "../syntax/nodes";
import { bindingRoot } from "../syntax/scope";
import { listOf } from "./calls";
import type { Execution } from "./execution";
import { type AbstractObject, NOTHING, type Value } from "./heap";
import { readElements } from "./properties";
import type { Cell, State } from "./state";

/** The variables' values that come from outside the function, as text that is the same for the same values. */
function sharedIn(exec: Execution): string[] {
  return [...exec.variables].flatMap(([declaration, cell]) =>
    exec.state
      .get(cell)
      .flatMap(({ root: { origin, node } }) =>
        origin === "fresh" || origin === "unknown" ? [] : `${declaration.pos} ${origin} ${node.pos}`,
      ),
  );
}

/** What a pass leaves for the next. An element is another object each time, so what was done to it stays behind. */
function carriedOver(entry: State, end: State, isOverKeys: boolean): State {
  const staysBehind = ({ trait, object }: Cell<unknown>): boolean =>
    trait ? (object?.ancestry().some(({ isElement }) => isElement) ?? false) : isOverKeys;
  return end.resetTo(entry, staysBehind);
}

/** Steps through a loop's body, and again for as long as a pass leaves something new for the next. It may never run. */
export function repeat(exec: Execution, loop: ts.Node, isOverKeys: boolean, pass: () => void): void {
  const entry = exec.state.fork();
  const { repeats } = exec;
  let exit = entry;
  let seen: Set<string> | undefined;
  for (let passes = 1; ; passes++) {
    pass();
    exit = exit.join(exec.state);
    if (exec.state.isDead || exec.state.sameAs(entry) || repeats >= WIDENINGS.nestedLoops.most) break;
    exec.state = carriedOver(entry, exec.state, isOverKeys);
    const shared = sharedIn(exec);
    if (seen ? shared.every((each) => seen?.has(each)) : exec.state.equals(entry)) break;
    if (passes === LIMITS.loopPasses.most) exec.giveUp(loop, { limit: "loopPasses" });
    if (passes === LIMITS.loopPasses.most || exec.isOutOfSteps(loop)) break;
    seen = new Set([...(seen ?? []), ...shared]);
    exec.repeats = repeats + 1;
  }
  [exec.state, exec.repeats] = [exit, repeats];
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

export function pairOf(exec: Execution, node: ts.Node, value: Value): AbstractObject {
  return listOf(exec, node, [NOTHING, value]);
}

/** Whether the code may take an element for a `[key, value]` pair. */
function wantsPairs({ parent }: ts.Expression): boolean {
  if (!ts.isForOfStatement(parent) || !ts.isVariableDeclarationList(parent.initializer)) return false;
  return parent.initializer.declarations.some(({ name }) => ts.isArrayBindingPattern(name));
}

/** What iterating over a value yields. A Map yields pairs, and only its type tells that it is one. */
export function elementsOf(exec: Execution, value: Value, expression: ts.Expression): Value {
  const elements = readElements(exec, value);
  const { types } = exec.project;
  const mayBeMap =
    value.some(({ root }) => root.origin === "variable" || root.origin === "view") || wantsPairs(expression);
  const isMap =
    mayBeMap &&
    !value.every(({ origin, node }) => origin === "fresh" && !ts.isNewExpression(node)) &&
    types.alternatives(types.at(expression)).some((type) => /^(?:Readonly)?Map$/.test(type.getSymbol()?.name ?? ""));
  return isMap ? [pairOf(exec, expression, elements)] : elements;
}
