// A table's columns and constraints, from the builders that spell them.
import ts from "typescript";
import type { ModelField, Relation } from "../../entities/model";
import { CallSite, callsOn } from "../../evaluate/call-site";
import type { Operand } from "../../evaluate/operand";
import { entriesOf, itemsOf, propertyOf } from "../../evaluate/structure";
import { calledName, findAll, isAccess, keyOf } from "../../syntax/nodes";

const ACTIONS: Readonly<Record<string, Relation["onDelete"]>> = {
  cascade: "cascade",
  "set null": "setNull",
  "set default": "setNull",
};
const GENERATES = /serial$|^\$?default|^generated|^autoincrement$/;

/** The key of `table.column`. */
export function columnKey(column: Operand): string | undefined {
  return column.find(({ node }) => (node && isAccess(node) ? keyOf(node) : undefined))[0];
}

/** The constant that holds a column's table. The parameter of a table's own callback stands for `self`. */
function tableOf(column: Operand, self: ts.Node): ts.Node | undefined {
  const [holder] = column.find(({ node }) => (node && isAccess(node) ? column.at(node.expression) : undefined));
  const [declaration] = (holder ?? column).find((each) => {
    const named = each.node && each.context.project.resolver.definition(each.node).declaration;
    if (!named || !ts.isParameter(named)) return named;
    return each.sources().length === 0 ? self : undefined;
  });
  return declaration;
}

function foreignKey(target: Operand | undefined, action: Operand | undefined, self: ts.Node): Relation {
  return {
    target: target && tableOf(target, self),
    holdsKey: true,
    onDelete: action?.exists ? ACTIONS[action.string() ?? ""] : undefined,
  };
}

function columnOf(name: string, builder: Operand, self: ts.Node): ModelField {
  const chain = CallSite.behind(builder)[0]?.chain() ?? [];
  const has = (pattern: RegExp): boolean => chain.some((link) => pattern.test(link.name));
  const first = chain[0]?.arg(0);
  const reference = chain.findLast((link) => link.name === "references");
  return {
    name,
    column: first?.node && !ts.isObjectLiteralExpression(first.node) && first.exists ? first.string() : undefined,
    declaration: builder.written?.parent,
    key: has(/^primaryKey$/) ? (has(GENERATES) ? "generated" : "natural") : undefined,
    unique: has(/^unique$/),
    maintained: has(/^\$onUpdate|^generatedAlwaysAs$/),
    relation: reference && foreignKey(reference.arg(0).returned()[0], propertyOf(reference.arg(1), "onDelete"), self),
  };
}

/** The `primaryKey(…)` and `foreignKey(…)` of a table's third argument, as what they add to each column. */
function constraintsIn(callback: Operand, self: ts.Node): [string | undefined, Partial<ModelField>][] {
  const calls = callback
    .returned()
    .flatMap((list) => list.origins())
    .flatMap(({ node, context }) =>
      (node ? findAll(node, ts.isCallExpression) : []).map((each) => new CallSite(context, each)),
    );
  return calls.flatMap((call): [string | undefined, Partial<ModelField>][] => {
    if (call.name !== "primaryKey" && call.name !== "foreignKey") return [];
    const isListed = call
      .arg(0)
      .origins()
      .some(({ node }) => node && ts.isObjectLiteralExpression(node));
    const keys = (isListed ? itemsOf(propertyOf(call.arg(0), "columns")) : call.args).map(columnKey);
    if (call.name === "primaryKey") return keys.map((key) => [key, { key: "natural" }]);
    const action = callsOn(call.node).find((each) => calledName(each) === "onDelete")?.arguments[0];
    const [target] = itemsOf(propertyOf(call.arg(0), "foreignColumns"));
    // A composite key starts with what it shares with others, such as a tenant.
    return [[keys.at(-1), { relation: foreignKey(target, call.callee.at(action), self) }]];
  });
}

/** `invoice` for the key `invoiceId`, so that a marker can say `when invoice.sentAt`. */
function relationOver({ name, relation }: ModelField, columns: readonly ModelField[]): ModelField[] {
  const bare = name.replace(/(?:_id|Id|ID)$/, "");
  if (!relation || columns.some((each) => each.name === bare)) return [];
  return [{ name: bare, stored: false, relation: { target: relation.target, holdsKey: true } }];
}

export function fieldsOfTable(table: CallSite, self: ts.Node): ModelField[] {
  if (!table.arg(1).exists) return [];
  const [returned] = table.arg(1).returned();
  const constraints = constraintsIn(table.arg(2), self);
  const columns = entriesOf(returned ?? table.arg(1)).flatMap(({ name, value }): ModelField | [] => {
    if (name === undefined) return [];
    const added = constraints.filter(([key]) => key === name).map(([, parts]) => parts);
    return added.reduce<ModelField>((field, parts) => ({ ...field, ...parts }), columnOf(name, value, self));
  });
  return [...columns.flatMap((column) => relationOver(column, columns)), ...columns];
}
