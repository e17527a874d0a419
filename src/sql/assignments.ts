import { type Literal, SOME_MOMENT } from "../policy/predicate";
import { expectsOperand, HOLE, insideParentheses, type Nodes, splitAtCommas, symbolOf, wordOf } from "./nodes";
import { literalOf } from "./operands";
import { dottedNameAt, tableCalled, type TableReference } from "./tables";

export interface Assignment {
  /** Absent where the column is not qualified. */
  readonly table?: TableReference;
  /** Null for whatever a hole or placeholder assigns. */
  readonly column: string | null;
  readonly value?: Literal;
}

const UNKNOWN_ASSIGNMENT: Assignment = { column: null };

const CLOCKS = /^(?:now|current_(?:timestamp|date)|(?:clock|utc)_timestamp|getdate|sysdate|datetime|unixepoch)$/;

/** Reads a SET list, whose columns belong to `tables`. */
export function assignmentsIn(list: Nodes, tables: readonly TableReference[]): Assignment[] {
  return splitAtCommas(list).flatMap((item) => readItem(item, tables));
}

/** A hole beside a whole assignment, as in `status = $1 ${andNote}`, may hold more of them. */
function readItem(item: Nodes, tables: readonly TableReference[]): Assignment[] {
  const isSplice = (at: number): boolean => {
    const node = item[at];
    return node?.kind === "hole" && node.text === HOLE;
  };
  let start = 0;
  while (isSplice(start) && item[start + 1]?.kind !== "symbol") start++;
  let end = start;
  while (end < item.length && !(end > start && isSplice(end) && !expectsOperand(item[end - 1]))) end++;
  const assignments = readAssignment(item.slice(start, end), tables);
  return start > 0 || end < item.length ? [...assignments, UNKNOWN_ASSIGNMENT] : assignments;
}

function readAssignment(nodes: Nodes, tables: readonly TableReference[]): Assignment[] {
  const [first] = nodes;
  const equals = nodes.findIndex((node) => symbolOf(node) === "=" || symbolOf(node) === ":=");
  const expression = equals < 0 ? [] : nodes.slice(equals + 1);
  const tuple = insideParentheses(first);
  if (tuple) {
    const isRow = expression.length === (wordOf(expression[0]) === "row" ? 2 : 1);
    const row = (isRow ? insideParentheses(expression.at(-1)) : undefined) ?? [];
    const values = wordOf(row[0]) === "select" ? [] : splitAtCommas(row);
    return splitAtCommas(tuple).flatMap((target, at) => assign(target, values[at] ?? [], tables));
  }
  if (first?.kind === "parameter" && first.text.startsWith("@") && equals === 1) {
    // T-SQL's `@total = amount` sets only a variable; `@total = amount = 0` sets the column too.
    const second = expression.findIndex((node) => symbolOf(node) === "=");
    return second < 0 ? [] : assign(expression.slice(0, second), expression.slice(second + 1), tables);
  }
  return assign(equals < 0 ? nodes : nodes.slice(0, equals), expression, tables);
}

function assign(target: Nodes, expression: Nodes, tables: readonly TableReference[]): Assignment[] {
  const name = dottedNameAt(target, 0);
  if (!name) return [];
  const { parts } = name;
  const qualifier = parts.at(-2);
  const table = qualifier === undefined ? undefined : tableCalled(qualifier, tables);
  // A qualifier that is no table is a column, of which `address.city` sets a part, as `tags[1]` does.
  const isComposite = typeof qualifier === "string" && !table;
  const column = (isComposite ? parts[0] : parts.at(-1)) ?? null;
  const setsWholeColumn = !isComposite && name.next === target.length;
  const value = CLOCKS.test(wordOf(expression[0])) ? SOME_MOMENT : literalOf(expression);
  return [{ table, column, value: setsWholeColumn ? value : undefined }];
}
