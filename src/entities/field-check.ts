import type ts from "typescript";
import type { Marker } from "../policy/policy";
import type { Project } from "../program/project";
import { isUntyped } from "../program/types";
import { type Field, sqlName } from "./entity";
import { isTypeDeclaration, type MissingField, missingField } from "./markers";

export interface Shape {
  readonly name: string;
  readonly declarations: readonly ts.Node[];
  readonly fields: readonly Field[];
}

/** The first name in `except` or `when` that the entity does not have. A shape that cannot be seen has them all. */
export function firstMissingField(
  { types }: Project,
  shape: Shape,
  { except, when }: Marker,
): MissingField | undefined {
  const paths = [...except.map((name) => name.split(".").slice(0, 1)), ...(when ? [when.path] : [])];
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
