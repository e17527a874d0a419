import ts from "typescript";
import { weakMemo } from "../support/memo";
import { calledName, isAccess, isAssignment, keyOf, nameOf, unwrap } from "./nodes";

export interface Import {
  readonly specifier: string;
  /** Absent for the module as a whole. */
  readonly name?: string;
}

/** `"x"` of `require("x")`. */
export function requiredModule(expression: ts.Expression): ts.StringLiteralLike | undefined {
  if (!ts.isCallExpression(expression) || !ts.isIdentifier(expression.expression)) return undefined;
  const [specifier] = expression.arguments;
  return expression.expression.text === "require" && specifier && ts.isStringLiteralLike(specifier)
    ? specifier
    : undefined;
}

function from(specifier: ts.Expression | undefined, name?: string): Import | undefined {
  return specifier && ts.isStringLiteralLike(specifier) ? { specifier: specifier.text, name } : undefined;
}

function required(variable: ts.Node, name?: string): Import | undefined {
  if (!ts.isVariableDeclaration(variable) || !variable.initializer) return undefined;
  const value = unwrap(variable.initializer);
  if (isAccess(value) && name === undefined) return from(requiredModule(value.expression), keyOf(value));
  return from(requiredModule(value), name);
}

/** Like `importOf`, for a name that a scope declares, where only a `require` takes any reading. */
export function isImport(declaration: ts.Node): boolean {
  const { kind } = declaration;
  return (
    kind === ts.SyntaxKind.ImportSpecifier || (kind !== ts.SyntaxKind.Parameter && importOf(declaration) !== undefined)
  );
}

/** What a declaration takes from another module, in any import, re-export or `require` syntax. */
export function importOf(node: ts.Node): Import | undefined {
  switch (node.kind) {
    case ts.SyntaxKind.ImportSpecifier:
    case ts.SyntaxKind.ExportSpecifier:
    case ts.SyntaxKind.ImportClause:
    case ts.SyntaxKind.NamespaceImport:
    case ts.SyntaxKind.NamespaceExport: {
      const statement = ts.findAncestor(node, (each) => ts.isImportDeclaration(each) || ts.isExportDeclaration(each));
      const named = ts.isImportSpecifier(node) || ts.isExportSpecifier(node);
      return from(statement?.moduleSpecifier, named ? (node.propertyName ?? node.name).text : undefined);
    }
    case ts.SyntaxKind.ImportEqualsDeclaration: {
      const { moduleReference } = node as ts.ImportEqualsDeclaration;
      return ts.isExternalModuleReference(moduleReference) ? from(moduleReference.expression) : undefined;
    }
    case ts.SyntaxKind.BindingElement: {
      const { propertyName } = node as ts.BindingElement;
      return required(
        node.parent.parent,
        propertyName && ts.isIdentifier(propertyName) ? propertyName.text : nameOf(node),
      );
    }
    default:
      return required(node);
  }
}

export function isExportsObject(expression: ts.Expression): boolean {
  return /^(?:module\.)?exports$/.test(expression.getText());
}

/** What a CommonJS module's top level puts on its exports: `exports.a = …` and `Object.assign(exports, { a })`. */
export const commonJsExports = weakMemo((file: ts.SourceFile): ReadonlyMap<string | undefined, ts.Node> => {
  const members = file.statements.filter(ts.isExpressionStatement).flatMap(({ expression }): readonly ts.Node[] => {
    if (isAssignment(expression))
      return isAccess(expression.left) && isExportsObject(expression.left.expression) ? [expression] : [];
    const [target, ...sources] =
      ts.isCallExpression(expression) && calledName(expression) === "assign" ? expression.arguments : [];
    return target && isExportsObject(target)
      ? sources.filter(ts.isObjectLiteralExpression).flatMap(({ properties }) => [...properties])
      : [];
  });
  return new Map(members.map((member) => [nameOf(member), member]));
});

const LODASH = /^(?:lodash(?:-es)?|underscore|es-toolkit(?:\/compat)?)(?:[./](?!fp\b)(\w+))?$/;

/** One spelling for a library's export: `lodash.merge` for `lodash-es`, `lodash/merge.js` and `lodash.merge` alike. */
export function libraryName({ specifier, name }: Import): string {
  const bare = specifier.replace(/^node:|\.[cm]?js$/g, "");
  const lodash = LODASH.exec(bare);
  const module = lodash ? ["lodash", lodash[1]].filter(Boolean).join(".") : bare;
  return name === undefined || name === "default" ? module : `${module}.${name}`;
}
