// Usage: lint-once.mjs VARIANT PROJECT_JSON. Prints the whole process's CPU time, its peak memory and the reports.
import path from "node:path";
import { cpuSeconds, eslintFor } from "./variants.mjs";

const [variant, project] = [process.argv[2], JSON.parse(process.argv[3])];
const results = await (await eslintFor(variant, project)).lintFiles(project.paths ?? ["src"]);
const reports = results.flatMap(({ filePath, messages }) =>
  messages.flatMap(({ line, ruleId, message, fatal }) => {
    // A script that the project's tsconfig leaves out fails alike in every variant.
    if (fatal && message.includes("project service")) return [];
    if (fatal) throw new Error(`${filePath}: ${message}`);
    return ruleId.startsWith("@") ? [] : `${path.relative(project.folder, filePath)}:${line} ${ruleId}: ${message}`;
  }),
);
const megabytes = process.resourceUsage().maxRSS / 1024;
console.log(JSON.stringify({ cpu: cpuSeconds(), megabytes, files: results.length, reports }));
