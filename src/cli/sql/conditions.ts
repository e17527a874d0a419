import type { Literal } from "../../policy/predicate";
import type { Guard, Join, Lookup, TableName } from "./guard";

/** How a dialect spells the parts of a condition. No test may yield NULL. */
export interface Syntax {
  table(table: TableName): string;
  /** `value` is what the column is about to be compared with. */
  column(table: TableName, name: string, value?: Literal): string;
  /** The column that a foreign key refers to, where the database can tell. */
  referenced?(holder: TableName, foreignKey: string, table: TableName, guess: string): string;
  isFalsy(operand: string): string;
  equals(operand: string, value: Literal): string;
}

/** The row that a guard's state is about. An update that enters the state is allowed, so it is the old one. */
export function judgedRow({ operation }: Guard): string {
  return operation === "insert" ? "NEW" : "OLD";
}

export function stateText(syntax: Syntax, table: TableName, row: string, { state }: Guard): string[] {
  return state.map((lookup) => lookupText(syntax, table, row, lookup, 1));
}

function lookupText(syntax: Syntax, table: TableName, row: string, lookup: Lookup, depth: number): string {
  const [join, ...joins] = lookup.joins;
  if (join) {
    const alias = `r${depth}`;
    const [near, far] = joinedColumns(syntax, table, join);
    const isLast = joins.length === 0 && !lookup.test;
    const beyond = isLast ? "" : ` AND ${lookupText(syntax, join.table, alias, { ...lookup, joins }, depth + 1)}`;
    return `EXISTS (SELECT 1 FROM ${syntax.table(join.table)} ${alias} WHERE ${alias}.${far} = ${row}.${near}${beyond})`;
  }
  if (!lookup.test) return "TRUE";
  const { column, test, value = null } = lookup.test;
  const operand = `${row}.${syntax.column(table, column, value)}`;
  const isAboutValue = test === "equals" || test === "differs";
  const comparison = (): string => (value === null ? `${operand} IS NULL` : syntax.equals(operand, value));
  const text = isAboutValue ? comparison() : syntax.isFalsy(operand);
  return test === "truthy" || test === "differs" ? `NOT (${text})` : text;
}

function joinedColumns(syntax: Syntax, from: TableName, { table, near, far, holder }: Join): [string, string] {
  return holder === "near"
    ? [syntax.column(from, near), syntax.referenced?.(from, near, table, far) ?? syntax.column(table, far)]
    : [syntax.referenced?.(table, far, from, near) ?? syntax.column(from, near), syntax.column(table, far)];
}

/** Databases store booleans as 0 and 1, and the members of a numeric enum as text. */
export function spellingsOf(value: Literal): Literal[] {
  if (typeof value === "boolean") return [value, Number(value)];
  if (typeof value !== "number") return [value];
  return [value, String(value), ...(value === 0 || value === 1 ? [value === 1] : [])];
}
