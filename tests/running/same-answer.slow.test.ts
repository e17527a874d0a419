import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { projectRoot } from "../../src/policy/paths";
import { eslintConfig, layOutWithPlugin, LEAN } from "../support/built-plugin";
import { COMPILER_OPTIONS } from "../support/project";
import { eslint, expectedPlaces, placesOf } from "./eslint";

// Each answer needs some other file: a marker, a helper, one half of a recursion, or the callers of a function.
const SOURCES = {
  "src/payment.ts": `/** @immutable */
export class Payment { cents = 0; tags: string[] = [] }
export const DEFAULT_TAGS = ["new"];`,
  "src/even.ts": `import { DEFAULT_TAGS } from "./payment";
import { odd } from "./odd";
export function even(list: string[], n: number): void { if (n > 0) odd(list, n - 1); }
export const viaEven = () => even(DEFAULT_TAGS, 2); // reported`,
  "src/odd.ts": `import { DEFAULT_TAGS } from "./payment";
import { even } from "./even";
export function odd(list: string[], n: number): void { even(list, n - 1); list.push("odd"); }
export const viaOdd = () => odd(DEFAULT_TAGS, 1); // reported`,
  "src/billing/fill.ts": `import type { Payment } from "../payment";
export function fillNew(payment: Payment) { payment.cents = 1; }
export function fillAny(payment: Payment) { payment.cents = 2; } // reported`,
  "src/billing/create.ts": `import { Payment } from "../payment";
import { fillAny, fillNew } from "./fill";
declare function load(): Payment;
export function create() { const payment = new Payment(); fillNew(payment); fillAny(payment); return payment; }
export function change() { fillAny(load()); }`,
  "src/billing/backfill/cents.ts": `import type { Payment } from "../../payment";
export function up(payment: Payment) { payment.cents = 0; }`,
};
const NAMES = Object.keys(SOURCES);
const FILES = {
  ...SOURCES,
  "eslint.config.mjs": eslintConfig({ settings: { migrations: ["src/billing/backfill/**"] } }),
  "tsconfig.json": JSON.stringify({ compilerOptions: { ...COMPILER_OPTIONS, ...LEAN } }),
};

describe("the reports are the same", () => {
  let root;
  let all;
  beforeAll(() => {
    root = layOutWithPlugin(FILES);
    all = eslint(root);
  });

  it("as the code expects, for the whole project", () => {
    expect(placesOf(all)).toEqual(expectedPlaces(SOURCES));
  });

  it("for each file alone", () => {
    expect(NAMES.flatMap((name) => eslint(root, [name])).sort()).toEqual(all);
  });

  it("in either order", () => {
    expect(eslint(root, NAMES)).toEqual(all);
    expect(eslint(root, NAMES.toReversed())).toEqual(all);
  });

  it("in worker threads", () => {
    expect(eslint(root, ["--concurrency", "2", "."])).toEqual(all);
  });

  it("in shards, each in a checkout of its own", () => {
    const shards = [0, 1].map((shard) => NAMES.filter((_, index) => index % 2 === shard));
    expect(shards.flatMap((names) => eslint(layOutWithPlugin(FILES), names)).sort()).toEqual(all);
  });

  it("from a subfolder", () => {
    expect(eslint(root, [".."], "src/billing")).toEqual(all);
  });

  it("in a checkout below folders named test and migrations", () => {
    const checkout = "test/migrations/shop";
    const outer = layOutWithPlugin(
      Object.fromEntries(Object.entries(FILES).map(([name, text]) => [`${checkout}/${name}`, text])),
    );
    expect(eslint(path.join(outer, checkout))).toEqual(all);
    expect(eslint(path.join(outer, checkout), [checkout], "../../..")).toEqual(all);
  });
});

it("takes the package for the root where the config has another name", () => {
  // Not below this repository, whose own config would be found.
  const root = fs.mkdtempSync(path.join(os.tmpdir(), "write-once-"));
  onTestFinished(() => fs.rmSync(root, { recursive: true }));
  fs.writeFileSync(path.join(root, "package.json"), "{}");
  for (const cwd of [root, path.join(root, "src"), path.join(root, "docs")])
    expect(projectRoot(path.join(root, "src/a.ts"), cwd)).toBe(root);
});
