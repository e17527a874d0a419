import { conditionOf, formatCondition } from "./marker-condition";
import {
  collapseSpace,
  type Keyword,
  keywordOf,
  KEYWORDS,
  type MarkerToken,
  pathOf,
  tokenizeMarker,
} from "./marker-tokens";
import { nearest } from "./nearest";
import { type Marker, PLAIN_MARKER } from "./policy";

export { formatCondition };

export type MarkerProblem =
  | { kind: "unknownWord"; word: string; nearest?: string }
  | { kind: "missingFields" }
  | { kind: "badCondition"; text: string }
  | { kind: "repeated"; word: string };

export interface ParsedMarker {
  marker: Marker;
  problem?: MarkerProblem;
}

/** What one keyword and its operands say, and the index of the token after them. */
interface Clause {
  readonly says: Partial<Marker>;
  readonly next: number;
}

/** Reads what follows `@immutable`, or a settings value. With a problem, the marker is plain but keeps its reason. */
export function parseMarker(text: string): ParsedMarker {
  const { tokens, reason: writtenReason = "" } = tokenizeMarker(text);
  const reason = collapseSpace(writtenReason);
  const plain: Marker = reason ? { ...PLAIN_MARKER, reason } : PLAIN_MARKER;
  const seen = new Set<Keyword>();
  let marker = plain;
  let at = 0;
  for (let token = tokens[at]; token; token = tokens[at]) {
    if (token.kind === "comma") {
      at++;
      continue;
    }
    const keyword = keywordOf(token);
    if (!keyword) return { marker: plain, problem: unknownWord(token, text) };
    if (seen.has(keyword)) return { marker: plain, problem: { kind: "repeated", word: keyword } };
    seen.add(keyword);
    const clause = readClause(keyword, tokens, at + 1, text);
    if ("kind" in clause) return { marker: plain, problem: clause };
    marker = { ...marker, ...clause.says };
    at = clause.next;
  }
  return { marker };
}

/** The words after the tag, without the reason. */
export function formatMarker(marker: Marker): string {
  const clauses: string[] = [];
  if (marker.readonly) clauses.push("readonly");
  if (marker.deletable) clauses.push("deletable");
  if (marker.except.length > 0) clauses.push(`except ${marker.except.map(formatField).join(", ")}`);
  if (marker.when) clauses.push(`when ${formatCondition(marker.when)}`);
  return clauses.join(" ");
}

export function formatTag(marker: Marker): string {
  return `@immutable ${formatMarker(marker)}`.trim();
}

function formatField(name: string): string {
  const [token] = tokenizeMarker(name).tokens;
  const readsAsItself = token?.kind === "path" && !keywordOf(token) && pathOf(token).join(".") === name;
  return readsAsItself ? name : JSON.stringify(name);
}

function readClause(
  keyword: Keyword,
  tokens: readonly MarkerToken[],
  start: number,
  text: string,
): Clause | MarkerProblem {
  switch (keyword) {
    case "readonly":
      return { says: { readonly: true }, next: start };
    case "deletable":
      return { says: { deletable: true }, next: start };
    case "except":
      return readFields(tokens, start);
    case "when":
      return readCondition(tokens, start, text);
  }
}

function readFields(tokens: readonly MarkerToken[], start: number): Clause | MarkerProblem {
  const fields = new Set<string>();
  let at = start;
  for (let token = tokens[at]; token && isField(tokens, at, at === start); token = tokens[at]) {
    fields.add(token.kind === "string" ? token.text : pathOf(token).join("."));
    if (tokens[++at]?.kind !== "comma") break;
    while (tokens[at]?.kind === "comma") at++;
  }
  return fields.size > 0 ? { says: { except: [...fields] }, next: at } : { kind: "missingFields" };
}

/** A keyword in a list is a field only where it makes no sense as a keyword. Quotes always make it one. */
function isField(tokens: readonly MarkerToken[], at: number, isFirst: boolean): boolean {
  const [token, next, afterNext] = tokens.slice(at, at + 3);
  switch (keywordOf(token)) {
    case undefined:
      return token?.kind === "path" || token?.kind === "string";
    case "except":
    case "when":
      return !next || next.kind === "comma" || (keywordOf(next) === "when" && afterNext !== undefined);
    case "readonly":
    case "deletable":
      return isFirst || (next?.kind === "comma" && afterNext !== undefined && !keywordOf(afterNext));
  }
}

function readCondition(tokens: readonly MarkerToken[], start: number, text: string): Clause | MarkerProblem {
  let next = start;
  while (next < tokens.length && !endsCondition(tokens, next, start)) next++;
  const words = tokens.slice(start, next);
  const when = conditionOf(words);
  if (when) return { says: { when }, next };
  for (const [at, word] of words.slice(0, 4).entries()) {
    const isMisspeltKeyword = conditionOf(words.slice(0, at)) && nearest(word.text, KEYWORDS);
    if (isMisspeltKeyword) return unknownWord(word, text);
  }
  return { kind: "badCondition", text: collapseSpace(text.slice(words[0]?.start ?? 0, words.at(-1)?.end ?? 0)) };
}

function endsCondition(tokens: readonly MarkerToken[], at: number, start: number): boolean {
  if (tokens[at]?.kind === "comma") return at + 1 === tokens.length || keywordOf(tokens[at + 1]) !== undefined;
  const previous = tokens[at - 1]?.kind;
  const isOperand = at === start || ["not", "operator", "and", "or", "open"].includes(previous ?? "");
  return !isOperand && keywordOf(tokens[at]) !== undefined;
}

function unknownWord(token: MarkerToken, text: string): MarkerProblem {
  // The whole word as typed: `read-only`, not the `read` at which the token ends.
  const word = /^(?:(?!--)[^\s,—–])+/.exec(text.slice(token.start))?.[0] ?? token.text;
  const match = nearest(word, KEYWORDS);
  return match === undefined ? { kind: "unknownWord", word } : { kind: "unknownWord", word, nearest: match };
}
