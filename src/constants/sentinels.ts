// Buffers of no length, which stand in for "nothing yet".
import ts from "typescript";
import { literalOf } from "../evaluate/literals";
import type { Operand } from "../evaluate/operand";
import type { Project } from "../program/project";
import { calleeOf, isAccess, keyOf, unwrap } from "../syntax/nodes";
import { initialValue, spelledAt } from "./contents";
import type { ConstantFinding } from "./domain";

const BINARY = /^(?:\w+\d+(?:Clamped)?Array|ArrayBuffer|DataView|(?:buffer\.)?Buffer)(?:\.(alloc\w*|from|of))?$/;

/** `new Uint8Array(0)`, or a view of one. It cannot grow, so no write gets into it. */
function hasNoRoom(value: Operand): boolean {
  const [origin, other] = value.origins();
  const node = other ? undefined : origin?.node;
  if (!origin || !node) return false;
  if (isAccess(node)) return keyOf(node) === "buffer" && hasNoRoom(origin.at(node.expression));
  if (!ts.isNewExpression(node) && !ts.isCallExpression(node)) return false;
  const maker = BINARY.exec(origin.context.project.resolver.referent(calleeOf(node)).external ?? "");
  if (!maker) return false;
  const [size, ...more] = (node.arguments ?? []).map(unwrap);
  if (!size || more.length > 0 || maker[1] === "of") return !size;
  return ts.isArrayLiteralExpression(size)
    ? size.elements.length === 0
    : literalOf(size) === 0 || literalOf(size) === "" || hasNoRoom(origin.at(size));
}

export function isEmptyBuffer(project: Project, { constant, path }: ConstantFinding): boolean {
  const values = constant.isLocal ? [] : (spelledAt(initialValue(project, constant.declaration), path) ?? []);
  return values.length > 0 && values.every(hasNoRoom);
}
