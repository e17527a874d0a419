import { allOf, anyOf, isIn, type Literal, not, type Predicate, UNKNOWN } from "../policy/predicate";
import { WIDENINGS } from "../support/limits";
import { clausesOf } from "./clauses";
import {
  expectsOperand,
  hasWordsAt,
  indexOfWord,
  insideParentheses,
  type Nodes,
  splitAt,
  splitAtCommas,
  symbolOf,
  wordOf,
  wordSet,
} from "./nodes";
import { columnOf, literalOf } from "./operands";
import { tableCalled, type TableReference, tablesIn } from "./tables";

interface Scope {
  /** The table, or tables, whose row is the one written. */
  readonly written: readonly TableReference[];
  /** Innermost first. */
  readonly tables: readonly TableReference[];
  /** Whose column a bare name is, if that can be told. */
  readonly home: TableReference | undefined;
  readonly depth: number;
}

/** Deeper filters count as unknown, which also spares whoever walks the result a stack overflow. */
const COMPARISONS = wordSet("= == <> != <=> is in isnull notnull");
const SET_OPERATIONS = ["union", "intersect", "except"];

/** What a filter says about the row of `target`, one of the statement's `tables`. */
export function predicateOf(
  filter: Nodes | undefined,
  target: TableReference,
  tables: readonly TableReference[],
): Predicate {
  // Were a bare name the target's column and another table's too, the database would refuse the statement.
  return readOr(filter ?? [], { written: [target], tables: [target, ...tables], home: target, depth: 0 });
}

function readOr(nodes: Nodes, outer: Scope): Predicate {
  if (outer.depth >= WIDENINGS.conditionDepth.most) return UNKNOWN;
  const scope = { ...outer, depth: outer.depth + 1 };
  const alternatives = splitAt(nodes, (node) => wordOf(node) === "or");
  return combine(anyOf, alternatives, (alternative) => readAnd(alternative, scope));
}

function readAnd(nodes: Nodes, scope: Scope): Predicate {
  if (indexOfWord(nodes, "xor") >= 0) return UNKNOWN;
  let isInBetween = false;
  const terms = splitAt(nodes, (node) => {
    const word = wordOf(node);
    const separates = word === "and" && !isInBetween;
    if (word === "between" || word === "and") isInBetween = word === "between";
    return separates;
  });
  return combine(allOf, terms, (term) => readSplicedTerm(term, scope));
}

function combine(join: typeof allOf, runs: readonly Nodes[], read: (run: Nodes) => Predicate): Predicate {
  const parts = runs.map(read);
  return parts.length > 1 ? join(parts) : (parts[0] ?? UNKNOWN);
}

function negate(predicate: Predicate, isNegated = true): Predicate {
  return isNegated && predicate.kind !== "unknown" ? not(predicate) : predicate;
}

/** A hole after a whole term, as in `status = 'draft' ${andTenant}`, is taken for further terms. */
function readSplicedTerm(nodes: Nodes, scope: Scope): Predicate {
  let end = nodes.length;
  while (nodes[end - 1]?.kind === "hole" && !expectsOperand(nodes[end - 2])) end--;
  if (end === nodes.length) return readTerm(nodes, scope);
  const term = nodes.slice(0, end);
  const known = columnOf(term) ? UNKNOWN : readTerm(term, scope);
  return known.kind === "unknown" ? UNKNOWN : allOf([known, UNKNOWN]);
}

function readTerm(term: Nodes, scope: Scope): Predicate {
  let negations = 0;
  while (wordOf(term[negations]) === "not") negations++;
  const nodes = term.slice(negations);
  const isNegated = negations % 2 === 1;
  const flag = pathOf(nodes, scope);
  if (flag) return isIn(flag, [!isNegated]);
  const inside = insideParentheses(nodes.at(-1));
  if (inside && nodes.length === 1) return negate(isQuery(inside) ? UNKNOWN : readOr(inside, scope), isNegated);
  if (inside && nodes.length === 2 && wordOf(nodes[0]) === "exists") return negate(readQuery(inside, scope), isNegated);
  return negate(readComparison(nodes, scope), isNegated);
}

function readComparison(nodes: Nodes, scope: Scope): Predicate {
  const at = nodes.findIndex((node) => COMPARISONS.has(symbolOf(node) || wordOf(node)));
  if (at < 0) return UNKNOWN;
  const operator = symbolOf(nodes[at]) || wordOf(nodes[at]);
  const left = nodes.slice(0, at);
  const right = nodes.slice(at + 1);
  switch (operator) {
    case "in":
      return wordOf(left.at(-1)) === "not"
        ? negate(readIn(left.slice(0, -1), right, scope))
        : readIn(left, right, scope);
    case "is": {
      const isNot = wordOf(right[0]) === "not";
      const operand = right.slice(isNot ? 1 : 0);
      const isDistinct = hasWordsAt(operand, 0, "distinct", "from");
      return negate(readEquality(left, operand.slice(isDistinct ? 2 : 0), scope, true), isNot !== isDistinct);
    }
    case "isnull":
    case "notnull": {
      const path = right.length === 0 ? pathOf(left, scope) : undefined;
      return negate(path ? isIn(path, [null]) : UNKNOWN, operator === "notnull");
    }
    default:
      return negate(readEquality(left, right, scope, operator === "<=>"), operator === "<>" || operator === "!=");
  }
}

/** `= NULL` is no test for null, unlike `IS NULL`. */
function readEquality(left: Nodes, right: Nodes, scope: Scope, matchesNull: boolean): Predicate {
  const leftPath = pathOf(left, scope);
  const path = leftPath ?? pathOf(right, scope);
  const value = literalOf(leftPath ? right : left);
  return path && value !== undefined && (value !== null || matchesNull) ? isIn(path, [value]) : UNKNOWN;
}

function readIn(left: Nodes, right: Nodes, scope: Scope): Predicate {
  const path = pathOf(left, scope);
  const list = right.length === 1 ? insideParentheses(right[0]) : undefined;
  if (!path || !list) return UNKNOWN;
  if (isQuery(list)) return readQuery(list, scope, path);
  const values: Literal[] = [];
  for (const item of splitAtCommas(list)) {
    const value = literalOf(item);
    if (value === undefined) return UNKNOWN;
    if (value !== null) values.push(value);
  }
  return values.length > 0 ? isIn(path, values) : UNKNOWN;
}

function isQuery(nodes: Nodes): boolean {
  return /^(?:select|with)$/.test(wordOf(nodes[0]));
}

/** The filter of the subquery in `EXISTS (…)` or `key IN (…)`. */
function readQuery(query: Nodes, outer: Scope, key?: readonly string[]): Predicate {
  if (wordOf(query[0]) !== "select") return UNKNOWN;
  const clauses = clausesOf(query.slice(1));
  if (SET_OPERATIONS.some((keyword) => clauses.has(keyword))) return UNKNOWN;
  const tables = tablesIn(clauses.get("from"));
  const home = tables.length === 1 ? tables[0] : undefined;
  // `id IN (SELECT id FROM the same table …)`, the usual way to write in batches, filters the written row itself.
  const selectsWrittenRow =
    home?.table &&
    home.table === outer.written[0]?.table &&
    key?.join(".") === "id" &&
    columnOf(clauses.get("") ?? [])?.column === "id";
  const written = selectsWrittenRow ? [...outer.written, home] : outer.written;
  const filter = readOr(clauses.get("where") ?? [], { ...outer, written, tables: [...tables, ...outer.tables], home });
  // A row that a LIMIT leaves out may pass the filter all the same, which matters under NOT.
  const dropsRows = ["limit", "offset", "fetch", "having"].some((keyword) => clauses.has(keyword));
  return dropsRows && filter.kind !== "unknown" ? allOf([filter, UNKNOWN]) : filter;
}

function pathOf(expression: Nodes, { written, tables, home }: Scope): string[] | undefined {
  const reference = columnOf(expression);
  if (!reference) return undefined;
  const owner = reference.qualifier === undefined ? home : tableCalled(reference.qualifier, tables);
  if (owner && written.includes(owner)) return [reference.column];
  return owner?.table ? [owner.table, reference.column] : undefined;
}
