import fs from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { COVERED, isTested } from "../../src/libraries/coverage";
import { LEAN } from "../support/built-plugin";
import { layOut } from "../support/project";
import { project, run } from "./support";

const PAYMENT = "/** @immutable */\nexport class Payment { cents = 0 }\n";

async function diagnose(root) {
  const { code, stdout } = await run(root, ["doctor", "--format", "json"]);
  return { code, spots: JSON.parse(stdout).blindSpots.map(({ cause, subject }) => `${cause} ${subject}`) };
}

it("lints a project that has only a tsconfig, with any formatter", async () => {
  const root = layOut({ "view.tsx": "const SIZES = [2, 1];\nexport const sorted = () => SIZES.sort();\n" }, LEAN);
  fs.writeFileSync(path.join(root, "tsconfig.json"), JSON.stringify({ compilerOptions: LEAN }));
  const { code, stdout } = await run(root, ["lint", "--format", "json"]);
  expect(code).toBe(1);
  expect(JSON.parse(stdout).flatMap(({ messages }) => messages)).toMatchObject([
    { ruleId: "write-once/no-constant-mutation", line: 2 },
  ]);
});

it("finds no blind spot in a project that is read whole", async () => {
  expect(await diagnose(project({ "main.ts": PAYMENT }))).toEqual({ code: 0, spots: [] });
});

it("fails on a file that the config leaves out, until the lock records it", async () => {
  const root = project({ "main.ts": PAYMENT, "job.ts": "export const a = 1;" }, { extra: [{ ignores: ["job.ts"] }] });
  expect(await diagnose(root)).toEqual({ code: 1, spots: ["notLinted job.ts"] });
  expect(await run(root, ["audit", "--fail-on", "blind"])).toMatchObject({ code: 1 });
  await run(root, ["audit", "--update-lock"]);
  expect(await diagnose(root)).toEqual({ code: 0, spots: ["notLinted job.ts"] });
});

it("prints no guards while a setting names nothing, but still drops them", async () => {
  const settings = { entities: { Paymnet: "" }, tables: { audit_log: "" } };
  const root = project({ "main.ts": "export class Payment { cents = 0 }" }, { settings });
  expect(await diagnose(root)).toEqual({ code: 1, spots: ["unknownEntity Paymnet"] });
  expect(await run(root, ["sql", "--dialect", "postgres"])).toMatchObject({
    code: 2,
    stdout: "",
    stderr: expect.stringContaining('Did you mean "Payment"?'),
  });
  expect(await run(root, ["sql", "--dialect", "postgres", "--drop"])).toMatchObject({ code: 0 });
});

it("takes a release between two tested ones for tested", () => {
  const drizzle = COVERED.find(({ title }) => title === "Drizzle");
  const versions = ["0.4.0", "0.29.5", "0.30.1", "0.42.0", "1.2.0", "2.0.0", "10.0.0"];
  expect(versions.filter((each) => isTested(drizzle, each))).toEqual(["0.30.1", "0.42.0", "1.2.0"]);
});

it("takes no request handler for a migration", async () => {
  const write = "export function free(payment: import('@/main').Payment) { payment.cents = 0; }";
  const paths = ["app/api/migrate/route.ts", "controllers/migration/import.ts", "db/migrations/1.ts", "db/seed/a.ts"];
  const files = paths.map((each) => [each, write.replace("@/", "../".repeat(each.split("/").length - 1))]);
  const root = project({ "main.ts": PAYMENT, ...Object.fromEntries(files) });
  const [{ writes }] = JSON.parse((await run(root, ["audit", "--format", "json"])).stdout).entities;
  expect(writes.map(({ status }) => status)).toEqual(["violation", "violation", "migration", "migration"]);
});

it("does not call a type untied whose marker comes from one that is in use", async () => {
  const root = project({
    "main.ts": `${PAYMENT}export interface Shown extends Payment { label: string }
      /** @immutable */
      export interface Unused { cents: number }
      export const free = (payment: Payment) => (payment.cents = 0);`,
  });
  const { notes } = JSON.parse((await run(root, ["doctor", "--format", "json"])).stdout);
  expect(notes.map((note) => note.split(":")[0])).toEqual(["Unused"]);
});
