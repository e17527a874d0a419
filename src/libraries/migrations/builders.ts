// The schema changes in a migration script: its SQL text, and the builders of Knex, Kysely, TypeORM and Sequelize.
// Migrations are often no part of the TypeScript program, so this goes by syntax alone.
import ts from "typescript";
import { callsOn } from "../../evaluate/call-site";
import { schemaChangesIn } from "../../sql/ddl";
import { actionNamed, type PlacedChange, type SchemaChange } from "../../sql/foreign-keys";
import { HOLE } from "../../sql/nodes";
import {
  calledName,
  contains,
  findAll,
  initializerOf,
  isFunction,
  lineOf,
  nameOf,
  receiverOf,
  unwrap,
} from "../../syntax/nodes";
import { assignmentTo, declarationOf, isModuleLevel, referencesTo } from "../../syntax/scope";

type Given = ts.Expression | undefined;

/** A migration runs from top to bottom, so a variable holds what was last assigned above its use. */
function heldAt(use: ts.Identifier): Given {
  const declaration = declarationOf(use);
  if (!declaration || !ts.isVariableDeclaration(declaration)) return undefined;
  const assignments = referencesTo(declaration).flatMap((each) => assignmentTo(each) ?? []);
  const last = assignments.findLast((each) => each.end <= use.pos && contains(each.parent.parent, use));
  return last
    ? last.operatorToken.kind === ts.SyntaxKind.EqualsToken
      ? last.right
      : undefined
    : declaration.initializer;
}

/** Past one variable, and into the options of a `new Table(…)`. */
function valueOf(given: Given): Given {
  const node = given && unwrap(given);
  const value = (node && ts.isIdentifier(node) ? heldAt(node) : undefined) ?? node;
  return value && (ts.isNewExpression(value) ? value.arguments?.[0] : unwrap(value));
}

function textOf(given: Given): string | undefined {
  const node = valueOf(given);
  return node && ts.isStringLiteralLike(node) ? node.text : undefined;
}

function propertiesOf(given: Given): readonly ts.ObjectLiteralElementLike[] {
  const node = valueOf(given);
  return node && ts.isObjectLiteralExpression(node) ? node.properties : [];
}

function optionOf(given: Given, ...keys: string[]): Given {
  const property = propertiesOf(given).find((each) => keys.includes(nameOf(each) ?? ""));
  return property && initializerOf(property);
}

function listOf(given: Given): readonly ts.Expression[] {
  const node = valueOf(given);
  return node && ts.isArrayLiteralExpression(node) ? node.elements : given ? [given] : [];
}

const textsIn = (given: Given): string[] => listOf(given).flatMap((each) => textOf(each) ?? []);

function tableIn(given: Given): string | undefined {
  return (textOf(given) ?? textOf(optionOf(given, "tableName", "name")))?.split(".").at(-1);
}

/** The calls of the chain that ends in this one, in order. */
function chainTo(call: ts.CallExpression): ts.CallExpression[] {
  const before = receiverOf(call);
  return before && ts.isCallExpression(before) ? [...chainTo(before), call] : [call];
}

function linkNamed(links: readonly ts.CallExpression[], pattern: RegExp): ts.CallExpression | undefined {
  return links.findLast((link) => pattern.test(calledName(link) ?? ""));
}

/** The call that names the table which Knex's callback or Kysely's chain is about. */
function tableAround(call: ts.CallExpression | undefined): ts.CallExpression | undefined {
  const opening = call && linkNamed(chainTo(call), /^(?:(?:create|alter)Table(?:IfNotExists)?|table)$/);
  return opening ?? (call && tableAround(ts.findAncestor(call.parent, ts.isCallExpression)));
}

function key(
  table: string | undefined,
  columns: readonly string[],
  target: string | undefined,
  action: Given,
  name?: Given,
): SchemaChange {
  return table === undefined || target === undefined || columns.length === 0
    ? { kind: "unreadable", table: table ?? "" }
    : { kind: "addKey", table, columns, target, onDelete: actionNamed(textOf(action)), name: textOf(name) };
}

/** TypeORM's `TableForeignKey`, and Sequelize's constraint or attribute. */
function keyByOptions(table: string | undefined, options: Given, column?: string): SchemaChange[] {
  const references = optionOf(options, "references");
  const target = optionOf(options, "referencedTableName") ?? optionOf(references, "model", "table") ?? references;
  const columns =
    column === undefined
      ? textsIn(optionOf(options, "columnNames", "fields"))
      : [textOf(optionOf(options, "field")) ?? column];
  const name = column === undefined ? optionOf(options, "name") : undefined;
  return target ? [key(table, columns, tableIn(target), optionOf(options, "onDelete"), name)] : [];
}

/** `table.integer("a").references("id").inTable("b")`, and `addColumn("a", "integer", (c) => c.references("b.id"))`. */
function keyByChain(call: ts.CallExpression, table: string | undefined): SchemaChange {
  const links = [...chainTo(call), ...callsOn(call)];
  const outer = ts.findAncestor(call, isFunction)?.parent;
  const isKysely = outer !== undefined && ts.isCallExpression(outer) && calledName(outer) === "addColumn";
  const naming = isKysely ? outer : links[0];
  const given = (pattern: RegExp, at = 0): Given => linkNamed(links, pattern)?.arguments[at];
  const target = tableIn(given(/^(?:inTable|on)$/)) ?? textOf(call.arguments[0])?.split(".").at(-2);
  return key(
    table,
    textsIn(naming?.arguments[0]),
    target,
    given(/^onDelete$/),
    given(/^withKeyName$/) ?? given(/^foreign$/, 1),
  );
}

/** TypeORM's migrations look the key up first: `table.foreignKeys.find((key) => key.columnNames.includes("a"))`. */
function droppedKey(table: string, given: Given): SchemaChange[] {
  const name = textOf(given) ?? textOf(optionOf(given, "name"));
  const lookup = valueOf(given);
  const strings = lookup ? findAll(optionOf(given, "columnNames") ?? lookup, ts.isStringLiteralLike) : [];
  if (name !== undefined) return [{ kind: "dropKey", table, name }];
  if (strings.length > 0) return [{ kind: "dropKey", table, columns: strings.map(({ text }) => text) }];
  return [
    { kind: "unreadable", table },
    { kind: "dropKey", table },
  ];
}

function changesBy(call: ts.CallExpression): SchemaChange[] {
  const opening = tableAround(call);
  const isOnBuilder =
    opening !== undefined && opening !== call && !/^(?:drop|rename)Table/.test(calledName(call) ?? "");
  const known = tableIn((isOnBuilder ? opening : call).arguments[0]);
  const table = known ?? "";
  const args = call.arguments.slice(isOnBuilder ? 0 : 1);
  const [first, second, third, , options] = args;
  const [from, to] = [textOf(first), textOf(second)];
  switch (calledName(call)) {
    case "references":
      return [keyByChain(call, known)];
    case "addForeignKeyConstraint": {
      const action = linkNamed(options ? findAll(options, ts.isCallExpression) : callsOn(call), /^onDelete$/);
      return [key(known, textsIn(second), tableIn(third), action?.arguments[0], first)];
    }
    case "createTable":
      return [
        ...listOf(optionOf(call.arguments[0], "foreignKeys")).flatMap((each) => keyByOptions(known, each)),
        ...propertiesOf(first).flatMap((each) => keyByOptions(known, initializerOf(each), nameOf(each))),
      ];
    case "createForeignKey":
    case "createForeignKeys":
    case "addConstraint":
      return listOf(first).flatMap((each) => keyByOptions(known, each));
    case "addColumn":
    case "changeColumn":
      return keyByOptions(known, second, from);
    case "dropForeign":
      return [{ kind: "dropKey", table, columns: textsIn(first), name: to }];
    case "dropForeignKey":
    case "dropForeignKeys":
    case "dropConstraint":
    case "removeConstraint":
      return listOf(first).flatMap((each) => droppedKey(table, each));
    case "dropColumn":
    case "dropColumns":
    case "removeColumn":
      return args.flatMap(textsIn).map((column) => ({ kind: "dropColumn", table, column }));
    case "renameColumn":
      return from === undefined || to === undefined ? [] : [{ kind: "renameColumn", table, from, to }];
    case "renameTable":
    case "renameTo":
      return from === undefined ? [] : [{ kind: "renameTable", table, to: from }];
    case "dropTable":
    case "dropTableIfExists":
      return [{ kind: "dropTable", table }];
    default:
      return [];
  }
}

function sqlIn(node: ts.Node): string | undefined {
  if (ts.isStringLiteralLike(node)) return node.text;
  if (ts.isTemplateExpression(node))
    return (
      node.head.text + node.templateSpans.map((span) => (textOf(span.expression) ?? HOLE) + span.literal.text).join("")
    );
  const isSum = ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.PlusToken;
  return isSum ? [node.left, node.right].map((side) => sqlIn(side) ?? textOf(side) ?? HOLE).join("") : undefined;
}

/** What `up` does, with the constants and helpers of its own file. */
export function changesInScript(fileName: string, text: string): PlacedChange[] {
  const file = ts.createSourceFile(fileName, text, ts.ScriptTarget.Latest, true);
  const changes: PlacedChange[] = [];
  const followed = new Set<ts.Node>();
  const visit = (node: ts.Node): void => {
    const sql = sqlIn(node);
    if (sql !== undefined) {
      const found = /\btable\b/i.test(sql) ? schemaChangesIn(sql) : [];
      for (const change of found) changes.push({ ...change, line: lineOf(node) + change.line - 1 });
      return;
    }
    const declaration = ts.isIdentifier(node) ? declarationOf(node) : undefined;
    if (declaration && isModuleLevel(declaration) && !ts.isClassLike(declaration)) follow(declaration);
    ts.forEachChild(node, visit);
    if (!ts.isCallExpression(node)) return;
    for (const change of changesBy(node)) changes.push({ ...change, line: lineOf(node, node.arguments.pos) });
  };
  const follow = (node: ts.Node): void => {
    if (followed.has(node)) return;
    followed.add(node);
    visit(node);
  };
  const isUp = (node: ts.Node): node is ts.Node =>
    nameOf(node) === "up" && (isFunction(node) || initializerOf(node) !== undefined);
  findAll(file, isUp).forEach(follow);
  return changes;
}
