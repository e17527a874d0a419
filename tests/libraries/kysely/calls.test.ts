import { it } from "vitest";
import { check } from "../../support/cases";

const models = `
import type { Kysely } from "kysely";

/** @immutable */
export interface EntryTable { id: number; amount: number }
interface Stamps { createdAt: Date }
export type OrderTable = Stamps & {
  /** @immutable */
  poNumber: string;
  note: string;
};
export interface Database {
  ledgerEntries: EntryTable;
  orders: OrderTable;
  drafts: Stamps & { id: number; amount: number };
  /** @immutable readonly */
  "market.rates": { rate: number };
}
export declare const db: Kysely<Database>;`;

const IMPORTS = `import { Kysely, sql } from "kysely"; import type * as K from "kysely"; import { type Database, db } from "./models";`;
const checkCalls = (code, options) => check({ "models.ts": models, "main.ts": `${IMPORTS}\n${code}` }, options);

it("matches the SQL names that CamelCasePlugin gives, in any schema", () => {
  checkCalls(`
    await sql\`DELETE FROM ledger_entries\`.execute(db); // expect: no-bypass-write
    await sql\`UPDATE orders SET po_number = ''\`.execute(db); // expect: no-bypass-write
    await sql\`UPDATE orders SET note = '', created_at = now()\`.execute(db);
    await db.insertInto("market.rates").values({ rate: 1 }).execute(); // expect: no-bypass-write`);
});

it("reads the writes of MySQL and SQLite", () => {
  checkCalls(`
    const row = { poNumber: "", note: "", createdAt: new Date() };
    db.replaceInto("orders").values(row); // expect: no-bypass-write
    db.insertInto("orders").orReplace().values(row); // expect: no-bypass-write
    db.insertInto("orders").orIgnore().values(row);
    db.insertInto("orders").values(row).onDuplicateKeyUpdate({ note: "" });
    db.insertInto("orders").values(row).onDuplicateKeyUpdate({ poNumber: "" }); // expect: no-bypass-write
    db.updateTable(["drafts", "ledgerEntries as e"]).set("drafts.amount", 1);
    db.updateTable(["drafts", "ledgerEntries as e"]).set("e.amount", 1); // expect: no-bypass-write
    db.updateTable(["orders", "ledgerEntries"]).set({ note: "" });
    db.deleteFrom(["drafts", "ledgerEntries"]); // expect: no-bypass-write`);
});

it("goes by the name alone on Kysely<any>", () => {
  checkCalls(`
    export function clean(loose: Kysely<any>) {
      (db as any).updateTable("orders").set({ poNumber: "" }); // expect: no-bypass-write
      loose.deleteFrom("drafts");
      loose.deleteFrom("ledger_entries"); // expect: no-bypass-write
    }`);
});

it("tells apart two databases that have a table of one name", () => {
  checkCalls(`
    declare const scratch: Kysely<{ ledgerEntries: { id: number } }>;
    scratch.deleteFrom("ledgerEntries");
    db.deleteFrom("ledgerEntries"); // expect: no-bypass-write`);
});

it("finds a database in a subclass and in a dependency", () => {
  check(
    {
      "node_modules/store/index.d.ts": `
      /** @immutable */
      export interface Receipt { id: number }
      import { Kysely } from "kysely";
      export declare const store: Kysely<{ receipts: Receipt }>;`,
      "node_modules/store/package.json": `{ "name": "store", "type": "module" }`,
      "main.ts": `
      import { Kysely as Base, sql } from "kysely";
      import { store } from "store";
      interface Visit { id: number }
      export class Warehouse extends Base<{ visits: Visit; carts: { id: number } }> {}
      await sql\`DELETE FROM receipts\`.execute(store); // expect: no-bypass-write
      await sql\`DELETE FROM visits\`.execute(store); // expect: no-bypass-write
      await sql\`DELETE FROM carts\`.execute(store);`,
    },
    { settings: { entities: { Visit: "" } } },
  );
});

it("reports a generic repository at the call that fixes its table", () => {
  checkCalls(`
    class Repository<Name extends keyof Database> {
      constructor(private readonly conn: Kysely<Database> | K.Transaction<Database>, private readonly table: Name) {}
      clear() { return this.conn.deleteFrom(this.table).execute(); }
    }
    declare const entries: Repository<"ledgerEntries">;
    await new Repository(db, "drafts").clear();
    await entries.clear(); // expect: no-bypass-write

    const empty = (table: keyof Database) => sql\`TRUNCATE \${sql.table(table)}\`.execute(db);
    await empty("drafts");
    await empty("ledgerEntries"); // expect: no-bypass-write

    const run = (statement: K.RawBuilder<unknown>) => statement.execute(db);
    await run(sql\`DELETE FROM drafts\`);
    await run(sql\`DELETE FROM ledger_entries\`); // expect: no-bypass-write`);
});

it("follows a builder through variables, callbacks and its type", () => {
  checkCalls(`
    export async function edit(poNumber?: string) {
      let query = db.updateTable("orders").set({ note: "" });
      if (poNumber) query = query.set({ poNumber }); // expect: no-bypass-write
      await query.execute();
      await db.updateTable("ledgerEntries").set({ id: 1 }).$if(true, (q) => q.set({ amount: 1 })).execute(); // expect: no-bypass-write
    }
    export function renumber(query: K.UpdateQueryBuilder<Database, "orders", "orders", unknown>) {
      query.set({ note: "" });
      query.set({ poNumber: "" }); // expect: no-bypass-write
    }`);
});

it("leaves result rows and SQL that is never run alone", () => {
  checkCalls(`
    const row = await db.selectFrom("ledgerEntries").selectAll().executeTakeFirstOrThrow();
    row.amount = 0;
    export const example = sql\`DELETE FROM ledger_entries\`;`);
});

it("scopes a hatch to its table, and allows a migration class", () => {
  checkCalls(
    `
    declare function withWritable(table: string, run: () => Promise<unknown>): Promise<void>;
    await withWritable("ledgerEntries", async () => {
      await db.deleteFrom("ledgerEntries").execute();
      await db.deleteFrom("market.rates").execute(); // expect: no-bypass-write
    });
    export class Backfill implements K.Migration {
      async up(conn: Kysely<any>) { await conn.deleteFrom("ledger_entries").execute(); }
    }`,
    { settings: { allowHatchesIn: ["main.ts"] } },
  );
});
