// Reading, writing and copying the properties of heap objects.
import type { Execution } from "./execution";
import { type AbstractObject, isMarker, NOTHING, union, unionOf, UNTOUCHED, type Value } from "./heap";
import { ANY_KEY, anyKeyExcept, excludedKeys, isAnyKey, isIndexKey, isSymbolKey, isVariableKey } from "./keys";
import type { Cell } from "./state";
import { ASSIGNED_VALUE, PUBLISHED } from "./traits";

/** @mutable -- it holds a marker, which is never written to */
const ONLY_UNTOUCHED: Value = [UNTOUCHED];

/** Reading takes only a state, which may be that of a finished execution. */
type InState = Pick<Execution, "state">;

export function slotOf(object: AbstractObject, key: string): Cell<Value> {
  object.slots ??= new Map();
  let slot = object.slots.get(key);
  if (!slot) object.slots.set(key, (slot = { initial: ONLY_UNTOUCHED, join: union, object, key }));
  return slot;
}

export function slotValue(exec: InState, object: AbstractObject, key: string): Value {
  const slot = object.slots?.get(key);
  return slot ? exec.state.get(slot) : ONLY_UNTOUCHED;
}

export function namedSlots(object: AbstractObject): string[] {
  return [...(object.slots?.keys() ?? [])].filter((key) => key !== ANY_KEY && !isVariableKey(key));
}

function withoutMarkers(value: Value): Value {
  return value.some(isMarker) ? value.filter((object) => !isMarker(object)) : value;
}

export function read(exec: InState, value: Value, key: string): Value {
  return value.length === 1 && value[0]
    ? readOne(exec, value[0], key)
    : unionOf(value, (object) => readOne(exec, object, key));
}

/** What iterating over a collection gives. Unlike a walk over its keys, that leaves out its named properties. */
export function readElements(exec: InState, value: Value): Value {
  return unionOf(value, (object) => readAny(exec, object, [], namedSlots(object).filter(isIndexKey)));
}

function readOne(exec: InState, object: AbstractObject, key: string): Value {
  if (isAnyKey(key)) return readAny(exec, object, excludedKeys(key));
  const own = slotValue(exec, object, key);
  // What a published object holds is no longer only ours.
  const stored = object.origin === "fresh" && exec.state.trait(object, PUBLISHED) ? [object.part(key)] : NOTHING;
  if (!own.includes(UNTOUCHED)) return union(withoutMarkers(own), stored);
  const rest = isVariableKey(key) ? readAny(exec, object, []) : inherited(exec, object, key);
  return union(union(withoutMarkers(own), rest), stored);
}

function inherited(exec: InState, object: AbstractObject, key: string): Value {
  let value = object.slots && !isSymbolKey(key) ? withoutMarkers(slotValue(exec, object, ANY_KEY)) : NOTHING;
  for (const source of object.copies) value = union(value, [source.part(key)]);
  return object.origin === "fresh" && value.length > 0 ? value : union([object.part(key)], value);
}

function readAny(exec: InState, object: AbstractObject, excluded: readonly string[], keys = namedSlots(object)): Value {
  const named = keys.filter((key) => !excluded.includes(key) && !isSymbolKey(key));
  const replaced = named.filter((key) => !isIndexKey(key) && !slotValue(exec, object, key).includes(UNTOUCHED));
  const written = unionOf(named, (key) => withoutMarkers(slotValue(exec, object, key)));
  const others = inherited(exec, object, anyKeyExcept([...new Set([...excluded, ...replaced])]));
  const elements = union(written, others);
  markAsElements(exec, elements);
  return elements;
}

function markAsElements(exec: InState, objects: Value): void {
  for (const object of objects) {
    if (object.isElement === true || isMarker(object)) continue;
    object.isElement = true;
    if (object.origin === "fresh")
      for (const slot of object.slots?.values() ?? []) markAsElements(exec, exec.state.get(slot));
  }
}

/** Remembers where the parts among what was read under this key were first read. */
export function noteRead(value: Value, key: string, node: AbstractObject["readAt"]): Value {
  for (const object of value) if (object.key === key) object.readAt ??= node;
  return value;
}

/** A known key replaces the old value even when there are several targets: a missed report there beats a false one. */
export function write(exec: Execution, targets: Value, key: string, value: Value): void {
  const { state } = exec;
  for (const object of targets) {
    if (!isAnyKey(key)) state.set(slotOf(object, key), value);
    if (!isAnyKey(key) && !isVariableKey(key)) continue;
    const added = withoutMarkers(value);
    for (const each of added.length > 0
      ? [ANY_KEY, ...namedSlots(object).filter((named) => !isSymbolKey(named))]
      : []) {
      state.set(slotOf(object, each), union(slotValue(exec, object, each), added));
    }
  }
}

/** Gives an object that no other path can have seen yet its property, at no cost to the state. */
export function initialise(object: AbstractObject, key: string, value: Value): void {
  const slot = slotOf(object, isAnyKey(key) || isVariableKey(key) ? ANY_KEY : key);
  slot.initial = slot.key === ANY_KEY ? union(slot.initial, withoutMarkers(value)) : value;
}

/** A shallow copy: the target gets the sources' properties, and shares what they hold. */
export function copyInto(exec: Execution, target: AbstractObject, sources: Value, isBeingBuilt: boolean): void {
  const keys = new Set([...namedSlots(target), ...sources.flatMap(namedSlots)]);
  const update = (key: string, value: Value): void => {
    if (isBeingBuilt) initialise(target, key, value);
    else write(exec, [target], key, value);
  };
  for (const key of keys) {
    const surely = sources.length > 0 && sources.every((source) => !slotValue(exec, source, key).includes(UNTOUCHED));
    const copied = unionOf(sources, (source) => {
      const own = slotValue(exec, source, key);
      if (!own.includes(UNTOUCHED)) return own;
      return readOne(exec, source, key).filter(({ root }) => root !== source || source.origin !== "fresh");
    });
    update(key, surely ? copied : union(slotValue(exec, target, key), withoutMarkers(copied)));
  }
  for (const source of sources) {
    if (source === target) continue;
    if (source.slots?.has(ANY_KEY)) update(ANY_KEY, slotValue(exec, source, ANY_KEY));
    const isOwnedHere = source.origin === "fresh" && !exec.state.trait(source, PUBLISHED);
    target.copies = union(target.copies, isOwnedHere ? source.copies : union([source], source.copies));
    for (const part of isOwnedHere ? source.knownParts() : []) {
      const assigned = exec.state.trait(part, ASSIGNED_VALUE);
      if (assigned) exec.state.setTrait(target.part(part.key), ASSIGNED_VALUE, assigned);
    }
  }
}
