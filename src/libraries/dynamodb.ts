// DynamoDB names the table in each command's input.
import { type Entity, UNKNOWN_TABLE } from "../entities/entity";
import { CallSite } from "../evaluate/call-site";
import type { Operand } from "../evaluate/operand";
import { entriesOf, type Entry, itemsOf, propertyOf } from "../evaluate/structure";
import { textsOf } from "../evaluate/text";
import { ALL_FIELDS, type Fields, mergeFields, named, UNKNOWN_FIELDS } from "../policy/fields";
import { packageOf } from "../program/packages";
import { HOLE } from "../sql/nodes";
import type { Adapter, CallReader, Write } from "./adapter";
import { noModels } from "./drivers";
import type { Entities } from "./entities";
import { deletes, inserts, updates } from "./writes";

const DYNAMODB = ["@aws-sdk/client-dynamodb", "@aws-sdk/lib-dynamodb"];
const METHODS =
  "put update delete transactWrite batchWrite putItem updateItem deleteItem transactWriteItems batchWriteItem";

/** The attributes in `SET a = :a, #b.c = list_append(#b.c, :x) REMOVE d`. */
function updatedAttributes(input: Operand): Fields {
  const items = textsOf(propertyOf(input, "UpdateExpression")).flatMap((text) =>
    text.replaceAll(/\([^()]*(?:\([^()]*\)[^()]*)*\)/g, "").split(/,|(?<![#:\w])(?:set|remove|add|delete)\s/i),
  );
  return mergeFields(
    items
      .flatMap((item) => /^\s*([^\s.[=]+)/.exec(item)?.[1] ?? [])
      .map((word) => {
        const name = word.startsWith("#") ? propertyOf(input, "ExpressionAttributeNames", word).string() : word;
        return name === undefined || name.includes(HOLE) ? UNKNOWN_FIELDS : named(name);
      }),
  );
}

/** A put replaces the item, unless its condition says that there is none. */
function isOnlyIfNew(input: Operand): boolean {
  const texts = textsOf(propertyOf(input, "ConditionExpression"));
  return texts.every((text) => text.includes("attribute_not_exists") && !/\b(?:or|not)\b/i.test(text));
}

function itemWrites(verb: string | undefined, entities: Entity[], input: Operand): Write[] {
  if (verb === "put") return [...(isOnlyIfNew(input) ? [] : updates(entities, ALL_FIELDS)), ...inserts(entities)];
  if (verb === "update") return updates(entities, updatedAttributes(input));
  return verb === "delete" ? deletes(entities) : [];
}

/** `name` is a command's, a method's, or that of an entry in a transaction or a batch. */
function verbOf(name = ""): string | undefined {
  return /^(put|update|delete|transactWrite|batchWrite)(?:Items?)?(?:Command|Request)?$/i
    .exec(name)?.[1]
    ?.toLowerCase();
}

/** Each request has one key, which is its verb. A type that allows several does not say what is sent. */
function requestsIn(list: Operand, read: (request: Entry) => Write[]): Write[] {
  return itemsOf(list).flatMap((item) => {
    const entries = entriesOf(item);
    const isTold = entries.every(({ name, value }) => name !== undefined && (value.node ?? entries.length === 1));
    return isTold ? entries.flatMap(read) : [...updates([UNKNOWN_TABLE], UNKNOWN_FIELDS), ...deletes([UNKNOWN_TABLE])];
  });
}

function writesOf(name: string | undefined, input: Operand, lookup: Entities): Write[] {
  const verb = verbOf(name);
  if (verb === "transactwrite")
    return requestsIn(propertyOf(input, "TransactItems"), (request) => writesOf(request.name, request.value, lookup));
  if (verb === "batchwrite")
    return entriesOf(propertyOf(input, "RequestItems")).flatMap(({ name: table = HOLE, value }) =>
      requestsIn(value, (request) => itemWrites(verbOf(request.name), lookup.ofTableName(table), request.value)),
    );
  return verb === undefined ? [] : itemWrites(verb, lookup.ofTable(propertyOf(input, "TableName")), input);
}

function commandsIn(call: CallSite): CallSite[] {
  return CallSite.behind(call.arg(0)).filter(
    ({ name, callee, node }) =>
      name.endsWith("Command") && DYNAMODB.includes(packageOf(callee.declaration() ?? node) ?? ""),
  );
}

const byMethod: CallReader = (call, lookup) => ({ writes: writesOf(call.name, call.arg(0), lookup) });

export const dynamodb: Adapter = {
  packages: DYNAMODB,
  models: noModels,
  // Every client of the SDK inherits `send` from one base, so the command tells whose it is.
  owns: (call) => (call.name === "send" ? commandsIn(call).length > 0 : call.isFrom(DYNAMODB)),
  calls: {
    ...Object.fromEntries(METHODS.split(" ").map((name) => [name, byMethod])),
    send: (call, lookup) => ({
      writes: commandsIn(call).flatMap((command) => writesOf(command.name, command.arg(0), lookup)),
    }),
  },
};
