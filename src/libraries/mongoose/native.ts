// The driver's collections and databases, which run no hooks and know nothing of `immutable`.
import { UNKNOWN_TABLE } from "../../entities/entity";
import type { CallSite } from "../../evaluate/call-site";
import { entriesOf, itemsOf, propertyOf } from "../../evaluate/structure";
import type { Write } from "../adapter";
import type { Entities } from "../entities";
import { bulkOperation, MONGO_WRITES, mongoFilter, updatedFields } from "../mongo";
import { deletes, inserts, updates } from "../writes";
import { handleOf, ofCollectionName, ofModelName } from "./handles";

type NativeWrite = (call: CallSite, lookup: Entities) => Write[];

/** `bulk.find(filter).updateOne(update)`, after `bulk = collection.initializeOrderedBulkOp()`. */
function inBulk(name: string): NativeWrite {
  return (call, lookup) => {
    const chain = call.chain();
    const before = chain.slice(0, chain.indexOf(call));
    const start = before.find((link) => /^initialize\w+BulkOp$/.test(link.name));
    const entities = (start && handleOf(lookup, start.receiver)?.entities) ?? [];
    const found = before.findLastIndex((link) => link.name === "find");
    const given = [before[found]?.arg(0), call.arg(0)];
    const writes = MONGO_WRITES[name]?.(entities, (index) => given[index] ?? call.receiver.at(undefined)) ?? [];
    return before.slice(found).some((link) => link.name === "upsert") ? [...writes, ...inserts(entities)] : writes;
  };
}

/** The first key of a command is its verb, and its value the collection. */
const command: NativeWrite = (call, lookup) => {
  const [verb] = entriesOf(call.arg(0));
  if (!verb?.value.node || !/^(?:insert|update|delete|drop|findAndModify)$/.test(verb.name ?? "")) return [];
  const entities = ofCollectionName(lookup, verb.value);
  const part = (key: string): ReturnType<typeof propertyOf> => propertyOf(call.arg(0), key);
  if (verb.name === "insert") return inserts(entities);
  if (verb.name === "update") {
    return itemsOf(part("updates")).flatMap((each) =>
      updates(entities, updatedFields(propertyOf(each, "u")), { where: mongoFilter(propertyOf(each, "q")) }),
    );
  }
  if (verb.name === "delete")
    return itemsOf(part("deletes")).flatMap((each) => deletes(entities, { where: mongoFilter(propertyOf(each, "q")) }));
  const where = mongoFilter(part("query"));
  return part("update").exists
    ? updates(entities, updatedFields(part("update")), { where })
    : deletes(entities, { where });
};

/** Each operation names its own model. */
const connectionBulkWrite: NativeWrite = (call, lookup) =>
  itemsOf(call.arg(0)).flatMap((operation) => {
    const model = propertyOf(operation, "model");
    const entities = handleOf(lookup, model)?.entities ?? ofModelName(lookup, model);
    return bulkOperation(entities, propertyOf(operation, "name").string() ?? "", operation, { sparesImmutable: true });
  });

const ON_DATABASE: Readonly<Record<string, NativeWrite>> = {
  dropCollection: (call, lookup) => deletes(ofCollectionName(lookup, call.arg(0))),
  dropDatabase: () => deletes([UNKNOWN_TABLE]),
  command,
};

/** By the class that declares the method. */
export const NATIVE_WRITES: Readonly<Record<string, Readonly<Record<string, NativeWrite>>>> = {
  Db: ON_DATABASE,
  Connection: { ...ON_DATABASE, bulkWrite: connectionBulkWrite },
  BulkOperationBase: { insert: inBulk("insertOne") },
  FindOperators: {
    update: inBulk("updateMany"),
    updateOne: inBulk("updateOne"),
    replaceOne: inBulk("replaceOne"),
    delete: inBulk("deleteMany"),
    deleteOne: inBulk("deleteOne"),
  },
};
