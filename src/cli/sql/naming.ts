// How the database spells a model's columns. The rules compare names loosely; MySQL and SQLite need them exact.
import ts from "typescript";
import type { Catalog } from "../../entities/catalog";
import { Entity, type Field } from "../../entities/entity";
import { isTypeDeclaration } from "../../entities/markers";
import { libraryDecorators, optionIn, snakeCase } from "../../libraries/decorators";
import { MIKRO_ORM } from "../../libraries/mikro-orm/properties";
import { mongoose } from "../../libraries/mongoose";
import { TYPEORM } from "../../libraries/typeorm/models";
import type { Literal } from "../../policy/predicate";
import { weakMemo } from "../../support/memo";
import { indexOf } from "../../syntax/file-index";
import { calledName, findAll, nameOf, unwrap } from "../../syntax/nodes";

/** A model as one program sees it. */
export interface Mapping {
  readonly catalog: Catalog;
  readonly entity: Entity;
}

/** A row type's entity has only the members that it spells out itself, but the inherited ones are columns too. */
export function mappingOf(catalog: Catalog, entity: Entity): Mapping {
  if (!entity.model || entity.listsAllFields) return { catalog, entity };
  const { types } = catalog.project;
  const inherited = entity.declarations
    .filter(isTypeDeclaration)
    .flatMap((each) => (ts.isClassLike(each) ? [] : types.members(types.at(each.name ?? each))))
    .filter(({ name }) => !entity.field(name))
    .map(({ name }) => ({ name, column: name, stored: true }));
  const { name, declarations, model, base, table, policy } = entity;
  const fields = [...entity.fields, ...inherited];
  return {
    catalog,
    entity: new Entity({ name, declarations, model, base, table, policy, fields, listsAllFields: false }),
  };
}

const collectionsIn = weakMemo(
  ({ project }: Catalog) =>
    new Set(project.packages.has("mongoose") ? mongoose.models(project).flatMap((each) => each.declarations) : []),
);

export function isSqlTable({ catalog, entity }: Mapping): boolean {
  return entity.isRow && !entity.declarations.some((each) => collectionsIn(catalog).has(each));
}

const MENTIONS_STRATEGY = /SnakeNamingStrategy|CamelCasePlugin|knexSnakeCaseMappers|snake_case/;
const RENAMES_TABLES = ["CamelCasePlugin", "knexSnakeCaseMappers"];

/** The naming strategies that are set on the connection, far from the models, and turn names into snake case. */
const strategyOf = weakMemo(({ project }: Catalog) => {
  const files = project.filesMatching(MENTIONS_STRATEGY);
  const called = files.flatMap((file) => indexOf(file).calls).map((call) => calledName(call) ?? "");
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
  return entity.model && strategyOf(catalog).tables ? snakeCase(table) : table;
}

export function columnOf({ catalog, entity }: Mapping, { name, column }: Field): string {
  const isDerived = entity.model !== undefined && (column === name || column === `${name}Id`);
  return isDerived && strategyOf(catalog).columns ? snakeCase(column) : column;
}

export function hasColumn({ stored, relation }: Field): boolean {
  return stored || relation?.holdsKey === true;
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
  const type = field.embedded && field.declaration ? catalog.project.types.at(field.declaration) : undefined;
  const isOneJsonColumn = type?.getNumberIndexType() !== undefined || optionOf(catalog, field, "object") === true;
  if (!field.embedded || isOneJsonColumn)
    return [{ path: chain.slice(1).map(({ name }) => name), column: prefixed(mapping, outer, field), field }];
  const [inner] = type ? catalog.ofType(type) : [];
  if (!inner || outer.includes(field)) return undefined;
  const leaves = inner.fields.filter(hasColumn).map((each) => leavesOf(mapping, each, chain));
  return leaves.every((each) => each !== undefined) ? leaves.flat() : undefined;
}

function optionOf({ project }: Catalog, { declaration, embedded }: Field, key: string): Literal | undefined {
  const decorators = declaration && embedded ? libraryDecorators(project, declaration, [...TYPEORM, ...MIKRO_ORM]) : [];
  return decorators.map(({ args }) => optionIn(args, key)?.literal()).find((value) => value !== undefined);
}

/** `netPrice.amountCents` is `netPriceAmountcents` to TypeORM, and `net_price_amount_cents` to MikroORM. */
function prefixed(mapping: Mapping, outer: readonly Field[], field: Field): string {
  const { catalog } = mapping;
  const name = columnOf(mapping, field);
  const holders = outer.filter((each) => each.column !== "" && optionOf(catalog, each, "prefix") !== false);
  const declaration = holders[0]?.declaration;
  if (!declaration) return name;
  if (libraryDecorators(catalog.project, declaration, TYPEORM).length === 0) {
    const isSpelt = (each: Field): boolean => typeof optionOf(catalog, each, "prefix") === "string";
    return holders.map((each) => (isSpelt(each) ? each.column : `${each.column}_`)).join("") + name;
  }
  const prefix = holders.map(({ column }) => column).join("_");
  if (strategyOf(catalog).columns) return `${snakeCase(prefix)}_${name}`;
  const camel = prefix.replaceAll(/[\s_-](\w)/g, (_, letter: string) => letter.toUpperCase());
  return camel.charAt(0).toLowerCase() + camel.slice(1) + name.charAt(0).toUpperCase() + name.slice(1).toLowerCase();
}
