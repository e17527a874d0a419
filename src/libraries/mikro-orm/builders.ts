import type { Entity } from "../../entities/entity";
import type { CallSite } from "../../evaluate/call-site";
import { fieldsNamedBy, fieldsOf, fieldsOfEither, isString, itemsOf } from "../../evaluate/structure";
import { mergeFields, withoutFields } from "../../policy/fields";
import { allOf, anyOf, type Predicate, UNKNOWN } from "../../policy/predicate";
import type { CallReader, Reading, Write } from "../adapter";
import type { Entities } from "../entities";
import { sqlCondition } from "../filters";
import { mongoFilter } from "../mongo";
import { parametersIn } from "../sql-text";
import { asReading, deletes, inserts, updates } from "../writes";
import { MIKRO_ORM } from "./properties";
import { ofEntityName, useOf } from "./targets";

const STARTS = ["createQueryBuilder", "qb"];
const CONDITIONS = ["where", "andWhere", "orWhere", "delete"];

function builderEntities(chain: readonly CallSite[], call: CallSite, lookup: Entities): readonly Entity[] {
  const from = chain.findLast(({ name }) => name === "from");
  const start = chain.findLast(({ name }) => STARTS.includes(name));
  const named = from ? ofEntityName(lookup, from.arg(0)) : ((start && useOf(start, lookup)?.entities) ?? []);
  return named.length > 0
    ? named
    : lookup.ofTypeArgument(chain[0]?.receiver ?? call.receiver, MIKRO_ORM, ["QueryBuilder", "RunQueryBuilder"]);
}

/** Each condition is joined to all that came before it, and a plain `where` replaces them. */
function builderFilter(chain: readonly CallSite[]): Predicate {
  const alias = chain
    .findLast(({ name }) => STARTS.includes(name))
    ?.args.findLast(isString)
    ?.string();
  const links = chain.filter(({ name, args }) => CONDITIONS.includes(name) && args.length > 0);
  const joined = links.reduce<Predicate | undefined>((before, link) => {
    const own = isString(link.arg(0))
      ? sqlCondition(link.arg(0), parametersIn(link.arg(1)), alias && /^\w+$/.test(alias) ? `"${alias}"` : undefined)
      : mongoFilter(link.arg(0));
    const operator = { andWhere: "$and", orWhere: "$or" }[link.name] ?? link.args.slice(1).findLast(isString)?.string();
    const after = !before || operator === undefined ? own : (operator === "$or" ? anyOf : allOf)([before, own]);
    return link.isConditional ? anyOf([before ?? UNKNOWN, after]) : after;
  }, undefined);
  return joined ?? UNKNOWN;
}

function onBuilder(
  read: (entities: readonly Entity[], chain: readonly CallSite[], call: CallSite) => Reading | Write[],
): CallReader {
  return (call, lookup) => {
    if (!call.owner()?.endsWith("QueryBuilder")) return undefined;
    const chain = call.chain();
    return asReading(read(builderEntities(chain, call, lookup), chain, call));
  };
}

const loads = (many: boolean): CallReader =>
  onBuilder((entities, chain) => ({ result: { kind: "stored", entities, where: builderFilter(chain), many } }));

export const builderInsert = onBuilder((entities, chain, call) => {
  const conflict = chain.findLast(({ name }) => name === "onConflict");
  const keys = conflict?.args.length ? fieldsNamedBy(conflict.arg(0)).names : entities.flatMap((entity) => entity.keys);
  const merged = chain
    .filter(({ name }) => name === "merge")
    .map((merge) =>
      merge.arg(0).exists
        ? fieldsOfEither(merge.arg(0))
        : withoutFields(mergeFields(itemsOf(call.arg(0)).map(fieldsOf)), keys),
    );
  return [...updates(entities, mergeFields(merged), { where: builderFilter(chain) }), ...inserts(entities)];
});

export const BUILDER_CALLS: Readonly<Record<string, CallReader>> = {
  update: onBuilder((entities, chain, call) =>
    updates(entities, fieldsOf(call.arg(0)), { where: builderFilter(chain) }),
  ),
  delete: onBuilder((entities, chain) => deletes(entities, { where: builderFilter(chain) })),
  // Only on PostgreSQL does it add CASCADE.
  truncate: onBuilder((entities, _, { context }) =>
    deletes(entities, { emptiesReferrers: context.project.packages.has("@mikro-orm/postgresql") }),
  ),
  insertFrom: onBuilder((entities) => inserts(entities)),
  getResult: loads(true),
  getResultList: loads(true),
  getSingleResult: loads(false),
};
