// For random conditions and every row, NULLs included, the rules report a delete exactly where the guards refuse it.
import { expect, it } from "vitest";
import { lint } from "../../support/project";
import { picker } from "../../support/random";
import { isMissing } from "../../support/servers";
import { DIALECTS, generate, open, project } from "./engines";

const TESTS = [
  "sent",
  "!sent",
  "held",
  "sent == true",
  "held != null",
  'stage == "a"',
  'stage != "b"',
  'stage in ("a", "b")',
  "stage == null",
];

function condition(pick, depth) {
  if (depth === 0) return pick(TESTS);
  const [a, b] = [condition(pick, depth - 1), condition(pick, pick([0, depth - 1]))];
  return pick([`${a} && ${b}`, `${a} || ${b}`, `!(${a})`, `(${a}) && !(${b})`]);
}

const pick = picker(5);
const tables = Object.fromEntries(Array.from({ length: 24 }, (_, n) => [`t${n}`, `when ${condition(pick, 2)}`]));
const FLAGS = ["TRUE", "FALSE", "NULL"];
const ROWS = FLAGS.flatMap((sent) =>
  FLAGS.flatMap((held) => ["'a'", "'b'", "'c'", "NULL"].map((stage) => ({ sent, held, stage }))),
);
const filterOf = (row) =>
  Object.entries(row)
    .map(([column, value]) => `${column} ${value === "NULL" ? "IS" : "="} ${value}`)
    .join(" AND ");
const DELETES = Object.keys(tables).flatMap((table) =>
  ROWS.map((row) => `DELETE FROM ${table} WHERE ${filterOf(row)}`),
);

it.for(DIALECTS)("the rules agree with the guards of %s", async (dialect, { skip }) => {
  skip(isMissing(dialect));
  const code = `import { Pool } from "pg"; const db = new Pool();\n${DELETES.map((sql) => `db.query("${sql}");`).join("\n")}`;
  const reported = lint({ "main.ts": code }, { settings: { tables } }).reports.map(({ line }) => DELETES[line - 2]);
  const values = ROWS.map((row) => `(${Object.values(row)})`).join();
  const schema = Object.keys(tables).map(
    (table) =>
      `CREATE TABLE ${table} (sent boolean, held boolean, stage varchar(9)); INSERT INTO ${table} VALUES ${values};`,
  );
  const db = await open(dialect);
  await db.setUp(schema.join("\n"), generate(dialect, project({ "main.ts": "export {};" })({ tables })).script);
  const refused = [];
  for (const sql of DELETES) if ((await db.attempt(sql)) !== "allowed") refused.push(sql);
  await db.close();
  expect(refused.length).toBeGreaterThan(DELETES.length / 8);
  expect(refused.length).toBeLessThan(DELETES.length);
  expect(reported).toEqual(refused);
});
