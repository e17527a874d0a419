// Whether the code has ruled out the state in which a `when` marker protects a record.
import { jointStates, stateKey } from "../entities/condition-fields";
import { type Entity, sqlName } from "../entities/entity";
import { type Breach, isSameField } from "../entities/judge";
import { isTypeDeclaration } from "../entities/markers";
import { constraintOfType } from "../evaluate/operand";
import type { AbstractObject } from "../interpreter/heap";
import { isAnyKey, isIndexKey } from "../interpreter/keys";
import { read } from "../interpreter/properties";
import { ASSIGNED_VALUE, KNOWN_VALUE } from "../interpreter/traits";
import { ANY_VALUE, type Constraint, constraintOf, either, excludes, opposite, TRUTHY } from "../policy/constraint";
import type { Fields } from "../policy/fields";
import { type Predicate, withoutOuterNot } from "../policy/predicate";
import { type FieldState, type LockedState, stateFieldsOf, statesOf } from "../policy/states";
import type { RecordsExecution } from "./environment";
import { entitiesOf, typeOf } from "./identity";

/** The condition's path as the code spells it: a marker in the `tables` setting names columns. */
function propertyPath(entity: Entity, { path }: FieldState): string[] {
  return path.map((key, index) => (index === 0 ? (entity.field(key)?.name ?? key) : key));
}

function domainOf(exec: RecordsExecution, entity: Entity, condition: FieldState): () => Constraint {
  return () => {
    const { types } = exec.project;
    const declaration = entity.declarations.find(isTypeDeclaration);
    let type = declaration ? types.at(declaration.name ?? declaration) : entity.model?.rowType?.(types);
    for (const key of propertyPath(entity, condition)) type = type && types.property(type, key);
    return type ? constraintOfType(types, type) : ANY_VALUE;
  };
}

/** What a query's filter says of the condition's field. */
export function filtered(exec: RecordsExecution, entity: Entity, condition: FieldState, where: Predicate): Constraint {
  const [first = "", ...rest] = condition.path;
  const relation = entity.field(first)?.relation;
  const related = relation && exec.env.catalog.targetOf(relation);
  const isNameOf = (word: string, each: Entity | undefined): boolean =>
    [each?.table, each?.name].some((name) => name && sqlName(name) === sqlName(word));
  const matches = ([head = "", ...tail]: readonly string[]): boolean => {
    if (tail.length !== rest.length) return tail.length > rest.length && isNameOf(head, entity) && matches(tail);
    const isRelatedTable = rest.length > 0 && (isNameOf(head, related) || sqlName(head) === `${sqlName(first)}s`);
    const isSame = (key: string, index: number): boolean =>
      related && index === 0 ? isSameField(related, key, rest[0] ?? "") : sqlName(key) === sqlName(rest[index] ?? "");
    return (isSameField(entity, head, first) || isRelatedTable) && tail.every(isSame);
  };
  return constraintOf(where, matches);
}

/** The objects that stand for the condition's field on this record. A relation known to be missing has none. */
export function conditionFields(
  exec: RecordsExecution,
  entity: Entity,
  record: AbstractObject,
  condition: FieldState,
): AbstractObject[] {
  const path = propertyPath(entity, condition);
  let holders = [record];
  for (const key of path.slice(0, -1)) {
    holders = read(exec, holders, key).filter((each) => !excludes(exec.state.trait(each, KNOWN_VALUE), TRUTHY));
  }
  return holders.map((holder) => holder.part(path.at(-1) ?? ""));
}

/** A line that was reached through `invoice.lines` has that invoice as its `invoice`. */
function fieldOnParent(
  exec: RecordsExecution,
  entity: Entity,
  record: AbstractObject,
  condition: FieldState,
): AbstractObject | undefined {
  const { types } = exec.project;
  const [relation = "", ...rest] = propertyPath(entity, condition);
  const parent = isAnyKey(record.key) || isIndexKey(record.key) ? record.holder?.holder : undefined;
  if (!parent || rest.length === 0) return undefined;
  const declared = entity.field(relation)?.relation;
  const target = declared && exec.env.catalog.targetOf(declared);
  const [own, held] = [record, parent].map((object) => typeOf(exec, object));
  const expected = own && types.property(own, relation);
  const isParent = target
    ? entitiesOf(exec, parent).some((each) => each.is(target))
    : expected !== undefined && held !== undefined && types.alternatives(expected).includes(held);
  return isParent ? rest.reduce((object, key) => object.part(key), parent) : undefined;
}

/** A row changes state when it is saved, and a plain object as soon as the field is set. */
function currentValue(exec: RecordsExecution, entity: Entity, field: AbstractObject): Constraint {
  const stored = exec.state.trait(field, KNOWN_VALUE);
  const assigned = entity.isRow ? undefined : exec.state.trait(field, ASSIGNED_VALUE);
  if (!assigned) return stored;
  return assigned.onEveryPath ? assigned.value : either(assigned.value, stored);
}

export interface Circumstances {
  readonly entity: Entity;
  readonly fields: Fields;
  readonly record?: AbstractObject;
  readonly where?: Predicate;
}

/** What is known of one field of the written rows. */
interface Known {
  lacks(values: Constraint): boolean;
  isAmong(values: Constraint): boolean;
}

function knownOf(exec: RecordsExecution, field: FieldState, { entity, record, where }: Circumstances): Known {
  const domain = domainOf(exec, entity, field);
  const known = record
    ? conditionFields(exec, entity, record, field).map((each) => currentValue(exec, entity, each))
    : [where ? filtered(exec, entity, field, where) : ANY_VALUE];
  const onParent = record && fieldOnParent(exec, entity, record, field);
  return {
    lacks: (values) =>
      known.every((value) => excludes(value, values, domain)) ||
      (onParent !== undefined && excludes(currentValue(exec, entity, onParent), values, domain)),
    isAmong: (values) => known.some((value) => excludes(value, opposite(values), domain)),
  };
}

function isRuledOut(exec: RecordsExecution, state: LockedState, circumstances: Circumstances): boolean {
  if (state.some((field) => knownOf(exec, field, circumstances).lacks(field.locked))) return true;
  const { entity, record, where } = circumstances;
  if (state.length === 1) return false;
  if (record) {
    const fields = state.flatMap((field) => conditionFields(exec, entity, record, field));
    const isUntouched = entity.isRow || !fields.some((field) => exec.state.trait(field, ASSIGNED_VALUE));
    return isUntouched && excludes(exec.state.trait(record.part(stateKey(state)), KNOWN_VALUE), TRUTHY);
  }
  // Each alternative of a filter may rule out another field.
  const inPart = (part: Predicate): boolean => isRuledOut(exec, state, { ...circumstances, where: part });
  const filter = where && withoutOuterNot(where);
  if (filter?.kind === "all") return filter.parts.some(inPart);
  return filter?.kind === "any" && filter.parts.length > 0 && filter.parts.every(inPart);
}

/** The state is ruled out, or the write does nothing but enter it. */
export function isOutsideState(
  exec: RecordsExecution,
  { policy: { when }, fields: hit, setsMore }: Breach,
  circumstances: Circumstances,
): boolean {
  if (!when) return false;
  const states = statesOf(when);
  if (states.every((state) => isRuledOut(exec, state, circumstances))) return true;
  const { entity, fields, record } = circumstances;
  const named = stateFieldsOf(when);
  const own = named.filter(({ path }) => path.length === 1);
  const holds = (field: FieldState): boolean => knownOf(exec, field, circumstances).isAmong(field.locked);
  const isLocked = named.length === 1 ? named.every(holds) : states.some((state) => state.every(holds));
  if (own.length === 0 || isLocked) return false;
  const locks = (field: FieldState, value: Constraint | undefined): boolean =>
    value !== undefined && excludes(value, opposite(field.locked), domainOf(exec, entity, field));
  const onlyEnters = hit.every((name) =>
    own.some((field) => isSameField(entity, name, field.path[0] ?? "") && locks(field, fields.assigned?.(name))),
  );
  if (fields.rest !== "changed") return hit.length > 0 && onlyEnters && !setsMore;
  const isEntered = (field: FieldState): boolean =>
    (record ? conditionFields(exec, entity, record, field) : []).every((object) => {
      const assigned = exec.state.trait(object, ASSIGNED_VALUE);
      return assigned?.onEveryPath === true && locks(field, assigned.value);
    });
  return onlyEnters && (hit.length > 0 || own.some(isEntered));
}

/** After a save, what was assigned is what is stored. A row inserted without the field is taken to start out open. */
export function noteStoredState(exec: RecordsExecution, entity: Entity, record: AbstractObject, wasNew: boolean): void {
  for (const condition of entity.stateFields.filter(({ path }) => path.length === 1)) {
    for (const field of conditionFields(exec, entity, record, condition)) {
      const assigned = exec.state.trait(field, ASSIGNED_VALUE);
      const before =
        wasNew && record.copies.length === 0 ? opposite(condition.locked) : exec.state.trait(field, KNOWN_VALUE);
      exec.state.setTrait(
        field,
        KNOWN_VALUE,
        !assigned ? before : assigned.onEveryPath ? assigned.value : either(assigned.value, before),
      );
      exec.state.setTrait(field, ASSIGNED_VALUE, undefined);
      for (const state of assigned ? jointStates(entity) : [])
        exec.state.setTrait(record.part(stateKey(state)), KNOWN_VALUE, ANY_VALUE);
    }
  }
}

/** A record that a query loaded or wrote is in whatever state the query says. */
export function noteFilteredState(
  exec: RecordsExecution,
  entity: Entity,
  record: AbstractObject,
  where: Predicate,
): void {
  for (const condition of entity.stateFields) {
    const constraint = filtered(exec, entity, condition, where);
    for (const field of conditionFields(exec, entity, record, condition))
      exec.state.setTrait(field, KNOWN_VALUE, constraint);
  }
}

/** A record-level update, such as `invoice.update({ sent: true })`, stores what it sets. */
export function noteAssignedFields(
  exec: RecordsExecution,
  entity: Entity,
  record: AbstractObject,
  fields: Fields,
): void {
  for (const condition of entity.stateFields.filter(({ path }) => path.length === 1)) {
    const name = fields.names.find((each) => isSameField(entity, each, condition.path[0] ?? ""));
    if (name === undefined) continue;
    const assigned = { value: fields.assigned?.(name) ?? ANY_VALUE, onEveryPath: true };
    for (const field of conditionFields(exec, entity, record, condition))
      exec.state.setTrait(field, ASSIGNED_VALUE, assigned);
  }
}
