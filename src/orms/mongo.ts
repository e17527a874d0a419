// MongoDB's write calls and update documents, which the driver, Mongoose and TypeORM all take.
import type { Entity } from "../entities/entity";
import { ALL_FIELDS, type Fields, mergeFields, named, NO_FIELDS, UNKNOWN_FIELDS } from "../policy/fields";
import type { Predicate } from "../policy/predicate";
import type { Operand } from "../reading/operand";
import { entriesOf, fieldsNamedBy, fieldsOf, itemsOf, propertyOf } from "../reading/structure";
import type { Write } from "./adapter";
import { DOLLAR_OPERATORS, objectFilter } from "./filters";
import { deletes, inserts, updates } from "./writes";

export type MongoWrite = (entities: readonly Entity[], arg: (index: number) => Operand) => Write[];

export function mongoFilter(filter: Operand): Predicate {
  return objectFilter(filter, { operators: DOLLAR_OPERATORS });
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
      if (name === "$unset" && stage !== update) return fieldsNamedBy(value);
      const renamedTo = name === "$rename" ? entriesOf(value).map((entry) => fieldsNamedBy(entry.value)) : [];
      const fields = mergeFields([fieldsOf(value), ...renamedTo]);
      return name === "$set" || name === "$addFields" ? fields : { ...fields, assigned: undefined };
    }),
  );
  return mergeFields(parts);
}

function changes(entities: readonly Entity[], filter: Operand, fields: Fields, options: Operand): Write[] {
  const mayInsert = propertyOf(options, "upsert").literal() === true;
  return [...updates(entities, fields, { where: mongoFilter(filter) }), ...(mayInsert ? inserts(entities) : [])];
}

const insert: MongoWrite = (entities) => inserts(entities);
const update: MongoWrite = (entities, arg) => changes(entities, arg(0), updatedFields(arg(1)), arg(2));
const replace: MongoWrite = (entities, arg) => changes(entities, arg(0), ALL_FIELDS, arg(2));
const remove: MongoWrite = (entities, arg) => deletes(entities, { where: mongoFilter(arg(0)) });

/** One element of a `bulkWrite`. */
export function bulkOperation(entities: readonly Entity[], operation: Operand): Write[] {
  return entriesOf(operation).flatMap(({ name, value }) => {
    if (name === undefined || !value.node) return [];
    const parts = [propertyOf(value, "filter"), propertyOf(value, "update"), value];
    const read = Object.hasOwn(MONGO_WRITES, name) ? MONGO_WRITES[name] : undefined;
    return read?.(entities, (index) => parts[index] ?? value.at(undefined)) ?? [];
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
  bulkWrite: (entities, arg) => itemsOf(arg(0)).flatMap((operation) => bulkOperation(entities, operation)),
};
