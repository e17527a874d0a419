import fs from "node:fs";
import path from "node:path";
import { it } from "vitest";
import { checkCases } from "./support/cases";

it.each(fs.readdirSync(path.join(__dirname, "cases")))("reports exactly what cases/%s expects", (group) => {
  checkCases(group);
});
