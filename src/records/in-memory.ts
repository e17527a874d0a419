import type { Entity } from "../entities/entity";
import type { Change } from "../interpreter/domain";
import type { AbstractObject } from "../interpreter/heap";
import { ANY_KEY, isAnyKey, isIndexKey } from "../interpreter/keys";
import { doubtAbout, fieldsChangedBy, isBuiltinMethod } from "../interpreter/mutations";
import type { Mutation } from "../interpreter/summary";
import { type Fields, named, setsNothing, UNKNOWN_FIELDS } from "../policy/fields";
import { once } from "../support/memo";
import { isCall, keyOf, nameOf } from "../syntax/nodes";
import { contextAlong } from "./bindings";
import type { RecordsExecution } from "./environment";
import { entitiesOf, isModuleView, isNew, isOwn, typeOf } from "./identity";
import { weigh } from "./verdict";

function isFieldBag({ env }: RecordsExecution, { key }: AbstractObject): boolean {
  return env.libraries.adapters.some(({ fieldBag }) => fieldBag === key);
}

/** Where the related row has no type, the relation still shows that it is another's. A list of keys is this row's. */
function isInsideRelatedRow(
  entities: readonly Entity[],
  below: AbstractObject,
  target: AbstractObject,
  { kind, node }: Mutation,
): boolean {
  const changesList = target === below && (kind !== "assign" || !/^(?!length$)\D/.test(nameOf(node) ?? ""));
  return !changesList && entities.some((entity) => entity.field(below.key)?.relation);
}

/** On an ORM's entity, only what reaches the database is protected. */
function storedOnly(entity: Entity, fields: Fields): Fields {
  const isStored = (name: string): boolean => {
    const field = entity.field(name);
    return field ? field.stored || field.policy !== undefined : !entity.listsAllFields;
  };
  return { ...fields, names: fields.names.filter(isStored) };
}

/** What the statement itself sets, read on behalf of the caller at the start of the trace. */
export function fieldsSetBy({ project, env }: RecordsExecution, { mutation, trace }: Change): Fields {
  const { kind, node, index = 0 } = mutation;
  const context = contextAlong(project, trace);
  if (kind !== "library" || !isCall(node)) return fieldsChangedBy(mutation, context);
  return env.libraries.read(context, node)?.changes?.[index]?.fields ?? UNKNOWN_FIELDS;
}

/** The fields of a record that a change below it sets. A marker on a nested path needs the whole way down. */
function fieldsAbove(entity: Entity, path: readonly string[], own: () => Fields): Fields {
  const [first = ANY_KEY] = path;
  if (isAnyKey(first)) return UNKNOWN_FIELDS;
  if (!entity.field(first)?.protectedPaths) return named(first);
  const { names, rest } = own();
  const way = path.filter((key) => !isAnyKey(key) && !isIndexKey(key));
  return named(...(rest === "none" ? names.map((name) => [...way, name].join(".")) : [way.join(".")]));
}

/** By the keys alone, which spares asking for types. A method changes a list or the like, whose own key tells. */
function mayReachProtectedField({ env: { catalog } }: RecordsExecution, { target, mutation }: Change): boolean {
  const own = mutation.method ? "" : ((mutation.access && keyOf(mutation.access)) ?? ANY_KEY);
  return [own, ...target.path()].some((key) => isAnyKey(key) || catalog.mayProtectField(key));
}

/**
 * Climbs from the changed object to the record that holds it, and stops at the first row or marked type.
 * Says whether a marker covers the change, so that no caller and no other rule reports it again.
 */
export function judgeChange(exec: RecordsExecution, change: Change): boolean {
  const { target, mutation, site, trace } = change;
  if (mutation.kind === "match" || isOwn(exec, target) || isModuleView(target)) return false;
  if (exec.env.tables === "marked" && !mayReachProtectedField(exec, change)) return false;
  const ownFields = once(() => fieldsSetBy(exec, change));
  let isJudged = false;
  let below: AbstractObject | undefined;
  for (
    let object: AbstractObject | undefined = target;
    object && object.key !== "prototype";
    below = isFieldBag(exec, object) ? below : object, object = object.holder
  ) {
    const entities = entitiesOf(exec, object);
    if (entities.length === 0 || isFieldBag(exec, object)) continue;
    if (isNew(exec, object) || !isBuiltinMethod(exec.project, mutation, () => typeOf(exec, target))) break;
    if (below && isInsideRelatedRow(entities, below, target, mutation)) break;
    for (const entity of entities) {
      const fields = storedOnly(
        entity,
        below ? fieldsAbove(entity, target.path().slice(below.depth - 1), ownFields) : ownFields(),
      );
      const attempt = {
        site,
        trace,
        node: mutation.node,
        route: "record",
        operation: "update",
        entity,
        fields,
        mutation,
        record: object,
        gaveUp: doubtAbout(change),
      } as const;
      if (!setsNothing(fields) && weigh(exec, attempt) !== "free") isJudged = true;
    }
    if (isJudged || entities.some(({ isRow, policy }) => isRow || policy)) break;
  }
  return isJudged;
}
