// The keys of an abstract object's properties. Besides plain names there are three kinds, which no name can spell.
import ts from "typescript";
import type { Project } from "../program/project";
import { type Access, initializerOf, isVariable, nameOf, rootOf, unwrap } from "../syntax/nodes";
import { declarationOf, isModuleLevel } from "../syntax/scope";

/** The key of a list's elements, and of a property whose name is only known at run time. */
export const ANY_KEY = "*";

/** Any key but these: what a spread still shares once some of its properties were replaced. */
export function anyKeyExcept(keys: readonly string[]): string {
  return keys.length === 0 ? ANY_KEY : [ANY_KEY, ...keys.toSorted()].join("\0");
}

export function isAnyKey(key: string): boolean {
  return key === ANY_KEY || key.startsWith(`${ANY_KEY}\0`);
}

/** A position in a list. */
export function isIndexKey(key: string): boolean {
  return /^\d+$/.test(key);
}

export function excludedKeys(key: string): string[] {
  return key === ANY_KEY ? [] : key.split("\0").slice(1);
}

/** `a[k]` for one variable `k`: an unknown key, but the same one each time it is spelt. */
export function isVariableKey(key: string): boolean {
  return key.startsWith("\0");
}

/** A symbol names one property, which no walk over the keys visits. */
export function isSymbolKey(key: string): boolean {
  return key.startsWith("\x01");
}

/** The key as a message shows it. */
export function keyText(key: string): string {
  if (isSymbolKey(key)) return `[${key.slice(1, key.indexOf(" "))}]`;
  return isAnyKey(key) ? "[…]" : /^\d/.test(key) ? `[${key}]` : `.${key}`;
}

/** The key that an expression in brackets stands for. Only a name that is no variable of a function costs a type. */
export function computedKey({ resolver, types }: Project, expression: ts.Expression): string {
  const node = unwrap(expression);
  if (ts.isStringLiteralLike(node) || ts.isNumericLiteral(node)) return node.text;
  const root = rootOf(node);
  const local = ts.isIdentifier(root) ? declarationOf(root) : undefined;
  const unknown = local && root === node ? `\0${local.pos}` : ANY_KEY;
  const value = local && initializerOf(local);
  const makesSymbol =
    value && ts.isCallExpression(value) && /^Symbol\b/.test(resolver.referent(value.expression).external ?? "");
  const isStatic = ts.isIdentifier(root) && (!local || !isVariable(local) || isModuleLevel(local));
  if (!makesSymbol && !isStatic) return unknown;
  const type = types.at(node);
  if (type.isStringLiteral() || type.isNumberLiteral()) return String(type.value);
  if (!(type.flags & ts.TypeFlags.ESSymbolLike)) return unknown;
  const declaration = type.getSymbol()?.valueDeclaration ?? resolver.referent(node).declaration;
  return declaration ? `\x01${nameOf(declaration) ?? ""} ${declaration.pos}` : unknown;
}

/** The key of a property access, a property of a literal, or an element of an object pattern. */
export function propertyKey(project: Project, node: Access | ts.ObjectLiteralElement | ts.BindingElement): string {
  if (ts.isElementAccessExpression(node)) return computedKey(project, node.argumentExpression);
  const name = ts.isBindingElement(node) ? (node.propertyName ?? node.name) : node.name;
  if (name && ts.isComputedPropertyName(name)) return computedKey(project, name.expression);
  return name && "text" in name ? name.text : ANY_KEY;
}
