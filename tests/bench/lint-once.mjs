// Usage: lint-once.mjs VARIANT FOLDER. Prints the whole process's CPU time, its peak memory and the reports.
import path from "node:path";
import { cpuSeconds, eslintFor } from "./variants.mjs";

const [variant, folder] = process.argv.slice(2);
const results = await (await eslintFor(variant, folder)).lintFiles(["src"]);
const reports = results.flatMap(({ filePath, messages }) =>
  messages.map(({ line, ruleId, message, fatal }) => {
    if (fatal) throw new Error(`${filePath}: ${message}`);
    return `${path.relative(folder, filePath)}:${line} ${ruleId}: ${message}`;
  }),
);
console.log(JSON.stringify({ cpu: cpuSeconds(), megabytes: process.resourceUsage().maxRSS / 1024, reports }));
