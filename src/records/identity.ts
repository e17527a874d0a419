// What a heap object is: its type, its entity, and whether it is stored yet.
import ts from "typescript";
import type { Entity } from "../entities/entity";
import { contextOf } from "../evaluate/context";
import { Operand } from "../evaluate/operand";
import type { AbstractObject } from "../interpreter/heap";
import { ANY_KEY, isAnyKey } from "../interpreter/keys";
import { KNOWN_VALUE } from "../interpreter/traits";
import { ANY_VALUE, excludes, FALSY, TRUTHY } from "../policy/constraint";
import type { Project } from "../program/project";
import { isUntyped } from "../program/types";
import { isModuleLevel } from "../syntax/scope";
import type { RecordsExecution } from "./environment";
import { BEING_CREATED, LOADED_AS, SAVED } from "./traits";

/** Fields that tell whether a record is stored yet. */
export const NEWNESS_FLAGS = ["isNew", "$isNew", "isNewRecord"];

/** The type under which the object was last seen, or else what its holder's type says of it. */
export function typeOf(exec: RecordsExecution, object: AbstractObject): ts.Type | undefined {
  const { types } = exec.project;
  for (const node of [object.lastSeen, object.firstSeen]) {
    const type = node && types.at(node);
    if (type && !isUntyped(type)) return type;
  }
  return typeInHolder(exec, object);
}

function typeInHolder(exec: RecordsExecution, { holder, key }: AbstractObject): ts.Type | undefined {
  const { types } = exec.project;
  const outer = holder && typeOf(exec, holder);
  const awaited = outer && types.awaited(outer);
  return awaited && ((isAnyKey(key) ? undefined : types.property(awaited, key)) ?? types.elements(awaited)[0]);
}

export function entitiesOf(exec: RecordsExecution, object: AbstractObject): readonly Entity[] {
  const { catalog, project } = exec.env;
  const ofType = (type: ts.Type | undefined): readonly Entity[] =>
    type ? catalog.ofType(project.types.awaited(type)) : [];
  const told = exec.state.trait(object, LOADED_AS);
  // What the query told counts, since two models may share one type, unless the type names a subclass.
  if (told && !told.some((entity) => catalog.hasSubclasses(entity))) return told;
  const latest = object.lastSeen && project.types.at(object.lastSeen);
  const found = ofType(latest);
  if (told && !found.some((entity) => told.some((each) => entity !== each && entity.is(each)))) return told;
  if (found.length > 0) return found;
  // A wider or structural type hides nothing, but narrowing `Payment | Cart` to `Cart` does rule the entity out.
  const first = object.firstSeen === object.lastSeen ? undefined : object.firstSeen;
  const earlier = [
    first && project.types.at(first),
    latest && object.holder?.origin === "fresh" ? undefined : typeInHolder(exec, object),
  ];
  const type = earlier.find((each) => ofType(each).length > 0);
  if (!type) return [];
  const members = project.types.alternatives(type);
  const isMixed =
    members.some((each) => ofType(each).length === 0) &&
    !ofType(type).some(({ name }) => type.aliasSymbol?.name === name);
  if (!isMixed || !latest || isUntyped(latest)) return ofType(type);
  return membersKeptIn(project, object.lastSeen, members).flatMap(ofType);
}

/** The members of a union that a variable of a wider type was given: `last = item` where `item` was narrowed. */
function membersKeptIn(project: Project, use: ts.Node | undefined, members: readonly ts.Type[]): ts.Type[] {
  return new Operand(contextOf(project), use && ts.isExpression(use) ? use : undefined).find((source) => {
    const type = source.type();
    return (type ? project.types.alternatives(type) : []).filter((each) => members.includes(each));
  });
}

export function isList(exec: RecordsExecution, object: AbstractObject): boolean {
  if (object.isInstance) return false;
  const { types } = exec.project;
  if (
    object.origin === "fresh" &&
    (ts.isArrayLiteralExpression(object.node) || ts.isObjectLiteralExpression(object.node))
  ) {
    return ts.isArrayLiteralExpression(object.node);
  }
  const type = typeOf(exec, object);
  if (!type) return object.slots?.has(ANY_KEY) ?? false;
  const alternatives = types.alternatives(types.awaited(type));
  return (
    alternatives.length > 0 &&
    alternatives.every((each) => each.getProperty("forEach") && types.elements(each).length > 0)
  );
}

/** A module's variable has a view beside its value, and only the value knows how it was loaded or made. */
export function isModuleView({ root: { origin, node } }: AbstractObject): boolean {
  return origin === "view" && ts.isVariableDeclaration(node) && isModuleLevel(node);
}

/** Made here and not written anywhere yet. This needs no types. */
export function isOwn(exec: RecordsExecution, object: AbstractObject): boolean {
  return object.root.origin === "fresh" && !object.ancestry().some((each) => exec.state.trait(each, SAVED));
}

export function isNew(exec: RecordsExecution, object: AbstractObject): boolean {
  if (exec.state.trait(object, SAVED)) return false;
  if (isOwn(exec, object) || exec.state.trait(object, BEING_CREATED) || isKnownUnsaved(exec, object)) return true;
  // What a record under construction holds is new with it, but a related row has a life of its own.
  const { holder } = object;
  return (
    holder !== undefined &&
    isNew(exec, holder) &&
    (isAnyKey(object.key) || !entitiesOf(exec, object).some(({ isRow }) => isRow))
  );
}

/** Under `if (this.isNew)`, or `if (!this.id)` where the database gives the id. */
function isKnownUnsaved(exec: RecordsExecution, object: AbstractObject): boolean {
  return object.knownParts().some((part) => {
    const known = exec.state.trait(part, KNOWN_VALUE);
    if (known === ANY_VALUE) return false;
    if (NEWNESS_FLAGS.includes(part.key)) return excludes(known, FALSY);
    return (
      excludes(known, TRUTHY) && entitiesOf(exec, object).some((entity) => entity.field(part.key)?.key === "generated")
    );
  });
}
