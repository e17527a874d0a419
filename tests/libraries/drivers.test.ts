import { it } from "vitest";
import { check } from "../support/cases";

const settings = { tables: { audit_log: "", "orders.po_number": "" } };

it("follows SQL through wrappers, fields and lists, and reports it where it is handed over", () => {
  check(
    `import { Pool, type PoolClient } from "pg";
    const pool = new Pool();
    const db = { query: (...args: [string, unknown[]?]) => pool.query(...args) };
    const one = async (client: Pool | PoolClient, text: string) => (await client.query({ text })).rows[0];
    enum Table { Audit = "audit_log", Sessions = "sessions" }
    interface Runner { run(sql: string): Promise<unknown> }
    export class PgRunner implements Runner { run(sql: string) { return db.query(sql); } }
    class Store {
      constructor(private readonly table: string) {}
      clear() { return pool.query(\`DELETE FROM \${this.table}\`); }
    }
    class AuditStore extends Store { constructor() { super(Table.Audit); } }
    export async function f(runner: Runner, audit: AuditStore, renumber: boolean) {
      await db.query("DELETE FROM audit_log"); // expect: no-bypass-write
      await one(pool, "DELETE FROM " + Table.Audit); // expect: no-bypass-write
      await one(pool, "SELECT * FROM " + Table.Audit);
      await runner.run("TRUNCATE audit_log"); // expect: no-bypass-write
      await audit.clear(); // expect: no-bypass-write
      await new Store(Table.Sessions).clear();
      for (const table of ["sessions", "audit_log"]) await pool.query(\`TRUNCATE \${table}\`); // expect: no-bypass-write
      const sets = ["note = $1"];
      if (renumber) sets.push("po_number = $2");
      await pool.query(\`UPDATE orders SET \${sets.join(", ")}\`); // expect: no-bypass-write
    }`,
    { settings },
  );
});

it("fills in each driver's identifiers, fragments and assignments", () => {
  check(
    `import { PGlite } from "@electric-sql/pglite";
    import { identifier } from "@electric-sql/pglite/template";
    import mysql from "mysql2";
    import postgres from "postgres";
    const [sql, connection, lite] = [postgres(), mysql.createConnection({}), new PGlite()] as const;
    export async function f(note: string) {
      await sql\`DELETE FROM \${sql("audit_log")}\`; // expect: no-bypass-write
      await sql\`UPDATE orders SET note = \${note} \${note ? sql\`, po_number = 1\` : sql\`\`}\`; // expect: no-bypass-write
      await sql\`UPDATE orders SET note = \${"po_number = 1"}\`;
      connection.query("DELETE FROM ?? WHERE id = ?", ["audit_log", 1]); // expect: no-bypass-write
      connection.query("UPDATE orders SET ? WHERE id = ?", [{ po_number: note }, 1]); // expect: no-bypass-write
      connection.query("UPDATE orders SET ? WHERE id = ?", [{ note }, 1]);
      connection.query(mysql.format("DELETE FROM ??", ["audit_log"])); // expect: no-bypass-write
      await lite.sql\`DELETE FROM \${identifier\`audit_log\`}\`; // expect: no-bypass-write
    }`,
    { settings },
  );
});
