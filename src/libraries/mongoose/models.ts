// One entity has up to three declarations: a type, a schema constant and a model constant, perhaps in three files.
import ts from "typescript";
import type { Model } from "../../entities/model";
import { CallSite } from "../../evaluate/call-site";
import { contextOf } from "../../evaluate/context";
import { insideCall } from "../../evaluate/operand";
import { isString } from "../../evaluate/structure";
import { declaredAs, packageOf, packageOfFile } from "../../program/packages";
import { anyOfWords, type Project, projectQuery } from "../../program/project";
import { weakMemo } from "../../support/memo";
import { indexOf, mentionsOf } from "../../syntax/file-index";
import { argumentsOf, type Call, calledName, isAccess, isCall, nameOf } from "../../syntax/nodes";
import { rowDeclarations, withSharedTypes } from "../row-types";
import { collectionName } from "./collection-name";
import { declarationsOfTypes, documentTypesIn, documentTypesOf, holdersOf, MONGOOSE } from "./declarations";
import { nestFeatures, nestSchemas } from "./nest";
import { readSchema, type Schema } from "./schemas";

const DECLARES_MODELS = /mongoose|\b(?:model|discriminator)\s*[<(]|\bnew\s+(?:\w+\.)?\w*Schema\b/;
const MENTIONS_MONGOOSE = /["']mongoose["']/;

/** `model(name, schema)`, `Base.discriminator(name, schema)`, or a compiled model's declaration. */
interface Registration {
  readonly name: string;
  readonly types: readonly ts.Node[];
  readonly values: readonly ts.Node[];
  readonly schema?: Schema;
  readonly collection?: string;
  readonly base?: ts.Node;
}

const candidatesIn = weakMemo((file: ts.SourceFile) => {
  const renamed = [...file.text.matchAll(/\bmodel(?: as|:) (\w+)/g)].map(([, name]) => name);
  const calls = indexOf(file).calls;
  const isRegistration = (call: Call): boolean =>
    ["model", "discriminator", ...renamed].includes(calledName(call)) && argumentsOf(call).length > 1;
  const isSchema = (call: Call): boolean =>
    ts.isNewExpression(call) ? (calledName(call) ?? "").endsWith("Schema") : calledName(call) === "Schema";
  return { schemas: calls.filter(isSchema), registrations: calls.filter(isRegistration) };
});
const schemasIn = (file: ts.SourceFile): Call[] => candidatesIn(file).schemas;
const registrationsIn = (file: ts.SourceFile): Call[] => candidatesIn(file).registrations;

function compiledVariablesIn(file: ts.SourceFile): ts.VariableDeclaration[] {
  if (!file.isDeclarationFile || packageOfFile(file) === "mongoose") return [];
  return file.statements.filter(ts.isVariableStatement).flatMap(({ declarationList }) => declarationList.declarations);
}

/** The variables of a compiled package that are declared as `Schema<T>` or `Model<T>`. */
function compiled(project: Project, generic: RegExp): { types: ts.Node[]; values: ts.Node[] }[] {
  return project.found(MENTIONS_MONGOOSE, compiledVariablesIn, "all").flatMap((variable) => {
    const written = documentTypesIn(variable.type, generic);
    return written.length > 0 ? { types: declarationsOfTypes(project, written), values: [variable] } : [];
  });
}

/** A helper such as `defineModel(name, schema)` registers a model for each of its callers. */
function onBehalfOfCallers(call: CallSite): { call: CallSite; site: Call }[] {
  const { project } = call.context;
  const fn = call.arg(0).string() === undefined ? ts.findAncestor(call.node, ts.isFunctionLike) : undefined;
  const name = fn && (nameOf(fn) ?? nameOf(fn.parent));
  if (!fn || name === undefined) return [{ call, site: call.node }];
  return project
    .filesMatching(anyOfWords([name]))
    .flatMap((file) => mentionsOf(name, file))
    .map(({ parent }) => (isAccess(parent) ? parent.parent : parent))
    .filter((site): site is Call => isCall(site) && project.resolver.callee(site) === fn)
    .map((site) => ({ call: new CallSite(insideCall(call.context, site, fn), call.node), site }));
}

function registration(call: CallSite, site: Call, schemas: ReadonlyMap<ts.Node, Schema>): Registration | undefined {
  const { project } = call.context;
  const [schema] = call.arg(1).find((each) => {
    const node = each.declaration() ?? each.node;
    return node && schemas.get(node);
  });
  const name = call.arg(0).string();
  const holders = holdersOf(project, site);
  const types = documentTypesOf(project, site);
  const fallback = [...types, ...(schema?.types ?? []), ...holders].map(nameOf).find(Boolean);
  const isDiscriminator = call.name === "discriminator";
  if ((name ?? fallback) === undefined) return undefined;
  return {
    name: name ?? fallback ?? "",
    types,
    values: [...holders, site],
    schema,
    collection: !isDiscriminator && isString(call.arg(2)) ? call.arg(2).string() : undefined,
    base: isDiscriminator ? (call.receiver.declaration() ?? call.receiver.node) : undefined,
  };
}

function modelOf({ name, types, values, schema, collection, base }: Registration, taken: readonly ts.Node[]): Model {
  const own = [...types, ...(schema?.types ?? []), ...(schema?.values ?? []), ...values];
  return {
    name,
    // A discriminator may reuse its base's type, which still stands for the base.
    declarations: [...new Set(own)].filter((each) => !base || !taken.includes(each)),
    table: base ? undefined : (collection ?? schema?.collection ?? collectionName(name)),
    sharesTable: base !== undefined,
    base,
    fields: schema?.fields ?? [],
  };
}

export const models = projectQuery((project): Model[] => {
  const ofMongoose = (calls: readonly Call[]): CallSite[] =>
    calls.map((call) => new CallSite(contextOf(project), call)).filter(isMongooseCall);
  const schemas: Schema[] = [
    ...ofMongoose(project.found(DECLARES_MODELS, schemasIn)).map(readSchema),
    ...nestSchemas(project),
    ...compiled(project, /^Schema$/).map((schema) => ({ ...schema, fields: [] })),
  ];
  const byValue = new Map(schemas.flatMap((schema) => schema.values.map((value) => [value, schema] as const)));
  const declared = ofMongoose(project.found(DECLARES_MODELS, registrationsIn))
    .flatMap(onBehalfOfCallers)
    .flatMap(({ call, site }) => registration(call, site, byValue) ?? []);
  // Several modules may register one model.
  const features = new Map(
    nestFeatures(project, schemas).map((each): [string, Registration] => [
      each.name,
      { ...each, types: [], values: [] },
    ]),
  );
  const registrations = [
    ...declared,
    ...features.values(),
    ...compiled(project, /^Model$/).map(compiledRegistration),
  ].map((each) => ({
    ...each,
    schema: each.schema ?? schemas.find(({ types }) => types[0] && types[0] === each.types[0]),
  }));
  const taken = registrations.flatMap(({ base, types, schema }) => (base ? [] : [...types, ...(schema?.types ?? [])]));
  const embedded = schemas
    .filter((schema) => !registrations.some((each) => each.schema === schema))
    .map(({ types, values, fields }) => {
      const declarations = [...types, ...values];
      return { name: declarations.map(nameOf).find(Boolean) ?? "Schema", declarations, fields };
    });
  return withSharedTypes([...registrations.map((each) => modelOf(each, taken)), ...embedded]);
});

/** `mongoose.Schema(…)` without `new` has no signature, but is the same class. */
function isMongooseCall(call: CallSite): boolean {
  const declaration = call.callee.declaration();
  return (declaration !== undefined && packageOf(declaration) === "mongoose") || call.isFrom(MONGOOSE);
}

/** Its registered name is lost, and is usually that of its constant or of its type. */
function compiledRegistration(model: Pick<Registration, "types" | "values">): Registration {
  const names = [...model.values, ...model.types].flatMap((each) => nameOf(each) ?? []);
  const name = names.find((each) => !each.startsWith("_")) ?? "default";
  return { ...model, name: name.replace(/(?<=.)Model$/, "") };
}

/** A hydrated document names its type, or else has properties that are declared in its schema's definition. */
export function behindType(type: ts.Type, { types }: Project): ts.Node[] | undefined {
  const fields = types.argumentsFor(type, declaredAs(MONGOOSE, "Document"))?.[2];
  if (!fields) return undefined;
  const definition = types
    .members(fields)
    .map(({ declarations }) => declarations?.[0]?.parent)
    .findLast((parent) => parent && ts.isObjectLiteralExpression(parent));
  return [definition ?? rowDeclarations(types, MONGOOSE, fields)[0] ?? []].flat();
}
