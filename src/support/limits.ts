// Every bound on the analysis. docs/limits.md lists them too, and a test keeps the two alike.

/** Past one of these a write could hide, so the answer there is "cannot tell". */
export const LIMITS = {
  steps: { most: 100_000, of: "steps in one function" },
  alternatives: { most: 16, of: "objects that one expression may be" },
  effects: { most: 32, of: "writes to its inputs that a function's summary lists" },
  stores: { most: 128, of: "values that a function's summary leaves in its inputs" },
  storeDepth: { most: 2, of: "levels below an input at which a value that a callee leaves there is followed" },
  callbacks: { most: 32, of: "calls of callbacks in a function's summary" },
  resultSize: { most: 48, of: "objects that one call gives back" },
  recursion: { most: 3, of: "levels that a recursive function reaches" },
  rounds: { most: 12, of: "analyses of one function in a cycle of calls" },
  largeCycleRounds: { most: 3, of: "analyses of one function in a cycle of more than 16" },
  cheapSteps: { most: 100, of: "steps in a function of such a cycle that gets all 12 analyses" },
  cycleSteps: { most: 2000, of: "steps in a function that is analysed a third time in a cycle" },
  loopPasses: { most: 6, of: "passes in which a loop hands a value from variable to variable" },
  implementers: { most: 4, of: "classes that implement a called method" },
  wrappers: { most: 16, of: "wrappers around a library call" },
  holders: { most: 2, of: "objects that hold each other between a library call and the `new` that names its table" },
  wrappedCalls: { most: 64, of: "library calls that a function leaves to its callers" },
  indirection: { most: 64, of: "names and calls between a library call and its table, SQL or payload" },
  sources: { most: 256, of: "expressions that one operand may come from" },
  nesting: { most: 16, of: "levels of nesting in a payload, a query or a deep merge" },
  textVariants: { most: 32, of: "variants of one SQL text" },
  textParts: { most: 20_000, of: "parts of one SQL text" },
  paths: { most: 200, of: "paths that are tried to confirm a change to a constant" },
  pathSteps: { most: 20_000, of: "steps on one of those paths; all of them together get four times as many" },
  sqlBlocks: { most: 4, of: "DO blocks inside each other" },
} as const;

/** Past one of these the analysis takes more to be possible, which hides no write. */
export const WIDENINGS = {
  pathDepth: { most: 6, of: "levels of properties below a value; deeper ones count as the last" },
  positions: { most: 8, of: "positions in a list that are told apart" },
  distinctResults: { most: 12, of: "objects that a call gives back; later ones are merged by where they were made" },
  nestedLoops: { most: 2, of: "enclosing loops on a later pass; an inner loop was repeated on their first" },
  refinements: { most: 6, of: "analyses of a function with placeholders; the next follows every call" },
  conditionDepth: { most: 32, of: "levels of nesting in a condition or a filter; a deeper one rules nothing out" },
  joins: { most: 64, of: "tables in a join by which a filter's columns are told" },
  confirmedCalls: { most: 48, of: "calls on the way to a change that is confirmed; a longer way is taken on trust" },
  helpers: { most: 16, of: "helpers in a row that are excused by their callers; the write is then reported" },
} as const;

/** A `when` with more than this is not understood, and counts as plain `@immutable`. */
export const LARGEST_CONDITION = { tokens: 400, alternatives: 64 } as const;

/** The search of the disk for a Prisma schema and for migrations. */
export const SCHEMA_SEARCH = { depth: 6, folders: 4000, megabytes: 4 } as const;

export type Limit = keyof typeof LIMITS;
