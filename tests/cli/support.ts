// Runs the command in this process, on projects with a real ESLint config.
import { createHash } from "node:crypto";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import ts from "typescript";
import { afterAll } from "vitest";
import { memo } from "../../src/program/memo";
import { compile, layOut, REPOSITORY } from "../support/project";

const require = createRequire(__filename);

/** ESLint loads a config without vitest's help, so the plugin in it has to be JavaScript. */
function build() {
  const folder = fs.mkdtempSync(path.join(REPOSITORY, ".cache", "cli-"));
  const compiled = path.join(REPOSITORY, ".cache", "transpiled");
  fs.mkdirSync(compiled, { recursive: true });
  const compilerOptions = { module: "node20", target: "es2023", esModuleInterop: true };
  const names = ["src", "rules"].flatMap((top) =>
    fs.readdirSync(path.join(REPOSITORY, top), { recursive: true }).map((name) => path.join(top, name)),
  );
  for (const name of names.filter((each) => each.endsWith(".ts"))) {
    const text = fs.readFileSync(path.join(REPOSITORY, name), "utf8");
    const known = path.join(compiled, createHash("sha256").update(ts.version).update(text).digest("hex"));
    if (!fs.existsSync(known)) {
      const draft = path.join(folder, "draft");
      fs.writeFileSync(draft, ts.transpileModule(text, { compilerOptions, fileName: "source.cts" }).outputText);
      fs.renameSync(draft, known);
    }
    fs.cpSync(known, path.join(folder, name.replace(/\.ts$/, ".js")));
  }
  afterAll(() => fs.rmSync(folder, { recursive: true, force: true }));
  return folder;
}

fs.mkdirSync(path.join(REPOSITORY, ".cache"), { recursive: true });
export const BUILD = build();

// Where CI is set, the parser would take each file for parsed only once in a process.
process.env.TSESTREE_SINGLE_RUN = "false";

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
  require("@typescript-eslint/parser").clearCaches();
  const scriptsIn = (root) => fs.readdirSync(root, { recursive: true }).filter((name) => name.endsWith(".ts"));
  globalThis.programOf = memo((root) => compile(root, scriptsIn(root)));
  const output = { stdout: "", stderr: "" };
  const stream = (name) => ({ isTTY, write: (text) => (output[name] += text) });
  const { main } = require(path.join(BUILD, "src/cli/main.js"));
  const code = await main(argv, { cwd, env, stdout: stream("stdout"), stderr: stream("stderr") });
  return { code, ...output };
}
