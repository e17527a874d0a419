import { spawnSync } from "node:child_process";
import path from "node:path";
import { REPOSITORY } from "../support/project";

const ESLINT = path.join(REPOSITORY, "node_modules/eslint/bin/eslint.js");

/** Runs the real command in `root/from`, and gives one sorted line for each report, with paths relative to `root`. */
export function eslint(root, args = ["."], from = "") {
  const { status, stdout, stderr } = spawnSync(process.execPath, [ESLINT, "--format", "json", ...args], {
    cwd: path.join(root, from),
    encoding: "utf8",
  });
  if (status !== 0 && status !== 1) throw new Error(stderr);
  return JSON.parse(stdout)
    .flatMap(({ filePath, messages }) => {
      const file = path.relative(root, filePath).replaceAll("\\", "/");
      return messages.map(({ line, column, ruleId, message }) => `${file}:${line}:${column} ${ruleId} ${message}`);
    })
    .sort();
}

export function placesOf(reports) {
  return reports.map((report) => report.split(":", 2).join(":"));
}

/** The lines that end in `// reported`. */
export function expectedPlaces(files) {
  return Object.entries(files)
    .flatMap(([name, text]) =>
      text.split("\n").flatMap((line, index) => (line.endsWith("// reported") ? `${name}:${index + 1}:` : [])),
    )
    .sort()
    .map((place) => place.slice(0, -1));
}
