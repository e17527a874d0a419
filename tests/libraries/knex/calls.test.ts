import { it } from "vitest";
import { check } from "../../support/cases";

const models = `
import knex, { type Knex } from "knex";

/** @immutable */
export interface Entry { id: number; amount: number; memo: string }
/** @immutable when state == "sent" */
export interface Invoice { id: number; total: number; state: string }
/** @immutable readonly */
export type Rate = { currency: string; rate: number };
export interface Draft { id: number; amount: number }

declare module "knex/types/tables" {
  interface Tables {
    entries: Entry;
    invoices: Invoice;
    rates: Knex.CompositeTableType<Rate, Partial<Rate>>;
    drafts: Draft;
  }
}
export const db = knex({ client: "pg" });`;

const IMPORTS = `import type { Knex } from "knex"; import { db, type Entry } from "./models";`;
const checkCalls = (code, options) => check({ "models.ts": models, "main.ts": `${IMPORTS}\n${code}` }, options);

it("finds the row type behind a composite table type", () => {
  checkCalls(`
    await db("rates").select();
    await db("rates").insert({ rate: 1 }); // expect: no-bypass-write
    await db("rates as r").del(); // expect: no-bypass-write
    await db.raw("INSERT INTO rates VALUES ('EUR', 1)"); // expect: no-bypass-write`);
});

it("ties a type argument to its table, unless the query joins", () => {
  checkCalls(`
    /** @immutable */
    interface Consent { id: number }
    const TABLE = "consents";
    await db<Consent>(TABLE).select();
    await db("consents").del(); // expect: no-bypass-write
    await db.raw("DELETE FROM consents"); // expect: no-bypass-write
    await db<Consent>("people").join("consents", "people.id", "consents.id");
    await db("people").del();
    export const drop = (name: string) => db<Consent>(name).del(); // expect: no-bypass-write`);
});

it("keeps apart two tables that share a row type", () => {
  checkCalls(
    `
    interface Price { amount: number }
    await db<Price>("price_history").update({ amount: 1 }); // expect: no-bypass-write
    await db<Price>("prices").update({ amount: 1 });
    for (const past of await db<Price>("price_history").select())
      past.amount = 1; // expect: no-entity-write
    export function round(price: Price) { price.amount = 1; }`,
    { settings: { tables: { price_history: "" } } },
  );
});

it("takes a marker from the entities setting", () => {
  checkCalls(
    `
    await db("drafts").update({ id: 1 });
    await db("drafts").update({ amount: 1 }); // expect: no-bypass-write`,
    { settings: { entities: { "Draft.amount": "" } } },
  );
});

it("reads tables that a dependency declares", () => {
  check({
    "node_modules/ledger/index.d.ts": `
      import "knex";
      /** @immutable */
      export interface Posting { id: number }
      declare module "knex/types/tables" { interface Tables { postings: Posting } }`,
    "main.ts": `
      import "ledger";
      import type { Knex } from "knex";
      export const wipe = (db: Knex) => db.raw("TRUNCATE postings"); // expect: no-bypass-write`,
  });
});

it("reports a generic store at the call that fixes its table", () => {
  checkCalls(`
    class Store<Name extends Knex.TableNames> {
      constructor(protected readonly conn: Knex | Knex.Transaction, private readonly table: Name) {}
      protected get rows() { return this.conn(this.table as string); }
      remove(id: number) { return this.rows.where({ id }).del(); }
    }
    class Entries extends Store<"entries"> { constructor() { super(db, "entries"); } }
    await new Store(db, "drafts").remove(1);
    await new Entries().remove(1); // expect: no-bypass-write

    const empty = (table: Knex.TableNames) => db.raw("TRUNCATE ??", [table]);
    await empty("drafts");
    await empty("entries"); // expect: no-bypass-write
    export const either = (table: "drafts" | "entries") => db(table).del(); // expect: no-bypass-write`);
});

it("follows a builder into helpers, through branches and past any", () => {
  checkCalls(`
    const purge = (query: Knex.QueryBuilder) => query.del();
    await purge(db("drafts"));
    await purge(db("entries")); // expect: no-bypass-write
    export const typed = (query: Knex.QueryBuilder<Entry>) => query.del(); // expect: no-bypass-write
    function blank(query: Knex.QueryBuilder) { query.update({ amount: 0 }); }
    await db("drafts").modify(blank);
    await db("entries").modify(blank); // expect: no-bypass-write
    export async function branch(isDraft: boolean, trx?: Knex.Transaction) {
      const query: Knex.QueryBuilder = isDraft ? db("drafts") : db("entries");
      await query.del(); // expect: no-bypass-write
      await (trx ?? db)("entries").del(); // expect: no-bypass-write
      const loose: any = db;
      await loose("entries").where({ id: 1 }).del(); // expect: no-bypass-write
      const row = await loose("entries").first();
      row.delete();
    }`);
});

it("gives a joined table the columns that it qualifies", () => {
  checkCalls(`
    await db("drafts as d").join("entries as e", "e.id", "d.id").update({ "d.amount": 1 });
    await db("drafts as d").join("entries as e", "e.id", "d.id").update({ "e.amount": 1 }); // expect: no-bypass-write
    await db("invoices as a").join("invoices as b", "a.id", "b.id").where("b.state", "draft").del(); // expect: no-bypass-write`);
});

it("reads a replace, and SQL in a common table expression", () => {
  checkCalls(`
    await db("entries").upsert({ id: 1 }); // expect: no-bypass-write
    await db.with("gone", db.raw("DELETE FROM entries RETURNING id")).from("gone"); // expect: no-bypass-write
    await db.withRaw("gone", "DELETE FROM ?? RETURNING id", ["entries"]).from("gone"); // expect: no-bypass-write
    await db.with("kept", db.raw("SELECT id FROM entries")).from("kept");
    await db.schema.table("entries", (table) => table.increments("position"));`);
});

it("knows the state of the rows that a filter loads", () => {
  checkCalls(`
    const draft = await db("invoices").where({ state: "draft" }).first();
    if (draft) draft.total = 1;
    for (const each of await db("invoices").whereNot("state", "sent").orderBy("id")) each.total = 1;
    for (const each of await db("invoices").orderBy("id")) each.total = 1; // expect: no-entity-write
    for (const sent of await db("invoices").where({ state: "draft" }).update({ state: "sent" }).returning("*"))
      sent.total = 1; // expect: no-entity-write
    for (const added of await db("invoices").insert({ state: "draft" }).returning("*"))
      added.total = 1;
    for (const picked of await db("entries").select("memo"))
      picked.memo = ""; // expect: no-entity-write
    const [counted] = await db("entries").count({ rows: "id" });
    counted.rows = 0;`);
});

it("scopes a hatch to its table, and allows a migration class", () => {
  checkCalls(
    `
    declare function withWritable(table: string, run: () => Promise<unknown>): Promise<void>;
    await withWritable("entries", async () => {
      await db("entries").del();
      await db("invoices").del(); // expect: no-bypass-write
    });
    export class Backfill implements Knex.Migration {
      async up(conn: Knex) { await conn("entries").update({ memo: "" }); }
    }`,
    { settings: { allowHatchesIn: ["main.ts"] } },
  );
});

it("holds a lock on a loaded row", () => {
  checkCalls(`
    declare function markReadonly(row: object): void;
    const [row] = await db("drafts").select();
    row.amount = 1;
    markReadonly(row);
    row.amount = 2; // expect: no-entity-write`);
});
