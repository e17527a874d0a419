// The cases again, against the types of the older versions that tests/clients installs under aliases.
import fs from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { COVERED, majorOf } from "../../src/libraries/coverage";
import { packageOfFile, versionOfFile } from "../../src/program/packages";
import { checkProject, optionsOfCases, readCases } from "../support/cases";
import { REPOSITORY } from "../support/project";

// The cases must still compile, so where they use a newer API, an edit respells or removes it: [file, old, new].
const without = (file, name) => [file, new RegExp(`^export async function ${name}\\([^]*?^}$`, "m"), ""];

const NO_WRITE_IN_WITH = without("src/ledger.ts", "archiveBefore");
const DRIZZLE_0_30 = [
  NO_WRITE_IN_WITH,
  without("src/ledger.ts", "recomputeBalances"),
  without("src/admin.ts", "throughTheDriver"),
  ["src/admin.ts", '"TRUNCATE TABLE " + "consents"', "sql.raw($&)"],
  ["src/schema.ts", /(\w+): (\w+)\(\)/g, '$1: $2("$1")'],
  ["src/db.ts", /^/, 'import { Pool } from "pg";\n'],
  ["src/db.ts", "process.env.DATABASE_URL!", "new Pool()"],
];
const KYSELY_0_27 = [
  [
    "src/admin.ts",
    /const trx = await db.startTransaction\(\).execute\(\);([^]*?)await trx.commit\(\).execute\(\);/,
    "await db.transaction().execute(async (trx) => {$1});",
  ],
];

const VERSIONS = [
  { name: "drizzle-orm", version: "0.30", group: "drizzle", edits: DRIZZLE_0_30 },
  { name: "drizzle-orm", version: "0.36", group: "drizzle", edits: [NO_WRITE_IN_WITH] },
  { name: "drizzle-orm", version: "0.44", group: "drizzle" },
  { name: "mongoose", version: "7", group: "mongoose" },
  { name: "mongoose", version: "8", group: "mongoose" },
  { name: "kysely", version: "0.27", group: "kysely", edits: KYSELY_0_27 },
  { name: "knex", version: "2", group: "knex" },
  { name: "objection", version: "3", group: "clients", only: "objection.ts" },
  { name: "mongodb", version: "6", group: "clients", only: "mongodb.ts" },
  { name: "@google-cloud/firestore", version: "7", alias: "firestore-7", group: "clients", only: "firestore.ts" },
  { name: "postgres", version: "3", group: "raw-sql" },
  // It ships no types, and those for it in @types have numbers of their own.
  { name: "better-sqlite3", version: "11", types: "7", alias: "better-sqlite3-types-7", group: "raw-sql" },
];

it.each(VERSIONS)("reports what the cases expect with $name $version", (library) => {
  const { name, version, types = version, alias = `${name}-${version}`, group, only, edits = [] } = library;
  const cases = readCases(group);
  const files = only ? { [only]: cases[only] } : { ...cases };
  for (const [file, old, replacement] of edits) {
    expect(files[file]).toMatch(old);
    files[file] = files[file].replace(old, replacement);
  }

  const folder = fs.realpathSync(path.join(REPOSITORY, "tests/clients/node_modules", alias));
  const paths = { [name]: [folder], [`${name}/*`]: [`${folder}/*`] };
  const options = optionsOfCases(cases);
  const { program } = checkProject(files, { ...options, compilerOptions: { ...options.compilerOptions, paths } });

  // Where `paths` finds nothing, the compiler quietly takes the current version instead.
  const loaded = program.getSourceFiles().filter((file) => packageOfFile(file) === name);
  expect([...new Set(loaded.map((file) => majorOf(versionOfFile(file))))]).toEqual([types]);
  expect(COVERED.find(({ packages }) => packages.includes(name)).versions).toContain(version);
});
