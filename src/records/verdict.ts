import type { Entity } from "../entities/entity";
import { type Breach, judge } from "../entities/judge";
import type { AbstractObject } from "../interpreter/heap";
import type { Predicate } from "../policy/predicate";
import { isOutsideState } from "./conditions";
import type { RecordsExecution } from "./environment";
import type { WriteFinding } from "./findings";
import { isNew } from "./identity";
import { FLUSHED, QUEUED, SAVED } from "./traits";
import { isWaived } from "./waivers";

export interface Attempt extends Omit<WriteFinding, "kind" | "entity" | "breach" | "isInHatch" | "callers"> {
  readonly entity: Entity;
  readonly record?: AbstractObject;
  /** For a child that is written through its parent: a record that knows nothing but that parent. */
  readonly standIn?: AbstractObject;
  readonly where?: Predicate;
  /** Whether a record that a caller hands over would be inserted rather than updated. Any new one is, by default. */
  readonly wouldInsert?: (exec: RecordsExecution, record: AbstractObject) => boolean;
}

export type Verdict = "free" | "guarded" | "forbidden";

/** Judges one write in the light of the guards, filters and hatches around it, and notes it. */
export function weigh(exec: RecordsExecution, attempt: Attempt): Verdict {
  const { record, standIn, where, wouldInsert = isNew, ...found } = attempt;
  const { entity, operation, fields } = attempt;
  const breaches = judge(entity, operation, fields);
  const standing = (at: RecordsExecution, object: AbstractObject | undefined): Breach[] =>
    breaches.filter((breach) => !isOutsideState(at, breach, { entity, fields, record: object, where }));
  const remaining = standing(exec, record).filter((each) => !standIn || standing(exec, standIn).includes(each));
  const breach = remaining.find(({ uncertain }) => !uncertain) ?? remaining[0];
  const dependsOnCallers = breach && record?.root.input && operation !== "insert" && !exec.state.trait(record, SAVED);
  // The helper's own flush has stored what its caller had queued.
  const hasFlushed = exec.state.trait(exec.world, FLUSHED);
  const isAllowed = (at: RecordsExecution, object: AbstractObject): boolean =>
    (operation === "update" && wouldInsert(at, object) && !(hasFlushed && at.state.trait(object, QUEUED))) ||
    isWaived(at, object, [entity]) ||
    standing(at, object).length === 0;
  exec.report<WriteFinding>({
    ...found,
    kind: "write",
    breach,
    isInHatch: isWaived(exec, record, [entity, ...(attempt.through ?? [])]),
    callers: dependsOnCallers ? { record, isAllowed } : undefined,
  });
  if (attempt.gaveUp) return "free";
  if (breach && !breach.uncertain) return "forbidden";
  return breaches.some(({ uncertain }) => !uncertain) ? "guarded" : "free";
}
