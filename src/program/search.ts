import { closer, type Tie, tieCounts, tiedUnlessTrue, tieSince, tieTo } from "../support/ties";

export const FOUND = "found";

/** What one step of a search gives: its goal, or the places to look next. */
export type Step<T> = typeof FOUND | readonly T[];

interface Visit<T> {
  readonly place: T;
  step: Step<T> | undefined;
  /** That of the step, or of the search that found this a dead end. */
  tie: Tie | undefined;
  leadsThere: boolean | undefined;
  /** The last search that came here, and from where. */
  search: number;
  from: Visit<T> | undefined;
}

/**
 * Whether the goal can be reached from a place. It remembers each answer, and neither cycles nor depth trouble it.
 * A step must not start a search of its own. Steps may be carried over to the next edit, but answers may not.
 */
export function searcher<T>(next: (place: T) => Step<T>): (start: T) => boolean {
  const visits = new Map<T, Visit<T>>();
  let searches = 0;

  function visitOf(place: T): Visit<T> {
    let visit = visits.get(place);
    if (!visit)
      visits.set(
        place,
        (visit = { place, step: undefined, tie: undefined, leadsThere: undefined, search: 0, from: undefined }),
      );
    return visit;
  }

  function stepFrom(visit: Visit<T>): Step<T> {
    if (visit.step) return visit.step;
    const { toFile, toPart } = tieCounts;
    visit.step = next(visit.place);
    visit.tie = tieSince(toFile, toPart);
    return visit.step;
  }

  function explore(start: Visit<T>): boolean {
    const queue = [start];
    let tie: Tie | undefined;
    start.search = ++searches;
    start.from = undefined;
    for (const visit of queue) {
      const step = visit.leadsThere === undefined ? stepFrom(visit) : visit.leadsThere ? FOUND : undefined;
      if (step === FOUND) {
        for (let each: Visit<T> | undefined = visit; each; each = each.from) each.leadsThere = true;
        return true;
      }
      tie = closer(tie, visit.tie);
      for (const place of step ?? []) {
        const onward = visitOf(place);
        if (onward.search === searches) continue;
        onward.search = searches;
        onward.from = visit;
        queue.push(onward);
      }
    }
    for (const visit of queue) {
      if (visit.leadsThere === undefined) visit.tie = tie;
      visit.leadsThere = false;
      visit.step = undefined;
    }
    return false;
  }

  return (place) => {
    const visit = visitOf(place);
    const leadsThere = visit.leadsThere ?? tiedUnlessTrue(() => explore(visit));
    if (visit.tie && !leadsThere) tieTo(visit.tie);
    return leadsThere;
  };
}
