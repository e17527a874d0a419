import type { Comparison } from "./policy";
import type { Literal, Predicate } from "./predicate";

/** What is known of one field's value: it is one of `values`, or none of them. */
export interface Constraint {
  readonly oneOf: boolean;
  readonly values: readonly Literal[];
}

const FALSY_VALUES: readonly Literal[] = [false, null, 0, ""];

export const ANY_VALUE: Constraint = { oneOf: false, values: [] };
export const FALSY: Constraint = { oneOf: true, values: FALSY_VALUES };
export const TRUTHY: Constraint = { oneOf: false, values: FALSY_VALUES };
const NO_VALUE: Constraint = { oneOf: true, values: [] };

export function exactly(...values: Literal[]): Constraint {
  return { oneOf: true, values };
}

export function opposite({ oneOf, values }: Constraint): Constraint {
  return { oneOf: !oneOf, values };
}

/** SQLite and MySQL spell booleans 0 and 1. */
function isSame(a: Literal, b: Literal): boolean {
  return a === b || (typeof a === "boolean" && Number(a) === b) || (typeof b === "boolean" && Number(b) === a);
}

function admits({ oneOf, values }: Constraint, value: Literal): boolean {
  return values.some((each) => isSame(each, value)) === oneOf;
}

export function both(a: Constraint, b: Constraint): Constraint {
  if (a.oneOf) return { oneOf: true, values: a.values.filter((value) => admits(b, value)) };
  return b.oneOf ? both(b, a) : { oneOf: false, values: [...new Set([...a.values, ...b.values])] };
}

export function either(a: Constraint, b: Constraint): Constraint {
  return a === b ? a : opposite(both(opposite(a), opposite(b)));
}

/** `domain` is what the field's type allows: with `"draft" | "sent"`, not being sent is being a draft. */
export function excludes(a: Constraint, b: Constraint, domain: () => Constraint = () => ANY_VALUE): boolean {
  const isEmpty = ({ oneOf, values }: Constraint): boolean => oneOf && values.length === 0;
  const common = both(a, b);
  return isEmpty(common) || (a !== ANY_VALUE && isEmpty(both(common, domain())));
}

/** The values in which a comparison holds. */
export function lockedValues({ test, value = null }: Comparison): Constraint {
  if (test === "truthy" || test === "falsy") return test === "truthy" ? TRUTHY : FALSY;
  return test === "equals" ? exactly(value) : opposite(exactly(value));
}

/** What every row that passes the filter has in one field. */
export function constraintOf(
  filter: Predicate,
  isField: (path: readonly string[]) => boolean,
  holds = true,
): Constraint {
  switch (filter.kind) {
    case "unknown":
      return ANY_VALUE;
    case "not":
      return constraintOf(filter.part, isField, !holds);
    case "in":
      return isField(filter.path) ? { oneOf: holds, values: filter.values } : ANY_VALUE;
    default: {
      const parts = filter.parts.map((part) => constraintOf(part, isField, holds));
      if (parts.length === 0) return ANY_VALUE;
      return (filter.kind === "all") === holds ? parts.reduce(both) : parts.reduce(either, NO_VALUE);
    }
  }
}
