// Constants that stand in for "nothing yet", and that the code replaces before it writes.
import ts from "typescript";
import { literalOf } from "../evaluate/literals";
import { constraintOfType, type Operand } from "../evaluate/operand";
import { entriesOf } from "../evaluate/structure";
import { exactly, excludes } from "../policy/constraint";
import type { Project } from "../program/project";
import { calleeOf, isAccess, keyOf, unwrap } from "../syntax/nodes";
import { initialValue, spelledAt } from "./contents";
import type { ConstantFinding } from "./domain";
import { typedTarget } from "./instances";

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

/** `{ tag: "Empty" }`, where the object that is changed has been narrowed to the members of a union with another tag. */
function hasOtherTag({ types }: Project, value: Operand, target: ts.Expression): boolean {
  const isLiteral = value.isSpelledAs(ts.isObjectLiteralExpression);
  const members = isLiteral ? types.alternatives(types.at(target)) : [];
  const rulesOut = (member: ts.Type): boolean =>
    entriesOf(value).some(({ name, value: { node } }) => {
      const tag = node && literalOf(node);
      const expected = name === undefined || tag === undefined ? undefined : types.property(member, name);
      const isTag = expected !== undefined && (expected.flags & ts.TypeFlags.Literal) !== 0;
      return isTag && tag !== undefined && excludes(constraintOfType(types, expected), exactly(tag));
    });
  return members.length > 0 && members.every(rulesOut);
}

export function isUnreachedSentinel(project: Project, finding: ConstantFinding): boolean {
  const { constant, path } = finding;
  const target = typedTarget(finding);
  const values = constant.isLocal ? [] : (spelledAt(initialValue(project, constant.declaration), path) ?? []);
  return (
    values.length > 0 && values.every((value) => hasNoRoom(value) || (target && hasOtherTag(project, value, target)))
  );
}
