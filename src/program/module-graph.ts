// Which files can notice a change in another.
import ts from "typescript";
import { isImport } from "../syntax/imports";
import { packageOfFile } from "./packages";
import { declarationOf } from "../syntax/scope";
import { FOUND, searcher } from "./search";

function isAugmentation(statement: ts.Statement): boolean {
  return (
    ts.isModuleDeclaration(statement) &&
    (ts.isStringLiteral(statement.name) || (statement.flags & ts.NodeFlags.GlobalAugmentation) !== 0)
  );
}

/** A script, or a module that adds to the globals or to another module. */
function isSeenEverywhere(file: ts.SourceFile): boolean {
  return !ts.isExternalModule(file) || file.statements.some(isAugmentation);
}

function isImported(name: ts.Node): boolean {
  const declaration = ts.isIdentifier(name) ? declarationOf(name) : undefined;
  return declaration !== undefined && isImport(declaration);
}

function passesOn(statement: ts.Statement): boolean {
  if (ts.isImportEqualsDeclaration(statement)) return true;
  if (ts.isExportAssignment(statement))
    return (
      statement.isExportEquals === true ||
      ts.isPropertyAccessExpression(statement.expression) ||
      isImported(statement.expression)
    );
  if (!ts.isExportDeclaration(statement)) return false;
  const { moduleSpecifier, exportClause } = statement;
  if (moduleSpecifier || !exportClause || !ts.isNamedExports(exportClause)) return true;
  return exportClause.elements.some(({ propertyName, name }) => isImported(propertyName ?? name));
}

/** A module that others see only by importing what it declares itself: a name may lead to it, but never through it. */
export function isPlainModule(file: ts.SourceFile): boolean {
  return !file.isDeclarationFile && !packageOfFile(file) && !isSeenEverywhere(file) && !file.statements.some(passesOn);
}

export type ImportedFiles = (file: ts.SourceFile) => readonly ts.SourceFile[] | undefined;

/** The files whose types may depend on the named one. Imports that cannot be told count as leading there. */
export function dependantsOf(
  fileName: string,
  files: readonly ts.SourceFile[],
  importedBy: ImportedFiles,
): ReadonlySet<string> {
  const own = files.filter((file) => !packageOfFile(file));
  const reaches = searcher<ts.SourceFile>((file) =>
    file.fileName === fileName ? FOUND : packageOfFile(file) ? [] : (importedBy(file) ?? FOUND),
  );
  const importers = own.filter(reaches);
  return new Set((importers.some(isSeenEverywhere) ? files : importers).map((file) => file.fileName));
}
