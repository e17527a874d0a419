import ts from "typescript";
import type { Entity } from "../../entities/entity";
import { CallSite } from "../../evaluate/call-site";
import type { Operand } from "../../evaluate/operand";
import { type Entry, itemsOf } from "../../evaluate/structure";
import { allOf, anyOf, isIn, not, type Predicate, UNKNOWN } from "../../policy/predicate";
import { WIDENINGS } from "../../support/limits";
import { calledName, contains, isAccess, isCall, keyOf } from "../../syntax/nodes";
import type { Entities } from "../entities";
import { equalTo, sqlCondition } from "../filters";
import { SqlReader } from "./sql";
import { DRIZZLE } from "./tables";

/** The operator calls that a condition may be. A relational query takes a function that returns one. */
function operatorsOf(condition: Operand): (CallSite | undefined)[] {
  const returned = condition.returned();
  const origins = (returned.length > 0 ? returned : [condition]).flatMap((each) => each.origins());
  return origins.map(({ node, context }) => {
    const call = node && isCall(node) ? new CallSite(context, node) : undefined;
    return call?.isFrom(DRIZZLE) ? call : undefined;
  });
}

/** `conditions.push(…)` under an `if` may not have run by the time the list is used. */
function isAlwaysListed({ written }: Operand, use: ts.Node): boolean {
  const push = written?.parent;
  if (!push || !ts.isCallExpression(push) || calledName(push) !== "push") return true;
  const block = push.parent.parent;
  return (ts.isBlock(block) || ts.isSourceFile(block)) && contains(block, use);
}

/** The terms of an `and` or `or`, with a missing operand for each that may be absent. */
function termsOf(call: CallSite): Operand[] {
  return call.args.flatMap((argument) => {
    if (!argument.node || !ts.isSpreadElement(argument.node)) return argument;
    const items = itemsOf(argument.at(argument.node.expression));
    return items.map((item) => (isAlwaysListed(item, call.node) ? item : item.at(undefined)));
  });
}

/** Reads conditions on the rows of one table. */
export class FilterReader {
  constructor(
    private readonly lookup: Entities,
    private readonly entity: Entity,
  ) {}

  filter(condition: Operand): Predicate {
    const { entity } = this;
    return entity.stateFields.length > 0 ? this.read(condition, 0) : UNKNOWN;
  }

  /** The columns that the condition is sure to compare with a value. */
  equalities(condition: Operand, depth = 0): Entry[] {
    const [call, ...others] = operatorsOf(condition);
    if (!call || others.length > 0 || depth > WIDENINGS.conditionDepth.most) return [];
    if (call.name === "and") return termsOf(call).flatMap((term) => this.equalities(term, depth + 1));
    const [name, ...rest] = (call.name === "eq" ? this.pathOf(call.arg(0)) : undefined) ?? [];
    return name !== undefined && rest.length === 0 ? [{ name, value: call.arg(1) }] : [];
  }

  /** `["status"]` for a column of this table, and `["invoices", "status"]` for another's. */
  private pathOf(column: Operand): string[] | undefined {
    const [path, other] = column.find((each) => {
      const { node } = each;
      const key = node && isAccess(node) ? keyOf(node) : undefined;
      if (!node || !isAccess(node) || key === undefined) return undefined;
      const tables = this.lookup.ofModel(each.at(node.expression));
      return [tables[0] && !tables.includes(this.entity) ? [tables[0].name, key] : [key]];
    });
    return other ? undefined : path;
  }

  private read(condition: Operand, depth: number): Predicate {
    if (!condition.exists || depth > WIDENINGS.conditionDepth.most) return UNKNOWN;
    return anyOf(operatorsOf(condition).map((call) => (call ? this.operator(call, depth + 1) : UNKNOWN)));
  }

  private operator(call: CallSite, depth: number): Predicate {
    const terms = (): Predicate[] => termsOf(call).map((term) => this.read(term, depth));
    if (call.name === "and") return allOf(terms());
    if (call.name === "or") return anyOf(terms());
    if (ts.isTaggedTemplateExpression(call.node) || call.name === "raw") {
      const texts = new SqlReader(this.lookup).texts(call.callee.at(call.node)) ?? [];
      return sqlCondition(texts, undefined, `"${this.entity.table}"`);
    }
    const path = this.pathOf(call.arg(0));
    if (call.name === "not") return not(path ? isIn(path, [true]) : this.read(call.arg(0), depth));
    if (!path) return UNKNOWN;
    switch (call.name) {
      case "eq":
      case "inArray":
        return equalTo(path, call.arg(1));
      case "ne":
      case "notInArray":
        return not(equalTo(path, call.arg(1)));
      case "isNull":
        return isIn(path, [null]);
      case "isNotNull":
        return not(isIn(path, [null]));
      default:
        return UNKNOWN;
    }
  }
}
