import fs from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { project, run } from "./support";

const LOCK = "write-once.lock.json";
const VERSION_1 = fs.readFileSync(path.join(__dirname, "lock-version-1.json"), "utf8");
const SETTINGS = { migrations: ["db/**"], tests: ["spec/**"] };

const payments = (marker, more = "") => `/** ${marker} */
export class Payment { cents = 0; note = ""; isSent = false; }
export function mend(payment: Payment) {
  // eslint-disable-next-line
  payment.cents = 1;
  ${more}
}`;

function locked({ marker = "@immutable except note", more, lock = VERSION_1, settings, extra }) {
  return project(
    { "main.ts": payments(marker, more), [LOCK]: lock },
    { settings: { ...SETTINGS, ...settings }, extra },
  );
}

it.each([
  ["the same policy, with its exception moved", {}],
  ["a stronger policy", { marker: "@immutable" }],
  ["CRLF and a byte-order mark", { lock: `\uFEFF${VERSION_1.replaceAll("\n", "\r\n")}` }],
])("passes a lock of version 1 with %s", async (_, change) => {
  expect(await run(locked(change), ["audit", "--locked"])).toMatchObject({ code: 0 });
});

it.each([
  [{ marker: "A payment." }, "Payment is no longer @immutable except note"],
  [{ marker: "@immutable deletable except note" }, "and is now only"],
  [{ marker: "@immutable except note when isSent" }, "and is now only"],
  [
    { more: "payment.cents = 2; // eslint-disable-line" },
    "New suppressed write on Payment in main.ts: payment.cents = 2",
  ],
  [{ settings: { migrations: ["db/**", "jobs/**"] } }, 'The migrations setting now has "jobs/**"'],
])("fails on %j", async (change, words) => {
  const { code, stdout, stderr } = await run(locked(change), ["audit", "--locked"]);
  expect(code).toBe(1);
  expect(stdout + stderr).toContain(words);
});

it.each([
  [VERSION_1.slice(0, 80), "is damaged"],
  [VERSION_1.replace('"policies"', '"rules"'), 'Its "policies"'],
  [VERSION_1.replace('"version": 1', '"version": 99'), "has version 99"],
])("leaves a lock that it cannot read as it is (%#)", async (lock, words) => {
  const root = locked({ lock });
  for (const flag of ["--locked", "--update-lock"])
    expect(await run(root, ["audit", flag])).toMatchObject({ code: 2, stderr: expect.stringContaining(words) });
  expect(fs.readFileSync(path.join(root, LOCK), "utf8")).toBe(lock);
});

it("writes what version 1 holds, and fails on a suppressed write only when asked", async () => {
  const root = project({ "old.ts": payments("@immutable except note -- why") }, { settings: SETTINGS });
  expect(await run(root, ["audit", "--update-lock"])).toMatchObject({ code: 0 });
  expect(JSON.parse(fs.readFileSync(path.join(root, LOCK), "utf8"))).toEqual(JSON.parse(VERSION_1));
  expect(await run(root, ["audit", "--fail-on", "hatch,blind"])).toMatchObject({ code: 0 });
  expect(await run(root, ["audit", "--fail-on", "suppressed"])).toMatchObject({ code: 1 });
});
