import { isCovered } from "../hatches/window";
import { judgeMutation } from "../records/in-memory";
import { reportIfLocked } from "../records/locks";
import { type HeapObject, isAnyKey, type Value } from "./heap";
import { followsInput } from "./reach";
import type { Run } from "./run";
import type { Effect, Mutation } from "./summary";

const MAX_EFFECTS = 32;
const MAX_RECEIVER_DEPTH = 3;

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
    if (!followsInput(run, target) || isCovered(run, target, [])) continue;
    // What a service does to the services it holds is no concern of its callers.
    if (trail && target.root.input?.at === "this" && target.depth > MAX_RECEIVER_DEPTH) continue;
    const sparesLast = isInRestElement(target) && (run.repeats > 0 || inherited.sparesLast);
    addEffect(run.effects, {
      target,
      mutation,
      trail,
      isJudged,
      sparesLast,
      reportedFor: [...inherited.reportedFor, ...constants],
    });
  }
}

/** A summary with too many effects keeps those nearest to its inputs. */
function addEffect(effects: Effect[], effect: Effect): void {
  const { target, mutation } = effect;
  if (effects.some((each) => each.target === target && each.mutation.node === mutation.node)) return;
  effects.splice(effects.findLastIndex((each) => each.target.depth <= target.depth) + 1, 0, effect);
  effects.length = Math.min(effects.length, MAX_EFFECTS);
}

function isInRestElement(target: HeapObject): boolean {
  return target.root.input?.isRest === true && target.path().slice(0, 1).some(isAnyKey);
}
