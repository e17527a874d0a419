// Gathers the models of every program by table, and gives each table its guards.
import type { Catalog } from "../../entities/catalog";
import { type Entity, sqlName } from "../../entities/entity";
import { formatMarker } from "../../policy/marker";
import { withOthers } from "../../policy/policy";
import { addTo } from "../../support/memo";
import type { Guard, Table, TableName, Warn } from "./guard";
import { MarkerReader, notEnforced } from "./markers";
import { isSqlTable, leavesOf, type Mapping, mappingOf } from "./naming";
import { fromRelatedRows, tableOf } from "./states";
import { displayName, unique } from "./text";

/** Every known table, guarded or not, sorted by name. */
export function planTables(catalogs: readonly Catalog[], warn: Warn): Table[] {
  const mappings = catalogs.flatMap((catalog) => catalog.all().map((entity) => mappingOf(catalog, entity)));
  const rows = mappings.filter(isSqlTable);
  warnOfTableless(mappings, rows, warn);
  const tables = byTable(rows).map(([name, onTable]) => describe(name, onTable, warn));
  guardRelatedRows(tables);
  return tables.sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
}

function keyOf({ schema, name }: TableName): string {
  return JSON.stringify([name, schema]);
}

function byTable(rows: readonly Mapping[]): [TableName, Mapping[]][] {
  const modelled = rows.filter(({ entity }) => entity.model).map(tableOf);
  const names = new Map<string, TableName>();
  const groups = new Map<string, Mapping[]>();
  for (const mapping of rows) {
    const own = tableOf(mapping);
    const alike = mapping.entity.model ? [] : modelled.filter(({ name }) => sqlName(name) === sqlName(own.name));
    for (const name of alike.length > 0 ? unique(alike) : [own]) {
      names.set(keyOf(name), name);
      addTo(groups, keyOf(name), mapping);
    }
  }
  return [...names].map(([key, name]) => [name, groups.get(key) ?? []]);
}

function warnOfTableless(mappings: readonly Mapping[], rows: readonly Mapping[], warn: Warn): void {
  const policiesOf = ({ entity }: Mapping): string[] => entity.policies.map(({ subject }) => subject);
  const enforced = new Set(rows.flatMap(policiesOf));
  const others = unique(mappings.flatMap(policiesOf)).filter((subject) => !enforced.has(subject));
  if (others.length === 0) return;
  warn(`No SQL table is known for ${others.sort().join(", ")}. If there is one, name it in the "tables" setting.`);
}

function describe(name: TableName, onTable: readonly Mapping[], warn: Warn): Table {
  const stored = onTable
    .filter(({ entity }) => entity.model)
    .flatMap((mapping) =>
      mapping.entity.fields.flatMap((field) => (field.stored ? { field, leaves: leavesOf(mapping, field) } : [])),
    );
  const columns = stored.flatMap(({ leaves = [] }) => leaves.map(({ column }) => column));
  const cascades = onTable.flatMap(({ catalog, entity }) =>
    entity.fields.flatMap(({ relation }) => {
      const parent = relation?.holdsKey && relation.onDelete ? catalog.targetOf(relation) : undefined;
      const operation = relation?.onDelete === "cascade" ? ("delete" as const) : ("update" as const);
      return parent?.isRow ? { from: displayName(tableOf({ catalog, entity: parent })), operation } : [];
    }),
  );
  const guards = onTable.flatMap((mapping) => guardsOf(mapping, onTable, warn));
  return {
    ...name,
    isView: onTable.some(({ entity }) => entity.model?.isView),
    columns: columns.length > 0 ? unique(columns) : undefined,
    keys: unique(stored.flatMap(({ field, leaves = [] }) => (field.key ? leaves.map(({ column }) => column) : []))),
    unlisted: unique(stored.flatMap(({ field, leaves }) => (leaves ? [] : field.name))),
    cascades: unique(cascades),
    guards: distinct(guards),
  };
}

function rootOf(entity: Entity): Entity {
  return entity.model?.sharesTable && entity.base ? rootOf(entity.base) : entity;
}

/** A trigger sees rows, not classes, so a marker counts only if no other class in the table is allowed more. */
function guardsOf(mapping: Mapping, onTable: readonly Mapping[], warn: Warn): Guard[] {
  const { entity } = mapping;
  const family = onTable.map((each) => each.entity).filter((each) => rootOf(each).name === rootOf(entity).name);
  const reader = new MarkerReader(mapping, onTable, warn);
  const isShared = (policy: Entity["policy"], policyIn: (other: Entity) => Entity["policy"]): boolean => {
    if (!policy) return false;
    const other = family.find((each) => {
      const theirs = each.name === entity.name ? policy : policyIn(each);
      return !theirs || withOthers(theirs).map(formatMarker).join() !== withOthers(policy).map(formatMarker).join();
    });
    if (other) warn(notEnforced(policy, `${other.name} is stored in the same table and is not marked alike`));
    return !other;
  };
  const fields = entity.fields.filter(({ name, policy }) =>
    isShared(policy, (other) => (other.field(name) ?? { policy }).policy),
  );
  return [
    ...(isShared(entity.policy, (other) => other.policy)
      ? withOthers(entity.policy).flatMap((policy) => reader.rowGuards(policy))
      : []),
    ...fields.flatMap((field) => withOthers(field.policy).flatMap((policy) => reader.fieldGuards(field, policy))),
  ];
}

function distinct(guards: readonly Guard[]): Guard[] {
  const keys = guards.map(({ operation, changes, state }) => JSON.stringify([operation, changes, state]));
  return guards.filter((_, index) => keys.indexOf(keys[index] ?? "") === index);
}

function guardRelatedRows(tables: readonly Table[]): void {
  const related = tables.flatMap((table) =>
    table.guards.flatMap(({ operation, because, state: [lookup, further] }) =>
      operation === "delete" && lookup && !further && !table.isView
        ? fromRelatedRows({ schema: table.schema, name: table.name }, lookup).map((each) => ({ ...each, because }))
        : [],
    ),
  );
  for (const { table, because, state } of related) {
    tables.find((each) => keyOf(each) === keyOf(table))?.guards.push({ operation: "delete", because, state });
  }
}
