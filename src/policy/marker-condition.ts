import { type MarkerToken, pathOf } from "./marker-tokens";
import type { Condition } from "./policy";
import type { Literal } from "./predicate";

const WORD_LITERALS: ReadonlyMap<string, Literal> = new Map([
  ["true", true],
  ["false", false],
  ["null", null],
  ["undefined", null],
]);

/** The condition that `tokens` spell, with none left over. */
export function conditionOf(tokens: readonly MarkerToken[]): Condition | undefined {
  const negations = tokens.findIndex((token) => token.kind !== "not");
  const [subject, operator, operand, surplus] = tokens.slice(negations);
  if (subject?.kind !== "path" || surplus) return undefined;
  const path = pathOf(subject);
  if (!operator) return { path, test: negations % 2 === 0 ? "truthy" : "falsy" };
  const value = operand && literalOf(operand);
  if (negations > 0 || operator.kind !== "operator" || value === undefined) return undefined;
  return { path, test: operator.text.startsWith("=") ? "equals" : "differs", value };
}

export function formatCondition({ path, test, value = null }: Condition): string {
  // A leading `this` is dropped on reading, so a field of that name needs another before it.
  const subject = (path.length > 1 && path[0] === "this" ? ["this", ...path] : path).join(".");
  switch (test) {
    case "truthy":
      return subject;
    case "falsy":
      return `!${subject}`;
    case "equals":
      return `${subject} == ${JSON.stringify(value)}`;
    case "differs":
      return `${subject} != ${JSON.stringify(value)}`;
  }
}

function literalOf({ kind, text }: MarkerToken): Literal | undefined {
  if (kind === "string") return text;
  if (kind === "path") return WORD_LITERALS.get(text.toLowerCase());
  const number = kind === "number" ? Number(text.replaceAll("_", "")) : NaN;
  return Number.isFinite(number) ? number : undefined;
}
