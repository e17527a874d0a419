import type { Literal } from "./predicate";

/** The state in which a record is immutable: `sent`, `!draft`, `status != "draft"`. */
export interface Condition {
  readonly path: readonly string[];
  readonly test: "truthy" | "falsy" | "equals" | "differs";
  /** What `equals` and `differs` compare with. */
  readonly value?: Literal;
}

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
}

export const PLAIN_MARKER: Marker = { readonly: false, deletable: false, except: [] };
