// Usage: build.mjs [FOLDER [TSC_FLAG…]]. Writes FOLDER/dist: the declarations, and the code as a few bundles.
// Every lint run pays for loading the plugin, and one file loads in a third of the time of two hundred.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { build } from "rolldown";
import ts from "typescript";

const COMPILER = "virtual:compiler";

/** Each of TypeScript's exports is a getter in a very large table, so the ones in use are read once, on loading. */
const compilerAsConstants = {
  name: "compiler-as-constants",
  transform: (code) =>
    code
      .replace('import ts from "typescript";', `import * as ts from "${COMPILER}";`)
      .replace(/^const (\{.*\}) = ts;$/m, `import $1 from "${COMPILER}";`),
  resolveId: (id) => (id === COMPILER ? id : null),
  load(id) {
    if (id !== COMPILER) return null;
    const constants = Object.keys(ts).map((name) => `export const ${name} = /* @__PURE__ */ read("${name}");`);
    return ['const compiler = require("typescript");', "const read = (name) => compiler[name];", ...constants].join(
      "\n",
    );
  },
};

const cwd = import.meta.dirname;
const [folder = cwd, ...flags] = process.argv.slice(2);
const dir = path.resolve(folder, "dist");
const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");

fs.rmSync(dir, { recursive: true, force: true });
execFileSync(process.execPath, [tsc, "--emitDeclarationOnly", "--outDir", dir, ...flags], { cwd, stdio: "inherit" });
await build({
  cwd,
  input: {
    "src/index": "./src/index.ts",
    "src/cli/bin": "./src/cli/bin.ts",
    "src/cli/main": "./src/cli/main.ts",
    // `suggest --write` looks for this one beside its own bundle.
    "src/cli/lint-process": "./src/cli/suggest/lint-process.ts",
  },
  platform: "node",
  external: (id) => id !== COMPILER && !id.startsWith(".") && !path.isAbsolute(id),
  plugins: [compilerAsConstants],
  output: { dir, format: "cjs", strict: true, comments: false, chunkFileNames: "src/shared-[name].js" },
});
