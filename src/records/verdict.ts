import type { Entity } from "../entities/entity";
import { type Breach, judge } from "../entities/judge";
import type { WriteFinding } from "../engine/findings";
import type { HeapObject } from "../interpreter/heap";
import type { Run } from "../interpreter/run";
import { SAVED } from "../interpreter/traits";
import { isCovered } from "../hatches/window";
import type { Predicate } from "../policy/predicate";
import { isOutsideState } from "./conditions";
import { isNew } from "./identity";

export interface Attempt extends Omit<WriteFinding, "kind" | "entity" | "breach" | "isInHatch" | "callers"> {
  readonly entity: Entity;
  readonly record?: HeapObject;
  /** For a child that is written through its parent: a record that knows nothing but that parent. */
  readonly standIn?: HeapObject;
  readonly where?: Predicate;
  /** Whether a record that a caller hands over would be inserted rather than updated. Any new one is, by default. */
  readonly wouldInsert?: (run: Run, record: HeapObject) => boolean;
}

export type Verdict = "free" | "guarded" | "forbidden";

/** Judges one write in the light of the guards, filters and hatches around it, and notes it. */
export function weigh(run: Run, attempt: Attempt): Verdict {
  const { record, standIn, where, wouldInsert = isNew, ...found } = attempt;
  const { entity, operation, fields } = attempt;
  const breaches = judge(entity, operation, fields);
  const standing = (at: Run, object: HeapObject | undefined): Breach[] =>
    breaches.filter((breach) => !isOutsideState(at, breach, { entity, fields, record: object, where }));
  const remaining = standing(run, record).filter((each) => !standIn || standing(run, standIn).includes(each));
  const breach = remaining.find(({ uncertain }) => !uncertain) ?? remaining[0];
  const dependsOnCallers = breach && record?.root.input && operation !== "insert" && !run.state.trait(record, SAVED);
  const isAllowed = (at: Run, object: HeapObject): boolean =>
    (operation === "update" && wouldInsert(at, object)) ||
    isCovered(at, object, [entity]) ||
    standing(at, object).length === 0;
  run.findings.push({
    ...found,
    kind: "write",
    breach,
    isInHatch: isCovered(run, record, [entity, ...(attempt.through ?? [])]),
    callers: dependsOnCallers ? { record, isAllowed } : undefined,
  });
  if (breach && !breach.uncertain) return "forbidden";
  return breaches.some(({ uncertain }) => !uncertain) ? "guarded" : "free";
}
