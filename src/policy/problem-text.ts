import type { MarkerProblem } from "./marker";

const MARKER_SYNTAX = "@immutable [readonly] [deletable] [except a, b] [when CONDITION] [-- reason]";

/** Shared by `valid-marker` and the settings check, which read the same grammar. */
export function describeMarkerProblem(problem: MarkerProblem): string {
  switch (problem.kind) {
    case "unknownWord":
      return problem.nearest
        ? `"${problem.word}" is not a marker word. Did you mean "${problem.nearest}"?`
        : `"${problem.word}" is not a marker word. Put "--" before a reason: ${MARKER_SYNTAX}`;
    case "missingFields":
      return `"except" needs the fields that may change, as in "except status, note".`;
    case "badCondition":
      return `"when ${problem.text}" is not a condition. Write "when sent", "when !draft" or "when status != 'draft'".`;
    case "repeated":
      return `"${problem.word}" appears twice.`;
  }
}
