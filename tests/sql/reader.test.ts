import { readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { type Dialect, HOLE, readSql, type SqlWrite } from "../../src/sql/reader";
import { SOME_MOMENT } from "../../src/policy/predicate";

interface Statement {
  id: string;
  dialect: Dialect;
  sql: string;
  writes: Omit<SqlWrite, "where">[];
}

const RUNS = { seed: 1, numRuns: 500 };
const DIALECTS = [undefined, "postgres", "mysql", "sqlite", "tsql"] as const;
const { statements } = JSON.parse(readFileSync(join(__dirname, "statements.json"), "utf8")) as {
  statements: Statement[];
};

function summarize(writes: Omit<SqlWrite, "where">[]): string[] {
  return writes.map(({ operation, schema, table, columns = [], moreColumns }) =>
    [operation, schema ? `${schema}.${table}` : String(table), ...columns, ...(moreColumns ? ["…"] : [])].join(" "),
  );
}

describe.each(["its dialect", "no dialect"])("a statement read with %s", (mode) => {
  it.each(statements)("$id", ({ sql, dialect, writes }) => {
    const reading = readSql(sql.replace(/\$\{\w+\}/g, HOLE), mode === "its dialect" ? { dialect } : {});
    expect(summarize(reading.writes).sort()).toEqual(summarize(writes).sort());
    expect(reading.guardOff).toBeUndefined();
  });
});

describe("writes", () => {
  it.each([
    ["columns named like keywords", "UPDATE t SET output = a * offset, end = 2", ["update t output end"]],
    ["verbs in a column list", "INSERT INTO t (delete, id) SELECT (truncate IS NULL), 1", ["insert t"]],
    ["verbs as selected columns", "SELECT delete, copy c, p.update FROM p ORDER BY truncate DESC", []],
    ["tables named like verbs", "UPDATE merge SET a = 1; DELETE FROM copy", ["update merge a", "delete copy"]],
    ["names beyond ASCII", "\uFEFFUPDATE\u00A0Bücher SET größe = 1, 2fa = 0", ["update bücher größe 2fa"]],
    ["part of a composite column", "UPDATE t SET address.city = 'x'", ["update t address"]],
    ["a bare column among several tables", "UPDATE a JOIN b USING (id) SET x = 1", ["update a x", "update b x"]],
    ["a hole after an assignment", `UPDATE t SET a = 1 ${HOLE} WHERE id = 1`, ["update t a …"]],
    ["a hole before an assignment", `UPDATE t SET ${HOLE} a = 1`, ["update t a …"]],
    ["a hole for the SET clause", `UPDATE t ${HOLE} WHERE id = 1`, ["update t …"]],
    ["Knex's name bindings", "UPDATE :table: SET :column: = :value", ["update null …"]],
    ["a T-SQL variable", "UPDATE db..t SET @a = x, @b = y = 1", ["update t y"]],
    ["T-SQL's second FROM", "DELETE FROM l FROM ledger l JOIN o ON o.id = l.id", ["delete ledger"]],
    ["DDL with no semicolon", "DROP TABLE #t\nDELETE FROM a\nTRUNCATE TABLE b", ["delete a", "truncate b"]],
    ["referential actions", "ALTER TABLE t ADD FOREIGN KEY (a) REFERENCES u ON DELETE CASCADE", []],
    ["a rule", "CREATE RULE r AS ON UPDATE TO t DO ALSO (DELETE FROM a; DELETE FROM b)", []],
    ["a policy", "CREATE POLICY p ON t FOR DELETE TO app USING (true)", []],
    [
      "a write after a procedure",
      "CREATE PROCEDURE p() BEGIN IF a THEN DELETE FROM a; END IF; DELETE FROM b; END; DELETE FROM c",
      ["delete c"],
    ],
    ["a CASE statement", "DO $$ BEGIN CASE WHEN a THEN DELETE FROM t; END CASE; END $$", ["delete t"]],
    ["EXPLAIN without running", "EXPLAIN (ANALYZE false) DELETE FROM t; VACUUM (TRUNCATE false) t", []],
    ["COPY out", "COPY t TO STDOUT; COPY (SELECT 1 FROM t) TO STDOUT", []],
    ["LOAD DATA", "LOAD DATA INFILE 'f' INTO TABLE t", ["insert t"]],
    ["LOAD DATA that replaces", "LOAD DATA INFILE 'f' REPLACE INTO TABLE t", ["replace t"]],
    [
      "two conflict clauses",
      "INSERT INTO t VALUES (1) ON CONFLICT (a) DO UPDATE SET x = 1 ON CONFLICT (b) DO UPDATE SET y = 1",
      ["insert t", "update t x", "update t y"],
    ],
    ["an unterminated string", "UPDATE t SET a = 'x; DELETE FROM u", ["update t a"]],
    ["unbalanced parentheses", "SELECT (1; DELETE FROM a WHERE ((b; DELETE FROM c", ["delete a", "delete c"]],
  ])("reads %s", (_, sql, expected) => {
    expect(summarize(readSql(sql).writes)).toEqual(expected);
  });

  it("notes a TRUNCATE that cascades", () => {
    const { writes } = readSql("TRUNCATE a, b CASCADE; TRUNCATE c");
    expect(writes.map(({ cascade }) => cascade)).toEqual([true, true, undefined]);
  });
});

describe("assigned values", () => {
  const assigned = (sql: string) => {
    return Object.fromEntries(readSql(sql, { parameter: (key) => `<${key}>` }).writes.at(-1)?.assigned ?? []);
  };

  it.each([
    ["literals", "a = 'it''s', b = -1.5, c = TRUE, d = NULL", { a: "it's", b: -1.5, c: true, d: null }],
    ["casts", "a = 'x'::s.e, b = CAST('1' AS int), c = 'f'::boolean", { a: "x", b: 1, c: false }],
    ["a tuple", "(a, b, c) = ('x', random(), 2)", { a: "x", c: 2 }],
    ["that a clock gives some moment", "a = now(), b = CURRENT_TIMESTAMP", { a: SOME_MOMENT, b: SOME_MOMENT }],
    ["nothing of expressions", `a = a + 1, b += 1, c[1] = 1, d = DEFAULT, e = '${HOLE}', f = 'x'::text || 'y'`, {}],
    ["question marks", "a = ?, ?? = ?, b = '?', c = ?", { a: "<0>", b: "?", c: "<3>" }],
    ["numbered placeholders", "a = $2, b = ?3, c = ?", { a: "<1>", b: "<2>", c: "<3>" }],
    ["named placeholders", "a = :aB::text, b = @b, c = $c", { a: "<aB>", b: "<b>", c: "<c>" }],
    ["no position after a hole", `a = ?, ${HOLE}, b = ?`, { a: "<0>" }],
  ])("knows %s", (_, list, expected) => {
    expect(assigned(`UPDATE t SET ${list}`)).toEqual(expected);
  });
});

describe("guardOff", () => {
  it.each([
    ["alter table t disable trigger all", "DISABLE TRIGGER"],
    ["DO $$ BEGIN ALTER TABLE t DISABLE TRIGGER g; END $$", "DISABLE TRIGGER"],
    ["SET LOCAL session_replication_role = 'replica'", "SET session_replication_role"],
    [`SET session_replication_role TO ${HOLE}`, "SET session_replication_role"],
    ["BEGIN; SET LOCAL write_once.allow = on", "SET write_once.allow"],
    ['SET "write_once.allow" TO 1', "SET write_once.allow"],
    ["SELECT pg_catalog.set_config('write_once.allow', $1, true)", "set_config('write_once.allow')"],
    ["SET @a = 0, @write_once_allow = 1", "SET @write_once_allow"],
    ["SELECT @write_once_allow := 1", "SET @write_once_allow"],
    ["INSERT INTO write_once_allow DEFAULT VALUES", "INSERT INTO write_once_allow"],
    ['DROP TRIGGER IF EXISTS main."write_once_t" ON t', "DROP TRIGGER write_once_t"],
    [`DROP TRIGGER write_once_${HOLE}`, "DROP TRIGGER write_once…"],
  ])("finds `%s`", (sql, words) => {
    expect(readSql(sql).guardOff).toBe(words);
  });

  it.each([
    "ALTER TABLE t ENABLE TRIGGER ALL",
    "SET session_replication_role = DEFAULT; SET session_replication_role TO 'origin'",
    "SHOW session_replication_role; RESET write_once.allow",
    "SET write_once.allow = off; SELECT set_config('write_once.allow', '', true)",
    "SET @write_once_allow = NULL; SET @write_once_allow = 0; SELECT @write_once_allow = 1",
    "SELECT current_setting('write_once.allow') = 'on'",
    "UPDATE t SET session_replication_role = 'replica'",
    "DELETE FROM write_once_allow; DROP TRIGGER touch",
    "SELECT 'ALTER TABLE t DISABLE TRIGGER ALL' -- SET write_once.allow = on",
  ])("passes `%s`", (sql) => {
    expect(readSql(sql).guardOff).toBeUndefined();
  });
});

describe("any text", () => {
  const MANY = 100_000;

  it.each([
    ["deep parentheses", `${"(".repeat(MANY)}a = 1${")".repeat(MANY)}`],
    ["deep conjunctions", `${"(a AND ".repeat(MANY)}b${")".repeat(MANY)}`],
    ["deep subqueries", `${"a IN (SELECT a FROM t WHERE ".repeat(MANY / 5)}b${")".repeat(MANY / 5)}`],
    ["unclosed openers", "([ CASE ".repeat(MANY)],
    ["a chain of NOT", `${"NOT ".repeat(MANY)}a`],
    ["a chain of casts", `a = 1${"::int".repeat(MANY)}`],
    ["a long string", `a = '${"x".repeat(10 * MANY)}'`],
    ["a long unterminated string", `a = '${"x''\\\\".repeat(2 * MANY)}`],
    ["unclosed comments", "/* ".repeat(MANY)],
    ["many comments and dollar strings", "/**/ $a$ $a$ ".repeat(MANY)],
    ["many verbs", "a UPDATE b CREATE c ".repeat(MANY / 2)],
  ])("gets through %s", (_, filter) => {
    for (const dialect of [undefined, "mysql"] as const) {
      expect(summarize(readSql(`DELETE FROM t WHERE ${filter}`, { dialect }).writes)).toEqual(["delete t"]);
    }
  });

  it("never throws", () => {
    const words = statements.flatMap(({ sql }) => sql.split(/\s+|(?=[(),;'.])/));
    const soup = fc.array(fc.constantFrom(HOLE, ...words), { maxLength: 40, size: "max" }).map((run) => run.join(" "));
    fc.assert(
      fc.property(fc.oneof(soup, fc.string({ unit: "binary" })), fc.constantFrom(...DIALECTS), (sql, dialect) => {
        readSql(sql, { dialect, parameter: () => 1 });
      }),
      RUNS,
    );
  });

  it("never throws on a statement cut short", () => {
    for (const { sql, dialect } of statements) {
      for (let end = 0; end < sql.length; end++) readSql(sql.slice(0, end), { dialect });
    }
  });

  it("reads the same through case, white space and comments", () => {
    const unquoted = statements.filter(({ sql }) => !/['"`[#]|\$\D|--/.test(sql));
    const gap = fc.constantFrom(" ", "\t", "\r\n", " /* DELETE FROM x; */ ", " -- it's\n");
    const noise = fc.infiniteStream(fc.tuple(gap, fc.boolean()));
    fc.assert(
      fc.property(fc.constantFrom(...unquoted), noise, ({ sql, dialect }, stream) => {
        const noisy = sql.replace(/(\S+)\s*/g, (_, word: string) => {
          const [space, isUpper] = stream.next().value as [string, boolean];
          return (isUpper ? word.toUpperCase() : word.toLowerCase()) + space;
        });
        expect(readSql(noisy, { dialect })).toEqual(readSql(sql, { dialect }));
      }),
      RUNS,
    );
  });
});
