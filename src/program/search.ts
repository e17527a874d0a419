export const FOUND = "found";

/** What one step of a search gives: its goal, or the places to look next. */
export type Step<T> = typeof FOUND | readonly T[];

/**
 * Whether the goal can be reached from a place. It remembers each answer, and neither cycles nor depth trouble it.
 * It notes no ties to an edit, so its steps may be carried over, but nothing that rests on its answers.
 */
export function searcher<T>(next: (place: T) => Step<T>): (start: T) => boolean {
  const verdicts = new Map<T, boolean>();
  return (start) => {
    const known = verdicts.get(start);
    if (known !== undefined) return known;
    const cameFrom = new Map<T, T | undefined>([[start, undefined]]);
    for (const place of cameFrom.keys()) {
      const verdict = verdicts.get(place);
      const step = verdict === undefined ? next(place) : verdict ? FOUND : [];
      if (step === FOUND) {
        for (let each: T | undefined = place; each !== undefined; each = cameFrom.get(each)) verdicts.set(each, true);
        return true;
      }
      for (const each of step) if (!cameFrom.has(each)) cameFrom.set(each, place);
    }
    for (const place of cameFrom.keys()) verdicts.set(place, false);
    return false;
  };
}
