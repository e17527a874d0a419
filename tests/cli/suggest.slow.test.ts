import fs from "node:fs";
import path from "node:path";
import { beforeAll, describe, expect, it, vi } from "vitest";
import { PG, TYPEORM } from "./fixtures";
import { configText, project, run } from "./support";

const entity = (name, members = "") =>
  `@Entity()\nexport class ${name} {\n  @PrimaryGeneratedColumn() id!: number;\n  @Column() note!: string;\n${members}}\n`;
const insert = (name) => `db.getRepository(${name}).insert({});\n`;

/** The entities under each title of the output, with their lines of detail. */
function sectionsOf(stdout) {
  return Object.fromEntries(
    stdout.split("\n\n").map((section) => {
      const [title, ...entries] = section.split(/\n {2}(?! )/);
      return [title.split(":")[0], Object.fromEntries(entries.map((entry) => [entry.split(" ")[0], entry]))];
    }),
  );
}

const APPEND_ONLY = "Inserted, and never updated or deleted";
const UNPROVEN = "Unproven. Inserted, with no update or delete found";
const read = (root, name) => fs.readFileSync(path.join(root, name), "utf8");

describe("the evidence", () => {
  const files = {
    "main.ts": [
      TYPEORM,
      ...["Receipt", "AuditLog", "Unused", "Edited", "Saved", "Tested", "Patched", "Filled", "Seeded"].map((each) =>
        entity(each),
      ),
      `/** @immutable */\n${entity("Marked")}`,
      entity("Order", "  @Column() code!: string;\n  @UpdateDateColumn() updatedAt!: Date;\n"),
      entity("Line", '  @ManyToOne(() => Order, { onDelete: "CASCADE" }) order!: Order;\n'),
      entity("Animal"),
      "@ChildEntity() export class Dog extends Animal {}\n",
      entity("Vehicle"),
      "@ChildEntity() export class Car extends Vehicle {}\n",
      ...[
        "Receipt",
        "AuditLog",
        "Edited",
        "Saved",
        "Tested",
        "Patched",
        "Marked",
        "Order",
        "Line",
        "Animal",
        "Car",
      ].map(insert),
      `export { db };
export const edit = (edited: Edited) => { edited.note = ""; };
export const save = async () => db.manager.save(await db.manager.findOneByOrFail(Saved, {}));
export const rename = (dog: Dog) => { dog.note = ""; };
function fill(filled: Filled) { filled.note = "new"; }
export function create() { const filled = new Filled(); fill(filled); return db.manager.save(filled); }
const setOrder = (patch: any) => db.getRepository(Order).update(1, patch);
setOrder({ note: "" });
db.getRepository(Order).delete(1);
db.getRepository(Patched).update(1, JSON.parse("{}"));
db.query("INSERT INTO clicks (url) VALUES ('')");`,
    ].join(""),
    "migrations/001.ts": `import { db, Receipt, Seeded } from "../main";\ndb.getRepository(Receipt).clear();\n${insert("Seeded")}`,
    "main.test.ts": `import { db, Receipt, Tested } from "./main";
declare function beforeEach(fn: () => unknown): void;
beforeEach(() => db.getRepository(Receipt).clear());
db.getRepository(Tested).delete(1);`,
  };
  let root, output, sections;
  beforeAll(async () => {
    root = project(files);
    ({ stdout: output } = await run(root, ["suggest", "--columns"]));
    sections = sectionsOf(output);
  });

  it("lists what application code only inserts, records of events first", () => {
    expect(Object.keys(sections[APPEND_ONLY])).toEqual(["AuditLog", "Filled", "Receipt", "Vehicle", "clicks"]);
    expect(sections[APPEND_ONLY].Receipt).toMatch(/^Receipt {2}main\.ts:4\n +inserted at +main\.ts:\d+$/);
  });

  it("gives a setting for a table with no model", () => {
    expect(output).toContain('  tables: {\n    "clicks": "",\n  },');
  });

  it("counts a cascade as a delete", () => {
    expect(sections["Inserted and deleted, but never updated"]).toEqual({
      Line: expect.stringContaining("(cascade from Order)"),
    });
  });

  it("lists the columns that no update sets, reading a wrapper's payload at its callers", () => {
    const columns = sections["Columns that are never updated"];
    expect(columns.Order).toMatch(/columns +code\n/);
    expect(Object.keys(columns)).toEqual(["Order"]);
  });

  it("says what stands in the way of the others", () => {
    expect(sections["Changed only by tests"]).toEqual({ Tested: "Tested  main.test.ts:4" });
    expect(Object.keys(sections["Columns not judged"])).toEqual(["Patched", "Saved"]);
  });

  it("only counts the columns unless asked, and has all of it in JSON", async () => {
    const { stdout } = await run(root, ["suggest"]);
    expect(stdout).toContain("No update was found for 1 column of 1 table.");
    expect(stdout).not.toContain("Columns");
    const { suggestions, settings } = JSON.parse((await run(root, ["suggest", "--format", "json"])).stdout);
    expect(suggestions).toContainEqual(expect.objectContaining({ entity: "Order", field: "code", isProven: true }));
    expect(settings).toEqual({ tables: { clicks: "" } });
  });

  it("changes nothing without --write", () => {
    expect(read(root, "main.ts")).toBe(files["main.ts"]);
  });

  it("writes markers that ESLint accepts, once", async () => {
    const first = await run(root, ["suggest", "--write"]);
    expect(first.stdout).toContain("Added 6 markers to 1 file");
    const written = read(root, "main.ts");
    expect(written).toContain("/** @immutable deletable */\n@Entity()\nexport class Line");
    expect(written).toContain("  /** @immutable */\n  @Column() code!: string;");
    expect((await run(root, ["audit"])).code).toBe(0);
    expect((await run(root, ["suggest", "--write"])).stdout).toContain("No file was changed.");
    expect(read(root, "main.ts")).toBe(written);
  });
});

it("leads with a ledger that one write changes, and proves nothing that a migration or another model belies", async () => {
  const twin = '@Entity("visit") export class Twin { @Column() note!: string; }\n';
  const main = [TYPEORM, ...["LedgerEntry", "Visit", "Receipt"].map((each) => entity(each) + insert(each)), twin].join(
    "",
  );
  const root = project({
    "main.ts": `${main}db.manager.update(LedgerEntry, 1, { note: "" });
db.query("DELETE FROM users");
export const edit = (twin: Twin) => { twin.note = ""; };`,
    "db/1.sql": "ALTER TABLE receipt ADD FOREIGN KEY (user_id) REFERENCES users ON DELETE CASCADE;",
  });
  const sections = sectionsOf((await run(root, ["suggest"])).stdout);
  expect(Object.keys(sections["Append-only but for these writes"])).toEqual(["LedgerEntry"]);
  expect(Object.keys(sections[UNPROVEN])).toEqual(["Visit"]);
  expect(Object.keys(sections["Inserted and deleted, but never updated"])).toEqual(["Receipt"]);
  expect(sections[APPEND_ONLY]).toBeUndefined();
});

describe("an unresolved write", () => {
  const models = `${TYPEORM}${entity("Receipt", "  @Column() cents!: number;\n")}${entity("Visit")}${insert("Receipt")}${insert("Visit")}`;

  it("leaves unproven only what it could reach, and is named", async () => {
    const root = project({ "main.ts": `${models}db.query(\`UPDATE \${process.argv[2]} SET cents = 0\`);` });
    const { stdout } = await run(root, ["suggest", "--write"]);
    const sections = sectionsOf(stdout);
    expect(Object.keys(sections[APPEND_ONLY])).toEqual(["Visit"]);
    expect(sections[UNPROVEN]).toEqual({ Receipt: expect.stringMatching(/unproven by +main\.ts:16/) });
    expect(stdout).toContain("main.ts:16  the table is chosen at run time");
    expect(read(root, "main.ts").match(/@immutable/g)).toHaveLength(1);

    await run(root, ["suggest", "--write", "--unproven", "--only", "Receipt"]);
    expect(read(root, "main.ts")).toContain("/** @immutable */\n@Entity()\nexport class Receipt");
    expect((await run(root, ["suggest", "--only", "Reciept"])).stderr).toContain("Did you mean Receipt?");
  });

  it.each([
    ["SQL that cannot be read", { "run.ts": `${PG}db.query(process.argv[2]);` }],
    ["a wrapper with no caller in sight", { "run.ts": `${PG}export const run = (sql: string) => db.query(sql);` }],
    ["a script with no type information", { "scripts/.hidden/purge.mjs": 'run("DELETE FROM visits")' }],
  ])("keeps it from saying never: %s", async (_, files) => {
    const root = project({ "main.ts": `${PG}db.query("INSERT INTO visits (a) VALUES (1)");`, ...files });
    const { stdout } = await run(root, ["suggest"]);
    expect(sectionsOf(stdout)[UNPROVEN].visits).toContain(Object.keys(files)[0]);
    expect(stdout).not.toContain("never");
  });

  it("is no excuse for a write outside the given paths", async () => {
    const root = project({
      "src/main.ts": `${PG}db.query("INSERT INTO visits (a) VALUES (1)");`,
      "jobs/purge.ts": `${PG}db.query("UPDATE visits SET a = 2");`,
    });
    expect((await run(root, ["suggest", "src"])).stdout).toBe("Nothing to suggest.\n");
  });
});

describe("--write", () => {
  const file = (name) => `${TYPEORM}${entity(name)}${insert(name)}`;

  it("keeps the byte-order mark, line ends and mode", async () => {
    const asWindows = (text) => `\uFEFF${text.replaceAll("\n", "\r\n")}`;
    const root = project({ "main.ts": asWindows(file("Receipt")) });
    fs.chmodSync(path.join(root, "main.ts"), 0o755);
    const { mode } = fs.statSync(path.join(root, "main.ts"));
    await run(root, ["suggest", "--write"]);
    expect(read(root, "main.ts")).toBe(asWindows(file("Receipt").replace("@Entity", "/** @immutable */\n@Entity")));
    expect(fs.statSync(path.join(root, "main.ts")).mode).toBe(mode);
  });

  it("takes back a marker that causes a report, and keeps the rest", async () => {
    const guarded = `${TYPEORM}${entity("Visit", "  isReadonly() { return true; }\n")}${insert("Visit")}Visit.prototype.isReadonly = () => false;`;
    const root = project({ "receipt.ts": file("Receipt"), "visit.ts": guarded });
    const { code, stdout } = await run(root, ["suggest", "--write"]);
    expect(stdout).toContain("Left out Visit: with it, no-escape-hatch has a new report in visit.ts.");
    expect(code).toBe(0);
    expect(read(root, "visit.ts")).toBe(guarded);
    expect(read(root, "receipt.ts")).toContain("@immutable");
  });

  it("leaves every file as it was when one cannot be written", async ({ onTestFinished }) => {
    const files = { "a.ts": file("Arrival"), "b.ts": file("Booking") };
    const root = project(files);
    const rename = fs.renameSync;
    const spy = vi.spyOn(fs, "renameSync").mockImplementation((from, to) => {
      if (to.endsWith("b.ts")) throw new Error("ENOSPC: no space left on device");
      rename(from, to);
    });
    onTestFinished(() => spy.mockRestore());
    const { code, stderr } = await run(root, ["suggest", "--write"]);
    expect(code).toBe(2);
    expect(stderr).toMatch(/b\.ts, so no file was changed\. ENOSPC/);
    expect({ "a.ts": read(root, "a.ts"), "b.ts": read(root, "b.ts") }).toEqual(files);
    expect(fs.readdirSync(root).sort()).toEqual(["a.ts", "b.ts", "eslint.config.mjs", "tsconfig.json"]);
  });

  it("gives a setting instead of editing a generated file", async () => {
    const generated = `// This file was generated. Do not edit it.\n${file("Receipt")}`;
    const root = project({ "main.ts": generated });
    expect((await run(root, ["suggest", "--write"])).stdout).toContain('tables: {\n    "receipt": "",');
    expect(read(root, "main.ts")).toBe(generated);
  });
});

it("doubts a save that may repeat a natural key, and no change in memory that nothing saves", async () => {
  const keyed = (name) =>
    `@Entity()\nexport class ${name} {\n  @PrimaryColumn() key!: string;\n  @Column() note!: string;\n}\n`;
  const makers = Array.from({ length: 5 }, (_, at) => `class M${at} implements Maker { make() { return shared; } }`);
  const root = project({
    "main.ts": `import { PrimaryColumn } from "typeorm";\n${TYPEORM}${keyed("Setting")}${keyed("Ticket")}${entity("Receipt")}
${insert("Receipt")}
export const put = (key: string) => db.manager.save(Setting, { key, note: "" });
export const issue = () => db.manager.save(Ticket, { key: crypto.randomUUID(), note: "" });
interface Maker { make(): any }
const shared = {};
${makers.join("\n")}
export const lose = (maker: Maker) => { maker.make().note = ""; };`,
  });
  const { stdout } = await run(root, ["suggest"]);
  expect(Object.keys(sectionsOf(stdout)[APPEND_ONLY])).toEqual(["Receipt", "Ticket"]);
  expect(Object.keys(sectionsOf(stdout)[UNPROVEN])).toEqual(["Setting"]);
  expect(stdout).toContain("it updates a row that has the key already");
});

it("takes no doubt from a base class's method until something may call it", async () => {
  const main = `${TYPEORM}${entity("Receipt")}${insert("Receipt")}
export class Base {
  get target(): any { throw new Error("abstract"); }
  wipe() { return db.getRepository(this.target).clear(); }
}
export class Receipts extends Base {}
`;
  const titlesFor = async (text) => sectionsOf((await run(project({ "main.ts": text }), ["suggest"])).stdout);
  expect(await titlesFor(main)).toHaveProperty([APPEND_ONLY, "Receipt"]);
  expect(await titlesFor(`${main}export const wipe = (it: any) => it.wipe();`)).toHaveProperty([UNPROVEN, "Receipt"]);
});

it("proves nothing of a computed column, or of a table that a sign-in library writes to", async () => {
  const main = [
    TYPEORM,
    'import "@auth/typeorm-adapter";\n',
    entity("Session"),
    entity("Receipt"),
    entity("Tag", '  @Column() owner!: string;\n  @Column({ asExpression: "lower(note)" }) folded!: string;\n'),
    ...["Session", "Receipt", "Tag"].map(insert),
    'db.getRepository(Tag).update(1, { note: "" });\n',
  ].join("");
  const root = project({ "main.ts": main });
  const { suggestions } = JSON.parse((await run(root, ["suggest", "--format", "json"])).stdout);
  expect(suggestions.map(({ entity, field, doubts }) => [entity, field, doubts])).toEqual([
    ["Receipt", null, []],
    ["Session", null, ["@auth/typeorm-adapter (Session)"]],
    ["Tag", "owner", []],
  ]);

  const marked = project({ "main.ts": main }, { settings: { entities: { Session: "", Receipt: "" } } });
  const { blindSpots } = JSON.parse((await run(marked, ["doctor", "--format", "json"])).stdout);
  expect(blindSpots).toMatchObject([{ cause: "libraryTable", subject: "@auth/typeorm-adapter (Session)" }]);
});

it("says which code it did not count", async () => {
  const options = { parserOptions: { projectService: true } };
  const files = {
    "package.json": '{ "workspaces": ["*"] }',
    "tsconfig.json": '{ "files": [] }',
    "shop/eslint.config.mjs": configText(options),
    "shop/tsconfig.json": "{}",
    "shop/main.ts": "export {};",
    "jobs/tsconfig.json": "{}",
    "jobs/purge.ts": "export {};",
  };
  const root = project(files, options);
  expect((await run(root, ["suggest", "shop"])).stderr).toContain("leave out 1 file of other programs");
  expect((await run(path.join(root, "shop"), ["suggest"])).stderr).toContain(
    "To count them: write-once suggest --cwd ..",
  );
  expect((await run(root, ["suggest"])).stderr).not.toContain("not counted");
});
