import fs from "node:fs";
import path from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { COMPILER_OPTIONS } from "../support/project";
import { PG, TYPEORM } from "./fixtures";
import { project, run } from "./support";

const PURGE = `${PG}export const purge = () => db.query("DELETE FROM audit_log");`;
const settings = { tables: { audit_log: "-- the auditors rely on it" } };

async function audit(root, ...argv) {
  const { code, stdout, stderr } = await run(root, ["audit", "--format", "json", ...argv]);
  return { code, stderr, ...JSON.parse(stdout) };
}

const brief = ({ file, line, status, cause }) => [`${file}:${line}`, status, cause].filter(Boolean).join(" ");

describe("the ways to a table", () => {
  const files = {
    "src/add.ts": `${PG}db.query("INSERT INTO audit_log (note) VALUES ('a')");\ndb.query("DELETE FROM carts");`,
    "src/purge.ts": PURGE,
    "src/bare.ts": `/* eslint-disable -- until the import is done */\n${PURGE}`,
    "src/named.ts": `${PG}// eslint-disable-next-line write-once/no-bypass-write\ndb.query("DELETE FROM audit_log");`,
    "src/inline.ts": `/* eslint write-once/no-bypass-write: off */\n${PURGE}`,
    "src/recorded.ts": PURGE,
    "src/outgrown.ts": `${PURGE}\ndb.query("UPDATE audit_log SET note = ''");`,
    "src/dynamic.ts": `${PG}db.query(process.argv[2]);\ndb.query(\`DELETE FROM \${process.argv[3]}\`);`,
    "src/wrapper.ts": `${PG}const ask = (sql: string) => db.query(sql);\nask("SELECT 1");\nexport const open = (sql: string) => db.query(sql);`,
    "legacy/purge.ts": PURGE,
    "lenient/purge.ts": PURGE,
    "vendor/purge.ts": PURGE,
    "migrations/001.ts": PURGE,
    "src/purge.test.ts": `${PG}declare function afterEach(fn: () => unknown): void;\nafterEach(() => db.query("TRUNCATE audit_log"));`,
    "eslint-suppressions.json": JSON.stringify({
      "src/recorded.ts": { "write-once/no-bypass-write": { count: 1 } },
      "src/outgrown.ts": { "write-once/no-bypass-write": { count: 1 } },
    }),
  };
  const extra = [
    { ignores: ["vendor/"] },
    { files: ["legacy/**"], rules: { "write-once/no-bypass-write": "off" } },
    { files: ["lenient/**"], rules: { "write-once/no-bypass-write": "warn" } },
  ];
  let root, report;
  beforeAll(async () => {
    root = project(files, { settings, extra });
    report = await audit(root);
  });

  it("lists each with its status, most pressing first", () => {
    expect(report.entities.map(({ name }) => name)).toEqual(["audit_log"]);
    expect(report.entities[0].writes.map(brief)).toEqual([
      "src/outgrown.ts:3 violation",
      "src/outgrown.ts:4 violation",
      "src/purge.ts:3 violation",
      "lenient/purge.ts:3 warning",
      "legacy/purge.ts:3 suppressed ruleOff",
      "src/bare.ts:4 suppressed comment",
      "src/inline.ts:4 suppressed ruleOff",
      "src/named.ts:4 suppressed comment",
      "src/recorded.ts:3 suppressed suppressionsFile",
      "vendor/purge.ts:3 suppressed notLinted",
      "migrations/001.ts:3 migration",
      "src/purge.test.ts:4 test",
      "src/add.ts:3 permitted",
    ]);
    expect(report.code).toBe(1);
  });

  it("lists what it cannot resolve, but not a wrapper whose callers it can read", () => {
    expect(report.unattributed.map(brief)).toEqual([
      "src/dynamic.ts:3 unresolved sql",
      "src/dynamic.ts:4 unresolved table",
      "src/wrapper.ts:5 unresolved sql",
    ]);
    expect(report.unattributed[0]).toMatchObject({ operation: "unknown", couldReach: ["audit_log"] });
  });

  it("counts a comment that names a rule as the violation that ESLint takes it for", () => {
    expect(report.otherReports.map(brief)).toEqual(["src/inline.ts:1 violation", "src/named.ts:3 violation"]);
    expect(report.summary.violation).toBe(5);
  });

  it("keeps the documented shape", () => {
    expect(report.schemaVersion).toBe(1);
    expect(report.entities[0].policies).toEqual([
      {
        field: null,
        marker: "@immutable",
        readonly: false,
        deletable: false,
        except: [],
        when: null,
        description: "Records may be created. A record is never changed or deleted.",
        reason: "the auditors rely on it",
        place: { setting: "tables" },
      },
    ]);
    expect(report.entities[0].writes.find(({ file }) => file === "src/bare.ts")).toEqual({
      file: "src/bare.ts",
      line: 4,
      column: 28,
      calledFrom: [],
      status: "suppressed",
      cause: "comment",
      justification: "until the import is done",
      operation: "delete",
      fields: [],
      description: "Deletes records with raw SQL",
      function: "purge",
      code: 'db.query("DELETE FROM audit_log")',
      writtenAt: null,
      rule: "no-bypass-write",
    });
    expect(JSON.stringify(report)).not.toContain(root);
  });

  it("reads only the paths it is given, and passes where ESLint would", async () => {
    const { code, entities } = await audit(path.join(root, "src"), "bare.ts", "../lenient");
    expect(entities[0].writes.map(brief)).toEqual(["lenient/purge.ts:3 warning", "src/bare.ts:4 suppressed comment"]);
    expect(code).toBe(0);
  });

  it("overlooks comments with --no-inline-config", async () => {
    const { entities } = await audit(root, "--no-inline-config", "src/bare.ts");
    expect(entities[0].writes.map(brief)).toEqual(["src/bare.ts:4 violation"]);
  });
});

describe("entities", () => {
  const shop = `${TYPEORM}
@Entity()
class Order { @PrimaryGeneratedColumn() id!: number; /** @immutable */ @Column() code!: string; @Column() note!: string }
/** @immutable except memo -- tax law */
@Entity()
class Payment { @PrimaryGeneratedColumn() id!: number; @Column() cents!: number; @Column() memo!: string;
  @ManyToOne(() => Order, { onDelete: "CASCADE" }) order!: Order }
declare function allowMutation(record: object, fn: () => void): void;
export function mend(payment: Payment) { allowMutation(payment, () => { payment.cents = 1; }); }
db.getRepository(Order).delete(1);
db.getRepository(Order).update(1, JSON.parse("{}"));
db.getRepository(Payment).update(1, { memo: "" });
db.getRepository<any>(process.argv[2]).update(1, { cents: 1 });`;
  const options = { settings: { allowHatchesIn: ["shop.ts"] } };

  it("follows hatches, cascades and payloads, and narrows what an unknown target could reach", async () => {
    const { entities, unattributed } = await audit(project({ "shop.ts": shop }, options));
    const [order, payment] = entities;
    expect(order).toMatchObject({ table: "order", place: { file: "shop.ts", line: 5 }, policies: [{ field: "code" }] });
    expect(order.writes.map(brief)).toEqual(["shop.ts:13 unresolved payload", "shop.ts:12 permitted"]);
    expect(payment.writes.map((write) => `${brief(write)}: ${write.description}`)).toEqual([
      "shop.ts:12 violation: Deletes records by a cascade from Order",
      "shop.ts:11 hatch: Lifts the protection with allowMutation()",
      "shop.ts:11 hatch: Changes cents in memory",
      "shop.ts:14 permitted: Updates memo",
    ]);
    expect(unattributed).toMatchObject([{ line: 15, couldReach: ["Payment"] }]);
  });

  it("takes what is a violation from the preset", async () => {
    const { entities, unattributed } = await audit(project({ "shop.ts": shop }, { ...options, preset: "strict" }));
    expect(brief(entities[0].writes[0])).toBe("shop.ts:13 violation");
    expect(unattributed.map(brief)).toEqual(["shop.ts:15 violation"]);
  });

  it("merges the programs of a monorepo, and sees a table written where its marker is unknown", async () => {
    const tsconfig = JSON.stringify({ compilerOptions: { ...COMPILER_OPTIONS, lib: ["es2023"], allowJs: false } });
    const { entities } = await audit(
      project(
        {
          "models/tsconfig.json": tsconfig,
          "models/entry.ts": `${TYPEORM}/** @immutable */ @Entity("entries") export class Entry { @Column() cents!: number }\ndb.getRepository(Entry).clear();`,
          "api/tsconfig.json": tsconfig,
          "api/edit.ts": `import { Entry } from "../models/entry";\nexport const edit = (entry: Entry) => { entry.cents = 0; };`,
          "jobs/tsconfig.json": tsconfig,
          "jobs/purge.ts": `${PG}db.query("DELETE FROM entries");`,
        },
        { parserOptions: { projectService: true } },
      ),
    );
    expect(entities.map(({ id, writes }) => [id, ...writes.map(brief)])).toEqual([
      ["Entry", "api/edit.ts:2 violation", "models/entry.ts:4 violation", "jobs/purge.ts:3 unresolved otherName"],
    ]);
  });

  it("lists a table of the settings once, though one program lacks its model", async () => {
    const tsconfig = JSON.stringify({ compilerOptions: { ...COMPILER_OPTIONS, lib: ["es2023"], allowJs: false } });
    const { entities } = await audit(
      project(
        {
          "jobs/tsconfig.json": tsconfig,
          "jobs/purge.ts": `${PG}db.query("DELETE FROM entries");`,
          "models/tsconfig.json": tsconfig,
          "models/entry.ts": `${TYPEORM}@Entity("entries") export class Entry { @Column() cents!: number }\ndb.getRepository(Entry).clear();`,
        },
        { parserOptions: { projectService: true }, settings: { tables: { entries: "" } } },
      ),
    );
    expect(entities.map(({ id, writes }) => [id, ...writes.map(brief)])).toEqual([
      ["Entry", "jobs/purge.ts:3 violation", "models/entry.ts:4 violation"],
    ]);
  });
});

it("does not pass a project that ESLint cannot parse", async () => {
  const root = project({ "good.ts": "export {};", "broken.ts": `${PURGE}\nconst = ;` }, { settings });
  const { code, stderr, unreadFiles } = await audit(root);
  expect(code).toBe(2);
  expect(stderr).toContain("The audit is incomplete, as ESLint fails on broken.ts.");
  expect(unreadFiles).toEqual([{ file: "broken.ts", error: expect.stringContaining("Parsing error") }]);
  fs.writeFileSync(path.join(root, "eslint-suppressions.json"), "{");
  expect(await run(root, ["audit"])).toMatchObject({ code: 2, stderr: expect.stringContaining("--suppress-all") });
});

it("keeps names, reasons and code as text in Markdown and on the terminal", async () => {
  const reason = "a | b <img src=x> [link](u) *c* \u001B[31m";
  const code = `${PG}db.query(\`UPDATE audit_log SET note = note || 'x'\`);`;
  const root = project({ "main.ts": code }, { settings: { tables: { audit_log: `-- ${reason}` } } });
  const { stdout } = await run(root, ["audit", "--format", "markdown"]);
  expect(stdout).toContain(String.raw`| a \| b \<img src=x\> \[link\](u) \*c\*  \[31m |`);
  expect(stdout).toContain(
    "| **Violation** | `main.ts:3` | Updates note with raw SQL | `` db.query(`UPDATE audit_log SET note = note \\|\\| 'x'`) `` |",
  );
  expect(stdout).toContain("- **Violation:** Goes against a policy");
  expect((await run(root, ["audit"])).stdout).not.toContain("\u001B");
});
