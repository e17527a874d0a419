/** `undefined` and SQL's NULL both count as `null`. */
export type Literal = string | number | boolean | null;

/** Stands for a date or `now()`, of which a condition can only ask whether it is set. */
export const SOME_MOMENT: Literal = "(a moment)";

/** What a query's filter says about a row, whichever library or SQL dialect spelt it. */
export type Predicate =
  | { readonly kind: "all" | "any"; readonly parts: readonly Predicate[] }
  | { readonly kind: "not"; readonly part: Predicate }
  | { readonly kind: "in"; readonly path: readonly string[]; readonly values: readonly Literal[] }
  | { readonly kind: "unknown" };

export const UNKNOWN: Predicate = { kind: "unknown" };

export function allOf(parts: readonly Predicate[]): Predicate {
  return { kind: "all", parts };
}

export function anyOf(parts: readonly Predicate[]): Predicate {
  return { kind: "any", parts };
}

export function not(part: Predicate): Predicate {
  return { kind: "not", part };
}

export function isIn(path: readonly string[], values: readonly Literal[]): Predicate {
  return { kind: "in", path, values };
}

/** The same filter, with a `not` at its top moved one level down. */
export function withoutOuterNot(filter: Predicate): Predicate {
  if (filter.kind !== "not") return filter;
  const { part } = filter;
  if (part.kind === "not") return withoutOuterNot(part.part);
  return "parts" in part ? (part.kind === "all" ? anyOf : allOf)(part.parts.map(not)) : filter;
}

/** The same filter with each comparison replaced. */
export function mapComparisons(
  filter: Predicate,
  replace: (test: Extract<Predicate, { kind: "in" }>) => Predicate,
): Predicate {
  if (filter.kind === "unknown") return filter;
  if (filter.kind === "in") return replace(filter);
  if (filter.kind === "not") return not(mapComparisons(filter.part, replace));
  return { kind: filter.kind, parts: filter.parts.map((part) => mapComparisons(part, replace)) };
}

/** The same filter, as seen from a row that refers to the filtered one by `relation`. */
export function below(relation: string, filter: Predicate): Predicate {
  return mapComparisons(filter, ({ path, values }) => isIn([relation, ...path], values));
}
