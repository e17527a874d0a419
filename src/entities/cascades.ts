import { type Fields, named, NO_FIELDS } from "../policy/fields";
import { addTo, weakMemo } from "../support/memo";
import type { Catalog } from "./catalog";
import type { Entity, Field } from "./entity";

/** What deleting a row does to the rows of another entity. */
export interface Cascade {
  readonly entity: Entity;
  readonly operation: "update" | "delete";
  readonly fields: Fields;
  /** The entities from the one deleted to the one before this. */
  readonly through: readonly Entity[];
  /** Some step of it is only the ORM's default. */
  readonly implied: boolean;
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

function directCascades(catalog: Catalog, parent: Entity, how: Deletion): Omit<Cascade, "through">[] {
  const steps: Omit<Cascade, "through">[] = [];
  if (how.soft) return steps;
  for (
    let owner: Entity | undefined = parent;
    owner;
    owner = owner.base?.table === parent.table ? owner.base : undefined
  ) {
    for (const { entity, field } of referrersIn(catalog).get(owner) ?? []) {
      const action = how.emptiesReferrers ? "cascade" : field.relation?.onDelete;
      const implied = !how.emptiesReferrers && field.relation?.implied === true;
      if (action === "cascade") steps.push({ entity, operation: "delete", fields: NO_FIELDS, implied });
      if (action === "setNull") steps.push({ entity, operation: "update", fields: named(field.name), implied });
    }
  }
  for (const { relation } of how.byRecord ? parent.fields : []) {
    const entity = relation?.removesTarget ? catalog.targetOf(relation) : undefined;
    if (entity) steps.push({ entity, operation: "delete", fields: NO_FIELDS, implied: false });
  }
  return steps;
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
      reached.push({ ...step, implied, through: [...parent.through, parent.entity] });
    }
  }
  return reached.slice(1);
}
