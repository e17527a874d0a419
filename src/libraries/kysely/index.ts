import { CallSite } from "../../evaluate/call-site";
import { exceeds } from "../../evaluate/context";
import type { Operand } from "../../evaluate/operand";
import { fieldsOfEither } from "../../evaluate/structure";
import { concatenate } from "../../evaluate/text";
import { ALL_FIELDS, type Fields, mergeFields } from "../../policy/fields";
import { anyOf, type Predicate, UNKNOWN } from "../../policy/predicate";
import { HOLE } from "../../sql/nodes";
import type { Adapter, CallReader, Reading, Write } from "../adapter";
import type { Entities } from "../entities";
import { fragmentTexts, parametersIn } from "../sql-text";
import {
  columnUpdates,
  continuesUntyped,
  insertTexts,
  resolveAliases,
  startsInCallback,
  type Table,
} from "../table-builders";
import { deletes, inserts, updates } from "../writes";
import { builderChain, callbackOf, returnedChains, STARTS } from "./chains";
import { builderFilter, condition } from "./filters";
import { sqlFragment } from "./sql";
import { KYSELY, models, tableNames, tableOfType, tablesIn } from "./tables";

interface Builder {
  readonly tables: readonly Table[];
  readonly joined: readonly Table[];
  readonly filter: () => Predicate;
  readonly nesting: number;
}

type Operation = (link: CallSite, builder: Builder) => Write[];

const TAKE_CALLBACKS = ["$if", "$call", "onConflict", "thenUpdate"];

/** An object, a column with its value, or a callback that returns an object. */
function assignedFields(link: CallSite): Fields {
  const returned = link.args.length === 1 ? link.arg(0).returned() : [];
  if (returned.length === 0) return fieldsOfEither(link.arg(0), link.arg(1));
  return mergeFields(returned.map((each) => fieldsOfEither(each)));
}

const insert: Operation = (_link, { tables }) => tables.flatMap(({ entities }) => inserts(entities));

const replace: Operation = (_link, { tables }) =>
  tables.flatMap(({ entities }) => [...updates(entities, ALL_FIELDS), ...inserts(entities)]);

const update: Operation = (link, { tables, joined, filter }) =>
  columnUpdates(tables, joined, assignedFields(link), filter());

const remove: Operation = (_link, { tables, joined, filter }) =>
  tables.flatMap((table) => {
    // MySQL's `deleteFrom("o").using("orders as o")` names an alias.
    const target = joined.find(({ alias }) => alias === table.name) ?? table;
    return deletes(target.entities, { where: resolveAliases(filter(), target, [...tables, ...joined]) });
  });

/** What a callback adds to the builder is reported with the rest of the chain. */
const throughCallback: Operation = (link, builder) =>
  (exceeds(link.context, "nesting", builder.nesting) ? [] : returnedChains(callbackOf(link))).flatMap((chain) =>
    chain.flatMap((inner, index) => {
      // A `where` before `doUpdateSet` only picks the index.
      const filter = inner.name === "doUpdateSet" ? () => builderFilter(chain.slice(index)) : builder.filter;
      const isOperation = Object.hasOwn(OPERATIONS, inner.name) && !chain.some(({ name }) => STARTS.includes(name));
      return (
        (isOperation && OPERATIONS[inner.name]?.(inner, { ...builder, filter, nesting: builder.nesting + 1 })) || []
      );
    }),
  );

const OPERATIONS: Readonly<Record<string, Operation>> = {
  insertInto: insert,
  thenInsertValues: insert,
  replaceInto: replace,
  orReplace: replace,
  set: update,
  doUpdateSet: update,
  onDuplicateKeyUpdate: update,
  thenUpdateSet: update,
  deleteFrom: remove,
  thenDelete: remove,
  ...Object.fromEntries(TAKE_CALLBACKS.map((name) => [name, throughCallback])),
};

/** A merge's branch has its own condition. Any other builder may be run in several ways, each with its own filter. */
function filterOf(call: CallSite, chain: readonly CallSite[]): Predicate {
  const position = chain.indexOf(call);
  const branch = call.name.startsWith("then") ? chain[position - 1] : undefined;
  if (branch) return branch.name.endsWith("And") ? condition(branch) : UNKNOWN;
  const runs = chain.slice(position).filter(({ name }) => /^execute|^stream$/.test(name));
  const chains = runs.map((run) => builderChain(new CallSite(run.context, run.node)));
  return anyOf((chains.length > 0 ? chains : [chain]).map((each) => builderFilter(each)));
}

/** The calls that start the builder: one for each that the receiver may be. */
function startsOf(chain: readonly CallSite[], seen = new Set<unknown>()): CallSite[] {
  for (const { node } of chain) seen.add(node);
  const links = chain.filter(({ name }) => !STARTS.includes(name));
  const others = links
    .flatMap(({ receiver }) => CallSite.behind(receiver))
    .flatMap((other) => (seen.has(other.node) ? [] : startsOf(builderChain(other), seen)));
  return [...chain.filter((link) => !links.includes(link)), ...others];
}

function writesOf(call: CallSite, lookup: Entities): Write[] {
  const chain = builderChain(call);
  const starts = STARTS.includes(call.name) ? [call] : startsOf(chain);
  if (starts.length === 0 && startsInCallback(chain, TAKE_CALLBACKS)) return [];
  const joined = chain
    .filter(({ name }) => /^(?:from|using|\w+Join)$/.test(name))
    .flatMap((link) => tablesIn(lookup, link));
  const targets =
    starts.length > 0 ? starts.map((start) => tablesIn(lookup, start)) : [[tableOfType(lookup, call.receiver)]];
  const filter = (): Predicate => filterOf(call, chain);
  return targets.flatMap((tables) => OPERATIONS[call.name]?.(call, { tables, joined, filter, nesting: 0 }) ?? []);
}

const operate: CallReader = (call, lookup) => {
  const isBuilder = /^(?:QueryCreator|\w*(?:Insert|Update|Delete|Merge)QueryBuilder)$/.test(call.owner() ?? "");
  return isBuilder || continuesUntyped(call, KYSELY) ? { writes: writesOf(call, lookup) } : undefined;
};

function statement(sql: Operand): Reading | undefined {
  const texts = fragmentTexts(sql, sqlFragment);
  const [origin] = CallSite.behind(sql);
  return texts && { sql: { texts, parameter: origin?.name === "raw" ? parametersIn(origin.arg(1)) : undefined } };
}

/** `with(name, () => sql`…`)`. A builder in its place is read on its own. */
const commonTable: CallReader = (call) => {
  const returned = call.arg(1).returned();
  const texts = (returned.length > 0 ? returned : [call.arg(1)])
    .filter((each) => CallSite.behind(each).every((origin) => !origin.owner()?.endsWith("QueryBuilder")))
    .flatMap((each) => fragmentTexts(each, sqlFragment) ?? []);
  return texts.length > 0 ? { sql: { texts: texts.map((text) => `WITH t AS ${text} SELECT 1`) } } : undefined;
};

export const kysely: Adapter = {
  packages: KYSELY,
  migrationTypes: ["Migration"],
  models,
  owns: (call) => call.isFrom(KYSELY) || continuesUntyped(call, KYSELY),
  calls: {
    ...Object.fromEntries(Object.keys(OPERATIONS).map((name) => [name, operate])),
    execute: (call) =>
      call.owner() === "RawBuilder" ? (statement(call.receiver) ?? { sql: { texts: [HOLE] } }) : undefined,
    executeQuery: (call) =>
      CallSite.behind(call.arg(0)).some((origin) => origin.owner()?.endsWith("QueryBuilder"))
        ? undefined
        : (statement(call.arg(0)) ?? { sql: { texts: [HOLE] } }),
    modifyEnd(call) {
      const [start] = builderChain(call);
      const end = start?.name === "insertInto" ? fragmentTexts(call.arg(0), sqlFragment) : undefined;
      return start && end && { sql: { texts: concatenate([insertTexts(tableNames(start.arg(0))), [" "], end]) } };
    },
    with: commonTable,
    withRecursive: commonTable,
  },
};
