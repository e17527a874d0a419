import { type Limit, LIMITS } from "../support/limits";
import { guardOffIn } from "./guards";
import { SqlOptions, tokenize } from "./lexer";
import { foldGroups, type Nodes, wordOf } from "./nodes";
import { isDdl, statementsIn } from "./statements";
import { SqlWrite, writesOf } from "./writes";

export { type Dialect, HOLE } from "./nodes";
export type { SqlOptions, SqlWrite };

export interface SqlReading {
  writes: SqlWrite[];
  /** The words that turn a guard off, such as `DISABLE TRIGGER`, if the text has any. */
  guardOff?: string;
  limit?: Limit;
}

/** A text with none of these words neither writes nor turns a guard off. A report's query may have thousands of variants. */
const WORTH_READING =
  /(?<![a-z_])(?:insert|update|delete|truncate|replace|merge|upsert|copy|load|do|trigger|set_config)(?![a-z_])|write_once|session_replication_role/i;

/** Finds the writes in SQL text, which need be neither whole nor valid. */
export function readSql(text: string, options: SqlOptions = {}): SqlReading {
  const reading: SqlReading = { writes: [] };
  if (WORTH_READING.test(text)) readScript(text, options, reading, 0);
  return reading;
}

function readScript(text: string, options: SqlOptions, reading: SqlReading, blockDepth: number): void {
  const { dialect } = options;
  // A stack in place of recursion, since parentheses may nest to any depth.
  const pending = statementsIn(foldGroups(tokenize(text, options)), dialect).reverse();
  for (let statement = pending.pop(); statement; statement = pending.pop()) {
    const writes = writesOf(statement, dialect);
    for (const write of writes) reading.writes.push(write);
    const guardOff = reading.guardOff ?? guardOffIn(statement, writes);
    if (guardOff !== undefined) reading.guardOff = guardOff;
    const body = blockBodyOf(statement);
    // Each `DO` inside a `DO` lexes its text once more.
    if (body !== undefined && blockDepth >= LIMITS.sqlBlocks.most) reading.limit = "sqlBlocks";
    else if (body !== undefined) readScript(body, { dialect: "postgres" }, reading, blockDepth + 1);
    if (isDdl(statement)) continue;
    const nested = statement.flatMap((node) => (node.kind === "group" ? statementsIn(node.nodes, dialect) : []));
    for (const inner of nested.reverse()) pending.push(inner);
  }
}

/** The code of `DO [LANGUAGE name] $$ … $$`. */
function blockBodyOf(statement: Nodes): string | undefined {
  if (wordOf(statement[0]) !== "do") return undefined;
  const body = statement[wordOf(statement[1]) === "language" ? 3 : 1];
  return body?.kind === "string" ? body.text : undefined;
}
