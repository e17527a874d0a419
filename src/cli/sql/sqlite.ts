import { spellingsOf, stateText } from "./conditions";
import {
  type Dialect,
  type Guard,
  guardsOn,
  isGuarded,
  isUnconditional,
  OPERATIONS,
  type Table,
  type Warn,
} from "./guard";
import {
  type ExactSyntax,
  guardedOperations,
  leftoverTest,
  nameChecks,
  testsOf,
  withListedColumns,
} from "./spelled-out";
import { displayName, quoted, refusal, triggerName, unique } from "./text";

const IS_CLOSED = "NOT EXISTS (SELECT 1 FROM write_once_allow)";
const SUFFIXES = [...OPERATIONS, "clash", "replace", "displace"] as const;

const syntax: ExactSyntax = {
  table: ({ name }) => quoted(name, '"'),
  column: (_, name) => quoted(name, '"'),
  isFalsy: (operand) => `coalesce(${operand}, 0) IN (0, '')`,
  equals: (operand, value) => {
    const spellings = spellingsOf(value).map((each) => (typeof each === "string" ? quoted(each, "'") : Number(each)));
    return `coalesce(${operand} IN (${unique(spellings).join(", ")}), 0)`;
  },
  differs: (before, after) => `${before} IS NOT ${after} COLLATE BINARY`,
};

function raise(message: string, tests: readonly string[]): string {
  return `  SELECT RAISE(ABORT, ${quoted(message, "'")})${tests.length > 0 ? `\n    WHERE ${tests.join("\n    AND ")}` : ""};`;
}

interface Trigger {
  readonly name: string;
  readonly lines: readonly string[];
}

function trigger(table: Table, suffix: (typeof SUFFIXES)[number], event: string, body: readonly string[]): Trigger {
  const name = triggerName(table, suffix);
  return {
    name,
    lines: [`CREATE TRIGGER ${name} ${event} ON ${syntax.table(table)}`, `WHEN ${IS_CLOSED} BEGIN`, ...body, "END;"],
  };
}

function keysOf({ keys, columns }: Table): readonly string[] {
  return keys.length > 0 ? keys : [columns?.find((column) => column.toLowerCase() === "id") ?? "rowid"];
}

/** The row that one of `guards` protects and whose key the new row has. */
function displacedRow(table: Table, guards: readonly Guard[]): string {
  const states = unique(guards.map((guard) => stateText(syntax, table, "r0", guard).join(" AND ")));
  const hasKey = keysOf(table).map((key) => `r0.${syntax.column(table, key)} = NEW.${syntax.column(table, key)}`);
  const tests = states.includes("") ? hasKey : [...hasKey, `(${states.join(" OR ")})`];
  return `FROM ${syntax.table(table)} r0 WHERE ${tests.join(" AND ")}`;
}

/**
 * REPLACE fires no delete trigger, and before an insert it looks just like OR IGNORE or an upsert. So the clash is
 * only noted then, and refused if the insert goes on to happen.
 */
function againstReplacingInsert(table: Table): Trigger[] {
  const guards = table.guards.filter(({ operation }) => operation !== "insert");
  if (!guards[0] || guardsOn(table, "insert").some(isUnconditional)) return [];
  const key = syntax.column(table, keysOf(table)[0] ?? "");
  const name = `'${triggerName(table, "clash")}'`;
  return [
    trigger(table, "clash", "BEFORE INSERT", [
      `  DELETE FROM write_once_clash WHERE guard = ${name};`,
      `  INSERT INTO write_once_clash SELECT ${name}, r0.${key} ${displacedRow(table, guards)};`,
    ]),
    trigger(table, "replace", "AFTER INSERT", [
      raise(refusal("replace a row of", table, guards[0]), [
        `EXISTS (SELECT 1 FROM write_once_clash WHERE guard = ${name} AND row_key = NEW.${key})`,
      ]),
    ]),
  ];
}

/** UPDATE OR REPLACE deletes the row whose key it takes. */
function againstReplacingUpdate(table: Table): Trigger[] {
  const guards = guardsOn(table, "delete");
  if (!guards[0] || guardsOn(table, "update").some(isUnconditional)) return [];
  const keys = keysOf(table).map((key) => syntax.column(table, key));
  const moves = `(${keys.map((key) => `OLD.${key} IS NOT NEW.${key}`).join(" OR ")})`;
  const tests = [moves, `EXISTS (SELECT 1 ${displacedRow(table, guards)})`];
  return [trigger(table, "displace", "BEFORE UPDATE", [raise(refusal("replace a row of", table, guards[0]), tests)])];
}

function triggers(table: Table): Trigger[] {
  const own = guardedOperations(table).map(({ operation, guards }) => {
    const body = guards.map((guard) => raise(refusal(operation, table, guard), testsOf(syntax, table, guard)));
    return trigger(table, operation, `BEFORE ${operation.toUpperCase()}`, body);
  });
  return [...own, ...againstReplacingInsert(table), ...againstReplacingUpdate(table)];
}

function warnOfGaps(tables: readonly Table[], warn: Warn): void {
  const exposed = tables.filter((table) => againstReplacingInsert(table).length > 0).map(displayName);
  if (exposed.length === 0) return;
  warn(
    `A REPLACE into ${exposed.join(", ")} is refused by primary key, or by rowid where no model names one. To cover other unique indexes, set PRAGMA recursive_triggers = ON on each connection.`,
  );
}

function script(tables: readonly Table[], statements: readonly string[], made: readonly string[]): string[] {
  return [
    "SAVEPOINT write_once;",
    ...tables.flatMap((table) => SUFFIXES.map((each) => `DROP TRIGGER IF EXISTS ${triggerName(table, each)};`)),
    "",
    ...statements,
    "RELEASE write_once;",
    "",
    "-- Lists the guards on tables that the code no longer names. Drop those by hand.",
    `SELECT name AS leftover_guard FROM sqlite_master WHERE type = 'trigger' AND ${leftoverTest("name", made)};`,
  ];
}

const NO_ROLES = "SQLite has no roles, so --role does nothing.";

/** SQLite refuses every write to a view by itself. */
function withoutViews(tables: readonly Table[]): Table[] {
  return tables.filter(({ isView }) => !isView);
}

export const sqlite: Dialect = {
  apply(all, role, warn) {
    const tables = withoutViews(all);
    const guarded = tables.map((table) => withListedColumns(table, warn)).filter(isGuarded);
    const made = guarded.flatMap(triggers);
    warnOfGaps(guarded, warn);
    if (role !== undefined) warn(NO_ROLES);
    const statements = [
      "CREATE TABLE IF NOT EXISTS write_once_allow (reason TEXT);",
      "CREATE TABLE IF NOT EXISTS write_once_clash (guard TEXT, row_key);",
      ...made.flatMap(({ lines }) => ["", ...lines]),
    ];
    return [
      "-- Stops on a wrong name, before anything has changed.",
      ...nameChecks(syntax, guarded, keysOf).map((query) => `${query};`),
      "",
      ...script(
        tables,
        statements,
        made.map(({ name }) => name),
      ),
    ];
  },
  drop(tables, role, warn) {
    if (role !== undefined) warn(NO_ROLES);
    const statements = ["DROP TABLE IF EXISTS write_once_allow;", "DROP TABLE IF EXISTS write_once_clash;"];
    return script(withoutViews(tables), statements, []);
  },
};
