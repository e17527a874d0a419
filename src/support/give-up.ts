// Giving up is data: it has a cause, and whoever gave up says where.
import { Suspension } from "./fixpoint";
import { type Limit, LIMITS } from "./limits";

export type Cause = { readonly limit: Limit } | { readonly error: string };

export function describeCause(cause: Cause): string {
  if ("error" in cause) return `an internal error (${cause.error})`;
  const { most, of } = LIMITS[cause.limit];
  return `more than ${most.toLocaleString("en")} ${of}`;
}

export function causeOf(error: unknown): Cause {
  if (error instanceof Suspension) throw error;
  // Code that is nested deeply enough overflows any stack, which is no bug.
  if (process.env.WRITE_ONCE_DEBUG && !(error instanceof RangeError)) throw error;
  return { error: error instanceof Error ? error.message : String(error) };
}

/** Odd code must never fail a lint run. `recover` has to record the cause, or to answer in a way that hides nothing. */
export function orGiveUp<T>(step: () => T, recover: (cause: Cause) => T): T {
  try {
    return step();
  } catch (error) {
    return recover(causeOf(error));
  }
}
