import { parseMarker } from "./marker";
import { keywordOf, tokenizeMarker } from "./marker-tokens";

export interface Tag {
  /** As written, without the `@`. */
  name: string;
  /** What follows the name, on one line and without the comment's stars and slashes. */
  text: string;
  /** The offset of the `@` in the comment. */
  start: number;
  /** The offset just past the tag's last text. */
  end: number;
}

/** Trimmed text, and its offset in the comment. */
interface Span {
  readonly text: string;
  readonly start: number;
}

const MARKER_NAME = /^(?:immutable|mutable|escapeHatch)$/i;
/** Code spans and `{@link}` are matched only to be passed over. */
const TAG_OR_INLINE = /(?<!`)(`+)(?!`).*?\1|\{\s*@[^{}]*\}|(?<![^\s\u200B])@(?<name>\p{L}(?:-?[\p{L}\p{N}_])*)/gu;

/** The block tags of a comment, given with its delimiters. Several `///` lines may be one comment. */
export function tagsIn(comment: string): Tag[] {
  if (!comment.includes("@")) return [];
  const lines = linesOf(comment);
  const fenced = fencedLines(lines);
  const tags: Tag[] = [];
  let open: Tag | undefined;
  for (const [index, line] of lines.entries()) {
    if (open && MARKER_NAME.test(open.name) && !continuesMarker(open.text, line.text)) open = undefined;
    let textStart = 0;
    for (const match of fenced.has(index) ? [] : line.text.matchAll(TAG_OR_INLINE)) {
      const name = match.groups?.name;
      if (name === undefined) continue;
      const nameEnd = match.index + match[0].length;
      const before = spanOf(line, textStart, match.index);
      if (match.index > 0 && isMention(open, before.text, line.text.slice(nameEnd))) continue;
      if (open) extend(open, before);
      open = { name, text: "", start: line.start + match.index, end: line.start + nameEnd };
      tags.push(open);
      textStart = nameEnd;
    }
    if (open) extend(open, spanOf(line, textStart));
  }
  return tags;
}

function linesOf(comment: string): Span[] {
  const blockOpening = /^\s*\/\*+/.exec(comment)?.[0];
  const start = blockOpening?.length ?? 0;
  const end = blockOpening ? comment.search(/(?<!\*)\*+\/\s*$|$/) : comment.length;
  const furniture = blockOpening ? /^\s*\**/ : /^\s*\/*/;
  return Array.from(comment.slice(start, end).matchAll(/(.*)(?:\r\n|[\r\n\u2028\u2029]|$)/g), (match) => {
    const text = match[1] ?? "";
    return spanOf({ text, start: start + match.index }, furniture.exec(text)?.[0].length ?? 0);
  });
}

function spanOf(line: Span, from: number, to?: number): Span {
  const text = line.text.slice(from, to);
  return { text: text.trim(), start: line.start + from + text.length - text.trimStart().length };
}

/** A fence that is never closed hides nothing: a slip in an example should not switch a marker off. */
function fencedLines(lines: readonly Span[]): Set<number> {
  const fenced = new Set<number>();
  let opening: { readonly fence: string; readonly index: number } | undefined;
  for (const [index, { text }] of lines.entries()) {
    if (!opening) {
      const fence = /^(?:@example\s+)?(`{3,}(?!.*`)|~{3,})/.exec(text)?.[1];
      if (fence) opening = { fence, index };
    } else if (text.startsWith(opening.fence)) {
      for (let inside = opening.index + 1; inside < index; inside++) fenced.add(inside);
      opening = undefined;
    }
  }
  return fenced;
}

function extend(tag: Tag, { text, start }: Span): void {
  if (text === "") return;
  tag.text = tag.text === "" ? text : `${tag.text} ${text}`;
  tag.end = start + text.length;
}

/** Whether a mid-line `@word` is only text: `@prisma/client`, `@example.com`, `-- ask @finance`. */
function isMention(open: Tag | undefined, before: string, after: string): boolean {
  if (/^[./]\w/.test(after)) return true;
  return open !== undefined && MARKER_NAME.test(open.name) && isInFreeText(`${open.text} ${before}`);
}

/** Whether the marker so far ends inside its reason or a quoted literal. */
function isInFreeText(marker: string): boolean {
  const { tokens, reason } = tokenizeMarker(marker);
  return reason !== undefined || tokens.some((token) => token.kind === "openQuote");
}

function isUnfinished(marker: string): boolean {
  const last = tokenizeMarker(marker).tokens.at(-1);
  const keyword = keywordOf(last);
  const kind = last?.kind;
  return kind === "comma" || kind === "operator" || kind === "not" || keyword === "except" || keyword === "when";
}

function continuesMarker(marker: string, line: string): boolean {
  if (line === "") return false;
  if (isInFreeText(marker) || isUnfinished(marker)) return true;
  if (/^(?:--(?!-)|[—–,]|!=|==?(?!==)|\??\.\p{L})/u.test(line)) return true;
  if (!keywordOf(tokenizeMarker(line).tokens[0]) || !/^\p{L}/u.test(line)) return false;
  // "When an order ships, ..." opens a sentence; "When sent" is a clause.
  const isSentence = /^[A-Z][a-z]+\s+\S/.test(line) && parseMarker(line).problem !== undefined;
  return !isSentence;
}
