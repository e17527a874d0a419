// A save inserts a new record and updates a stored one.
import ts from "typescript";
import type { Entity } from "../entities/entity";
import { fieldsOf } from "../evaluate/structure";
import type { Change } from "../interpreter/domain";
import { ABSENT, type AbstractObject, isMarker, UNTOUCHED, type Value } from "../interpreter/heap";
import { namedSlots, slotValue } from "../interpreter/properties";
import { ASSIGNED_VALUE } from "../interpreter/traits";
import type { Save, Write } from "../libraries/adapter";
import { orphanAction, relinks } from "../libraries/writes";
import { CHANGED_FIELDS, type Fields, mergeFields, NO_FIELDS, withoutFields } from "../policy/fields";
import { isAccess, isCall, keyOf, unwrap } from "../syntax/nodes";
import { noteAssignedFields, noteStoredState } from "./conditions";
import type { RecordsExecution } from "./environment";
import { entitiesOf, isNew, typeOf } from "./identity";
import { reportIfLocked } from "./locks";
import { FLUSHED, LOADED_AS, QUEUED, SAVED, SHRUNK, UNSAVED_FIELDS } from "./traits";
import type { Attempt } from "./verdict";

function hasKeyInType(exec: RecordsExecution, object: AbstractObject, key: string): boolean {
  if (entitiesOf(exec, object).some((entity) => entity.field(key)?.key)) return !isNew(exec, object);
  const type = typeOf(exec, object);
  const member = type && exec.project.types.member(exec.project.types.awaited(type), key);
  return member !== undefined && !(member.flags & ts.SymbolFlags.Optional);
}

function carriesKey(exec: RecordsExecution, object: AbstractObject, key: string, seen: Value = []): boolean {
  if (object.root.origin !== "fresh") return object.input?.at !== "this" && hasKeyInType(exec, object, key);
  const own = slotValue(exec, object, key);
  if (!own.includes(UNTOUCHED)) return !own.includes(ABSENT);
  const sources = [...object.copies, ...(object.clonedFrom ?? [])].filter((source) => !seen.includes(source));
  return sources.some((source) => carriesKey(exec, source, key, [...seen, object]));
}

function generatedKeys({ fields }: Entity): string[] {
  return fields.filter(({ key }) => key === "generated").map(({ name }) => name);
}

/** A payload that is not a record of the entity, such as a DTO, is as new as a literal. */
function isInserted(exec: RecordsExecution, object: AbstractObject, entity: Entity, keyDecides: boolean): boolean {
  if (!keyDecides) return isNew(exec, object);
  const isPayload =
    !exec.state.trait(object, SAVED) && object.root.origin !== "fresh" && entitiesOf(exec, object).length === 0;
  if (!isPayload && !isNew(exec, object)) return false;
  return !generatedKeys(entity).some((key) => carriesKey(exec, object, key));
}

/** What saving a copy, a literal or a DTO sets: it has no assignments that could be reported instead. */
function carriedFields(exec: RecordsExecution, object: AbstractObject, entity: Entity, save: Save): Fields {
  const payloads = [object, ...object.copies].filter(
    (each) => each.root.origin !== "fresh" && entitiesOf(exec, each).length === 0,
  );
  const typed = payloads.map((each) => fieldsOf(save.record.typed(typeOf(exec, each))));
  const isUnsaved = object.root.origin === "fresh" && !exec.state.trait(object, SAVED);
  const names = isUnsaved
    ? namedSlots(object).filter(
        (key) => !slotValue(exec, object, key).every(isMarker) || slotValue(exec, object, key).length === 0,
      )
    : [];
  const own: Fields = {
    names,
    rest: "none",
    assigned: (name) => exec.state.trait(object.part(name), ASSIGNED_VALUE)?.value,
  };
  const all = mergeFields([...typed, own, exec.state.trait(object, UNSAVED_FIELDS) ?? NO_FIELDS]);
  const stored = all.names.filter((name) => entity.field(name)?.stored ?? !entity.listsAllFields);
  return withoutFields({ ...all, names: stored }, entity.keys);
}

type Planned = Pick<Attempt, "entity" | "operation" | "fields" | "record" | "wouldInsert">;

/** What saving one object does to its own row. */
export function planSave(
  exec: RecordsExecution,
  object: AbstractObject,
  entity: Entity,
  save: Save,
): Planned | undefined {
  const keyDecides = save.keyDecides === true;
  if (isInserted(exec, object, entity, keyDecides))
    return { entity, operation: "insert", fields: NO_FIELDS, record: object };
  if (save.atFlush) return undefined;
  const carried = keyDecides ? carriedFields(exec, object, entity, save) : NO_FIELDS;
  const sendsOnlyKeys =
    object.origin === "fresh" && object.copies.length === 0 && !object.clonedFrom && carried.names.length > 0;
  const fields = mergeFields([save.fields ?? (sendsOnlyKeys ? NO_FIELDS : CHANGED_FIELDS), carried]);
  // A copy is in whatever state its original is.
  const [original] =
    object.origin === "fresh" && !exec.state.trait(object, SAVED)
      ? [...object.copies, ...(object.clonedFrom ?? [])]
      : [];
  const record = original ?? object;
  return {
    entity,
    operation: "update",
    fields,
    record,
    wouldInsert: (at, given) => isInserted(at, given, entity, keyDecides),
  };
}

/** `[]`, `[one]` or `list.filter(…)` in place of a loaded collection drops whatever else it held. */
function isShorterList(source: ts.Expression): boolean {
  if (ts.isArrayLiteralExpression(source)) return !source.elements.some(ts.isSpreadElement);
  return (
    ts.isCallExpression(source) &&
    isAccess(source.expression) &&
    ["filter", "slice"].includes(keyOf(source.expression) ?? "")
  );
}

export function noteShrinking(
  exec: RecordsExecution,
  { target, mutation: { builtin, access, source }, trace }: Change,
): void {
  // A callee has left the trait itself.
  if (trace) return;
  const key = access && source && isShorterList(unwrap(source)) ? keyOf(access) : undefined;
  if (key !== undefined || builtin?.shrinks)
    exec.state.setTrait(key === undefined ? target : target.part(key), SHRUNK, true);
}

/** Saving a parent unlinks the children that were taken out of its collections. */
export function orphanWrites(
  exec: RecordsExecution,
  object: AbstractObject,
  entity: Entity,
  { record }: Save,
): Write[] {
  const shrunk = isNew(exec, object)
    ? []
    : object.knownParts().filter((part) => {
        const field = exec.state.trait(part, SHRUNK) ? entity.field(part.key) : undefined;
        return field && orphanAction(exec.env.libraries.entities, entity, field);
      });
  return shrunk.flatMap(({ key }) =>
    relinks(exec.env.libraries.entities, [entity], key, { route: "record", unlinks: true, parent: { entity, record } }),
  );
}

export function markSaved(
  exec: RecordsExecution,
  objects: Value,
  entities: readonly Entity[],
  fields?: Fields,
  isHeld = false,
): void {
  for (const object of objects.filter((each) => !isMarker(each))) {
    const wasNew = isNew(exec, object);
    if (entities.length > 0 && object.origin === "fresh" && isCall(object.node) && !exec.state.trait(object, LOADED_AS))
      exec.state.initialiseTrait(object, LOADED_AS, entities);
    for (const entity of entities) {
      if (fields) noteAssignedFields(exec, entity, object, fields);
      noteStoredState(exec, entity, object, wasNew);
    }
    if (isHeld && !wasNew) continue;
    exec.state.setTrait(object, SAVED, true);
    // New records that it holds are saved with it.
    for (const slot of object.slots?.values() ?? []) {
      for (const inner of exec.state.get(slot).filter(({ origin }) => origin === "fresh")) {
        const mayHaveState = exec.env.watched.hasAny && !ts.isArrayLiteralExpression(inner.node);
        markSaved(exec, [inner], mayHaveState ? entitiesOf(exec, inner) : [], undefined, true);
      }
    }
  }
}

export function savedByCallee(exec: RecordsExecution, record: AbstractObject, call: ts.Node): void {
  reportIfLocked(exec, record, call, undefined);
  markSaved(exec, [record], exec.env.watched.hasAny ? entitiesOf(exec, record) : []);
}

export function queue(exec: RecordsExecution, objects: Value): void {
  for (const object of objects) exec.state.setTrait(object, QUEUED, true);
}

/** A unit of work writes what was queued, and what was assigned to the records it has loaded. */
export function flush(exec: RecordsExecution): void {
  exec.state.setTrait(exec.world, FLUSHED, true);
  const changed = [...exec.state.changedCells()].flatMap(
    ({ object, trait }) => (trait === ASSIGNED_VALUE && object?.holder) || [],
  );
  const known = [...exec.state.liveObjects(), ...[...exec.state.changedCells()].flatMap(({ object }) => object ?? [])];
  const queued = known.filter((object) => exec.state.trait(object, QUEUED));
  for (const object of new Set([...queued, ...changed.filter((each) => !isNew(exec, each))])) {
    markSaved(exec, [object], exec.env.watched.hasAny ? entitiesOf(exec, object) : []);
  }
}
