import { describe, expect, it } from "vitest";
import { allOf, anyOf, isIn, not, UNKNOWN } from "../../src/policy/predicate";
import { type Dialect, HOLE, readSql } from "../../src/sql/reader";

const DRAFT = isIn(["status"], ["draft"]);
const UNSENT = isIn(["sent"], [false]);
const INVOICE_UNSENT = isIn(["invoices", "sent"], [false]);

function whereOf(sql: string, dialect?: Dialect) {
  return readSql(sql, { dialect, parameter: (key) => (key === 1 ? "draft" : undefined) }).writes.at(-1)?.where;
}

describe("a WHERE clause", () => {
  it.each([
    ["status = 'draft'", DRAFT],
    ["'draft' = l.status", DRAFT],
    [`("lines"."status")::text = 'draft'::character varying(9)`, DRAFT],
    ["status = $2 RETURNING id", DRAFT],
    ["status = $1", UNKNOWN],
    ["status <> 'draft'", not(DRAFT)],
    ["NOT (status != 'draft')", not(not(DRAFT))],
    ["NOT sent", UNSENT],
    ["sent", isIn(["sent"], [true])],
    ["sent IS FALSE", UNSENT],
    ["sent_at IS NOT NULL", not(isIn(["sent_at"], [null]))],
    ["sent_at ISNULL", isIn(["sent_at"], [null])],
    ["sent_at = NULL", UNKNOWN],
    ["status IS DISTINCT FROM 'draft'", not(DRAFT)],
    ["status IS NOT DISTINCT FROM 'draft'", DRAFT],
    ["status NOT IN ('a', 2)", not(isIn(["status"], ["a", 2]))],
    ["status IN ('a', $1)", UNKNOWN],
    ["id = $1 OR NOT sent AND status = 'draft'", anyOf([UNKNOWN, allOf([UNSENT, DRAFT])])],
    ["(id > 1 OR NOT sent) AND status = 'draft'", allOf([anyOf([UNKNOWN, UNSENT]), DRAFT])],
    ["a BETWEEN b AND sent AND status = 'draft'", allOf([UNKNOWN, DRAFT])],
    ["CASE WHEN a AND NOT sent AND b THEN c END AND status = 'draft'", allOf([UNKNOWN, DRAFT])],
    ["a AND NOT sent XOR b", UNKNOWN],
    ["lower(status) = 'draft'", UNKNOWN],
    ["status = 'draft' || x", UNKNOWN],
    ["status >= 'draft'", UNKNOWN],
    ["TRUE", UNKNOWN],
    [`${HOLE} AND status = 'draft'`, allOf([UNKNOWN, DRAFT])],
    [`status = 'draft' ${HOLE}`, allOf([DRAFT, UNKNOWN])],
    [`status = '${HOLE}'`, UNKNOWN],
    [`status ${HOLE}`, UNKNOWN],
    ["invoice_id IN (SELECT id FROM invoices WHERE NOT sent)", INVOICE_UNSENT],
    ["invoice_id NOT IN (SELECT id FROM invoices WHERE NOT sent)", not(INVOICE_UNSENT)],
    ["EXISTS (SELECT * FROM invoices i WHERE NOT i.sent AND l.status = 'draft')", allOf([INVOICE_UNSENT, DRAFT])],
    ["invoice_id IN (SELECT id FROM invoices WHERE NOT sent UNION SELECT 1)", UNKNOWN],
    ["id IN (SELECT id FROM lines WHERE status = 'draft' LIMIT 9 FOR UPDATE)", allOf([DRAFT, UNKNOWN])],
    ["parent_id IN (SELECT id FROM lines WHERE NOT sent)", isIn(["lines", "sent"], [false])],
  ])("reads `%s`", (filter, expected) => {
    expect(whereOf(`UPDATE lines l SET a = 1 WHERE ${filter}`)).toEqual(expected);
  });

  it.each([
    ["no filter", "DELETE FROM t", UNKNOWN],
    ["UPDATE … FROM", "UPDATE t SET a = 1 FROM invoices i WHERE NOT i.sent", INVOICE_UNSENT],
    ["DELETE … USING", "DELETE FROM t USING invoices WHERE NOT invoices.sent", INVOICE_UNSENT],
    ["a derived table", "DELETE FROM t USING (SELECT 1) s WHERE NOT s.sent", UNKNOWN],
    ["a deleted alias", "DELETE l FROM invoices i JOIN lines l USING (id) WHERE NOT l.sent", UNSENT],
    ["an upsert", "INSERT INTO t VALUES (1) ON CONFLICT (id) WHERE a DO UPDATE SET a = 1 WHERE NOT t.sent", UNSENT],
    ["the excluded row", "INSERT INTO t VALUES (1) ON CONFLICT DO UPDATE SET a = 1 WHERE NOT excluded.sent", UNKNOWN],
    ["a merge", "MERGE INTO t USING s ON t.id = s.id WHEN MATCHED AND NOT t.sent THEN DELETE", UNSENT],
    ["T-SQL that runs on", "DELETE t WHERE status = N'draft'\nIF (@@ROWCOUNT = 0) OR a PRINT 'x'", DRAFT],
    ["the next statement's filter", "DELETE t\nSELECT * FROM u WHERE status = 'draft'", UNKNOWN],
  ])("is read for %s", (_, sql, expected) => {
    expect(whereOf(sql)).toEqual(expected);
  });

  it("knows MySQL's strings and operators", () => {
    const where = whereOf('DELETE FROM t WHERE NOT sent && status = "draft" || id > 1', "mysql");
    expect(where).toEqual(anyOf([allOf([UNSENT, DRAFT]), UNKNOWN]));
  });
});
