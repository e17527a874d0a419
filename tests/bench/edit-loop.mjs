// Usage: edit-loop.mjs VARIANT FOLDER FILE EDITS. Lints one file again after each edit, as an editor does.
import fs from "node:fs";
import path from "node:path";
import { cpuSeconds, eslintFor, median } from "./variants.mjs";

const WARM_UP = 20;

const [variant, folder, file, edits] = process.argv.slice(2);
const eslint = await eslintFor(variant, folder);
const filePath = path.join(folder, file);
const text = fs.readFileSync(filePath, "utf8");

async function lintAfterEdit(edit) {
  const start = process.cpuUsage();
  await eslint.lintText(`${text}\nexport const edit = ${edit};\n`, { filePath });
  return cpuSeconds(start) * 1000;
}

function retainedMegabytes() {
  globalThis.gc();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

for (let edit = 0; edit < WARM_UP; edit++) await lintAfterEdit(-edit - 1);
const before = retainedMegabytes();
const times = [];
for (let edit = 0; edit < Number(edits); edit++) times.push(await lintAfterEdit(edit));
console.log(JSON.stringify({ milliseconds: median(times), growth: retainedMegabytes() - before }));
