// Reading, writing and copying the properties of heap objects.
import type ts from "typescript";
import {
  ANY_KEY,
  anyKeyExcept,
  excludedKeys,
  HeapObject,
  isAnyKey,
  isVariableKey,
  NOTHING,
  union,
  unionOf,
  type Value,
} from "./heap";
import type { Run } from "./run";
import type { Cell } from "./state";
import { ASSIGNED_VALUE, SAVED } from "./traits";

const nowhere = {} as ts.Node;

/**
 * In a slot: on some path nothing was written, so the property still has what it started with.
 * @mutable -- reads filter it out by identity, which the analysis of this very code does not follow
 */
export const UNTOUCHED = new HeapObject("unknown", nowhere);

/**
 * In a slot: deleted, or set to `undefined`.
 * @mutable -- as above
 */
export const ABSENT = new HeapObject("unknown", nowhere);

/** @mutable -- as above */
const ONLY_UNTOUCHED: Value = [UNTOUCHED];

export function isMarker(object: HeapObject): boolean {
  return object === UNTOUCHED || object === ABSENT;
}

export function slotOf(object: HeapObject, key: string): Cell<Value> {
  object.slots ??= new Map();
  let slot = object.slots.get(key);
  if (!slot) object.slots.set(key, (slot = { initial: ONLY_UNTOUCHED, join: union, object, key }));
  return slot;
}

export function slotValue(run: Run, object: HeapObject, key: string): Value {
  const slot = object.slots?.get(key);
  return slot ? run.state.get(slot) : ONLY_UNTOUCHED;
}

export function namedSlots(object: HeapObject): string[] {
  return [...(object.slots?.keys() ?? [])].filter((key) => key !== ANY_KEY && !isVariableKey(key));
}

function withoutMarkers(value: Value): Value {
  return value.some(isMarker) ? value.filter((object) => !isMarker(object)) : value;
}

export function read(run: Run, value: Value, key: string): Value {
  return value.length === 1 && value[0]
    ? readOne(run, value[0], key)
    : unionOf(value, (object) => readOne(run, object, key));
}

function readOne(run: Run, object: HeapObject, key: string): Value {
  if (isAnyKey(key)) return readAny(run, object, excludedKeys(key));
  const own = slotValue(run, object, key);
  // Once a new record is saved, what it holds belongs to a stored row.
  const stored = object.origin === "fresh" && run.state.trait(object, SAVED) ? [object.part(key)] : NOTHING;
  if (!own.includes(UNTOUCHED)) return union(withoutMarkers(own), stored);
  const rest = isVariableKey(key) ? readAny(run, object, []) : inherited(run, object, key);
  return union(union(withoutMarkers(own), rest), stored);
}

function inherited(run: Run, object: HeapObject, key: string): Value {
  let value = object.held?.get(key) ?? NOTHING;
  if (object.slots) value = union(value, withoutMarkers(slotValue(run, object, ANY_KEY)));
  for (const source of object.copies) value = union(value, union([source.part(key)], source.held?.get(key) ?? NOTHING));
  return object.origin === "fresh" && value.length > 0 ? value : union([object.part(key)], value);
}

function readAny(run: Run, object: HeapObject, excluded: readonly string[]): Value {
  const named = namedSlots(object).filter((key) => !excluded.includes(key));
  const replaced = named.filter((key) => !/^\d+$/.test(key) && !slotValue(run, object, key).includes(UNTOUCHED));
  const written = unionOf(named, (key) => withoutMarkers(slotValue(run, object, key)));
  const others = inherited(run, object, anyKeyExcept([...new Set([...excluded, ...replaced])]));
  return union(
    written,
    union(
      others,
      unionOf(object.held?.values() ?? [], (held) => held),
    ),
  );
}

/** A known key replaces the old value even when there are several targets: a missed report there beats a false one. */
export function write(run: Run, targets: Value, key: string, value: Value): void {
  const { state } = run;
  for (const object of targets) {
    if (!isAnyKey(key)) state.set(slotOf(object, key), value);
    if (!isAnyKey(key) && !isVariableKey(key)) continue;
    const added = withoutMarkers(value);
    for (const each of added.length > 0 ? [ANY_KEY, ...namedSlots(object)] : []) {
      state.set(slotOf(object, each), union(slotValue(run, object, each), added));
    }
  }
}

/** Gives an object that no other path can have seen yet its property, at no cost to the state. */
export function initialise(object: HeapObject, key: string, value: Value): void {
  const slot = slotOf(object, isAnyKey(key) || isVariableKey(key) ? ANY_KEY : key);
  slot.initial = slot.key === ANY_KEY ? union(slot.initial, withoutMarkers(value)) : value;
}

/** A shallow copy: the target gets the sources' properties, and shares what they hold. */
export function copyInto(run: Run, target: HeapObject, sources: Value, isBeingBuilt: boolean): void {
  const keys = new Set([...namedSlots(target), ...sources.flatMap(namedSlots)]);
  const update = (key: string, value: Value): void => {
    if (isBeingBuilt) initialise(target, key, value);
    else write(run, [target], key, value);
  };
  for (const key of keys) {
    const surely = sources.length > 0 && sources.every((source) => !slotValue(run, source, key).includes(UNTOUCHED));
    const copied = unionOf(sources, (source) => {
      const own = slotValue(run, source, key);
      if (!own.includes(UNTOUCHED)) return own;
      return readOne(run, source, key).filter(({ root }) => root !== source || source.origin !== "fresh");
    });
    update(key, surely ? copied : union(slotValue(run, target, key), withoutMarkers(copied)));
  }
  for (const source of sources) {
    if (source === target) continue;
    if (source.slots?.has(ANY_KEY)) update(ANY_KEY, slotValue(run, source, ANY_KEY));
    const isOwnedHere = source.origin === "fresh" && !run.state.trait(source, SAVED);
    target.copies = union(target.copies, isOwnedHere ? source.copies : union([source], source.copies));
    for (const part of isOwnedHere ? source.knownParts() : []) {
      const assigned = run.state.trait(part, ASSIGNED_VALUE);
      if (assigned) run.state.setTrait(target.part(part.key), ASSIGNED_VALUE, assigned);
    }
  }
}

const MAX_REACH = 4;

/** Whether any object that the value is, holds or shares properties with passes the test. */
export function reaches(
  { state }: Run,
  value: Value,
  test: (object: HeapObject) => boolean,
  levels = MAX_REACH,
  isOpen?: (object: HeapObject) => boolean,
): boolean {
  if (value.some(test)) return true;
  if (!value.some(hasInside)) return false;
  const seen = new Set([...value, UNTOUCHED, ABSENT]);
  let [level, next] = [value, [] as HeapObject[]];
  const passes = (object: HeapObject): boolean => {
    if (seen.has(object)) return false;
    seen.add(object);
    if (hasInside(object)) next.push(object);
    return test(object);
  };
  for (let depth = 0; depth < levels && level.length > 0; depth++, level = next, next = []) {
    for (const { slots, copies, held } of isOpen ? level.filter(isOpen) : level) {
      if (copies.some(passes)) return true;
      if (slots) for (const slot of slots.values()) if (state.get(slot).some(passes)) return true;
      if (held) for (const inside of held.values()) if (inside.some(passes)) return true;
    }
  }
  return false;
}

function hasInside({ slots, copies, held }: HeapObject): boolean {
  return slots !== undefined || copies.length > 0 || held !== undefined;
}
