export const EXIT = { ok: 0, violations: 1, error: 2 } as const;

/** A fault in the arguments or the project's set-up. Its message says what to do, and is shown without a stack. */
export class CommandError extends Error {}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
