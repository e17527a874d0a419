import { isCovered } from "../hatches/window";
import { judgeMutation } from "../records/in-memory";
import { reportIfLocked } from "../records/locks";
import { type HeapObject, isAnyKey, type Value } from "./heap";
import type { Run } from "./run";
import type { Effect, Mutation } from "./summary";

const MAX_EFFECTS = 48;

/** What a callee has settled about a mutation before it gets here. */
export type Inherited = Pick<Effect, "trail" | "reportedFor" | "isJudged" | "sparesLast">;

const DIRECT: Inherited = { reportedFor: [], isJudged: false, sparesLast: false };

/** Every change in place ends up here: it is judged as a record's, noted as a constant's, or left to the callers. */
export function mutate(run: Run, targets: Value, mutation: Mutation, inherited = DIRECT): void {
  const { trail } = inherited;
  const site = trail?.call ?? mutation.node;
  const constants = targets.flatMap(({ root }) => root.constant ?? []);
  for (const target of targets) {
    const isJudged =
      inherited.isJudged ||
      (run.flow.hasRecords && judgeMutation(run, target, mutation, trail)) ||
      reportIfLocked(run, target, mutation, trail);
    const { constant } = target.root;
    if (constant && !isJudged && !inherited.reportedFor.includes(constant) && !isCovered(run, target, [])) {
      run.findings.push({ kind: "constant", site, constant, path: target.path(), mutation, trail });
    }
    if (run.reach !== "inputs" || !run.isInput(target) || isCovered(run, target, [])) continue;
    const isKnown = run.effects.some((effect) => effect.target === target && effect.mutation.node === mutation.node);
    if (isKnown || run.effects.length >= MAX_EFFECTS) continue;
    const sparesLast = isInRestElement(target) && (run.repeats > 0 || inherited.sparesLast);
    run.effects.push({
      target,
      mutation,
      trail,
      isJudged,
      sparesLast,
      reportedFor: [...inherited.reportedFor, ...constants],
    });
  }
}

function isInRestElement(target: HeapObject): boolean {
  return target.root.input?.isRest === true && target.path().slice(0, 1).some(isAnyKey);
}
