import { WIDENINGS } from "../support/limits";
import { nameOf, type Node, type Nodes, splitAt, symbolOf, wordOf, wordSet } from "./nodes";

export interface TableName {
  /** Null where a hole or placeholder hides it. */
  readonly table: string | null;
  readonly schema?: string;
}

export interface TableReference extends TableName {
  readonly alias?: string;
  /** A subquery in a table's place: it can be read, not written. */
  readonly isDerived?: boolean;
}

/** MySQL joins 61 tables at most. The cap keeps look-ups linear whatever the text. */
const NEVER_A_TABLE = wordSet("select from where set values as on and is in not when");
const NEVER_AN_ALIAS = wordSet(`
  on using with inner outer left right full cross natural use force ignore indexed not select values value default set
`);

/** The parts of the dotted name at `start`, null for each that is unknown, and the index after it. */
export function dottedNameAt(nodes: Nodes, start: number): { parts: (string | null)[]; next: number } | undefined {
  const first = partOf(nodes[start]);
  if (first === undefined) return undefined;
  const parts = [first];
  let next = start + 1;
  while (symbolOf(nodes[next]) === ".") {
    // No part follows in `db..orders` and `orders.*`.
    const part = partOf(nodes[next + 1]);
    if (part !== undefined) parts.push(part);
    else if (symbolOf(nodes[next + 1]) === ".") parts.push(null);
    next += part === undefined ? 1 : 2;
  }
  return { parts, next };
}

/** The table that `nodes` begin with. */
export function tableIn(nodes: Nodes): TableReference | undefined {
  const start = /^(?:only|lateral)$/.test(wordOf(nodes[0])) && nodes.length > 1 ? 1 : 0;
  if (nodes[start]?.kind === "group") return { table: null, isDerived: true, alias: aliasAt(nodes, start + 1) };
  const name = NEVER_A_TABLE.has(wordOf(nodes[start])) ? undefined : dottedNameAt(nodes, start);
  if (!name) return undefined;
  const { parts, next } = name;
  return { table: parts.at(-1) ?? null, schema: parts.at(-2) ?? undefined, alias: aliasAt(nodes, next) };
}

/** The tables of a list with commas and joins. */
export function tablesIn(nodes: Nodes | undefined): TableReference[] {
  const isSeparator = (node: Node): boolean => symbolOf(node) === "," || /^(?:straight_)?join$/.test(wordOf(node));
  return splitAt(nodes ?? [], isSeparator)
    .slice(0, WIDENINGS.joins.most)
    .flatMap((item) => tableIn(item) ?? []);
}

/** The table that a column's qualifier means. An alias wins over another table's name. */
export function tableCalled(qualifier: string | null, tables: readonly TableReference[]): TableReference | undefined {
  if (qualifier === null) return tables.find(({ table, alias }) => table === null && alias === undefined);
  const matches = (name: string | null | undefined): boolean => name?.toLowerCase() === qualifier.toLowerCase();
  return tables.find(({ table, alias }) => matches(alias ?? table)) ?? tables.find(({ table }) => matches(table));
}

export function tableNameOf({ table, schema }: TableName): TableName {
  return schema === undefined ? { table } : { table, schema };
}

function partOf(node: Node | undefined): string | null | undefined {
  if (node?.kind === "hole" || node?.kind === "parameter") return null;
  // SQLite, and MySQL with ANSI_QUOTES, take a string where a name must stand.
  if (node?.kind === "string") return node.value === undefined ? null : node.text;
  return nameOf(node);
}

function aliasAt(nodes: Nodes, start: number): string | undefined {
  let at = start;
  if (symbolOf(nodes[at]) === "*") at++;
  if (/^(?:with|partition)$/.test(wordOf(nodes[at])) && nodes[at + 1]?.kind === "group") at += 2;
  if (nodes[at]?.kind === "group") at++;
  if (wordOf(nodes[at]) === "as") return nameOf(nodes[at + 1]);
  return NEVER_AN_ALIAS.has(wordOf(nodes[at])) ? undefined : nameOf(nodes[at]);
}
