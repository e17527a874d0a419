// Generic type aliases around a record: some still describe the record itself, and some a payload or a copy.
import ts from "typescript";
import { isPlatform, packageOf } from "../program/packages";
import { nameOf } from "../syntax/nodes";

const SAME_RECORD =
  /^(?:Deep)?(?:Readonly|Required|NonNullable|Mutable|Write?able|Immutable|Prettify|Simplify)(?:Deep)?$/;
const DRAFT = /^(?:Writable)?(?:NonArray)?Draft$/;
const DRAFT_PACKAGES = ["immer", "mutative", "@reduxjs/toolkit"];

/** Immer's drafts stand in for a copy. */
export function isDraftAlias(alias: ts.Node): boolean {
  return DRAFT.test(nameOf(alias) ?? "") && DRAFT_PACKAGES.includes(packageOf(alias) ?? "");
}

/** `{ [K in keyof T]: T[K] }`, or one that changes only `readonly`, at any depth. `Partial` and `Pick` make a payload. */
function mapsToItself(type: ts.TypeNode): boolean {
  if (ts.isIntersectionTypeNode(type)) return type.types.some(mapsToItself);
  if (!ts.isMappedTypeNode(type) || type.nameType) return false;
  const {
    typeParameter: { constraint },
    questionToken,
    readonlyToken,
    type: value,
  } = type;
  const isOverAllKeys = constraint !== undefined && ts.isTypeOperatorNode(constraint);
  const addsOptional = questionToken !== undefined && questionToken.kind !== ts.SyntaxKind.MinusToken;
  return (
    isOverAllKeys &&
    !addsOptional &&
    (readonlyToken !== undefined || (value !== undefined && ts.isIndexedAccessTypeNode(value)))
  );
}

/** A library's alias is known by its name, and the project's own by what it says. */
export function keepsRecord(alias: ts.Node): boolean {
  if (packageOf(alias) !== undefined || isPlatform(alias)) return SAME_RECORD.test(nameOf(alias) ?? "");
  return ts.isTypeAliasDeclaration(alias) && mapsToItself(alias.type);
}
