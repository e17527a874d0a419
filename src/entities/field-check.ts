import ts from "typescript";
import { exactly, excludes } from "../policy/constraint";
import type { Comparison, Marker } from "../policy/policy";
import type { Literal } from "../policy/predicate";
import { comparisonsIn, mapCondition } from "../policy/states";
import type { Project } from "../program/project";
import { isUntyped } from "../program/types";
import { moduleNames } from "../syntax/scope";
import { type Field, sqlName } from "./entity";
import { isTypeDeclaration, missingField, type MissingField } from "./markers";
import type { Model } from "./model";

export interface Shape {
  readonly name: string;
  readonly declarations: readonly ts.Node[];
  readonly fields: readonly Field[];
  readonly model?: Model;
}

/** The first name in `except` or `when` that the entity does not have. A shape that cannot be seen has them all. */
export function firstMissingField(
  { types }: Project,
  shape: Shape,
  { except, when }: Marker,
): MissingField | undefined {
  const paths = [...except.map((name) => name.split(".").slice(0, 1)), ...comparisonsIn(when).map(({ path }) => path)];
  if (paths.length === 0) return undefined;
  const declared = shape.declarations.filter(isTypeDeclaration).map((each) => types.at(each.name ?? each));
  if (declared.some((type) => isUntyped(type) || type.getStringIndexType())) return undefined;
  const own = [
    ...shape.fields.map(({ name }) => name),
    ...declared.flatMap((type) => types.members(type).map(({ name }) => name)),
  ];
  const spellings = new Set([...own, ...shape.fields.map(({ column }) => column)].map(sqlName));
  if (own.length === 0) return undefined;
  for (const [first = "", ...rest] of paths) {
    if (!spellings.has(sqlName(first))) return missingField(first, shape.name, own);
    let holder = first;
    let type = declared.map((each) => types.property(each, first)).find(Boolean);
    for (const key of rest) {
      if (!type || isUntyped(type)) break;
      const related = types.awaited(type);
      const names = types.members(related).map(({ name }) => name);
      // A reference wrapper, or an id that is only populated on demand, hides the related entity's fields.
      if (names.includes("unwrap") || names.includes("toHexString")) break;
      if (!names.some((name) => sqlName(name) === sqlName(key))) return missingField(key, holder, names);
      [holder, type] = [key, types.property(related, key)];
    }
  }
  return undefined;
}

/** The values that the field's type lists, each with its name if it is an enum's member. Absent if it is open. */
function listedValues(
  { types }: Project,
  { declarations, fields, model }: Shape,
  [first = "", ...rest]: readonly string[],
): { value: Literal; name?: string }[] | undefined {
  const rows = [
    ...declarations.filter(isTypeDeclaration).map((each) => types.at(each.name ?? each)),
    model?.rowType?.(types),
  ];
  const own = fields.find(({ name, column }) => [name, column].map(sqlName).includes(sqlName(first)))?.name ?? first;
  let type = rows.map((row) => row && types.property(row, own)).find(Boolean);
  for (const key of rest) type = type && types.property(types.awaited(type), key);
  const values = (type ? types.alternatives(type) : []).map((each) => {
    if (each.isStringLiteral() || each.isNumberLiteral()) return { value: each.value, name: each.getSymbol()?.name };
    return each.flags & ts.TypeFlags.BooleanLiteral ? { value: types.print(each) === "true" } : undefined;
  });
  return values.length > 0 && values.every((each) => each !== undefined) ? values : undefined;
}

/** An enum that the field is not declared with, or a constant object, is found by its name in the marker's file. */
function memberValue({ types }: Project, { declarations }: Shape, member: string): Literal | undefined {
  const [holder = "", ...keys] = member.split(".");
  const named = declarations.map((each) => moduleNames(each.getSourceFile()).get(holder)).find(Boolean);
  const name = named && ts.getNameOfDeclaration(named);
  let type = name && types.ofName(name);
  for (const key of keys) type = type && types.property(type, key);
  return type?.isStringLiteral() || type?.isNumberLiteral() ? type.value : undefined;
}

function withValue(project: Project, shape: Shape, comparison: Comparison): Comparison {
  const { path, test, member } = comparison;
  if (member === undefined) return comparison;
  const listed = listedValues(project, shape, path)?.find(({ name, value }) =>
    member.endsWith(`.${name ?? String(value)}`),
  );
  const value = memberValue(project, shape, member) ?? listed?.value;
  return value === undefined ? comparison : { path, test, value };
}

/** The marker with each enum member replaced by its value. */
export function withValues(project: Project, shape: Shape, marker: Marker): Marker {
  return marker.when
    ? { ...marker, when: mapCondition(marker.when, (each) => withValue(project, shape, each)) }
    : marker;
}

/** The first value in `when` that its field can never have. */
export function firstImpossibleValue(project: Project, shape: Shape, marker: Marker): MissingField | undefined {
  for (const { path, value = null, member } of comparisonsIn(withValues(project, shape, marker).when)) {
    const listed = value === null && member === undefined ? undefined : listedValues(project, shape, path);
    const isListed = listed?.some((each) => !excludes(exactly(each.value), exactly(value))) ?? true;
    const known = (listed ?? []).map((each) => JSON.stringify(each.value));
    if (member !== undefined || !isListed) return missingField(member ?? JSON.stringify(value), path.join("."), known);
  }
  return undefined;
}
