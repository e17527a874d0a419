import ts from "typescript";
import { nearest } from "../policy/nearest";
import type { Place } from "../policy/policy";
import { projectQuery } from "../program/project";
import { isParameterProperty } from "../syntax/classes";
import {
  calleeOf,
  decoratorsOf,
  findOwn,
  isAccess,
  isAssignment,
  isCall,
  isStatic,
  isThis,
  lineOf,
  nameOf,
} from "../syntax/nodes";
import type { DeclaredMarker } from "./model";
import { taggedIn, tagsOn } from "./tags";

/** Tells from a text whether it may hold the decorator that counts as a marker. */
export const IMMUTABLE_DECORATOR = /@(?:\w+\.)?Immutable\b/;

export function placeOf(node: ts.Node, position?: number): Place {
  return { file: node.getSourceFile().fileName, line: lineOf(node, position) };
}

/** The tag on a declaration, or a decorator named `Immutable`. */
export function markerOn(declaration: ts.Node): DeclaredMarker | undefined {
  const [first, ...others] = tagsOn(declaration, "immutable").map(({ text, position }) => ({
    text,
    place: placeOf(declaration, position),
  }));
  if (first) return { ...first, others };
  const decorator = decoratorsOf(declaration).find(({ expression }) => {
    const name = isCall(expression) ? calleeOf(expression) : expression;
    return (ts.isIdentifier(name) ? name.text : nameOf(name)) === "Immutable";
  });
  return decorator && { text: "", place: placeOf(decorator) };
}

export type TypeDeclaration =
  ts.ClassLikeDeclaration | ts.InterfaceDeclaration | ts.TypeAliasDeclaration | ts.JSDocTypedefTag;

export function isTypeDeclaration(node: ts.Node): node is TypeDeclaration {
  return (
    ts.isClassLike(node) ||
    ts.isInterfaceDeclaration(node) ||
    ts.isTypeAliasDeclaration(node) ||
    ts.isJSDocTypedefTag(node)
  );
}

/** The data members that a class, interface or type alias spells out itself. */
export function dataMembersOf(node: ts.Node): ts.Node[] {
  if (ts.isTypeAliasDeclaration(node) || ts.isParenthesizedTypeNode(node)) return dataMembersOf(node.type);
  if (ts.isUnionTypeNode(node) || ts.isIntersectionTypeNode(node)) return node.types.flatMap(dataMembersOf);
  if (ts.isTypeReferenceNode(node))
    return node.typeName.getText() === "Readonly" ? (node.typeArguments ?? []).flatMap(dataMembersOf) : [];
  if (!ts.isClassLike(node) && !ts.isInterfaceDeclaration(node) && !ts.isTypeLiteralNode(node)) return [];
  return [...node.members].flatMap((member): ts.Node[] => {
    if (!ts.isConstructorDeclaration(member)) {
      const isData = ts.isPropertyDeclaration(member) || ts.isPropertySignature(member) || ts.isAccessor(member);
      return isData && !isStatic(member) ? [member] : [];
    }
    // JavaScript declares a field by assigning to it in the constructor.
    const assigned = findOwn(member, isAssignment).filter(({ left }) => isAccess(left) && isThis(left.expression));
    return [...member.parameters.filter(isParameterProperty), ...assigned];
  });
}

/** The alias that a type literal is, or is a member of. */
export function aliasAround(literal: ts.Node): ts.Node | undefined {
  let node = literal.parent;
  while (ts.isUnionTypeNode(node) || ts.isIntersectionTypeNode(node) || ts.isParenthesizedTypeNode(node))
    node = node.parent;
  return ts.isTypeAliasDeclaration(node) ? node : undefined;
}

export interface MissingField {
  readonly name: string;
  readonly on: string;
  readonly nearest?: string;
}

export function missingField(name: string, on: string, known: readonly string[]): MissingField {
  return { name, on, nearest: nearest(name, known) };
}

export const MARKER_HINT = /@immutable|\.Immutable\b/i;

const taggedTypesIn = (file: ts.SourceFile): TypeDeclaration[] => taggedIn(file, "immutable").filter(isTypeDeclaration);
export const taggedTypes = projectQuery((project) => project.found(MARKER_HINT, taggedTypesIn, "all"));
export const taggedAliases = projectQuery((project) => taggedTypes(project).filter(ts.isTypeAliasDeclaration));
