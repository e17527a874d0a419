// Installs published packages into an ignored folder, and lays each one's source out as a project.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

export const REPOSITORY = path.resolve(import.meta.dirname, "../..");
export const BENCH = path.join(REPOSITORY, ".cache/bench");

export const HEALTHY = ["rxjs", "zod", "mongodb", "@reduxjs/toolkit", "@tiptap/core", "mobx"];

const VERSIONS = {
  rxjs: "7.8.2",
  zod: "4.6.7",
  mongodb: "7.10.1",
  "@reduxjs/toolkit": "2.16.0",
  "@tiptap/core": "3.35.2",
  "@tiptap/pm": "3.35.2",
  mobx: "7.1.8",
  "eslint-plugin-functional": "10.0.1",
};

const TEST_FILE = /(?:^|\/)(?:tests?|__tests__|benchmarks)(?:\/|$)|\.(?:test|spec|test-d)\.\w+$/;

const COMPILER_OPTIONS = {
  strict: true,
  noEmit: true,
  target: "es2023",
  module: "preserve",
  moduleResolution: "bundler",
  jsx: "preserve",
  experimentalDecorators: true,
  allowImportingTsExtensions: true,
  skipLibCheck: true,
  types: ["node"],
};

export function install() {
  const manifest = JSON.stringify({ private: true, dependencies: VERSIONS });
  const stamp = path.join(BENCH, "installed.json");
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, "utf8") === manifest) return;
  fs.mkdirSync(BENCH, { recursive: true });
  fs.writeFileSync(path.join(BENCH, "package.json"), manifest);
  const flags = ["--ignore-scripts", "--legacy-peer-deps", "--no-audit", "--no-fund", "--loglevel=error"];
  execFileSync("npm", ["install", ...flags], { cwd: BENCH, stdio: ["ignore", "ignore", "inherit"] });
  fs.writeFileSync(stamp, manifest);
}

/** Writes a project from files by name, and gives its folder and size. */
export function writeProject(name, files) {
  const folder = path.join(BENCH, "projects", name.replaceAll(/\W+/g, "-"));
  fs.rmSync(folder, { recursive: true, force: true });
  const setUp = {
    "tsconfig.json": JSON.stringify({ compilerOptions: COMPILER_OPTIONS }),
    "eslint.config.mjs": "export default [];",
  };
  for (const [file, text] of Object.entries({ ...setUp, ...files })) {
    fs.mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
    fs.writeFileSync(path.join(folder, file), text);
  }
  const lines = Object.values(files).reduce((sum, text) => sum + text.split("\n").length - 1, 0);
  return { name, folder, files: Object.keys(files).length, lines };
}

/** The `src` that a package ships, without its tests. */
export function packageProject(name) {
  const source = path.join(BENCH, "node_modules", name, "src");
  const names = fs.readdirSync(source, { recursive: true }).map((file) => file.replaceAll("\\", "/"));
  const kept = names.filter((file) => /\.tsx?$/.test(file) && !TEST_FILE.test(file));
  const files = kept.map((file) => [`src/${file}`, fs.readFileSync(path.join(source, file), "utf8")]);
  return writeProject(`${name} ${VERSIONS[name]}`, Object.fromEntries(files));
}

/** Runs one of the measuring scripts in a process of its own, and gives what it prints. */
export function measure(script, args, nodeFlags = []) {
  const flags = ["--max-old-space-size=8192", "--expose-gc", ...nodeFlags];
  const options = { encoding: "utf8", maxBuffer: 2 ** 28, stdio: ["ignore", "pipe", "inherit"] };
  return JSON.parse(
    execFileSync(process.execPath, [...flags, path.join(import.meta.dirname, script), ...args], options),
  );
}

export function printTable(rows) {
  const lines = [Object.keys(rows[0]), Object.keys(rows[0]).map(() => "---"), ...rows.map(Object.values)];
  console.log(`${lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n")}\n`);
}
