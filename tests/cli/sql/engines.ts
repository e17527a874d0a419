// The real databases behind one face. PostgreSQL and MariaDB take part only when their servers were started.
import { execFileSync } from "node:child_process";
import { createRequire } from "node:module";
import mysql from "mysql2/promise";
import pg from "pg";
import { analysisOf } from "../../../src/engine/analysis";
import { guardScript } from "../../../src/cli/sql";
import { readSettings } from "../../../src/policy/settings";
import { compile, layOut, typeErrors } from "../../support/project";
import { createPostgresDatabase, SERVERS } from "../../support/servers";

/** Compiles a project once, and gives its catalog under any settings. */
export function project(files) {
  const root = layOut(files);
  const program = compile(
    root,
    Object.keys(files).filter((name) => name.endsWith(".ts")),
  );
  const errors = typeErrors(program, root);
  if (errors.length > 0) throw new Error(errors.join("\n"));
  return (settings) => analysisOf(program, readSettings(settings)).services.catalog;
}

export function generate(dialect, catalogs, options = {}) {
  return guardScript([catalogs].flat(), { dialect, drop: false, ...options });
}

async function postgres() {
  const { name, url, drop } = await createPostgresDatabase();
  const db = new pg.Client(url);
  await db.connect();
  const exec = (sql) => db.query(sql);
  return {
    database: name,
    exec,
    apply: exec,
    rows: async (sql) => (await db.query(sql)).rows,
    reset: () =>
      exec("RESET ROLE; DROP SCHEMA public CASCADE; CREATE SCHEMA public; GRANT ALL ON SCHEMA public TO PUBLIC"),
    close: () => db.end().then(drop),
    opening: "SET LOCAL write_once.allow = 'on'",
  };
}

async function sqlite() {
  // Only the slow tests have it built.
  const Database = createRequire(__filename)("better-sqlite3");
  let db = new Database(":memory:");
  const exec = async (sql) => void db.exec(sql);
  return {
    exec,
    apply: exec,
    rows: async (sql) => db.prepare(sql).all(),
    reset() {
      db.close();
      db = new Database(":memory:");
    },
    close: () => db.close(),
    opening: "INSERT INTO write_once_allow DEFAULT VALUES",
    closing: "DELETE FROM write_once_allow",
  };
}

export async function connectToMariadb(user, database) {
  const db = await mysql.createConnection({
    host: "127.0.0.1",
    port: Number(SERVERS.mysql),
    user,
    database,
    multipleStatements: true,
  });
  await db.query("SET sql_mode = CONCAT(@@sql_mode, ',ANSI_QUOTES')");
  return db;
}

async function mariadb() {
  const database = `guards${process.pid}`;
  const db = await connectToMariadb("root");
  const client = ["--no-defaults", "--host=127.0.0.1", `--port=${SERVERS.mysql}`, "--user=root", database];
  const reset = () =>
    db.query(`DROP DATABASE IF EXISTS ${database}; CREATE DATABASE ${database} CHARSET utf8mb4; USE ${database}`);
  return {
    database,
    exec: (sql) => db.query(sql),
    apply: async (input) => execFileSync("mariadb", client, { input, stdio: "pipe", encoding: "utf8" }),
    rows: async (sql) => (await db.query(sql))[0],
    reset,
    close: () => db.end(),
    opening: "SET @write_once_allow = 1",
    closing: "SET @write_once_allow = NULL",
  };
}

const ENGINES = { postgres, sqlite, mysql: mariadb };

export const DIALECTS = Object.keys(ENGINES);

export async function open(dialect) {
  const engine = await ENGINES[dialect]();
  return {
    ...engine,
    /** An empty database, then `schema`, then the script. */
    async setUp(schema, script) {
      await engine.reset();
      await engine.exec(schema);
      if (script) await engine.apply(script);
    },
    /** `"allowed"`, or the error's message. Leaves the data as it was. */
    async attempt(sql) {
      await engine.exec("BEGIN");
      const outcome = await engine.exec(sql).then(
        () => "allowed",
        (error) => error.message,
      );
      await engine.exec("ROLLBACK");
      return outcome;
    },
  };
}
