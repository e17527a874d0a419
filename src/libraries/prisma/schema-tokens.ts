export interface SchemaToken {
  readonly kind: "comment" | "string" | "word" | "attribute" | "symbol";
  /** As written; for a string, its content. */
  readonly text: string;
  readonly line: number;
  /** Later than `line` only for a block comment. */
  readonly lastLine: number;
}

/** An argument of an attribute: the words and strings of its value, and whether that value is a call. */
export interface Argument {
  readonly name?: string;
  readonly values: string[];
  isCall: boolean;
}

/** Attributes by name as written, such as `@map` and `@@map`. */
export type Attributes = ReadonlyMap<string, readonly Argument[]>;

const KINDS = ["comment", "string", "attribute", "word"] as const;
const TOKEN = new RegExp(
  [
    String.raw`(?<comment>//[^\n]*|/\*[^]*?(?:\*/|$))`,
    String.raw`"(?<string>[^"\\\n]*(?:\\.[^"\\\n]*)*)"?`,
    String.raw`(?<attribute>@@?[\w.]*)`,
    String.raw`(?<word>[\p{L}\p{N}_][\p{L}\p{N}\p{M}_-]*)`,
    String.raw`\n|\S`,
  ].join("|"),
  "gu",
);

export function tokenizeSchema(schema: string): SchemaToken[] {
  const tokens: SchemaToken[] = [];
  let line = 1;
  for (const { 0: written, groups } of schema.replace(/\r\n?/g, "\n").matchAll(TOKEN)) {
    const kind = KINDS.find((candidate) => groups?.[candidate] !== undefined) ?? "symbol";
    const text = kind === "string" ? (groups?.string ?? "").replace(/\\(["\\])/g, "$1") : written.trimEnd();
    const lastLine = line + written.split("\n").length - 1;
    if (written !== "\n") tokens.push({ kind, text, line, lastLine });
    line = lastLine;
  }
  return tokens;
}

export function isSymbol(token: SchemaToken | undefined, ...symbols: string[]): boolean {
  return token?.kind === "symbol" && symbols.includes(token.text);
}

/**
 * Groups tokens into entries: a block's header, a field, a block attribute or a closing brace, each with the
 * comments on its lines. A comment with no code before it on its line is an entry of its own.
 */
export function entriesOf(tokens: readonly SchemaToken[]): SchemaToken[][] {
  const entries: SchemaToken[][] = [];
  let lastCode: SchemaToken | undefined;
  let openParentheses = 0;
  for (const [at, token] of tokens.entries()) {
    const entry = entries.at(-1);
    const isOnSameLine = token.line === tokens[at - 1]?.lastLine;
    const continues =
      token.kind === "comment"
        ? isOnSameLine && !isSymbol(lastCode, "}")
        : !isSymbol(lastCode, "{", "}") &&
          !isSymbol(token, "}") &&
          (isOnSameLine || wrapsOntoLine(token, tokens[at + 1], openParentheses > 0));
    if (entry && lastCode && continues) {
      entry.push(token);
    } else {
      entries.push([token]);
      lastCode = undefined;
      openParentheses = 0;
    }
    if (token.kind !== "comment") lastCode = token;
    if (isSymbol(token, "(", ")")) openParentheses += token.text === "(" ? 1 : -1;
  }
  return entries;
}

/** A parenthesis may be open because the line is half typed, so `name Type` always starts a new entry. */
function wrapsOntoLine(first: SchemaToken, second: SchemaToken | undefined, isInArguments: boolean): boolean {
  if (first.kind === "attribute") return !first.text.startsWith("@@");
  if (isSymbol(first, "{")) return true;
  return isInArguments && !(first.kind === "word" && second?.kind === "word");
}

export function attributesIn(code: readonly SchemaToken[]): Attributes {
  const attributes = new Map<string, Argument[]>();
  let list: Argument[] = [];
  let depth = 0;
  for (const [at, token] of code.entries()) {
    const argument = list.at(-1);
    if (token.kind === "attribute") {
      list = [];
      depth = 0;
      attributes.set(token.text, list);
    } else if (isSymbol(token, ")", "]")) {
      depth--;
    } else if (isSymbol(token, "(", "[", ",")) {
      if (token.text !== ",") depth++;
      if (depth === 1) list.push({ values: [], isCall: false });
      else if (argument && depth === 2 && token.text === "(") argument.isCall = true;
    } else if (argument && depth > 0 && token.kind !== "symbol") {
      const isLabel = isSymbol(code[at + 1], ":");
      if (isLabel && depth === 1) list[list.length - 1] = { ...argument, name: token.text };
      // Any deeper is an option of an item, as in `[id(sort: Desc)]`.
      else if (!isLabel && depth <= 2) argument.values.push(token.text);
    }
  }
  return attributes;
}
