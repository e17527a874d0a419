export const KEYWORDS = ["readonly", "deletable", "except", "when"] as const;

export type Keyword = (typeof KEYWORDS)[number];

export interface MarkerToken {
  readonly kind:
    | "path"
    | "string"
    | "number"
    | "operator"
    | "not"
    | "comma"
    | "and"
    | "or"
    | "open"
    | "close"
    | "openQuote"
    | "other";
  /** As written; for a string, its value. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
}

export interface MarkerText {
  readonly tokens: readonly MarkerToken[];
  /** What follows the dash, as written. Absent when there is no dash. */
  readonly reason?: string;
}

const NAME = String.raw`[\p{L}_$#][\p{L}\p{N}\p{M}_$]*`;
const SPACE = /[\s\u200B\u2060]+/y;
/** Markdown around a name, `except: a`, and the full stop of a sentence. */
const PUNCTUATION = /[`:]|[.;](?=\s|$)/y;
const REASON_DASH = /-{2,}|[—–]+|-(?=\s|$)/y;
const SHAPES: readonly (readonly [MarkerToken["kind"], RegExp])[] = [
  ["path", new RegExp(String.raw`${NAME}(?:\s*[?!]?\.${NAME})*`, "uy")],
  ["number", /[-+]?(?:\d[\d_]*(?:\.\d+)?|\.\d+)(?:e[-+]?\d+)?(?![\p{L}\d])/iuy],
  ["operator", /!==?|={1,3}|<>|≠/y],
  ["not", /!/y],
  ["comma", /,/y],
  ["and", /&&/y],
  ["or", /\|\|/y],
  ["open", /\(/y],
  ["close", /\)/y],
  ["other", /(?:(?!--)[^\s,—–])+/uy],
];
/** Editors curl quotes, and do not always curl both ends. */
const QUOTE_FAMILIES = ['"“”„', "'‘’‚", "`"];
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", b: "\b", f: "\f" };

export function tokenizeMarker(text: string): MarkerText {
  const tokens: MarkerToken[] = [];
  let at = 0;
  while (at < text.length) {
    const startsLiteral = text[at] === "`" && tokens.at(-1)?.kind === "operator";
    const noise = startsLiteral ? undefined : (matchAt(SPACE, text, at) ?? matchAt(PUNCTUATION, text, at));
    if (noise !== undefined) {
      at += noise.length;
      continue;
    }
    const dash = matchAt(REASON_DASH, text, at);
    if (dash !== undefined) return { tokens, reason: text.slice(at + dash.length) };
    const token = stringAt(text, at) ?? unquotedTokenAt(text, at);
    tokens.push(token);
    at = token.end;
  }
  return { tokens };
}

export function keywordOf(token: MarkerToken | undefined): Keyword | undefined {
  const word = token?.kind === "path" ? token.text.toLowerCase() : undefined;
  return KEYWORDS.find((keyword) => keyword === word);
}

/** `this.invoice?.sentAt` is `["invoice", "sentAt"]`. */
export function pathOf(token: MarkerToken): string[] {
  const names = token.text.replace(/[\s?!]/g, "").split(".");
  return names.length > 1 && names[0] === "this" ? names.slice(1) : names;
}

export function collapseSpace(text: string): string {
  return text.replace(/\s+/g, " ").trim();
}

function matchAt(pattern: RegExp, text: string, at: number): string | undefined {
  pattern.lastIndex = at;
  return pattern.exec(text)?.[0];
}

function unquotedTokenAt(text: string, start: number): MarkerToken {
  for (const [kind, pattern] of SHAPES) {
    const written = matchAt(pattern, text, start);
    if (written !== undefined) return { kind, text: written, start, end: start + written.length };
  }
  return { kind: "other", text: text.charAt(start), start, end: start + 1 };
}

function stringAt(text: string, start: number): MarkerToken | undefined {
  const quote = text.charAt(start);
  const family = QUOTE_FAMILIES.find((quotes) => quotes.includes(quote));
  const isApostrophe = /['’]/.test(quote) && /\p{L}/u.test(text.charAt(start - 1));
  if (family === undefined || isApostrophe) return undefined;
  const isStraight = family.startsWith(quote);
  const close = closingQuote(text, start, isStraight ? quote : family.slice(1)) ?? closingQuote(text, start, family);
  if (close === undefined) return { kind: "openQuote", text: quote, start, end: start + 1 };
  return { kind: "string", text: withoutEscapes(text.slice(start + 1, close)), start, end: close + 1 };
}

function closingQuote(text: string, start: number, quotes: string): number | undefined {
  for (let at = start + 1; at < text.length; at++) {
    if (text[at] === "\\") at++;
    else if (quotes.includes(text.charAt(at))) return at;
  }
  return undefined;
}

function withoutEscapes(text: string): string {
  return text.replace(/\\(u[\da-fA-F]{4}|.)/gs, (_, code: string) =>
    code.length > 1 ? String.fromCharCode(parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
  );
}
