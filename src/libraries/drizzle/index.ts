import { type Entity, sqlName } from "../../entities/entity";
import { CallSite } from "../../evaluate/call-site";
import type { Operand } from "../../evaluate/operand";
import { entriesOf, type Entry, fieldsOf, itemsOf, propertyOf } from "../../evaluate/structure";
import { textsOf } from "../../evaluate/text";
import { ANY_VALUE, TRUTHY } from "../../policy/constraint";
import { type Fields, withoutFields } from "../../policy/fields";
import { anyOf, type Predicate } from "../../policy/predicate";
import type { Dialect } from "../../sql/nodes";
import { isAccess, keyOf } from "../../syntax/nodes";
import type { Adapter, CallReader, Write } from "../adapter";
import type { Entities } from "../entities";
import { insertedState } from "../inserted-state";
import { keyedRows, primaryKeyIn } from "../keyed-record";
import { updatedState } from "../updated-state";
import { deletes, inserts, updates } from "../writes";
import { columnKey } from "./columns";
import { FilterReader } from "./filters";
import { isSqlValue, SqlReader } from "./sql";
import { DRIZZLE, tablesOf } from "./tables";
import { tableOfQuery, tableOfRow, tableOfType } from "./types";

const STARTS = new Set(["insert", "update", "delete", "select", "selectDistinct", "findFirst", "findMany"]);
const CURRENT_TIME = /^\W*(?:now|current_(?:timestamp|date)|unixepoch|datetime)\b/i;

function isOnDatabase(call: CallSite): boolean {
  return /(?:Database|Transaction)$/.test(call.owner() ?? "");
}

/** The calls of one query. Other statements on the same `db` are no part of it. */
function chainOf(call: CallSite): CallSite[] {
  const chain = call.chain();
  const start = chain
    .slice(0, chain.indexOf(call) + 1)
    .findLastIndex((link) => STARTS.has(link.name) && !link.owner()?.includes("Insert"));
  return chain.slice(Math.max(start, 0));
}

function linkNamed(chain: readonly CallSite[], ...names: string[]): CallSite | undefined {
  return chain.findLast(({ name }) => names.includes(name));
}

/** A later `where` replaces an earlier one, so one that only some paths reach leaves the filter unknown. */
function conditionOf(call: CallSite, chain: readonly CallSite[]): Operand {
  const where = linkNamed(chain, "where");
  return where && !where.isConditional ? where.arg(0) : call.receiver.at(undefined);
}

/** The table that the chain started with, or else the one in the builder's type. */
function tablesAt(call: CallSite, chain: readonly CallSite[], start: string, lookup: Entities): Entity[] {
  const link = linkNamed(chain, start);
  if (link) return lookup.ofModel(link.arg(0));
  const builder = call.receiver.type();
  return lookup.ofModel(call.receiver.typed(builder && call.receiver.types.typeArguments(builder)[0]));
}

/** A query that gives rows of one table. */
interface Load {
  readonly entity: Entity;
  readonly condition: Operand;
  /** Its rows have only that table's columns, under their own names. */
  readonly givesRecords: boolean;
}

function loadAt(call: CallSite, lookup: Entities): Load | undefined {
  const chain = chainOf(call);
  const query = linkNamed(chain, "findFirst", "findMany");
  if (query) {
    const type = query.receiver.type();
    const table = type && tableOfQuery(type, call.context.project);
    const entity = table && lookup.catalog.ofDeclaration(table.constant);
    return entity && { entity, condition: propertyOf(query.arg(0), "where"), givesRecords: true };
  }
  const select = linkNamed(chain, "select", "selectDistinct");
  const [entity, other] = select ? tablesAt(call, chain, "from", lookup) : [];
  if (!select || !entity || other) return undefined;
  const isJoined = chain.some(({ name }) => /Join|^union|^intersect|^except/.test(name));
  return { entity, condition: conditionOf(call, chain), givesRecords: !isJoined && keepsColumns(select.arg(0)) };
}

function keepsColumns(selection: Operand): boolean {
  return entriesOf(selection).every(({ name, value: { node } }) => !node || (isAccess(node) && keyOf(node) === name));
}

/** What the filter says of the rows, and the loaded record that it singles out. */
function rowsAt(call: CallSite, entity: Entity, condition: Operand, lookup: Entities): Partial<Write> {
  const reader = new FilterReader(lookup, entity);
  const where = reader.filter(condition);
  const equalities = reader.equalities(condition);
  const unique = equalities.filter(({ name }) => entity.field(name ?? "")?.unique).slice(0, 1);
  const primary = primaryKeyIn(entity, equalities);
  const keys = primary.length > 0 ? primary : unique;
  return keyedRows({ call, entity, where, equalities, keys }, lookup, (value, table) => {
    const [last, other] = CallSite.behind(value);
    const load = last?.isFrom(DRIZZLE) && !other ? loadAt(last, lookup) : undefined;
    return load?.entity === table ? new FilterReader(lookup, table).equalities(load.condition) : undefined;
  });
}

/** Drizzle drops a key that is no column, and `id = id` is the way to do nothing on a duplicate key. */
function changedBy(payload: Operand, entity: Entity, lookup: Entities): Fields {
  const fields = fieldsOf(payload);
  const sqlAt = (name: string): readonly string[] | undefined => {
    const value = propertyOf(payload, name);
    return isSqlValue(value) ? new SqlReader(lookup).texts(value) : undefined;
  };
  const isChanged = (name: string): boolean => {
    const field = entity.fields.find((each) => each.name === name && each.stored);
    if (!field) return !entity.listsAllFields;
    const own = [field.column, `${entity.table}.${field.column}`].map(sqlName);
    return !sqlAt(name)?.every((text) => own.includes(sqlName(text.replaceAll(/["`\s]/g, ""))));
  };
  return {
    ...fields,
    names: fields.names.filter(isChanged),
    assigned(name) {
      const texts = sqlAt(name);
      return texts ? (texts.every((text) => CURRENT_TIME.test(text)) ? TRUTHY : ANY_VALUE) : fields.assigned?.(name);
    },
  };
}

const update: CallReader = (call, lookup) => {
  if (!call.owner()?.endsWith("UpdateBuilder")) return undefined;
  const chain = chainOf(call);
  const entities = tablesAt(call, chain, "update", lookup);
  if (entities.length === 0) return { writes: updates([], fieldsOf(call.arg(0))) };
  const condition = conditionOf(call, chain);
  return {
    writes: entities.flatMap((entity) =>
      updates([entity], changedBy(call.arg(0), entity, lookup), rowsAt(call, entity, condition, lookup)),
    ),
  };
};

const remove: CallReader = (call, lookup) => {
  if (!isOnDatabase(call)) return undefined;
  const entities = lookup.ofModel(call.arg(0));
  if (entities.length === 0) return { writes: deletes([]) };
  const condition = conditionOf(call, chainOf(call));
  return { writes: entities.flatMap((entity) => deletes([entity], rowsAt(call, entity, condition, lookup))) };
};

/** The conflict's own column does not change when it is set to the value that was to be inserted. */
function unchangedKeys(options: Operand, inserted: Operand | undefined): string[] {
  const targets = itemsOf(propertyOf(options, "target")).map(columnKey);
  const isInserted = ({ name = "", value: { node } }: Entry): boolean =>
    !node ||
    /\bexcluded\./i.test(node.getText()) ||
    node.getText() === (inserted && propertyOf(inserted, name).node?.getText());
  return entriesOf(propertyOf(options, "set"))
    .filter((entry) => targets.includes(entry.name) && isInserted(entry))
    .flatMap(({ name }) => name ?? []);
}

const upsert: CallReader = (call, lookup) => {
  const [chain, options] = [chainOf(call), call.arg(0)];
  const entities = tablesAt(call, chain, "insert", lookup);
  const payload = propertyOf(options, "set").exists ? propertyOf(options, "set") : options;
  if (entities.length === 0) return { writes: updates([], fieldsOf(payload)) };
  const unchanged = unchangedKeys(options, linkNamed(chain, "values")?.arg(0));
  const condition = propertyOf(options, propertyOf(options, "setWhere").exists ? "setWhere" : "where");
  return {
    writes: entities.flatMap((entity) =>
      updates([entity], withoutFields(changedBy(payload, entity, lookup), unchanged), {
        where: new FilterReader(lookup, entity).filter(condition),
      }),
    ),
  };
};

function stateAfter(entities: readonly Entity[], chain: readonly CallSite[], lookup: Entities): Predicate | undefined {
  const last = linkNamed(chain, "values", "set", "onConflictDoUpdate");
  if (last?.name === "values") return insertedState(entities, last.arg(0));
  return last?.name === "set" ? anyOf((update(last, lookup)?.writes ?? []).map(updatedState)) : undefined;
}

/** Whichever call ends a chain gives its rows. */
const rows: CallReader = (call, lookup) => {
  const chain = chainOf(call);
  const many = !linkNamed(chain, "findFirst", "get");
  const returning = linkNamed(chain, "returning");
  const start = returning && linkNamed(chain, "insert", "update", "delete");
  if (returning && start) {
    const entities = keepsColumns(returning.arg(0)) ? lookup.ofModel(start.arg(0)) : [];
    return { result: { kind: "stored", entities, where: stateAfter(entities, chain, lookup), many } };
  }
  const load = loadAt(call, lookup);
  if (!load?.givesRecords) return undefined;
  const where = new FilterReader(lookup, load.entity).filter(load.condition);
  return { result: { kind: "stored", entities: [load.entity], where, many } };
};

function dialectOf(call: CallSite): Dialect {
  const owner = call.owner() ?? "";
  return /SQLite/i.test(owner) ? "sqlite" : /MySql|SingleStore/i.test(owner) ? "mysql" : "postgres";
}

const execute: CallReader = (call, lookup) => {
  if (!isOnDatabase(call)) return call.name === "values" || call.name === "run" ? undefined : rows(call, lookup);
  const statement = call.arg(0);
  const type = statement.type();
  // A builder's write is read where it is built.
  if (type && statement.types.member(type, "toSQL")) return undefined;
  const dialect = dialectOf(call);
  return { sql: { texts: new SqlReader(lookup, dialect).texts(statement) ?? textsOf(statement), dialect } };
};

const forAll = (names: string, reader: CallReader): Record<string, CallReader> =>
  Object.fromEntries(names.split(" ").map((name) => [name, reader]));

const LOADS = "findFirst findMany from where orderBy limit offset for returning";

export const drizzle: Adapter = {
  packages: DRIZZLE,
  models: tablesOf,
  behindModelType: (type, project) => tableOfType(type, project)?.constant,
  behindType(type, project) {
    const table = tableOfRow(type, project);
    return table && [table.constant];
  },
  markerHint: /View\b/,
  loads: LOADS.split(" "),
  calls: {
    insert: (call, lookup) => (isOnDatabase(call) ? { writes: inserts(lookup.ofModel(call.arg(0))) } : undefined),
    set: update,
    delete: remove,
    ...forAll("onConflictDoUpdate onDuplicateKeyUpdate", upsert),
    ...forAll(LOADS, rows),
    ...forAll("execute run all get values", execute),
  },
};
