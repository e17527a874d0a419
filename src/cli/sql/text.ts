import { createHash } from "node:crypto";
import type { Guard, TableName } from "./guard";

/** Leaves room for a prefix and a suffix within the 63 bytes of a Postgres name. */
const LONGEST_STEM = 32;

/** A name that needs no quotes, is the same in every run and belongs to one table only. */
export function triggerName({ schema, name }: TableName, suffix: string): string {
  const stem = name
    .toLowerCase()
    .replaceAll(/[^a-z\d_]/g, "_")
    .slice(0, LONGEST_STEM);
  if (stem === name && schema === undefined) return `write_once_${stem}_${suffix}`;
  const hash = createHash("sha256")
    .update(JSON.stringify([schema, name]))
    .digest("hex");
  return `write_once_${stem.slice(0, LONGEST_STEM - 7)}_${hash.slice(0, 6)}_${suffix}`;
}

export function oneLine(text: string): string {
  return text.replaceAll(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, " ");
}

export function displayName({ schema, name }: TableName): string {
  return oneLine(schema === undefined ? name : `${schema}.${name}`);
}

export function refusal(verb: string, table: TableName, { because }: Guard): string {
  const preposition = verb === "insert" ? " into" : verb === "delete" ? " from" : "";
  return oneLine(`Cannot ${verb}${preposition} ${displayName(table)}: ${because}`);
}

/** Standard SQL quoting: the mark is doubled inside. */
export function quoted(text: string, mark: string): string {
  return mark + text.replaceAll(mark, mark + mark) + mark;
}

export function indented(lines: readonly string[]): string[] {
  return lines.flatMap((line) => (line === "" ? line : `  ${line}`));
}

export function unique<T>(items: readonly T[]): T[] {
  return [...new Map(items.map((item) => [JSON.stringify(item), item])).values()];
}
