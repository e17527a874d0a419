import type { Catalog } from "../../entities/catalog";
import { isGuarded } from "./guard";
import { mysql } from "./mysql";
import { planTables } from "./plan";
import { postgres } from "./postgres";
import { sqlite } from "./sqlite";

export interface SqlOptions {
  dialect: "postgres" | "mysql" | "sqlite";
  role?: string;
  drop: boolean;
}

const DIALECTS = { postgres, mysql, sqlite };

const WAYS_THROUGH = {
  postgres: "SET LOCAL write_once.allow = 'on';",
  mysql: "SET @write_once_allow = 1; and afterwards SET @write_once_allow = NULL;",
  sqlite: "INSERT INTO write_once_allow DEFAULT VALUES; and afterwards DELETE FROM write_once_allow;",
};

/** The script that makes a database enforce the markers, or stop enforcing them. Takes a catalog for each program. */
export function guardScript(
  catalogs: readonly Catalog[],
  { dialect, role, drop }: SqlOptions,
): { script: string; warnings: string[]; tableCount: number } {
  const warnings = new Set<string>();
  const warn = (warning: string): void => void warnings.add(warning);
  const tables = planTables(catalogs, warn);
  // What cannot be enforced is of no concern to a script that enforces nothing.
  if (drop) warnings.clear();
  const lines = drop
    ? ["-- Removes the guards made by write-once sql.", ...DIALECTS[dialect].drop(tables, role, warn)]
    : [
        "-- Made by write-once sql from the @immutable markers. Apply it again when they or the tables change.",
        `-- A migration gets through with: ${WAYS_THROUGH[dialect]}`,
        ...DIALECTS[dialect].apply(tables, role, warn),
      ];
  return { script: `${lines.join("\n")}\n`, warnings: [...warnings], tableCount: tables.filter(isGuarded).length };
}
