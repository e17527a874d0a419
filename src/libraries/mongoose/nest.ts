// @nestjs/mongoose makes a schema of a decorated class, and a module registers it under a name.
import ts from "typescript";
import type { ModelField } from "../../entities/model";
import { contextOf } from "../../evaluate/context";
import { Operand } from "../../evaluate/operand";
import { propertyOf } from "../../evaluate/structure";
import type { Project } from "../../program/project";
import { weakMemo } from "../../support/memo";
import { memberNamed } from "../../syntax/classes";
import { indexOf } from "../../syntax/file-index";
import { argumentsOf, type Call, calledName, findAll, isAccess, keyOf, nameOf } from "../../syntax/nodes";
import { type Decorator, libraryDecorators, optionIn } from "../decorators";
import { holdersOf } from "./declarations";
import { addedFields, flagAt, type Schema } from "./schemas";

const NEST = "@nestjs/mongoose";
const MAKES_SCHEMA = /\bcreateForClass\b/;
const REGISTERS = /\bforFeature/;

const factoriesIn = weakMemo((file: ts.SourceFile) =>
  indexOf(file).calls.filter((call) => calledName(call) === "createForClass"),
);

const featuresIn = weakMemo((file: ts.SourceFile) =>
  findAll(file, ts.isObjectLiteralExpression).filter(({ properties }) => memberNamed(properties, "name")),
);

/** `"Bid"`, or `Bid.name`. */
function modelName(name: Operand | undefined): string | undefined {
  const node = name?.node;
  const owner = node && isAccess(node) && keyOf(node) === "name" ? name.at(node.expression).declaration() : undefined;
  return owner && ts.isClassLike(owner) ? nameOf(owner) : name?.string();
}

function decoratorOn(project: Project, node: ts.Node, name: string): Decorator | undefined {
  return libraryDecorators(project, node, [NEST]).find((each) => each.name === name);
}

function fieldOf(project: Project, declaration: ts.Node): ModelField | [] {
  const [name, prop] = [nameOf(declaration), decoratorOn(project, declaration, "Prop")];
  if (name === undefined || !prop) return [];
  const options = [...prop.args, optionIn(prop.args, "type") ?? []]
    .flat()
    .map((each) => (each.node && ts.isArrayLiteralExpression(each.node) ? each.at(each.node.elements[0]) : each));
  const target = modelName(optionIn(options, "ref"));
  return {
    name,
    declaration,
    marker: optionIn(options, "immutable")?.literal() === true ? flagAt(prop.node) : undefined,
    relation: target === undefined ? undefined : { target, holdsKey: true },
  };
}

function schemaOf(project: Project, call: Call): Schema | [] {
  const given = new Operand(contextOf(project), argumentsOf(call)[0]);
  const owner = given.declaration();
  if (!owner || !ts.isClassLike(owner)) return [];
  const option = (key: string): Operand =>
    optionIn(decoratorOn(project, owner, "Schema")?.args ?? [], key) ?? given.at(undefined);
  const members = project.resolver
    .lineage(owner)
    .filter(ts.isClassLike)
    .flatMap((each) => [...each.members]);
  const added = addedFields(option);
  const own = members.flatMap((member) => fieldOf(project, member));
  return {
    types: [owner],
    values: [...holdersOf(project, call), call],
    fields: [...added.filter(({ name }) => !own.some((each) => each.name === name)), ...own],
    collection: option("collection").string(),
  };
}

export function nestSchemas(project: Project): Schema[] {
  const calls = project.packages.has(NEST) ? project.found(MAKES_SCHEMA, factoriesIn) : [];
  return calls.flatMap((call) => schemaOf(project, call));
}

/** The entries of `MongooseModule.forFeature`. A schema that none of them names is a subdocument's. */
export function nestFeatures(
  project: Project,
  schemas: readonly Schema[],
): { name: string; schema: Schema; collection?: string }[] {
  const features = project.packages.has(NEST) ? project.found(REGISTERS, featuresIn) : [];
  return features.flatMap((literal) => {
    const feature = new Operand(contextOf(project), literal);
    const name = modelName(propertyOf(feature, "name"));
    const [schema] = [propertyOf(feature, "schema"), ...propertyOf(feature, "useFactory").returned()].flatMap((given) =>
      given.find((each) => schemas.find(({ values }) => values.includes(each.declaration() ?? literal))),
    );
    return name === undefined || !schema
      ? []
      : { name, schema, collection: propertyOf(feature, "collection").string() };
  });
}
