import type ts from "typescript";
import type { Entity } from "../entities/entity";
import { type HeapObject, isAnyKey } from "../interpreter/heap";
import type { Run } from "../interpreter/run";
import type { Mutation, Trail } from "../interpreter/summary";
import { mayTamper, reportTampering } from "../hatches/guards";
import { type Fields, named, setsNothing, UNKNOWN_FIELDS } from "../policy/fields";
import { once } from "../support/memo";
import { nameOf } from "../syntax/nodes";
import { contextAlong } from "./bindings";
import { entitiesOf, isNew, isOwn, typeOf } from "./identity";
import { weigh } from "./verdict";

function isFieldBag({ flow }: Run, { key }: HeapObject): boolean {
  return flow.orms.adapters.some(({ fieldBag }) => fieldBag === key);
}

/** Where the related row has no type, the relation still shows that it is another's. A list of keys is this row's. */
function isInsideRelatedRow(
  entities: readonly Entity[],
  below: HeapObject,
  target: HeapObject,
  { kind, node }: Mutation,
): boolean {
  const changesList = target === below && (kind !== "assign" || !/^(?!length$)\D/.test(nameOf(node) ?? ""));
  return !changesList && entities.some((entity) => entity.field(below.key)?.relation);
}

/** On an ORM's entity, only what reaches the database is protected. */
function storedOnly(entity: Entity, fields: Fields): Fields {
  const isStored = (name: string): boolean => {
    const field = entity.field(name);
    return field ? field.stored || field.policy !== undefined : !entity.listsAllFields;
  };
  return { ...fields, names: fields.names.filter(isStored) };
}

/**
 * Climbs from the changed object to the record that holds it, and stops at the first row or marked type.
 * Says whether a marker covers the change, so that no caller and no other rule reports it again.
 */
export function judgeMutation(run: Run, target: HeapObject, mutation: Mutation, trail: Trail | undefined): boolean {
  const isOwnObject = isOwn(run, target);
  if (mutation.kind === "match" || (isOwnObject && !mayTamper(mutation.node))) return false;
  const site: ts.Node = trail?.call ?? mutation.node;
  const ownFields = once(() => mutation.fields(contextAlong(run.flow.project, trail)));
  if ((!trail || mayTamper(mutation.node)) && reportTampering(run, target, site, ownFields)) return true;
  if (isOwnObject) return false;
  let isJudged = false;
  let below: HeapObject | undefined;
  for (
    let object: HeapObject | undefined = target;
    object && object.key !== "prototype";
    below = isFieldBag(run, object) ? below : object, object = object.holder
  ) {
    const entities = entitiesOf(run, object);
    if (entities.length === 0 || isFieldBag(run, object)) continue;
    if (isNew(run, object) || mutation.isReal?.(typeOf(run, target)) === false) break;
    if (below && isInsideRelatedRow(entities, below, target, mutation)) break;
    if (run.flow.hatches.isInsideHatch(mutation.node)) return true;
    const changed = !below ? ownFields() : isAnyKey(below.key) ? UNKNOWN_FIELDS : named(below.key);
    for (const entity of entities) {
      const fields = storedOnly(entity, changed);
      const attempt = {
        site,
        trail,
        node: mutation.node,
        route: "record",
        operation: "update",
        entity,
        fields,
        mutation,
        record: object,
      } as const;
      if (!setsNothing(fields) && weigh(run, attempt) !== "free") isJudged = true;
    }
    if (isJudged || entities.some(({ isRow, policy }) => isRow || policy)) break;
  }
  return isJudged;
}
