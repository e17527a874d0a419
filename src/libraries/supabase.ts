// Supabase and PostgREST name the table in `from`. A storage bucket's `from` is another package's.
import type { Entity } from "../entities/entity";
import { CallSite } from "../evaluate/call-site";
import { fieldsOf, isString, itemsOf, propertyOf } from "../evaluate/structure";
import { type Fields, mergeFields } from "../policy/fields";
import { not, type Predicate } from "../policy/predicate";
import type { Adapter, CallReader, Write } from "./adapter";
import { noModels } from "./drivers";
import { chainFilter, comparison, objectFilter } from "./filters";
import { deletes, inserts, updates, upserts } from "./writes";

const POSTGREST = ["@supabase/postgrest-js"];
const OPERATORS = new Map<string | undefined, string>([
  ["eq", "="],
  ["neq", "!="],
  ["is", "is"],
  ["in", "in"],
]);

function termOf(link: CallSite): Predicate {
  if (link.name === "match") return objectFilter(link.arg(0), { operators: {} });
  if (link.name !== "not" && link.name !== "filter")
    return comparison(link.arg(0), OPERATORS.get(link.name), link.arg(1));
  // With these two, a list is spelt as one text.
  const operator = link.arg(1).string();
  const test = comparison(link.arg(0), operator === "in" ? undefined : OPERATORS.get(operator), link.arg(2));
  return link.name === "not" ? not(test) : test;
}

const on =
  (read: (entities: Entity[], call: CallSite, where: Predicate) => Write[]): CallReader =>
  (call, lookup) => {
    const chain = call.chain();
    const at = chain.indexOf(call);
    const from = chain.slice(0, at).findLast(({ name }) => name === "from");
    const where = chainFilter(chain.slice(at + 1), (link) => ({ joins: "and", filter: termOf(link) }));
    return { writes: read(from ? lookup.ofTable(from.arg(0)) : [], call, where) };
  };

const rowFields = (call: CallSite): Fields => mergeFields(itemsOf(call.arg(0)).map(fieldsOf));

/** A hand-written type for the client, whose `from` gives `any`. A bucket's `update` takes a path, and no row. */
function isOnUntypedTable(call: CallSite): boolean {
  return (
    CallSite.behind(call.receiver).some(({ name, args }) => name === "from" && args.length === 1) &&
    call.declarations().length === 0 &&
    !isString(call.arg(0))
  );
}

export const supabase: Adapter = {
  packages: POSTGREST,
  models: noModels,
  owns: (call) => call.isFrom(POSTGREST) || isOnUntypedTable(call),
  calls: {
    insert: on((entities) => inserts(entities)),
    update: on((entities, call, where) => updates(entities, rowFields(call), { where })),
    delete: on((entities, _, where) => deletes(entities, { where })),
    upsert: on((entities, call) => {
      if (propertyOf(call.arg(1), "ignoreDuplicates").literal() === true) return inserts(entities);
      const conflict = propertyOf(call.arg(1), "onConflict").string() ?? "id";
      return upserts(entities, rowFields(call), conflict.split(/\s*,\s*/));
    }),
  },
};
