import { execFileSync, spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { eslintConfig, layOutWithPlugin, TSC } from "../support/built-plugin";
import { eslint } from "./eslint";

const FAULTY = "const SIZES = [2, 1];\nexport const sorted = () => SIZES.sort();\n";

describe("a faulty set-up", () => {
  it("gives a TypeScript file without type information one message, with the line to add", () => {
    const root = layOutWithPlugin({ "main.ts": FAULTY, "eslint.config.mjs": eslintConfig({ parserOptions: null }) });
    expect(eslint(root)).toEqual([
      expect.stringMatching(/^main\.ts:1:1 .*needs type information.*projectService: true/),
    ]);
  });

  it("skips a JavaScript file outside the project", () => {
    const root = layOutWithPlugin({ "main.ts": FAULTY, "tool.mjs": FAULTY }, { allowJs: false });
    expect(eslint(root)).toEqual([expect.stringMatching(/^main\.ts:2:\d+ write-once\/no-constant-mutation/)]);
  });

  it.each([
    [{ migration: [] }, '.migration is not a setting. Did you mean "migrations"?'],
    [{ tables: { audit_log: true } }, '.tables["audit_log"] must be a string'],
  ])("names the key in %j, once a file", (settings, problem) => {
    const root = layOutWithPlugin({ "main.ts": FAULTY, "eslint.config.mjs": eslintConfig({ settings }) });
    expect(eslint(root)).toEqual([expect.stringContaining(`settings["write-once"]${problem}`)]);
  });
});

describe("the package", () => {
  it("is the same object to import and to require, and loads no more than linting needs", () => {
    const root = layOutWithPlugin({
      "load.mjs": `import { createRequire } from "node:module";
        import imported from "eslint-plugin-write-once";
        const require = createRequire(import.meta.url);
        console.log(JSON.stringify({
          isSame: imported === require("eslint-plugin-write-once"),
          presets: Object.keys(imported.configs),
          needless: Object.keys(require.cache).filter((file) => /ts-morph|@typescript-eslint|src.cli/.test(file)),
        }));`,
    });
    const loaded = JSON.parse(execFileSync(process.execPath, ["load.mjs"], { cwd: root, encoding: "utf8" }));
    expect(loaded).toEqual({ isSame: true, presets: ["recommended", "strict", "disableTypeChecked"], needless: [] });
  });

  it("ships types that fit defineConfig and tseslint.config, in both kinds of module", () => {
    const uses = `
      const settings: writeOnce.Settings = { tables: { audit_log: "" } };
      const options: writeOnce.RuleOptions["no-bypass-write"] = { tables: "all" };
      // @ts-expect-error
      const misspelt: writeOnce.Settings = { table: {} };
      // @ts-expect-error
      writeOnce.configs.lax;
      const own = { plugins: { "write-once": writeOnce }, settings: { "write-once": settings } };
      eslint.defineConfig(writeOnce.configs.recommended, own, { extends: [writeOnce.configs.strict] });
      eslint.defineConfig({ rules: { "write-once/no-bypass-write": ["error", options] } });
      tseslint.config(writeOnce.configs.recommended, own, { extends: [writeOnce.configs.strict] });`;
    const root = layOutWithPlugin(
      {
        "config.mts": `import * as eslint from "eslint/config";
          import tseslint from "typescript-eslint";
          import writeOnce from "eslint-plugin-write-once";${uses}`,
        "config.cts": `import eslint = require("eslint/config");
          import tseslint = require("typescript-eslint");
          import writeOnce = require("eslint-plugin-write-once");${uses}`,
      },
      { module: "nodenext", moduleResolution: "nodenext", allowJs: false },
    );
    const { stdout, status } = spawnSync(process.execPath, [TSC], { cwd: root, encoding: "utf8" });
    expect({ stdout, status }).toEqual({ stdout: "", status: 0 });
  });
});
