// The audit as `--format json` prints it. The text and Markdown formats are made from this alone.
import type { BlindSpotNote } from "../../engine/blind-spots";

/** Raised when a key is removed or changes its meaning. New keys and new values may come without. */
export const SCHEMA_VERSION = 1;

/** Most pressing first. */
export const STATUSES = [
  "violation",
  "warning",
  "suppressed",
  "unresolved",
  "hatch",
  "migration",
  "test",
  "permitted",
] as const;
export type Status = (typeof STATUSES)[number];

/** Why a write is suppressed or unresolved. */
export type Cause =
  | "comment"
  | "suppressionsFile"
  | "ruleOff"
  | "notLinted"
  | "sql"
  | "table"
  | "entity"
  | "payload"
  | "defaultCascade"
  | "otherName"
  | "gaveUp";

export interface Located {
  readonly file: string;
  readonly line: number;
}

export interface AuditedWrite extends Located {
  readonly column: number;
  readonly status: Status;
  readonly cause: Cause | null;
  /** The words after `--` in the comment that suppresses it. */
  readonly justification: string | null;
  readonly operation: "insert" | "update" | "delete" | "hatch" | "unknown";
  readonly fields: readonly string[];
  readonly description: string;
  readonly function: string | null;
  readonly code: string;
  /** Where the helper or wrapper that it calls does the writing. */
  readonly writtenAt: Located | null;
  /** The calls that lead here, which are no writes of their own. */
  readonly calledFrom: readonly Located[];
  /** The rule that reports it, also where the report is suppressed. */
  readonly rule: string | null;
}

export interface UnattributedWrite extends AuditedWrite {
  /** The ids of the entities whose policy it could break. */
  readonly couldReach: readonly string[];
}

export interface AuditedPolicy {
  /** Null for the entity's own. */
  readonly field: string | null;
  readonly marker: string;
  readonly readonly: boolean;
  readonly deletable: boolean;
  readonly except: readonly string[];
  readonly when: string | null;
  readonly description: string;
  readonly reason: string | null;
  readonly place: Located | { readonly setting: string };
}

export interface AuditedEntity {
  /** The name, and where several entities have it, the place too. */
  readonly id: string;
  readonly name: string;
  readonly table: string | null;
  readonly place: Located | null;
  /** The ids of the entities that inherit its markers, and have their own lists of writes. */
  readonly subclasses: readonly string[];
  /** False where nothing in the code, be it a write or a read, could be tied to it. */
  readonly isTied: boolean;
  readonly policies: readonly AuditedPolicy[];
  readonly writes: readonly AuditedWrite[];
}

export interface OtherReport extends Located {
  readonly column: number;
  readonly status: Status;
  readonly rule: string;
  readonly message: string;
}

export interface Audit {
  readonly schemaVersion: typeof SCHEMA_VERSION;
  readonly tool: { readonly name: string; readonly version: string };
  /** Empty for the whole project. */
  readonly paths: readonly string[];
  readonly filesRead: number;
  /** How many places have each status. A place that reaches several entities counts once. */
  readonly summary: Readonly<Record<Status, number>>;
  readonly entities: readonly AuditedEntity[];
  readonly unattributed: readonly UnattributedWrite[];
  readonly otherReports: readonly OtherReport[];
  readonly blindSpots: readonly BlindSpotNote[];
  readonly unreadFiles: readonly { readonly file: string; readonly error: string | null }[];
}
