// Turns a `when` condition into lookups.
import type { Field } from "../../entities/entity";
import type { Comparison } from "../../policy/policy";
import type { Join, Lookup, TableName } from "./guard";
import { columnOf, hasColumn, leavesOf, type Mapping, tableNameOf } from "./naming";

export function tableOf(mapping: Mapping): TableName {
  // A subclass that shares its parent's table shares its schema.
  const { entity } = mapping;
  if (entity.model?.sharesTable && entity.base) return tableOf({ ...mapping, entity: entity.base });
  return { schema: entity.model?.schema, name: tableNameOf(mapping) };
}

/** `undefined` where the condition rests on something that is no column: a getter, a key in JSON, a collection. */
export function lookupOf(mapping: Mapping, { path, test, value }: Comparison): Lookup | undefined {
  const [first = "", ...rest] = path;
  const field = mapping.entity.field(first);
  const testing = (column: string): Lookup => ({ joins: [], test: { column, test, value } });
  if (!field) return !mapping.entity.model && rest.length === 0 ? testing(first) : undefined;
  if (field.relation && rest.length > 0) {
    const step = follow(mapping, field);
    const beyond = step && lookupOf(step.to, { path: rest, test, value });
    return beyond && { ...beyond, joins: [step.join, ...beyond.joins] };
  }
  const leaves = hasColumn(field) ? leavesOf(mapping, field) : undefined;
  const leaf = leaves?.find((each) => each.path.join(".") === rest.join("."));
  return leaf && testing(leaf.column);
}

function follow(from: Mapping, field: Field): { join: Join; to: Mapping } | undefined {
  const { catalog } = from;
  const entity = field.relation && catalog.targetOf(field.relation);
  if (!entity?.isRow) return undefined;
  const to = { catalog, entity };
  const holder = field.relation?.holdsKey ? "near" : "far";
  const inverse = catalog.keyHolderOf(from.entity, field)?.field;
  const [near, far] =
    holder === "near" ? [columnOf(from, field), soleKey(to)] : [soleKey(from), inverse && columnOf(to, inverse)];
  return near === undefined || far === undefined ? undefined : { join: { table: tableOf(to), near, far, holder }, to };
}

function soleKey(mapping: Mapping): string | undefined {
  const [key = mapping.entity.field("id"), second] = mapping.entity.fields.filter((field) => field.key);
  return key && !second ? columnOf(mapping, key) : undefined;
}

/**
 * The same state, as seen from each table on the way. A cascade reaches a row only after the row that locks it has
 * gone, so the delete has to be refused where it starts.
 */
export function fromRelatedRows(table: TableName, { joins, test }: Lookup): { table: TableName; state: Lookup[] }[] {
  const back = joins.map(({ near, far, holder }, index): Join => ({
    table: joins[index - 1]?.table ?? table,
    near: far,
    far: near,
    holder: holder === "near" ? "far" : "near",
  }));
  return joins.map((join, index) => ({
    table: join.table,
    state: [{ joins: joins.slice(index + 1), test }, { joins: back.slice(0, index + 1).reverse() }],
  }));
}
