import { createRequire } from "node:module";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { ESLint } from "eslint";
import tseslint from "typescript-eslint";
import { BENCH } from "./corpus.mjs";

async function writeOnce(settings) {
  const plugin = (await import(process.env.WRITE_ONCE_BUILD ?? "eslint-plugin-write-once")).default;
  return [plugin.configs.recommended, { settings: { "write-once": settings } }];
}

/** Each loads its own plugin, so that start-up time counts against it. */
const PARTS = {
  floor: () => [],
  typed: () => tseslint.configs.recommendedTypeChecked,
  marked: ({ settings }) => writeOnce(settings),
  unmarked: () => writeOnce({}),
  async functional() {
    const entry = createRequire(path.join(BENCH, "package.json")).resolve("eslint-plugin-functional");
    const functional = (await import(pathToFileURL(entry))).default;
    return [{ plugins: { functional }, rules: { "functional/immutable-data": "error" } }];
  },
};

/** A variant is one or more parts, as in `typed+marked`. */
export async function eslintFor(variant, project) {
  const parserOptions = { projectService: true, tsconfigRootDir: project.folder };
  const parts = await Promise.all(variant.split("+").map((part) => PARTS[part](project)));
  const overrideConfig = [
    { ignores: ["**/*.{js,mjs,cjs,d.ts}", ...(project.ignores ?? [])] },
    tseslint.configs.base,
    { files: ["**/*.{ts,tsx,mts,cts}"], languageOptions: { parserOptions } },
    ...parts.flat(),
  ];
  // A project's disable comments name rules that are not loaded here.
  return new ESLint({ cwd: project.folder, overrideConfigFile: true, overrideConfig, allowInlineConfig: false });
}

export function cpuSeconds(since) {
  const { user, system } = process.cpuUsage(since);
  return (user + system) / 1e6;
}

export function median(numbers) {
  const sorted = numbers.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}
