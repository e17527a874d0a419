import { hasWordsAt, insideParentheses, nameOf, type Nodes, splitAtCommas, symbolOf, wordOf } from "./nodes";
import { literalOf } from "./operands";
import { dottedNameAt } from "./tables";
import type { SqlWrite } from "./writes";

const SAYS_NO = /^(?:|0|f|false|n|no|off|null|default)$/i;
/** Each setting that can turn a guard off, and the values that leave it on. An unknown value is not one of them. */
const SAFE_VALUES: ReadonlyMap<string, RegExp> = new Map([
  ["session_replication_role", /^(?:origin|local|default)$/i],
  ["write_once.allow", SAYS_NO],
  ["@write_once_allow", SAYS_NO],
]);
const ALLOW_TABLE = "write_once_allow";
const GUARD_TRIGGER = /^write_once/i;

/** Any code that turns a guard off has one of these words. */
export const GUARD_OFF_HINT = /session_replication_role|write_once|(?:disable|drop)\s+trigger/i;

/** The words by which a statement, apart from its parentheses, turns a guard off. */
export function guardOffIn(statement: Nodes, writes: readonly SqlWrite[]): string | undefined {
  const opensWindow = writes.some(({ operation, table }) => {
    return (operation === "insert" || operation === "replace") && table?.toLowerCase() === ALLOW_TABLE;
  });
  if (opensWindow) return `INSERT INTO ${ALLOW_TABLE}`;
  let isInSet = false;
  for (const [at, node] of statement.entries()) {
    if (hasWordsAt(statement, at, "disable", "trigger")) return "DISABLE TRIGGER";
    // The SET of a write assigns columns.
    isInSet ||= wordOf(node) === "set" && writes.length === 0;
    const found = droppedGuardAt(statement, at) ?? setConfigAt(statement, at) ?? settingAt(statement, at, isInSet);
    if (found !== undefined) return found;
  }
  return undefined;
}

function droppedGuardAt(nodes: Nodes, at: number): string | undefined {
  if (!hasWordsAt(nodes, at, "drop", "trigger")) return undefined;
  const name = dottedNameAt(nodes, hasWordsAt(nodes, at + 2, "if", "exists") ? at + 4 : at + 2);
  // The last part as written, since `write_once_${table}` is a guard whatever the hole holds.
  const trigger = name && nodes[name.next - 1];
  if (!trigger || trigger.kind === "group" || !GUARD_TRIGGER.test(trigger.text)) return undefined;
  return `DROP TRIGGER ${trigger.kind === "hole" ? "write_once…" : trigger.text}`;
}

function setConfigAt(nodes: Nodes, at: number): string | undefined {
  const list = nameOf(nodes[at]) === "set_config" ? insideParentheses(nodes[at + 1]) : undefined;
  if (!list) return undefined;
  const [name, value] = splitAtCommas(list).map(literalOf);
  const setting = String(name).toLowerCase();
  const resets = value === null;
  return !resets && turnsGuardOff(setting, value?.toString()) ? `set_config('${setting}')` : undefined;
}

function settingAt(nodes: Nodes, at: number, isInSet: boolean): string | undefined {
  const operator = symbolOf(nodes[at]) || wordOf(nodes[at]);
  if (operator !== ":=" && !(isInSet && (operator === "=" || operator === "to"))) return undefined;
  const nameStart = symbolOf(nodes[at - 2]) === "." ? at - 3 : at - 1;
  const lead = symbolOf(nodes[nameStart - 1]) || wordOf(nodes[nameStart - 1]);
  if (operator !== ":=" && !/^(?:set|local|session|,)$/.test(lead)) return undefined;
  const parts = nodes.slice(nameStart, at).map((node) => (node.kind === "group" ? "()" : node.text));
  const setting = parts.join("").toLowerCase();
  const literal = literalOf(nodes.slice(at + 1, at + 2));
  const value = literal === undefined ? nameOf(nodes[at + 1]) : String(literal);
  return turnsGuardOff(setting, value) ? `SET ${setting}` : undefined;
}

function turnsGuardOff(setting: string, value: string | undefined): boolean {
  const safeValues = SAFE_VALUES.get(setting);
  return safeValues !== undefined && (value === undefined || !safeValues.test(value));
}
