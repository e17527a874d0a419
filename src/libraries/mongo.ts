// MongoDB's write calls and update documents, which the driver, Mongoose and TypeORM all take.
import type { Entity } from "../entities/entity";
import type { Operand } from "../evaluate/operand";
import { entriesOf, fieldsNamedBy, fieldsOf, isString, itemsOf, propertyOf } from "../evaluate/structure";
import {
  ALL_FIELDS,
  type Fields,
  mergeFields,
  named,
  NO_FIELDS,
  UNKNOWN_FIELDS,
  withoutFields,
} from "../policy/fields";
import { isIn, mapComparisons, not, type Predicate, UNKNOWN } from "../policy/predicate";
import type { Write } from "./adapter";
import { DOLLAR_OPERATORS, objectFilter } from "./filters";
import { deletes, inserts, updates } from "./writes";

/** What a library adds to a call's own arguments. */
export interface MongoQuery {
  /** Stands for the call's filter. */
  readonly where?: Predicate;
  /** Set by other calls on the same query. */
  readonly fields?: Fields;
  readonly option?: (name: string) => Operand;
  /** An upsert moves the `$set` of an `immutable` path to `$setOnInsert`. */
  readonly sparesImmutable?: boolean;
}

export type MongoWrite = (entities: readonly Entity[], arg: (index: number) => Operand, query?: MongoQuery) => Write[];

export function mongoFilter(filter: Operand, path?: readonly string[]): Predicate {
  return mapComparisons(objectFilter(filter, { operators: DOLLAR_OPERATORS }, path), (test) => {
    if (test.path.at(-1) !== "$exists") return test;
    const isMissing = isIn(test.path.slice(0, -1), [null]);
    return test.values.length !== 1 ? UNKNOWN : test.values[0] ? not(isMissing) : isMissing;
  });
}

/** The fields that an update document, or a pipeline of them, changes. */
export function updatedFields(update: Operand): Fields {
  const parts = itemsOf(update).flatMap((stage) =>
    entriesOf(stage).map(({ name, value }): Fields => {
      if (name === undefined) return UNKNOWN_FIELDS;
      if (!name.startsWith("$"))
        return value.exists ? { ...named(name), assigned: () => value.constraint() } : NO_FIELDS;
      if (name === "$setOnInsert") return NO_FIELDS;
      if (["$project", "$replaceWith", "$replaceRoot"].includes(name)) return ALL_FIELDS;
      if (name === "$unset" && itemsOf(value).every(isString)) return fieldsNamedBy(value);
      const renamedTo = name === "$rename" ? entriesOf(value).map((entry) => fieldsNamedBy(entry.value)) : [];
      const fields = mergeFields([fieldsOf(value), ...renamedTo]);
      return name === "$set" || name === "$addFields" ? fields : { ...fields, assigned: undefined };
    }),
  );
  return mergeFields(parts);
}

/** The paths that an update document only gives a value, which the entity's schema declares `immutable`. */
function immutablePaths(entity: Entity, update: Operand): string[] {
  const isPipeline = itemsOf(update)[0] !== update;
  const set = isPipeline ? [] : [...entriesOf(update), ...entriesOf(propertyOf(update, "$set"))];
  return set.flatMap(({ name }) => (name !== undefined && entity.field(name)?.marker?.flag ? name : []));
}

function changes(fieldsIn: (update: Operand) => Fields): MongoWrite {
  return (entities, arg, { where, fields = NO_FIELDS, option, sparesImmutable } = {}) => {
    const isSet = (name: string, value = true): boolean =>
      [propertyOf(arg(2), name), option?.(name)].some((each) => each?.literal() === value);
    const details = { where: where ?? mongoFilter(arg(0)) };
    const all = mergeFields([fieldsIn(arg(1)), fields]);
    if (!isSet("upsert")) return updates(entities, all, details);
    const spares = sparesImmutable && !isSet("overwriteImmutable") && !isSet("strict", false);
    const overwrites = entities.flatMap((entity) =>
      updates([entity], spares ? withoutFields(all, immutablePaths(entity, arg(1))) : all, details),
    );
    return [...(entities.length > 0 ? overwrites : updates(entities, all, details)), ...inserts(entities)];
  };
}

const insert: MongoWrite = (entities) => inserts(entities);
const update = changes(updatedFields);
const replace = changes(() => ALL_FIELDS);
const remove: MongoWrite = (entities, arg, query) => deletes(entities, { where: query?.where ?? mongoFilter(arg(0)) });

/** One operation of a `bulkWrite`, whose filter, update and options are the keys of one object. */
export function bulkOperation(
  entities: readonly Entity[],
  name: string,
  details: Operand,
  query?: MongoQuery,
): Write[] {
  const parts = [propertyOf(details, "filter"), propertyOf(details, "update"), details];
  const read = Object.hasOwn(MONGO_WRITES, name) ? MONGO_WRITES[name] : undefined;
  return read?.(entities, (index) => parts[index] ?? details.at(undefined), query) ?? [];
}

/** The operations that are spelt out. A list that only has the library's type could hold any, and says nothing. */
const bulkWrite: MongoWrite = (entities, arg, query) => {
  const operations = itemsOf(arg(0)).flatMap((operation) => entriesOf(operation));
  const spelled = operations.filter(({ value }) => value.node);
  const known = spelled.length > 0 || new Set(operations.map(({ name }) => name)).size > 2 ? spelled : operations;
  // With nothing to go by, the callers are asked.
  if (known.every(({ name }) => name === undefined)) return updates([], UNKNOWN_FIELDS);
  return known.flatMap(({ name = "", value }) =>
    bulkOperation(entities, name, value, { sparesImmutable: query?.sparesImmutable }),
  );
};

export function replacesAll(entities: readonly Entity[]): Write[] {
  return [...deletes(entities), ...updates(entities, ALL_FIELDS), ...inserts(entities)];
}

/** `$out` replaces the collection that it names, and `$merge` upserts into it. Every other stage only reads. */
export function pipelineWrites(stages: readonly Operand[], ofCollection: (name: Operand) => Entity[]): Write[] {
  const target = (spec: Operand): Entity[] => {
    const inner = isString(spec)
      ? undefined
      : [propertyOf(spec, "into"), propertyOf(spec, "coll")].find((each) => each.node);
    return inner ? target(inner) : ofCollection(spec);
  };
  return stages
    .flatMap((stage) => entriesOf(stage))
    .flatMap(({ name, value }) => {
      if (!value.node || (name !== "$out" && name !== "$merge")) return [];
      const entities = target(value);
      if (name === "$out") return replacesAll(entities);
      const matched = propertyOf(value, "whenMatched");
      const keeps = ["keepExisting", "fail"].includes(matched.string() ?? "");
      const fields = keeps ? NO_FIELDS : matched.exists && !isString(matched) ? updatedFields(matched) : ALL_FIELDS;
      const adds = !["discard", "fail"].includes(propertyOf(value, "whenNotMatched").string() ?? "");
      return [...updates(entities, fields), ...(adds ? inserts(entities) : [])];
    });
}

export const MONGO_WRITES: Readonly<Record<string, MongoWrite>> = {
  insertOne: insert,
  insertMany: insert,
  updateOne: update,
  updateMany: update,
  findOneAndUpdate: update,
  replaceOne: replace,
  findOneAndReplace: replace,
  deleteOne: remove,
  deleteMany: remove,
  findOneAndDelete: remove,
  bulkWrite,
};
