import fc from "fast-check";
import { expect, it } from "vitest";
import { check, readCases } from "./support/cases";
import { lint } from "./support/project";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const LIST = "const LIST = [1];\n";
const POOL = `import { Pool } from "pg";\nconst pool = new Pool();\n`;
const settings = { tables: { audit_log: "" } };

it("follows a call chain 1,000 deep, and shortens the way in the message", () => {
  const chain = times(
    1000,
    (n) => `function f${n}(list: number[]) { ${n === 999 ? "list.pop()" : `f${n + 1}(list)`}; }`,
  );
  const [report] = check(
    `${LIST}${chain.join("\n")}\nexport const run = () => f0(LIST); // expect: no-constant-mutation`,
  );
  expect(report.message).toContain("f2(list) → 994 more calls → f997(list)");
});

it("settles a ring of functions that call each other, wherever it is entered", () => {
  const ring = times(
    60,
    (n) =>
      `function f${n}(node: any): any { ${n === 30 ? "node.seen = true;" : ""} return f${(n + 1) % 60}(node) ?? f${(n + 7) % 60}(node.next); }`,
  );
  const entries = [0, 31, 59].map((n) => `export const run${n} = () => f${n}(TREE); // expect: no-constant-mutation`);
  check(`const TREE = { seen: false };\n${ring.join("\n")}\n${entries.join("\n")}`);
});

it("copes with import cycles, and with aliases, types and classes that refer to themselves", () => {
  check(
    {
      "a.ts": `import { B, drop } from "./b";
        export { loop } from "./b";
        export const A: any = { list: [1], other: B };
        export const pass = (list: number[]) => drop(list);
        export const run = () => pass(A.list); // expect: no-constant-mutation`,
      "b.ts": `import { A, pass } from "./a";
        export { loop } from "./a";
        export const B: any = { other: A, self: B };
        export const drop = (list: number[]): unknown => list.pop() ?? pass(list);
        const first: any = second, second: any = first;
        first(B);
        /** @immutable when next.next.done */
        export interface Chain extends Chain2 { next: Chain; done: boolean; n: number }
        interface Chain2 extends Chain {}
        class Snake extends Snake { eat() { this.tail = this; super.eat(); } }
        type Json = readonly Json[] | Json;
        export function f(chain: Chain, json: Json) {
          for (let link = chain; link; link = link.next) link.n = 1; // expect: no-entity-write
          new Snake().eat();
        }`,
    },
    { hasTypeErrors: true },
  );
});

it("copes with a huge type and a huge literal", () => {
  check(`/** @immutable except f7 */
    export interface Wide { ${times(3000, (n) => `f${n}: number;`).join(" ")} }
    const TABLE = { ${times(3000, (n) => `k${n}: { list: [${n}] }`).join(", ")} };
    export function f(wide: Wide, patch: Partial<Wide>) {
      wide.f7 = 1;
      Object.assign(wide, patch); // expect: no-entity-write
      ({ ...TABLE }).k2999.list.pop(); // expect: no-constant-mutation
    }`);
});

it("reads SQL from a long concatenation and from a 1 MB string", () => {
  const sum = times(400, (n) => `" OR id = ${n}"`).join(" + ");
  const rows = times(90_000, (n) => `(${n}, 'a')`).join(", ");
  check(
    `${POOL}void pool.query("DELETE FROM audit_log WHERE false" + ${sum}); // expect: no-bypass-write
    void pool.query("INSERT INTO audit_log VALUES ${rows}");
    void pool.query("INSERT INTO audit_log VALUES ${rows} ON CONFLICT (id) DO UPDATE SET a = 1"); // expect: no-bypass-write`,
    { settings },
  );
});

it("does not multiply the work of nested loops, callbacks, branches and doubling texts", () => {
  const nested = times(24, (n) => `for (const a${n} of LIST) { x = { x }; LIST.forEach(() => { x = [x];`).join(" ");
  const texts = times(40, (n) => `const s${n + 1}: string = Math.random() ? s${n} + s${n} : s${n} + " ";`).join("\n");
  const spreads = times(40, (n) => `const o${n + 1}: object = { ...o${n}, ...o${n} };`).join("\n");
  check(
    `${POOL}${LIST}const s0 = " ";\n${texts}\nconst o0 = { a: 1 };\n${spreads}
    /** @immutable except a */
    interface Row { a: number; b: number }
    export function f(x: any, row: Row) {
      ${nested} ${"}); }".repeat(24)}
      Object.assign(row, o40);
      void pool.query("DELETE FROM audit_log " + s40); // expect: no-bypass-write
    }`,
    { settings },
  );
});

it("survives code that is half typed", () => {
  const groups = ["typeorm", "conditions", "constants", "hatches", "raw-sql"];
  const cuts = fc.sample(fc.tuple(fc.nat(), fc.nat(), fc.integer({ min: 1, max: 40 })), { seed: 7, numRuns: 20 });
  for (const group of groups) {
    const files = readCases(group);
    const sources = Object.keys(files).filter((name) => name.endsWith(".ts"));
    const damaged = cuts.map(([file, at, length], index) => {
      const name = sources[file % sources.length];
      const start = at % files[name].length;
      return [name.replace(/\.ts$/, `-${index}.ts`), files[name].slice(0, start) + files[name].slice(start + length)];
    });
    const { reports } = lint({ ...files, ...Object.fromEntries(damaged) }, { preset: "strict", settings });
    expect(reports.filter(({ file, rule }) => rule && /-\d+\.ts$/.test(file)).length).toBeGreaterThan(0);
  }
});
