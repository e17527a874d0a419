// One DO block, so that the script is a single statement to any client and is applied wholly or not at all.
import { judgedRow, spellingsOf, stateText, type Syntax } from "./conditions";
import {
  type Dialect,
  type Guard,
  guardsOn,
  isGuarded,
  isUnconditional,
  OPERATIONS,
  type Table,
  type TableName,
  updatable,
  type Warn,
} from "./guard";
import * as routines from "./postgres-routines";
import { displayName, indented, quoted, refusal, triggerName } from "./text";

/** Means the same whatever `standard_conforming_strings` says. */
function literal(text: string | undefined): string {
  if (text === undefined) return "NULL";
  return text.includes("\\") ? `E${quoted(text.replaceAll("\\", "\\\\"), "'")}` : quoted(text, "'");
}

function findTable({ schema, name }: TableName): string {
  return `pg_temp.write_once_table(${literal(schema)}, ${literal(name)})`;
}

function findColumns(names: readonly string[]): string {
  return names.length === 0 ? "'{}'" : `pg_temp.write_once_columns(t, ${names.map(literal).join(", ")})`;
}

/** A guard's test, as a call of `format` that fills in the real names. The project's own words are all arguments. */
function testOf(table: Table, guard: Guard, isTruncate: boolean): string[] {
  const values: string[] = [];
  const slot = (value: string, kind: "s" | "I" | "L"): string => {
    if (!values.includes(value)) values.push(value);
    return `%${values.indexOf(value) + 1}$${kind}`;
  };
  const found = (each: TableName): string => (each === table ? "t" : findTable(each));
  const syntax: Syntax = {
    table: (each) => slot(found(each), "s"),
    column: (each, name, value) => {
      const label = typeof value === "string" ? `, ${literal(value)}` : "";
      return slot(`pg_temp.write_once_column(${found(each)}, ${literal(name)}${label})`, "I");
    },
    referenced: (holder, foreignKey, target, guess) => {
      const key = `pg_temp.write_once_column(${found(holder)}, ${literal(foreignKey)})`;
      return slot(`pg_temp.write_once_referenced(${found(holder)}, ${key}, ${found(target)}, ${literal(guess)})`, "I");
    },
    isFalsy: (operand) => `coalesce(to_jsonb(${operand}), 'null') IN ('null', 'false', '0', '""')`,
    equals: (operand, value) => {
      const spellings = spellingsOf(value).map((each) => slot(literal(JSON.stringify(each)), "L"));
      return `coalesce(to_jsonb(${operand}), 'null') IN (${spellings.join(", ")})`;
    },
  };
  const { changes } = guard;
  const parts = stateText(syntax, table, isTruncate ? "r0" : judgedRow(guard), guard);
  if (changes)
    parts.push(
      `(${slot(`pg_temp.write_once_changes(t, ${String(changes.allBut)}, ${findColumns(changes.names)})`, "s")})`,
    );
  if (parts.length === 0) return [];
  const all = parts.join(" AND ");
  const text = isTruncate ? `EXISTS (SELECT 1 FROM ${syntax.table(table)} r0 WHERE ${all})` : all;
  const list = values.map((value, index) => `  ${value}${index === values.length - 1 ? ")" : ","}`);
  return [`format($$${text}$$,`, ...list];
}

function guardLines(table: Table, guard: Guard, event: string, index: number, role: string | undefined): string[] {
  const name = literal(triggerName(table, index === 0 ? event : `${event}_${index + 1}`));
  const head = `t, ${name}, '${event.toUpperCase()}'`;
  const [message, test] = [literal(refusal(event, table, guard)), testOf(table, guard, event === "truncate")];
  const rest = test.length === 0 ? [message] : [`${message},`, ...test];
  const isRevoked = role !== undefined && guard.state.length === 0;
  return [
    `CALL pg_temp.write_once_guard(${head},`,
    ...indented(rest.with(-1, `${rest.at(-1) ?? ""});`)),
    ...(isRevoked ? [`CALL pg_temp.write_once_revoke(${head}, app_role);`] : []),
  ];
}

function tableLines(table: Table, role: string | undefined): string[] {
  const events = [...OPERATIONS.map((each) => [each, each] as const), ["truncate", "delete"] as const];
  const { free, fixed } = updatable(table);
  const isGranted = role !== undefined && (free ? free.length > 0 : fixed.length > 0);
  return [
    "",
    `t := ${findTable(table)};`,
    ...events.flatMap(([event, operation]) =>
      guardsOn(table, operation).flatMap((guard, index) => guardLines(table, guard, event, index, role)),
    ),
    ...(isGranted
      ? [`CALL pg_temp.write_once_grant(t, app_role, ${free ? findColumns(free) : "NULL"}, ${findColumns(fixed)});`]
      : []),
  ];
}

function enforceable(table: Table, warn: Warn): Table {
  if (!table.isView || table.guards.every(isUnconditional)) return table;
  warn(`${displayName(table)} is a view, and Postgres cannot guard only some of a view's rows or columns.`);
  return { ...table, guards: table.guards.filter(isUnconditional) };
}

function block(role: string | undefined, statements: readonly string[]): string[] {
  const removal = [...(role === undefined ? [] : [routines.RESTORE_PRIVILEGES]), routines.DROP_GUARDS];
  const body = [
    `DECLARE t text; item text;${role === undefined ? "" : ` app_role text := ${literal(role)};`}`,
    "BEGIN",
    ...indented([...linesOf(removal), ...statements]),
    "END",
  ];
  let tag = "$write_once";
  while (body.some((line) => line.includes(`${tag}$`))) tag += "_";
  return [`DO ${tag}$`, ...body, `${tag}$;`];
}

function linesOf(texts: readonly string[]): string[] {
  return texts.flatMap((text) => text.split("\n"));
}

export const postgres: Dialect = {
  apply: (tables, role, warn) =>
    block(role, [
      "",
      ...linesOf([routines.DEFINE_ROUTINES, ...(role === undefined ? [] : [routines.DEFINE_ROLE_ROUTINES])]),
      ...tables
        .map((table) => enforceable(table, warn))
        .filter(isGuarded)
        .flatMap((table) => tableLines(table, role)),
      "",
      ...linesOf([routines.DROP_ROUTINES, ...(role === undefined ? [] : [routines.DROP_ROLE_ROUTINES])]),
    ]),
  drop: (_, role) => block(role, []),
};
