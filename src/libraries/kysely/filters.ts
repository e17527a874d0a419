import ts from "typescript";
import { CallSite } from "../../evaluate/call-site";
import type { Operand } from "../../evaluate/operand";
import { entriesOf, itemsOf } from "../../evaluate/structure";
import { allOf, anyOf, not, type Predicate, UNKNOWN } from "../../policy/predicate";
import { WIDENINGS } from "../../support/limits";
import { isCall } from "../../syntax/nodes";
import { chainFilter, comparison, equalTo, sqlCondition, type Term } from "../filters";
import { fragmentTexts } from "../sql-text";
import { hasLooseOr } from "../table-builders";
import { callbackOf, returnedChains } from "./chains";
import { sqlFragment } from "./sql";
import { KYSELY } from "./tables";

/** The arguments of `where`, `eb` and the like: a comparison, or one expression. */
export function condition(call: CallSite, nesting = 0): Predicate {
  return call.args.length > 2
    ? comparison(call.arg(0), call.arg(1).string(), call.arg(2))
    : expression(call.arg(0), nesting + 1);
}

function expression(operand: Operand, nesting: number): Predicate {
  if (nesting > WIDENINGS.conditionDepth.most) return UNKNOWN;
  const returned = operand.returned();
  const origins = (returned.length > 0 ? returned : [operand]).flatMap((each) => each.origins());
  return anyOf(
    origins.map(({ node, context }) => (node && isCall(node) ? built(new CallSite(context, node), nesting) : UNKNOWN)),
  );
}

function terms(list: Operand, nesting: number): Predicate[] {
  const { node } = list;
  if (node && ts.isObjectLiteralExpression(node))
    return entriesOf(list).map(({ name, value }) => (name ? equalTo(name.split("."), value) : UNKNOWN));
  const items = itemsOf(list).map((item) => ({ item, filter: expression(item, nesting + 1) }));
  // A term that is pushed later may be missing.
  return items.map(({ item, filter }) =>
    item.written && ts.isCallExpression(item.written.parent) ? anyOf([filter, UNKNOWN]) : filter,
  );
}

function built(call: CallSite, nesting: number): Predicate {
  if (!call.isFrom(KYSELY)) return UNKNOWN;
  if (ts.isTaggedTemplateExpression(call.node) || call.name === "raw")
    return sqlCondition(sqlFragment(call.callee.at(call.node)) ?? []);
  if (call.name === "not") return not(condition(call, nesting));
  if (call.name === "and" || call.name === "or") {
    const isChained = call.owner() !== "ExpressionBuilder";
    const parts = isChained
      ? [expression(call.receiver, nesting + 1), condition(call, nesting)]
      : terms(call.arg(0), nesting);
    return (call.name === "and" ? allOf : anyOf)(parts);
  }
  const isComparison = ["eb", "parens"].includes(call.name) || call.declarations().some(ts.isCallSignatureDeclaration);
  return isComparison ? condition(call, nesting) : UNKNOWN;
}

function termOf(link: CallSite, nesting: number): Term | undefined {
  if (link.name === "clearWhere") return { joins: "only", filter: UNKNOWN };
  if (link.name === "where") return { joins: "and", filter: condition(link) };
  if (link.name !== "$call" || nesting > WIDENINGS.conditionDepth.most) return undefined;
  const alternatives = returnedChains(callbackOf(link)).map((chain) => builderFilter(chain, nesting + 1));
  return { joins: "and", filter: anyOf(alternatives) };
}

export function builderFilter(chain: readonly CallSite[], nesting = 0): Predicate {
  const conditions = chain.filter(({ name }) => name === "where");
  const isLoose = (link: CallSite): boolean =>
    link.args.length === 1 && hasLooseOr(fragmentTexts(link.arg(0), sqlFragment) ?? []);
  return conditions.length > 1 && conditions.some(isLoose)
    ? UNKNOWN
    : chainFilter(chain, (link) => termOf(link, nesting));
}
