import { it } from "vitest";
import { check } from "../../support/cases";
import { compile, layOut } from "../../support/project";

const PG = `
import { type InferSelectModel, sql } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import { type AnyPgColumn, foreignKey, integer, pgSchema, pgTable, pgTableCreator, pgView, serial, text } from "drizzle-orm/pg-core";
const db = drizzle("");`;

it("names tables by creator, schema and factory", () => {
  check(`${PG}
    const createTable = pgTableCreator((name) => \`app_\${name}\`);
    /** @immutable */
    const posts = createTable("posts", (t) => ({ id: t.serial() })).enableRLS();
    await db.delete(posts); // expect: no-bypass-write
    await db.execute(sql\`DELETE FROM app_posts\`); // expect: no-bypass-write
    await db.execute(sql\`DELETE FROM posts\`);

    /** @immutable */
    const events = pgSchema("audit").table("events", { id: serial() });
    await db.execute(sql\`DELETE FROM audit.events\`); // expect: no-bypass-write

    function log<Name extends string>(name: Name) {
      const table = pgTable(name, { id: serial() });
      return table;
    }
    /** @immutable */
    const kept = log("kept");
    const scratch = log("scratch");
    export async function clear(a: typeof kept, b: typeof scratch) {
      await db.delete(a); // expect: no-bypass-write
      await db.delete(b);
    }`);
});

it("reads markers on columns, shared ones too, and on the row type", () => {
  check(`${PG}
    const stamps = { /** @immutable */ createdBy: text("author") };
    const notes = pgTable("notes", { ...stamps, body: text() });
    await db.update(notes).set({ body: "" });
    await db.update(notes).set({ createdBy: "" }); // expect: no-bypass-write
    await db.execute(sql\`UPDATE notes SET author = ''\`); // expect: no-bypass-write

    const receipts = pgTable("receipts", { id: serial() });
    /** @immutable */
    export type Receipt = InferSelectModel<typeof receipts>;
    await db.delete(receipts); // expect: no-bypass-write

    /** @immutable except boddy */ // expect: valid-marker
    export const drafts = pgTable("drafts", { body: text() });

    export const totals = pgView("totals", { sum: integer() }).existing();
    await db.execute(sql\`INSERT INTO totals VALUES (1)\`); // expect: no-bypass-write`);
});

it("follows cascades declared in a helper, in the table's constraints and on itself", () => {
  check(`${PG}
    const [id, cascade] = [() => serial().primaryKey(), "cascade"] as const;
    const owners = pgTable("owners", { id: id() });
    const teams = pgTable("teams", { id: id() });
    const regions = pgTable("regions", { id: id() });
    const owned = (parent: { id: AnyPgColumn }) => integer().references(() => parent.id, { onDelete: cascade });
    const folders = pgTable("folders", {
      id: id(),
      ownerId: owned(owners).notNull(),
      parentId: integer().references((): AnyPgColumn => folders.id, { onDelete: "cascade" }),
    });
    /** @immutable */
    export const files = pgTable("files", { folderId: integer(), teamId: integer(), regionId: integer() }, (t) => [
      foreignKey({ columns: [t.folderId], foreignColumns: [folders.id] }).onDelete("cascade"),
      foreignKey({ columns: [t.teamId], foreignColumns: [teams.id] }).onUpdate("cascade").onDelete("set null"),
      foreignKey({ columns: [t.regionId], foreignColumns: [regions.id] }).onUpdate("cascade"),
    ]);
    await db.delete(owners); // expect: no-bypass-write
    await db.delete(teams); // expect: no-bypass-write
    await db.delete(regions);`);
});

it("reads MySQL's and SQLite's own calls", () => {
  check({
    "mysql.ts": `
      import { sql } from "drizzle-orm";
      import { int, mysqlTable } from "drizzle-orm/mysql-core";
      import { drizzle } from "drizzle-orm/mysql2";
      const db = drizzle("");
      const sales = mysqlTable("sales", { id: int(), /** @immutable */ cents: int("amount") });
      await db.insert(sales).values({}).onDuplicateKeyUpdate({ set: { cents: 1 } }); // expect: no-bypass-write
      await db.insert(sales).values({}).onDuplicateKeyUpdate({ set: { cents: sql\`amount\` } });
      await db.execute(sql\`UPDATE \${sales} SET \${sales.cents} = 1\`); // expect: no-bypass-write
      await db.execute(sql\`UPDATE \${sales} SET \${sales.id} = 1\`);`,
    "sqlite.ts": `
      import { sql } from "drizzle-orm";
      import { drizzle } from "drizzle-orm/better-sqlite3";
      import { integer, sqliteTable } from "drizzle-orm/sqlite-core";
      const db = drizzle();
      /** @immutable */
      const ticks = sqliteTable("ticks", { id: integer() });
      db.insert(ticks).values({}).run();
      db.with().update(ticks).set({ id: 1 }).run(); // expect: no-bypass-write
      db.run(sql\`REPLACE INTO ticks VALUES (1)\`); // expect: no-bypass-write
      db.transaction((tx) => tx.all(sql\`DELETE FROM \${ticks} RETURNING id\`)); // expect: no-bypass-write
      db.get(sql\`SELECT * FROM ticks\`);
      db.select().from(ticks).get()!.id = 1; // expect: no-entity-write`,
  });
});

it("reads the tables in a dependency's declaration file", () => {
  const source = `
    import { pgTable, serial, text } from "drizzle-orm/pg-core";
    /** @immutable except note */
    export const entries = pgTable("ledger", { id: serial(), memo: text("description"), note: text("remark") }).enableRLS();
    export const drafts = pgTable("drafts", { id: serial() });`;
  const root = layOut({ "index.ts": source }, { noEmit: false, declaration: true, emitDeclarationOnly: true });
  let declarations = "";
  compile(root, ["index.ts"]).emit(undefined, (_name, text) => (declarations = text));
  check({
    "node_modules/books/package.json": `{ "name": "books", "type": "module" }`,
    "node_modules/books/index.d.ts": declarations,
    "main.ts": `${PG}
      import { drafts, entries } from "books";
      await db.delete(drafts);
      await db.update(entries).set({ note: "" });
      await db.update(entries).set({ memo: "" }); // expect: no-bypass-write
      await db.execute(sql\`UPDATE ledger SET remark = ''\`);
      await db.execute(sql\`UPDATE ledger SET description = ''\`); // expect: no-bypass-write`,
  });
});
