import type ts from "typescript";
import { type Binding, type Context, contextOf, exceeds } from "../evaluate/context";
import { insideCall, Operand } from "../evaluate/operand";
import type { CallTrace } from "../interpreter/summary";
import type { Project } from "../program/project";
import { type Call, calleeOf, contains, enclosingFunction, isCall, receiverOf } from "../syntax/nodes";

/** The context at the end of a trace, in which each function's parameters are its caller's arguments. */
export function contextAlong(project: Project, trace: CallTrace | undefined): Context {
  let context = contextOf(project);
  for (let step = trace; step; step = step.next) {
    if (exceeds(context, "wrappers", context.bindings.length)) break;
    if (!step.isDirect || !isCall(step.call)) continue;
    const inside = insideCall(context, step.call, step.fn);
    context = { ...inside, bindings: [...factoryBindings(context, step.call, step.fn), ...inside.bindings] };
  }
  return context;
}

/** For `audit.remove()`, where `audit = storeFor("audit_log")`: the arguments that the closure has captured. */
function factoryBindings(context: Context, call: Call, fn: ts.Node): readonly Binding[] {
  if (!enclosingFunction(fn)) return [];
  const origins = [calleeOf(call), receiverOf(call)].flatMap((node) => new Operand(context, node).origins());
  const made = origins.find(({ node }) => node && contains(node, fn));
  return made?.context.bindings.filter((binding) => !context.bindings.includes(binding)) ?? [];
}
