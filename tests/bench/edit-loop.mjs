// Usage: edit-loop.mjs VARIANT PROJECT_JSON FILE EDITS. Lints one file again after each keystroke, as an editor does.
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { cpuSeconds, eslintFor, median } from "./variants.mjs";

const WARM_UP = 10;
const KEYSTROKES_IN_A_ROW = 5;

const [variant, json, file, edits] = process.argv.slice(2);
const project = JSON.parse(json);
const eslint = await eslintFor(variant, project);
const filePath = path.join(project.folder, file);
const original = fs.readFileSync(filePath, "utf8");

function startsOfBodies(node) {
  if (ts.isFunctionLike(node) && !ts.isConstructorDeclaration(node) && node.body && ts.isBlock(node.body))
    return [node.body.getStart() + 1];
  return node.getChildren().flatMap(startsOfBodies);
}

const source = ts.createSourceFile(file, original, ts.ScriptTarget.Latest, true);
const typed = startsOfBodies(source).map((position) => ({ position, digits: "" }));

/** Each keystroke lengthens a statement in one function, and after a few the typing moves on to the next. */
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
