// The vocabulary that adapters build their readings from.
import type { Entity, Field } from "../entities/entity";
import type { Relation } from "../entities/model";
import { type Fields, named, NO_FIELDS, setsNothing, withoutFields } from "../policy/fields";
import type { Reading, Write } from "./adapter";
import type { Entities } from "./entities";

type Details = Partial<Omit<Write, "entities" | "operation" | "fields">>;

/** A reader whose call only writes may give the bare list. */
export function asReading(reading: Reading | Write[] | undefined): Reading | undefined {
  return Array.isArray(reading) ? { writes: reading } : reading;
}

export function inserts(entities: readonly Entity[], details?: Details): Write[] {
  return [{ entities, operation: "insert", fields: NO_FIELDS, route: "bypass", ...details }];
}

/** An update that sets nothing sends nothing. */
export function updates(entities: readonly Entity[], fields: Fields, details?: Details): Write[] {
  return setsNothing(fields) ? [] : [{ entities, operation: "update", fields, route: "bypass", ...details }];
}

export function deletes(entities: readonly Entity[], details?: Details): Write[] {
  return [{ entities, operation: "delete", fields: NO_FIELDS, route: "bypass", ...details }];
}

/** The conflict keys, by default the primary key, are rewritten with their own value and do not count. */
export function upserts(
  entities: readonly Entity[],
  fields: Fields,
  conflict?: readonly string[],
  details?: Details,
): Write[] {
  const keys = conflict ?? entities.flatMap((entity) => entity.keys);
  return [...updates(entities, withoutFields(fields, keys), details), ...inserts(entities, details)];
}

/** The keys that an ORM picks for an upsert that names none: the primary key if it is given, or else a unique field. */
export function inferredConflict(entities: readonly Entity[], { names }: Fields): string[] {
  return entities.flatMap((entity) => {
    const unique = entity.keys.some((key) => names.includes(key))
      ? undefined
      : entity.fields.find(({ name, unique: isUnique }) => isUnique && names.includes(name));
    return unique ? [unique.name] : entity.keys;
  });
}

/** Undoing a soft delete updates the column that marks it. */
export function restores(entities: readonly Entity[], details?: Details): Write[] {
  const columns = entities.flatMap(({ fields }) =>
    fields.filter(({ softDelete }) => softDelete).map(({ name }) => name),
  );
  return updates(entities, named(...(columns.length > 0 ? columns : ["deletedAt"])), details);
}

/** What a save does to a row that was taken out of this collection. */
export function orphanAction({ catalog }: Entities, owner: Entity, field: Field): Relation["orphans"] {
  const action = catalog.keyHolderOf(owner, field)?.field.relation?.asOrphan ?? field.relation?.orphans;
  return action === "keep" ? undefined : action;
}

/** Linking or unlinking two records updates the side that holds the key. Unlinking may delete an orphan. */
export function relinks(
  lookup: Entities,
  owners: readonly Entity[],
  relation: string,
  details?: Details & { unlinks?: boolean },
): Write[] {
  return owners.flatMap((owner) => {
    const field = owner.field(relation);
    if (field?.relation?.holdsKey) return updates([owner], named(field.name), details);
    const holder = field && lookup.catalog.keyHolderOf(owner, field);
    if (!holder) return [];
    const onChild = { route: details?.route ?? "bypass", through: owner, parent: details?.parent };
    const isOrphaned = details?.unlinks === true && orphanAction(lookup, owner, field) === "delete";
    return isOrphaned ? deletes([holder.entity], onChild) : updates([holder.entity], named(holder.field.name), onChild);
  });
}
