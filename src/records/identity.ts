// What a heap object is: its type, its entity, and whether it is stored yet.
import ts from "typescript";
import type { Entity } from "../entities/entity";
import { NEWNESS_FLAGS } from "../interpreter/guards";
import { ANY_KEY, type HeapObject, isAnyKey } from "../interpreter/heap";
import type { Run } from "../interpreter/run";
import { BEING_CREATED, SAVED, STORED_VALUE } from "../interpreter/traits";
import { ANY_VALUE, excludes, FALSY, TRUTHY } from "../policy/constraint";
import { isUntyped } from "../program/types";

/** The type under which the object was last seen, or else what its holder's type says of it. */
export function typeOf(run: Run, object: HeapObject): ts.Type | undefined {
  const { types } = run.flow.project;
  for (const node of [object.lastSeen, object.firstSeen]) {
    const type = node && types.at(node);
    if (type && !isUntyped(type)) return type;
  }
  return typeInHolder(run, object);
}

function typeInHolder(run: Run, { holder, key }: HeapObject): ts.Type | undefined {
  const { types } = run.flow.project;
  const outer = holder && typeOf(run, holder);
  const awaited = outer && types.awaited(outer);
  return awaited && ((isAnyKey(key) ? undefined : types.property(awaited, key)) ?? types.elements(awaited)[0]);
}

export function entitiesOf(run: Run, object: HeapObject): readonly Entity[] {
  const { catalog, project } = run.flow;
  const ofType = (type: ts.Type | undefined): readonly Entity[] =>
    type ? catalog.ofType(project.types.awaited(type)) : [];
  const latest = object.lastSeen && catalog.tellingType(object.lastSeen);
  const found = ofType(latest);
  const told = object.entities;
  // What the query told counts, since two models may share one type, unless the type names a subclass.
  if (told && !found.some((entity) => told.some((each) => entity !== each && entity.is(each)))) return told;
  if (found.length > 0) return found;
  // A wider or structural type hides nothing, but narrowing `Payment | Cart` to `Cart` does rule the entity out.
  const first = object.firstSeen === object.lastSeen ? undefined : object.firstSeen;
  for (const type of [
    first && catalog.tellingType(first),
    latest && object.holder?.origin === "fresh" ? undefined : typeInHolder(run, object),
  ]) {
    const entities = ofType(type);
    if (!type || entities.length === 0) continue;
    const others = project.types.alternatives(type).filter((each) => ofType(each).length === 0);
    const isNarrowed =
      latest &&
      !catalog.ofType(type).some((each) => type.aliasSymbol?.name === each.name) &&
      others.length > 0 &&
      !isUntyped(latest);
    return isNarrowed ? [] : entities;
  }
  return [];
}

export function isList(run: Run, object: HeapObject): boolean {
  if (object.isInstance) return false;
  const { types } = run.flow.project;
  if (
    object.origin === "fresh" &&
    (ts.isArrayLiteralExpression(object.node) || ts.isObjectLiteralExpression(object.node))
  ) {
    return ts.isArrayLiteralExpression(object.node);
  }
  const rough = object.lastSeen && types.roughlyAwaitedAt(object.lastSeen);
  const type = rough?.isClass() ? rough : typeOf(run, object);
  if (!type) return object.slots?.has(ANY_KEY) ?? false;
  const alternatives = types.alternatives(types.awaited(type));
  return (
    alternatives.length > 0 &&
    alternatives.every((each) => each.getProperty("forEach") && types.elements(each).length > 0)
  );
}

/** Made here and not written anywhere yet. This needs no types. */
export function isOwn(run: Run, object: HeapObject): boolean {
  for (let each: HeapObject | undefined = object; each; each = each.holder)
    if (run.state.trait(each, SAVED)) return false;
  return object.root.origin === "fresh";
}

export function isNew(run: Run, object: HeapObject): boolean {
  if (run.state.trait(object, SAVED)) return false;
  if (isOwn(run, object) || run.state.trait(object, BEING_CREATED) || isKnownUnsaved(run, object)) return true;
  // What a record under construction holds is new with it, but a related row has a life of its own.
  const { holder } = object;
  return (
    holder !== undefined &&
    isNew(run, holder) &&
    (isAnyKey(object.key) || !entitiesOf(run, object).some(({ isRow }) => isRow))
  );
}

/** Under `if (this.isNew)`, or `if (!this.id)` where the database gives the id. */
function isKnownUnsaved(run: Run, object: HeapObject): boolean {
  return object.knownParts().some((part) => {
    const known = run.state.trait(part, STORED_VALUE);
    if (known === ANY_VALUE) return false;
    if (NEWNESS_FLAGS.includes(part.key)) return excludes(known, FALSY);
    return (
      excludes(known, TRUTHY) && entitiesOf(run, object).some((entity) => entity.field(part.key)?.key === "generated")
    );
  });
}
