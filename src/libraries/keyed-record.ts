// A library with no `save` writes a loaded record back by its key. The record's guards, hatch and lock still count.
import ts from "typescript";
import type { Entity } from "../entities/entity";
import { CallSite } from "../evaluate/call-site";
import type { Operand } from "../evaluate/operand";
import type { Entry } from "../evaluate/structure";
import type { Predicate } from "../policy/predicate";
import { contains, enclosingFunction, findOwn, isAccess, keyOf, unwrap } from "../syntax/nodes";
import { bindingRoot, declarationOf } from "../syntax/scope";
import type { Reading, Write } from "./adapter";
import type { Entities } from "./entities";
import { equalitiesIn } from "./filters";

/** The fields that a query of this entity is filtered by, with their values. Nothing for any other value. */
export type LoadReader = (value: Operand, entity: Entity) => readonly Entry[] | undefined;

function namesField(filter: Predicate, entity: Entity, name: string): boolean {
  if (filter.kind === "in") return filter.path.some((key) => entity.field(key) === entity.field(name));
  if (filter.kind === "not") return namesField(filter.part, entity, name);
  return filter.kind !== "unknown" && filter.parts.some((part) => namesField(part, entity, name));
}

/** A filter that speaks of the marker's state is judged on its own. */
export function namesState(filter: Predicate, entity: Entity): boolean {
  const paths = entity.stateFields.flatMap(({ path }) => path[0] ?? []);
  return paths.some((name) => namesField(filter, entity, name));
}

function isSameValue(a: Operand, b: Operand): boolean {
  const spellings = (operand: Operand): (ts.Node | string | undefined)[] =>
    operand.origins().map(({ node }) => (node && ts.isIdentifier(node) ? declarationOf(node) : node?.getText()));
  const [first, second] = [spellings(a), spellings(b)];
  return first.length === 1 && second.length === 1 && first[0] !== undefined && first[0] === second[0];
}

/** The constants in scope at the call, nearest first. `const [row] = …` gives `row`. */
function constantsBefore({ node }: CallSite): { name: ts.Identifier; value: ts.Expression }[] {
  const found: { name: ts.Identifier; value: ts.Expression }[] = [];
  for (let fn = enclosingFunction(node); fn; fn = enclosingFunction(fn)) {
    for (const { name, initializer, end, parent } of findOwn(fn, ts.isVariableDeclaration).reverse()) {
      const first = ts.isArrayBindingPattern(name) ? name.elements[0] : undefined;
      const own = first && ts.isBindingElement(first) ? first.name : name;
      const isVisible = end <= node.pos && parent.flags & ts.NodeFlags.Const && contains(parent.parent.parent, node);
      if (initializer && isVisible && ts.isIdentifier(own)) found.push({ name: own, value: initializer });
    }
  }
  return found;
}

/** `order` of `order.id`, if it is a record of this entity. */
function holderOf({ name, value }: Entry, entity: Entity, lookup: Entities, readLoad: LoadReader): Operand[] {
  return value.find((each) => {
    const { node } = each;
    if (!node || !isAccess(node) || keyOf(node) !== name) return undefined;
    const holder = each.at(node.expression);
    if (holder.origins().some((origin) => origin.node && ts.isObjectLiteralExpression(origin.node))) return undefined;
    const variable = ts.isIdentifier(unwrap(node.expression)) ? holder.declaration() : undefined;
    const root = variable && bindingRoot(variable);
    const isLoaded =
      root && ts.isVariableDeclaration(root) && readLoad(each.at(root.initializer), entity) !== undefined;
    return isLoaded || lookup.ofRecord(holder).includes(entity) ? holder : undefined;
  });
}

export interface KeyedWrite {
  readonly call: CallSite;
  readonly entity: Entity;
  readonly where: Predicate;
  /** The fields that the filter compares with one value. */
  readonly equalities: readonly Entry[];
  /** The fields of the filter that single one row out, with their values. */
  readonly keys: readonly Entry[];
}

/** The record that supplies the key, or else the constant that was loaded by the same key. */
function keyedRecord(write: KeyedWrite, lookup: Entities, readLoad: LoadReader): Operand | undefined {
  const { call, entity, keys } = write;
  if (keys.length === 0) return undefined;
  const [holder, ...others] = keys.map((key) => holderOf(key, entity, lookup, readLoad)[0]);
  if (holder && others.every((other) => other?.node?.getText() === holder.node?.getText())) return holder;
  const loaded = constantsBefore(call).find(({ value }) => {
    const filter = readLoad(call.callee.at(value), entity);
    return keys.every((key) => filter?.some((each) => each.name === key.name && isSameValue(each.value, key.value)));
  });
  return loaded && call.callee.at(loaded.name);
}

/** The record that `invoiceId: invoice.id` names, for a marker that says `when invoice.sent`. */
function keyedParent(write: KeyedWrite, lookup: Entities, readLoad: LoadReader): Write["parent"] {
  const link = write.entity.field(
    write.entity.stateFields.find(({ path }) => write.entity.field(path[0] ?? "")?.relation)?.path[0] ?? "",
  );
  const entity = link?.relation?.holdsKey ? lookup.catalog.targetOf(link.relation) : undefined;
  const key = write.equalities.find(({ name = "" }) => {
    const field = write.entity.field(name);
    return field?.column === link?.column || (field?.relation && field.relation.target === link?.relation?.target);
  });
  if (!entity || !key) return undefined;
  const record = keyedRecord(
    { ...write, entity, keys: [{ name: entity.keys[0], value: key.value }] },
    lookup,
    readLoad,
  );
  return record && { entity, record };
}

/** What is known of the rows that a filter picks. */
export function keyedRows(
  write: KeyedWrite,
  lookup: Entities,
  readLoad: LoadReader,
): Pick<Write, "where" | "record" | "parent" | "byKey"> {
  const { entity, where } = write;
  if (namesState(where, entity)) return { where };
  const parent = keyedParent(write, lookup, readLoad);
  return { where, parent, record: parent ? undefined : keyedRecord(write, lookup, readLoad), byKey: true };
}

function entriesIn(entity: Entity, where: Predicate | undefined): Entry[] {
  return (where ? equalitiesIn(where) : []).flatMap(({ path, value }) => {
    const name = path.length === 0 ? entity.keys[0] : (entity.field(path.at(-1) ?? "")?.name ?? path.at(-1));
    const isOwn = path.length < 2 || !entity.field(path[0] ?? "")?.relation;
    return isOwn ? { name, value } : path.length === 2 && name === "id" ? { name: path[0], value } : [];
  });
}

/** For any library: ties `update(invoice.id, …)` to `invoice`, by the equalities in the write's own filter. */
export function withKeyedRecord(
  write: Write,
  call: CallSite,
  lookup: Entities,
  read: (call: CallSite) => Reading | undefined,
): Write {
  const {
    entities: [entity, other],
    where,
    record,
    byKey,
  } = write;
  if (!entity || other || !where || record || byKey || entity.stateFields.length === 0) return write;
  const equalities = entriesIn(entity, where);
  const keys =
    entity.keys.length > 0 ? primaryKeyIn(entity, equalities) : equalities.filter(({ name }) => name === "id");
  const readLoad: LoadReader = (value, loaded) => {
    const result = CallSite.behind(value).map(read)[0]?.result;
    return result?.kind === "stored" && result.entities.includes(loaded) ? entriesIn(loaded, result.where) : undefined;
  };
  return { ...write, ...keyedRows({ call, entity, where, equalities, keys }, lookup, readLoad) };
}

/** The entries for the primary key, if the filter gives all of it. */
export function primaryKeyIn(entity: Entity, filter: readonly Entry[]): Entry[] {
  const given = entity.keys.flatMap((key) => filter.find(({ name }) => name === key) ?? []);
  return given.length === entity.keys.length ? given : [];
}
