import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { ESLint } from "eslint";
import tseslint from "typescript-eslint";
import { BENCH } from "./corpus.mjs";

/** Each loads its own plugin, so that start-up time counts against it. */
const VARIANTS = {
  floor: async () => ({}),
  // What ESLint itself spends once any rule is on.
  "no-debugger": async () => ({ rules: { "no-debugger": "error" } }),
  "write-once": async () => (await import("eslint-plugin-write-once")).default.configs.recommended,
  async functional() {
    const entry = createRequire(path.join(BENCH, "package.json")).resolve("eslint-plugin-functional");
    const functional = (await import(pathToFileURL(entry))).default;
    return { plugins: { functional }, rules: { "functional/immutable-data": "error" } };
  },
};

export async function eslintFor(variant, cwd) {
  const typed = { files: ["**/*.{ts,tsx}"], languageOptions: { parserOptions: { projectService: true } } };
  // The packages' disable comments name rules that are not loaded here.
  const overrideConfig = [tseslint.configs.base, typed, await VARIANTS[variant]()];
  return new ESLint({ cwd, overrideConfigFile: true, overrideConfig, allowInlineConfig: false });
}

export function cpuSeconds(since) {
  const { user, system } = process.cpuUsage(since);
  return (user + system) / 1e6;
}

export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
