import { it } from "vitest";
import { judgeByPostgres } from "../../support/database-judge";
import { isMissing } from "../../support/servers";

const models = `
import { type Generated, Kysely, PostgresDialect } from "kysely";
import { pool } from "./migrations/postgres";

/** @immutable except status */
interface PaymentTable { id: Generated<number>; amount: number; status: Generated<string> }
/** @immutable when state == "sent" */
interface InvoiceTable { id: number; total: number; state: string }
interface DraftTable { id: Generated<number>; amount: number; status: Generated<string> }

export const db = new Kysely<{ payments: PaymentTable; invoices: InvoiceTable; drafts: DraftTable }>({
  dialect: new PostgresDialect({ pool }),
});`;

const fixture = `
import { pool } from "./postgres";

export async function reset() {
  await pool.query(\`
    CREATE TABLE IF NOT EXISTS payments (id serial PRIMARY KEY, amount int, status text);
    CREATE TABLE IF NOT EXISTS drafts (id serial PRIMARY KEY, amount int, status text);
    CREATE TABLE IF NOT EXISTS invoices (id int PRIMARY KEY, total int, state text);
    DELETE FROM payments; DELETE FROM drafts; DELETE FROM invoices;
    INSERT INTO payments VALUES (1, 100, 'open');
    INSERT INTO drafts VALUES (1, 7, 'draft'), (2, 7, 'draft');
    INSERT INTO invoices VALUES (1, 100, 'sent'), (2, 100, 'draft');\`);
}
export const protectedRows = async () => [
  ...(await pool.query("SELECT id, amount FROM payments")).rows,
  ...(await pool.query("SELECT * FROM invoices WHERE state = 'sent'")).rows,
];
export const close = () => pool.end();`;

it("reports exactly the Kysely calls that change a protected row in Postgres", async ({ skip }) => {
  skip(isMissing("postgres"));
  await judgeByPostgres({
    files: { "models.ts": models, "migrations/fixture.ts": fixture },
    preamble: `
      import { CompiledQuery, sql } from "kysely";
      import { db } from "./models";
      const insert = () => db.insertInto("payments").values({ id: 1, amount: 5 });
      const merge = () => db.mergeInto("payments as p").using("drafts as d", "d.id", "p.id");
      const never = Date.now() < 0;`,
    calls: [
      `await db.insertInto("payments").values({ id: 9, amount: 5 }).execute();`,
      `await insert().onConflict((oc) => oc.doNothing()).execute();`,
      `await insert().onConflict((oc) => oc.column("id").doUpdateSet({ amount: 5 })).execute();`,
      `await insert().onConflict((oc) => oc.column("id").doUpdateSet({ status: "paid" })).execute();`,
      `await insert().onConflict((oc) => { return oc.column("id").doUpdateSet(() => ({ amount: 5 })); }).execute();`,
      `await insert().modifyEnd(sql\`ON CONFLICT (id) DO UPDATE SET amount = 5\`).execute();`,
      `await insert().modifyEnd(sql\`ON CONFLICT DO NOTHING\`).execute();`,
      `await db.updateTable("payments").set({ amount: 5 }).execute();`,
      `await db.updateTable("payments").set({ status: "paid", amount: undefined }).execute();`,
      `await db.updateTable("payments").set("status", "paid").set("amount", 5).execute();`,
      `await db.updateTable("payments as drafts").set("amount", 5).execute();`,
      `await db.updateTable("drafts").from("payments").set({ amount: 5 }).execute();`,
      `await db.updateTable("payments").set({ status: "paid" }).$if(!never, (q) => q.set({ amount: 5 })).execute();`,
      `await db.updateTable("payments").$call((q) => q.set({ status: "paid" })).execute();`,
      `await db.deleteFrom("payments").execute();`,
      `await db.deleteFrom("drafts").using("payments").execute();`,
      `await db.withSchema("public").deleteFrom("payments").execute();`,
      `await db.transaction().execute((trx) => trx.deleteFrom("payments").execute());`,
      `await db.executeQuery(db.deleteFrom("payments").compile());`,
      `await db.with("gone", (q) => q.deleteFrom("payments").returningAll()).selectFrom("gone").selectAll().execute();`,
      `await db.with("gone(id)", () => sql<{ id: number }>\`(DELETE FROM payments RETURNING id)\` as never).selectFrom("drafts").selectAll().execute();`,
      `await merge().whenMatched().thenDelete().execute();`,
      `await merge().whenMatched().thenDoNothing().execute();`,
      `await merge().whenMatched().thenUpdateSet("amount", 5).execute();`,
      `await merge().whenMatched().thenUpdateSet({ status: "paid" }).execute();`,
      `await merge().whenMatched().thenUpdate((q) => q.set({ amount: 5 })).execute();`,
      `await merge().whenNotMatched().thenInsertValues({ id: 9, amount: 5 }).execute();`,
      `await sql\`DELETE FROM \${sql.table("payments")}\`.execute(db);`,
      `await sql\`DELETE FROM \${sql.id("public", "payments")}\`.execute(db);`,
      `await sql\`DELETE FROM drafts WHERE status = \${"payments"}\`.execute(db);`,
      `await sql\`UPDATE payments SET \${sql.join([sql\`status = 'x'\`, sql\`amount = 5\`])}\`.execute(db);`,
      `await sql\`UPDATE payments SET \${sql.ref("status")} = \${sql.lit("amount")}\`.execute(db);`,
      `await sql\`\${insert()} ON CONFLICT (id) DO UPDATE SET amount = 5\`.execute(db);`,
      `await db.executeQuery(sql\`TRUNCATE payments\`.compile(db));`,
      `await db.executeQuery(CompiledQuery.raw("DELETE FROM invoices WHERE state = $1", ["draft"]));`,
      `await db.executeQuery(CompiledQuery.raw("DELETE FROM invoices WHERE state = $1", ["sent"]));`,
      `await sql\`DELETE FROM invoices WHERE state = \${"draft"}\`.execute(db);`,
      ...[
        `.where("state", "=", "draft")`,
        `.where("state", "!=", "sent")`,
        `.where("state", "!=", "draft")`,
        `.where("invoices.state", "in", ["draft", "void"])`,
        `.where("state", "not in", ["void"])`,
        `.where("state", "=", "draft").clearWhere()`,
        `.where((eb) => eb.or([eb("state", "=", "draft"), eb("id", "=", 1)]))`,
        `.where(({ eb, or }) => or([eb("state", "=", "draft"), eb("state", "is", null)]))`,
        `.where((eb) => eb.and({ state: "draft", id: 2 }))`,
        `.where((eb) => eb("state", "=", "draft").or("id", "=", 1))`,
        `.where((eb) => eb("id", "=", 2).and("state", "=", "draft"))`,
        `.where((eb) => eb.not(eb("state", "=", "sent")))`,
        `.where((eb) => eb.not(eb("state", "=", "draft")))`,
        `.where(sql<boolean>\`state = \${"draft"}\`)`,
        `.where("state", "=", "draft").where(sql<boolean>\`id = 2 OR id = 1\`)`,
        `.$if(never, (q) => q.where("state", "=", "draft"))`,
        `.$call((q) => q.where("state", "=", "draft"))`,
      ].map((filter) => `await db.deleteFrom("invoices")${filter}.execute();`),
      `const q = db.deleteFrom("invoices"); q.where("state", "=", "draft"); await q.execute();`,
      `const q = db.deleteFrom("invoices"); await q.where("state", "=", "draft").execute(); await q.execute();`,
      `const q = db.deleteFrom("invoices"); if (!never) await q.where("state", "=", "draft").execute();`,
      `let q = db.deleteFrom("invoices"); q = q.where("state", "=", "draft"); await q.execute();`,
      `let q = db.deleteFrom("invoices"); if (never) q = q.where("state", "=", "draft"); await q.execute();`,
      `await db.updateTable("invoices as i").where("i.state", "=", "draft").set({ total: 5 }).execute();`,
      `await db.updateTable("invoices").set({ state: "sent" }).execute();`,
      `await db.updateTable("invoices").set("state", "draft").execute();`,
      `await db.mergeInto("invoices as i").using("drafts as d", "d.id", "i.id").whenMatchedAnd("i.state", "=", "draft").thenDelete().execute();`,
      `await db.mergeInto("invoices as i").using("drafts as d", "d.id", "i.id").whenMatchedAnd("d.status", "=", "draft").thenDelete().execute();`,
      `await db.insertInto("invoices").values({ id: 1, total: 5, state: "draft" }).onConflict((oc) => oc.column("id").doUpdateSet({ total: 5 }).where("invoices.state", "=", "draft")).execute();`,
      `await db.insertInto("invoices").values({ id: 1, total: 5, state: "draft" }).onConflict((oc) => oc.column("id").doUpdateSet({ total: 5 }).where("excluded.state", "=", "draft")).execute();`,
    ],
  });
});
