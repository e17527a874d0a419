import { expect, it } from "vitest";
import { check } from "../../support/cases";

const schema = `
import { relations } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import { boolean, integer, jsonb, pgTable, serial, text, timestamp } from "drizzle-orm/pg-core";

export const accounts = pgTable("accounts", { id: serial().primaryKey(), name: text() });

/** @immutable */
export const entries = pgTable("ledger_entries", {
  id: serial().primaryKey(),
  amount: integer("amount_cents"),
  meta: jsonb().$type<{ tags: string[] }>().notNull(),
  accountId: integer("account_id").notNull().references(() => accounts.id),
});

/** @immutable except note */
export const payments = pgTable("payments", {
  id: serial().primaryKey(),
  reference: text("ref").unique(),
  note: text(),
  updatedAt: timestamp().$onUpdate(() => new Date()),
});

/** @immutable when status != "draft" */
export const invoices = pgTable("invoices", {
  id: serial().primaryKey(),
  status: text({ enum: ["draft", "sent"] }).notNull().default("draft"),
  total: integer(),
});

/** @immutable when invoice.status == "sent" */
export const lines = pgTable("lines", {
  id: serial().primaryKey(),
  invoiceId: integer().references(() => invoices.id, { onDelete: "cascade" }),
});

/** @immutable when sealedAt */
export const batches = pgTable("batches", { id: serial().primaryKey(), sealedAt: timestamp(), open: boolean() });

const links = relations(entries, ({ one }) => ({ account: one(accounts, { fields: [entries.accountId], references: [accounts.id] }) }));
export const db = drizzle("", { schema: { accounts, entries, invoices, links } });`;

const IMPORTS = `
import { and, eq, getTableColumns, getTableName, inArray, isNull, ne, not, or, type SQL, sql } from "drizzle-orm";
import { alias, type PgTable } from "drizzle-orm/pg-core";
import { accounts, batches, db, entries, invoices, lines, payments } from "./schema";
declare const id: number;`;

const checkCode = (code, options?, name = "main.ts") => check({ "schema.ts": schema, [name]: IMPORTS + code }, options);

it("follows a table through aliases, lists, lookups and its type", () => {
  checkCode(`
    await db.delete(alias(entries, "accounts")); // expect: no-bypass-write
    await db.delete(alias(accounts, "ledger_entries"));
    for (const table of [accounts, entries]) await db.delete(table); // expect: no-bypass-write
    const byName = { accounts, entries };
    await db.delete(byName.accounts);
    await db.delete(byName["entries"]); // expect: no-bypass-write
    await (db as any).delete(entries); // expect: no-bypass-write
    export async function typed(table: typeof entries, cache: Map<unknown, 1>) {
      await db.delete(table); // expect: no-bypass-write
      cache.delete(entries);
    }`);
});

it("reports a wrapper's write at the call that fixes the table", () => {
  checkCode(`
    abstract class Repository<T extends PgTable> {
      constructor(protected readonly table: T) {}
      edit(patch: Partial<T["$inferInsert"]>) { return db.update(this.table).set(patch as any); }
      clear() { return db.delete(this.table); }
    }
    class Payments extends Repository<typeof payments> { constructor() { super(payments); } }
    class Accounts extends Repository<typeof accounts> { constructor() { super(accounts); } }
    export async function use(paid: Payments, owned: Accounts) {
      await paid.edit({ note: "" });
      await paid.edit({ reference: "" }); // expect: no-bypass-write
      await paid.clear(); // expect: no-bypass-write
      await owned.clear();
    }
    const truncate = (table: PgTable) => db.execute(sql\`TRUNCATE \${table}\`);
    await truncate(accounts);
    await truncate(entries); // expect: no-bypass-write
    const run = (statement: SQL) => db.execute(statement);
    await run(sql\`DELETE FROM \${entries}\`); // expect: no-bypass-write
    const start = () => db.update(payments);
    await start().set({ note: "" });
    await start().set({ reference: "" }); // expect: no-bypass-write`);
});

it("counts only the columns that an update or an upsert changes", () => {
  checkCode(`
    declare const dto: { note: string; notify: boolean };
    declare const row: { reference: string; note: string };
    await db.update(payments).set(dto);
    await db.update(payments).set({ note: "", reference: undefined, updatedAt: new Date() });
    await db.update(payments).set({ reference: payments.reference });
    await db.update(payments).set({ reference: payments.note }); // expect: no-bypass-write
    const insert = () => db.insert(payments).values(row);
    await insert().onConflictDoUpdate({ target: payments.reference, set: row });
    await insert().onConflictDoUpdate({ target: [payments.reference], set: { reference: sql\`excluded.ref\` } });
    await insert().onConflictDoUpdate({ target: payments.reference, set: { reference: "other" } }); // expect: no-bypass-write
    await insert().onConflictDoUpdate({ target: payments.id, set: row }); // expect: no-bypass-write`);
});

it("reads SQL through its fragments", () => {
  checkCode(`
    await db.execute("DELETE FROM ledger_entries"); // expect: no-bypass-write
    await db.execute(sql\`SELECT \${"; DELETE FROM ledger_entries"}\`);
    await db.execute(sql\`DELETE FROM \${sql.identifier("ledger_entries")}\`); // expect: no-bypass-write
    await db.execute(sql.raw(\`TRUNCATE "\${getTableName(entries)}"\`)); // expect: no-bypass-write
    await db.execute(sql\`UPDATE \${payments} SET \${sql.identifier(payments.note.name)} = \${""}\`);
    await db.execute(sql.join([sql\`DELETE FROM\`, entries], sql.raw(" "))); // expect: no-bypass-write
    const statement = sql\`UPDATE payments SET note = ''\`;
    statement.append(sql\`, ref = ''\`);
    await db.execute(statement); // expect: no-bypass-write
    await db.execute(sql\`UPDATE \${invoices} SET total = 0 WHERE \${invoices.status} = \${"draft"}\`);
    await db.execute(db.delete(entries)); // expect: no-bypass-write
    await db.$client.query("DELETE FROM ledger_entries"); // expect: no-bypass-write`);
});

it("protects the rows that a query gives, but not payloads, copies or related rows", () => {
  checkCode(`
    const [selected] = await db.select().from(entries).limit(1);
    selected.meta.tags.push(""); // expect: no-entity-write
    const [inserted] = await db.insert(entries).values({ meta: { tags: [] }, accountId: 1 }).returning();
    inserted.amount = 1; // expect: no-entity-write
    const found = (await db.query.entries.findFirst({ with: { account: true } }))!;
    found.amount = 1; // expect: no-entity-write
    found.account.name = "";
    const [joined] = await db.select().from(entries).innerJoin(accounts, eq(accounts.id, entries.accountId));
    joined.ledger_entries.amount = 1; // expect: no-entity-write
    joined.accounts.name = "";
    const [sum] = await db.select({ amount: sql<number>\`sum(amount_cents)\` }).from(entries);
    sum.amount = 0;
    const copy = { ...selected };
    copy.amount = 1;
    delete (getTableColumns(entries) as { amount?: unknown }).amount;
    export function typed(row: typeof entries.$inferSelect, draft: typeof entries.$inferInsert, patch: Partial<typeof selected>) {
      row.amount = 1; // expect: no-entity-write
      draft.amount = patch.amount = 1;
    }`);
});

it("allows a write whose filter rules the state out", () => {
  checkCode(`
    const edit = () => db.update(invoices).set({ total: 0 }); // expect: no-bypass-write
    const draft = eq(invoices.status, "draft");
    await db.update(invoices).set({ total: 0 }).where(and(eq(invoices.id, id), draft));
    await db.update(invoices).set({ total: 0 }).where(or(eq(invoices.id, id), draft)); // expect: no-bypass-write
    await db.update(invoices).set({ total: 0 }).where(and(id ? draft : undefined)); // expect: no-bypass-write
    await db.delete(invoices).where(draft);
    await db.delete(invoices).where(not(draft)); // expect: no-bypass-write
    await db.delete(invoices).where(ne(invoices.status, "sent"));
    await db.delete(invoices).where(inArray(invoices.status, ["draft", "sent"])); // expect: no-bypass-write
    await db.delete(invoices).where(sql\`\${invoices.status} = 'draft'\`);
    await db.delete(invoices).$dynamic().where(draft).where(eq(invoices.id, id)); // expect: no-bypass-write
    await db.delete(batches).where(isNull(batches.sealedAt));
    await db.update(lines).set({ id }).from(invoices).where(and(eq(lines.invoiceId, invoices.id), draft));
    db.select().from(invoices).where(draft);
    db.delete(invoices).execute(); // expect: no-bypass-write
    const sure: SQL[] = [];
    sure.push(draft);
    await db.delete(invoices).where(and(...sure));
    const unsure: SQL[] = [];
    if (id) unsure.push(draft);
    await db.delete(invoices).where(and(...unsure)); // expect: no-bypass-write
    await db.update(invoices).set({ status: "sent" });
    await db.update(batches).set({ sealedAt: sql\`now()\` });
    await db.update(batches).set({ sealedAt: sql\`NULL\` }); // expect: no-bypass-write`);
});

it("allows a write to the row that a guard has checked", () => {
  checkCode(`
    export async function byTheSameKey(other: number) {
      const [invoice] = await db.select().from(invoices).where(eq(invoices.id, id));
      await db.delete(invoices).where(eq(invoices.id, id)); // expect: no-bypass-write
      if (invoice.status !== "draft") throw new Error("sent");
      await db.delete(invoices).where(eq(invoices.id, id));
      await db.delete(invoices).where(eq(invoices.id, other)); // expect: no-bypass-write
    }
    export async function byItsKey(given: typeof invoices.$inferSelect) {
      if (given.status === "sent") return;
      await db.delete(lines).where(eq(lines.invoiceId, given.id));
      await db.delete(lines).where(eq(lines.invoiceId, id)); // expect: no-bypass-write
      await db.update(invoices).set({ total: 0 }).where(eq(invoices.id, given.id));
    }
    export async function byTheLoadsFilter() {
      const draft = await db.query.invoices.findFirst({ where: (table, { eq }) => eq(table.status, "draft") });
      if (draft) await db.update(invoices).set({ total: 0 }).where(eq(invoices.id, draft.id));
      const [made] = await db.insert(invoices).values({ total: 1 }).returning();
      made.total = 2;
      const [sent] = await db.update(invoices).set({ status: "sent" }).returning();
      sent.total = 2; // expect: no-entity-write
    }`);
});

it("scopes a hatch to its table or record, and honours a lock", () => {
  const code = `
    declare function withWritable<T>(model: unknown, run: () => T): T;
    declare function allowMutation<T>(record: unknown, run: () => T): T;
    declare function markReadonly(record: unknown): void;
    await withWritable(entries, () => db.delete(entries));
    await withWritable(payments, () => db.delete(entries)); // expect: no-bypass-write
    const [entry] = await db.select().from(entries);
    await allowMutation(entry, () => db.delete(entries).where(eq(entries.id, entry.id)));
    await allowMutation(entry, () => db.delete(entries)); // expect: no-bypass-write
    const [account] = await db.select().from(accounts);
    markReadonly(account);
    account.name = ""; // expect: no-entity-write`;
  checkCode(code, {}, "main.test.ts");
});

it("takes markers from the settings", () => {
  const reports = checkCode(
    `
    await db.delete(accounts); // expect: no-bypass-write
    await db.update(payments).set({ note: "" }); // expect: no-bypass-write`,
    { settings: { entities: { accounts: "-- closed books" }, tables: { "payments.note": "" } } },
  );
  expect(reports[0].message).toContain("closed books");
});

it("reads the transaction of a client that is kept on an untyped global", () => {
  check({
    "schema.ts": schema,
    "main.ts": `
      import { drizzle } from "drizzle-orm/node-postgres";
      import { accounts, entries } from "./schema";
      const db = (globalThis as any).db ?? drizzle("");
      export const f = () =>
        db.transaction(async (tx: any) => {
          await tx.delete(accounts);
          await tx.update(entries).set({ amount: 0 }); // expect: no-bypass-write
        });`,
  });
});
