import type { Literal } from "../policy/predicate";

/** Stands for spliced text that is not known. */
export const HOLE = "\uE000";

export type Dialect = "postgres" | "mysql" | "sqlite" | "tsql";

export interface Token {
  /** A `word` may be a keyword. A `name` cannot: it is quoted or touches a dot. A `hole` is or holds unknown text. */
  readonly kind: "word" | "name" | "hole" | "string" | "number" | "parameter" | "symbol";
  /** Without quotes; in lower case unless it was quoted. */
  readonly text: string;
  /** Of a string, number or parameter, where known. */
  readonly value?: Literal;
  /** Where a word, or the body of a `$$` string, starts in the text. */
  readonly offset?: number;
}

export interface Group {
  readonly kind: "group";
  readonly opener: "(" | "[" | "case";
  readonly nodes: Nodes;
}

export type Node = Token | Group;
export type Nodes = readonly Node[];

const CLOSERS = { "(": ")", "[": "]", case: "end" } as const;
const WORDS_BEFORE_OPERAND = wordSet(`
  select distinct from join into table set where and or not by as is like between when returning add column
`);

export function wordSet(words: string): ReadonlySet<string> {
  return new Set(words.trim().split(/\s+/));
}

/** The node's text if it could be a keyword, and otherwise "". */
export function wordOf(node: Node | undefined): string {
  return node?.kind === "word" ? node.text : "";
}

export function symbolOf(node: Node | undefined): string {
  return node?.kind === "symbol" ? node.text : "";
}

export function nameOf(node: Node | undefined): string | undefined {
  return node?.kind === "word" || node?.kind === "name" ? node.text : undefined;
}

export function insideParentheses(node: Node | undefined): Nodes | undefined {
  return node?.kind === "group" && node.opener === "(" ? node.nodes : undefined;
}

export function hasWordsAt(nodes: Nodes, at: number, ...words: string[]): boolean {
  return words.every((word, offset) => wordOf(nodes[at + offset]) === word);
}

export function indexOfWord(nodes: Nodes, word: string): number {
  return nodes.findIndex((node) => wordOf(node) === word);
}

/** Whether a name or value must follow. Few keywords are reserved: in `SET output = 1`, `output` is a column. */
export function expectsOperand(node: Node | undefined): boolean {
  return node?.kind === "symbol" ? node.text !== ";" : WORDS_BEFORE_OPERAND.has(wordOf(node));
}

/** The runs between separators, which are dropped. The test sees each node once, in order. */
export function splitAt(nodes: Nodes, isSeparator: (node: Node, at: number) => boolean): Nodes[] {
  const runs: Nodes[] = [];
  let start = 0;
  for (const [at, node] of nodes.entries()) {
    if (!isSeparator(node, at)) continue;
    runs.push(nodes.slice(start, at));
    start = at + 1;
  }
  runs.push(nodes.slice(start));
  return runs;
}

export function splitAtCommas(nodes: Nodes): Nodes[] {
  return splitAt(nodes, (node) => symbolOf(node) === ",");
}

/** Folds `(…)`, `[…]` and `CASE … END` into groups, without recursion. An unmatched opener stays a token. */
export function foldGroups(tokens: readonly Token[]): Nodes {
  const nodes: Node[] = [];
  const open: { readonly opener: Group["opener"]; readonly at: number }[] = [];
  for (const token of tokens) {
    const text = symbolOf(token) || wordOf(token);
    // A CASE that holds a semicolon is a procedure's statement, not an expression.
    if (text === ";" || text === ")" || text === "]") while (open.at(-1)?.opener === "case") open.pop();
    const innermost = open.at(-1);
    if (innermost && text === CLOSERS[innermost.opener]) {
      open.pop();
      const inside = nodes.splice(innermost.at + 1);
      nodes[innermost.at] = { kind: "group", opener: innermost.opener, nodes: inside };
      continue;
    }
    if (text === "(" || text === "[" || text === "case") open.push({ opener: text, at: nodes.length });
    nodes.push(token);
  }
  return nodes;
}
