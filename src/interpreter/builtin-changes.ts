// What a built-in does to its subject.
import ts from "typescript";
import { contextOf } from "../evaluate/context";
import { Operand } from "../evaluate/operand";
import { entriesOf, itemsOf } from "../evaluate/structure";
import { mayBeObject } from "../program/types";
import { LIMITS } from "../support/limits";
import type { Access, Call } from "../syntax/nodes";
import { noteAssigned } from "./assignments";
import type { Builtin } from "./builtin";
import type { Execution } from "./execution";
import { union, unionOf, UNTOUCHED, type Value } from "./heap";
import { ANY_KEY } from "./keys";
import { mutate, unknownMutation } from "./mutations";
import { copyInto, namedSlots, read, slotOf, write } from "./properties";
import type { Mutation } from "./summary";

/** A built-in call, with the receiver of a method and the first argument of a function both as its subject. */
export interface Use {
  readonly call: Call;
  readonly builtin: Builtin;
  readonly subject: Value;
  readonly subjectNode: ts.Expression | undefined;
  readonly rest: readonly Value[];
  readonly restNodes: readonly ts.Expression[];
  readonly method?: Access;
}

export function applyChanges(exec: Execution, use: Use, kind: Mutation["kind"]): void {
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
export function keysIn(path: Operand): string[] | undefined {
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
