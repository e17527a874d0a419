// Builds the native modules from this folder's lockfile, once, and links them where the ORMs look for their drivers.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import path from "node:path";

const cwd = import.meta.dirname;
const built = path.join(cwd, "node_modules/better-sqlite3");
const link = path.join(cwd, "../../node_modules/better-sqlite3");

if (!fs.existsSync(path.join(built, "build/Release/better_sqlite3.node"))) {
  const env = { ...process.env, JOBS: "max", npm_config_build_from_source: "true" };
  const npm = (...args) =>
    execFileSync("npm", args, { cwd, env, stdio: "inherit", shell: process.platform === "win32" });
  npm("ci", "--ignore-scripts", "--no-audit", "--no-fund");
  npm("rebuild", "better-sqlite3", "--ignore-scripts=false");
}
if (!fs.existsSync(link)) fs.symlinkSync(built, link, "junction");
