import fs from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { REPOSITORY } from "../support/project";
import { project, run } from "./support";

const page = fs.readFileSync(path.join(REPOSITORY, "docs/command-line.md"), "utf8");
const example = path.join(REPOSITORY, "docs/example");

it("the docs show what the command prints for the example", async () => {
  const names = fs.readdirSync(example, { recursive: true }).filter((name) => name.endsWith(".ts"));
  const files = Object.fromEntries(names.map((name) => [name, fs.readFileSync(path.join(example, name), "utf8")]));
  const root = project(files, { settings: { tables: { audit_log: "-- the auditors rely on it" } } });
  for (const command of ["suggest --columns", "audit"])
    expect(page).toContain(`$ npx write-once ${command}\n${(await run(root, command.split(" "))).stdout}\`\`\``);
  const [, section] = /```markdown\n([^]*?)```/.exec(page);
  expect((await run(root, ["audit", "--format", "markdown"])).stdout).toContain(section);
});
