import ts from "typescript";
import type { Entity } from "../../entities/entity";
import { CallSite, callsOn } from "../../evaluate/call-site";
import { fieldsOf, fieldsOfEither, isString, itemsOf } from "../../evaluate/structure";
import { ALL_FIELDS, type Fields, mergeFields, UNKNOWN_FIELDS } from "../../policy/fields";
import { isCall, wrapped } from "../../syntax/nodes";
import type { Adapter, CallReader, Result, Write } from "../adapter";
import type { Entities } from "../entities";
import { columnUpdates, continuesUntyped, resolveAliases, startsInCallback, type Table } from "../table-builders";
import { updatedState } from "../updated-state";
import { deletes, inserts, updates } from "../writes";
import { builderChain, callsInCallback, joinedTables, rawTexts, tablesIn, tablesOf } from "./builder";
import { builderFilter } from "./filters";
import { KNEX, models } from "./models";

interface Builder {
  readonly chain: readonly CallSite[];
  readonly table: Table;
  readonly joined: readonly Table[];
}

type Operation = (link: CallSite, builder: Builder) => Write[];

const update: Operation = (link, { chain, table, joined }) =>
  columnUpdates([table], joined, fieldsOfEither(link.arg(0), link.arg(1)), builderFilter(chain));

const count: Operation = (link, { chain, table, joined }) =>
  columnUpdates([table], joined, { ...fieldsOfEither(link.arg(0)), assigned: undefined }, builderFilter(chain));

const remove: Operation = (_link, { chain, table, joined }) =>
  deletes(table.entities, { where: resolveAliases(builderFilter(chain), table, joined) });

function insertedFields(chain: readonly CallSite[]): Fields {
  const rows = chain.findLast(({ name }) => name === "insert")?.arg(0);
  return rows ? mergeFields(itemsOf(rows).map(fieldsOf)) : UNKNOWN_FIELDS;
}

/** With no list or object of its own, a merge overwrites every inserted column. */
function mergedFields(merge: CallSite, chain: readonly CallSite[]): Fields {
  return merge.arg(0).exists && !isString(merge.arg(0)) ? fieldsOfEither(merge.arg(0)) : insertedFields(chain);
}

const OPERATIONS: Readonly<Record<string, Operation>> = {
  insert: (_link, { table }) => inserts(table.entities),
  merge: (link, { chain, table }) => columnUpdates([table], [], mergedFields(link, chain), builderFilter(chain)),
  upsert: (_link, { table }) => [...updates(table.entities, ALL_FIELDS), ...inserts(table.entities)],
  update,
  increment: count,
  decrement: count,
  del: remove,
  delete: remove,
  truncate: (_link, { table }) => deletes(table.entities),
};

/** Schema builders and the migrator have methods of the same names. */
function isOnBuilder(call: CallSite): boolean {
  return (
    /^(?:QueryInterface|QueryBuilder|OnConflictQueryBuilder)$/.test(call.owner() ?? "") || continuesUntyped(call, KNEX)
  );
}

function writesOf(call: CallSite, links: readonly CallSite[], lookup: Entities): Write[] {
  const operations = links.filter(({ name }) => Object.hasOwn(OPERATIONS, name));
  const chain = operations.length > 0 ? builderChain(call) : [];
  if (chain.length === 0 || startsInCallback(chain, ["modify"])) return [];
  const joined = joinedTables(lookup, chain);
  return tablesOf(lookup, chain).flatMap((table) =>
    operations.flatMap((link) => OPERATIONS[link.name]?.(link, { chain, table, joined }) ?? []),
  );
}

/** The rows that a finished builder gives, if their type still has the row type's own members. */
function rowsOf(call: CallSite, lookup: Entities): Result | undefined {
  const { types } = call.callee;
  if (callsOn(call.node).length > 0) return undefined;
  const awaited = types.awaited(types.at(call.node));
  const many = types.member(awaited, "forEach") !== undefined;
  const [row] = many ? types.elements(awaited) : [awaited];
  const members = (row ? types.members(row) : []).flatMap(({ declarations = [] }) => declarations);
  if (members.length === 0) return undefined;
  const chain = builderChain(call);
  const [table] = tablesOf(lookup, chain);
  const isItsRow = ({ fields }: Entity): boolean =>
    fields.some(({ declaration }) => members.includes(declaration as ts.Declaration));
  const entities = table?.entities.filter(isItsRow) ?? [];
  if (!table || entities.length === 0) return undefined;
  const joined = joinedTables(lookup, chain);
  const builder = { chain, table, joined };
  const written = chain.flatMap((link) =>
    Object.hasOwn(OPERATIONS, link.name) ? (OPERATIONS[link.name]?.(link, builder) ?? []) : [],
  );
  const inserted = written.some(({ operation }) => operation === "insert") ? [insertedFields(chain)] : [];
  const fields = mergeFields([...written.map((write) => write.fields), ...inserted]);
  const where = updatedState({ entities, fields, where: resolveAliases(builderFilter(chain), table, joined) });
  return { kind: "stored", entities, where, many };
}

const operate: CallReader = (call, lookup) =>
  isOnBuilder(call) ? { writes: writesOf(call, [call], lookup) } : undefined;

const load: CallReader = (call, lookup) => {
  const result = isOnBuilder(call) ? rowsOf(call, lookup) : undefined;
  return result && { result };
};

/** Most raw calls are a value or a condition inside a builder's call. */
function isFragment({ node, context }: CallSite): boolean {
  let outer = wrapped(node).parent;
  while (ts.isPropertyAssignment(outer) || ts.isObjectLiteralExpression(outer) || ts.isArrayLiteralExpression(outer))
    outer = outer.parent;
  const taker = isCall(outer) ? new CallSite(context, outer) : undefined;
  return taker !== undefined && !/^(?:with|raw$)/.test(taker.name) && taker.isFrom(KNEX);
}

/** `with(name, sql)` and `with(name, columns, sql)`. */
const commonTable: CallReader = (call) => {
  const at = call.args.findIndex((argument, index) => index > 0 && isString(argument));
  return at < 0 ? undefined : { sql: { texts: rawTexts(call.arg(at), call.arg(at + 1)) } };
};

/** The calls that a query for rows usually ends in. */
const LOADS = `first select returning orderBy orderByRaw limit offset forUpdate forShare skipLocked noWait transacting
  timeout from where andWhere orWhere whereNot andWhereNot whereIn whereNotIn whereNull whereNotNull whereRaw`;

export const knex: Adapter = {
  packages: KNEX,
  migrationTypes: ["Migration", "Seed"],
  models,
  owns: (call) => call.isFrom(KNEX) || continuesUntyped(call, KNEX),
  loads: LOADS.split(/\s+/),
  calls: {
    ...Object.fromEntries(LOADS.split(/\s+/).map((name) => [name, load])),
    ...Object.fromEntries(Object.keys(OPERATIONS).map((name) => [name, operate])),
    modify: (call, lookup) => ({ writes: writesOf(call, callsInCallback(call.arg(0)), lookup) }),
    batchInsert: (call, lookup) => ({
      writes: inserts(tablesIn(lookup, call.arg(0)).flatMap(({ entities }) => entities)),
    }),
    raw: (call) => (isFragment(call) ? undefined : { sql: { texts: rawTexts(call.arg(0), call.arg(1)) } }),
    with: commonTable,
    withRaw: commonTable,
    withRecursive: commonTable,
    withMaterialized: commonTable,
    withNotMaterialized: commonTable,
  },
};
