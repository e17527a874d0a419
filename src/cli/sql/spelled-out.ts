// Shared by MySQL and SQLite, which cannot build a trigger from their catalogs and need every name spelt out.
import { sqlName } from "../../entities/entity";
import { addTo } from "../../support/memo";
import { judgedRow, stateText, type Syntax } from "./conditions";
import { type Guard, guardsOn, isGuarded, OPERATIONS, type Table, type Warn } from "./guard";
import { displayName, triggerName, unique } from "./text";

export interface ExactSyntax extends Syntax {
  differs(before: string, after: string): string;
}

/** Turns each "all columns but these" into a list, and drops the guards for which there is none. */
export function withListedColumns(table: Table, warn: Warn): Table {
  const guards = table.guards.flatMap((guard): Guard[] => {
    if (!guard.changes?.allBut) return [guard];
    if (!table.columns) {
      warn(`Updates of ${displayName(table)} are not guarded: "except" needs a model that lists the other columns.`);
      return [];
    }
    for (const name of table.unlisted)
      warn(`The columns of the embedded field ${name} in ${displayName(table)} are unknown, so they are not guarded.`);
    const free = guard.changes.names.map(sqlName);
    const names = table.columns.filter((column) => !free.includes(sqlName(column)));
    return names.length > 0 ? [{ ...guard, changes: { allBut: false, names } }] : [];
  });
  return { ...table, guards };
}

/** All of these must hold for the write to be refused. */
export function testsOf(syntax: ExactSyntax, table: Table, guard: Guard): string[] {
  const changed = guard.changes?.names
    .map((name) => syntax.column(table, name))
    .map((column) => syntax.differs(`OLD.${column}`, `NEW.${column}`));
  return [
    ...stateText(syntax, table, judgedRow(guard), guard),
    ...(changed ? [`(${changed.join("\n      OR ")})`] : []),
  ];
}

/** A query for each table that the guards read. It fails on a wrong name, which a trigger may only do once it fires. */
export function nameChecks(
  syntax: ExactSyntax,
  tables: readonly Table[],
  alsoRead?: (table: Table) => readonly string[],
): string[] {
  const used = new Map<string, string[]>();
  const recording: ExactSyntax = {
    ...syntax,
    column: (table, name) => {
      addTo(used, syntax.table(table), `${syntax.table(table)}.${syntax.column(table, name)}`);
      return name;
    },
  };
  for (const table of tables.filter(isGuarded)) {
    if (!used.has(syntax.table(table))) used.set(syntax.table(table), []);
    for (const name of alsoRead?.(table) ?? []) recording.column(table, name);
    for (const guard of table.guards) testsOf(recording, table, guard);
  }
  return [...used].map(([table, columns]) => `SELECT ${unique(columns).join(", ") || "1"} FROM ${table} LIMIT 0`);
}

/** A trigger that the script neither drops nor makes belongs to a table that the code no longer names. */
export function leftoverTest(column: string, names: readonly string[]): string {
  const others = names.length > 0 ? ` AND ${column} NOT IN (${names.map((name) => `'${name}'`).join(", ")})` : "";
  return `substr(${column}, 1, 11) = 'write_once_'${others}`;
}

export function guardedOperations(table: Table): { operation: Guard["operation"]; name: string; guards: Guard[] }[] {
  return OPERATIONS.map((operation) => ({
    operation,
    name: triggerName(table, operation),
    guards: guardsOn(table, operation),
  })).filter(({ guards }) => guards.length > 0);
}
