// Names are resolved by syntax alone: it is several times cheaper than asking the checker,
// and the answer stays valid for as long as the file does.
import ts from "typescript";
import { weakMemo } from "../support/memo";
import { indexOf, within } from "./file-index";
import { findOwn, isAccess, isAssignment, isFunction, wrapped } from "./nodes";

const { SyntaxKind } = ts;

const SCOPES = new Set([
  SyntaxKind.SourceFile,
  SyntaxKind.ModuleBlock,
  SyntaxKind.Block,
  SyntaxKind.CaseBlock,
  SyntaxKind.CatchClause,
  SyntaxKind.ForStatement,
  SyntaxKind.ForInStatement,
  SyntaxKind.ForOfStatement,
  SyntaxKind.ClassExpression,
]);

type Names = Map<string, ts.Declaration>;

function declareBinding(
  names: Names,
  declaration: ts.VariableDeclaration | ts.ParameterDeclaration | ts.BindingElement,
): void {
  const { name } = declaration;
  if (!ts.isIdentifier(name)) {
    for (const element of name.elements) if (ts.isBindingElement(element)) declareBinding(names, element);
  } else if (!names.has(name.text)) {
    names.set(name.text, declaration);
  }
}

function isVar(node: ts.Node): node is ts.VariableDeclarationList & { readonly hoisted: true } {
  return ts.isVariableDeclarationList(node) && (node.flags & ts.NodeFlags.BlockScoped) === 0;
}

function declareImports(names: Names, { importClause }: ts.ImportDeclaration): void {
  if (importClause?.name) names.set(importClause.name.text, importClause);
  const bindings = importClause?.namedBindings;
  if (!bindings) return;
  for (const imported of ts.isNamespaceImport(bindings) ? [bindings] : bindings.elements) {
    names.set(imported.name.text, imported);
  }
}

function declareStatement(names: Names, node: ts.Node): void {
  if (ts.isVariableStatement(node)) declareStatement(names, node.declarationList);
  else if (ts.isImportDeclaration(node)) declareImports(names, node);
  else if (ts.isVariableDeclaration(node)) declareBinding(names, node);
  else if (ts.isVariableDeclarationList(node)) {
    if (!isVar(node)) for (const variable of node.declarations) declareBinding(names, variable);
  } else if (ts.isCaseClause(node) || ts.isDefaultClause(node)) {
    for (const statement of node.statements) declareStatement(names, statement);
  } else if (ts.isFunctionDeclaration(node) || ts.isClassDeclaration(node)) {
    if (node.name) names.set(node.name.text, node);
  } else if (ts.isEnumDeclaration(node) || ts.isModuleDeclaration(node) || ts.isImportEqualsDeclaration(node)) {
    if (!names.has(node.name.text)) names.set(node.name.text, node);
  }
}

const mentionsVar = weakMemo((file: ts.SourceFile) => /\bvar\s/.test(file.text));

const namesIn = weakMemo((scope: ts.Node): Names => {
  const names: Names = new Map();
  if (isFunction(scope)) for (const parameter of scope.parameters) declareBinding(names, parameter);
  else ts.forEachChild(scope, (child) => declareStatement(names, child));
  if ((isFunction(scope) || ts.isSourceFile(scope) || ts.isModuleBlock(scope)) && mentionsVar(scope.getSourceFile())) {
    for (const list of findOwn(scope, isVar)) for (const variable of list.declarations) declareBinding(names, variable);
  }
  if ((ts.isFunctionExpression(scope) || ts.isClassExpression(scope)) && scope.name && !names.has(scope.name.text)) {
    names.set(scope.name.text, scope);
  }
  return names;
});

/** What the top level of a file declares or imports. */
export function moduleNames(file: ts.SourceFile): ReadonlyMap<string, ts.Declaration> {
  return namesIn(file);
}

/** The declaration, in the same file, that a name in an expression refers to. A global has none. */
export function declarationOf(identifier: ts.Identifier): ts.Declaration | undefined {
  const { text } = identifier;
  for (let node = identifier.parent as ts.Node | undefined; node; node = node.parent as ts.Node | undefined) {
    if (!SCOPES.has(node.kind) && !isFunction(node)) continue;
    const declaration = namesIn(node).get(text);
    if (declaration) return declaration;
  }
  return undefined;
}

export function typeParameterNamed(name: string, use: ts.Node): ts.TypeParameterDeclaration | undefined {
  for (let node = use.parent; !ts.isSourceFile(node); node = node.parent) {
    const found = (node as Partial<ts.SignatureDeclaration>).typeParameters?.find((each) => each.name.text === name);
    if (found) return found;
  }
  return undefined;
}

/** The variable or parameter whose pattern holds this element, or else the declaration itself. */
export function bindingRoot(declaration: ts.Node): ts.Node {
  return ts.isBindingElement(declaration) ? ts.walkUpBindingElementsAndPatterns(declaration) : declaration;
}

export function isModuleLevel(declaration: ts.Node): boolean {
  const root = bindingRoot(declaration);
  if (ts.isParameter(root)) return false;
  const statement = ts.isVariableDeclaration(root) ? root.parent.parent : root;
  if (ts.isVariableDeclaration(root) && !ts.isVariableStatement(statement)) return false;
  return ts.isSourceFile(statement.parent) || ts.isModuleBlock(statement.parent);
}

/** The uses of a variable in its own file, in source order. */
export const referencesTo = weakMemo((declaration: ts.Node): readonly ts.Identifier[] => {
  const { name } = declaration as ts.NamedDeclaration;
  if (!name || !ts.isIdentifier(name)) return [];
  const file = declaration.getSourceFile();
  const scope = ts.findAncestor(declaration.parent, isFunction) ?? file;
  const mentions = indexOf(file).names.get(name.text) ?? [];
  return within(scope, mentions).filter((mention): mention is ts.Identifier => {
    const { parent } = mention;
    const isLabel = (parent as ts.NamedDeclaration).name === mention && !ts.isShorthandPropertyAssignment(parent);
    return !isLabel && ts.isIdentifier(mention) && declarationOf(mention) === declaration;
  });
});

/** The assignment, plain or compound, that has this expression as its left side. */
export function assignmentTo(target: ts.Node): ts.BinaryExpression | undefined {
  const outer = wrapped(target);
  const { parent } = outer;
  return isAssignment(parent) && parent.left === outer ? parent : undefined;
}

export function reassignmentsOf(declaration: ts.Node): ts.BinaryExpression[] {
  const root = bindingRoot(declaration);
  if (ts.isVariableDeclaration(root) && root.parent.flags & ts.NodeFlags.Const) return [];
  return referencesTo(declaration).flatMap((reference) => assignmentTo(reference) ?? []);
}

/** `a.b.c` for the `a` in it. */
export function longestAccess(start: ts.Node): ts.Node {
  let outer = wrapped(start);
  while (isAccess(outer.parent) && outer.parent.expression === outer) outer = wrapped(outer.parent);
  return outer;
}
