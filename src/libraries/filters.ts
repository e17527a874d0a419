// Filters are read only for what they rule out, so whatever is not understood is simply unknown.
import ts from "typescript";
import type { CallSite } from "../evaluate/call-site";
import { literalOf } from "../evaluate/literals";
import type { Operand } from "../evaluate/operand";
import { entriesOf, itemsOf } from "../evaluate/structure";
import { textsOf } from "../evaluate/text";
import { allOf, anyOf, isIn, not, type Predicate, UNKNOWN } from "../policy/predicate";
import { readSql } from "../sql/reader";
import { WIDENINGS } from "../support/limits";
import type { Sql } from "./adapter";

export type Operator = "and" | "or" | "nor" | "not" | "equals" | "differs" | "in" | "notIn" | "within";

/** How a library spells an object filter. */
export interface FilterSyntax {
  /** By key, or for a symbol key such as `[Op.ne]` by its last name. `within` looks into a relation. */
  readonly operators: Readonly<Record<string, Operator>>;
  /** A list of filters matches all of them, not any. */
  readonly listMatchesAll?: boolean;
  /** A value built by a call, such as `Not("draft")`. */
  readonly value?: (operand: Operand, path: readonly string[]) => Predicate | undefined;
}

/** MongoDB's operators, which MikroORM shares. */
export const DOLLAR_OPERATORS: FilterSyntax["operators"] = {
  $and: "and",
  $or: "or",
  $nor: "nor",
  $not: "not",
  $eq: "equals",
  $ne: "differs",
  $in: "in",
  $nin: "notIn",
};

/** A field that equals a value only known at run time. With no path, the value stands for the primary key. */
interface Equality {
  readonly kind: "unknown";
  readonly path: readonly string[];
  readonly value: Operand;
}

function equality(path: readonly string[], value: Operand): Equality {
  return { kind: "unknown", path, value };
}

/** The equalities that hold of every row that passes. They can tell which loaded record a write is about. */
export function equalitiesIn(filter: Predicate | Equality): Equality[] {
  if ("value" in filter) return [filter];
  const holdsForAll = filter.kind === "all" || (filter.kind === "any" && filter.parts.length === 1);
  return holdsForAll ? filter.parts.flatMap(equalitiesIn) : [];
}

/** A field compared with a literal, or with one of a list of literals. */
export function equalTo(path: readonly string[], value: Operand): Predicate {
  if (value.context.skipsFilters) return UNKNOWN;
  // A filter drops a key whose value is undefined, so a value that may be absent rules nothing out.
  const spelled = value.node && value.exists ? literalOf(value.node) : undefined;
  if (spelled !== undefined) return isIn(path, [spelled]);
  const type = value.type();
  const mayBeAbsent = type?.isUnion() === true && type.types.some(({ flags }) => flags & ts.TypeFlags.Undefined);
  const items = itemsOf(value).map((item) => (item.exists ? item.literals() : undefined));
  if (mayBeAbsent || items.length === 0 || items.includes(undefined)) return equality(path, value);
  const among = isIn(
    path,
    items.flatMap((literals) => literals ?? []),
  );
  // `status = (a ? "x" : "y")` is one of the two, but `status != (a ? "x" : "y")` excludes neither for certain.
  const isExact = itemsOf(value).every((item) => item.node && item.literal() !== undefined);
  return isExact ? among : allOf([among, UNKNOWN]);
}

/** An object filter. A list of them matches any. */
export function objectFilter(filter: Operand, syntax: FilterSyntax, path: readonly string[] = []): Predicate {
  if (filter.context.skipsFilters === true || !filter.exists || !filter.node || path.length > WIDENINGS.pathDepth.most)
    return UNKNOWN;
  return anyOf(
    filter.origins().map((origin) => {
      const { node } = origin;
      if (node && ts.isObjectLiteralExpression(node))
        return allOf([
          ...literalFilter(origin, node, syntax, path),
          ...(node.properties.length === 0 ? [UNKNOWN] : []),
        ]);
      if (path.length > 0) return syntax.value?.(origin, path) ?? equalTo(path, origin);
      const isList = node !== undefined && ts.isArrayLiteralExpression(node);
      if (!isList) return syntax.value?.(origin, path) ?? equality(path, origin);
      return (syntax.listMatchesAll ? allOf : anyOf)(itemsOf(origin).map((item) => objectFilter(item, syntax)));
    }),
  );
}

function literalFilter(
  filter: Operand,
  node: ts.ObjectLiteralExpression,
  syntax: FilterSyntax,
  path: readonly string[],
): Predicate[] {
  const symbolKeyed = node.properties.flatMap((property) => {
    const key = property.name && ts.isComputedPropertyName(property.name) ? property.name.expression : undefined;
    const isOperator =
      key &&
      ts.isPropertyAccessExpression(key) &&
      ts.isPropertyAssignment(property) &&
      Object.hasOwn(syntax.operators, key.name.text);
    return isOperator ? [{ name: key.name.text, value: filter.at(property.initializer) }] : [];
  });
  const named = entriesOf(filter).filter((entry, index, all) =>
    entry.name === undefined
      ? !symbolKeyed.some(({ value }) => value.written === entry.value.written)
      : !all.slice(index + 1).some(({ name }) => name === entry.name),
  );
  return [...named, ...symbolKeyed].map(({ name, value }): Predicate => {
    if (name === undefined) return UNKNOWN;
    const each = (): Predicate[] => partsOf(value, syntax, path);
    switch (Object.hasOwn(syntax.operators, name) ? syntax.operators[name] : undefined) {
      case "and":
        return allOf(each());
      case "or":
        return anyOf(each());
      case "nor":
        return not(anyOf(each()));
      case "not":
        return not(objectFilter(value, syntax, path));
      case "equals":
      case "in":
        return equalTo(path, value);
      case "differs":
      case "notIn":
        return not(equalTo(path, value));
      case "within":
        return objectFilter(value, syntax, path);
      case undefined:
        return objectFilter(value, syntax, [...path, ...name.replaceAll(/^\$(.+)\$$/g, "$1").split(".")]);
    }
  });
}

/** The terms of an `and` or `or`: a list of filters, or the keys of one object. */
function partsOf(value: Operand, syntax: FilterSyntax, path: readonly string[]): Predicate[] {
  const { node } = value;
  if (node && ts.isObjectLiteralExpression(node)) return literalFilter(value, node, syntax, path);
  return itemsOf(value).map((item) => objectFilter(item, syntax, path));
}

const COMPARISONS: Readonly<Record<string, boolean>> = {
  "=": true,
  "==": true,
  is: true,
  in: true,
  "is not distinct from": true,
  "!=": false,
  "<>": false,
  "is not": false,
  "not in": false,
  "is distinct from": false,
};

/** `where("status", "!=", "sent")`. */
export function comparison(column: Operand, operator: string | undefined, value: Operand): Predicate {
  const name = column.string();
  const holds = operator === undefined ? undefined : COMPARISONS[operator.toLowerCase()];
  if (name === undefined || holds === undefined) return UNKNOWN;
  const equal = equalTo(name.split("."), value);
  return holds ? equal : not(equal);
}

/** A condition written as SQL. */
export function sqlCondition(
  condition: Operand | readonly string[],
  parameter?: Sql["parameter"],
  alias = "t",
): Predicate {
  const texts = "context" in condition ? textsOf(condition) : condition;
  return anyOf(
    texts.map((text) => readSql(`DELETE FROM t AS ${alias} WHERE ${text}`, { parameter }).writes[0]?.where ?? UNKNOWN),
  );
}

/** One `where`-like call of a builder. */
export interface Term {
  readonly filter: Predicate;
  /** `or` starts an alternative, and `only` replaces what came before. */
  readonly joins: "and" | "or" | "only";
}

/** Joins a builder's conditions as SQL does, with AND binding tighter than OR. */
export function chainFilter(chain: readonly CallSite[], termOf: (link: CallSite) => Term | undefined): Predicate {
  let alternatives: Predicate[][] = [[]];
  for (const link of chain) {
    const term = termOf(link);
    if (!term) continue;
    if (term.joins === "only" && !link.isConditional) alternatives = [[term.filter]];
    else if (term.joins !== "and") alternatives.push([term.filter]);
    else alternatives.at(-1)?.push(link.isConditional ? UNKNOWN : term.filter);
  }
  const filled = alternatives.filter((terms) => terms.length > 0);
  return filled.length === 0 ? UNKNOWN : anyOf(filled.map(allOf));
}
