import { distance } from "fastest-levenshtein";

/** The candidate that `word` is most likely a slip for, if any is close enough. The first wins a tie. */
export function nearest(word: string, candidates: Iterable<string>): string | undefined {
  const typed = word.toLowerCase();
  let best: string | undefined;
  let fewestEdits = Infinity;
  for (const candidate of candidates) {
    const meant = candidate.toLowerCase();
    const edits = isOneSwapApart(typed, meant) ? 1 : distance(typed, meant);
    const allowedEdits = Math.min(3, Math.floor(Math.max(typed.length, meant.length) / 3));
    if (edits <= allowedEdits && edits < fewestEdits) {
      best = candidate;
      fewestEdits = edits;
    }
  }
  return best;
}

/** Levenshtein charges two edits for `wehn`, which is too many for a short word. */
function isOneSwapApart(typed: string, meant: string): boolean {
  if (typed.length !== meant.length || typed === meant) return false;
  let at = 0;
  while (typed[at] === meant[at]) at++;
  return typed[at] === meant[at + 1] && typed[at + 1] === meant[at] && typed.slice(at + 2) === meant.slice(at + 2);
}
