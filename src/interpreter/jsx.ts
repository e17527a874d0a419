import { type JsxTag, propsOf } from "../syntax/jsx";
import { applySummary } from "./apply";
import type { Execution } from "./execution";
import { evaluate } from "./expressions";
import { type AbstractObject, NOTHING } from "./heap";
import { copyInto, initialise } from "./properties";
import { reachable } from "./state";

/** An element counts as a call of its component. What a view protects is that component's own to answer for. */
export function render(exec: Execution, tag: JsxTag): void {
  const props = exec.create("fresh", tag);
  for (const { name, value } of propsOf(tag)) {
    const given = evaluate(exec, value).filter(({ root }) => root.origin !== "view" && root.origin !== "function");
    if (name === undefined) copyInto(exec, props, given, true);
    else initialise(props, name, given);
  }
  const isFromOutside = (object: AbstractObject): boolean =>
    object.root.origin === "variable" || (exec.isFull && !exec.isReporting && exec.isInput(object));
  const fn = reachable(exec.state, [props]).some(isFromOutside) ? exec.project.resolver.component(tag) : undefined;
  if (fn)
    exec.maybe(() => applySummary(exec, fn, { args: [[props]], receiver: NOTHING }, { call: tag, isDirect: false }));
}
