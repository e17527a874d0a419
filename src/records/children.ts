// What saving a parent does to the rows in its collections.
import ts from "typescript";
import type { Entity } from "../entities/entity";
import { fieldsOf } from "../evaluate/structure";
import type { Change } from "../interpreter/domain";
import type { AbstractObject } from "../interpreter/heap";
import { ANY_KEY } from "../interpreter/keys";
import { namedSlots, read } from "../interpreter/properties";
import type { Save, Write } from "../libraries/adapter";
import { orphanAction, relinks } from "../libraries/writes";
import { isAccess, keyOf, unwrap } from "../syntax/nodes";
import type { RecordsExecution } from "./environment";
import { isNew } from "./identity";
import { constructorPayload } from "./saves";
import { SAVED, SHRUNK } from "./traits";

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

/** Saving a parent links the children in its collections that were stored without its key. */
export function adoptionWrites(exec: RecordsExecution, object: AbstractObject, entity: Entity, save: Save): Write[] {
  const { entities: lookup } = exec.env.libraries;
  const keys = new Set([...namedSlots(object), ...object.knownParts().map(({ key }) => key)]);
  return [...keys].flatMap((key) => {
    const field = save.keyDecides ? entity.field(key) : undefined;
    const holder = field && lookup.catalog.keyHolderOf(entity, field);
    if (!holder) return [];
    const links = holder.entity.fieldsSharing(holder.field).map(({ name }) => name);
    const isUnlinked = (child: AbstractObject): boolean => {
      if (child.origin !== "fresh" || !exec.state.trait(child, SAVED) || child.copies.length > 0) return false;
      const { names, rest } = fieldsOf(constructorPayload(exec, child));
      return rest === "none" && !links.some((link) => child.slots?.has(link) === true || names.includes(link));
    };
    const children = read(exec, read(exec, [object], key), ANY_KEY);
    return children.some(isUnlinked) ? relinks(lookup, [entity], key, { route: "record" }) : [];
  });
}
