// Runs the command in this process, on projects with a real ESLint config.
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { vi } from "vitest";
import { memo } from "../../src/support/memo";
import { compile, layOut } from "../support/project";
import { BUILT_PLUGIN } from "../support/built-plugin";

const require = createRequire(__filename);

export const BUILD = path.join(BUILT_PLUGIN, "dist");

/**
 * Options: `preset` (null for none), `settings`, `parserOptions`, and `extra` config objects.
 * With no `parserOptions`, a run in this process takes a program that shares the libraries' declarations with the
 * runs before it, which is several times quicker, and any other process takes the project service.
 */
export function configText({ preset = "recommended", settings = {}, parserOptions, extra = [] } = {}) {
  const quickest = "globalThis.programOf ? { programs: [programOf(tsconfigRootDir)] } : { projectService: true }";
  return `import { createRequire } from "node:module";
const require = createRequire(import.meta.url);
const writeOnce = require(${JSON.stringify(path.join(BUILD, "src/index.js"))});
const tsconfigRootDir = import.meta.dirname;
export default [
  { languageOptions: { parser: require("@typescript-eslint/parser"), parserOptions: { tsconfigRootDir } } },
  { files: ["**/*.ts"], languageOptions: { get parserOptions() { return ${JSON.stringify(parserOptions) ?? quickest}; } } },
  ${preset ? `writeOnce.configs.${preset},` : ""}
  ...${JSON.stringify([{ settings: { "write-once": settings } }, ...extra])},
];`;
}

/** Gives the folder. With `allowJs`, the config would draw the plugin itself into the program. */
export function project(files, options) {
  return layOut({ "eslint.config.mjs": configText(options), ...files }, { lib: ["es2023"], allowJs: false });
}

/** Options: `isTTY`, `env`. */
export async function run(cwd, argv, { isTTY = false, env = {} } = {}) {
  // Where CI is set, the parser would take each file for parsed only once in a process.
  vi.stubEnv("TSESTREE_SINGLE_RUN", "false");
  require("@typescript-eslint/parser").clearCaches();
  const scriptsIn = (root) => fs.readdirSync(root, { recursive: true }).filter((name) => name.endsWith(".ts"));
  globalThis.programOf = memo((root) => compile(root, scriptsIn(root)));
  const output = { stdout: "", stderr: "" };
  const stream = (name) => ({ isTTY, write: (text) => (output[name] += text) });
  const { main } = require(path.join(BUILD, "src/cli/main.js"));
  const code = await main(argv, { cwd, env, stdout: stream("stdout"), stderr: stream("stderr") });
  return { code, ...output };
}
