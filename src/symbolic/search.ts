// Summaries take both sides of every condition to be possible. This looks for one path that really makes the change.
import type ts from "typescript";
import { LIMITS } from "../support/limits";
import { Choices } from "./choices";
import { enterUnit } from "./functions";
import { sharedValue } from "./outer-state";
import { type Goal, OutOfSteps, Path, Thrown, Witness, type World } from "./path";
import type { Term } from "./terms";

/**
 * `witnessed`: a path makes the change. `inSequence`: one does, if some other function ran first.
 * `refuted`: every path was tried. `inconclusive`: none of those that fit the limits makes it.
 */
export type Outcome = "witnessed" | "inSequence" | "refuted" | "inconclusive";

/** `effort` is the share of the limits that it may use. */
export function findPath(world: World, goal: Goal & { readonly site: ts.Node }, effort: number): Outcome {
  const choices = new Choices();
  let [steps, isExact] = [0, true];
  for (let count = 0; count < LIMITS.paths.most && steps < LIMITS.pathSteps.most * 4 * effort; count++) {
    const path = new Path(world, goal, choices);
    try {
      enterUnit(path, goal.site);
    } catch (error) {
      if (error instanceof Witness) return path.hasReplayed ? "inSequence" : "witnessed";
      if (error instanceof OutOfSteps || error instanceof RangeError) isExact = false;
      else if (!(error instanceof Thrown)) throw error;
    }
    [steps, isExact] = [steps + path.steps, isExact && path.isExact];
    choices.endPath();
    if (choices.isExhausted) return isExact ? "refuted" : "inconclusive";
  }
  return "inconclusive";
}

/** What a shared variable holds once its module has loaded, on the likeliest path. */
export function loadedValue(world: World, source: ts.Node): Term {
  return sharedValue(new Path(world, { source }, new Choices()), source);
}
