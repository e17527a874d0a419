// What a type annotation rules out by its spelling alone.
import ts from "typescript";
import { declarationOf } from "../syntax/scope";

const { SyntaxKind } = ts;

const WITHOUT_INSIDE = new Set([
  SyntaxKind.StringKeyword,
  SyntaxKind.NumberKeyword,
  SyntaxKind.BooleanKeyword,
  SyntaxKind.BigIntKeyword,
  SyntaxKind.SymbolKeyword,
  SyntaxKind.VoidKeyword,
  SyntaxKind.NeverKeyword,
  SyntaxKind.UndefinedKeyword,
  SyntaxKind.LiteralType,
  SyntaxKind.TemplateLiteralType,
  SyntaxKind.TypePredicate,
]);

function isPrimitive(type: ts.TypeNode): boolean {
  if (WITHOUT_INSIDE.has(type.kind)) return true;
  if (ts.isUnionTypeNode(type)) return type.types.every(isPrimitive);
  const isPromise = ts.isTypeReferenceNode(type) && ts.isIdentifier(type.typeName) && type.typeName.text === "Promise";
  return isPromise && type.typeArguments?.every(isPrimitive) === true;
}

/** For a variable, a parameter, a field, or a function's result. */
export function isDeclaredPrimitive(declaration: ts.Node): boolean {
  const { type } = declaration as Partial<ts.VariableDeclaration>;
  return type !== undefined && isPrimitive(type);
}

const COLLECTIONS = /^(?:Readonly)?(?:Array|(?:Weak)?(?:Map|Set))$/;

/** One of the language's own collections, whose methods are never the project's. */
export function isCollection(type: ts.TypeNode): boolean {
  if (ts.isUnionTypeNode(type)) return type.types.every((member) => isPrimitive(member) || isCollection(member));
  if (ts.isTypeOperatorNode(type)) return isCollection(type.type);
  if (ts.isArrayTypeNode(type) || ts.isTupleTypeNode(type)) return true;
  const name = ts.isTypeReferenceNode(type) && ts.isIdentifier(type.typeName) ? type.typeName : undefined;
  return name !== undefined && COLLECTIONS.test(name.text) && !declarationOf(name);
}
