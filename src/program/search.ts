import { tieCounts, tieTo } from "./ties";

export const FOUND = "found";

/** What one step of a search gives: its goal, or the places to look next. */
export type Step<T> = typeof FOUND | readonly T[];

/** A dead end is tied to an edit if the search that met it was. A filter's yes does no harm when it is out of date. */
type Verdict = typeof FOUND | "deadEnd" | "tiedDeadEnd";

/**
 * Whether the goal can be reached from a place. It remembers each answer, and neither cycles nor depth trouble it.
 * Its steps may be carried over to another edit, but nothing that is keyed by a node and rests on its answers.
 */
export function searcher<T>(next: (place: T) => Step<T>): (start: T) => boolean {
  const verdicts = new Map<T, Verdict>();
  const recall = (place: T): Step<T> | undefined => {
    const verdict = verdicts.get(place);
    if (verdict === "tiedDeadEnd") tieTo("part");
    return verdict && (verdict === FOUND ? FOUND : []);
  };
  return (start) => {
    const known = recall(start);
    if (known) return known === FOUND;
    const { toPart } = tieCounts;
    const cameFrom = new Map<T, T | undefined>([[start, undefined]]);
    for (const place of cameFrom.keys()) {
      const step = recall(place) ?? next(place);
      if (step === FOUND) {
        for (let each: T | undefined = place; each !== undefined; each = cameFrom.get(each)) verdicts.set(each, FOUND);
        return true;
      }
      for (const each of step) if (!cameFrom.has(each)) cameFrom.set(each, place);
    }
    const verdict = tieCounts.toPart === toPart ? "deadEnd" : "tiedDeadEnd";
    for (const place of cameFrom.keys()) if (!verdicts.has(place)) verdicts.set(place, verdict);
    return false;
  };
}
