import { CallSite } from "../../evaluate/call-site";
import type { Operand } from "../../evaluate/operand";
import { itemsOf, propertyOf } from "../../evaluate/structure";
import { allOf, anyOf, below, type Predicate, UNKNOWN } from "../../policy/predicate";
import { comparison, type FilterSyntax, objectFilter, sqlCondition } from "../filters";
import { SEQUELIZE } from "./definitions";

const SYNTAX: FilterSyntax = {
  operators: { and: "and", or: "or", not: "not", eq: "equals", is: "equals", ne: "differs", in: "in", notIn: "notIn" },
  listMatchesAll: true,
  value(operand, path) {
    const [call] = CallSite.behind(operand);
    if (!call?.isFrom(SEQUELIZE)) return undefined;
    const parts = (): Predicate[] => call.args.map((argument) => objectFilter(argument, SYNTAX, path));
    if (call.name === "and") return allOf(parts());
    if (call.name === "or") return anyOf(parts());
    if (path.length > 0) return UNKNOWN;
    if (call.name === "literal") return sqlCondition(call.arg(0));
    const column = call.name === "where" ? CallSite.behind(call.arg(0)).find(({ name }) => name === "col") : undefined;
    if (!column) return UNKNOWN;
    if (call.args.length > 2) return comparison(column.arg(0), call.arg(1).string(), call.arg(2));
    const name = column.arg(0).string();
    return name === undefined ? UNKNOWN : objectFilter(call.arg(1), SYNTAX, name.split("."));
  },
};

export function filterOf(where: Operand): Predicate {
  return objectFilter(where, SYNTAX);
}

/** The `where` of a call's options, and those of the associations that it includes by an inner join. */
export function whereIn(options: Operand): Predicate {
  const included = itemsOf(propertyOf(options, "include")).flatMap((include) => {
    const name = ["as", "association"]
      .map((key) => propertyOf(include, key))
      .find(({ node }) => node)
      ?.string();
    const alias = name ?? propertyOf(include, "model").node?.getText();
    const isInner = include.node !== undefined && propertyOf(include, "required").literal() !== false;
    return alias !== undefined && isInner ? [below(alias, filterOf(propertyOf(include, "where")))] : [];
  });
  return allOf([filterOf(propertyOf(options, "where")), ...included]);
}
