import {
  type Dialect,
  expectsOperand,
  hasWordsAt,
  insideParentheses,
  type Nodes,
  symbolOf,
  wordOf,
  wordSet,
} from "./nodes";
import { dottedNameAt } from "./tables";

const WRITE_VERBS = wordSet("insert update delete truncate replace merge upsert");
const DDL_VERBS = wordSet("create alter drop");
const PRIVILEGE_VERBS = wordSet("grant revoke deny");
/** Statements that may spell out a write and do not run it. */
const INERT_VERBS = wordSet("comment prepare vacuum show describe desc");
const ROUTINES = wordSet("trigger function procedure proc event");
const OTHER_OBJECTS = wordSet("table index view rule policy role user database schema type sequence");
/** `FOR UPDATE`, `ON DUPLICATE KEY UPDATE`, `DO UPDATE`. */
const WORDS_BEFORE_CLAUSE_VERB = wordSet("for key do");
const BLOCKS_WITHOUT_BEGIN = wordSet("if loop while repeat case");

/**
 * The statements that run, each write with its verb first. T-SQL needs no semicolons and a write may follow
 * `WITH …` or `IF … THEN`, so a verb starts a statement as well.
 */
export function statementsIn(nodes: Nodes, dialect: Dialect | undefined): Nodes[] {
  const statements: Nodes[] = [];
  let start = 0;
  while (start < nodes.length) {
    const inertEnd = endOfInertStatement(nodes, start, dialect);
    const end = inertEnd ?? endOfStatement(nodes, start);
    if (inertEnd === undefined && end > start) statements.push(nodes.slice(start, end));
    start = symbolOf(nodes[end]) === ";" ? end + 1 : end;
  }
  return statements;
}

export function isDdl(statement: Nodes): boolean {
  return DDL_VERBS.has(wordOf(statement[0]));
}

/** Where the verb stands in ClickHouse's `ALTER TABLE name UPDATE …` and `ALTER TABLE name DELETE …`. */
export function mutationVerbAt(nodes: Nodes, start: number): number | undefined {
  const at = hasWordsAt(nodes, start, "alter", "table") ? dottedNameAt(nodes, start + 2)?.next : undefined;
  return at !== undefined && /^(?:update|delete)$/.test(wordOf(nodes[at])) ? at : undefined;
}

function endOfStatement(nodes: Nodes, start: number): number {
  const [verb, mutation] = [wordOf(nodes[start]), mutationVerbAt(nodes, start)];
  let end = start;
  while (end < nodes.length && symbolOf(nodes[end]) !== ";") {
    if (end > start && end !== mutation && startsStatement(nodes, end, verb)) break;
    end++;
  }
  return end;
}

function startsStatement(nodes: Nodes, at: number, currentVerb: string): boolean {
  const word = wordOf(nodes[at]);
  const isWrite = WRITE_VERBS.has(word);
  if (!isWrite && !DDL_VERBS.has(word) && !PRIVILEGE_VERBS.has(word)) return false;
  const [previous, next] = [nodes[at - 1], nodes[at + 1]];
  const isFunctionOrColumn = !next || next.kind === "group" || next.kind === "symbol" || expectsOperand(previous);
  if (isFunctionOrColumn || WRITE_VERBS.has(wordOf(previous))) return false;
  if (!isWrite) return true;
  if (WORDS_BEFORE_CLAUSE_VERB.has(wordOf(previous))) return false;
  if (currentVerb === "merge") return wordOf(previous) !== "then";
  if (DDL_VERBS.has(currentVerb) && (wordOf(previous) === "on" || wordOf(next) === "partition")) return false;
  return (word !== "replace" && word !== "upsert") || wordOf(next) === "into";
}

function endOfInertStatement(nodes: Nodes, start: number, dialect: Dialect | undefined): number | undefined {
  const verb = wordOf(nodes[start]);
  const object = verb === "create" || verb === "alter" ? definedObject(nodes, start) : undefined;
  if (object !== undefined && ROUTINES.has(object)) {
    return dialect === "tsql" ? endOfBatch(nodes, start) : endOfRoutine(nodes, start);
  }
  const isInert =
    object === "rule" ||
    INERT_VERBS.has(verb) ||
    PRIVILEGE_VERBS.has(verb) ||
    (verb === "explain" && !isAnalyzed(nodes, start));
  if (!isInert) return undefined;
  let end = start;
  while (end < nodes.length && symbolOf(nodes[end]) !== ";") end++;
  return end;
}

/** Looks past `OR REPLACE`, `TEMPORARY`, `DEFINER = x@y` and the like. */
function definedObject(nodes: Nodes, start: number): string | undefined {
  for (const node of nodes.slice(start + 1, start + 12)) {
    if (symbolOf(node) === ";") break;
    if (ROUTINES.has(wordOf(node)) || OTHER_OBJECTS.has(wordOf(node))) return wordOf(node);
  }
  return undefined;
}

function isAnalyzed(nodes: Nodes, start: number): boolean {
  const options = insideParentheses(nodes[start + 1]) ?? nodes.slice(start + 1, start + 2);
  const at = options.findIndex((node) => /^analy[sz]e$/.test(wordOf(node)));
  const setting = options[at + 1];
  return at >= 0 && !(setting && setting.kind !== "group" && /^(?:false|off|0)$/.test(setting.text));
}

/** A T-SQL routine's body is the rest of its batch. */
function endOfBatch(nodes: Nodes, start: number): number {
  let end = start;
  while (end < nodes.length && !hasWordsAt(nodes, end, "go")) end++;
  return end;
}

function endOfRoutine(nodes: Nodes, start: number): number {
  let depth = 0;
  for (let at = start; at < nodes.length; at++) {
    if (depth <= 0 && symbolOf(nodes[at]) === ";") return at;
    if (expectsOperand(nodes[at - 1]) && wordOf(nodes[at - 1]) !== "as") continue;
    const next = wordOf(nodes[at + 1]);
    if (wordOf(nodes[at]) === "begin" && next !== "tran" && next !== "transaction") depth++;
    if (wordOf(nodes[at]) === "end" && !BLOCKS_WITHOUT_BEGIN.has(next)) depth--;
  }
  return nodes.length;
}
