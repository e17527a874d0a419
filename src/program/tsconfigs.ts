// The TypeScript projects below a folder, found on the disk.
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { ifReadable, readIfThere } from "../support/files";
import { SCHEMA_SEARCH } from "../support/limits";

const SKIPPED = /^(?:\..*|node_modules|dist|build|out|coverage)$/;

/** Every `tsconfig.json` at or below the folder, shallowest first. */
export function findTsconfigs(top: string): string[] {
  const found: string[] = [];
  const folders = [{ folder: top, depth: 0 }];
  for (const { folder, depth } of folders) {
    for (const entry of ifReadable(() => fs.readdirSync(folder, { withFileTypes: true })) ?? []) {
      const inside = path.join(folder, entry.name);
      if (entry.name === "tsconfig.json") found.push(inside);
      else if (entry.isDirectory() && depth < SCHEMA_SEARCH.depth && !SKIPPED.test(entry.name))
        folders.push({ folder: inside, depth: depth + 1 });
    }
  }
  return found;
}

export interface Tsconfig {
  readonly file: string;
  readonly sources: readonly string[];
  readonly error: string | undefined;
}

const COMPONENTS = [".vue", ".svelte"].map((extension) => ({
  extension,
  isMixedContent: true,
  scriptKind: ts.ScriptKind.Deferred,
}));

/** Those, and the projects that they refer to. */
export function readTsconfigs(top: string): Tsconfig[] {
  const files = new Set(findTsconfigs(top));
  const configs: Tsconfig[] = [];
  for (const file of files) {
    const read = ts.readConfigFile(file, readIfThere);
    const { error } = read;
    const parsed = ts.parseJsonConfigFileContent(
      read.config,
      ts.sys,
      path.dirname(file),
      undefined,
      file,
      undefined,
      COMPONENTS,
    );
    for (const reference of parsed.projectReferences ?? [])
      files.add(path.resolve(ts.resolveProjectReferencePath(reference)));
    const sources = parsed.fileNames.filter((name) => !/\.d\.[cm]?ts$|\.json$/.test(name));
    configs.push({ file, sources, error: error && ts.flattenDiagnosticMessageText(error.messageText, " ") });
  }
  return configs;
}

/** The source files of all of them, each once. */
export function sourcesUnder(top: string): string[] {
  return [...new Set(readTsconfigs(top).flatMap(({ sources }) => sources))];
}
