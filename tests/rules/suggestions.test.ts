import { describe, expect, it } from "vitest";
import { lint, typeErrors } from "../support/project";

/** Applies each suggestion of the only report, checks that the result compiles and is clean, and gives the new code. */
function applied(code, options) {
  const text = `${code}\nexport {};`;
  const { reports } = lint({ "main.ts": text }, options);
  expect(reports).toHaveLength(1);
  expect(reports[0].fix).toBeUndefined();
  return (reports[0].suggestions ?? []).map(({ fix: { range, text: insert } }) => {
    const fixed = text.slice(0, range[0]) + insert + text.slice(range[1]);
    const after = lint({ "main.ts": fixed }, options);
    expect([...typeErrors(after.program, after.root), ...after.reports.map(({ message }) => message)]).toEqual([]);
    return fixed;
  });
}

describe("no-constant-mutation", () => {
  const SIZES = "const SIZES = [2, 1];\n";
  const OPTIONS = 'const OPTIONS = { name: "a", tags: ["a"] };\n';

  it.each([
    [`${SIZES}const f = () => SIZES.sort();`, "SIZES.toSorted()"],
    [`${SIZES}const f = () => SIZES.reverse();`, "SIZES.toReversed()"],
    [`${SIZES}const f = () => SIZES.splice(0, 1);`, "[...SIZES].splice(0, 1)"],
    [`${SIZES}function f(list = SIZES) { list.splice(0, 1); return list; }`, "list = list.toSpliced(0, 1);"],
    [
      "const RANGE: [number, number] = [2, 1];\nconst f = (): [number, number] => RANGE.sort();",
      "structuredClone(RANGE).sort()",
    ],
    [`${SIZES}function f(list = SIZES) { list.sort(); return list; }`, "list = list.toSorted();"],
    [`${OPTIONS}const f = (given: object) => Object.assign(OPTIONS, given);`, "Object.assign({}, OPTIONS, given)"],
    [`${SIZES}const drop = (list: number[]) => list.pop();\nconst f = () => drop(SIZES);`, "drop([...SIZES])"],
    [
      `${OPTIONS}const name = (o: { name: string }) => (o.name = "b");\nconst f = () => name(OPTIONS);`,
      "name({ ...OPTIONS })",
    ],
    [
      `${OPTIONS}function both(o: typeof OPTIONS) { o.name = "b"; o.tags.pop(); }\nconst f = () => both(OPTIONS);`,
      "both(structuredClone(OPTIONS))",
    ],
    [
      `const ROOT = new URL("https://a.example");\nconst add = (url: URL) => url.searchParams.set("a", "b");\nconst f = () => add(ROOT);`,
      "add(new URL(ROOT))",
    ],
    [
      `const EPOCH = new Date(0);\nconst move = (date: Date) => date.setHours(1);\nconst f = () => move(EPOCH);`,
      "move(new Date(EPOCH))",
    ],
    [
      `const NAMES = new Set(["a"]);\nconst add = (set: Set<string>) => set.add("b");\nconst f = () => add(NAMES);`,
      "add(new Set(NAMES))",
    ],
    [`${SIZES}function f(given?: number[]) { const list = given ?? SIZES; list.push(1); }`, "given ?? [...SIZES]"],
    [`${OPTIONS}function f() { const copy = { ...OPTIONS }; copy.tags.push("b"); }`, "{ ...structuredClone(OPTIONS) }"],
    [
      `${OPTIONS}class Job { options = OPTIONS; tag() { this.options.tags.pop(); } }`,
      "options = structuredClone(OPTIONS)",
    ],
  ])("mends %s", (code, expected) => {
    const [copying, marking, ...others] = applied(code);
    expect(copying).toContain(expected);
    expect(marking).toContain("/** @mutable */\nconst");
    expect(others).toEqual([]);
  });

  it("copies first where the project's lib has no toSorted", () => {
    const [fixed] = applied(`${SIZES}const f = () => SIZES.sort();`, { compilerOptions: { lib: ["es2022"] } });
    expect(fixed).toContain("[...SIZES].sort()");
  });

  it("offers no structuredClone for a value that it cannot copy", () => {
    const code = `const HOOKS = { list: [() => 1] };\nconst clear = (hooks: typeof HOOKS) => hooks.list.pop();\nconst f = () => clear(HOOKS);`;
    expect(applied(code)).toEqual([expect.stringContaining("@mutable")]);
  });

  it.each([
    ["/** Sizes. */\n", "/** Sizes. @mutable */\n"],
    ["/**\n * Sizes.\n */\n", "/**\n * Sizes.\n * @mutable\n */\n"],
  ])("adds @mutable to the comment %j", (comment, expected) => {
    expect(applied(`${comment}${SIZES}function f() { SIZES.push(1); }`)).toEqual([expect.stringContaining(expected)]);
  });
});

describe("require-frozen-constant", () => {
  const strict = { preset: "strict" };

  it("freezes every level, or adds as const", () => {
    expect(applied(`const LIMITS = { hosts: ["a"] };`, strict)).toEqual([
      expect.stringContaining(`Object.freeze({ hosts: Object.freeze(["a"]) })`),
      expect.stringContaining(`{ hosts: ["a"] } as const`),
    ]);
  });

  it("completes a shallow freeze", () => {
    expect(applied(`const LIMITS = Object.freeze({ hosts: ["a"] });`, strict)).toEqual([
      expect.stringContaining(`Object.freeze(["a"])`),
    ]);
  });

  it("offers nothing that the annotation would refuse", () => {
    expect(applied(`const HOSTS: string[] = ["a"];`, strict)).toEqual([]);
    expect(applied(`const HOSTS: readonly string[] = ["a"];`, strict)).toHaveLength(1);
  });
});

it("valid-marker respells a tag", () => {
  expect(applied("/** @imutable deletable */\ninterface Row { a: number }")).toEqual([
    expect.stringContaining("@immutable deletable"),
  ]);
});
