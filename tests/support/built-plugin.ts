// The plugin as an installed package, for tests whose ESLint runs without vitest's help.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { layOut, REPOSITORY } from "./project";

const BUILDS = path.join(REPOSITORY, ".cache", "builds");
const A_DAY = 24 * 60 * 60 * 1000;

/** Every process parses these anew, so the DOM and Node are left out. */
export const LEAN = { lib: ["es2023"], types: [] };

export const TSC = path.join(REPOSITORY, "node_modules/typescript/bin/tsc");

function hashOfSources() {
  const sources = ["src", "rules"].flatMap((top) =>
    fs.readdirSync(path.join(REPOSITORY, top), { recursive: true }).map((name) => path.join(top, name)),
  );
  const hash = createHash("sha256");
  for (const name of [
    "package.json",
    "tsconfig.json",
    "build.mjs",
    ...sources.filter((each) => each.endsWith(".ts")).sort(),
  ])
    hash.update(name).update(fs.readFileSync(path.join(REPOSITORY, name)));
  return hash.digest("hex").slice(0, 16);
}

function build() {
  const folder = path.join(BUILDS, hashOfSources());
  if (fs.existsSync(folder)) return folder;
  fs.mkdirSync(BUILDS, { recursive: true });
  for (const old of fs.readdirSync(BUILDS).map((name) => path.join(BUILDS, name))) {
    const age = Date.now() - fs.statSync(old, { throwIfNoEntry: false })?.mtimeMs;
    if (age > A_DAY) fs.rmSync(old, { recursive: true, force: true });
  }
  // Renamed into place, so that a test run beside this one never sees half a build.
  const draft = fs.mkdtempSync(`${folder}-`);
  try {
    execFileSync(process.execPath, [path.join(REPOSITORY, "build.mjs"), draft, "--noCheck"]);
    fs.copyFileSync(path.join(REPOSITORY, "package.json"), path.join(draft, "package.json"));
    fs.renameSync(draft, folder);
  } catch (error) {
    fs.rmSync(draft, { recursive: true, force: true });
    if (!fs.existsSync(folder)) throw error;
  }
  return folder;
}

/** The package's folder, with `package.json` and `dist`. One build serves every test until a source changes. */
export const BUILT_PLUGIN = build();

export function link(target, from) {
  fs.mkdirSync(path.dirname(from), { recursive: true });
  fs.symlinkSync(target, from, "junction");
}

/** `parserOptions` of `null` leaves type information out. */
export function eslintConfig({ parserOptions = { projectService: true }, settings } = {}) {
  const typed = `{ ...${JSON.stringify(parserOptions)}, tsconfigRootDir: import.meta.dirname }`;
  return `import parser from "@typescript-eslint/parser";
import writeOnce from "eslint-plugin-write-once";

export default [
  { ignores: ["**/dist/"] },
  { languageOptions: { parser } },
  { files: ["**/*.ts"], languageOptions: { parserOptions: ${typed} } },
  writeOnce.configs.recommended,
  { settings: ${JSON.stringify({ "write-once": settings })} },
];
`;
}

/** Like `layOut`, with the plugin installed and configured. */
export function layOutWithPlugin(files, compilerOptions) {
  // Without a manifest of its own, the project would import the repository's `dist` by the package's name.
  const root = layOut(
    { "package.json": "{}", "eslint.config.mjs": eslintConfig(), ...files },
    { ...LEAN, ...compilerOptions },
  );
  link(BUILT_PLUGIN, path.join(root, "node_modules/eslint-plugin-write-once"));
  return root;
}
