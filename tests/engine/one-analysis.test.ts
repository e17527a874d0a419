// A file's faults depend on the program alone: not on what else is marked, what was linted before, or what was skipped.
import fs from "node:fs";
import path from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Analysis } from "../../src/engine/analysis";
import { onePerPlace } from "../../src/engine/findings";
import { readSettings } from "../../src/policy/settings";
import { Project } from "../../src/program/project";
import { readCases } from "../support/cases";
import { compile, layOut } from "../support/project";

function open(files) {
  const root = layOut(files);
  const names = Object.keys(files).filter((name) => /\.[cm]?[jt]sx?$/.test(name));
  const program = compile(root, names);
  const given = JSON.parse(files["settings.json"] ?? "{}");
  /** Each call starts with empty caches. */
  const faults = (order = names, { isEager = false, tables = {} } = {}) => {
    const settings = readSettings({ ...given, tables: { ...given.tables, ...tables } });
    const analysis = new Analysis(new Project(program), { settings, schemaVersion: "", isEager });
    const texts = order.flatMap((name) =>
      onePerPlace(analysis.faultsIn(program.getSourceFile(path.join(root, name)), root, "marked"))
        // With a table marked, a write to an unknown table is one to doubt.
        .filter(({ finding, grade }) => grade === "certain" || finding.kind === "constant")
        .map(({ finding, grade }) => `${name}:${finding.site.pos} ${finding.kind} ${grade}`),
    );
    return texts.sort();
  };
  return { names, faults };
}

const UNRELATED = { tables: { never_mentioned: "" } };

const STATEMENTS = [
  (f) => `${f}(box);`,
  (f) => `${f}(box.next);`,
  (f) => `${f}({ ...box });`,
  (f) => `${f}(structuredClone(box));`,
  (f) => `if (box.count > 1) return ${f}(box);`,
  (f) => `if (box.count > 2) return { ...${f}(box.next) };`,
  (f) => `box.tags.forEach(() => ${f}(fresh()));`,
  (f) => `${f}(fresh()).count++;`,
];
const ENDINGS = [
  ...Array(6).fill("return fresh();"),
  "return box;",
  "box.count++; return fresh();",
  "box.tags.pop(); return box.next;",
];

/** Functions in several files that call each other at random, and an entry for each that hands it a constant. */
function callGraph(seed, size, fileCount = 6) {
  const statement = fc.record({ form: fc.nat(STATEMENTS.length - 1), callee: fc.nat(size - 1) });
  const body = fc.record({ statements: fc.array(statement, { maxLength: 3 }), ending: fc.nat(ENDINGS.length - 1) });
  const bodies = fc.sample(fc.noBias(body), { seed, numRuns: size });
  const imports = Array.from({ length: fileCount }, (_, file) => `import * as m${file} from "./m${file}";`).join("\n");
  const files = {
    "box.ts": `export interface Box { count: number; tags: string[]; next: Box }
      export declare function load(): Box;
      export const fresh = (): Box => ({ count: 0, tags: [], next: load() });
      export const SHARED: Box = { count: 3, tags: ["a"], next: { count: 3, tags: ["b"], next: load() } };`,
  };
  bodies.forEach(({ statements, ending }, n) => {
    const code = statements.map(({ form, callee }) => STATEMENTS[form](`m${callee % fileCount}.f${callee}`));
    const name = `m${n % fileCount}.ts`;
    files[name] ??= `import { type Box, fresh, SHARED } from "./box";\n${imports}\n`;
    files[name] += `export function f${n}(box: Box): Box { ${code.join(" ")} ${ENDINGS[ending]} }
      export function enter${n}() { f${n}(SHARED); }\n`;
  });
  return files;
}

describe.each([
  [1, 30],
  [2, 60],
  [3, 120],
])("in a recursive call graph (seed %i, %i functions)", (seed, size) => {
  it("neither the order, the shard nor an unrelated marker changes a fault", () => {
    const { names, faults } = open(callGraph(seed, size));
    const all = faults();
    expect(all.length).toBeGreaterThan(size / 10);
    expect(all.length).toBeLessThan(size);
    const [shuffled] = fc.sample(fc.shuffledSubarray(names, { minLength: names.length }), { seed, numRuns: 1 });
    expect(faults(names.toReversed())).toEqual(all);
    expect([...faults(shuffled.slice(0, 3)), ...faults(shuffled.slice(3))].sort()).toEqual(all);
    expect(faults(names, UNRELATED)).toEqual(all);
  });
});

it.each(fs.readdirSync(path.join(__dirname, "../cases")))(
  "cases/%s has the same faults however it is analysed",
  (group) => {
    const { names, faults } = open(readCases(group));
    const all = faults();
    expect(faults(names.toReversed())).toEqual(all);
    expect(faults(names, UNRELATED)).toEqual(all);
    expect(faults(names, { isEager: true })).toEqual(all);
  },
);
