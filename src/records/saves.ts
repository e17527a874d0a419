// A save inserts a new record and updates a stored one.
import ts from "typescript";
import type { Entity } from "../entities/entity";
import { type HeapObject, type Value } from "../interpreter/heap";
import { ABSENT, isMarker, namedSlots, slotValue, UNTOUCHED } from "../interpreter/properties";
import type { Run } from "../interpreter/run";
import { ASSIGNED_VALUE, QUEUED, SAVED, SHRUNK } from "../interpreter/traits";
import type { Save, Write } from "../libraries/adapter";
import { relinks } from "../libraries/writes";
import { CHANGED_FIELDS, type Fields, mergeFields, NO_FIELDS, withoutFields } from "../policy/fields";
import { isCall } from "../syntax/nodes";
import { fieldsOf } from "../evaluate/structure";
import { noteAssignedFields, noteStoredState } from "./conditions";
import { entitiesOf, isNew, typeOf } from "./identity";
import { reportIfLocked } from "./locks";
import type { Attempt } from "./verdict";

function hasKeyInType(run: Run, object: HeapObject, key: string): boolean {
  if (entitiesOf(run, object).some((entity) => entity.field(key)?.key)) return !isNew(run, object);
  const type = typeOf(run, object);
  const member = type && run.flow.project.types.member(run.flow.project.types.awaited(type), key);
  return member !== undefined && !(member.flags & ts.SymbolFlags.Optional);
}

function carriesKey(run: Run, object: HeapObject, key: string, depth = 0): boolean {
  if (object.root.origin !== "fresh") return object.input?.at !== "this" && hasKeyInType(run, object, key);
  const own = slotValue(run, object, key);
  if (!own.includes(UNTOUCHED)) return !own.includes(ABSENT);
  return (
    depth < 4 &&
    [...object.copies, ...(object.clonedFrom ?? [])].some((source) => carriesKey(run, source, key, depth + 1))
  );
}

function generatedKeys({ fields }: Entity): string[] {
  return fields.filter(({ key }) => key === "generated").map(({ name }) => name);
}

/** A payload that is not a record of the entity, such as a DTO, is as new as a literal. */
function isInserted(run: Run, object: HeapObject, entity: Entity, keyDecides: boolean): boolean {
  if (!keyDecides) return isNew(run, object);
  const isPayload =
    !run.state.trait(object, SAVED) && object.root.origin !== "fresh" && entitiesOf(run, object).length === 0;
  if (!isPayload && !isNew(run, object)) return false;
  return !generatedKeys(entity).some((key) => carriesKey(run, object, key));
}

/** What saving a copy, a literal or a DTO sets: it has no assignments that could be reported instead. */
function carriedFields(run: Run, object: HeapObject, entity: Entity, save: Save): Fields {
  const payloads = [object, ...object.copies].filter(
    (each) => each.root.origin !== "fresh" && entitiesOf(run, each).length === 0,
  );
  const typed = payloads.map((each) => fieldsOf(save.record.typed(typeOf(run, each))));
  const isUnsaved = object.root.origin === "fresh" && !run.state.trait(object, SAVED);
  const names = isUnsaved
    ? namedSlots(object).filter(
        (key) => !slotValue(run, object, key).every(isMarker) || slotValue(run, object, key).length === 0,
      )
    : [];
  const own: Fields = {
    names,
    rest: "none",
    assigned: (name) => run.state.trait(object.part(name), ASSIGNED_VALUE)?.value,
  };
  const all = mergeFields([...typed, own, run.unsaved.get(object) ?? NO_FIELDS]);
  const stored = all.names.filter((name) => entity.field(name)?.stored ?? !entity.listsAllFields);
  return withoutFields({ ...all, names: stored }, entity.keys);
}

type Planned = Pick<Attempt, "entity" | "operation" | "fields" | "record" | "wouldInsert">;

/** What saving one object does to its own row. */
export function planSave(run: Run, object: HeapObject, entity: Entity, save: Save): Planned | undefined {
  const keyDecides = save.keyDecides === true;
  if (isInserted(run, object, entity, keyDecides))
    return { entity, operation: "insert", fields: NO_FIELDS, record: object };
  if (save.atFlush) return undefined;
  const carried = keyDecides ? carriedFields(run, object, entity, save) : NO_FIELDS;
  const sendsOnlyKeys =
    object.origin === "fresh" && object.copies.length === 0 && !object.clonedFrom && carried.names.length > 0;
  const fields = mergeFields([save.fields ?? (sendsOnlyKeys ? NO_FIELDS : CHANGED_FIELDS), carried]);
  // A copy is in whatever state its original is.
  const [original] =
    object.origin === "fresh" && !run.state.trait(object, SAVED)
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

/** Saving a parent unlinks the children that were taken out of its collections. */
export function orphanWrites(run: Run, object: HeapObject, entity: Entity, { record }: Save): Write[] {
  const shrunk = isNew(run, object)
    ? []
    : object.knownParts().filter((part) => run.state.trait(part, SHRUNK) && entity.field(part.key)?.relation?.orphans);
  return shrunk.flatMap(({ key }) =>
    relinks(run.flow.orms.entities, [entity], key, { route: "record", unlinks: true, parent: { entity, record } }),
  );
}

export function markSaved(run: Run, objects: Value, entities: readonly Entity[], fields?: Fields, depth = 0): void {
  for (const object of objects.filter((each) => !isMarker(each))) {
    const wasNew = isNew(run, object);
    if (entities.length > 0 && object.origin === "fresh" && isCall(object.node)) object.entities ??= entities;
    for (const entity of entities) {
      if (fields) noteAssignedFields(run, entity, object, fields);
      noteStoredState(run, entity, object, wasNew);
    }
    if (depth > 0 && !wasNew) continue;
    run.state.setTrait(object, SAVED, true);
    // New records that it holds are saved with it.
    for (const slot of depth < 2 ? (object.slots?.values() ?? []) : []) {
      for (const inner of run.state.get(slot).filter(({ origin }) => origin === "fresh")) {
        const mayHaveState = run.flow.hasConditions() && !ts.isArrayLiteralExpression(inner.node);
        markSaved(run, [inner], mayHaveState ? entitiesOf(run, inner) : [], undefined, depth + 1);
      }
    }
  }
}

export function savedByCallee(run: Run, record: HeapObject, call: ts.Node): void {
  reportIfLocked(run, record, call, undefined);
  markSaved(run, [record], run.flow.hasConditions() ? entitiesOf(run, record) : []);
}

export function queue(run: Run, objects: Value): void {
  for (const object of objects) run.state.setTrait(object, QUEUED, true);
  run.queued.push(...objects);
}

/** A unit of work writes what was queued, and what was assigned to the records it has loaded. */
export function flush(run: Run): void {
  run.flushes = true;
  const changed = [...run.state.changedCells()].flatMap(
    ({ object, trait }) => (trait === ASSIGNED_VALUE && object?.holder) || [],
  );
  const queued = run.queued.filter((object) => run.state.trait(object, QUEUED));
  for (const object of new Set([...queued, ...changed.filter((each) => !isNew(run, each))])) {
    markSaved(run, [object], run.flow.hasConditions() ? entitiesOf(run, object) : []);
  }
}
