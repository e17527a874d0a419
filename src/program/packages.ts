import fs from "node:fs";
import path from "node:path";
import type ts from "typescript";
import { memo, weakMemo } from "../support/memo";
import { nameOf } from "../syntax/nodes";

const PACKAGE_FOLDER = /^.*\/node_modules\/((?:@[^/]+\/)?[^/]+)/;
const DEFAULT_LIBRARY = /\/lib(?:\.[\w.]+)?\.d\.ts$/;

/** A package installed under an alias still has its own name in its manifest. */
const manifestOf = memo((folder: string): { name?: unknown; version?: unknown } | undefined => {
  const manifest = `${folder}/package.json`;
  if (!fs.existsSync(manifest)) return undefined;
  try {
    return JSON.parse(fs.readFileSync(manifest, "utf8")) as { name?: unknown };
  } catch {
    return undefined;
  }
});

/** The package that declares this file: `pg` for `@types/pg` too. The project's own files have none. */
export const packageOfFile = weakMemo((file: ts.SourceFile): string | undefined => {
  const [folder, folderName] = PACKAGE_FOLDER.exec(file.fileName) ?? [];
  if (!folder || !folderName) return undefined;
  const declared = manifestOf(folder)?.name;
  const name = typeof declared === "string" ? declared : folderName;
  return name.startsWith("@types/") ? name.slice("@types/".length).replace(/^(.+)__/, "@$1/") : name;
});

/** The version of the package that declares this file. */
export function versionOfFile({ fileName }: ts.SourceFile): string | undefined {
  const { version } = manifestOf(PACKAGE_FOLDER.exec(fileName)?.[0] ?? "") ?? {};
  return typeof version === "string" ? version : undefined;
}

/** The version that is installed for the code in this file. */
export function installedVersion(name: string, from: string): string | undefined {
  for (let folder = path.dirname(from); ; folder = path.dirname(folder)) {
    const { version } = manifestOf(path.join(folder, "node_modules", name)) ?? {};
    if (typeof version === "string") return version;
    if (folder === path.dirname(folder)) return undefined;
  }
}

/** `@scope/name` of `@scope/name/deep/file`. */
export function packageNamedBy(specifier: string): string {
  return /^(?:@[^/]+\/)?[^/]*/.exec(specifier)?.[0] ?? specifier;
}

export function packageOf(node: ts.Node): string | undefined {
  return packageOfFile(node.getSourceFile());
}

export function isStandardLibrary(file: ts.SourceFile): boolean {
  return DEFAULT_LIBRARY.test(file.fileName) && /typescript|tsserver|native/i.test(file.fileName);
}

/** Declared by the language, the DOM or Node itself. */
export function isPlatform(node: ts.Node): boolean {
  const name = packageOf(node);
  return name === "node" || name === "undici-types" || name === "bun-types" || isStandardLibrary(node.getSourceFile());
}

/** Tells the declaration of a library's class or interface. */
export function declaredAs(packages: readonly string[], ...names: string[]): (declaration: ts.Node) => boolean {
  return (declaration) => names.includes(nameOf(declaration) ?? "") && packages.includes(packageOf(declaration) ?? "");
}
