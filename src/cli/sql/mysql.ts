import { sqlName } from "../../entities/entity";
import {
  type Dialect,
  guardsOn,
  isGuarded,
  OPERATIONS,
  stateless,
  type Table,
  type TableName,
  updatable,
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
import { displayName, quoted, refusal, triggerName } from "./text";

const LONGEST_MESSAGE = 128;

/** A backslash is an escape or not, depending on `sql_mode`. */
function literal(text: string): string {
  return text.includes("\\") ? `_utf8mb4 x'${Buffer.from(text).toString("hex")}'` : quoted(text, "'");
}

/** MySQL refuses a longer message, and its errors hold nothing beyond the Basic Multilingual Plane. */
function message(text: string): string {
  const plain = text.replaceAll(/[\u{10000}-\u{10ffff}]/gu, "?");
  return literal(plain.length > LONGEST_MESSAGE ? `${plain.slice(0, LONGEST_MESSAGE - 3)}...` : plain);
}

function inSchema({ schema }: TableName, name: string): string {
  return schema === undefined ? name : `${quoted(schema, "`")}.${name}`;
}

const syntax: ExactSyntax = {
  table: (table) => inSchema(table, quoted(table.name, "`")),
  column: (_, name) => quoted(name, "`"),
  // Covers '', 0, 0.00 and an unset BIT, without the cast to a number that strict mode refuses for text.
  isFalsy: (operand) => `TRIM(BOTH '0' FROM COALESCE(CAST(${operand} AS BINARY), '')) IN ('', '.', x'00')`,
  // An ENUM that is compared with a number gives its position.
  equals: (operand, value) => `${operand} <=> ${typeof value === "boolean" ? Number(value) : literal(String(value))}`,
  // A collation may ignore case and trailing spaces.
  differs: (before, after) => `NOT (${before} <=> ${after} AND CAST(${before} AS BINARY) <=> CAST(${after} AS BINARY))`,
};

function triggers(table: Table): string[] {
  return guardedOperations(table).flatMap(({ operation, name, guards }) => [
    `CREATE TRIGGER ${inSchema(table, name)} BEFORE ${operation.toUpperCase()} ON ${syntax.table(table)} FOR EACH ROW BEGIN`,
    ...guards.flatMap((guard) => [
      `  IF ${["NOT (@write_once_allow <=> 1)", ...testsOf(syntax, table, guard)].join("\n    AND ")} THEN`,
      `    SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = ${message(refusal(operation, table, guard))};`,
      "  END IF;",
    ]),
    "END//",
  ]);
}

function account(role: string): string {
  const at = role.lastIndexOf("@");
  return (at > 0 ? [role.slice(0, at), role.slice(at + 1)] : [role]).map((part) => quoted(part, "`")).join("@");
}

function grantWrites(table: Table, role: string): string {
  return `GRANT INSERT, UPDATE, DELETE ON ${syntax.table(table)} TO ${account(role)};`;
}

function privileges(table: Table, role: string, warn: Warn): string[] {
  const { free = table.columns, fixed } = updatable(table);
  const columns = free?.filter((column) => !fixed.some((each) => sqlName(each) === sqlName(column)));
  const isListed = columns !== undefined && (table.unlisted.length === 0 || fixed.length === 0);
  if (!isListed && fixed.length > 0)
    warn(`${role} keeps UPDATE on ${displayName(table)}: no model lists all the columns to grant.`);
  const revoked = OPERATIONS.filter((each) => stateless(table, each).length > 0 && (each !== "update" || isListed));
  const on = `ON ${syntax.table(table)}`;
  const list = revoked.includes("update") ? columns?.map((column) => syntax.column(table, column)).join(", ") : "";
  return [
    grantWrites(table, role),
    ...(revoked.length > 0 ? [`REVOKE ${revoked.join(", ").toUpperCase()} ${on} FROM ${account(role)};`] : []),
    ...(list ? [`GRANT UPDATE (${list}) ${on} TO ${account(role)};`] : []),
  ];
}

function enforceable(table: Table, warn: Warn): Table {
  if (!table.isView) return withListedColumns(table, warn);
  if (isGuarded(table)) warn(`${displayName(table)} is a view, which cannot have triggers in MySQL.`);
  return { ...table, guards: [] };
}

function warnOfGaps(tables: readonly Table[], role: string | undefined, warn: Warn): void {
  const undeletable = tables.filter((table) => guardsOn(table, "delete").length > 0).map(displayName);
  if (undeletable.length > 0)
    warn(`TRUNCATE fires no trigger in MySQL. Withhold the DROP privilege on ${undeletable.join(", ")}.`);
  for (const table of tables) {
    for (const { from, operation } of table.cascades.filter((each) => guardsOn(table, each.operation).length > 0))
      warn(
        `Deleting from ${from} can ${operation} rows of ${displayName(table)}, since a cascade fires no trigger in MySQL. Make that foreign key RESTRICT.`,
      );
  }
  if (role !== undefined) warn(`A privilege that ${role} holds on the whole database cannot be revoked for one table.`);
}

function removal(tables: readonly Table[]): string[] {
  return tables
    .filter(({ isView }) => !isView)
    .flatMap((table) =>
      OPERATIONS.map((each) => `DROP TRIGGER IF EXISTS ${inSchema(table, triggerName(table, each))};`),
    );
}

function leftovers(made: readonly string[]): string[] {
  return [
    "-- Lists the guards on tables that the code no longer names. Drop those by hand.",
    "SELECT trigger_name AS leftover_guard FROM information_schema.triggers",
    `WHERE trigger_schema = DATABASE() AND ${leftoverTest("trigger_name", made)};`,
  ];
}

export const mysql: Dialect = {
  apply(tables, role, warn) {
    const guarded = tables.map((table) => enforceable(table, warn)).filter(isGuarded);
    warnOfGaps(guarded, role, warn);
    return [
      "SET NAMES utf8mb4;",
      "-- Stops on a wrong name, before anything has changed.",
      ...nameChecks(syntax, guarded).map((query) => `${query};`),
      "",
      ...removal(tables),
      "",
      "DELIMITER //",
      ...guarded.flatMap(triggers),
      "DELIMITER ;",
      "",
      ...(role === undefined
        ? []
        : [
            "-- MySQL can revoke only what has been granted.",
            ...tables.filter(isGuarded).flatMap((table) => privileges(table, role, warn)),
            "",
          ]),
      ...leftovers(guarded.flatMap(guardedOperations).map(({ name }) => name)),
    ];
  },
  drop: (tables, role) => [
    "SET NAMES utf8mb4;",
    ...removal(tables),
    ...(role === undefined ? [] : tables.filter(isGuarded).map((table) => grantWrites(table, role))),
    ...leftovers([]),
  ],
};
