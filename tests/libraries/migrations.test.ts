import fs from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { Migrations } from "../../src/libraries/migrations";
import { schemaChangesIn } from "../../src/sql/ddl";
import { SCHEMA_SEARCH } from "../../src/support/limits";
import { check } from "../support/cases";
import { layOut } from "../support/project";
import { picker } from "../support/random";

const described = ({ keys }) =>
  keys.map(({ table, columns, target, onDelete }) => `${table}.${columns} ${target} ${onDelete}`);
const read = (files) => new Migrations(layOut(files)).read();

const CREATE = "CREATE TABLE logs (\n  id int,\n  user_id int REFERENCES users (id) ON DELETE CASCADE\n);\n";
const CASCADE = ["logs.user_id users cascade"];

it.each(
  Object.entries({
    CRLF: CREATE.replaceAll("\n", "\r\n"),
    "a byte-order mark": `\uFEFF${CREATE}`,
    "UTF-16": Buffer.from(`\uFEFF${CREATE}`, "utf16le"),
    "up and down in one file": `${CREATE}-- migrate:down\nDROP TABLE logs;`,
    "a block": `DO $$ BEGIN\nALTER TABLE "logs"\nADD FOREIGN KEY ("user_id") REFERENCES "public"."users" ON DELETE cascade;\nEXCEPTION WHEN duplicate_object THEN null; END $$;`,
    pg_dump: `\\restrict key\nCOPY public.logs (note) FROM stdin;\nit's\n\\.\nALTER TABLE ONLY public.logs ADD CONSTRAINT k FOREIGN KEY (user_id) REFERENCES public.users(id) ON DELETE CASCADE;`,
    mysqldump:
      "-- MySQL dump 10.13\n/*!40101 SET NAMES utf8 */; INSERT INTO `a` VALUES ('it\\'s');\nCREATE TABLE `logs` (CONSTRAINT `k` FOREIGN KEY (`user_id`) REFERENCES `users` (`id`) ON DELETE CASCADE) ENGINE=InnoDB;",
  }),
)("reads the same key from a file with %s", (form, text) => {
  const schema = read({ "db/1.sql": text, "db/1.down.sql": "DROP TABLE logs;" });
  expect(described(schema)).toEqual(CASCADE);
  expect(schema.keys[0].place.line).toBe(form === "pg_dump" ? 5 : 3);
});

it("applies files in the order of their numbers", () => {
  expect(described(read({ "V2__a.sql": CREATE, "V10__b.sql": "ALTER TABLE logs RENAME TO trail;" }))).toEqual([
    "trail.user_id users cascade",
  ]);
});

it.each([
  [
    'db.createTable("logs", { user_id: { references: { model: "users" }, onDelete: "CASCADE" } })',
    'db.removeColumn("logs", "user_id")',
  ],
  [
    'db.addConstraint("logs", { type: "foreign key", name: "k", fields: ["user_id"], references: { table: "users" }, onDelete: "cascade" })',
    'db.removeConstraint("logs", "k")',
  ],
  [
    'db.schema.alterTable("logs").addForeignKeyConstraint("k", ["user_id"], "users", ["id"], (key) => key.onDelete("cascade")).execute()',
    'db.schema.alterTable("logs").dropConstraint("k").execute()',
  ],
  [
    'db.schema.table("logs", (t) => { t.foreign("user_id").references("users.id").onDelete("CASCADE"); })',
    'db.raw("ALTER TABLE logs DROP CONSTRAINT logs_user_id_foreign")',
  ],
  [
    'db.createTable(new Table({ name: "logs", foreignKeys: [{ columnNames: ["user_id"], referencedTableName: "users", onDelete: "CASCADE" }] }))',
    'db.dropForeignKey("logs", table.foreignKeys.find((key) => key.columnNames.includes("user_id")))',
  ],
])("reads %s, and its undoing", (add, drop) => {
  const script = (up, down) => `module.exports = { async up(db) { await ${up}; }, async down(db) { await ${down}; } };`;
  expect(described(read({ "migrations/1.js": script(add, drop) }))).toEqual(CASCADE);
  expect(described(read({ "migrations/1.js": script(add, drop), "migrations/2.js": script(drop, add) }))).toEqual([]);
});

it("reads a variable as it was last assigned", () => {
  const script = `exports.up = async (db) => {
    let table = "logs";
    await db.query(\`ALTER TABLE \${table} ADD FOREIGN KEY (user_id) REFERENCES users ON DELETE CASCADE\`);
    table = "notes";
    await db.query(\`ALTER TABLE \${table} ADD FOREIGN KEY (user_id) REFERENCES users ON DELETE SET NULL\`);
  };`;
  expect(described(read({ "migrations/1.js": script }))).toEqual([...CASCADE, "notes.user_id users setNull"]);
});

it("follows under strict a key that a drop by an unknown name may have left", () => {
  const files = (note) => ({
    "migrations/1.sql": CREATE,
    "migrations/2.js": "exports.up = (db) => db.removeConstraint('logs', pick());",
    "main.ts": `import { Pool } from "pg";\nnew Pool().query("DELETE FROM users"); ${note}`,
  });
  const options = { settings: { tables: { logs: "" } }, hasTypeErrors: true };
  check(files(""), options);
  check(files("// expect: no-bypass-write"), { ...options, preset: "strict" });
});

it("says what it could not read", () => {
  const huge = `${CREATE}-- ${"x".repeat(SCHEMA_SEARCH.megabytes * 2 ** 20)}`;
  const script = "exports.up = (db) => db.raw(`ALTER TABLE ${name()} ADD FOREIGN KEY (a) REFERENCES b`);";
  expect(read({ "dump.sql": huge, "migrations/1.js": script }).unread.map(({ why }) => why)).toEqual([
    expect.stringContaining("larger than"),
    expect.stringContaining("cannot be read"),
  ]);
});

it("notices an edited file and a new one", async () => {
  const root = layOut({ "db/1.sql": CREATE });
  const migrations = new Migrations(root);
  const current = () => (migrations.version(), described(migrations.read()));
  expect(current()).toEqual(CASCADE);
  fs.writeFileSync(path.join(root, "db/1.sql"), CREATE.replace("CASCADE", "SET NULL"));
  await expect.poll(current, { timeout: 60_000 }).toEqual(["logs.user_id users setNull"]);
  fs.writeFileSync(path.join(root, "db/2.sql"), "DROP TABLE logs;");
  await expect.poll(current, { timeout: 60_000 }).toEqual([]);
});

it("names the file and line of the key in a report", () => {
  const main = `import { Pool } from "pg";\nnew Pool().query("DELETE FROM users"); // expect: no-bypass-write`;
  const [{ message }] = check({ "db/1.sql": CREATE, "main.ts": main }, { settings: { tables: { logs: "" } } });
  expect(message).toContain("the foreign key at db/1.sql:3");
});

it("reads any jumble of words without throwing", () => {
  const pick = picker(7);
  const words =
    `create alter drop rename table add constraint foreign key references on delete cascade to a b . , ; ( ) ' " $$ do \n`.split(
      " ",
    );
  const changes = Array.from({ length: 3000 }, () =>
    schemaChangesIn(`alter table a ${Array.from({ length: 12 }, () => pick(words)).join(" ")}`),
  ).flat();
  expect(changes.length).toBeGreaterThan(50);
  expect(changes.filter(({ line }) => !(line >= 1))).toEqual([]);
});
