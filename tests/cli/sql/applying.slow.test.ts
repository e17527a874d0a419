import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { isMissing } from "../../support/servers";
import { connectToMariadb, DIALECTS, generate, open, project } from "./engines";

const LONG = "a_table_whose_name_is_so_long_that_no_prefix_or_suffix_fits_";
const ODD_TABLE = `o'dd "%s\` $$ $write_once$; --`;
const ODD_COLUMN = `c'"\`%1$s $$ \\`;
const ODD_REASON = `don't'); DROP TABLE entry; \\ 100% $write_once$ // é`;
const inQuotes = (name) => `"${name.replaceAll('"', '""')}"`;

const catalogWith = project({
  "models.ts": `
    import { Column, Entity, PrimaryColumn, UpdateDateColumn } from "typeorm";
    @Entity() export class Entry {
      @PrimaryColumn() id!: number;
      @Column() netCents!: number;
      @Column() status!: string;
      @UpdateDateColumn() updatedAt!: Date;
    }
    @Entity(${JSON.stringify(ODD_TABLE)}) export class Odd {
      @PrimaryColumn() id!: number;
      @Column({ name: ${JSON.stringify(ODD_COLUMN)} }) value!: string;
    }`,
});
const marked = (entities) => catalogWith({ entities });

const ENTRY = `CREATE TABLE entry (id integer PRIMARY KEY, "netCents" integer, status text, "updatedAt" date);
  INSERT INTO entry VALUES (1, 5, 'new', NULL)`;
const SNAKE_ENTRY = ENTRY.replace('"netCents"', "net_cents").replace('"updatedAt"', "updated_at");
const REFUSED = /^Cannot /;

for (const dialect of DIALECTS) {
  describe.skipIf(isMissing(dialect))(dialect, () => {
    let db;
    beforeAll(async () => void (db = await open(dialect)));
    afterAll(() => db.close());
    const script = (catalog, options) => generate(dialect, catalog, options).script;

    it("drops the old guard when a marker is loosened or removed", async () => {
      await db.setUp(ENTRY, script(marked({ Entry: "readonly" })));
      await db.apply(script(marked({ Entry: "deletable except status" })));
      for (const write of ["INSERT INTO entry (id) VALUES (2)", "UPDATE entry SET status = ''", "DELETE FROM entry"])
        expect(await db.attempt(write)).toBe("allowed");
      expect(await db.attempt(`UPDATE entry SET "netCents" = 0`)).toMatch(REFUSED);
      await db.apply(script(marked({})));
      expect(await db.attempt(`UPDATE entry SET "netCents" = 0`)).toBe("allowed");
    });

    it("removes every guard with --drop, also twice", async () => {
      const catalog = marked({ Entry: "" });
      await db.setUp(ENTRY, script(catalog));
      await db.apply(script(catalog, { drop: true }));
      await db.apply(script(catalog, { drop: true }));
      expect(
        await db.attempt(`INSERT INTO entry (id) VALUES (2); UPDATE entry SET id = id + 2; DELETE FROM entry`),
      ).toBe("allowed");
    });

    it.each([
      ["table", { entities: { Entry: "deletable" }, tables: { ledger: "" } }, /ledger/],
      ["column", { tables: { "entry.gross": "" } }, /gross/],
    ])("fails on a missing %s, and leaves the old guards in place", async (_, settings, error) => {
      await db.setUp(ENTRY, script(marked({ Entry: "" })));
      await expect(db.apply(script(catalogWith(settings)))).rejects.toThrow(error);
      expect(await db.attempt("DELETE FROM entry")).toMatch(REFUSED);
      expect(await db.attempt("INSERT INTO entry (id) VALUES (2)")).toBe("allowed");
    });

    it("keeps names, literals and reasons as text", async () => {
      const [table, column] = [inQuotes(ODD_TABLE), inQuotes(ODD_COLUMN)];
      const catalog = marked({ "Odd.value": `when value == "it's $$ 5%"`, Odd: `except value -- ${ODD_REASON}` });
      await db.setUp(
        `${ENTRY}; CREATE TABLE ${table} (id integer PRIMARY KEY, ${column} text); INSERT INTO ${table} VALUES (1, 'it''s $$ 5%'), (2, '')`,
        script(catalog),
      );
      expect(await db.attempt(`UPDATE ${table} SET ${column} = 'x' WHERE id = 2`)).toBe("allowed");
      expect(await db.attempt(`UPDATE ${table} SET ${column} = 'x' WHERE id = 1`)).toMatch(REFUSED);
      const message = `Cannot delete from ${ODD_TABLE}: Odd is @immutable except value -- ${ODD_REASON}`;
      expect(await db.attempt(`DELETE FROM ${table}`)).toContain(
        message.slice(0, dialect === "mysql" ? 125 : undefined),
      );
      expect(await db.rows("SELECT id FROM entry")).toEqual([{ id: 1 }]);
    });

    it("tells long names apart and copes with a long reason", async () => {
      const names = [`${LONG}1`, `${LONG}2`];
      await db.setUp(
        names.map((name) => `CREATE TABLE ${name} (id integer); INSERT INTO ${name} VALUES (1)`).join(";"),
        script(catalogWith({ tables: Object.fromEntries(names.map((name) => [name, `-- ${"🔒 why ".repeat(200)}`])) })),
      );
      for (const name of names) expect(await db.attempt(`DELETE FROM ${name}`)).toContain(`Cannot delete from ${name}`);
    });

    if (dialect !== "postgres") {
      it("fails when applied, not on every write, if the columns are spelt otherwise", async () => {
        await db.setUp(SNAKE_ENTRY);
        await expect(db.apply(script(marked({ Entry: "except status" })))).rejects.toThrow(/netCents/);
        expect(await db.attempt("UPDATE entry SET status = ''")).toBe("allowed");
      });

      it("lists a guard whose table the code no longer names", async () => {
        await db.setUp(
          `${ENTRY}; CREATE TABLE ledger (id integer)`,
          script(catalogWith({ tables: { ledger: "deletable" } })),
        );
        const next = script(marked({ Entry: "" }));
        await db.apply(next);
        expect(await db.rows(next.slice(next.lastIndexOf("SELECT ")))).toContainEqual({
          leftover_guard: "write_once_ledger_update",
        });
      });
    }

    if (dialect === "postgres") postgresCases(() => db, script);
    if (dialect === "mysql") mysqlCases(() => db, script);
    if (dialect === "sqlite") sqliteCases(() => db, script);
  });
}

function postgresCases(database, script) {
  /** A role belongs to the whole server, so it would outlive the test's database. */
  async function createRole(role) {
    await database().exec(`CREATE ROLE ${inQuotes(role)}`);
    onTestFinished(() => database().exec(`DROP OWNED BY ${inQuotes(role)} CASCADE; DROP ROLE ${inQuotes(role)}`));
    return role;
  }

  it("finds tables and columns that a naming strategy spells otherwise, in any schema", async () => {
    const db = database();
    await db.setUp(
      `CREATE SCHEMA books; ${SNAKE_ENTRY.replaceAll(" entry ", ' books."Entry" ')}`,
      script(marked({ Entry: "except status" })),
    );
    expect(await db.attempt(`UPDATE books."Entry" SET status = '', updated_at = now()`)).toBe("allowed");
    expect(await db.attempt(`UPDATE books."Entry" SET net_cents = 0`)).toMatch(REFUSED);
    await db.exec("DROP SCHEMA books CASCADE");
  });

  it("enforces except on a table with no model, beside a generated column and in partitions", async () => {
    const db = database();
    await db.setUp(
      `CREATE TABLE events (id integer, seen integer, twice integer GENERATED ALWAYS AS (seen * 2) STORED) PARTITION BY LIST (id);
       CREATE TABLE first_events PARTITION OF events FOR VALUES IN (1, 2); INSERT INTO events VALUES (1, 1)`,
      script(catalogWith({ tables: { events: "except seen", "events.twice": "" } })),
    );
    expect(await db.attempt("UPDATE events SET seen = 2")).toBe("allowed");
    expect(await db.attempt("UPDATE first_events SET id = 2")).toMatch(REFUSED);
    expect(await db.attempt("TRUNCATE first_events")).toMatch(REFUSED);
  });

  it("fails on a condition that no value of an enum can meet", async () => {
    const db = database();
    await db.setUp(`CREATE TYPE state AS ENUM ('new', 'sent'); ${ENTRY.replace("status text", "status state")}`);
    await expect(db.apply(script(marked({ Entry: 'when status == "SENT"' })))).rejects.toThrow(/SENT is not a value/);
    await db.apply(script(marked({ Entry: 'when status == "new"' })));
    expect(await db.attempt("DELETE FROM entry")).toMatch(REFUSED);
  });

  it("takes privileges from a role, and gives back only those it had", async () => {
    const db = database();
    const role = await createRole(`the "app" ${db.database}`);
    const as = (write) => db.attempt(`SET LOCAL ROLE ${inQuotes(role)}; ${db.opening}; ${write}`);
    await db.setUp(`${ENTRY}; GRANT SELECT, UPDATE, DELETE ON entry TO ${inQuotes(role)}`);
    const strict = script(marked({ Entry: "readonly except status" }), { role });
    await db.apply(strict);
    await db.apply(strict);
    expect(await as(`UPDATE entry SET status = '', "updatedAt" = now()`)).toBe("allowed");
    for (const write of [`UPDATE entry SET "netCents" = 0`, "DELETE FROM entry"])
      expect(await as(write)).toMatch(/permission denied/);

    await db.apply(script(marked({ "Entry.status": "" }), { role }));
    expect(await as(`UPDATE entry SET "netCents" = 0; DELETE FROM entry`)).toBe("allowed");
    expect(await as("UPDATE entry SET status = ''")).toMatch(/permission denied/);

    await db.apply(script(marked({ "Entry.status": "" }), { role, drop: true }));
    expect(await as("UPDATE entry SET status = ''")).toBe("allowed");
    expect(await as("INSERT INTO entry (id) VALUES (2)")).toMatch(/permission denied/);
  });

  it("refuses to take privileges from a table's owner", async () => {
    const db = database();
    const role = await createRole(`${db.database}_keeper`);
    await db.setUp(`${ENTRY}; ALTER TABLE entry OWNER TO ${role}`);
    await expect(db.apply(script(marked({ Entry: "" }), { role }))).rejects.toThrow(/keeper owns/);
  });
}

function mysqlCases(database, script) {
  it("compares columns of any type", async () => {
    const db = database();
    const types = {
      float: ["1.0000001", "1.0000002"],
      point: ["POINT(1, 1)", "POINT(1, 2)"],
      "bit(1)": ["0", "1"],
      "decimal(5, 2)": ["0", "10"],
      blob: ["''", "x'ff'"],
    };
    for (const [type, [first, second]] of Object.entries(types)) {
      await db.setUp(
        `CREATE TABLE t (v ${type}, w integer); INSERT INTO t VALUES (${first}, 0)`,
        script(catalogWith({ tables: { "t.v": "" } })),
      );
      expect(await db.attempt("UPDATE t SET w = 1"), type).toBe("allowed");
      expect(await db.attempt(`UPDATE t SET v = ${second}`), type).toMatch(REFUSED);
      if (type === "float" || type === "point") continue;
      await db.apply(script(catalogWith({ tables: { t: "when v" } })));
      expect(await db.attempt(`UPDATE t SET v = ${second}`), type).toBe("allowed");
      expect(await db.attempt(`UPDATE t SET v = ${second}; DELETE FROM t`), type).toMatch(REFUSED);
    }
  });

  it("takes privileges from an account, and gives them back", async () => {
    const db = database();
    const role = `${db.database}@127.0.0.1`;
    await db.setUp(
      `${ENTRY}; CREATE USER ${db.database}@'127.0.0.1'; GRANT SELECT ON entry TO ${db.database}@'127.0.0.1'`,
    );
    const strict = script(marked({ Entry: "except status" }), { role });
    await db.apply(strict);
    await db.apply(strict);
    const app = await connectToMariadb(db.database, db.database);
    try {
      await app.query(`${db.opening}; UPDATE entry SET status = ''; INSERT INTO entry (id) VALUES (2)`);
      for (const write of [`UPDATE entry SET "netCents" = 0`, "DELETE FROM entry", "TRUNCATE entry"])
        await expect(app.query(write)).rejects.toThrow(/command denied/);
      await db.apply(script(marked({ Entry: "except status" }), { role, drop: true }));
      await app.query("DELETE FROM entry");
      expect(await db.rows("SELECT id FROM entry")).toEqual([]);
    } finally {
      await app.end();
      await db.exec(`DROP USER ${db.database}@'127.0.0.1'`);
    }
  });
}

function sqliteCases(database, script) {
  it("refuses REPLACE on another unique index once triggers are recursive, as its warning says", async () => {
    const db = database();
    await db.setUp(
      `${ENTRY}; CREATE UNIQUE INDEX one ON entry (status); PRAGMA recursive_triggers = ON`,
      script(marked({ Entry: "" })),
    );
    expect(await db.attempt("REPLACE INTO entry (id, status) VALUES (2, 'new')")).toMatch(REFUSED);
  });

  it("lets the project's own trigger append to a guarded table during an upsert", async () => {
    const db = database();
    await db.setUp(
      `${ENTRY}; CREATE TABLE history (note text);
       CREATE TRIGGER remember AFTER UPDATE ON entry BEGIN INSERT INTO history VALUES (OLD.status); END`,
      script(catalogWith({ tables: { history: "" } })),
    );
    await db.exec("INSERT INTO entry (id) VALUES (1) ON CONFLICT DO UPDATE SET status = 'sent'");
    expect(await db.rows("SELECT note FROM history")).toEqual([{ note: "new" }]);
  });
}
