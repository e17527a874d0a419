// Which files can notice a change in another.
import ts from "typescript";
import { addTo, weakMemo } from "../support/memo";
import { packageOfFile } from "./packages";

function isAugmentation(statement: ts.Statement): boolean {
  return (
    ts.isModuleDeclaration(statement) &&
    (ts.isStringLiteral(statement.name) || (statement.flags & ts.NodeFlags.GlobalAugmentation) !== 0)
  );
}

/** A script, or a module that adds to the globals or to another module. */
export function isSeenEverywhere(file: ts.SourceFile): boolean {
  return !ts.isExternalModule(file) || file.statements.some(isAugmentation);
}

/** The compiler lists every specifier in a file, also those in types and calls, but not through its public types. */
function importedBy(
  checker: ts.TypeChecker,
  { imports }: ts.SourceFile & { imports?: readonly ts.Node[] },
): ts.SourceFile[] | undefined {
  return imports
    ?.flatMap((specifier) => checker.getSymbolAtLocation(specifier)?.declarations ?? [])
    .map((declaration) => declaration.getSourceFile());
}

/** The names of the files whose types may depend on this one. Imports that cannot be told count as leading there. */
export function dependantsOf(program: ts.Program, edited: ts.SourceFile): ReadonlySet<string> {
  const files = program.getSourceFiles();
  const importers = new Map<ts.SourceFile, ts.SourceFile[]>();
  for (const file of files.filter((each) => !packageOfFile(each)))
    for (const imported of importedBy(program.getTypeChecker(), file) ?? [edited]) addTo(importers, imported, file);
  const reached = new Set([edited]);
  for (const file of reached) for (const importer of importers.get(file) ?? []) reached.add(importer);
  return new Set(([...reached].some(isSeenEverywhere) ? files : [...reached]).map(({ fileName }) => fileName));
}

const specifiersIn = weakMemo((file: ts.SourceFile): readonly ts.StringLiteralLike[] =>
  ((file as { imports?: readonly ts.StringLiteralLike[] }).imports ?? []).filter(({ pos }) => pos >= 0),
);

/** Every import in the project's own code. */
export function importsOf({ sourceFiles }: { readonly sourceFiles: readonly ts.SourceFile[] }): ts.StringLiteralLike[] {
  return sourceFiles.flatMap(specifiersIn);
}
