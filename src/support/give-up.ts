/** Odd code must never fail a lint run, so a step that throws yields its fallback instead. */
export function orGiveUp<T>(step: () => T, fallback: T): T {
  try {
    return step();
  } catch (error) {
    if (process.env.WRITE_ONCE_DEBUG && !(error instanceof RangeError)) throw error;
    return fallback;
  }
}
