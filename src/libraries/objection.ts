// Objection.js: a model names its table in `tableName`, and its builder filters as Knex's does.
import ts from "typescript";
import type { Entity } from "../entities/entity";
import type { Model } from "../entities/model";
import type { CallSite } from "../evaluate/call-site";
import { contextOf } from "../evaluate/context";
import { Operand } from "../evaluate/operand";
import { fieldsNamedBy, fieldsOf, fieldsOfEither, itemsOf } from "../evaluate/structure";
import { ALL_FIELDS, mergeFields } from "../policy/fields";
import { declaredAs } from "../program/packages";
import { projectQuery } from "../program/project";
import { memberNamed, staticMembers } from "../syntax/classes";
import { indexOf } from "../syntax/file-index";
import { initializerOf, isFunction, nameOf, returnedExpressions } from "../syntax/nodes";
import type { Adapter, CallReader, Write } from "./adapter";
import type { Entities } from "./entities";
import { builderFilter } from "./knex/filters";
import { deletes, inserts, updates, upserts } from "./writes";

const OBJECTION = ["objection"];
const NAMES_TABLE = /\btableName\b/;

const classesIn = (file: ts.SourceFile): readonly ts.ClassLikeDeclaration[] => indexOf(file).classes;

const models = projectQuery((project): Model[] =>
  project.found(NAMES_TABLE, classesIn).flatMap((node) => {
    const member = memberNamed(staticMembers(node), "tableName");
    if (!member || !project.types.argumentsFor(project.types.at(node), declaredAs(OBJECTION, "Model"))) return [];
    const value = isFunction(member) ? returnedExpressions(member)[0] : initializerOf(member);
    const table = new Operand(contextOf(project), value).string()?.split(".").at(-1);
    return table === undefined ? [] : { name: nameOf(node) ?? table, declarations: [node], table, fields: [] };
  }),
);

/** The query of a relation is about another model, which its type tells. */
function targetOf(call: CallSite, lookup: Entities): [Entity[], Partial<Write>] {
  const chain = call.chain();
  const start = chain.findLast(({ name }) => /^\$?(?:query|relatedQuery)$/.test(name));
  if (start?.name === "$query") return [lookup.ofRecord(start.receiver), { route: "record", record: start.receiver }];
  const own = start?.name === "query" ? lookup.ofModel(start.receiver).filter(({ isRow }) => isRow) : [];
  return [
    own.length > 0 ? own : lookup.ofTypeArgument(call.receiver, OBJECTION, ["QueryBuilder"]),
    { where: builderFilter(chain) },
  ];
}

const on = (
  names: string,
  read: (entities: Entity[], details: Partial<Write>, call: CallSite) => Write[],
): [string, CallReader][] =>
  names.split(" ").map((name) => [name, (call, lookup) => ({ writes: read(...targetOf(call, lookup), call) })]);

export const objection: Adapter = {
  packages: OBJECTION,
  models,
  calls: Object.fromEntries([
    ...on("insert insertAndFetch insertGraph insertGraphAndFetch", (entities, { route = "bypass" }) =>
      inserts(entities, { route }),
    ),
    ...on("patch update patchAndFetch updateAndFetch", (entities, details, call) =>
      updates(entities, fieldsOf(call.arg(0)), details),
    ),
    ...on("patchAndFetchById updateAndFetchById", (entities, details, call) =>
      updates(entities, fieldsOf(call.arg(1)), details),
    ),
    ...on("increment decrement", (entities, details, call) => updates(entities, fieldsNamedBy(call.arg(0)), details)),
    ...on("merge", (entities, details, call) =>
      updates(entities, call.arg(0).exists ? fieldsOfEither(call.arg(0)) : ALL_FIELDS, details),
    ),
    ...on("upsertGraph upsertGraphAndFetch", (entities, details, call) =>
      upserts(entities, mergeFields(itemsOf(call.arg(0)).map(fieldsOf)), ["id"], details),
    ),
    ...on("delete del deleteById truncate", (entities, details) => deletes(entities, details)),
  ]),
};
