// Past a limit the answer is "cannot tell": silent under recommended, and reported with its cause under strict.
import fs from "node:fs";
import path from "node:path";
import { expect, it, vi } from "vitest";
import { records } from "../../src/records/domain";
import { LIMITS, WIDENINGS } from "../../src/support/limits";
import { lint, REPOSITORY } from "../support/project";

const times = (count, line) => Array.from({ length: count }, (_, n) => line(n)).join("\n");
const messages = (code, preset) =>
  lint({ "main.ts": code }, { preset, settings: { tables: { payments: "" } } })
    .reports.filter(({ rule }) => rule !== "require-frozen-constant")
    .map(({ message }) => message);

/** For each limit, code that writes to something protected from `count` of what the limit counts. */
const PAST = {
  wrappers: (count) => `import type { Pool } from "pg";
    const hop0 = (db: Pool, table: string) => db.query(\`DELETE FROM \${table}\`);
    ${times(count, (n) => `const hop${n + 1} = (db: Pool, table: string) => hop${n}(db, table);`)}
    export const wipe = (db: Pool) => hop${count}(db, "payments");`,
  effects: (count) => `const SHARED = { last: { n: 0 } };
    function touch(bag: any) { ${times(count, (n) => `bag.k${n}.n++;`)} bag.last.n++; }
    export const go = () => touch(SHARED);`,
  alternatives: (count) => `const SHARED = { n: 0 };
    export function go(pick: () => boolean, ${times(count, (n) => `p${n}: { n: number },`)}) {
      (${times(count, (n) => `pick() ? p${n} :`)} SHARED).n++;
    }`,
  implementers: (count) => `const SHARED = { n: 0 };
    interface Step { run(it: { n: number }): void }
    ${times(count, (n) => `export class Step${n} implements Step { run(it: { n: number }) { it.n++; } }`)}
    export const go = (step: Step) => step.run(SHARED);`,
};

it.each(Object.entries(PAST))("says where it gave up on %s", (limit, code) => {
  const { most, of } = LIMITS[limit];
  expect(messages(code(2), "recommended")).toHaveLength(1);
  expect(messages(code(most + 8), "recommended")).toEqual([]);
  expect(messages(code(most + 8), "strict")).toContainEqual(expect.stringContaining(`more than ${most} ${of}`));
});

it("loses one statement to an exception, says so, and goes on", () => {
  vi.stubEnv("WRITE_ONCE_DEBUG", "");
  const { onCall } = records;
  vi.spyOn(records, "onCall").mockImplementation((exec, call, ...rest) => {
    if (call.getText() === "odd()") throw new Error("a bug");
    return onCall(exec, call, ...rest);
  });
  const code = "const SHARED = { n: 0 }; declare function odd(): void; export function go() {\nodd();\nSHARED.n++; }";
  expect(messages(code, "strict")).toEqual([
    expect.stringContaining("gave up on an internal error (a bug)"),
    expect.stringContaining("This changes SHARED"),
  ]);
});

it("lists every limit in the docs", () => {
  const page = fs.readFileSync(path.join(REPOSITORY, "docs/limits.md"), "utf8");
  const rows = Object.values({ ...LIMITS, ...WIDENINGS }).map(
    ({ most, of }) => `| ${most.toLocaleString("en")} | ${of} |`,
  );
  expect(page.match(/^\| \d.*/gm)).toEqual(rows);
});
