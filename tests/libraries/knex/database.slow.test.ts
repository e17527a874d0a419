import { it } from "vitest";
import { judgeByDatabase } from "../../support/database-judge";

const models = `
import knex from "knex";

/** @immutable except status */
export interface Payment { id: number; amount: number; status: string }
/** @immutable when state == "sent" */
export interface Invoice { id: number; total: number; state: string }
export interface Draft { id: number; amount: number; status: string }

declare module "knex/types/tables" {
  interface Tables { payments: Payment; invoices: Invoice; drafts: Draft }
}
export const db = knex({ client: "better-sqlite3", connection: { filename: ":memory:" }, useNullAsDefault: true });`;

const fixture = `
import { db } from "../models";

export async function reset() {
  const tables = { payments: "amount, status", drafts: "amount, status", invoices: "total, state" };
  for (const [table, columns] of Object.entries(tables)) {
    await db.raw("DROP TABLE IF EXISTS " + table);
    await db.raw("CREATE TABLE " + table + " (id INTEGER PRIMARY KEY, " + columns + ")");
  }
  await db.raw("INSERT INTO payments VALUES (1, 100, 'open')");
  await db.raw("INSERT INTO drafts VALUES (1, 100, 'open')");
  await db.raw("INSERT INTO invoices VALUES (1, 100, 'sent'), (2, 100, 'draft')");
}
export const protectedRows = async () => [
  ...(await db.raw("SELECT id, amount FROM payments")),
  ...(await db.raw("SELECT * FROM invoices WHERE state = 'sent'")),
];
export const close = () => db.destroy();`;

it("reports exactly the Knex calls that change a protected row in SQLite", async () => {
  await judgeByDatabase({
    files: { "models.ts": models, "migrations/fixture.ts": fixture },
    preamble: `
      import { db } from "./models";
      const row = { id: 1, amount: 5, status: "paid" };
      const payments = () => db("payments");
      const invoices = () => db("invoices");`,
    calls: [
      `await payments().insert({ amount: 5 });`,
      `await db.batchInsert("payments", [{ amount: 5 }]);`,
      `await payments().insert(row).onConflict("id").ignore();`,
      `await payments().insert(row).onConflict("id").merge();`,
      `await payments().insert(row).onConflict("id").merge(["status"]);`,
      `await payments().insert(row).onConflict("id").merge(["amount"]);`,
      `await payments().insert(row).onConflict("id").merge({ status: "late" });`,
      `await payments().update({ amount: 5 });`,
      `await payments().update({ status: "paid", amount: undefined });`,
      `await payments().update("amount", 5);`,
      `await payments().update("status", "paid", ["amount"]);`,
      `await payments().update({ status: "paid" }).update({ amount: 5 });`,
      `await payments().increment("amount");`,
      `await payments().decrement({ id: 0, amount: 1, status: 0 });`,
      `await payments().del();`,
      `await payments().truncate();`,
      `await payments().del().from("drafts");`,
      `await db("drafts").delete().table("payments");`,
      `await db.update({ amount: 5 }).into("payments");`,
      `await db({ p: "payments" }).update({ amount: 5 });`,
      `await db({ payments: "drafts" }).update({ amount: 5 });`,
      `await db("drafts as payments").del();`,
      `await db("main.payments").del();`,
      `await db.withSchema("main").from("payments").del();`,
      `await db(db.raw("payments")).del();`,
      `await db("drafts").whereIn("id", payments().select("id")).del();`,
      `await payments().clone().del();`,
      `await payments().modify((query) => { query.update({ amount: 5 }); });`,
      `await payments().modify((query) => { query.update({ status: "paid" }); });`,
      `await db("payments as p").where("id", 2).or.where("id", 1).del();`,
      `await db.transaction((trx) => trx("payments").del());`,
      `await db.raw("DELETE FROM ??", ["payments"]);`,
      `await db.raw("DELETE FROM ??", "payments");`,
      `await db.raw("DELETE FROM drafts WHERE status = ?", ["payments"]);`,
      `await db.raw("UPDATE :table: SET :column: = 5", { table: "payments", column: "amount" });`,
      `await db.raw("UPDATE :table: SET :column: = 5", { table: "payments", column: "status" });`,
      `await db.raw("UPDATE payments SET ?", [db.raw("amount = 5")]);`,
      `await db.raw("? ON CONFLICT (id) DO UPDATE SET amount = 5", [payments().insert(row)]);`,
      `await db.raw(payments().insert(row).toString() + " ON CONFLICT (id) DO UPDATE SET amount = 5");`,
      `await db.raw("? ON CONFLICT (id) DO NOTHING", [payments().insert(row)]);`,
      `await db.schema.raw("DELETE FROM payments");`,
      `await invoices().del();`,
      `await invoices().where({ state: "draft" }).del();`,
      `await invoices().del().where("state", "<>", "sent");`,
      `await invoices().whereNot({ state: "sent", id: 7 }).del();`,
      `await invoices().whereNot("state", "draft").del();`,
      `await invoices().whereIn("state", ["draft", "void"]).del();`,
      `await invoices().whereNotIn("state", ["sent"]).del();`,
      `await invoices().whereNotIn("state", ["void"]).del();`,
      `await invoices().where("state", "draft").orWhere("id", 1).del();`,
      `await invoices().where("state", "draft").orWhereNull("state").del();`,
      `await invoices().where("state", "draft").where((q) => q.where("id", 1).orWhere("id", 2)).del();`,
      `await invoices().where(function () { this.where("state", "draft").orWhere("state", "void"); }).del();`,
      `await invoices().where(function () { this.where("state", "draft").orWhere("id", 1); }).del();`,
      `await invoices().whereNot((q) => q.where("state", "sent").orWhere("id", 7)).del();`,
      `await invoices().not.where("state", "draft").del();`,
      `await invoices().where("state", "draft").clearWhere().del();`,
      `await invoices().whereRaw("state = ?", ["draft"]).del();`,
      `await invoices().where("state", "draft").whereRaw("id = 2 OR id = 1").del();`,
      `await invoices().where("state", "draft").whereRaw("(id = 2 OR id = 1)").del();`,
      `await invoices().modify((q) => q.where("state", "draft")).del();`,
      `await db("invoices as i").where("i.state", "draft").update({ total: 5 });`,
      `const q = invoices(); q.where("state", "draft"); await q.del();`,
      `const q = invoices(); if (row.id > 1) q.where("state", "draft"); await q.del();`,
      `const q = invoices(); q.clone().where("state", "draft"); await q.del();`,
      `await invoices().update({ state: "sent" });`,
      `await invoices().update({ state: "draft" });`,
      `await invoices().insert({ id: 1, total: 5 }).onConflict("id").merge(["total"]).where("invoices.state", "draft");`,
    ],
  });
});
