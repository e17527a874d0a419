// What a script does to foreign keys. Every other statement is passed over.
import { LIMITS } from "../support/limits";
import { actionNamed, type PlacedChange, type SchemaChange } from "./foreign-keys";
import { tokenize } from "./lexer";
import {
  foldGroups,
  hasWordsAt,
  indexOfWord,
  insideParentheses,
  nameOf,
  type Node,
  type Nodes,
  splitAt,
  splitAtCommas,
  symbolOf,
  wordOf,
  wordSet,
} from "./nodes";
import { dottedNameAt } from "./tables";

type Found = SchemaChange & { readonly node?: Node };

const VERBS = wordSet("create alter drop rename");
const FILLERS = wordSet("if not exists only column");
const NO_COLUMNS = wordSet("default primary index key check unique partition");

/** The last part of the name that the nodes start with, and what follows it. */
function leadingName(nodes: Nodes): [name: string | undefined, rest: Nodes] {
  const name = dottedNameAt(
    nodes,
    nodes.findIndex((node) => !FILLERS.has(wordOf(node))),
  );
  return [name?.parts.at(-1) ?? undefined, nodes.slice(name?.next)];
}

/** A column's definition, or a constraint. */
function keysIn(table: string, item: Nodes): Found[] {
  const at = indexOfWord(item, "references");
  if (at < 0) return [];
  const [target, rest] = leadingName(item.slice(at + 1));
  const foreign = item.findIndex((_, index) => hasWordsAt(item, index, "foreign", "key"));
  const list = foreign < 0 ? undefined : item.slice(foreign, at).map(insideParentheses).find(Boolean);
  const columns = (list ? splitAtCommas(list) : [item]).flatMap((each) => leadingName(each)[0] ?? []);
  if (target === undefined || columns.length === 0) return [{ kind: "unreadable", table, node: item[at] }];
  const constraint = item.slice(0, at).findLastIndex((node) => wordOf(node) === "constraint");
  const isNamed = constraint >= 0 && constraint + 2 === (foreign < 0 ? at : foreign);
  const rule = rest.findIndex((_, index) => hasWordsAt(rest, index, "on", "delete"));
  const onDelete =
    rule < 0
      ? undefined
      : actionNamed(
          rest
            .slice(rule + 2, rule + 4)
            .map(wordOf)
            .join(" "),
        );
  const name = isNamed ? nameOf(item[constraint + 1]) : undefined;
  return [{ kind: "addKey", table, columns, target, onDelete, name, node: item[at] }];
}

function renaming(table: string, nodes: Nodes): Found[] {
  const isKey = wordOf(nodes[0]) === "constraint";
  const [before = [], after] = splitAt(nodes.slice(Number(isKey)), (node) => /^(?:to|as)$/.test(wordOf(node)));
  const [[from], [to]] = [leadingName(after ? before : []), leadingName(after ?? before)];
  if (to === undefined || NO_COLUMNS.has(wordOf(nodes[0]))) return [];
  return [
    from === undefined
      ? { kind: "renameTable", table, to }
      : { kind: isKey ? "renameKey" : "renameColumn", table, from, to },
  ];
}

function dropping(table: string, nodes: Nodes): Found[] {
  const keyWords = wordOf(nodes[0]) === "constraint" ? 1 : hasWordsAt(nodes, 0, "foreign", "key") ? 2 : 0;
  const [name] = leadingName(nodes.slice(keyWords));
  if (name === undefined)
    return keyWords > 0
      ? [
          { kind: "unreadable", table },
          { kind: "dropKey", table },
        ]
      : [];
  if (keyWords > 0) return [{ kind: "dropKey", table, name }];
  return NO_COLUMNS.has(wordOf(nodes[0])) ? [] : [{ kind: "dropColumn", table, column: name }];
}

function alteration(table: string, action: Nodes): Found[] {
  // T-SQL says WITH CHECK ADD.
  const [verb, ...rest] = wordOf(action[0]) === "with" ? action.slice(2) : action;
  switch (wordOf(verb)) {
    case "add":
      return splitAtCommas(insideParentheses(rest[0]) ?? rest).flatMap((item) => keysIn(table, item));
    case "drop":
      return dropping(table, rest);
    case "rename":
      return renaming(table, rest);
    case "change": {
      const [from, after] = leadingName(rest);
      const [to] = leadingName(after);
      return from === undefined || to === undefined ? [] : [{ kind: "renameColumn", table, from, to }];
    }
    default:
      return [];
  }
}

function changesOf(statement: Nodes): Found[] {
  // In a block, `BEGIN` or `IF … THEN` may come first.
  const start = statement.findIndex((node) => VERBS.has(wordOf(node)));
  const object = start < 0 ? -1 : indexOfWord(statement.slice(start, start + 4), "table");
  if (object < 0) return [];
  const nodes = statement.slice(start + object + 1);
  const [table, rest] = leadingName(nodes);
  const verb = wordOf(statement[start]);
  const listed = splitAtCommas(nodes).map(leadingName);
  const cascades = wordOf(nodes.at(-1)) === "cascade";
  if (verb === "drop") return listed.map(([name = ""]) => ({ kind: "dropTable", table: name, cascades }));
  if (verb === "rename") return listed.flatMap(([name = "", after]) => renaming(name, after));
  const body = verb === "create" ? insideParentheses(rest[0]) : rest;
  if (table !== undefined && body)
    return splitAtCommas(body).flatMap((item) => (verb === "create" ? keysIn : alteration)(table, item));
  const node = nodes.flatMap((each) => insideParentheses(each) ?? each).find((each) => wordOf(each) === "references");
  return node ? [{ kind: "unreadable", table: table ?? "", node }] : [];
}

function offsetOf(node: Node | undefined): number | undefined {
  return node?.kind === "group" ? undefined : node?.offset;
}

/** Lines count from 1. */
export function schemaChangesIn(text: string, depth = 0): PlacedChange[] {
  // A dump from MySQL escapes quotes with a backslash, which no other dialect takes.
  const dialect = /^-- (?:MySQL|MariaDB) dump/m.test(text.slice(0, 500)) ? "mysql" : undefined;
  const statements = splitAt(
    foldGroups(tokenize(text, { dialect })),
    (node) => symbolOf(node) === ";" || wordOf(node) === "go",
  );
  let [counted, line] = [0, 1];
  const lineAt = (offset = counted): number => {
    for (; counted < offset; counted++) if (text[counted] === "\n") line++;
    return line;
  };
  return statements.flatMap((statement): PlacedChange[] => {
    const first = lineAt(offsetOf(statement[0]));
    const block = wordOf(statement[0]) === "do" ? statement.find(({ kind }) => kind === "string") : undefined;
    if (block?.kind !== "string")
      return changesOf(statement).map(({ node, ...change }) => ({ ...change, line: lineAt(offsetOf(node)) }));
    if (depth >= LIMITS.sqlBlocks.most) return [{ kind: "unreadable", table: "", line: first }];
    const above = lineAt(block.offset) - 1;
    return schemaChangesIn(block.text, depth + 1).map((change) => ({ ...change, line: above + change.line }));
  });
}
