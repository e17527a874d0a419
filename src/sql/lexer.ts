import type { Literal } from "../policy/predicate";
import { lexerFor } from "./lexer-rules";
import { type Dialect, HOLE, symbolOf, type Token } from "./nodes";

export interface SqlOptions {
  dialect?: Dialect;
  /** A placeholder's value, where known: by zero-based position for `?`, `?1` and `$1`, else by name. */
  parameter?: (key: number | string) => Literal | undefined;
}

interface Lexing {
  readonly tokens: Token[];
  /** False after an unterminated token or a stray backslash: signs of the wrong dialect. */
  readonly isClean: boolean;
}

const ESCAPES: Readonly<Record<string, string>> = { n: "\n", r: "\r", t: "\t", b: "\b", 0: "\0" };

export function tokenize(text: string, { dialect, parameter }: SqlOptions): Token[] {
  let lexing = lex(text, dialect ?? "any");
  if (!dialect && !lexing.isClean) {
    // No one set of rules reads both 'C:\' and 'it\'s'.
    const asMysql = lex(text, "mysql");
    if (asMysql.isClean) lexing = asMysql;
  }
  const tokens = lexing.tokens.map(nameIfQualified);
  return parameter ? withParameterValues(tokens, parameter) : tokens;
}

function lex(source: string, dialect: Dialect | "any"): Lexing {
  const lexer = lexerFor(dialect);
  const tokens: Token[] = [];
  let isClean = true;
  let rest = source;
  lexer.reset(rest);
  for (let lexeme = lexer.next(); lexeme; lexeme = lexer.next()) {
    const { type, text, offset } = lexeme;
    if (type === "space") continue;
    if (type === "nestedComment" || type === "dollarQuote") {
      // Neither is a regular language, so find the end by hand and restart the lexer there.
      const start = offset + text.length;
      const close = type === "dollarQuote" ? rest.indexOf(text, start) : commentClose(rest, start);
      if (type === "dollarQuote")
        tokens.push({
          ...stringToken(rest.slice(start, close < 0 ? undefined : close)),
          offset: source.length - rest.length + start,
        });
      isClean &&= close >= 0;
      rest = close < 0 ? "" : rest.slice(close + text.length);
      lexer.reset(rest);
    } else if (type === "string" || type === "escapedString" || type === "name") {
      const { content, isClosed } = unquote(text, type === "escapedString");
      isClean &&= isClosed;
      tokens.push(type === "name" ? nameToken("name", content) : stringToken(content));
    } else {
      isClean &&= text !== "\\";
      tokens.push(unquotedToken(type, text, source.length - rest.length + offset));
    }
  }
  return { tokens, isClean };
}

function commentClose(text: string, start: number): number {
  const delimiter = /\/\*|\*\//g;
  delimiter.lastIndex = start;
  let depth = 1;
  for (let match = delimiter.exec(text); match; match = delimiter.exec(text)) {
    depth += match[0] === "/*" ? 1 : -1;
    if (depth === 0) return match.index;
  }
  return -1;
}

function unquote(text: string, hasEscapes: boolean): { content: string; isClosed: boolean } {
  const start = text.search(/['"`[]/);
  const closer = text[start] === "[" ? "]" : text.charAt(start);
  const isClosed = text.length > start + 1 && text.endsWith(closer);
  const inside = text.slice(start + 1, isClosed ? -1 : undefined);
  if (!hasEscapes) return { content: inside.replaceAll(closer + closer, closer), isClosed };
  const content = inside.replace(closer === "'" ? /\\.|''/gs : /\\.|""/gs, (pair) => {
    const escaped = pair.charAt(1);
    return ESCAPES[escaped] ?? escaped;
  });
  return { content, isClosed };
}

function stringToken(text: string): Token {
  return { kind: "string", text, value: text.includes(HOLE) ? undefined : text };
}

function nameToken(kind: "word" | "name", text: string, offset?: number): Token {
  return { kind: text.includes(HOLE) ? "hole" : kind, text, offset };
}

function unquotedToken(type: string | undefined, text: string, offset: number): Token {
  switch (type) {
    case "word":
      return nameToken("word", text.toLowerCase(), offset);
    case "logical":
      return { kind: "word", text: text === "&&" ? "and" : "or" };
    case "number":
      return { kind: "number", text, value: Number(text) };
    case "parameter":
      return { kind: "parameter", text };
    case "namePlaceholder":
      return { kind: "hole", text };
    default:
      return { kind: "symbol", text };
  }
}

function nameIfQualified(token: Token, at: number, tokens: readonly Token[]): Token {
  const touchesDot = symbolOf(tokens[at - 1]) === "." || symbolOf(tokens[at + 1]) === ".";
  return token.kind === "word" && touchesDot ? { kind: "name", text: token.text } : token;
}

function withParameterValues(tokens: readonly Token[], parameter: NonNullable<SqlOptions["parameter"]>): Token[] {
  let nextPosition = 0;
  let isCountKnown = true;
  return tokens.map((token, at) => {
    const { kind, text } = token;
    if (kind === "hole" && text === "??") nextPosition++;
    // Spliced text may bring question marks of its own, unless it is a schema's name.
    if (kind === "hole" && text === HOLE && symbolOf(tokens[at + 1]) !== ".") isCountKnown = false;
    if (kind !== "parameter" || /^(?:@@|:\.)/.test(text)) return token;
    if (text === "?") return isCountKnown ? { ...token, value: parameter(nextPosition++) } : token;
    const label = text.slice(1);
    if (!/^\d+$/.test(label)) return { ...token, value: parameter(label) };
    // TypeORM numbers SQL Server's placeholders from `@0`.
    const position = Number(label) - (text.startsWith("@") ? 0 : 1);
    nextPosition = Math.max(nextPosition, position + 1);
    return { ...token, value: parameter(position) };
  });
}
