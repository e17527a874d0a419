import type { Literal } from "./predicate";

/** A test of one field: `sent`, `!draft`, `status != "draft"`. */
export interface Comparison {
  readonly path: readonly string[];
  readonly test: "truthy" | "falsy" | "equals" | "differs";
  /** What `equals` and `differs` compare with. */
  readonly value?: Literal;
  /** `Status.Paid`, until the field's type has told its value. */
  readonly member?: string;
}

/** The state in which a record is immutable. Negations are pushed down into the comparisons. */
export type Condition = Comparison | { readonly kind: "all" | "any"; readonly parts: readonly Condition[] };

/** What the words after `@immutable` say. */
export interface Marker {
  readonly readonly: boolean;
  readonly deletable: boolean;
  readonly except: readonly string[];
  readonly when?: Condition;
  readonly reason?: string;
}

/** Where a marker was written. */
export type Place = { readonly file: string; readonly line: number } | { readonly setting: "entities" | "tables" };

/** A marker, with what it is on and where it stands. */
export interface Policy extends Marker {
  /** `Order`, or `Order.poNumber` for a field. */
  readonly subject: string;
  readonly place: Place;
  /** The ORM's own declaration, such as `update: false`, when that stands in for the tag. */
  readonly flag?: string;
  /** The further tags on the same declaration, which all apply. */
  readonly others?: readonly Policy[];
}

export function withOthers(policy: Policy | undefined): Policy[] {
  return policy ? [policy, ...(policy.others ?? [])] : [];
}

export const PLAIN_MARKER: Marker = { readonly: false, deletable: false, except: [] };
