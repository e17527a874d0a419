import ts from "typescript";
import { type Entity, UNKNOWN_TABLE } from "../../entities/entity";
import { isTypeDeclaration } from "../../entities/markers";
import type { Model } from "../../entities/model";
import type { CallSite } from "../../evaluate/call-site";
import { concreteType } from "../../evaluate/context";
import type { Operand } from "../../evaluate/operand";
import { itemsOf } from "../../evaluate/structure";
import { textsOf } from "../../evaluate/text";
import { declaredAs, packageOfFile } from "../../program/packages";
import { type Project, projectQuery } from "../../program/project";
import { weakMemo } from "../../support/memo";
import { findAll } from "../../syntax/nodes";
import type { Entities } from "../entities";
import { isRowModel, rowDeclarations, tableMapModels, withSharedTypes } from "../row-types";
import { anyTable, parseTable, type Table, type TableName } from "../table-builders";

export const KYSELY = ["kysely"];

const MENTIONS_DATABASE = /Kysely\w*<|from ["']kysely["']|import\(["']kysely["']\)/;
/** A first sieve. What the name refers to is checked afterwards. */
const TAKES_DATABASE = /Kysely|Transaction$|QueryCreator$|withTables$/;

type Generic = ts.NodeWithTypeArguments | ts.CallExpression | ts.NewExpression;

const genericsIn = weakMemo((file: ts.SourceFile) => {
  if (packageOfFile(file) === "kysely") return [];
  const renamed = /\bKysely as (\w+)/.exec(file.text)?.[1];
  return findAll(file, (node): node is Generic => (node as Generic).typeArguments?.[0] !== undefined).filter((node) => {
    const { typeName, qualifier, expression } = node as Partial<Record<string, ts.Node>> & Generic;
    const name = (typeName ?? qualifier ?? expression)?.getText() ?? "";
    return name === renamed || TAKES_DATABASE.test(name.slice(name.lastIndexOf(".") + 1));
  });
});

function databaseOf({ types }: Project, holder: ts.Type): ts.Type | undefined {
  return types.argumentsFor(types.instance(holder) ?? holder, declaredAs(KYSELY, "QueryCreator"))?.[0];
}

/** The name in its declaration where it is a plain name, which all its uses then have in common. */
function databaseGivenBy({ types }: Project, generic: Generic): ts.Node {
  const given = generic.typeArguments?.[0] ?? generic;
  const [declaration] =
    ts.isTypeReferenceNode(given) && !given.typeArguments ? types.declarationsAt(given.typeName) : [];
  const isPlain =
    declaration && isTypeDeclaration(declaration) && !(declaration as ts.InterfaceDeclaration).typeParameters;
  return (isPlain ? declaration.name : undefined) ?? given;
}

/** What has the type of each `DB` that the program gives to `Kysely<DB>`. */
const databases = projectQuery((project): ts.Node[] => {
  const { types } = project;
  const takesDatabase = project.query(databaseOf, (generic: Generic) => {
    const isStructured = types.at(databaseGivenBy(project, generic)).flags & ts.TypeFlags.StructuredType;
    return isStructured !== 0 && databaseOf(project, types.awaited(types.at(generic))) !== undefined;
  });
  const found = new Set<ts.Node>();
  for (const generic of project.found(MENTIONS_DATABASE, genericsIn, "all")) {
    const database = databaseGivenBy(project, generic);
    if (!found.has(database) && takesDatabase(generic)) found.add(database);
  }
  return [...found];
});

function typesOf({ types }: Project, nodes: readonly ts.Node[]): ts.Type[] {
  return [...new Set(nodes.map(types.at))];
}

export const tableMaps = weakMemo((project: Project) => typesOf(project, databases(project)));

/** A file that takes a `Kysely<DB>` is often the one being typed in, which invalidates `databases` but leaves the `DB` as it is. */
export function models(project: Project): Model[] {
  const { types } = project;
  const nodes = databases(project);
  const read = (): Model[] => withSharedTypes(tableMapModels(types, KYSELY, typesOf(project, nodes)));
  const places = nodes.map((node) => `${node.getSourceFile().fileName}:${node.pos}`).join();
  return project.query(models, read)(places);
}

export function tableNames(tables: Operand): TableName[] {
  const isOpen = anyTable(tableMaps(tables.context.project));
  return itemsOf(tables).flatMap((item) => textsOf(item, isOpen).map(parseTable));
}

/** Two databases may each have a table of one name, and the call's own `DB` then decides. */
function entitiesOf(lookup: Entities, from: Operand, database: ts.Type | undefined, name: string): readonly Entity[] {
  const named = lookup.ofTableName(name);
  const member = database && !named.includes(UNKNOWN_TABLE) ? from.types.member(database, name) : undefined;
  if (!member) return named;
  const row = from.types.ofSymbol(member);
  const own = [...(member.declarations ?? []), ...rowDeclarations(from.types, KYSELY, row)].slice(0, 2);
  const isOwn = ({ declarations }: Entity): boolean => own.some((each) => declarations.includes(each));
  if (!named.some(isOwn)) return [...lookup.ofType(from, row), ...named];
  return named.filter((entity) => isOwn(entity) || !isRowModel(entity.model));
}

/** The tables that a call such as `deleteFrom(tables)` names. */
export function tablesIn(lookup: Entities, { receiver, args: [tables] }: CallSite): Table[] {
  const holder = receiver.type();
  const database = holder && databaseOf(receiver.context.project, holder);
  return (tables ? tableNames(tables) : []).map((table) => ({
    ...table,
    entities: entitiesOf(lookup, receiver, database, table.name),
  }));
}

/** The table of a builder that was made elsewhere: its type has the database and the key. */
export function tableOfType(lookup: Entities, builder: Operand): Table {
  const type = builder.type();
  const [database, key] = type ? builder.types.typeArguments(type) : [];
  const fixed = key && concreteType(builder.context, key);
  if (!fixed?.isStringLiteral()) return { name: "", alias: "", entities: [] };
  return { ...parseTable(fixed.value), entities: entitiesOf(lookup, builder, database, fixed.value) };
}
