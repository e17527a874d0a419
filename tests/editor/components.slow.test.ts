import { afterAll, beforeAll, expect, it } from "vitest";
import { layOutWithPlugin } from "../support/built-plugin";
import { applied, offsetOf, startEditor } from "./language-server";

const CONFIG = `import parser from "@typescript-eslint/parser";
import svelte from "svelte-eslint-parser";
import vue from "vue-eslint-parser";
import writeOnce from "eslint-plugin-write-once";

const parserOptions = { parser, projectService: true, tsconfigRootDir: import.meta.dirname, extraFileExtensions: [".vue", ".svelte"] };
export default [
  { files: ["**/*.ts"], languageOptions: { parser, parserOptions } },
  { files: ["**/*.vue"], languageOptions: { parser: vue, parserOptions } },
  { files: ["**/*.svelte"], languageOptions: { parser: svelte, parserOptions } },
  writeOnce.configs.recommended,
];`;

const SCRIPT = `import { SIZES } from "./sizes";
const DEFAULT_OWN = [2, 1];
function grow() { const own = DEFAULT_OWN; own.push(3); }
const sorted = SIZES.sort();
</script>
`;

const COMPONENTS = {
  "Sizes.vue": `<template>\n  <p @click="grow">é😀 {{ sorted }}</p>\n</template>\n<script setup lang="ts">\n${SCRIPT}`,
  "Sizes.svelte": `<h1>é😀</h1>\n<script lang="ts">\n${SCRIPT}<button onclick={grow}>{sorted}</button>\n`,
};

let editor;
beforeAll(async () => {
  const files = { ...COMPONENTS, "sizes.ts": "export const SIZES = [3, 1, 2];\n", "eslint.config.mjs": CONFIG };
  editor = await startEditor(layOutWithPlugin(files));
});
afterAll(() => editor.close());

it.each(Object.entries(COMPONENTS))("underlines and mends the shared constant alone in %s", async (name, text) => {
  const [diagnostic, ...others] = await editor.diagnostics(name);
  expect(others).toEqual([]);
  expect(text.slice(offsetOf(text, diagnostic.range.start), offsetOf(text, diagnostic.range.end))).toBe("SIZES.sort");
  const fixes = await editor.quickFixes(name, diagnostic);
  const fixed = applied(text, await editor.editsOf(fixes.find(({ title }) => /toSorted/.test(title))));
  expect(fixed).toBe(text.replace("SIZES.sort", "SIZES.toSorted"));
  expect(await editor.type(name, fixed)).toEqual([]);
});
