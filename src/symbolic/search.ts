// Summaries take both sides of every condition to be possible. This looks for one path that really makes the change.
import type ts from "typescript";
import { LIMITS } from "../support/limits";
import { Choices } from "./choices";
import { enterUnit } from "./functions";
import { sharedValue } from "./outer-state";
import { type Goal, OutOfSteps, Path, Thrown, Witness, type World } from "./path";
import type { HeapObject, Term } from "./terms";

export type Outcome =
  /** `target` is the object that changes. */
  | { readonly kind: "witnessed"; readonly target: HeapObject | undefined }
  /** Every path was tried. */
  | { readonly kind: "refuted" }
  /** None of those that fit the limits makes the change. */
  | { readonly kind: "inconclusive" };

export function findPath(world: World, goal: Goal & { readonly site: ts.Node }): Outcome {
  const choices = new Choices();
  let [steps, isExact] = [0, true];
  for (let count = 0; count < LIMITS.paths.most && steps < LIMITS.pathSteps.most * 16; count++) {
    const path = new Path(world, goal, choices);
    try {
      enterUnit(path, goal.site);
    } catch (error) {
      if (error instanceof Witness) return { kind: "witnessed", target: error.target };
      if (error instanceof OutOfSteps || error instanceof RangeError) isExact = false;
      else if (!(error instanceof Thrown)) throw error;
    }
    [steps, isExact] = [steps + path.steps, isExact && path.isExact];
    choices.endPath();
    if (choices.isExhausted) return { kind: isExact ? "refuted" : "inconclusive" };
  }
  return { kind: "inconclusive" };
}

/** What a shared variable holds once its module has loaded, on the likeliest path. */
export function loadedValue(world: World, source: ts.Node): Term {
  return sharedValue(new Path(world, { source }, new Choices()), source);
}
