// Installs the packed plugin beside each supported set of tools, and expects the same answers about docs/example.
// Usage: npm run test:versions [-- WORD], where WORD picks the set-ups whose name contains it.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import console from "node:console";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import process from "node:process";
import { fileURLToPath, URL } from "node:url";

const REPOSITORY = fileURLToPath(new URL("../..", import.meta.url));
const { peerDependencies, devDependencies } = JSON.parse(
  fs.readFileSync(path.join(REPOSITORY, "package.json"), "utf8"),
);

const pick = (names) => Object.fromEntries(names.map((name) => [name, devDependencies[name]]));
/** The first version of each alternative in a peer range, so that a wider claim is tried at once. */
const lowest = (name) => peerDependencies[name].split("||").map((range) => /\d+\.\d+\.\d+/.exec(range)[0]);

const SHARED = pick(["eslint", "typescript", "typescript-eslint", "typeorm", "pg", "@types/pg", "@types/node"]);
const SET_UPS = {
  "ESLint 10, TypeScript 6": {},
  "ESLint 9, TypeScript 6": { eslint: "9" },
  "ESLint 9, TypeScript 5": { eslint: "9", typescript: "5" },
  "the lowest ESLint 10, TypeScript 5": { eslint: lowest("eslint")[1], typescript: "5" },
  "the lowest of every peer range": {
    eslint: lowest("eslint")[0],
    typescript: lowest("typescript")[0],
    "typescript-eslint": lowest("@typescript-eslint/parser")[0],
  },
  "TypeScript 7 beside 6": {
    typescript: "npm:@typescript/typescript6@^6",
    "@typescript/native": "npm:typescript@^7",
  },
};

function run(cwd, command, args, expectedStatus = 0) {
  const env = { ...process.env, WRITE_ONCE_DEBUG: "1" };
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, env, encoding: "utf8" });
  assert.equal(status, expectedStatus, `${command} ${args.join(" ")} exited with ${status}\n${stdout}${stderr}`);
  return stdout;
}

function install(folder, tarball, versions) {
  fs.cpSync(path.join(REPOSITORY, "docs/example"), folder, { recursive: true });
  const dependencies = { ...SHARED, ...versions, "eslint-plugin-write-once": `file:${tarball}` };
  fs.writeFileSync(path.join(folder, "package.json"), JSON.stringify({ private: true, dependencies }));
  // This repository's own .npmrc overlooks peer conflicts, and reaches here through the environment.
  run(folder, "npm", ["install", "--legacy-peer-deps=false", "--ignore-scripts", "--no-audit", "--no-fund"]);
}

function answersIn(folder) {
  const bin = (name) => path.join(folder, "node_modules/.bin", name);
  const results = JSON.parse(run(folder, bin("eslint"), ["--format", "json", "."], 1));
  const reports = results.flatMap(({ filePath, messages }) =>
    messages.map(({ ruleId, line, column, endLine, endColumn, message }) => {
      assert.match(`${ruleId}`, /^write-once\//, message);
      return `${path.relative(folder, filePath)}:${line}:${column}-${endLine}:${endColumn} ${ruleId} ${message}`;
    }),
  );
  return { reports: reports.sort(), guards: run(folder, bin("write-once"), ["sql", "--dialect", "postgres"]) };
}

/** The example says which of its lines are reported. */
function linesMarkedReported(folder) {
  return fs.readdirSync(path.join(folder, "src")).flatMap((name) => {
    const lines = fs.readFileSync(path.join(folder, "src", name), "utf8").split("\n");
    return lines.flatMap((line, index) => (line.includes("// reported") ? `src/${name}:${index + 1}` : []));
  });
}

function installedVersions(folder) {
  return ["eslint", "typescript", "typescript-eslint", "@typescript/native"]
    .map((name) => [name, path.join(folder, "node_modules", name, "package.json")])
    .filter(([, manifest]) => fs.existsSync(manifest))
    .map(([name, manifest]) => `${name} ${JSON.parse(fs.readFileSync(manifest, "utf8")).version}`)
    .join(", ");
}

// Outside the repository, so that no package is found there by accident.
const scratch = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "write-once-versions-")));
try {
  run(REPOSITORY, "npm", ["pack", "--pack-destination", scratch]);
  const tarball = path.join(scratch, fs.readdirSync(scratch)[0]);
  const chosen = Object.entries(SET_UPS).filter(([name]) => name.includes(process.argv[2] ?? ""));
  assert.notEqual(chosen.length, 0, `The set-ups are: ${Object.keys(SET_UPS).join("; ")}`);
  let first;
  for (const [name, versions] of chosen) {
    const folder = fs.mkdtempSync(path.join(scratch, "shop-"));
    try {
      install(folder, tarball, versions);
      const answers = answersIn(folder);
      const places = answers.reports.map((report) => report.split(":", 2).join(":"));
      assert.deepEqual(places.sort(), linesMarkedReported(folder).sort());
      assert.deepEqual(answers, (first ??= answers));
      console.log(`ok    ${name}: ${places.length} reports (${installedVersions(folder)})`);
    } catch (error) {
      console.log(`FAIL  ${name}\n${error.message}`);
      process.exitCode = 1;
    }
  }
} finally {
  fs.rmSync(scratch, { recursive: true, force: true });
}
