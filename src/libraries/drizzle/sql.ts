// The text of a `sql` value.
import ts from "typescript";
import { CallSite } from "../../evaluate/call-site";
import { exceeds } from "../../evaluate/context";
import type { Operand } from "../../evaluate/operand";
import { itemsOf } from "../../evaluate/structure";
import { concatenate, type FragmentReader, joinTexts, type Texts, textsOf } from "../../evaluate/text";
import { type Dialect, HOLE } from "../../sql/nodes";
import { isAccess, isCall, keyOf } from "../../syntax/nodes";
import type { Entities } from "../entities";
import { boundValue, fragmentTexts, taggedTexts } from "../sql-text";
import { DRIZZLE } from "./tables";

const SAME_TEXT = new Set(["append", "mapWith", "inlineParams", "getSQL", "if"]);

/** Anything that Drizzle splices in rather than binds: SQL, a name, a table, a column or a builder. */
export function isSqlValue(operand: Operand): boolean {
  const type = operand.type();
  return type !== undefined && ["getSQL", "$inferSelect"].some((name) => operand.types.member(type, name));
}

export class SqlReader {
  constructor(
    private readonly lookup: Entities,
    private readonly dialect?: Dialect,
  ) {}

  /** Nothing for a plain value. */
  texts(operand: Operand): Texts | undefined {
    return fragmentTexts(operand, this.fragment);
  }

  private readonly fragment: FragmentReader = (operand) => {
    const { node, context } = operand;
    const call = node && isCall(node) ? new CallSite(context, node) : undefined;
    if (call && !ts.isNewExpression(call.node) && call.name !== "alias" && call.isFrom(DRIZZLE))
      return this.built(call);
    if (!isSqlValue(operand)) return undefined;
    return this.columnTexts(operand) ?? this.tableTexts(operand) ?? (operand.sources().length > 0 ? undefined : [HOLE]);
  };

  private quoted(name: string): string {
    const quote = this.dialect === "mysql" ? "`" : '"';
    return name.includes(HOLE) ? HOLE : `${quote}${name.replaceAll(quote, "")}${quote}`;
  }

  private tableTexts(table: Operand): Texts | undefined {
    const names = this.lookup.ofModel(table).flatMap((entity) => entity.table ?? []);
    return names.length > 0 ? names.map((name) => this.quoted(name)) : undefined;
  }

  private columnTexts(column: Operand): Texts | undefined {
    const { node } = column;
    if (!node || !isAccess(node)) return undefined;
    const texts = this.lookup.ofModel(column.at(node.expression)).flatMap((entity) => {
      const field = entity.field(keyOf(node) ?? "");
      return field ? `${this.quoted(entity.table ?? "")}.${this.quoted(field.column)}` : [];
    });
    return texts.length > 0 ? texts : undefined;
  }

  private part(operand: Operand): Texts {
    return (
      (exceeds(operand.context, "nesting", operand.context.depth) ? undefined : this.texts(operand)) ??
      boundValue(operand)
    );
  }

  private built(call: CallSite): Texts {
    if (SAME_TEXT.has(call.name)) return this.texts(call.receiver) ?? [HOLE];
    const chain = call.chain();
    const appended = chain.slice(chain.indexOf(call) + 1).filter(({ name }) => name === "append");
    return concatenate([this.ownTexts(call), ...appended.map((link) => this.part(link.arg(0)))]);
  }

  private ownTexts(call: CallSite): Texts {
    if (ts.isTaggedTemplateExpression(call.node)) return taggedTexts(call, this.fragment);
    switch (call.name) {
      case "raw":
        return textsOf(call.arg(0), this.fragment);
      case "identifier":
      case "name":
        return textsOf(call.arg(0), this.fragment).map((name) => this.quoted(name));
      case "getTableName": {
        const names = this.lookup.ofModel(call.arg(0)).flatMap(({ table }) => table ?? []);
        return names.length > 0 ? names : [HOLE];
      }
      case "empty":
        return [""];
      case "param":
        return boundValue(call.arg(0));
      case "join":
      case "fromList":
        return joinTexts(
          itemsOf(call.arg(0)).map((item) => this.part(item)),
          call.arg(1).exists ? this.part(call.arg(1)) : [""],
        );
      default:
        return [HOLE];
    }
  }
}
