// Tells which answers rest on what is being edited, so that all others can be carried over to the next edit.
// Whatever leads to the edited code says so here, and so does every memo that repeats such an answer.

/** A tie to the edited part of the file is one to the file too. */
export type Tie = "file" | "part";

/**
 * They grow while an answer is worked out if, and only if, that answer is tied.
 * @mutable
 */
export const tieCounts = { toFile: 0, toPart: 0 };

export function tieTo(tie: Tie): void {
  tieCounts.toFile++;
  if (tie === "part") tieCounts.toPart++;
}

export function tieSince(toFile: number, toPart: number): Tie | undefined {
  return tieCounts.toPart !== toPart ? "part" : tieCounts.toFile !== toFile ? "file" : undefined;
}

export function closer(a: Tie | undefined, b: Tie | undefined): Tie | undefined {
  return a === "part" ? a : (b ?? a);
}

/** For a step whose result is compared with the last edit's, so that what it read does not matter. */
export function withoutTies<T>(step: () => T): T {
  const before = { ...tieCounts };
  try {
    return step();
  } finally {
    Object.assign(tieCounts, before);
  }
}

/** A filter's yes only leads to a closer look, so it does no harm when it is out of date. */
export function tiedUnlessTrue(filter: () => boolean): boolean {
  const { toPart } = tieCounts;
  const passes = filter();
  if (passes) tieCounts.toPart = toPart;
  return passes;
}
