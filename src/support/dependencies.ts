// Records, while an answer is worked out, whether it depends on the file that is being edited.
// The `program` layer reports each way to that file, and every memo passes on what its answer depended on.

/** A set of the flags below. */
export type Dependencies = number;

export const INDEPENDENT: Dependencies = 0;

/** The answer reads or holds a node of the edited file, so the next edit invalidates it. */
export const EDITED_CODE: Dependencies = 1;

/** The answer rests on types that the edited file may shape. Only an edit to its interface invalidates it. */
export const EDITED_INTERFACE: Dependencies = 2;

export interface Answer<V> {
  readonly value: V;
  readonly dependencies: Dependencies;
}

let current = INDEPENDENT;

export function dependOn(dependencies: Dependencies): void {
  current |= dependencies;
}

/** Gives the step's dependencies instead of adding them to those of its caller. */
export function tracked<V>(step: () => V): Answer<V> {
  const outer = current;
  current = INDEPENDENT;
  try {
    const answer = { value: step(), dependencies: current };
    current = INDEPENDENT;
    return answer;
  } finally {
    // Whoever recovers from an error has read what the step did.
    current |= outer;
  }
}
