import { it } from "vitest";
import { judgeByDatabase } from "../../support/database-judge";

const schema = `
import { drizzle } from "drizzle-orm/better-sqlite3";
import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";

export const customers = sqliteTable("customers", { id: integer().primaryKey() });
export const accounts = sqliteTable("accounts", {
  id: integer().primaryKey(),
  name: text(),
  customerId: integer().references(() => customers.id, { onDelete: "cascade" }),
});
/** @immutable except status */
export const payments = sqliteTable("payments", {
  id: integer().primaryKey(),
  amount: integer("amount_cents"),
  status: text(),
  accountId: integer().references(() => accounts.id, { onDelete: "set null" }),
});
export const db = drizzle({ casing: "snake_case" });`;

const fixture = `
import { db } from "../schema";

export const reset = () => db.$client.exec(\`
  DROP TABLE IF EXISTS payments; DROP TABLE IF EXISTS accounts; DROP TABLE IF EXISTS customers;
  CREATE TABLE customers (id integer PRIMARY KEY);
  CREATE TABLE accounts (id integer PRIMARY KEY, name text, customer_id integer REFERENCES customers ON DELETE CASCADE);
  CREATE TABLE payments (id integer PRIMARY KEY, amount_cents integer, status text, account_id integer REFERENCES accounts ON DELETE SET NULL);
  INSERT INTO customers VALUES (1);
  INSERT INTO accounts VALUES (1, 'a', 1), (2, 'b', 1);
  INSERT INTO payments VALUES (1, 100, 'open', 1);\`);
export const protectedRows = () => db.$client.prepare("SELECT id, amount_cents, account_id FROM payments").all();
export const close = () => db.$client.close();`;

it("reports exactly the Drizzle calls that change a protected row in SQLite", async () => {
  const onConflict = (set) =>
    `await db.insert(payments).values(row).onConflictDoUpdate({ target: payments.id, set: ${set} });`;
  await judgeByDatabase({
    files: { "schema.ts": schema, "migrations/fixture.ts": fixture },
    preamble: `
      import { eq, sql } from "drizzle-orm";
      import { accounts, customers, db, payments } from "./schema";
      const row = { id: 1, amount: 5 };
      const dto = { status: "paid", notify: true };`,
    calls: [
      `await db.insert(payments).values({ amount: 5 });`,
      `await db.insert(payments).values(row).onConflictDoNothing();`,
      onConflict(`row`),
      onConflict(`{ status: "paid" }`),
      onConflict("{ id: sql`excluded.id` }"),
      onConflict("{ amount: sql`excluded.amount_cents` }"),
      onConflict("{ amount: sql`${payments.amount}` }"),
      `await db.update(payments).set({ amount: 5 });`,
      `await db.update(payments).set({ status: "paid", amount: undefined });`,
      `await db.update(payments).set(dto);`,
      "await db.update(payments).set({ amount: sql`${payments.amount} + 1` });",
      `await db.update(payments).set({ accountId: 2 }).where(eq(payments.id, 1)).returning();`,
      `await db.update(accounts).set({ name: payments.status }).from(payments);`,
      `db.update(payments).set({ amount: 5 }).prepare().run();`,
      `await db.delete(payments);`,
      `await db.delete(accounts);`,
      `await db.delete(customers);`,
      `db.transaction((tx) => tx.delete(payments).run());`,
      `db.transaction((tx) => tx.select().from(payments).all());`,
      "db.run(sql`UPDATE ${payments} SET account_id = 2`);",
      "db.run(sql`UPDATE ${payments} SET status = ${'amount_cents = 5'}`);",
      "db.all(sql`DELETE FROM ${sql.identifier('customers')} RETURNING id`);",
      "db.run(sql`INSERT OR REPLACE INTO payments (id) VALUES (1)`);",
      "db.run(sql`INSERT OR IGNORE INTO payments (id) VALUES (1)`);",
      `db.run(sql.raw("DELETE FROM payments"));`,
    ],
  });
});
