// What the analysis hands to the rules and the command line. It says what happened, and words nothing.
import type ts from "typescript";
import type { Constant } from "../constants/constant";
import type { Entity } from "../entities/entity";
import type { Breach, Operation } from "../entities/judge";
import type { Mutation, Trail } from "../interpreter/summary";
import type { Lock } from "../interpreter/traits";
import type { Fields } from "../policy/fields";
import type { CallerCheck } from "../records/callers";

interface Found {
  /** Where it is reported: the statement that writes, or the call that leads to it. */
  readonly site: ts.Node;
  readonly trail?: Trail;
}

export interface ConstantFinding extends Found {
  readonly kind: "constant";
  readonly constant: Constant;
  /** The keys from the constant down to the object that changes. */
  readonly path: readonly string[];
  readonly mutation: Mutation;
}

/** A write to an entity, whether or not anything forbids it. */
export interface WriteFinding extends Found {
  readonly kind: "write";
  /** The assignment or library call at the end of the trail. */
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
  readonly isRawSql?: boolean;
  /** It stands in a wrapper, and is judged again at each call that supplies the rest. */
  readonly isDeferred?: boolean;
  readonly isInHatch?: boolean;
  /** Set where the record is a parameter: the write is fine if it would be for every caller's argument. */
  readonly callers?: CallerCheck;
}

/** A write to one instance after it was frozen or locked. */
export interface LockFinding extends Found {
  readonly kind: "lock";
  readonly node: ts.Node;
  readonly lock: Lock;
  /** A frozen plain object is a constant. Anything else that is locked is a record. */
  readonly isRecord: boolean;
}

export interface HatchFinding extends Found {
  readonly kind: "hatch";
  readonly form: "call" | "cast" | "tsComment" | "guard" | "flag" | "sql";
  /** The hatch function, the cast's type, the comment, the member or the SQL words. */
  readonly name: string;
  /** What it opens, where that can be told. */
  readonly entities: readonly Entity[];
}

export type Finding = ConstantFinding | WriteFinding | LockFinding | HatchFinding;
