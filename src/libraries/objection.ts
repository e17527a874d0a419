// Objection.js: a model names its table in `tableName`, and its builder filters as Knex's does.
import ts from "typescript";
import type { Entity } from "../entities/entity";
import type { Model } from "../entities/model";
import { CallSite } from "../evaluate/call-site";
import { contextOf } from "../evaluate/context";
import { Operand } from "../evaluate/operand";
import { fieldsNamedBy, fieldsOf, fieldsOfEither, isUntypedValue, itemsOf } from "../evaluate/structure";
import { ALL_FIELDS, mergeFields } from "../policy/fields";
import { declaredAs } from "../program/packages";
import { type Project, projectQuery } from "../program/project";
import { isUntyped } from "../program/types";
import { extendsClause, memberNamed, staticMembers } from "../syntax/classes";
import { indexOf } from "../syntax/file-index";
import { initializerOf, isFunction, nameOf, returnedExpressions } from "../syntax/nodes";
import type { Adapter, CallReader, Write } from "./adapter";
import type { Entities } from "./entities";
import { builderFilter } from "./knex/filters";
import { isOnResult } from "./table-builders";
import { deletes, inserts, updates, upserts } from "./writes";

const OBJECTION = ["objection"];
const NAMES_TABLE = /\btableName\b/;

const classesIn = (file: ts.SourceFile): readonly ts.ClassLikeDeclaration[] => indexOf(file).classes;

/** Mixins often leave a class with a parent of type `any`. */
function mayBeModel({ types, resolver }: Project, node: ts.ClassLikeDeclaration): boolean {
  if (types.argumentsFor(types.at(node), declaredAs(OBJECTION, "Model"))) return true;
  const parent = extendsClause(resolver.lineage(node).at(-1) ?? node);
  return parent !== undefined && isUntyped(types.at(parent.expression));
}

const models = projectQuery((project): Model[] =>
  project.found(NAMES_TABLE, classesIn).flatMap((node) => {
    const member = memberNamed(staticMembers(node), "tableName");
    if (!member || !mayBeModel(project, node)) return [];
    const value = isFunction(member) ? returnedExpressions(member)[0] : initializerOf(member);
    const table = new Operand(contextOf(project), value).string()?.split(".").at(-1);
    return table === undefined ? [] : { name: nameOf(node) ?? table, declarations: [node], table, fields: [] };
  }),
);

function startOf(chain: readonly CallSite[]): CallSite | undefined {
  return chain.findLast(({ name }) => /^\$?(?:query|relatedQuery)$/.test(name));
}

/** The model or the record that a query starts from. A model that is bound to a connection is still that model. */
function entitiesAt(start: CallSite | undefined, lookup: Entities): Entity[] {
  if (start?.name === "$query") return lookup.ofRecord(start.receiver);
  if (start?.name !== "query") return [];
  const unbound = CallSite.behind(start.receiver).filter(({ name }) => /^bind(?:Knex|Transaction)$/.test(name));
  return (unbound.length > 0 ? unbound : [start])
    .flatMap(({ receiver }) => lookup.ofModel(receiver))
    .filter(({ isRow }) => isRow);
}

/** The query of a relation is about another model, which its type tells. */
function targetOf(call: CallSite, lookup: Entities): [Entity[], Partial<Write>] {
  const chain = call.chain();
  const start = startOf(chain);
  const own = entitiesAt(start, lookup);
  if (start?.name === "$query") return [own, { route: "record", record: start.receiver }];
  return [
    own.length > 0 ? own : lookup.ofTypeArgument(call.receiver, OBJECTION, ["QueryBuilder"]),
    { where: builderFilter(chain) },
  ];
}

/** Such a model's builder is `any` too. Where its entity cannot be told, a chain from `query()` still counts. */
function isOnUntypedBuilder(call: CallSite, lookup: Entities): boolean {
  const chain = isUntypedValue(call.receiver) ? call.chain() : [];
  const start = startOf(chain.slice(0, chain.indexOf(call)));
  return start !== undefined && !isOnResult(call, chain) && (start.name !== "query" || isOnClass(start, lookup));
}

function isOnClass(start: CallSite, lookup: Entities): boolean {
  return entitiesAt(start, lookup).length > 0 || start.isFrom(OBJECTION);
}

const on = (
  names: string,
  read: (entities: Entity[], details: Partial<Write>, call: CallSite) => Write[],
): [string, CallReader][] =>
  names.split(" ").map((name) => [name, (call, lookup) => ({ writes: read(...targetOf(call, lookup), call) })]);

/** Only a row that is given with its id is updated. */
function upsertGraph(entities: Entity[], details: Partial<Write>, call: CallSite): Write[] {
  const fields = mergeFields(itemsOf(call.arg(0)).map(fieldsOf));
  if (fields.names.includes("id")) return upserts(entities, fields, ["id"], details);
  return [...inserts(entities), ...(fields.rest === "none" ? [] : updates([], fields))];
}

export const objection: Adapter = {
  packages: OBJECTION,
  models,
  owns: (call, lookup) => call.isFrom(OBJECTION) || isOnUntypedBuilder(call, lookup),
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
    ...on("upsertGraph upsertGraphAndFetch", upsertGraph),
    ...on("delete del deleteById truncate", (entities, details) => deletes(entities, details)),
  ]),
};
