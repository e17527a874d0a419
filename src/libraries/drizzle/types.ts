// From the type of a table or of a row to the table's constant.
import ts from "typescript";
import { packageOf } from "../../program/packages";
import { type Project, projectQuery } from "../../program/project";
import { addTo } from "../../support/memo";
import { nameOf } from "../../syntax/nodes";
import { DRIZZLE, type Table, tablesOf } from "./tables";

const byColumn = projectQuery((project) => {
  const tables = new Map<ts.Node | undefined, Table[]>();
  for (const table of tablesOf(project))
    for (const { declaration } of table.fields) if (declaration) addTo(tables, declaration, table);
  return tables;
});

/** The tables that declare all of these columns. There are several where they come from one factory. */
function tablesWith(project: Project, columns: ts.Type): Table[] {
  const [first = [], ...others] = project.types
    .members(columns)
    .flatMap(({ declarations }) =>
      byColumn(project).has(declarations?.[0]) ? [byColumn(project).get(declarations?.[0])] : [],
    );
  return first.filter((table) => others.every((each) => each?.includes(table)));
}

function only(tables: readonly Table[]): Table | undefined {
  return tables.length === 1 ? tables[0] : undefined;
}

/** Columns come first, since `alias()` changes the name. */
function tableOfColumns(project: Project, config: ts.Type, nameKey: string): Table | undefined {
  const { types } = project;
  const [columns, name] = [types.property(config, "columns"), types.property(config, nameKey)];
  if (!columns) return undefined;
  const candidates = tablesWith(project, columns);
  const isNamed = ({ typeName }: Table): boolean => name?.isStringLiteral() === true && name.value === typeName;
  return only(candidates) ?? only((candidates.length > 0 ? candidates : tablesOf(project)).filter(isNamed));
}

export function tableOfType(type: ts.Type, project: Project): Table | undefined {
  const brand = project.types.member(type, "_");
  const isDrizzles = brand?.declarations?.some((each) => DRIZZLE.includes(packageOf(each) ?? ""));
  return brand && isDrizzles ? tableOfColumns(project, project.types.ofSymbol(brand), "name") : undefined;
}

/** The table that `db.query.orders` reads. */
export function tableOfQuery(type: ts.Type, project: Project): Table | undefined {
  const config = project.types.typeArguments(type).findLast((each) => project.types.member(each, "relations"));
  // From version 1 on, it holds the table itself.
  const table = config && project.types.property(config, "table");
  return table ? tableOfType(table, project) : config && tableOfColumns(project, config, "dbName");
}

/** A selected row keeps its columns' declarations. An inferred one has none, and is known by its identity. */
export function tableOfRow(type: ts.Type, project: Project): Table | undefined {
  const mapped = type.getSymbol()?.declarations?.[0];
  if (!mapped || !ts.isMappedTypeNode(mapped) || !DRIZZLE.includes(packageOf(mapped) ?? "")) return undefined;
  if (nameOf(ts.findAncestor(mapped, ts.isTypeAliasDeclaration) ?? mapped) !== "Simplify") return undefined;
  const names = project.types.members(type).map(({ name }) => name);
  const isInferredFrom = ({ fields, rowType }: Table): boolean =>
    names.every((name) => fields.some((field) => field.name === name)) && rowType?.(project.types) === type;
  return only(tablesWith(project, type)) ?? only(tablesOf(project).filter(isInferredFrom));
}
