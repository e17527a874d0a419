import ts from "typescript";
import { isTypeDeclaration, placeOf } from "../../entities/markers";
import type { Model } from "../../entities/model";
import { CallSite } from "../../evaluate/call-site";
import { contextOf } from "../../evaluate/context";
import type { Operand } from "../../evaluate/operand";
import { entriesOf } from "../../evaluate/structure";
import { isPlatform, packageOf } from "../../program/packages";
import { type Project, projectQuery } from "../../program/project";
import { weakMemo } from "../../support/memo";
import { indexOf } from "../../syntax/file-index";
import { calledName, initializerOf, isFunction, nameOf, unwrap, wrapped } from "../../syntax/nodes";
import { decoratedClassesIn, decoratedMembersOf, libraryDecorators, optionIn } from "../decorators";
import { decoratedProperty, fieldOf, MIKRO_ORM, type Property, schemaProperty, underscored } from "./properties";

type Option = (key: string) => Operand | undefined;

interface Definition {
  readonly name: string;
  readonly declarations: readonly ts.Node[];
  /** Where its options stand. An embeddable, and a base class with no decorator, have none. */
  readonly options?: ts.Node;
  readonly option: Option;
  readonly properties: readonly Property[];
  readonly base?: ts.Node;
}

const DECLARES_MODELS = /@mikro-orm\/|@\w*(?:Entity|Property)\(|EntitySchema|defineEntity/;

const candidatesIn = weakMemo((file: ts.SourceFile) => [
  ...indexOf(file).calls.filter((call) => /^(?:EntitySchema|defineEntity)$/.test(calledName(call) ?? "")),
  ...decoratedClassesIn(file),
]);

function isFromLibrary(node: ts.Node): boolean {
  return MIKRO_ORM.includes(packageOf(node) ?? "");
}

function classDefinition(project: Project, node: ts.ClassDeclaration): Definition | undefined {
  const entity = libraryDecorators(project, node, MIKRO_ORM).find(({ name }) => name === "Entity");
  const properties = decoratedMembersOf(node).flatMap(
    (member) => decoratedProperty(member, libraryDecorators(project, member, MIKRO_ORM)) ?? [],
  );
  if (!entity && properties.length === 0) return undefined;
  return {
    name: node.name?.text ?? "default",
    declarations: [node],
    options: entity?.node,
    option: (key) => optionIn(entity?.args ?? [], key),
    properties,
    base: project.resolver.superclass(node),
  };
}

/** `type Book = InferEntity<typeof Book>`, `interface IBook extends InferEntity<…>` and `extends Book.class`. */
function typesInferredFrom(holder: ts.Node): ts.Node[] {
  const name = (nameOf(holder) ?? "default").replaceAll("$", "\\$&");
  const inferred = new RegExp(String.raw`^(?:InferEntity<\s*typeof ${name}\s*>|${name}\.class)$`);
  return holder
    .getSourceFile()
    .statements.filter(isTypeDeclaration)
    .filter((node) => {
      const { type, heritageClauses } = node as Partial<
        ts.TypeAliasDeclaration & Pick<ts.ClassDeclaration, "heritageClauses">
      >;
      return inferred.test((type ?? heritageClauses?.[0]?.types[0])?.getText() ?? "");
    });
}

function schemaDefinition(project: Project, call: CallSite): Definition | undefined {
  if (!call.isFrom(MIKRO_ORM)) return undefined;
  const option: Option = (key) => optionIn(call.args, key);
  const { parent } = wrapped(call.node);
  const holders = initializerOf(parent) ? [parent, ...typesInferredFrom(parent)] : [];
  const ownClass = option("class")?.declaration();
  const [rowType] = (call.node as ts.NewExpression).typeArguments ?? [];
  const named = rowType && ts.isTypeReferenceNode(rowType) ? project.types.declarationsAt(rowType.typeName) : [];
  const rowTypes = named.filter((each) => isTypeDeclaration(each) && !isFromLibrary(each) && !isPlatform(each));
  const given = option("properties");
  const properties = given?.node && isFunction(given.node) ? given.returned() : [given ?? []].flat();
  const base = option("extends");
  return {
    name: option("name")?.string() ?? (ownClass && nameOf(ownClass)) ?? nameOf(parent) ?? "default",
    declarations: [...new Set([...holders, ...(ownClass ? [ownClass] : []), ...rowTypes, call.node])],
    options: option("embeddable")?.literal() === true ? undefined : call.node,
    option,
    properties: properties
      .flatMap((each) => entriesOf(each))
      .flatMap(({ name, value }) => (name === undefined ? [] : schemaProperty(name, value))),
    base: base?.declaration() ?? (ownClass && project.resolver.superclass(ownClass)),
  };
}

function modelOf(project: Project, definition: Definition, byDeclaration: ReadonlyMap<ts.Node, Definition>): Model {
  const { name, declarations, options, option, properties, base } = definition;
  const ancestors = new Set([definition]);
  for (const { base: next } of ancestors) {
    const ancestor = next && byDeclaration.get(next);
    if (ancestor) ancestors.add(ancestor);
  }
  const root = [...ancestors].findLast((each) => each.option("discriminatorColumn"));
  const sharesTable = options !== undefined && root !== undefined && root !== definition;
  const hasTable = options !== undefined && (root === definition || (!root && option("abstract")?.literal() !== true));
  const table = (option("tableName") ?? option("collection"))?.string() ?? underscored(name);
  const view = ["expression", "virtual", "view"].find((key) => option(key) && option(key)?.literal() !== false);
  const flag = option("readonly")?.literal() === true ? "readonly: true" : view;
  return {
    name,
    declarations,
    table: hasTable ? table : undefined,
    sharesTable,
    schema: option("schema")?.string(),
    base: base && byDeclaration.has(base) ? base : undefined,
    fields: properties.flatMap((property) => fieldOf(project, property, table) ?? []),
    marker: options && flag !== undefined ? { text: "readonly", place: placeOf(options), flag } : undefined,
    isView: view !== undefined,
  };
}

export const models = projectQuery((project): Model[] => {
  const definitions = project
    .found(DECLARES_MODELS, candidatesIn)
    .flatMap(
      (node) =>
        (ts.isClassDeclaration(node)
          ? classDefinition(project, node)
          : schemaDefinition(project, new CallSite(contextOf(project), node))) ?? [],
    );
  const byDeclaration = new Map(definitions.flatMap((each) => each.declarations.map((node) => [node, each] as const)));
  return definitions.map((definition) => modelOf(project, definition, byDeclaration));
});

/** The row type that `defineEntity` infers has no declaration of its own, so it is known by its identity. */
const schemasByRowType = weakMemo((project: Project) => {
  const calls = models(project).flatMap(({ declarations }) => declarations.filter(ts.isCallExpression));
  return new Map(
    calls.flatMap((call) => {
      const schema = project.types.at(unwrap(call));
      const row = project.types.property(schema, "~entity") ?? project.types.typeArguments(schema)[0];
      const isMapped = (part: ts.Type): boolean => part.getSymbol()?.declarations?.some(ts.isMappedTypeNode) === true;
      const properties = row?.isIntersection() ? (row.types.find(isMapped) ?? row.types[0]) : undefined;
      return properties ? [[properties, call] as const] : [];
    }),
  );
});

/** The entity in a `wrap(…)`, in a partly loaded `Loaded<…>`, or behind an inferred row type. */
export function behindType(type: ts.Type, project: Project): readonly (ts.Node | ts.Type)[] | undefined {
  const declaration = type.getSymbol()?.declarations?.[0];
  if (!declaration || !isFromLibrary(declaration)) return undefined;
  const { types } = project;
  const name = nameOf(ts.findAncestor(declaration, isTypeDeclaration) ?? declaration);
  if (name === "InferEntityFromProperties") return [schemasByRowType(project).get(type) ?? []].flat();
  if (name === "IWrappedEntity" || name === "IWrappedEntityInternal") return types.typeArguments(type).slice(0, 1);
  const isLoaded = name === "Loaded" && ts.isTypeLiteralNode(declaration);
  return isLoaded ? types.members(type).map((member) => types.ofSymbol(member)) : undefined;
}
