import { CallSite } from "../../evaluate/call-site";
import type { Operand } from "../../evaluate/operand";
import { isString, propertyOf } from "../../evaluate/structure";
import { allOf, anyOf, isIn, not, type Predicate, UNKNOWN } from "../../policy/predicate";
import { chainFilter, equalTo, type FilterSyntax, objectFilter, sqlCondition, type Term } from "../filters";
import { parametersIn } from "../sql-text";
import { TYPEORM } from "./models";

const SYNTAX: FilterSyntax = {
  operators: {},
  value(operand, path) {
    const [call] = CallSite.behind(operand);
    if (!call?.isFrom(TYPEORM)) return undefined;
    const inner = (argument: Operand): Predicate => objectFilter(argument, SYNTAX, path);
    switch (call.name) {
      case "Not":
        return not(inner(call.arg(0)));
      case "IsNull":
        return isIn(path, [null]);
      case "Equal":
      case "In":
      case "Any":
        return equalTo(path, call.arg(0));
      case "And":
        return allOf(call.args.map(inner));
      case "Or":
        return anyOf(call.args.map(inner));
      default:
        return UNKNOWN;
    }
  },
};

export function criteria(filter: Operand): Predicate {
  return objectFilter(filter, SYNTAX);
}

const JOINS: Readonly<Record<string, Term["joins"]>> = {
  where: "only",
  andWhere: "and",
  orWhere: "or",
  whereInIds: "only",
  orWhereInIds: "or",
};

export function builderFilter(chain: readonly CallSite[]): Predicate {
  const start = chain.find(({ name }) => name === "createQueryBuilder");
  const alias = start?.args.map((argument) => (isString(argument) ? argument.string() : undefined)).findLast(Boolean);
  const setters = chain.filter(({ name }) => name === "setParameters" || name === "setParameter");
  return chainFilter(chain, (link) => {
    const joins = Object.hasOwn(JOINS, link.name) ? JOINS[link.name] : undefined;
    if (!joins) return undefined;
    if (!isString(link.arg(0))) return { joins, filter: link.name.endsWith("Ids") ? UNKNOWN : criteria(link.arg(0)) };
    const parameter = (key: number | string): ReturnType<Operand["literal"]> => {
      const later = setters.map((setter) =>
        setter.args.length > 1
          ? setter.arg(0).string() === key
            ? setter.arg(1)
            : undefined
          : propertyOf(setter.arg(0), String(key)),
      );
      const value = later.findLast((each) => each?.exists);
      return value ? value.literal() : parametersIn(link.arg(1))?.(key);
    };
    return {
      joins,
      filter: sqlCondition(link.arg(0), parameter, alias && /^\w+$/.test(alias) ? `"${alias}"` : undefined),
    };
  });
}
