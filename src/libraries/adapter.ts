import type ts from "typescript";
import type { Entity } from "../entities/entity";
import type { Operation } from "../entities/judge";
import type { ModelSource } from "../entities/model";
import type { CallSite } from "../evaluate/call-site";
import type { Operand } from "../evaluate/operand";
import type { Texts } from "../evaluate/text";
import type { Fields } from "../policy/fields";
import type { Place } from "../policy/policy";
import type { Literal, Predicate } from "../policy/predicate";
import type { Project } from "../program/project";
import type { Dialect } from "../sql/nodes";
import type { FunctionNode } from "../syntax/nodes";
import type { Entities } from "./entities";

/** One thing that a call does to the database. */
export interface Write {
  /** Every entity it may reach. Empty if none can be told. */
  readonly entities: readonly Entity[];
  readonly operation: Operation;
  readonly fields: Fields;
  /** `record` goes to `no-entity-write`, `bypass` to `no-bypass-write`. */
  readonly route: "record" | "bypass";
  /** The receiver or argument that holds the loaded record, or a list of them. Its guards and newness count. */
  readonly record?: Operand;
  /** `record` only supplies the key, so a stored row is written even if the record is a copy or a literal. */
  readonly byKey?: boolean;
  /** The loaded record that all the written rows refer to. Its guards count for `when invoice.sent`. */
  readonly parent?: { readonly entity: Entity; readonly record: Operand };
  readonly where?: Predicate;
  /** A delete that only sets a column. */
  readonly soft?: boolean;
  /** `TRUNCATE … CASCADE`. */
  readonly emptiesReferrers?: boolean;
  /** For a nested write or a relation setter: the entity on which the call was made. */
  readonly through?: Entity;
}

/** Inserts a new record, and updates a stored one. */
export interface Save {
  readonly record: Operand;
  readonly entities: readonly Entity[];
  /** What it sets besides the record's own changes. */
  readonly fields?: Fields;
  /** A new record that carries a generated key is updated, not inserted. */
  readonly keyDecides?: boolean;
  /** A new record is inserted at the next flush, and a stored one is left alone. */
  readonly atFlush?: boolean;
}

/** A change in memory, like an assignment to those fields. With no fields, the value itself changes. */
export interface FieldChange {
  readonly target: Operand;
  readonly fields?: Fields;
}

export interface Sql {
  readonly texts: Texts;
  readonly dialect?: Dialect;
  /** The known value of a placeholder, by position or by name. */
  readonly parameter?: (key: number | string) => Literal | undefined;
}

/** What a call gives back, where that matters to later writes. */
export type Result =
  | { readonly kind: "new"; readonly from?: Operand; readonly atFlush?: boolean }
  | {
      readonly kind: "stored";
      readonly entities: readonly Entity[];
      readonly where?: Predicate;
      readonly many?: boolean;
      /** Fields that the call has set in memory, which the next save sends. */
      readonly unsaved?: Fields;
      /** Collections of which the filter has loaded only some rows. */
      readonly partial?: readonly string[];
    }
  | { readonly kind: "copy" }
  | { readonly kind: "part"; readonly of: Operand; readonly path: readonly string[] }
  | { readonly kind: "same"; readonly as: Operand };

/** Everything that one call does. */
export interface Reading {
  readonly writes?: readonly Write[];
  readonly saves?: readonly Save[];
  readonly changes?: readonly FieldChange[];
  readonly sql?: Sql;
  readonly flushes?: boolean;
  readonly result?: Result;
}

export type CallReader = (call: CallSite, entities: Entities) => Reading | undefined;

/** Where an insert hook finds the new record: `this`, or a parameter and the keys below it. */
export interface NewRecord {
  readonly at: "this" | number;
  readonly path?: readonly string[];
}

/** A comment in a schema file, which ESLint does not lint. */
export interface SchemaComment {
  /** With its delimiters. */
  readonly text: string;
  readonly place: Place;
  /** False where the library drops it, so that a marker in it has no effect. */
  readonly isAttached: boolean;
  /** The names of the model and the field that it stands on. */
  readonly model?: string;
  readonly field?: string;
}

/** Teaches the analysis one library. */
export interface Adapter extends ModelSource {
  /** By method or function name. A call with another name costs nothing. */
  readonly calls: Readonly<Record<string, CallReader>>;
  /** Those of `calls` that write nothing. Such a call is read only once its result is written to, as a `new` is. */
  readonly loads?: readonly string[];
  /** Those of `calls` that change an argument in memory. They are read even where nothing is marked. */
  readonly changesArgument?: readonly string[];
  /** For calls that have no fixed name: a tagged template, a `new`, an association's setter. */
  readonly unnamed?: {
    /** Filters by syntax alone. */
    mayMatch(call: ts.CallLikeExpression, name: string): boolean;
    readonly read: CallReader;
  };
  /** Overrides the check of where the method is declared, for clients that are generated or typed `any`. */
  owns?(call: CallSite, entities: Entities): boolean;
  /** Overrides the check for `packages`, for a generated client that imports none of them. */
  isUsedIn?(project: Project): boolean;
  /** The schema's comments, with the node in this file at which a bad marker among them is to be reported. */
  schemaCommentsAt?(
    file: ts.SourceFile,
    project: Project,
  ): readonly { anchor: ts.Node; comments: readonly SchemaComment[] }[];
  /** Changes whenever a schema file does, which an editor's program takes no notice of. */
  schemaVersion?(project: Project): string;
  /** Whether the library wrote this file, so that the tags in it are copies of those in a schema. */
  isGenerated?(file: ts.SourceFile, project: Project): boolean;
  newRecordIn?(fn: FunctionNode, project: Project): NewRecord | undefined;
  /** A payload may write to related rows, so that one for an unmarked entity matters too. */
  readonly hasNestedWrites?: boolean;
  /** A property in which a record keeps its fields, so that a write into it is a write to the record. */
  readonly fieldBag?: string;
  /** The names of the library's types that a migration class extends or implements. */
  readonly migrationTypes?: readonly string[];
}
