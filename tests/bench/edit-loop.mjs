// Usage: edit-loop.mjs VARIANT FOLDER FILE EDITS. Lints one file again after each keystroke, as an editor does.
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { cpuSeconds, eslintFor, median } from "./variants.mjs";

const WARM_UP = 20;
const KEYSTROKES_IN_A_ROW = 10;

const [variant, folder, file, edits] = process.argv.slice(2);
const eslint = await eslintFor(variant, folder);
const filePath = path.join(folder, file);
const original = fs.readFileSync(filePath, "utf8");

function startsOfMethodBodies() {
  const { statements } = ts.createSourceFile(file, original, ts.ScriptTarget.Latest, true);
  const members = statements.filter(ts.isClassDeclaration).flatMap((each) => [...each.members]);
  return members.filter((each) => ts.isMethodDeclaration(each) && each.body).map(({ body }) => body.getStart() + 1);
}

const typed = startsOfMethodBodies().map((position) => ({ position, digits: "" }));

/** Each keystroke lengthens a statement in one method, and after a few the typing moves on to the next method. */
async function lintAfterEdit(edit) {
  typed[Math.floor(edit / KEYSTROKES_IN_A_ROW) % typed.length].digits += "1";
  const text = typed.reduceRight(
    (rest, { position, digits }) => rest.slice(0, position) + (digits && `void ${digits};`) + rest.slice(position),
    original,
  );
  const start = process.cpuUsage();
  await eslint.lintText(text, { filePath });
  return cpuSeconds(start) * 1000;
}

function retainedMegabytes() {
  globalThis.gc();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

for (let edit = 0; edit < WARM_UP; edit++) await lintAfterEdit(edit);
const before = retainedMegabytes();
const times = [];
for (let edit = 0; edit < Number(edits); edit++) times.push(await lintAfterEdit(WARM_UP + edit));
const mean = times.reduce((sum, each) => sum + each) / times.length;
console.log(JSON.stringify({ median: median(times), mean, growth: retainedMegabytes() - before }));
