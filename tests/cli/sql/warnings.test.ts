import { describe, expect, it } from "vitest";
import { generate, project } from "./engines";
import { MODELS, SETTINGS } from "./shop";

const shop = project({ "models.ts": MODELS });
const warningsOf = (dialect, settings, options) => generate(dialect, shop(settings), options).warnings.join("\n");

describe("what cannot be enforced is said", () => {
  it("in every dialect: a subclass's marker and a type with no table", () => {
    expect(generate("postgres", shop(SETTINGS)).warnings).toEqual([
      'No SQL table is known for Point. If there is one, name it in the "tables" setting.',
      "The marker on Scan is not enforced: Media is stored in the same table and is not marked alike.",
    ]);
  });

  it("for a condition that is no column, and a marker on a relation that holds no key", () => {
    const settings = { tables: { notes: "when owner.locked" }, entities: { "Expense.approval": "" } };
    expect(warningsOf("postgres", settings)).toContain('notes is not enforced: "when owner.locked" does not lead');
    expect(warningsOf("postgres", settings)).toContain("Expense.approval is not enforced");
  });

  it("in MySQL: TRUNCATE, cascades and views", () => {
    const warnings = warningsOf("mysql", SETTINGS);
    expect(warnings).toMatch(/TRUNCATE fires no trigger.* audit_log, .*payment/);
    expect(warnings).toContain("Deleting from customer can delete rows of payment");
    expect(warnings).toContain("customer_view is a view");
  });

  it("in SQLite: roles, and REPLACE on other indexes", () => {
    expect(warningsOf("sqlite", SETTINGS, { role: "app" })).toMatch(/recursive_triggers[^]*SQLite has no roles/);
  });

  it.each(["mysql", "sqlite"])("in %s: except on a table whose columns no model lists", (dialect) => {
    expect(warningsOf(dialect, { tables: { events: "except seen" } })).toContain("Updates of events are not guarded");
  });

  it("but not for --drop", () => {
    expect(warningsOf("mysql", SETTINGS, { drop: true })).toBe("");
  });
});

describe("several programs", () => {
  it("give one script, whichever comes first and whether or not each has the model", () => {
    const settings = { tables: { Shipment: "except status" } };
    const [withModels, without] = [shop(settings), project({ "job.ts": "export {};" })(settings)];
    const alone = generate("sqlite", withModels);
    expect(generate("sqlite", [without, withModels, withModels])).toMatchObject({
      script: expect.stringContaining('OLD."street_address"'),
      warnings: alone.warnings,
      tableCount: alone.tableCount,
    });
    expect(generate("sqlite", [without, withModels]).script).toBe(generate("sqlite", [withModels, without]).script);
  });
});
