import fs from "node:fs";
import path from "node:path";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { eslintConfig, layOutWithPlugin } from "../support/built-plugin";
import { applied, offsetOf, startEditor } from "./language-server";

const PAYMENT = "export class Payment { cents = 0 }\n";
const MARKED_PAYMENT = `/** @immutable */\n${PAYMENT}`;
const COPYING_HELPER = "export function withPath(url: { path: string }, path: string) { return { ...url, path }; }\n";
const MUTATING_HELPER =
  "export function withPath(url: { path: string }, path: string) { url.path = path; return url; }\n";

const FILES = {
  "sizes.ts": "const SIZES = [3, 1, 2];\nexport const sorted = () => /* é😀 */ SIZES.sort();\n",
  "payment.ts": PAYMENT,
  "refund.ts": `import type { Payment } from "./payment";
export function refund(payment: Payment) { payment.cents = 0; }
`,
  "url.ts": COPYING_HELPER,
  "links.ts": `import { withPath } from "./url";
const ROOT_URL = { path: "/" };
export const help = () => withPath(ROOT_URL, "help");
`,
};

const rulesOf = (diagnostics) => diagnostics.map(({ code }) => code);

describe.each([{ projectService: true }, { project: true }])("one language server with %j", (parserOptions) => {
  let editor;
  let root;
  beforeAll(async () => {
    root = layOutWithPlugin({ ...FILES, "eslint.config.mjs": eslintConfig({ parserOptions }) });
    editor = await startEditor(root);
  });
  afterAll(() => editor.close());

  it("underlines the write and links to the rule's page", async () => {
    const text = FILES["sizes.ts"];
    const [diagnostic, ...others] = await editor.diagnostics("sizes.ts");
    expect(others).toEqual([]);
    expect(diagnostic).toMatchObject({ code: "write-once/no-constant-mutation", severity: 1 });
    expect(diagnostic.message).toContain("This changes SIZES");
    const { start, end } = diagnostic.range;
    expect(text.slice(offsetOf(text, start), offsetOf(text, end))).toBe("SIZES.sort");
    expect(diagnostic.codeDescription.href).toMatch(/^https:\/\/.*\/docs\/rules\/no-constant-mutation\.md$/);
  });

  it("offers a quick fix that clears the report", async () => {
    const [diagnostic] = await editor.diagnostics("sizes.ts");
    const fixes = await editor.quickFixes("sizes.ts", diagnostic);
    const fixed = applied(FILES["sizes.ts"], await editor.editsOf(fixes.find(({ title }) => /toSorted/.test(title))));
    expect(fixed).toContain("SIZES.toSorted();");
    expect(await editor.type("sizes.ts", fixed)).toEqual([]);
  });

  it("follows a marker that is typed into another file, and then removed", async () => {
    expect(await editor.diagnostics("refund.ts")).toEqual([]);
    await editor.type("payment.ts", MARKED_PAYMENT);
    expect(rulesOf(await editor.diagnostics("refund.ts"))).toEqual(["write-once/no-entity-write"]);
    await editor.type("payment.ts", PAYMENT);
    expect(await editor.diagnostics("refund.ts")).toEqual([]);
  });

  it("follows a helper in another file that starts to mutate, and then stops", async () => {
    expect(await editor.diagnostics("links.ts")).toEqual([]);
    await editor.type("url.ts", MUTATING_HELPER);
    const [diagnostic] = await editor.diagnostics("links.ts");
    expect(diagnostic.message).toMatch(/ROOT_URL → withPath\(url\).*url\.ts:1/);
    await editor.type("url.ts", `\n\n${MUTATING_HELPER}`);
    expect((await editor.diagnostics("links.ts"))[0].message).toContain("url.ts:3");
    await editor.type("url.ts", COPYING_HELPER);
    expect(await editor.diagnostics("links.ts")).toEqual([]);
  });

  it("sees a marker in a file that was created after it started", async () => {
    const ledger = "/** @immutable */\nexport class Ledger { total = 0 }\n";
    fs.writeFileSync(path.join(root, "ledger.ts"), ledger);
    await editor.diagnostics("ledger.ts");
    const text = 'import type { Ledger } from "./ledger";\nexport const clear = (it: Ledger) => { it.total = 0; };\n';
    expect(rulesOf(await editor.type("refund.ts", text))).toEqual(["write-once/no-entity-write"]);
  });
});
