// The inside of an operand: an object's entries, a list's items, a payload's fields.
import ts from "typescript";
import { type Fields, mergeFields, named, NO_FIELDS, UNKNOWN_FIELDS } from "../policy/fields";
import { packageOf } from "../program/packages";
import { isUntyped } from "../program/types";
import { argumentsOf, calledName, calleeOf, initializerOf, isAccess, isCall, keyOf, receiverOf } from "../syntax/nodes";
import { assignmentTo, referencesTo } from "../syntax/scope";
import { exceeds } from "./context";
import type { Operand } from "./operand";
import { entryName } from "./sources";

/** An entry with no name stands for keys that cannot be told. */
export interface Entry {
  readonly name: string | undefined;
  readonly value: Operand;
}

/** An object's entries: as spelt where it is a literal, and by its type where it is not. */
export function entriesOf(operand: Operand, nesting = 0): Entry[] {
  const { node } = operand;
  if (!operand.exists) return [];
  if (exceeds(operand.context, "nesting", nesting)) return [{ name: undefined, value: operand.at(undefined) }];
  const parts = (list: readonly Operand[]): Entry[] => list.flatMap((part) => entriesOf(part, nesting + 1));
  if (node && ts.isObjectLiteralExpression(node)) {
    return node.properties.flatMap((property) => {
      if (ts.isSpreadAssignment(property)) return parts([operand.at(property.expression)]);
      return { name: entryName(operand.context, property), value: operand.at(initializerOf(property)) };
    });
  }
  if (node && isCall(node) && operand.context.project.resolver.referent(calleeOf(node)).external === "Object.assign") {
    return parts(argumentsOf(node).map((argument) => operand.at(argument)));
  }
  const sources = operand.sources();
  const followed = [...parts(sources), ...addedLater(operand, parts)];
  if (sources.length > 0 && followed.every(({ name }) => name !== undefined)) return followed;
  const typed = entriesOfType(operand);
  return typed.some(({ name }) => name === undefined) ? [...followed, ...typed] : typed;
}

/** `patch.note = …` and `Object.assign(patch, …)` after `const patch = {}`. */
function addedLater(variable: Operand, entriesIn: (parts: readonly Operand[]) => Entry[]): Entry[] {
  return usesOf(variable).flatMap((use) => {
    const { parent } = use;
    if (isAccess(parent) && parent.expression === use.node) {
      const assignment = assignmentTo(parent);
      return assignment ? [{ name: keyOf(parent), value: use.operand.at(assignment.right) }] : [];
    }
    const isMerged = ts.isCallExpression(parent) && parent.arguments[0] === use.node && calledName(parent) === "assign";
    return isMerged ? entriesIn(parent.arguments.slice(1).map((argument) => use.operand.at(argument))) : [];
  });
}

function usesOf(variable: Operand): { node: ts.Node; parent: ts.Node; operand: Operand }[] {
  const declaration = variable.node && ts.isIdentifier(variable.node) ? variable.declaration() : undefined;
  if (!declaration || !ts.isVariableDeclaration(declaration)) return [];
  return referencesTo(declaration).map((node) => {
    let outer: ts.Node = node;
    while (ts.isAsExpression(outer.parent) || ts.isParenthesizedExpression(outer.parent)) outer = outer.parent;
    return { node: outer, parent: outer.parent, operand: variable };
  });
}

/** `Input<T>` or `T & Keyed`, whose other keys depend on what `T` is. */
function isGeneric(type: ts.Type): boolean {
  const parts = [...(type.aliasTypeArguments ?? []), ...(type.isIntersection() ? type.types : [])];
  return parts.some(({ flags }) => flags & ts.TypeFlags.Instantiable);
}

function entriesOfType(operand: Operand): Entry[] {
  const { types } = operand;
  const type = operand.type();
  const unknown = [{ name: undefined, value: operand.at(undefined) }];
  if (!type || isUntyped(type) || type.flags & ts.TypeFlags.Instantiable) return unknown;
  return types.alternatives(type).flatMap((alternative) => {
    if (!(alternative.flags & ts.TypeFlags.StructuredType))
      return alternative.flags & ts.TypeFlags.NonPrimitive ? unknown : [];
    const entries = types.members(alternative).flatMap((member): Entry[] => {
      const held = types.ofSymbol(member);
      const isData =
        !(member.flags & ts.SymbolFlags.Method) &&
        !member.name.startsWith("__@") &&
        types.alternatives(held).some(({ flags }) => !(flags & ts.TypeFlags.Never));
      return isData ? [{ name: member.name, value: operand.typed(held) }] : [];
    });
    const isOpen = entries.length === 0 || alternative.getStringIndexType() !== undefined || isGeneric(alternative);
    return isOpen ? [...entries, ...unknown] : entries;
  });
}

/** The values that object literals spell for a key. */
export function spelledProperty(holder: Operand, key: string): Operand[] {
  return holder.origins().flatMap((origin) => {
    if (!origin.node || !ts.isObjectLiteralExpression(origin.node)) return [];
    const entry = entriesOf(origin).findLast(({ name }) => name === key);
    return entry?.value.node ? [entry.value] : [];
  });
}

/** The value at a path of keys, or a missing operand. */
export function propertyOf(holder: Operand, ...path: readonly string[]): Operand {
  let current = holder;
  for (const key of path)
    current = entriesOf(current).findLast(({ name }) => name === key)?.value ?? holder.at(undefined);
  return current;
}

/** The items of a list. A value that is no list is its own only item, since most ORM calls take either. */
export function itemsOf(operand: Operand, nesting = 0): Operand[] {
  if (!operand.exists || exceeds(operand.context, "nesting", nesting)) return [];
  const inner = (list: Operand): Operand[] => itemsOf(list, nesting + 1);
  if (operand.isSpelledAs(isSingleValue)) return [operand];
  const lists = operand.find((each) => (each.node && isSpelledList(each.node) ? each : undefined));
  if (lists.length === 0) {
    const type = operand.type();
    const isList = (each: ts.Type): boolean =>
      each.getNumberIndexType() !== undefined && !(each.flags & ts.TypeFlags.StringLike);
    const listTypes =
      type && !isUntyped(type)
        ? operand.types.alternatives(type).filter((each) => isList(each) && each.getProperty("length"))
        : [];
    return listTypes.length === 0
      ? [operand]
      : listTypes.flatMap((each) => operand.types.elements(each)).map((each) => operand.typed(each));
  }
  const pushed = usesOf(operand).flatMap(({ parent }) =>
    ts.isCallExpression(parent.parent) && parent.parent.expression === parent && calledName(parent.parent) === "push"
      ? parent.parent.arguments
      : [],
  );
  const spread = (list: Operand, elements: readonly ts.Expression[]): Operand[] =>
    elements.flatMap((element) =>
      ts.isSpreadElement(element) ? inner(list.at(element.expression)) : list.at(element),
    );
  const spelled = lists.flatMap((list) => {
    const node = list.node as ts.ArrayLiteralExpression | ts.CallExpression;
    if (ts.isArrayLiteralExpression(node)) return spread(list, node.elements);
    if (KEEPS_ITEMS.has(calledName(node))) return inner(list.at(receiverOf(node)));
    const results = list.at(node.arguments[0]).returned();
    return calledName(node) === "flatMap" ? results.flatMap(inner) : results;
  });
  return [...spelled, ...spread(operand, pushed)];
}

/** Methods that give some or all of a list's own items. */
const KEEPS_ITEMS = new Set<string | undefined>([
  "filter",
  "slice",
  "splice",
  "sort",
  "toSorted",
  "reverse",
  "toReversed",
]);

function isSingleValue(node: ts.Expression): boolean {
  return ts.isObjectLiteralExpression(node) || ts.isStringLiteralLike(node) || ts.isArrowFunction(node);
}

function isSpelledList(node: ts.Expression): boolean {
  if (!ts.isCallExpression(node)) return ts.isArrayLiteralExpression(node);
  const name = calledName(node);
  return receiverOf(node) !== undefined && (name === "map" || name === "flatMap" || KEEPS_ITEMS.has(name));
}

/** The fields that a payload sets: its keys, less those given as `undefined`. */
export function fieldsOf(payload: Operand): Fields {
  const { needs } = payload.context;
  const { parameter } = needs;
  const all = entriesOf(payload);
  // That a payload comes from a parameter says nothing of where the table or the SQL does.
  needs.parameter = parameter;
  const entries = all.filter(({ value }) => value.exists || value.node === undefined);
  const names = entries.flatMap(({ name }) => name ?? []);
  if (entries.length === 0) return NO_FIELDS;
  return {
    names: [...new Set(names)],
    rest: names.length < entries.length ? "unknown" : "none",
    assigned: (field) => entries.findLast(({ name }) => name === field)?.value.constraint(),
  };
}

/** The fields that a string, or a list of strings, names. */
export function fieldsNamedBy(operand: Operand, value?: Operand): Fields {
  const parts = itemsOf(operand).map((item) => {
    const names = item.literals();
    return names ? named(...names.map(String)) : UNKNOWN_FIELDS;
  });
  return { ...mergeFields(parts), assigned: () => value?.constraint() };
}

export function isString(operand: Operand): boolean {
  if (operand.node && isSingleValue(operand.node)) return ts.isStringLiteralLike(operand.node);
  const type = operand.type();
  return type !== undefined && operand.types.alternatives(type).some(({ flags }) => flags & ts.TypeFlags.StringLike);
}

export function isUntypedValue(operand: Operand): boolean {
  const type = operand.type();
  return type !== undefined && isUntyped(type);
}

/** Whether its type has this member, as declared by one of `packages`. */
export function hasMemberFrom(packages: readonly string[], operand: Operand, name: string): boolean {
  const type = operand.type();
  const declarations = (type && operand.types.member(type, name)?.declarations) ?? [];
  return declarations.some((each) => packages.includes(packageOf(each) ?? ""));
}

/** For calls such as `set("a", 1)` and `set({ a: 1 })`, which take a name or a payload. */
export function fieldsOfEither(nameOrPayload: Operand, value?: Operand): Fields {
  return mergeFields(
    itemsOf(nameOrPayload).map((item) => (isString(item) ? fieldsNamedBy(item, value) : fieldsOf(item))),
  );
}
