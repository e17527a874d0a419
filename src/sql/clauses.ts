import { expectsOperand, type Node, type Nodes, wordOf, wordSet } from "./nodes";

/** Each clause by its keyword. What stands before the first keyword is under "". */
export type Clauses = ReadonlyMap<string, Nodes>;

const CLAUSE_WORDS = wordSet(`
  set using returning output order group having window limit offset fetch for option union intersect except
`);
/** Without semicolons, these are where a T-SQL statement ends. */
const NEXT_STATEMENT_WORDS = wordSet(`
  select if else while begin end commit rollback declare exec execute print return raiserror throw go enable disable
`);

/** Splits what follows the verb of an UPDATE, DELETE or SELECT. */
export function clausesOf(nodes: Nodes): Clauses {
  let current: Node[] = [];
  const clauses = new Map([["", current]]);
  let hasJoined = false;
  for (const [at, node] of nodes.entries()) {
    const word = wordOf(node);
    hasJoined ||= word === "join";
    const mayBeKeyword = at > 0 && !expectsOperand(nodes[at - 1]);
    if (mayBeKeyword && (NEXT_STATEMENT_WORDS.has(word) || (word === "set" && clauses.has(word)))) break;
    const isJoinColumnList = word === "using" && hasJoined;
    const startsClause =
      word === "where" ||
      (word === "from" && wordOf(nodes[at - 1]) !== "distinct") ||
      (mayBeKeyword && CLAUSE_WORDS.has(word) && !isJoinColumnList);
    if (!startsClause) {
      current.push(node);
      continue;
    }
    current = [];
    // T-SQL's `DELETE FROM alias FROM tables` means what others spell with USING.
    const keyword = word === "from" && clauses.has(word) ? "using" : word;
    if (!clauses.has(keyword)) clauses.set(keyword, current);
  }
  return clauses;
}
