import fs from "node:fs";
import path from "node:path";
import picomatch from "picomatch";
import { memo, weakMemo } from "../support/memo";
import type { Settings } from "./settings";

const CONFIG_FILES = ["js", "mjs", "cjs", "ts", "mts", "cts"].map((extension) => `eslint.config.${extension}`);

const nearestFolderWith = (names: readonly string[]): ((folder: string) => string | undefined) => {
  const search = memo((folder: string): string | undefined => {
    if (names.some((name) => fs.existsSync(path.join(folder, name)))) return folder;
    const parent = path.dirname(folder);
    return parent === folder ? undefined : search(parent);
  });
  return search;
};

const configFolder = nearestFolderWith(CONFIG_FILES);
const packageFolder = nearestFolderWith(["package.json", "tsconfig.json"]);

/** The folder of the nearest ESLint config, so that globs mean the same wherever the run was started. */
export function projectRoot(file: string, cwd: string): string {
  const folder = path.dirname(path.resolve(cwd, file));
  return configFolder(folder) ?? packageFolder(relativePath(cwd, folder).startsWith("..") ? folder : cwd) ?? cwd;
}

/** With forward slashes on every platform. */
export function relativePath(root: string, file: string): string {
  const paths = /^[a-z]:[\\/]|^\\\\/i.test(root) ? path.win32 : path.posix;
  return paths.relative(root, file).replaceAll("\\", "/");
}

const matcher = weakMemo((globs: readonly string[]) => {
  const patterns = globs.map((glob) =>
    glob
      // Beside forward slashes, a backslash may be an escape.
      .replace(glob.includes("/") ? /\\(?![*?{}()[\]])/g : /\\/g, "/")
      .replace(/^\.\//, "")
      .replace(/\/$/, "/**"),
  );
  const ignore = patterns.filter((glob) => glob.startsWith("!")).map((glob) => glob.slice(1));
  const included = patterns.filter((glob) => !glob.startsWith("!"));
  return picomatch(included, { dot: true, ignore });
});

export type PathRole = "migrations" | "tests" | "allowHatchesIn";

export function isIn(role: PathRole, settings: Settings, root: string, file: string): boolean {
  const relative = relativePath(root, file);
  // There is no relative path to another drive.
  return !path.win32.isAbsolute(relative) && matcher(settings[role])(relative);
}
