// How the database spells a model's columns. The rules compare names loosely; MySQL and SQLite need them exact.
import ts from "typescript";
import type { Catalog } from "../../entities/catalog";
import type { Entity, Field } from "../../entities/entity";
import { libraryDecorators, optionIn, snakeCase } from "../../orms/decorators";
import { TYPEORM } from "../../orms/typeorm/models";
import { weakMemo } from "../../program/memo";
import { calledName, findAll, isCall, nameOf, unwrap } from "../../program/syntax";

/** A model as one program sees it. */
export interface Mapping {
  readonly catalog: Catalog;
  readonly entity: Entity;
}

const MENTIONS_STRATEGY = /SnakeNamingStrategy|CamelCasePlugin|knexSnakeCaseMappers|snake_case/;
const RENAMES_TABLES = ["CamelCasePlugin", "knexSnakeCaseMappers"];

/** The naming strategies that are set on the connection, far from the models, and turn names into snake case. */
const strategyOf = weakMemo(({ project }: Catalog) => {
  const files = project.filesMatching(MENTIONS_STRATEGY);
  const called = files.flatMap((file) => findAll(file, isCall)).map((call) => calledName(call) ?? "");
  const hasCasing = files
    .flatMap((file) => findAll(file, ts.isPropertyAssignment))
    .filter((option) => nameOf(option) === "casing")
    .map(({ initializer }) => unwrap(initializer))
    .some((value) => ts.isStringLiteralLike(value) && value.text === "snake_case");
  const tables = called.some((name) => RENAMES_TABLES.includes(name));
  return { tables, columns: tables || hasCasing || called.includes("SnakeNamingStrategy") };
});

export function tableNameOf({ catalog, entity }: Mapping): string {
  const { table = entity.name } = entity;
  return strategyOf(catalog).tables ? snakeCase(table) : table;
}

export function columnOf({ catalog }: Mapping, { name, column }: Field): string {
  const isDerived = column === name || column === `${name}Id`;
  return isDerived && strategyOf(catalog).columns ? snakeCase(column) : column;
}

export interface Leaf {
  /** The field names below an embedded field. */
  readonly path: readonly string[];
  readonly column: string;
  readonly field: Field;
}

/** The columns that hold a field: one, or for an embedded value several. `undefined` if they cannot be seen. */
export function leavesOf(mapping: Mapping, field: Field, outer: readonly Field[] = []): Leaf[] | undefined {
  const { catalog } = mapping;
  const chain = [...outer, field];
  if (!field.embedded) {
    const column = outer.length === 0 ? columnOf(mapping, field) : embeddedColumn(mapping, outer, field);
    return [{ path: chain.slice(1).map(({ name }) => name), column, field }];
  }
  const [inner] = field.declaration ? catalog.ofType(catalog.project.types.at(field.declaration)) : [];
  if (!inner || outer.includes(field)) return undefined;
  const leaves = inner.fields.filter(({ stored }) => stored).map((each) => leavesOf(mapping, each, chain));
  return leaves.every((each) => each !== undefined) ? leaves.flat() : undefined;
}

function embeddedColumn(mapping: Mapping, outer: readonly Field[], field: Field): string {
  const { catalog } = mapping;
  const prefixes = outer.flatMap((each) => (hasNoPrefix(catalog, each) ? [] : each.column));
  const name = columnOf(mapping, field);
  if (prefixes.length === 0) return name;
  if (strategyOf(catalog).columns || !outer.some((each) => typeormOptions(catalog, each)))
    return [...prefixes.map((prefix) => snakeCase(prefix).replace(/_$/, "")), name].join("_");
  const prefix = prefixes.join("_").replaceAll(/[\s_-](\w)/g, (_, letter: string) => letter.toUpperCase());
  return prefix.charAt(0).toLowerCase() + prefix.slice(1) + name.charAt(0).toUpperCase() + name.slice(1).toLowerCase();
}

function typeormOptions({ project }: Catalog, { declaration }: Field): Parameters<typeof optionIn>[0] | undefined {
  return declaration && libraryDecorators(project, declaration, TYPEORM)[0]?.args;
}

function hasNoPrefix(catalog: Catalog, field: Field): boolean {
  return field.column === "" || optionIn(typeormOptions(catalog, field) ?? [], "prefix")?.literal() === false;
}
