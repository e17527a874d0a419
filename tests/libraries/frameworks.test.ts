// Each snippet is run against the real library, and linted. The two must agree on whether the constant changes.
import fs from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { lint } from "../support/project";

const REACT = `import { createElement, useMemo, useReducer, useRef, useState } from "react";
import { renderToString } from "react-dom/server";
const render = (component) => renderToString(createElement(() => (component(), null)));`;
const VUE = `import { computed, createSSRApp, defineComponent, markRaw, reactive, ref, shallowReactive, shallowRef, toRaw } from "vue";
import { renderToString } from "vue/server-renderer";`;
const SOLID = `import { createSignal } from "solid-js";\nimport { createMutable, createStore } from "solid-js/store";`;

/** `$` stands for the constant in one run, and for a deep copy of it in another. */
const SNIPPETS = [
  [REACT, "render(() => { const [value] = useState($); value.tags.push(1); });"],
  [REACT, "render(() => { const [value] = useState(() => $); value.tags.push(1); });"],
  [REACT, "render(() => { const [value] = useReducer((old) => old, $); value.tags.push(1); });"],
  [REACT, "render(() => { useRef($).current.tags.push(1); });"],
  [REACT, "render(() => { useMemo(() => $, []).tags.push(1); });"],
  ...["reactive", "shallowReactive", "markRaw", "toRaw"].map((name) => [VUE, `${name}($).tags.push(1);`]),
  ...["ref", "shallowRef"].map((name) => [VUE, `${name}($).value.tags.push(1);`]),
  [VUE, "computed(() => $).value.tags.push(1);"],
  [
    VUE,
    "await renderToString(createSSRApp(defineComponent({ data() { return $; }, created() { this.tags.push(1); }, render: () => null })));",
  ],
  [
    `import { createPinia, defineStore } from "pinia";`,
    `defineStore("a", { state: () => $, actions: { add() { this.tags.push(1); } } })(createPinia()).add();`,
  ],
  [
    `import { createStore } from "vuex";`,
    `createStore({ state: $, mutations: { add(state) { state.tags.push(1); } } }).commit("add");`,
  ],
  [
    `import { createStore } from "zustand/vanilla";`,
    "createStore((set, get) => ({ ...$, add() { get().tags.push(1); } })).getState().add();",
  ],
  [SOLID, "const [read] = createSignal($); read().tags.push(1);"],
  [SOLID, `const [, write] = createStore($); write("name", "b");`],
  [SOLID, "createMutable($).tags.push(1);"],
  [`import { get, readable } from "svelte/store";`, "get(readable($)).tags.push(1);"],
  [`import { writable } from "svelte/store";`, "writable($).update((value) => { value.tags.push(1); return value; });"],
  [`import { BehaviorSubject } from "rxjs";`, "new BehaviorSubject($).getValue().tags.push(1);"],
  [`import { BehaviorSubject } from "rxjs";`, "new BehaviorSubject($).value.tags.push(1);"],
  ["", `new Proxy($, {}).name = "b";`],
  ["", `new Proxy($, { set: () => true }).name = "b";`],
  ...["zod", "zod/v3"].flatMap((from) =>
    [`.name = "b"`, ".tags.push(1)"].map((write) => [
      `import { z } from "${from}";`,
      `z.object({ name: z.string(), tags: z.array(z.number()) }).default($).parse(undefined)${write};`,
    ]),
  ),
];

it("reports a constant in a library's hands exactly where running it changes the constant", async () => {
  const programs = SNIPPETS.flatMap(([imports, code]) =>
    ["DEFAULTS", "structuredClone(DEFAULTS)"].map((value) => [imports, code.replace("$", value)]),
  );
  const files = Object.fromEntries(
    programs.map(([imports, code], at) => [
      `case${at}.ts`,
      `${imports}\nexport const DEFAULTS = { name: "a", tags: [0] };\nexport async function run() {\n${code}\n}`,
    ]),
  );
  const { reports, root } = lint(files, {
    rules: { "write-once/no-constant-mutation": ["error", { borrowed: "ignore" }] },
  });
  const changed = [];
  for (const [at, [, code]] of programs.entries()) {
    const { DEFAULTS, run } = await import(path.join(root, `case${at}.ts`));
    await run();
    if (JSON.stringify(DEFAULTS) !== `{"name":"a","tags":[0]}`) changed.push(code);
  }
  expect(changed.length).toBeGreaterThan(20);
  expect(reports.map(({ file }) => programs[/\d+/.exec(file)[0]][1])).toEqual(changed);
});

it.each([
  ["$state", []],
  ["$state.raw", ["DEFAULTS"]],
])("agrees with Svelte's compiler on %s", async (rune, expected) => {
  const { compileModule } = await import("svelte/compiler");
  const code = `export const DEFAULTS = { tags: [0] };
export function run() { const value = ${rune}(DEFAULTS); value.tags.push(1); }`;
  const compiled = compileModule(code, { generate: "client" }).js.code;
  const { reports, root } = lint({ "state.svelte.ts": code, "compiled.txt": compiled });
  fs.renameSync(path.join(root, "compiled.txt"), path.join(root, "compiled.mjs"));
  const { DEFAULTS, run } = await import(path.join(root, "compiled.mjs"));
  run();
  expect(DEFAULTS.tags.length > 1 ? ["DEFAULTS"] : []).toEqual(expected);
  expect(reports.map(({ message }) => /changes (\w+)/.exec(message)[1])).toEqual(expected);
});
