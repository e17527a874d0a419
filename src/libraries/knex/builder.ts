// One mutable builder serves every operation, and its calls come in any order.
import ts from "typescript";
import { type Entity, UNKNOWN_TABLE } from "../../entities/entity";
import { CallSite, callsOn } from "../../evaluate/call-site";
import { exceeds } from "../../evaluate/context";
import type { Operand } from "../../evaluate/operand";
import { entriesOf } from "../../evaluate/structure";
import { type FragmentReader, type Texts, textsOf } from "../../evaluate/text";
import { declaredAs } from "../../program/packages";
import { HOLE } from "../../sql/nodes";
import { readSql } from "../../sql/reader";
import { findOwn, isAccess, isFunction, isThis, keyOf, parametersOf, wrapped } from "../../syntax/nodes";
import { referencesTo } from "../../syntax/scope";
import { isResultUnused } from "../../syntax/uses";
import type { Entities } from "../entities";
import { boundOperand, fragmentsOf, fragmentTexts, identifierTexts, withPlaceholders } from "../sql-text";
import { anyTable, insertTexts, parseTable, type Table, type TableName } from "../table-builders";
import { KNEX, namesTable, rowTypeOf, tableMaps } from "./models";

/** The calls that a callback makes on the builder it is handed, as its parameter or as `this`. */
export function callsInCallback(callback: Operand, isConditional = false): CallSite[] {
  return callback.origins().flatMap((origin) => {
    const fn = origin.node && isFunction(origin.node) ? origin.node : origin.declaration();
    if (!fn || !isFunction(fn)) return [];
    const [parameter] = parametersOf(fn);
    const self = ts.isArrowFunction(fn) ? [] : findOwn(fn, (node): node is ts.Node => isThis(node));
    const uses = [...self, ...(parameter ? referencesTo(parameter) : [])].sort((a, b) => a.pos - b.pos);
    return uses.flatMap((use) => {
      const calls = callsOn(use);
      const whole = wrapped(calls.at(-1) ?? use);
      const isAlwaysMade = whole === fn.body || whole.parent.parent === fn.body;
      return calls.map((call) => new CallSite(origin.context, call, isConditional || !isAlwaysMade));
    });
  });
}

function startsBuilder({ receiver, callee }: CallSite): boolean {
  return [callee, receiver].some((operand) => {
    const type = operand.type();
    return type !== undefined && operand.types.member(type, "queryBuilder") !== undefined;
  });
}

/** The calls on this call's builder, with those that `modify` makes. What came before is the connection's. */
export function builderChain(call: CallSite): CallSite[] {
  const chain = call.chain();
  const start = chain.slice(0, chain.indexOf(call) + 1).findLastIndex(startsBuilder);
  // What another statement does to a clone leaves this builder alone.
  const onClones = chain
    .filter(({ name }) => name === "clone")
    .map(({ node }) => [node, ...callsOn(node)])
    .filter((calls) => !calls.includes(call.node) && isResultUnused(calls.at(-1) ?? call.node))
    .flat();
  return chain
    .slice(Math.max(start, 0))
    .filter(({ node }) => !onClones.includes(node))
    .flatMap((link) => (link.name === "modify" ? [link, ...callsInCallback(link.arg(0), link.isConditional)] : link));
}

/** `.or`, `.and` and `.not` are getters, which break a chain of calls in two. */
export function isConnective(node: ts.Node | undefined): node is ts.AccessExpression {
  return node !== undefined && isAccess(node) && ["or", "and", "not"].includes(keyOf(node) ?? "");
}

/** The calls that name the table: the last one wins, in each of the builders that the receiver may be. */
function namingCalls(chain: readonly CallSite[], seen = new Set<ts.Node>()): CallSite[] {
  for (const { node } of chain) seen.add(node);
  const last = chain.findLastIndex((link) => !link.isConditional && namesTable(link));
  const later = chain.slice(last + 1);
  const otherBuilders = later
    .flatMap(({ receiver }) =>
      CallSite.behind(isConnective(receiver.node) ? receiver.at(receiver.node.expression) : receiver),
    )
    .flatMap((other) => (seen.has(other.node) || !other.isFrom(KNEX) ? [] : namingCalls(builderChain(other), seen)));
  return [...(chain[last] ? [chain[last]] : []), ...later.filter(namesTable), ...otherBuilders];
}

function tableNames(table: Operand): TableName[] {
  const isOpen = anyTable(tableMaps(table.context.project));
  const named = (name: Operand): TableName[] =>
    textsOf(name, (each) => sqlFragment(each) ?? isOpen(each)).map(parseTable);
  const isAliased = table.origins().some(({ node }) => node && ts.isObjectLiteralExpression(node));
  if (!isAliased) return named(table);
  return entriesOf(table).flatMap(({ name: alias = "", value }) => named(value).map(({ name }) => ({ name, alias })));
}

function ofBuilderType(lookup: Entities, builder: Operand): readonly Entity[] {
  const type = builder.type();
  const [entry] = (type && builder.types.argumentsFor(type, declaredAs(["knex"], "QueryInterface"))) ?? [];
  return entry ? lookup.ofType(builder, rowTypeOf(builder.types, entry)) : [];
}

export function tablesIn(lookup: Entities, table: Operand): Table[] {
  return tableNames(table).map((each) => ({ ...each, entities: lookup.ofTableName(each.name) }));
}

/** The builder's row type speaks for a table that has no model, or whose name cannot be read. */
export function tablesOf(lookup: Entities, chain: readonly CallSite[]): Table[] {
  const named = namingCalls(chain).flatMap((call) =>
    tablesIn(lookup, call.arg(0)).map((table) => {
      if (table.entities.some(({ model }) => model)) return table;
      const typed = ofBuilderType(lookup, call.callee.at(call.node));
      const known = typed.length > 0 ? table.entities.filter((entity) => entity !== UNKNOWN_TABLE) : table.entities;
      return { ...table, entities: [...typed, ...known] };
    }),
  );
  if (named.length > 0) return named;
  return [{ name: "", alias: "", entities: chain[0] ? ofBuilderType(lookup, chain[0].receiver) : [] }];
}

export function joinedTables(lookup: Entities, chain: readonly CallSite[]): Table[] {
  return chain
    .filter(({ name }) => /^(?:\w+Join|join|using|updateFrom)$/.test(name))
    .flatMap((link) => tablesIn(lookup, link.arg(0)));
}

/** SQL with its identifiers, its nested fragments and its known values filled in. */
export function rawTexts(statement: Operand, bindings: Operand): Texts {
  const isOpen = anyTable(tableMaps(statement.context.project));
  const texts = textsOf(statement, (each) => sqlFragment(each) ?? isOpen(each));
  // A lone binding needs no list around it.
  const isLone = bindings.exists && bindings.literals() !== undefined && !boundOperand(bindings, 0).exists;
  return withPlaceholders(texts, bindings, (placeholder, bound) => {
    const value = isLone ? bindings : bound;
    const spliced =
      value.node && !exceeds(statement.context, "nesting", statement.context.depth)
        ? fragmentTexts(value, sqlFragment)
        : undefined;
    if (spliced || (placeholder !== "??" && !placeholder.endsWith(":"))) return spliced;
    return value.exists ? (value.find(isOpen).length > 0 ? [HOLE] : identifierTexts(value)) : [HOLE];
  });
}

/** A raw value, a reference or an insert builder inside other SQL. A write in it is reported where it stands. */
export const sqlFragment: FragmentReader = fragmentsOf(KNEX, (call) => {
  if (call.name === "ref") return identifierTexts(call.arg(0));
  if (call.name === "raw")
    return rawTexts(call.arg(0), call.arg(1)).map((text) => (readSql(text).writes.length > 0 ? "SELECT 1" : text));
  if (["toString", "toQuery", "withSchema"].includes(call.name)) return fragmentTexts(call.receiver, sqlFragment);
  const chain = builderChain(call);
  if (!chain.some(({ name }) => name === "insert")) return undefined;
  const texts = insertTexts(namingCalls(chain).flatMap((naming) => tableNames(naming.arg(0))));
  return texts.length > 0 ? texts : undefined;
});
