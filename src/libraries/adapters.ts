import type { Adapter } from "./adapter";
import { anyClient } from "./any-client";
import { betterSqlite, mysql, pg, pglite, postgresJs } from "./drivers";
import { drizzle } from "./drizzle";
import { dynamodb } from "./dynamodb";
import { firestore } from "./firestore";
import { knex } from "./knex";
import { kysely } from "./kysely";
import { mikroOrm } from "./mikro-orm";
import { mongoose } from "./mongoose";
import { objection } from "./objection";
import { prisma } from "./prisma";
import { sequelize } from "./sequelize";
import { supabase } from "./supabase";
import { typeorm } from "./typeorm";

const KNOWN: readonly Adapter[] = [
  typeorm,
  prisma,
  drizzle,
  sequelize,
  mikroOrm,
  knex,
  kysely,
  mongoose,
  objection,
  supabase,
  firestore,
  dynamodb,
  pg,
  postgresJs,
  mysql,
  betterSqlite,
  pglite,
];

export const ADAPTERS: readonly Adapter[] = [...KNOWN, anyClient(KNOWN.flatMap(({ packages }) => packages))];
