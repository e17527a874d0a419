// The methods that an association adds to its records: `setOrder`, `addPayments`, and `$set("order", …)`.
import type ts from "typescript";
import { type Entity, type Field, sqlName } from "../../entities/entity";
import type { Relation } from "../../entities/model";
import type { CallSite } from "../../evaluate/call-site";
import type { Operand } from "../../evaluate/operand";
import { fieldsOf, propertyOf } from "../../evaluate/structure";
import { named } from "../../policy/fields";
import { isFunction, receiverOf } from "../../syntax/nodes";
import type { Adapter, CallReader, Reading, Write } from "../adapter";
import type { Entities } from "../entities";
import { insertedState } from "../inserted-state";
import { deletes, inserts, updates } from "../writes";
import { plural, singular } from "./names";
import { isRecord, recordEntities } from "./receivers";

const MIXIN_NAME = /^(set|add|remove|create)([A-Z]\w*)$/;
const MIXIN_TYPE = /^(BelongsToMany|BelongsTo|HasMany|HasOne)(Set|Add|Remove|Create)Associations?Mixin$/;

/** One association, as far as a write through it needs to know. */
interface Link {
  readonly targets: readonly Entity[];
  readonly key?: string;
  readonly holdsKey?: boolean;
  /** Set for `belongsToMany`. */
  readonly through?: readonly Entity[];
}

interface Use {
  readonly verb: string;
  readonly record: Operand;
  readonly given: Operand;
  readonly options: Operand;
}

function linkOf({ catalog }: Entities, owner: Entity, field: Field, relation: Relation): Link {
  const targets = [catalog.targetOf(relation) ?? []].flat();
  if (relation.manyToMany) return { targets, through: [catalog.targetOf({ target: relation.through }) ?? []].flat() };
  const key = relation.holdsKey
    ? owner.fields.find(({ column, stored }) => stored && column === field.column)?.name
    : relation.inverse;
  return { targets, key, holdsKey: relation.holdsKey };
}

function linkNamed(lookup: Entities, owner: Entity, name: string): Link | undefined {
  const spellings = [name, plural(name), singular(name)].map(sqlName);
  const field = spellings
    .map((spelling) => owner.fields.find((each) => each.relation && sqlName(each.name) === spelling))
    .find(Boolean);
  return field?.relation && linkOf(lookup, owner, field, field.relation);
}

/** Where the association cannot be seen, as in a declaration file, the mixin's type tells its kind and target. */
function linkOfType(lookup: Entities, owner: Entity, { callee }: CallSite, type: ts.Type, name: string): Link {
  const kind = MIXIN_TYPE.exec(type.aliasSymbol?.name ?? "")?.[1];
  const targets = lookup.ofType(callee, type.aliasTypeArguments?.[0]);
  if (kind === "BelongsToMany") return { targets, through: [] };
  return { targets, holdsKey: kind === "BelongsTo", key: `${kind === "BelongsTo" ? name : owner.name}Id` };
}

function joinWrites(owner: Entity, through: readonly Entity[], { verb, options }: Use): Write[] {
  const details = { route: "record", through: owner } as const;
  const overwritten =
    verb === "set" || verb === "add" ? updates(through, fieldsOf(propertyOf(options, "through")), details) : [];
  return [
    ...(verb === "set" || verb === "remove" ? deletes(through, details) : []),
    ...overwritten,
    ...(verb === "remove" ? [] : inserts(through, details)),
  ];
}

function readLink(lookup: Entities, owner: Entity, { targets, key, holdsKey, through }: Link, use: Use): Reading {
  const { verb, record, given, options } = use;
  const onTarget = { route: "record", through: owner } as const;
  const created = verb === "create" ? inserts(targets, onTarget) : [];
  const result =
    verb === "create"
      ? ({ kind: "stored", entities: targets, where: insertedState(targets, given) } as const)
      : undefined;
  if (through) return { writes: [...created, ...joinWrites(owner, through, use)], result };
  const fields = named(...(key === undefined ? [] : [key]));
  if (holdsKey) {
    const isSaved = propertyOf(options, "save").literal() !== false;
    const own = isSaved
      ? { saves: [{ record, entities: [owner], fields }] }
      : { changes: [{ target: record, fields }] };
    return { ...own, writes: created, result };
  }
  if (verb === "create") return { writes: created, result };
  // A setter also unlinks rows that it is not given, so the state of those it is given settles nothing.
  const moved = verb !== "set" && recordEntities(lookup, given).length > 0 ? given : undefined;
  return {
    writes: updates(targets, fields, {
      ...onTarget,
      record: moved,
      parent: verb === "remove" ? { entity: owner, record } : undefined,
    }),
  };
}

function readAll(lookup: Entities, use: Use, linkFor: (owner: Entity) => Link | undefined): Reading | undefined {
  const readings = recordEntities(lookup, use.record).flatMap((owner) => {
    const link = linkFor(owner);
    return link ? [readLink(lookup, owner, link, use)] : [];
  });
  if (readings.length === 0) return undefined;
  return {
    writes: readings.flatMap(({ writes = [] }) => writes),
    saves: readings.flatMap(({ saves = [] }) => saves),
    changes: readings[0]?.changes,
    result: readings[0]?.result,
  };
}

/** A method of the project's own with such a name is read like any other code. */
export function isMixin(call: CallSite): boolean {
  return MIXIN_NAME.test(call.name) && isRecord(call.receiver) && !call.declarations().some(isFunction);
}

export const mixins: NonNullable<Adapter["unnamed"]> = {
  mayMatch: (call, name) => MIXIN_NAME.test(name) && receiverOf(call as ts.CallExpression) !== undefined,
  read(call, lookup) {
    const [, verb = "", name = ""] = MIXIN_NAME.exec(call.name) ?? [];
    const type = call.callee.type();
    const typed =
      type && call.callee.types.alternatives(type).find(({ aliasSymbol }) => MIXIN_TYPE.test(aliasSymbol?.name ?? ""));
    const use = { verb, record: call.receiver, given: call.arg(0), options: call.arg(1) };
    return readAll(
      lookup,
      use,
      (owner) => linkNamed(lookup, owner, name) ?? (typed && linkOfType(lookup, owner, call, typed, name)),
    );
  },
};

export const byAssociationName: CallReader = (call, lookup) => {
  const use = { verb: call.name.slice(1), record: call.receiver, given: call.arg(1), options: call.arg(2) };
  return readAll(lookup, use, (owner) => linkNamed(lookup, owner, call.arg(0).string() ?? ""));
};
