import type { Adapter } from "./adapter";
import { betterSqlite, mysql, pg, pglite, postgresJs } from "./drivers";
import { typeorm } from "./typeorm";

export const ADAPTERS: readonly Adapter[] = [typeorm, pg, postgresJs, mysql, betterSqlite, pglite];
