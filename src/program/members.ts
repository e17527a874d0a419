import ts from "typescript";
import { addTo, weakMemo } from "../support/memo";
import { isAccess, isAssignment, isFunction, isThis, nameOf, unwrap, walk } from "../syntax/nodes";
import { declarationOf } from "../syntax/scope";
import type { Revision } from "./revision";

const { SyntaxKind } = ts;

export type ByName = Pick<ReadonlyMap<string, readonly ts.Node[]>, "get" | "has">;

/** The project's members by name: what `x.name` could be, before the checker is asked what `x` is. */
export interface Members {
  /** Methods, and properties that may hold a function. */
  readonly methods: ByName;
  readonly getters: ByName;
  /** Class fields with an initializer or an annotation, and `this.name = …` assignments. */
  readonly fields: ByName;
  /** Classes and interfaces, by each name that they extend or implement. */
  readonly heirs: ByName;
}

function mayBeFunction(value: ts.Node | undefined): boolean {
  return value !== undefined && isFunction(unwrap(value as ts.Expression));
}

function definitionOf(name: ts.Identifier): ts.Node | undefined {
  const declaration = declarationOf(name);
  return declaration && ts.isVariableDeclaration(declaration) ? declaration.initializer : declaration;
}

function groupOf(node: ts.Node): keyof Members | undefined {
  switch (node.kind) {
    case SyntaxKind.MethodDeclaration:
      return isFunction(node) ? "methods" : undefined;
    case SyntaxKind.GetAccessor:
      return isFunction(node) ? "getters" : undefined;
    case SyntaxKind.PropertyAssignment:
      return mayBeFunction((node as ts.PropertyAssignment).initializer) ? "methods" : undefined;
    case SyntaxKind.ShorthandPropertyAssignment:
      return mayBeFunction(definitionOf((node as ts.ShorthandPropertyAssignment).name)) ? "methods" : undefined;
    case SyntaxKind.PropertyDeclaration:
      return mayBeFunction((node as ts.PropertyDeclaration).initializer) ? "methods" : "fields";
    case SyntaxKind.Parameter:
      return (node as ts.ParameterDeclaration).modifiers && ts.isConstructorDeclaration(node.parent)
        ? "fields"
        : undefined;
    case SyntaxKind.BinaryExpression:
      if (!isAssignment(node) || !isAccess(node.left)) return undefined;
      if (mayBeFunction(node.right)) return "methods";
      return isThis(node.left.expression) || nameOf(node.left.expression) === "prototype" ? "fields" : undefined;
    default:
      return undefined;
  }
}

/** The name that the declaration has in its own file. */
function writtenName(expression: ts.Expression): string {
  if (!ts.isIdentifier(expression)) return nameOf(expression) ?? "";
  const declaration = declarationOf(expression);
  return ((declaration && ts.isImportSpecifier(declaration) ? declaration.propertyName : undefined) ?? expression).text;
}

const membersOfFile = weakMemo((file: ts.SourceFile) => {
  const found: [keyof Members, string, ts.Node][] = [];
  walk(file, (node) => {
    const group = groupOf(node);
    const name = group && nameOf(node);
    if (group && name !== undefined) found.push([group, name, node]);
    for (const { types } of (node as Partial<ts.ClassDeclaration>).heritageClauses ?? [])
      for (const { expression } of types) found.push(["heirs", writtenName(expression), node]);
    const isType = node.kind >= SyntaxKind.FirstTypeNode && node.kind <= SyntaxKind.LastTypeNode;
    return !isType && node.kind !== SyntaxKind.InterfaceDeclaration && node.kind !== SyntaxKind.ImportDeclaration;
  });
  return found;
});

function memberNames(file: ts.SourceFile): string {
  return membersOfFile(file)
    .map(([group, name]) => `${group} ${name}`)
    .join();
}

export function indexMembers(files: readonly ts.SourceFile[], revision: Revision): Members {
  const index: Record<keyof Members, Map<string, ts.Node[]>> = {
    methods: new Map(),
    getters: new Map(),
    fields: new Map(),
    heirs: new Map(),
  };
  for (const file of files) for (const [group, name, node] of membersOfFile(file)) addTo(index[group], name, node);
  revision.assume(memberNames);
  const byName = (members: ReadonlyMap<string, readonly ts.Node[]>): ByName => ({
    has: (name) => members.has(name),
    get(name) {
      revision.readCode(members.get(name) ?? []);
      return members.get(name);
    },
  });
  return {
    methods: byName(index.methods),
    getters: byName(index.getters),
    fields: byName(index.fields),
    heirs: byName(index.heirs),
  };
}
