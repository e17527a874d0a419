// A save inserts a new record and updates a stored one.
import ts from "typescript";
import type { Entity } from "../entities/entity";
import { contextOf } from "../evaluate/context";
import { Operand } from "../evaluate/operand";
import { fieldsOf, spelledProperty } from "../evaluate/structure";
import type { Change } from "../interpreter/domain";
import { ABSENT, type AbstractObject, isMarker, UNTOUCHED, type Value } from "../interpreter/heap";
import { namedSlots, slotValue } from "../interpreter/properties";
import { ASSIGNED_VALUE } from "../interpreter/traits";
import type { Save } from "../libraries/adapter";
import { CHANGED_FIELDS, type Fields, mergeFields, NO_FIELDS, withoutFields } from "../policy/fields";
import { isCall, isUndefined, keyOf } from "../syntax/nodes";
import { noteAssignedFields, noteStoredState } from "./conditions";
import type { RecordsExecution } from "./environment";
import { entitiesOf, isNew, typeOf } from "./identity";
import { reportIfLocked } from "./locks";
import { FLUSHED, GIVEN_KEY, LOADED_AS, QUEUED, SAVED, UNSAVED_FIELDS } from "./traits";
import type { Attempt } from "./verdict";

function hasKeyInType(exec: RecordsExecution, object: AbstractObject, key: string): boolean {
  if (entitiesOf(exec, object).some((entity) => entity.field(key)?.key)) return !isNew(exec, object);
  const type = typeOf(exec, object);
  const member = type && exec.project.types.member(exec.project.types.awaited(type), key);
  return member !== undefined && !(member.flags & ts.SymbolFlags.Optional);
}

/** The `{ id }` of `new Payment({ id })`. A constructor may copy it in ways that are not followed. */
export function constructorPayload({ project }: RecordsExecution, { node, origin }: AbstractObject): Operand {
  return new Operand(
    contextOf(project),
    origin === "fresh" && ts.isNewExpression(node) ? node.arguments?.[0] : undefined,
  );
}

function isConstructedWith(exec: RecordsExecution, object: AbstractObject, key: string): boolean {
  return spelledProperty(constructorPayload(exec, object), key).some(({ exists }) => exists);
}

export function noteGivenKey(exec: RecordsExecution, { target, mutation: { access, source } }: Change): void {
  const key = access && source && target.origin === "fresh" && !isUndefined(source) ? keyOf(access) : undefined;
  if (key !== undefined && exec.env.catalog.generatedKeys().has(key))
    exec.state.setTrait(target.part(key), GIVEN_KEY, true);
}

function carriesKey(exec: RecordsExecution, object: AbstractObject, key: string, seen: Value = []): boolean {
  if (object.root.origin !== "fresh") return object.input?.at !== "this" && hasKeyInType(exec, object, key);
  const own = slotValue(exec, object, key);
  if (!own.includes(UNTOUCHED)) return !own.includes(ABSENT);
  if (exec.state.trait(object.part(key), GIVEN_KEY) || isConstructedWith(exec, object, key)) return true;
  const sources = [...object.copies, ...(object.clonedFrom ?? [])].filter((source) => !seen.includes(source));
  return sources.some((source) => carriesKey(exec, source, key, [...seen, object]));
}

/** A payload that is not a record of the entity, such as a DTO, is as new as a literal. */
function isInserted(exec: RecordsExecution, object: AbstractObject, entity: Entity, keyDecides: boolean): boolean {
  if (!keyDecides) return isNew(exec, object);
  const isPayload =
    !exec.state.trait(object, SAVED) && object.root.origin !== "fresh" && entitiesOf(exec, object).length === 0;
  if (!isPayload && !isNew(exec, object)) return false;
  return !entity.generatedKeys.some((key) => carriesKey(exec, object, key));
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
  const given = isUnsaved && object.copies.length === 0 ? fieldsOf(constructorPayload(exec, object)) : NO_FIELDS;
  const all = mergeFields([...typed, given, own, exec.state.trait(object, UNSAVED_FIELDS) ?? NO_FIELDS]);
  const stored = all.names.filter((name) => entity.field(name)?.stored ?? !entity.listsAllFields);
  return withoutFields({ ...all, names: stored }, entity.keys);
}

/** A key that a call has just made, as `uuid()` does, is new. */
function mayRepeatKey(exec: RecordsExecution, object: AbstractObject, entity: Entity): boolean {
  const isJustMade = (key: string): boolean => {
    const value = slotValue(exec, object, key);
    if (value.includes(UNTOUCHED)) return !carriesKey(exec, object, key);
    return value.length > 0 && value.every(({ holder, node }) => !holder && isCall(node));
  };
  return entity.keys.length > 0 && entity.generatedKeys.length === 0 && !entity.keys.some(isJustMade);
}

type Planned = Pick<Attempt, "entity" | "operation" | "fields" | "record" | "wouldInsert" | "mayOverwrite">;

/** What saving one object does to its own row. */
export function planSave(
  exec: RecordsExecution,
  object: AbstractObject,
  entity: Entity,
  save: Save,
): Planned | undefined {
  const keyDecides = save.keyDecides === true;
  if (isInserted(exec, object, entity, keyDecides)) {
    const mayOverwrite = keyDecides && mayRepeatKey(exec, object, entity);
    return { entity, operation: "insert", fields: NO_FIELDS, record: object, mayOverwrite };
  }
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
