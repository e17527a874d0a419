// Runs calls against a real database, and checks that exactly those that change a protected row are reported.
import path from "node:path";
import { expect } from "vitest";
import { lint, typeErrors } from "./project";
import { createPostgresDatabase } from "./servers";

/**
 * `files["migrations/fixture.ts"]` exports `reset()`, which refills the database, `protectedRows()`, which gives each
 * protected row with its protected columns, and `close()`. Each call is one line of code, run after `preamble`.
 */
export async function judgeByDatabase({ files, preamble, calls, ...options }) {
  const head = `${preamble}\nexport const calls = [\n`;
  const source = `${head}${calls.map((call) => `async () => { ${call} },`).join("\n")}\n];\n`;
  const { reports, program, root } = lint({ ...files, "calls.ts": source }, options);
  expect(typeErrors(program, root)).toEqual([]);
  const firstLine = head.split("\n").length;
  const reported = calls.filter((_, index) =>
    reports.some(({ file, line }) => file === "calls.ts" && line === firstLine + index),
  );

  const fixture = await import(path.join(root, "migrations/fixture.ts"));
  const runnable = (await import(path.join(root, "calls.ts"))).calls;
  const snapshot = async () => (await fixture.protectedRows()).map((row) => JSON.stringify(row));
  const harmful = [];
  try {
    for (const [index, call] of calls.entries()) {
      await fixture.reset();
      const before = await snapshot();
      await runnable[index]().catch((cause) => {
        throw new Error(`The call failed: ${call}`, { cause });
      });
      const after = await snapshot();
      if (before.some((row) => !after.includes(row))) harmful.push(call);
    }
  } finally {
    await fixture.close();
  }
  expect(harmful.length).toBeGreaterThan(0);
  expect(harmful.length).toBeLessThan(calls.length);
  expect(reported).toEqual(harmful);
}

/** Adds `migrations/postgres.ts`, which exports the `url` of an empty database and a `pool` for the fixture to end. */
export async function judgeByPostgres({ files, ...options }) {
  const { url, drop } = await createPostgresDatabase();
  const postgres = `
    import pg from "pg";
    export const url = ${JSON.stringify(url)};
    export const pool = new pg.Pool({ connectionString: url });`;
  try {
    await judgeByDatabase({ files: { ...files, "migrations/postgres.ts": postgres }, ...options });
  } finally {
    await drop();
  }
}
