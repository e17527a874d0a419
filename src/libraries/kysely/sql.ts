import ts from "typescript";
import { exceeds } from "../../evaluate/context";
import type { Operand } from "../../evaluate/operand";
import { itemsOf } from "../../evaluate/structure";
import { type FragmentReader, joinTexts, type Texts, textsOf } from "../../evaluate/text";
import { HOLE } from "../../sql/nodes";
import { isCall } from "../../syntax/nodes";
import { boundValue, fragmentsOf, fragmentTexts, identifierTexts, taggedTexts } from "../sql-text";
import { anyTable, insertTexts } from "../table-builders";
import { KYSELY, tableMaps, tableNames } from "./tables";

const builtSql: FragmentReader = fragmentsOf(KYSELY, (call) => {
  if (ts.isTaggedTemplateExpression(call.node)) return taggedTexts(call, sqlFragment);
  if (exceeds(call.context, "nesting", call.context.depth)) return [HOLE];
  const isOpen = anyTable(tableMaps(call.context.project));
  const identifier = (name: Operand): Texts => (name.find(isOpen).length > 0 ? [HOLE] : identifierTexts(name));
  const value = (item: Operand): Texts => fragmentTexts(item, sqlFragment) ?? boundValue(item);
  switch (call.name) {
    case "raw":
      return textsOf(call.arg(0), isOpen);
    case "table":
    case "ref":
    case "id":
      return joinTexts(call.args.map(identifier), ["."]);
    case "lit":
    case "val":
      return boundValue(call.arg(0));
    case "join":
      return joinTexts(itemsOf(call.arg(0)).map(value), call.arg(1).exists ? value(call.arg(1)) : [", "]);
    default: {
      if (call.owner() === "RawBuilder") return fragmentTexts(call.receiver, sqlFragment);
      const insert = call.name === "compile" ? undefined : call.chain().findLast(({ name }) => name === "insertInto");
      return insert && insertTexts(tableNames(insert.arg(0)));
    }
  }
});

/** SQL that comes from a caller is spliced in too, so it is a hole and not a value. */
function isUnreadSql(operand: Operand): boolean {
  const { node } = operand;
  const type = (node && isCall(node)) || operand.sources().length > 0 ? undefined : operand.type();
  return type !== undefined && operand.types.member(type, "isRawBuilder") !== undefined;
}

export const sqlFragment: FragmentReader = (operand) =>
  builtSql(operand) ?? (isUnreadSql(operand) ? [HOLE] : undefined);
