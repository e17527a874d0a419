import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { COVERED } from "../src/libraries/coverage";
import { plugin } from "../src/plugin";
import { DEFAULT_SETTINGS } from "../src/policy/settings";
import { check } from "./support/cases";
import { layOut, REPOSITORY } from "./support/project";

const read = (page) => fs.readFileSync(path.join(REPOSITORY, page), "utf8");
const pages = [
  "README.md",
  ...fs.readdirSync(path.join(REPOSITORY, "docs"), { recursive: true }).map((name) => `docs/${name}`),
].filter((name) => name.endsWith(".md"));

/** A page's TypeScript examples, each under the file name that its fence gives. */
function examplesIn(page) {
  return [...read(page).matchAll(/^```ts(?: (\S+))?\n([^]*?)^```/gm)].map(([, name, code]) => ({ name, code }));
}

describe.each(Object.entries(plugin.rules))("the page of %s", (rule, { meta }) => {
  const page = `docs/rules/${rule}.md`;
  const isRecommended = `write-once/${rule}` in plugin.configs.recommended.rules;

  it("agrees with the rule's metadata", () => {
    const badges = `${isRecommended ? "In `recommended` and `strict`." : "In `strict`."}${meta.hasSuggestions ? " Offers suggestions." : ""}`;
    expect(read(page).split("\n\n").slice(0, 3)).toEqual([`# ${rule}`, `${meta.docs.description}.`, badges]);
    expect(meta.docs.url).toMatch(new RegExp(`^https://.*/${page}$`));
    expect(read("README.md")).toContain(`(${page})`);
    for (const [option, value] of Object.entries(meta.defaultOptions[0] ?? {})) {
      const strict = plugin.configs.strict.rules[`write-once/${rule}`][1][option];
      expect(read(page)).toContain(`| \`${option}\` | \`"${value}"\` | \`"${strict}"\` |`);
    }
  });

  it("has examples that are reported as they say", () => {
    const reports = examplesIn(page).flatMap(({ code }) =>
      check(code.replaceAll("// reported", `// expect: ${rule}`), { preset: isRecommended ? "recommended" : "strict" }),
    );
    expect(reports.length).toBeGreaterThan(0);
  });
});

it("has a true example of a condition", () => {
  const [{ code }] = examplesIn("docs/markers.md");
  expect(check(code.replaceAll("// reported", "// expect: no-entity-write"))).toHaveLength(2);
});

it("lists every setting with its default", () => {
  for (const [key, value] of Object.entries(DEFAULT_SETTINGS)) {
    const shown = value.length > 0 ? value.map((each) => `\`${each}\``).join(", ") : `\`${JSON.stringify(value)}\``;
    expect(read("docs/settings.md")).toContain(`| \`${key}\` | ${shown} |`);
  }
});

it("opens the page on libraries with the versions that doctor goes by", () => {
  const rows = COVERED.map(
    ({ title, packages, versions }) =>
      `| ${title} | ${packages.map((name) => `\`${name}\``).join(", ")} | ${versions.join(", ")} |`,
  );
  expect(read("docs/orms.md")).toContain(rows.join("\n"));
});

it.each(pages)("%s links only to what exists", (page) => {
  const targets = [...read(page).matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) =>
    path.join(path.dirname(page), target),
  );
  expect(targets.filter((target) => !fs.existsSync(path.join(REPOSITORY, target)))).toEqual([]);
});

describe("the hatches to paste", () => {
  const files = Object.fromEntries(examplesIn("docs/hatches.md").map(({ name, code }) => [name, code]));
  class Payment {}
  class Refund extends Payment {}
  const pause = () => new Promise((resolve) => setImmediate(resolve));

  async function load() {
    const hatches = await import(path.join(layOut({ "hatches.ts": files["hatches.ts"] }), "hatches.ts"));
    const isWritable = (record) => {
      try {
        hatches.assertWritable(record);
        return true;
      } catch {
        return false;
      }
    };
    return { ...hatches, isWritable };
  }

  it("lint clean, with the recipes", () => {
    expect(check(files, { settings: { allowHatchesIn: ["backfills/**"] } })).toEqual([]);
  });

  it("open one record or one model, and nest", async () => {
    const { allowMutation, withWritable, isWritable } = await load();
    const [payment, refund] = [new Payment(), new Refund()];
    await allowMutation(payment, async () => {
      expect([payment, refund].map(isWritable)).toEqual([true, false]);
      expect(await withWritable(Refund, () => [payment, refund].map(isWritable))).toEqual([true, true]);
      await allowMutation(payment, pause);
      expect([payment, refund].map(isWritable)).toEqual([true, false]);
    });
    expect(isWritable(payment)).toBe(false);
  });

  it("close on an error", async () => {
    const { allowMutation, isWritable } = await load();
    const payment = new Payment();
    await expect(allowMutation(payment, () => Promise.reject(new Error("failed")))).rejects.toThrow("failed");
    expect(isWritable(payment)).toBe(false);
  });

  it("are closed to concurrent work, and to work that outlives the callback", async () => {
    const { withWritable, isWritable } = await load();
    const later = () => pause().then(() => isWritable(new Payment()));
    expect(await Promise.all([withWritable(Payment, later), later()])).toEqual([true, false]);
    const [straggler] = await withWritable(Payment, () => [later()]);
    expect(await straggler).toBe(false);
  });
});
