// What the query builders that name tables by string have in common: aliases, joins and qualified columns.
import ts from "typescript";
import { type Entity, sqlName } from "../entities/entity";
import type { CallSite } from "../evaluate/call-site";
import type { FragmentReader, Texts } from "../evaluate/text";
import type { Fields } from "../policy/fields";
import { mapComparisons, type Predicate, UNKNOWN } from "../policy/predicate";
import { isUntyped } from "../program/types";
import { HOLE } from "../sql/nodes";
import { calledName, enclosingFunction, isAccess, isCall, isFunction, isThis, wrapped } from "../syntax/nodes";
import { declarationOf } from "../syntax/scope";
import type { Write } from "./adapter";
import { updates } from "./writes";

/** A table as a query names it. */
export interface TableName {
  readonly name: string;
  readonly alias: string;
}

export interface Table extends TableName {
  readonly entities: readonly Entity[];
}

/** `"public.orders as o"`. */
export function parseTable(text: string): TableName {
  const words = text.replaceAll(/["`]/g, "").trim().split(/\s+/);
  const [name = ""] = words;
  return { name, alias: unqualified(words.at(-1) ?? name) };
}

function unqualified(name: string): string {
  return name.slice(name.lastIndexOf(".") + 1);
}

/** A value whose type admits every table, as `keyof Database` does, names none: its callers do. */
export function anyTable(maps: readonly ts.Type[]): FragmentReader {
  return (operand) => {
    const { node, types } = operand;
    const isLeaf = node !== undefined && (ts.isIdentifier(node) || isAccess(node)) && operand.sources().length === 0;
    const type = isLeaf ? operand.type() : undefined;
    const names = type && operand.literals();
    if (!type || !names || names.length < 2) return undefined;
    const isOpen =
      (type.flags & (ts.TypeFlags.Instantiable | ts.TypeFlags.EnumLike)) !== 0 ||
      maps.some((map) => types.members(map).length > 1 && types.members(map).every(({ name }) => names.includes(name)));
    return isOpen ? [HOLE] : undefined;
  };
}

/** Replaces each alias in a filter by its table's name. A second use of the written table says nothing of its rows. */
export function resolveAliases(filter: Predicate, target: TableName, others: readonly TableName[]): Predicate {
  return mapComparisons(filter, (test) => {
    const [column = "", qualifier] = [...test.path].reverse();
    if (qualifier === undefined || qualifier === target.alias) return { ...test, path: [column] };
    const table = unqualified(others.find(({ alias }) => alias === qualifier)?.name ?? qualifier);
    return sqlName(table) === sqlName(unqualified(target.name)) ? UNKNOWN : { ...test, path: [table, column] };
  });
}

/** MySQL updates several tables at once: a column belongs to the table that qualifies it, or else that has it. */
export function columnUpdates(
  targets: readonly Table[],
  joined: readonly Table[],
  fields: Fields,
  filter: Predicate,
): Write[] {
  const tables = [...targets, ...joined];
  const has = (table: Table, column: string): boolean => table.entities.some((entity) => entity.field(column));
  const belongsTo = (table: Table, name: string): boolean => {
    const [column = "", qualifier] = name.split(".").reverse();
    if (tables.some(({ alias }) => alias === qualifier)) return table.alias === qualifier;
    return targets.includes(table) && (has(table, column) || !targets.some((other) => has(other, column)));
  };
  return tables.flatMap((table) => {
    const names = fields.names.filter((name) => belongsTo(table, name));
    const own: Fields = {
      names: names.map(unqualified),
      rest: targets.includes(table) ? fields.rest : "none",
      assigned: (column) => fields.assigned?.(names.find((name) => unqualified(name) === column) ?? column),
    };
    return updates(table.entities, own, { where: resolveAliases(filter, table, tables) });
  });
}

/** Raw conditions get no parentheses, so an `OR` in one of them escapes the conditions around it. */
export function hasLooseOr(texts: Texts): boolean {
  return texts.some((text) => {
    let depth = 0;
    return (text.match(/'[^']*'|[()]|\bor\b/gi) ?? []).some((token) => {
      depth += Number(token === "(") - Number(token === ")");
      return depth === 0 && token.toLowerCase() === "or";
    });
  });
}

/** Whether the chain is made on the builder that one of these methods hands to a callback written in place. */
export function startsInCallback([first]: readonly CallSite[], methods: readonly string[]): boolean {
  const builder = first?.receiver.node;
  if (!builder) return false;
  const parameter = ts.isIdentifier(builder) ? declarationOf(builder) : undefined;
  const fn = isThis(builder) ? enclosingFunction(builder) : parameter?.parent;
  const outer = fn && isFunction(fn) ? wrapped(fn).parent : undefined;
  return outer !== undefined && isCall(outer) && methods.includes(calledName(outer) ?? "");
}

/** A cast to `any` hides the library from every call of a chain but the first. */
export function continuesUntyped(call: CallSite, packages: readonly string[]): boolean {
  const type = call.receiver.type();
  if (!type || !isUntyped(type)) return false;
  const chain = call.chain();
  return !isOnResult(call, chain) && chain.slice(0, chain.indexOf(call)).some((link) => link.isFrom(packages));
}

/** What `await` gives is the query's result, and no builder. */
export function isOnResult(call: CallSite, chain: readonly CallSite[]): boolean {
  return chain
    .slice(0, chain.indexOf(call) + 1)
    .some(({ receiver }) => receiver.find(({ node }) => (node && ts.isAwaitExpression(node) ? node : undefined)).at(0));
}

/** Stands for an insert builder that is spliced into SQL, which may go on with `ON CONFLICT`. */
export function insertTexts(tables: readonly TableName[]): Texts {
  return tables.map(({ name }) => `INSERT INTO ${name.includes(HOLE) ? HOLE : `"${unqualified(name)}"`} VALUES (1)`);
}
