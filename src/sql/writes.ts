import { type Literal, type Predicate, UNKNOWN } from "../policy/predicate";
import { type Assignment, assignmentsIn } from "./assignments";
import { clausesOf } from "./clauses";
import {
  type Dialect,
  hasWordsAt,
  indexOfWord,
  insideParentheses,
  type Nodes,
  splitAt,
  splitAtCommas,
  wordOf,
  wordSet,
} from "./nodes";
import { mutationVerbAt } from "./statements";
import { dottedNameAt, tableCalled, tableIn, tableNameOf, type TableReference, tablesIn } from "./tables";
import { predicateOf } from "./where";

export interface SqlWrite {
  /** A replace is an insert that may overwrite a whole row. An upsert is an insert and an update. */
  operation: "insert" | "update" | "delete" | "truncate" | "replace";
  /** In lower case unless it was quoted; null where a hole hides it. */
  table: string | null;
  schema?: string;
  /** What an update assigns. */
  columns?: string[];
  /** A hole or placeholder may assign other columns. */
  moreColumns?: boolean;
  /** The columns that are given a known value. */
  assigned?: ReadonlyMap<string, Literal>;
  /** `TRUNCATE … CASCADE`. */
  cascade?: boolean;
  /** About the written table's own row. */
  where: Predicate;
}

const MODIFIERS = wordSet("low_priority high_priority delayed quick ignore into table");

/** The writes of one statement, apart from those nested in its parentheses. */
export function writesOf(statement: Nodes, dialect: Dialect | undefined): SqlWrite[] {
  // In `(delete, id)` the first word is a column.
  if (statement[1]?.kind === "symbol") return [];
  switch (wordOf(statement[0])) {
    case "insert":
      return readInsert(afterModifiers(statement), hasWordsAt(statement, 1, "or", "replace") ? "replace" : "insert");
    case "replace":
      return readInsert(afterModifiers(statement), "replace");
    case "upsert":
      return readUpsert(afterModifiers(statement));
    case "alter": {
      const at = mutationVerbAt(statement, 0);
      if (at === undefined) return [];
      const [table, rest] = [statement.slice(2, at), statement.slice(at + 1)];
      return wordOf(statement[at]) === "update"
        ? readUpdate([...table, { kind: "word", text: "set" }, ...rest], dialect)
        : readDelete([...table, ...rest], dialect);
    }
    case "update":
      return readUpdate(afterModifiers(statement), dialect);
    case "delete":
      return readDelete(afterModifiers(statement), dialect);
    case "truncate":
      return readTruncate(afterModifiers(statement));
    case "merge":
      return readMerge(afterModifiers(statement));
    case "copy":
      return indexOfWord(statement, "from") > 1 ? readInsert(statement.slice(1), "insert") : [];
    case "load": {
      const into = indexOfWord(statement, "into");
      return into > 0 ? readInsert(afterModifiers(statement.slice(into)), "insert") : [];
    }
    default:
      return [];
  }
}

function afterModifiers(statement: Nodes): Nodes {
  let at = 1;
  for (;;) {
    const word = wordOf(statement[at]);
    if (MODIFIERS.has(word)) at++;
    else if (word === "or") at += 2;
    else if (word !== "top" || statement[at + 1]?.kind !== "group") return statement.slice(at);
    else at += wordOf(statement[at + 2]) === "percent" ? 3 : 2;
  }
}

function write(operation: SqlWrite["operation"], target: TableReference, where: Predicate = UNKNOWN): SqlWrite {
  return { operation, ...tableNameOf(target), where };
}

function update(target: TableReference, assignments: readonly Assignment[], where: Predicate): SqlWrite {
  const columns = new Set<string>();
  const assigned = new Map<string, Literal>();
  for (const { column, value } of assignments) {
    if (column === null) continue;
    columns.add(column);
    if (value === undefined) assigned.delete(column);
    else assigned.set(column, value);
  }
  const result: SqlWrite = { ...write("update", target, where), columns: [...columns] };
  if (assignments.some(({ column }) => column === null)) result.moreColumns = true;
  if (assigned.size > 0) result.assigned = assigned;
  return result;
}

function writableTableIn(nodes: Nodes): TableReference | undefined {
  const table = tableIn(nodes);
  return table?.isDerived ? undefined : table;
}

function readInsert(nodes: Nodes, operation: "insert" | "replace"): SqlWrite[] {
  const target = writableTableIn(nodes);
  if (!target) return [];
  // SQLite allows several ON CONFLICT clauses.
  const conflicts = splitAt(nodes, (_, at) => hasWordsAt(nodes, at, "on", "conflict"));
  const updates = conflicts.flatMap((conflict) => {
    const at = conflict.findIndex((node, index) => {
      return /^(?:do|key)$/.test(wordOf(node)) && hasWordsAt(conflict, index + 1, "update");
    });
    if (at < 0) return [];
    // MySQL's list has no SET before it.
    const clauses = clausesOf(conflict.slice(hasWordsAt(conflict, at + 2, "set") ? at + 3 : at + 2));
    const assignments = assignmentsIn(clauses.get("") ?? [], [target]);
    return update(target, assignments, predicateOf(clauses.get("where"), target, []));
  });
  return [write(operation, target), ...updates];
}

/** CockroachDB overwrites the listed columns of the row with the same key, which is taken to be `id`. */
function readUpsert(nodes: Nodes): SqlWrite[] {
  const target = writableTableIn(nodes);
  const list = insideParentheses(nodes[dottedNameAt(nodes, 0)?.next ?? 0]);
  if (!target || !list) return readInsert(nodes, "replace");
  const assignments = assignmentsIn(list, [target]).filter(({ column }) => column !== "id");
  return [write("insert", target), update(target, assignments, UNKNOWN)];
}

/** T-SQL and MySQL may name a target by an alias that a later clause declares. */
function resolveTarget(target: TableReference, sources: readonly TableReference[], dialect?: Dialect): TableReference {
  if (target.alias !== undefined || target.table === null) return target;
  const source = tableCalled(target.table, sources);
  // In PostgreSQL, `UPDATE orders … FROM orders o` joins a second copy.
  const isSecondCopy = source?.alias !== undefined && source.table === target.table && dialect !== "tsql";
  return source && !isSecondCopy ? source : target;
}

function readUpdate(nodes: Nodes, dialect: Dialect | undefined): SqlWrite[] {
  const clauses = clausesOf(nodes);
  const head = clauses.get("") ?? [];
  const sources = tablesIn(clauses.get("from"));
  const targets = tablesIn(head).map((target) => resolveTarget(target, sources, dialect));
  // Without SET this is no update, unless a hole after the table holds the SET.
  const list = clauses.get("set") ?? head.slice(1).filter((node) => node.kind === "hole");
  const assignments = assignmentsIn(list, targets);
  return targets.flatMap((target) => {
    // A bare column may belong to any of the tables.
    const own = assignments.filter(({ table = target }) => table === target);
    if (target.isDerived || own.length === 0) return [];
    return update(target, own, predicateOf(clauses.get("where"), target, [...targets, ...sources]));
  });
}

function readDelete(nodes: Nodes, dialect: Dialect | undefined): SqlWrite[] {
  const clauses = clausesOf(nodes);
  const beforeFrom = tablesIn(clauses.get(""));
  const afterFrom = tablesIn(clauses.get("from"));
  const afterUsing = tablesIn(clauses.get("using"));
  const [named, sources] = beforeFrom.length > 0 ? [beforeFrom, afterFrom] : [afterFrom, afterUsing];
  return named
    .map((target) => resolveTarget(target, sources, dialect))
    .filter((target) => !target.isDerived)
    .map((target) => write("delete", target, predicateOf(clauses.get("where"), target, sources)));
}

function readTruncate(nodes: Nodes): SqlWrite[] {
  const list = clausesOf(nodes).get("") ?? [];
  const cascade = indexOfWord(list, "cascade") > 0;
  return splitAtCommas(list)
    .flatMap((item) => writableTableIn(item) ?? [])
    .map((target) => (cascade ? { ...write("truncate", target), cascade } : write("truncate", target)));
}

function readMerge(nodes: Nodes): SqlWrite[] {
  const [head = [], ...branches] = splitAt(nodes, (node) => wordOf(node) === "when");
  const target = writableTableIn(head);
  if (!target) return [];
  const sources = tablesIn(clausesOf(head).get("using"));
  return branches.flatMap((branch) => {
    const [test = [], action = []] = splitAt(branch, (node) => wordOf(node) === "then");
    const and = indexOfWord(test, "and");
    const where = and < 0 ? UNKNOWN : predicateOf(test.slice(and + 1), target, sources);
    switch (wordOf(action[0])) {
      case "insert":
        return write("insert", target);
      case "delete":
        return write("delete", target, where);
      case "update":
        return update(target, assignmentsIn(clausesOf(action).get("set") ?? [], [target]), where);
      default:
        return [];
    }
  });
}
