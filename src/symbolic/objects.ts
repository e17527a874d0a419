// Reading, writing, copying and walking the objects on one path.
import ts from "typescript";
import { constraintOfType } from "../evaluate/operand";
import { ANY_VALUE } from "../policy/constraint";
import { isParameterProperty } from "../syntax/classes";
import { isStatic, nameOf } from "../syntax/nodes";
import { classNameOf } from "./conditions";
import { externalValue, learnClass, memberValue, sharedValue } from "./outer-state";
import { EVEN, LIKELY, type Path } from "./path";
import {
  arrayOf,
  asObject,
  asUnknown,
  HeapObject,
  holdsWatched,
  Lazy,
  objectsIn,
  resolved,
  type Term,
  unknown,
  unknownIn,
  unknownOfType,
} from "./terms";

/** An unknown key stands for one of an object's first few, and those that lead to the watched value come first. */
const KEYS_TRIED = 12;

function keyIn({ shape }: HeapObject, key: Term): Term {
  const value = resolved(key);
  return value instanceof HeapObject || shape === "map" || shape === "set" ? value : String(value);
}

function force(object: HeapObject, key: Term): Term {
  const slot = object.slots.get(key);
  if (!(slot instanceof Lazy)) return slot;
  if (slot.isGetter) return slot.resolve();
  object.slots.set(key, slot.likely);
  const value = slot.resolve();
  object.slots.set(key, value);
  return value;
}

function mayBe({ project: { types } }: Path, key: HeapObject, name: Term): boolean {
  if (name instanceof HeapObject) return name.shape === "unknown";
  const { oneOf, values } = key.typedAt ? constraintOfType(types, types.at(key.typedAt)) : ANY_VALUE;
  return key.facts.get(`is string ${name}`) !== false && (!oneOf || values.map(String).includes(String(name)));
}

/** The key of the slot that this one is, or turns out to be. */
function slotFor(path: Path, object: HeapObject, given: Term): { key: Term } | undefined {
  const key = object.slots.has(given) ? given : keyIn(object, given);
  if (object.slots.has(key)) return { key };
  const vague = asUnknown(key);
  if (!vague) {
    // A key from a walk over an unknown object stands for all of its keys.
    const walked = [...object.slots.keys()].find(
      (each) => each instanceof HeapObject && each.facts.has("key") && (!each.settled || each.settled.value === key),
    );
    if (walked instanceof HeapObject) walked.settled = { value: key };
    return walked ? { key: walked } : undefined;
  }
  const weightOf = (name: Term): number => {
    const held = asObject(object.slots.get(name));
    return !held ? 1 : holdsWatched(held) ? 8 : 2;
  };
  const weighed = [...object.slots.keys()]
    .filter((name) => mayBe(path, vague, name))
    .map((name) => [name, weightOf(name)] as const);
  const options = weighed.sort((a, b) => b[1] - a[1]).slice(0, KEYS_TRIED);
  if (weighed.length > KEYS_TRIED) path.isExact = false;
  const chosen = options[path.choose([...options.map(([, weight]) => weight), 1])];
  if (chosen && !(chosen[0] instanceof HeapObject))
    vague.settled = { value: object.shape === "array" ? Number(chosen[0]) : chosen[0] };
  return chosen && { key: chosen[0] };
}

function isRequired({ project: { types } }: Path, { typedAt }: HeapObject, key: Term): boolean {
  const type = typedAt && typeof key === "string" ? types.at(typedAt) : undefined;
  const member = type && !type.isUnion() ? types.member(type, key as string) : undefined;
  return member !== undefined && !(member.flags & ts.SymbolFlags.Optional);
}

export function hasOwn(path: Path, term: Term, key: Term, odds: number): boolean {
  const object = asObject(term);
  if (!object) return false;
  // Nothing is known to have put the watched value into a collection.
  if (asObject(key)?.isWatched && !object.isWatched && (object.shape === "set" || object.shape === "map"))
    return object.slots.has(key);
  if (slotFor(path, object, key) ?? isRequired(path, object, key)) return true;
  if (object.sources.some((source) => hasOwn(path, source, key, odds))) return true;
  const name = keyIn(object, key);
  return object.isOpen && (name instanceof HeapObject ? path.flip(odds) : path.decide(object, `has ${name}`, odds));
}

/** An own property, or an entry of a collection. */
export function ownValue(path: Path, object: HeapObject, key: Term, at?: ts.Node): { value: Term } | undefined {
  const slot = slotFor(path, object, key);
  if (slot) return { value: force(object, slot.key) };
  const source = object.sources.findLast(
    (each, index) => index === 0 || hasOwn(path, each, key, holdsWatched(each) ? LIKELY : 1 - LIKELY),
  );
  if (source) return ownValue(path, source, key, at);
  if (!object.isOpen) return undefined;
  const value = unknownIn(object, at);
  object.slots.set(keyIn(object, key), value);
  return { value };
}

function sizeOf(object: HeapObject): Term {
  return object.isOpen ? unknownOfType("number") : object.slots.size;
}

export function getProperty(path: Path, term: Term, key: Term, at?: ts.Node): Term {
  const [holder, name] = [asObject(term), resolved(key)];
  if (!holder) return typeof term === "string" && name === "length" ? term.length : unknown(at);
  if (holder.external !== undefined && typeof name === "string")
    return externalValue(path, `${holder.external}.${name}`);
  if (holder.shape === "map" || holder.shape === "set") return name === "size" ? sizeOf(holder) : unknown(at);
  if (holder.shape === "array" && name === "length") return sizeOf(holder);
  if (name === "constructor") return constructorFor(path, holder);
  if (holder.shape === "unknown" && typeof name === "string" && at) learnClass(path, holder, name, at);
  const isOwn = holder.slots.has(keyIn(holder, key));
  const member = isOwn || typeof name !== "string" ? undefined : memberValue(path, holder, name);
  const found = member ?? ownValue(path, holder, key, at);
  const { source } = path.goal;
  const isWatchedField = (ts.isPropertyDeclaration(source) || isParameterProperty(source)) && !isStatic(source);
  if (found) return isWatchedField && nameOf(source) === name ? path.arrive(source, found.value) : found.value;
  if (holder.prototype) return getProperty(path, holder.prototype, key, at);
  const isInherited = typeof name === "string" && name in (holder.shape === "array" ? [] : {});
  return isInherited || holder.shape === "function" ? unknown(at) : undefined;
}

function constructorFor(path: Path, object: HeapObject): Term {
  const [node] = object.classes;
  const name = node ? undefined : classNameOf(path, object);
  return node ? sharedValue(path, node) : name === undefined ? unknown() : externalValue(path, name);
}

export function putProperty(term: Term, key: Term, value: Term): void {
  const holder = asObject(term);
  if (!holder) return;
  const name = holder.slots.has(key) ? key : keyIn(holder, key);
  if (holder.shape === "array" && name === "length") {
    if (value === 0) holder.slots.clear();
    holder.isOpen = value !== 0 || holder.isWatched;
    return;
  }
  if (holder.shape === "array" && !holder.slots.has(name) && name !== String(holder.slots.size)) holder.isOpen = true;
  holder.slots.set(name, value);
}

/** Says whether there was such a property. */
export function removeProperty(path: Path, term: Term, key: Term): boolean {
  const holder = asObject(term);
  const slot = holder && slotFor(path, holder, key);
  if (holder?.isOpen && !slot) holder.slots.set(keyIn(holder, key), undefined);
  return slot ? holder.slots.delete(slot.key) : holder?.isOpen === true;
}

/** An object's keys and values. An open one may have one more, which stands for all the rest. */
export function entriesIn(path: Path, term: Term, odds = LIKELY): [Term, Term][] {
  const object = asObject(term);
  if (!object) return typeof term === "string" ? [[unknown(), unknownOfType("string")]] : [];
  if (object.isOpen && !object.facts.has("more") && path.decide(object, "more", odds)) {
    const key = unknown();
    key.facts.set("key", true).set("object", false).set("nullish", false);
    object.slots.set(key, unknownIn(object));
  }
  const keys = [...object.slots.keys()].filter((key) => asObject(key)?.shape !== "symbol");
  const own = keys.map((key): [Term, Term] => [key, force(object, key)]);
  path.steps += own.length;
  return [
    ...object.sources.flatMap((source) => entriesIn(path, source, odds)).filter(([key]) => !object.slots.has(key)),
    ...own,
  ];
}

/** What `for…of` gives. */
export function iterate(path: Path, term: Term, odds?: number): Term[] {
  const isMap = asObject(term)?.shape === "map";
  return entriesIn(path, term, odds).map(([key, value]) => (isMap ? arrayOf([key, value]) : value));
}

/** A spread, or `Object.assign`. */
export function copyProperties(path: Path, target: HeapObject, term: Term): void {
  const source = asObject(term);
  if (!source || source === target || source.facts.get("object") === false) return;
  const open = [...source.sources, ...(source.isOpen ? [source] : [])];
  for (const [key, likely] of open.length > 0 ? target.slots : []) {
    if (source.slots.has(key)) continue;
    const resolve = (): Term => {
      const winner = open.findLast((each) => hasOwn(path, each, key, asObject(likely)?.isWatched ? 1 - LIKELY : EVEN));
      if (winner) return ownValue(path, winner, key)?.value;
      return likely instanceof Lazy ? likely.resolve() : likely;
    };
    target.slots.set(key, new Lazy(likely, resolve));
  }
  for (const [key, slot] of source.slots)
    target.slots.set(key, slot instanceof Lazy ? new Lazy(slot.likely, () => force(source, key)) : slot);
  target.sources.push(...open.filter((each) => each !== target && !objectsIn([each]).has(target)));
  path.steps += source.slots.size;
}
