import fs from "node:fs";
import path from "node:path";
import { Linter } from "eslint";
import tseslint from "typescript-eslint";
import { expect, it, vi } from "vitest";
import { REPOSITORY } from "./support/project";

// The config lints the project with its own build, which a test run need not have.
vi.mock("eslint-plugin-write-once", () => ({ default: { configs: { recommended: {} } } }));

async function refuses(file, code) {
  const { default: config } = await import("../eslint.config.mjs");
  const layers = config.filter(({ rules }) => rules?.["no-restricted-imports"]);
  const linter = new Linter({ cwd: REPOSITORY });
  const messages = linter.verify(code, [{ ...tseslint.configs.base, files: ["**/*.ts"] }, ...layers], file);
  return messages.map(({ ruleId }) => ruleId).join() === "no-restricted-imports";
}

it("refuses an import from a later layer, also of a type", async () => {
  expect(await refuses("src/interpreter/a.ts", 'import type { A } from "../records/domain";')).toBe(true);
  expect(await refuses("src/interpreter/a.ts", 'import { a } from "../libraries/builtins";')).toBe(true);
  expect(await refuses("src/libraries/knex/a.ts", 'export { a } from "../../engine/analysis";')).toBe(true);
  expect(await refuses("rules/a.ts", 'import { a } from "../src/cli/main";')).toBe(true);
  expect(await refuses("src/records/a.ts", 'import { a } from "../interpreter/heap";')).toBe(false);
});

it("gives every folder of src a layer", async () => {
  const folders = fs
    .readdirSync(path.join(REPOSITORY, "src"))
    .filter((name) => !name.endsWith(".ts") && name !== "cli");
  for (const folder of folders) expect(await refuses(`src/${folder}/a.ts`, 'import "../cli/main";'), folder).toBe(true);
});
