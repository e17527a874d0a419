import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { isMissing } from "../../support/servers";
import { DIALECTS, generate, open, project } from "./engines";
import { MODELS, SCHEMA, SETTINGS } from "./shop";

const catalog = project({ "models.ts": MODELS })(SETTINGS);

/** Each behaviour has the writes that are allowed, and those that are refused in the name of some marker. */
const BEHAVIOURS = {
  "a plain marker allows only inserts": {
    allowed: ["INSERT INTO payment VALUES (2, 5, 1)", "DELETE FROM payment WHERE id = 9"],
    Payment: ["UPDATE payment SET cents = 0", "DELETE FROM payment"],
  },
  "readonly refuses inserts too": {
    Rate: ["INSERT INTO rate VALUES (2, 5)", "UPDATE rate SET percent = 0", "DELETE FROM rate"],
  },
  "deletable allows a delete, soft or hard": {
    allowed: ["DELETE FROM session", `UPDATE session SET "deletedAt" = '2024-01-01'`],
    Session: ["UPDATE session SET token = 'b'"],
  },
  "except frees its fields and what the ORM maintains": {
    allowed: [
      `UPDATE shipment SET status = 'sent', "updatedAt" = '2024-01-01', version = version + 1`,
      "UPDATE shipment SET status = NULL, street_address = street_address, parcel = parcel",
    ],
    Shipment: ["UPDATE shipment SET status = 'sent', street_address = 'x'", "DELETE FROM shipment"],
  },
  "a change to or from NULL, of case, of spaces or inside JSON is a change": {
    Shipment: [
      "UPDATE shipment SET street_address = NULL",
      "UPDATE shipment SET tipper = ''",
      "UPDATE shipment SET street_address = 'HIGH STREET'",
      "UPDATE shipment SET street_address = 'High Street '",
      `UPDATE shipment SET parcel = '{"kg": 2}'`,
    ],
    "Order.poNumber": [`UPDATE orders SET "poNumber" = 'B' WHERE id = 2`],
  },
  "an embedded value is all of its columns and no others": {
    allowed: [`UPDATE shipment SET "tipAmountcents" = 9, "tipCurrency" = 'USD'`],
    Shipment: [`UPDATE shipment SET "priceAmountcents" = 9`, "UPDATE shipment SET tipper = 'x'"],
    "Order.total": [`UPDATE orders SET "amountCents" = 9`, "UPDATE orders SET currency = 'USD'"],
  },
  "a field marker leaves the rest of the row free": {
    allowed: ["UPDATE orders SET status = 'paid'", "DELETE FROM orders"],
    "Order.poNumber": [`UPDATE orders SET "poNumber" = 'B'`],
    "Order.channel": ["UPDATE orders SET channel = 'phone'"],
  },
  "a field's own when compares with a literal, from which NULL differs": {
    allowed: ["UPDATE orders SET terms = 'cash' WHERE id = 1"],
    "Order.terms": ["UPDATE orders SET terms = 'cash' WHERE id = 2", "UPDATE orders SET terms = 'cash' WHERE id = 3"],
  },
  "a state may be entered but not left": {
    allowed: [
      `UPDATE invoice SET "sentAt" = '2024-02-02', cents = 9 WHERE id = 1`,
      "UPDATE invoice SET note = 'paid'",
      "DELETE FROM invoice WHERE id = 1",
      "INSERT INTO invoice VALUES (3, '2024-01-01', 5, '')",
    ],
    Invoice: [`UPDATE invoice SET "sentAt" = NULL WHERE id = 2`, "UPDATE invoice SET cents = 9"],
    "Invoice(Line)?": ["DELETE FROM invoice WHERE id = 2"],
  },
  "a negated condition holds for NULL": {
    allowed: ["UPDATE post SET draft = FALSE, title = 'x' WHERE id = 1"],
    Post: ["UPDATE post SET title = 'x' WHERE id = 2", "DELETE FROM post WHERE id = 3"],
  },
  "a condition is read through a relation": {
    allowed: [
      "UPDATE invoice_line SET cents = 9 WHERE id <> 2",
      `UPDATE invoice_line SET "invoiceId" = 2 WHERE id = 1`,
    ],
    InvoiceLine: [`UPDATE invoice_line SET "invoiceId" = 1 WHERE id = 2`, "DELETE FROM invoice_line WHERE id = 2"],
  },
  "a condition is read through two relations, for inserts too": {
    allowed: ["INSERT INTO task VALUES (3, 'c', 1)", "UPDATE task SET title = 'x' WHERE id = 1"],
    Task: ["INSERT INTO task VALUES (3, 'c', 2)", "UPDATE task SET title = 'x' WHERE id = 2"],
  },
  "a condition is read from the side that holds no key": {
    allowed: ["UPDATE expense SET cents = 9 WHERE id = 1"],
    Expense: ["UPDATE expense SET cents = 9 WHERE id = 2"],
  },
  "a locked row cannot be removed by deleting the rows that lock it": {
    allowed: ["DELETE FROM project WHERE id <> 2", "DELETE FROM customer WHERE id = 1"],
    Task: ["DELETE FROM project WHERE id = 2", "DELETE FROM customer WHERE id = 2"],
  },
  "a subclass's marker does not bind the others in its table": {
    allowed: ["UPDATE media SET title = 'x' WHERE id = 1", "DELETE FROM media WHERE id = 1"],
    "Scan.checksum": ["UPDATE media SET checksum = '00' WHERE id = 2"],
  },
  "the tables setting needs no model": {
    allowed: ["INSERT INTO audit_log VALUES (2, 'b')", "UPDATE tickets SET title = 'x'"],
    audit_log: ["UPDATE audit_log SET entry = ''", "DELETE FROM audit_log"],
    "tickets.opened_by": ["UPDATE tickets SET opened_by = 'x'"],
  },
};

const ON_CONFLICT = {
  allowed: [
    "INSERT INTO payment VALUES (1, 0, 1) ON CONFLICT DO NOTHING",
    "INSERT INTO shipment (id) VALUES (1) ON CONFLICT (id) DO UPDATE SET status = 'sent'",
  ],
  Payment: ["INSERT INTO payment VALUES (1, 0, 1) ON CONFLICT (id) DO UPDATE SET cents = 0"],
};
const CASCADE = { Payment: ["DELETE FROM customer WHERE id = 3"] };
const REPLACE = {
  allowed: ["REPLACE INTO payment VALUES (2, 0, 1)", "REPLACE INTO invoice VALUES (1, NULL, 9, '')"],
  Payment: ["REPLACE INTO payment VALUES (1, 0, 1)"],
  "Invoice(Line)?": ["REPLACE INTO invoice VALUES (2, NULL, 9, '')"],
  audit_log: ["REPLACE INTO audit_log VALUES (1, '')"],
};

const OWN_BEHAVIOURS = {
  postgres: {
    "an upsert is judged by what it changes": ON_CONFLICT,
    "a cascade is refused": CASCADE,
    "TRUNCATE is a delete": {
      allowed: [
        "TRUNCATE session",
        "TRUNCATE orders",
        "SET LOCAL write_once.allow = 'on'; DELETE FROM post WHERE id > 1; RESET write_once.allow; TRUNCATE post",
      ],
      Payment: ["TRUNCATE payment"],
      Post: ["TRUNCATE post"],
      InvoiceLine: ["TRUNCATE invoice_line"],
    },
    "a view is read-only": { CustomerView: ["INSERT INTO customer_view VALUES (9)", "DELETE FROM customer_view"] },
    "a column added later is protected": {
      Shipment: ["ALTER TABLE shipment ADD extra point; UPDATE shipment SET extra = '(1,1)'"],
    },
  },
  mysql: {
    "REPLACE is a delete": REPLACE,
    "an upsert is judged by what it changes": {
      allowed: [
        "INSERT IGNORE INTO payment VALUES (1, 0, 1)",
        "INSERT INTO shipment (id) VALUES (1) ON DUPLICATE KEY UPDATE status = 'sent'",
      ],
      Payment: ["INSERT INTO payment VALUES (1, 0, 1) ON DUPLICATE KEY UPDATE cents = 0"],
    },
  },
  sqlite: {
    "an upsert is judged by what it changes": ON_CONFLICT,
    "a cascade is refused": CASCADE,
    "REPLACE is a delete": REPLACE,
    "REPLACE updates every field": {
      Session: ["INSERT OR REPLACE INTO session VALUES (1, 'b', NULL)"],
      "Order.poNumber": ["INSERT OR REPLACE INTO orders (id) VALUES (1)"],
    },
    "UPDATE OR REPLACE cannot take a locked row's key": {
      allowed: ["UPDATE OR REPLACE post SET id = 9 WHERE id = 1"],
      Post: ["UPDATE OR REPLACE post SET id = 2 WHERE id = 1"],
    },
    "an ignored clash does not stop the next insert": {
      allowed: [
        "INSERT OR IGNORE INTO payment VALUES (1, 0, 1), (2, 0, 1); INSERT OR ABORT INTO payment (cents) VALUES (5)",
      ],
    },
  },
};

for (const dialect of DIALECTS) {
  describe.skipIf(isMissing(dialect))(dialect, () => {
    let db;
    beforeAll(async () => {
      const { script } = generate(dialect, catalog);
      db = await open(dialect);
      await db.setUp(SCHEMA, script);
      await db.apply(script);
    });
    afterAll(() => db.close());

    it.each(Object.entries({ ...BEHAVIOURS, ...OWN_BEHAVIOURS[dialect] }))("%s", async (_, outcomes) => {
      for (const [outcome, writes] of Object.entries(outcomes)) {
        const expected = outcome === "allowed" ? /^allowed$/ : new RegExp(`^Cannot .*: ${outcome} is `);
        for (const write of writes) expect(await db.attempt(write), write).toMatch(expected);
      }
    });

    it("names the table and the reason", async () => {
      expect(await db.attempt("DELETE FROM payment")).toBe(
        "Cannot delete from payment: Payment is @immutable -- record a refund instead",
      );
    });

    it("lets a migration through, and only that", async () => {
      const migration = ["BEGIN", db.opening, "UPDATE payment SET cents = 7", "DELETE FROM rate", db.closing, "COMMIT"];
      for (const statement of migration.filter(Boolean)) await db.exec(statement);
      expect(await db.rows("SELECT cents FROM payment")).toEqual([{ cents: 7 }]);
      expect(await db.rows("SELECT * FROM rate")).toEqual([]);
      expect(await db.attempt("UPDATE payment SET cents = 8")).toMatch(/^Cannot update payment/);
    });
  });
}
