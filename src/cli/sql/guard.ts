// What the database must refuse, in terms of tables and columns and in no dialect.
import type { Operation } from "../../entities/judge";
import type { Comparison } from "../../policy/policy";

export const OPERATIONS: readonly Operation[] = ["insert", "update", "delete"];

export interface TableName {
  readonly schema?: string;
  readonly name: string;
}

/** A step to the rows of `table` whose `far` column equals the `near` column of the row before. */
export interface Join {
  readonly table: TableName;
  readonly near: string;
  readonly far: string;
  /** Which of the two is the foreign key. */
  readonly holder: "near" | "far";
}

/** Holds if the joins lead to a row, and that row passes the test. With no joins it is about the written row. */
export interface Lookup {
  readonly joins: readonly Join[];
  readonly test?: Omit<Comparison, "path"> & { readonly column: string };
}

/** The columns named, or with `allBut` all the others. */
export interface Columns {
  readonly allBut: boolean;
  readonly names: readonly string[];
}

export interface Guard {
  readonly operation: Operation;
  /** The marker and its reason: `Invoice is @immutable when sent -- issue a credit note`. */
  readonly because: string;
  /** An update is refused only if it changes one of these. Absent where every update is. */
  readonly changes?: Columns;
  /** The write is refused only where all of these hold. */
  readonly state: readonly Lookup[];
}

export interface Table extends TableName {
  readonly isView: boolean;
  /** Absent where no model lists them. */
  readonly columns?: readonly string[];
  /** The primary key's columns, as far as they are known. */
  readonly keys: readonly string[];
  /** Embedded fields whose columns are missing from `columns`. */
  readonly unlisted: readonly string[];
  /** The tables from which a foreign key's action writes to this one. */
  readonly cascades: readonly { readonly from: string; readonly operation: Operation }[];
  readonly guards: Guard[];
}

export type Warn = (warning: string) => void;

export interface Dialect {
  /** `tables` has the unguarded tables too, which may carry a guard from an earlier script. */
  apply(tables: readonly Table[], role: string | undefined, warn: Warn): string[];
  drop(tables: readonly Table[], role: string | undefined, warn: Warn): string[];
}

export function isGuarded({ guards }: Table): boolean {
  return guards.length > 0;
}

export function guardsOn({ guards }: Table, operation: Operation): Guard[] {
  return guards.filter((guard) => guard.operation === operation);
}

export function isUnconditional({ changes, state }: Guard): boolean {
  return !changes && state.length === 0;
}

/** The guards that hold whatever a row's state, which is all that a privilege can express. */
export function stateless(table: Table, operation: Operation): Guard[] {
  return guardsOn(table, operation).filter(({ state }) => state.length === 0);
}

/** A column may be updated if it is among `free`, where that is given, and not among `fixed`. */
export function updatable(table: Table): { free: readonly string[] | undefined; fixed: readonly string[] } {
  const all = stateless(table, "update").map(({ changes }) => changes ?? { allBut: true, names: [] });
  const exceptions = all.filter(({ allBut }) => allBut).map(({ names }) => names);
  return {
    free: exceptions[0]?.filter((name) => exceptions.every((names) => names.includes(name))),
    fixed: all.flatMap(({ allBut, names }) => (allBut ? [] : names)),
  };
}
