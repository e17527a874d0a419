import type { Adapter } from "./adapter";
import { betterSqlite, mysql, pg, pglite, postgresJs } from "./drivers";
import { drizzle } from "./drizzle";
import { knex } from "./knex";
import { kysely } from "./kysely";
import { mikroOrm } from "./mikro-orm";
import { mongoose } from "./mongoose";
import { prisma } from "./prisma";
import { sequelize } from "./sequelize";
import { typeorm } from "./typeorm";

export const ADAPTERS: readonly Adapter[] = [
  typeorm,
  prisma,
  drizzle,
  sequelize,
  mikroOrm,
  knex,
  kysely,
  mongoose,
  pg,
  postgresJs,
  mysql,
  betterSqlite,
  pglite,
];
