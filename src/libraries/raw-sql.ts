import type { Catalog } from "../entities/catalog";
import { rootsAmong, UNKNOWN_TABLE } from "../entities/entity";
import { TOO_MANY } from "../evaluate/text";
import { exactly } from "../policy/constraint";
import { ALL_FIELDS, type Fields } from "../policy/fields";
import { HOLE } from "../sql/nodes";
import { readSql } from "../sql/reader";
import type { SqlWrite } from "../sql/writes";
import type { Limit } from "../support/limits";
import type { Sql, Write } from "./adapter";
import { deletes, inserts, updates } from "./writes";

export interface Statements {
  readonly writes: readonly Write[];
  /** The words that turn a database's guard off. */
  readonly guardOff: string | undefined;
  /** Some text starts with a hole, so even its verb is unknown. */
  readonly isIncomplete: boolean;
  /** The limit past which some of the text was not read. */
  readonly limit: Limit | undefined;
}

function fieldsOf({ columns = [], moreColumns, assigned }: SqlWrite): Fields {
  return {
    names: columns,
    rest: moreColumns ? "unknown" : "none",
    assigned: (column) => (assigned?.has(column) ? exactly(assigned.get(column) ?? null) : undefined),
  };
}

function writesOf(catalog: Catalog, write: SqlWrite): Write[] {
  const entities = write.table === null ? [UNKNOWN_TABLE] : rootsAmong(catalog.ofTable(write.table));
  const { where } = write;
  switch (write.operation) {
    case "insert":
      return inserts(entities);
    case "update":
      return updates(entities, fieldsOf(write), { where });
    case "replace":
      return [...updates(entities, ALL_FIELDS), ...inserts(entities)];
    case "delete":
    case "truncate":
      return deletes(entities, { where, emptiesReferrers: write.cascade });
  }
}

export function readStatements(catalog: Catalog, { texts, dialect, parameter }: Sql): Statements {
  const readings = texts.map((text) => readSql(text, { dialect, parameter }));
  return {
    writes: readings.flatMap(({ writes }) => writes).flatMap((write) => writesOf(catalog, write)),
    guardOff: readings.find(({ guardOff }) => guardOff)?.guardOff,
    limit: texts.some((text) => text.includes(TOO_MANY)) ? "textVariants" : readings.find(({ limit }) => limit)?.limit,
    isIncomplete: texts.some((text) =>
      text.replace(/^\s*(?:\/\*[^]*?\*\/\s*|--.*\n\s*|begin\s*;\s*)*/i, "").startsWith(HOLE),
    ),
  };
}
