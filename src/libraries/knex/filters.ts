import ts from "typescript";
import { CallSite } from "../../evaluate/call-site";
import { entriesOf } from "../../evaluate/structure";
import type { Texts } from "../../evaluate/text";
import { allOf, isIn, not, type Predicate, UNKNOWN } from "../../policy/predicate";
import { WIDENINGS } from "../../support/limits";
import { isFunction, wrapped } from "../../syntax/nodes";
import { chainFilter, comparison, equalTo, objectFilter, sqlCondition, type Term } from "../filters";
import { hasLooseOr } from "../table-builders";
import { callsInCallback, isConnective, rawTexts } from "./builder";

const WHERE = /^(?:(or)W|andW|w)here(Not)?(\w*)$/;

/** The SQL of `whereRaw(sql)` or `where(knex.raw(sql))`. */
function rawCondition(link: CallSite): Texts | undefined {
  if (!WHERE.test(link.name)) return undefined;
  const [inner] = link.args.length === 1 ? CallSite.behind(link.arg(0)) : [];
  const raw = inner?.name === "raw" ? inner : link.name.endsWith("Raw") ? link : undefined;
  return raw && rawTexts(raw.arg(0), raw.arg(1));
}

function condition(link: CallSite, form: string, nesting: number): Predicate {
  const [subject, value] = [link.arg(0), link.arg(1)];
  const raw = rawCondition(link);
  if (raw) return sqlCondition(raw);
  if (form === "In") return comparison(subject, "in", value);
  if (form === "Null") return isIn(subject.string()?.split(".") ?? [], [null]);
  if (form !== "" && form !== "Wrapped") return UNKNOWN;
  if (link.args.length > 2) return comparison(subject, value.string(), link.arg(2));
  if (link.args.length > 1) return comparison(subject, "=", value);
  const grouped = nesting < WIDENINGS.conditionDepth.most ? callsInCallback(subject) : [];
  if (grouped.length > 0) return builderFilter(grouped, nesting + 1);
  return subject.node && isFunction(subject.node) ? UNKNOWN : objectFilter(subject, { operators: {} });
}

function termOf(link: CallSite, nesting: number): Term | undefined {
  const clears = link.name === "clearWhere" || (link.name === "clear" && link.arg(0).string() === "where");
  if (clears) return { joins: "only", filter: UNKNOWN };
  const [matched, or, isNegated, form = ""] = WHERE.exec(link.name) ?? [];
  if (!matched) return undefined;
  const { node } = link.arg(0);
  // `whereNot({ a, b })` denies each of them, not the two together.
  if (isNegated && !or && node && ts.isObjectLiteralExpression(node)) {
    const denied = entriesOf(link.arg(0)).map(({ name, value }) => (name ? equalTo(name.split("."), value) : UNKNOWN));
    return { joins: "and", filter: allOf(denied.map(not)) };
  }
  const filter = condition(link, form, nesting);
  return { joins: or ? "or" : "and", filter: isNegated ? not(filter) : filter };
}

export function builderFilter(chain: readonly CallSite[], nesting = 0): Predicate {
  const conditions = chain.filter(({ name }) => WHERE.test(name));
  const isTangled =
    chain.some(({ node, receiver }) => isConnective(receiver.node) || isConnective(wrapped(node).parent)) ||
    (conditions.length > 1 && conditions.some((link) => hasLooseOr(rawCondition(link) ?? [])));
  return isTangled ? UNKNOWN : chainFilter(chain, (link) => termOf(link, nesting));
}
