import type ts from "typescript";
import type { Entity } from "../entities/entity";
import type { Breach, Operation } from "../entities/judge";
import type { Finding } from "../interpreter/domain";
import type { AbstractObject } from "../interpreter/heap";
import type { Mutation } from "../interpreter/summary";
import type { Fields } from "../policy/fields";
import type { Cause } from "../support/give-up";
import type { Place } from "../policy/policy";
import type { RecordsExecution } from "./environment";
import type { Lock } from "./traits";

/** A write to an entity, whether or not anything forbids it. */
export interface WriteFinding extends Finding {
  readonly kind: "write";
  /** The assignment or library call at the end of the trace. */
  readonly node: ts.Node;
  readonly route: "record" | "bypass";
  /** Absent where the call's entity cannot be told. */
  readonly entity: Entity | undefined;
  readonly operation: Operation;
  readonly fields: Fields;
  /** The policy that forbids it. */
  readonly breach?: Breach;
  /** Set for a change in memory. */
  readonly mutation?: Mutation;
  /** The entities that lead here, by a cascade or by a nested write. */
  readonly through?: readonly Entity[];
  readonly cascade?: "declared" | "implied";
  /** Where a migration declares the key of the cascade. */
  readonly keyPlace?: Place;
  readonly isRawSql?: boolean;
  /** An insert by a save that updates instead, if a row has its natural key already. */
  readonly mayOverwrite?: boolean;
  /** It stands in a wrapper, and is judged again at each call that supplies the rest. */
  readonly isDeferred?: boolean;
  readonly isInHatch?: boolean;
  /** Set where the record is a parameter: the write is fine if it would be for every caller's argument. */
  readonly callers?: CallerCheck;
  /** Set where the analysis gave up, so that it cannot tell whether there is such a write. */
  readonly gaveUp?: Cause;
}

export interface CallerCheck {
  /** The record, as a parameter of the helper or a part of one. */
  readonly record: AbstractObject;
  isAllowed(exec: RecordsExecution, record: AbstractObject): boolean;
}

/** A write to one instance after it was frozen or locked. */
export interface LockFinding extends Finding {
  readonly kind: "lock";
  readonly node: ts.Node;
  readonly lock: Lock;
  /** A frozen plain object is a constant. Anything else that is locked is a record. */
  readonly isRecord: boolean;
}

/** SQL that turns a database's guard off. It is a hatch, which only the reading of a library call can find. */
export interface GuardOffFinding extends Finding {
  readonly kind: "hatch";
  readonly form: "sql";
  readonly name: string;
  readonly entities: readonly [];
}
