// Writes that reach another entity's rows: through a collection, or through nested data in an `assign`.
import ts from "typescript";
import type { Entity, Field } from "../../entities/entity";
import { CallSite } from "../../evaluate/call-site";
import type { Operand } from "../../evaluate/operand";
import { entriesOf, fieldsOf, itemsOf } from "../../evaluate/structure";
import { named, withoutFields } from "../../policy/fields";
import { isAccess, isFunction, keyOf, receiverOf } from "../../syntax/nodes";
import type { CallReader, Save, Write } from "../adapter";
import { optionIn } from "../decorators";
import type { Entities } from "../entities";
import { deletes, inserts, updates } from "../writes";
import { MIKRO_ORM } from "./properties";
import { ofRecords } from "./targets";

/** One record's relation. */
interface Link {
  readonly record: Operand;
  readonly owner: Entity;
  readonly field: Field;
}

const SAME_COLLECTION = /^(?:\$|get|init|load)$/;

function linksOf(lookup: Entities, collection: Operand): Link[] {
  return collection.find((each) => {
    const { node } = each;
    const access = node && ts.isCallExpression(node) && receiverOf(node) ? node.expression : node;
    if (!access || !isAccess(access)) return undefined;
    const [record, key = ""] = [each.at(access.expression), keyOf(access)];
    if (SAME_COLLECTION.test(key)) return linksOf(lookup, record);
    return lookup.ofRecord(record).flatMap((owner) => {
      const field = owner.field(key);
      return field?.relation ? [{ record, owner, field }] : [];
    });
  });
}

/** The calls that made a record here, if it can have come from nowhere else. */
function creationsOf(record: Operand): CallSite[] | undefined {
  const origins = record.origins();
  const made = CallSite.behind(record).filter(
    (call) => ts.isNewExpression(call.node) || (call.name === "create" && call.isFrom(MIKRO_ORM)),
  );
  return made.length > 0 && made.length === origins.length ? made : undefined;
}

function pivotOf({ catalog }: Entities, { relation }: Field): Entity[] {
  const owning = relation?.inverse === undefined ? undefined : catalog.targetOf(relation)?.field(relation.inverse);
  return [catalog.targetOf({ target: relation?.through ?? owning?.relation?.through }) ?? []].flat();
}

function moves(
  lookup: Entities,
  { record, owner, field }: Link,
  child: Operand | undefined,
  unlinks: boolean,
): Write[] {
  const details = { route: "record", through: owner, parent: unlinks ? { entity: owner, record } : undefined } as const;
  if (field.relation?.manyToMany) return (unlinks ? deletes : inserts)(pivotOf(lookup, field), details);
  const holder = lookup.catalog.keyHolderOf(owner, field);
  if (!holder) return [];
  return unlinks && field.relation?.orphans === "delete"
    ? deletes([holder.entity], { ...details, record: child })
    : updates([holder.entity], named(holder.field.name), { ...details, record: child });
}

/** `add`, `remove`, `set` and `removeAll`. */
export const changesCollection: CallReader = (call, lookup) => {
  if (!call.owner()?.endsWith("Collection")) return undefined;
  const { name, args: given } = call;
  const children = given.filter(({ node }) => !node || !isFunction(node));
  const isAdding = name === "add" || name === "set";
  const writes = linksOf(lookup, call.receiver).flatMap((link) => [
    ...(name === "set" || name === "removeAll" || children.length < given.length
      ? moves(lookup, link, undefined, true)
      : []),
    ...children.flatMap((child) => moves(lookup, link, child, !isAdding)),
  ]);
  const saves = (isAdding ? children : []).flatMap((record) => persists(lookup, record));
  return { writes, saves };
};

/** What `create` gave is queued already, and its insert is judged there. */
export function persists(lookup: Entities, record: Operand): Save[] {
  const isQueued = creationsOf(record)?.every(
    (call) => !ts.isNewExpression(call.node) && optionIn(call.args.slice(1), "persist")?.literal() !== false,
  );
  return isQueued ? [] : [{ record, entities: ofRecords(lookup, record), atFlush: true }];
}

/** Plain data that carries a related row's key updates that row, and a list replaces a collection. */
export function nestedWrites(lookup: Entities, record: Operand, data: Operand): Write[] {
  const entries = entriesOf(data);
  return ofRecords(lookup, record).flatMap((owner) =>
    entries.flatMap(({ name = "", value }) => {
      const field = owner.field(name);
      const target = field?.relation && lookup.catalog.targetOf(field.relation);
      if (!field || !target || !value.exists) return [];
      const payloads = itemsOf(value)
        .filter((item) => ofRecords(lookup, item).length === 0)
        .map(fieldsOf);
      const updated = payloads
        .filter(({ names }) => target.keys.some((key) => names.includes(key)))
        .flatMap((fields) =>
          updates([target], withoutFields(fields, target.keys), { route: "record", through: owner }),
        );
      return [...updated, ...(field.relation.holdsKey ? [] : moves(lookup, { record, owner, field }, undefined, true))];
    }),
  );
}
