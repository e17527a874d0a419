import type ts from "typescript";
import type { Entity } from "../entities/entity";
import { type HeapObject, isAnyKey } from "../flow/heap";
import type { Run } from "../flow/run";
import type { Mutation, Trail } from "../flow/summary";
import { mayTamper, reportTampering } from "../hatches/guards";
import { type Fields, named, setsNothing, UNKNOWN_FIELDS } from "../policy/fields";
import { once } from "../program/memo";
import { isCall } from "../program/syntax";
import { type Context, contextOf } from "../reading/context";
import { insideCall } from "../reading/operand";
import { entitiesOf, isNew, isOwn, typeOf } from "./identity";
import { weigh } from "./verdict";

const MAX_BINDINGS = 8;

/** The context at the end of a trail, in which each function's parameters are its caller's arguments. */
export function contextAlong(run: Run, trail: Trail | undefined): Context {
  let context = contextOf(run.flow.project);
  for (let step = trail; step && context.bindings.length < MAX_BINDINGS; step = step.next) {
    if (step.isDirect && isCall(step.call)) context = insideCall(context, step.call, step.fn);
  }
  return context;
}

function isFieldBag({ flow }: Run, { key }: HeapObject): boolean {
  return flow.orms.adapters.some(({ fieldBag }) => fieldBag === key);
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
  const ownFields = once(() => mutation.fields(contextAlong(run, trail)));
  if (reportTampering(run, target, site, ownFields)) return true;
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
