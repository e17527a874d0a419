// The writes in a call's `data`, at any depth.
import type { Entity, Field } from "../../entities/entity";
import { exceeds } from "../../evaluate/context";
import type { Operand } from "../../evaluate/operand";
import { entriesOf, type Entry, itemsOf } from "../../evaluate/structure";
import { type Fields, mergeFields, named, NO_FIELDS, UNKNOWN_FIELDS, withoutFields } from "../../policy/fields";
import { allOf, below, type Predicate, UNKNOWN } from "../../policy/predicate";
import type { Write } from "../adapter";
import type { Entities } from "../entities";
import { type FilterSyntax, objectFilter } from "../filters";
import { namesState } from "../keyed-record";
import { deletes, inserts, updates } from "../writes";
import { hasGeneratedType } from "./types";

const SYNTAX: FilterSyntax = {
  operators: {
    AND: "and",
    OR: "or",
    NOT: "not",
    not: "not",
    isNot: "not",
    is: "within",
    equals: "equals",
    in: "in",
    notIn: "notIn",
  },
};

/** The nested writes that change which rows a relation joins. */
const SETS_KEY = new Set(["connect", "connectOrCreate", "disconnect", "set", "create", "upsert", "delete"]);

export function filterOf(where: Operand): Predicate {
  return objectFilter(where, SYNTAX);
}

/** Every value that an argument may have under this key. An argument that cannot be read is its own only value. */
export function valuesAt(args: Operand, key: string): Operand[] {
  const entries = entriesOf(args);
  const values = entries.filter(({ name }) => name === key).map(({ value }) => value);
  return values.length === 0 && entries.some(({ name }) => name === undefined) ? [args] : values;
}

export function filterAt(args: Operand): Predicate {
  const [where, other] = valuesAt(args, "where");
  return where && !other ? filterOf(where) : UNKNOWN;
}

function isGiven({ value }: Entry): boolean {
  return value.node ? value.exists && !/^(?:\w+\.)?Prisma\.skip$/.test(value.node.getText()) : true;
}

/** `{ set: x }` assigns `x`, and `{ increment: 1 }` something unknown. */
function scalarField(name: string, value: Operand): Fields {
  const assigned = (): ReturnType<Operand["constraint"]> | undefined => {
    const operations = value.literals() ? [] : entriesOf(value).filter((entry) => entry.value.node);
    if (operations.length === 0) return value.constraint();
    return operations.length === 1 && operations[0]?.name === "set" ? operations[0].value.constraint() : undefined;
  };
  return { ...named(name), assigned };
}

/** A row that a call, or one of its nested writes, reaches. */
export interface Target extends Pick<Write, "route" | "where" | "record" | "parent" | "through"> {
  readonly entity: Entity;
  readonly depth: number;
}

function detailsOf({ route, where, record, parent, through }: Target): Partial<Write> {
  return { route, where, record, parent, through, byKey: true };
}

export class WriteReader {
  constructor(private readonly lookup: Entities) {}

  create(target: Target, payloads: readonly Operand[]): Write[] {
    const { entity, route, through } = target;
    const { nested } = this.read({ ...target, where: undefined }, payloads);
    // Nested writes that cannot be seen from here are left to the callers.
    const isOpen = payloads.some((payload) => entriesOf(payload).some(({ value }) => !value.node));
    const own = inserts([entity], { route, through }).map((write) => ({
      ...write,
      fields: isOpen ? UNKNOWN_FIELDS : NO_FIELDS,
    }));
    return [...own, ...nested];
  }

  update(target: Target, payloads: readonly Operand[], unchanged: readonly string[] = []): Write[] {
    const { fields, nested } = this.read(target, payloads);
    return [...updates([target.entity], withoutFields(fields, unchanged), detailsOf(target)), ...nested];
  }

  /** A key that is written back with the value it was found by does not change. */
  upsert(target: Target, args: Operand): Write[] {
    const payloads = valuesAt(args, "update");
    const keys = valuesAt(args, "where").flatMap((where) => entriesOf(where));
    const unchanged = payloads
      .flatMap((payload) => entriesOf(payload))
      .filter(({ name, value }) =>
        keys.some((key) => key.name === name && (!value.node || value.node.getText() === key.value.node?.getText())),
      )
      .flatMap(({ name }) => name ?? []);
    return [...this.update(target, payloads, unchanged), ...this.create(target, valuesAt(args, "create"))];
  }

  delete(target: Target): Write[] {
    return deletes([target.entity], detailsOf(target));
  }

  private read(target: Target, payloads: readonly Operand[]): { fields: Fields; nested: Write[] } {
    const nested: Write[] = [];
    const parts = payloads
      .flatMap((payload) => entriesOf(payload))
      .filter(isGiven)
      .map(({ name, value }): Fields => {
        if (name === undefined) return UNKNOWN_FIELDS;
        const field = target.entity.field(name);
        if (!field?.relation) return scalarField(name, value);
        const all = entriesOf(value).filter(isGiven);
        // A generated type lists every nested write whether or not anyone makes it.
        const isGenerated = all.some((each) => !each.value.node) && hasGeneratedType(value);
        const made = all.filter((each) => (isGenerated ? each.value.node : each.value.literal() !== false));
        for (const operation of made) nested.push(...this.nestedWrite(target, field, operation));
        // On the side that holds the key, Prisma clears it even for `disconnect: false`.
        const linking = isGenerated ? all : [...made, ...all.filter((each) => each.name === "disconnect")];
        const changesLink = linking.some((each) => SETS_KEY.has(each.name ?? ""));
        const isOwn = field.relation.holdsKey === true || field.policy !== undefined;
        const isOpen = isGenerated || all.some((each) => each.name === undefined);
        return { names: isOwn && changesLink ? [name] : [], rest: isOpen ? "unknown" : "none" };
      });
    return { fields: mergeFields(parts), nested };
  }

  private nestedWrite(parent: Target, field: Field, { name = "", value }: Entry): Write[] {
    const { catalog } = this.lookup;
    const entity = field.relation && catalog.targetOf(field.relation);
    if (!entity || exceeds(value.context, "nesting", parent.depth)) return [];
    const holder = catalog.keyHolderOf(parent.entity, field);
    const ofParent = holder && parent.where ? below(holder.field.name, parent.where) : UNKNOWN;
    const child = (...filters: Predicate[]): Target => ({
      entity,
      route: "record",
      where: allOf(filters),
      through: parent.through ?? parent.entity,
      depth: parent.depth + 1,
    });
    const { record } = parent;
    const ownChild = (filter: Predicate): Target => ({
      ...child(ofParent, filter),
      parent: holder && record && !namesState(filter, entity) ? { entity: parent.entity, record } : undefined,
    });
    const relinked = (...filters: Predicate[]): Write[] =>
      holder ? updates([entity], named(holder.field.name), detailsOf(child(...filters))) : [];
    // `set: []` has no item, and lets go of every row.
    if (name === "set") return relinked();
    return itemsOf(value).flatMap((item) => {
      switch (name) {
        case "create":
          return this.create(child(), [item]);
        case "createMany":
          return this.create(child(), []);
        case "connect":
          return relinked(filterOf(item));
        case "disconnect":
          return relinked(ofParent, filterOf(item));
        case "connectOrCreate":
          return [...relinked(filterAt(item)), ...this.create(child(), valuesAt(item, "create"))];
        case "update":
        case "updateMany":
          return this.update(ownChild(filterAt(item)), dataOf(entity, item));
        case "upsert":
          return this.upsert(ownChild(filterAt(item)), item);
        case "delete":
        case "deleteMany":
          return this.delete(ownChild(filterOf(item)));
        default:
          return [];
      }
    });
  }
}

/** An update of a single related row takes `{ where, data }` or the data alone, in which `data` may be a column. */
function dataOf(entity: Entity, item: Operand): Operand[] {
  const entries = entriesOf(item);
  const isWrapped = entries.some(({ name, value }) => {
    if (name !== "data" || !entity.field("data")) return name === "data" || name === "where";
    const inner = entriesOf(value);
    return entries.length === 1 && inner.length > 0 && inner.every((each) => entity.field(each.name ?? ""));
  });
  return isWrapped ? valuesAt(item, "data") : [item];
}
