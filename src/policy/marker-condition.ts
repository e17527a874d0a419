import { LARGEST_CONDITION } from "../support/limits";
import { type MarkerToken, pathOf } from "./marker-tokens";
import type { Comparison, Condition } from "./policy";
import type { Literal } from "./predicate";
import { countAlternatives, negated } from "./states";

const WORD_LITERALS: ReadonlyMap<string, Literal> = new Map([
  ["true", true],
  ["false", false],
  ["null", null],
  ["undefined", null],
]);

function joined(kind: "all" | "any", parts: readonly (Condition | undefined)[]): Condition | undefined {
  if (!parts.every((part) => part !== undefined)) return undefined;
  const flat = parts.flatMap((part) => ("parts" in part && part.kind === kind ? part.parts : part));
  return flat.length === 1 ? flat[0] : { kind, parts: flat };
}

/** The runs between the separators that stand outside all parentheses. */
function split(tokens: readonly MarkerToken[], separator: MarkerToken["kind"]): MarkerToken[][] {
  const runs: MarkerToken[][] = [[]];
  let depth = 0;
  for (const token of tokens) {
    depth += Number(token.kind === "open") - Number(token.kind === "close");
    if (depth === 0 && token.kind === separator) runs.push([]);
    else runs.at(-1)?.push(token);
  }
  return runs;
}

function inParentheses(tokens: readonly MarkerToken[]): MarkerToken[] | undefined {
  return tokens[0]?.kind === "open" && tokens.at(-1)?.kind === "close" ? tokens.slice(1, -1) : undefined;
}

function readOr(tokens: readonly MarkerToken[]): Condition | undefined {
  return joined(
    "any",
    split(tokens, "or").map((run) => joined("all", split(run, "and").map(readTerm))),
  );
}

function readTerm(term: readonly MarkerToken[]): Condition | undefined {
  const negations = term.findIndex((token) => token.kind !== "not");
  const tokens = term.slice(negations);
  const [subject, operator, ...operands] = tokens;
  const inner = inParentheses(tokens);
  if (inner || !operator) {
    const flag = subject?.kind === "path" ? ({ path: pathOf(subject), test: "truthy" } as const) : undefined;
    const condition = inner ? readOr(inner) : flag;
    return condition && negations % 2 === 1 ? negated(condition) : condition;
  }
  if (subject?.kind !== "path" || negations > 0) return undefined;
  const compared = ([operand, surplus]: readonly MarkerToken[], test: Comparison["test"]): Comparison | undefined => {
    if (!operand || surplus) return undefined;
    const [path, value] = [pathOf(subject), literalOf(operand)];
    if (value !== undefined) return { path, test, value };
    const isMember = operand.kind === "path" && pathOf(operand).length > 1;
    return isMember ? { path, test, member: pathOf(operand).join(".") } : undefined;
  };
  if (operator.kind === "operator") return compared(operands, operator.text.startsWith("=") ? "equals" : "differs");
  const list = operator.text.toLowerCase() === "in" ? inParentheses(operands) : undefined;
  return (
    list &&
    joined(
      "any",
      split(list, "comma").map((item) => compared(item, "equals")),
    )
  );
}

/** The condition that `tokens` spell, with none left over. */
export function conditionOf(tokens: readonly MarkerToken[]): Condition | undefined {
  const condition = tokens.length > LARGEST_CONDITION.tokens ? undefined : readOr(tokens);
  return condition && countAlternatives(condition) <= LARGEST_CONDITION.alternatives ? condition : undefined;
}

/** A leading `this` is dropped on reading, so a field of that name needs another before it. */
function subjectText({ path }: Comparison): string {
  return (path.length > 1 && path[0] === "this" ? ["this", ...path] : path).join(".");
}

function valueText({ value = null, member }: Comparison): string {
  return member ?? JSON.stringify(value);
}

/** `asCode` spells it as JavaScript. */
export function formatCondition(condition: Condition, asCode = false): string {
  if (!("parts" in condition)) {
    const [subject, { test }] = [subjectText(condition), condition];
    if (test === "truthy" || test === "falsy") return test === "truthy" ? subject : `!${subject}`;
    return `${subject} ${test === "equals" ? "==" : "!="}${asCode ? "=" : ""} ${valueText(condition)}`;
  }
  const { kind, parts } = condition;
  const equalities = parts.filter((part): part is Comparison => "test" in part && part.test === "equals");
  const [subject, other] = new Set(equalities.map(subjectText));
  if (!asCode && kind === "any" && equalities.length === parts.length && other === undefined)
    return `${subject ?? ""} in (${equalities.map(valueText).join(", ")})`;
  const texts = parts.map((part) => {
    const text = formatCondition(part, asCode);
    return kind === "all" && "parts" in part && text.includes(" || ") ? `(${text})` : text;
  });
  return texts.join(kind === "all" ? " && " : " || ");
}

function literalOf({ kind, text }: MarkerToken): Literal | undefined {
  if (kind === "string") return text;
  if (kind === "path") return WORD_LITERALS.get(text.toLowerCase());
  const number = kind === "number" ? Number(text.replaceAll("_", "")) : NaN;
  return Number.isFinite(number) ? number : undefined;
}
