// A property's options, whether a decorator, a schema's object or a `defineEntity` builder spells them.
import ts from "typescript";
import { isTypeDeclaration } from "../../entities/markers";
import type { ModelField, Relation } from "../../entities/model";
import { CallSite } from "../../evaluate/call-site";
import type { Operand } from "../../evaluate/operand";
import { itemsOf } from "../../evaluate/structure";
import { packageOf } from "../../program/packages";
import type { Project } from "../../program/project";
import { findAll, isCall, isFunction, nameOf } from "../../syntax/nodes";
import { type Decorator, optionIn, referencedField, referencedModel } from "../decorators";

export const MIKRO_ORM = [
  ...["core", "decorators", "knex", "sql", "migrations", "migrations-mongodb", "seeder"],
  ...["postgresql", "mysql", "mariadb", "sqlite", "better-sqlite", "libsql", "mssql", "mongodb"],
].map((name) => `@mikro-orm/${name}`);

export interface Property {
  readonly name: string;
  readonly declaration: ts.Node | undefined;
  /** `m:1`, `1:1`, `1:m`, `m:n` or `embedded`. */
  readonly kind: string | undefined;
  /** The values given for an option: none for a bare `.nullable()`, and nothing at all where it is absent. */
  readonly option: (key: string) => readonly Operand[] | undefined;
}

const KINDS: Readonly<Record<string, string>> = {
  manytoone: "m:1",
  onetoone: "1:1",
  onetomany: "1:m",
  manytomany: "m:n",
  embedded: "embedded",
};

const PROPERTY_DECORATOR = /^(?:Property|PrimaryKey|Enum|Embedded|(?:One|Many)To(?:One|Many))$/;

export function underscored(name: string): string {
  return name.replaceAll(/([a-z])([A-Z])/g, "$1_$2").toLowerCase();
}

function isOptions(argument: Operand): boolean {
  return argument.origins().some(({ node }) => node && ts.isObjectLiteralExpression(node));
}

export function decoratedProperty(declaration: ts.Node, decorators: readonly Decorator[]): Property | undefined {
  const decorator = decorators.find(({ name }) => PROPERTY_DECORATOR.test(name));
  const name = nameOf(declaration);
  if (!decorator || name === undefined) return undefined;
  const positional = decorator.args.filter((argument) => !isOptions(argument));
  const option: Property["option"] = (key) => {
    if (decorators.some((each) => each.name === (key === "primary" ? "PrimaryKey" : key === "unique" && "Unique")))
      return [];
    const value = optionIn(decorator.args, key) ?? positional[["entity", "mappedBy"].indexOf(key)];
    return value?.exists ? [value] : undefined;
  };
  return { name, declaration, kind: KINDS[decorator.name.toLowerCase()], option };
}

export function schemaProperty(name: string, value: Operand): Property {
  const declaration = value.written?.parent;
  const [spelt = value] = value
    .origins()
    .flatMap((each) => (each.node && isFunction(each.node) ? each.returned() : each));
  const [last] = spelt
    .origins()
    .flatMap(({ node, context }) => (node && isCall(node) ? new CallSite(context, node) : []));
  if (!last) {
    const option: Property["option"] = (key) => [optionIn([spelt], key) ?? []].flat().map((each) => [each])[0];
    return { name, declaration, kind: option("kind")?.[0]?.string(), option };
  }
  const links = last.chain();
  const start = links.find((link) => Object.hasOwn(KINDS, link.name.toLowerCase()));
  const option: Property["option"] = (key) =>
    (key === "entity" ? start : links.findLast((link) => link.name === key))?.args;
  return { name, declaration, kind: start && KINDS[start.name.toLowerCase()], option };
}

/** With reflection, a relation's target is only in the member's type: `Ref<Product>`, `new Collection<Line>(this)`. */
function annotatedTarget({ types }: Project, declaration: ts.Node | undefined): ts.Node | undefined {
  const { type, initializer } = (declaration ?? {}) as Partial<ts.PropertyDeclaration>;
  return [type ?? initializer ?? []]
    .flat()
    .flatMap((node) => findAll(node, ts.isTypeReferenceNode))
    .flatMap(({ typeName }) => types.declarationsAt(typeName))
    .find((each) => isTypeDeclaration(each) && !MIKRO_ORM.includes(packageOf(each) ?? ""));
}

function isSet({ option }: Property, key: string): boolean {
  const values = option(key);
  return values !== undefined && values[0]?.literal() !== false;
}

function relationOf(project: Project, property: Property, table: string): Relation {
  const { name, declaration, kind, option } = property;
  const first = (key: string): Operand | undefined => option(key)?.[0];
  const mappedBy = referencedField(first("mappedBy"));
  const isOwner = isSet(property, "owner") || mappedBy === undefined;
  const holdsKey = kind === "m:1" || (kind === "1:1" && isOwner);
  const cascades = (option("cascade") ?? []).flatMap((each) => itemsOf(each)).map((each) => each.string());
  const removesTarget = cascades.includes("remove") || cascades.includes("all");
  const rule =
    (first("deleteRule") ?? first("onDelete"))?.string()?.toLowerCase() ?? (removesTarget ? "cascade" : undefined);
  const isConstrained = holdsKey && first("createForeignKeyConstraint")?.literal() !== false;
  const setsNull = rule === undefined ? isSet(property, "nullable") : rule.startsWith("set ");
  const pivot =
    referencedModel(first("pivotEntity")) ?? first("pivotTable")?.string() ?? `${table}_${underscored(name)}`;
  return {
    target: referencedModel(first("entity")) ?? annotatedTarget(project, declaration),
    holdsKey,
    inverse: mappedBy ?? referencedField(first("inversedBy")),
    manyToMany: kind === "m:n",
    through: kind === "m:n" && isOwner ? pivot : undefined,
    onDelete: !isConstrained ? undefined : rule === "cascade" ? "cascade" : setsNull ? "setNull" : undefined,
    implied: rule === undefined,
    removesTarget: removesTarget || isSet(property, "orphanRemoval"),
    orphans: isSet(property, "orphanRemoval") ? "delete" : undefined,
  };
}

/** Gives nothing for a property that is no column. */
export function fieldOf(project: Project, property: Property, table: string): ModelField | undefined {
  const { name, declaration, kind, option } = property;
  if (option("persist")?.[0]?.literal() === false || option("formula")) return undefined;
  const isRelation = kind?.includes(":") === true;
  const spelt = ["fieldName", "joinColumn", "name", "prefix"].map((key) => option(key)?.[0]?.string()).find(Boolean);
  const hasOwnValue =
    (declaration && ts.isPropertyDeclaration(declaration) && declaration.initializer) ?? option("onCreate");
  const isKey = isSet(property, "primary");
  const isGenerated = isSet(property, "autoincrement") || (/^_?id$/.test(name) && !hasOwnValue);
  return {
    name,
    declaration,
    column: spelt ?? `${underscored(name)}${isRelation ? "_id" : ""}`,
    key: isKey ? (isGenerated ? "generated" : "natural") : undefined,
    unique: isSet(property, "unique"),
    maintained: isSet(property, "version") || isSet(property, "onUpdate") || (!isKey && isSet(property, "generated")),
    embedded: kind === "embedded",
    relation: isRelation ? relationOf(project, property, table) : undefined,
  };
}
