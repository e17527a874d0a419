import { type Fields, named, NO_FIELDS } from "../policy/fields";
import type { Place } from "../policy/policy";
import type { DeclaredKey } from "../sql/foreign-keys";
import { addTo, weakMemo } from "../support/memo";
import type { Catalog } from "./catalog";
import { type Entity, type Field, rootsAmong, sqlName } from "./entity";
import { isSameField } from "./judge";
import type { Relation } from "./model";

/** What deleting a row does to the rows of another entity. */
export interface Cascade {
  readonly entity: Entity;
  readonly operation: "update" | "delete";
  readonly fields: Fields;
  /** The entities from the one deleted to the one before this. */
  readonly through: readonly Entity[];
  /** Some step of it is only the ORM's default, or a key that may have been dropped. */
  readonly implied: boolean;
  /** The last key on the way that only a migration declares. */
  readonly keyPlace?: Place;
}

export interface Deletion {
  /** Made on a loaded record, so the ORM's own cascades run too. */
  readonly byRecord: boolean;
  /** A soft delete leaves the row in place, and the database does nothing. */
  readonly soft: boolean;
  /** `TRUNCATE … CASCADE` empties every table that refers to this one. */
  readonly emptiesReferrers: boolean;
}

function findReferrers(catalog: Catalog): Map<Entity, { entity: Entity; field: Field }[]> {
  const referrers = new Map<Entity, { entity: Entity; field: Field }[]>();
  for (const entity of catalog.models().filter(({ isRow }) => isRow)) {
    for (const field of entity.fields) {
      const target = field.relation?.holdsKey ? catalog.targetOf(field.relation) : undefined;
      if (target) addTo(referrers, target, { entity, field });
    }
  }
  return referrers;
}

const referrersIn = weakMemo(findReferrers);

type Step = Omit<Cascade, "through">;

const keysByTarget = weakMemo((catalog: Catalog) => {
  const keys = new Map<string, DeclaredKey[]>();
  for (const key of catalog.declaredKeys()) addTo(keys, sqlName(key.target), key);
  return keys;
});

function stepsBy(action: Relation["onDelete"], entity: Entity, keys: readonly string[], implied: boolean): Step[] {
  if (action === "cascade") return [{ entity, operation: "delete", fields: NO_FIELDS, implied }];
  return action === "setNull" ? [{ entity, operation: "update", fields: named(...keys), implied }] : [];
}

/** What the database does, by the models' relations and by the keys that only the migrations declare. */
function byDatabase(catalog: Catalog, parent: Entity, { emptiesReferrers }: Deletion): Step[] {
  const owners = [parent];
  for (const { base } of owners) if (base && base.table === parent.table) owners.push(base);
  const keys = keysByTarget(catalog).get(sqlName(parent.table ?? "")) ?? [];
  // The ORM's default is a guess, which a migration settles.
  const isSettled = (entity: Entity, { name, relation }: Field): boolean =>
    relation?.implied === true &&
    keys.some(
      ({ table, columns, mayBeDropped }) =>
        !mayBeDropped &&
        sqlName(table) === sqlName(entity.table ?? "") &&
        columns.some((column) => isSameField(entity, column, name)),
    );
  const modelled = owners
    .flatMap((owner) => referrersIn(catalog).get(owner) ?? [])
    .filter(({ entity, field }) => !isSettled(entity, field))
    .flatMap(({ entity, field: { name, relation } }) =>
      stepsBy(
        emptiesReferrers ? "cascade" : relation?.onDelete,
        entity,
        [name],
        !emptiesReferrers && relation?.implied === true,
      ),
    );
  const declared = keys.flatMap(({ table, columns, onDelete, place, mayBeDropped = false }) =>
    rootsAmong(catalog.ofTable(table))
      .flatMap((entity) => stepsBy(emptiesReferrers ? "cascade" : onDelete, entity, columns, mayBeDropped))
      .map((step) => ({ ...step, keyPlace: place })),
  );
  const isAlike = (a: Step, b: Step): boolean =>
    a.entity === b.entity &&
    a.operation === b.operation &&
    a.fields.names.every((name) => b.fields.names.some((other) => isSameField(a.entity, name, other)));
  const added = declared.filter((step) => !modelled.some((each) => !each.implied && isAlike(each, step)));
  return [...modelled.filter((step) => !added.some((each) => isAlike(step, each))), ...added];
}

function directCascades(catalog: Catalog, parent: Entity, how: Deletion): Step[] {
  const byOrm = (how.byRecord ? parent.fields : []).flatMap(({ relation }) => {
    const isRemoved = how.soft ? relation?.softRemovesTarget : relation?.removesTarget;
    const entity = relation && isRemoved ? catalog.targetOf(relation) : undefined;
    return entity ? stepsBy("cascade", entity, [], false) : [];
  });
  return how.soft ? byOrm : [...byDatabase(catalog, parent, how), ...byOrm];
}

/** Follows deletes transitively, nearest first. */
export function cascadesOf(catalog: Catalog, deleted: Entity, how: Deletion): Cascade[] {
  const reached: Cascade[] = [{ entity: deleted, operation: "delete", fields: NO_FIELDS, through: [], implied: false }];
  const impliedOnly = new Map([[deleted, false]]);
  for (const parent of reached) {
    if (parent.operation !== "delete") continue;
    for (const step of directCascades(catalog, parent.entity, how)) {
      const implied = parent.implied || step.implied;
      if (step.operation === "delete") {
        const known = impliedOnly.get(step.entity);
        if (known === false || known === implied) continue;
        impliedOnly.set(step.entity, implied);
      }
      reached.push({
        ...step,
        implied,
        keyPlace: step.keyPlace ?? parent.keyPlace,
        through: [...parent.through, parent.entity],
      });
    }
  }
  return reached.slice(1);
}
