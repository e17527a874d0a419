import type { Literal } from "../policy/predicate";
import { WIDENINGS } from "../support/limits";
import { indexOfWord, insideParentheses, nameOf, type Nodes, symbolOf, wordOf, wordSet } from "./nodes";
import { dottedNameAt } from "./tables";

export interface ColumnReference {
  /** Absent on a bare column; null where a hole hides it. */
  readonly qualifier?: string | null;
  readonly column: string;
}

const WORD_LITERALS: ReadonlyMap<string, Literal> = new Map([
  ["true", true],
  ["false", false],
  ["null", null],
]);
/** Each level of a filter tries its term as an operand, so peeling without end would repeat the work. */
const VALUE_WORDS = wordSet("true false null default current_date current_time current_timestamp current_user");
const TYPE_SUFFIXES = wordSet("varying precision");
const TEXT_TYPE = /^(?:n?(?:var)?char|text|character|citext)$/;
const NUMBER_TYPE = /^(?:(?:small|big|tiny)?int(?:eger|[248])?|numeric|decimal|real|double|float[48]?|(?:un)?signed)$/;

/** The value of an expression that is only a literal or a known placeholder, perhaps cast. */
export function literalOf(expression: Nodes): Literal | undefined {
  const { nodes, types } = withoutCasts(expression);
  return types.reduceRight(castTo, plainLiteralOf(nodes));
}

/** The column that an expression is. A cast to text is how enums are compared; any other changes the value. */
export function columnOf(expression: Nodes): ColumnReference | undefined {
  const { nodes, types } = withoutCasts(expression);
  const mayBeName = nodes[0]?.kind !== "string" && !VALUE_WORDS.has(wordOf(nodes[0]));
  const name = mayBeName && types.every((type) => TEXT_TYPE.test(type)) ? dottedNameAt(nodes, 0) : undefined;
  const column = name?.parts.at(-1);
  return name?.next === nodes.length && column ? { qualifier: name.parts.at(-2), column } : undefined;
}

function plainLiteralOf([first, second, surplus]: Nodes): Literal | undefined {
  if (!first || first.kind === "group" || surplus) return undefined;
  if (!second) return first.kind === "word" ? WORD_LITERALS.get(first.text) : first.value;
  return symbolOf(first) === "-" && second.kind === "number" ? 0 - Number(second.text) : undefined;
}

function castTo(value: Literal | undefined, type: string): Literal | undefined {
  if (value === undefined || value === null) return value;
  if (TEXT_TYPE.test(type)) return String(value);
  if (NUMBER_TYPE.test(type)) return Number.isFinite(Number(value)) ? Number(value) : undefined;
  if (type === "bool" || type === "boolean") return !/^(?:f|false|n|no|off|0)$/i.test(String(value));
  return value;
}

/** Peels parentheses, `::type` and `CAST(… AS type)`. The outermost type comes first. */
function withoutCasts(expression: Nodes): { nodes: Nodes; types: string[] } {
  const types: string[] = [];
  let nodes = expression;
  for (let depth = 0; depth < WIDENINGS.conditionDepth.most; depth++) {
    let end = nodes.length;
    for (let cast = castBefore(nodes, end); cast; cast = castBefore(nodes, end)) {
      types.push(cast.type);
      end = cast.start;
    }
    nodes = nodes.slice(0, end);
    const inside = insideParentheses(nodes.at(-1));
    const isCast = nodes.length === 2 && wordOf(nodes[0]) === "cast";
    if (!inside || (nodes.length > 1 && !isCast)) break;
    const keyword = isCast ? indexOfWord(inside, "as") : -1;
    if (keyword >= 0) types.push(nameOf(inside[keyword + 1]) ?? "");
    nodes = keyword >= 0 ? inside.slice(0, keyword) : inside;
  }
  return { nodes, types };
}

/** The `::schema.type(10)` that ends at `end`. */
function castBefore(nodes: Nodes, end: number): { type: string; start: number } | undefined {
  let at = end - 1;
  if (insideParentheses(nodes[at])) at--;
  if (TYPE_SUFFIXES.has(wordOf(nodes[at]))) at--;
  const type = nameOf(nodes[at]);
  const start = symbolOf(nodes[at - 1]) === "." ? at - 3 : at - 1;
  return type !== undefined && symbolOf(nodes[start]) === "::" ? { type, start } : undefined;
}
