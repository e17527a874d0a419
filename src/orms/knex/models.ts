import ts from "typescript";
import { sqlName } from "../../entities/entity";
import type { Model } from "../../entities/model";
import { indexOf } from "../../program/file-index";
import { weakMemo } from "../../program/memo";
import type { Project } from "../../program/project";
import { calledName, findAll, isAccess, nameOf } from "../../program/syntax";
import type { Types } from "../../program/types";
import { CallSite, callsOn } from "../../reading/call-site";
import { contextOf } from "../../reading/context";
import { rowDeclarations, rowModel, tableMapModels, withSharedTypes } from "../row-types";
import { parseTable } from "../table-builders";

export const KNEX = ["knex"];

const DECLARES_TABLES = /\binterface\s+Tables\b/;
const HAS_TYPE_ARGUMENT = /\w>\(/;
const TABLE_NAME = /^[\w.]+(?: as \w+)?$/i;
/** After these, the type argument describes the query's result rather than the table. */
const RESHAPES = /join|^group|^(?:count|sum|avg|min|max)(?:Distinct)?$/i;

/** The `Tables` interface, with everything that the project adds to it. */
export const tableMaps = weakMemo((project: Project): ts.Type[] => {
  const isInKnex = ({ parent }: ts.Node): boolean =>
    ts.isModuleBlock(parent) && (nameOf(parent.parent) ?? "").startsWith("knex/types/tables");
  const additions = project
    .filesMatching(DECLARES_TABLES, "all")
    .flatMap((file) => findAll(file, ts.isInterfaceDeclaration))
    .filter((node) => node.name.text === "Tables" && isInKnex(node));
  return [...new Set(additions.map(({ name }) => project.types.at(name)))];
});

/** `Row` of a `CompositeTableType<Row, Insert, Update>`. */
export function rowTypeOf(types: Types, entry: ts.Type): ts.Type {
  const isComposite = ["insert", "update", "upsert"].every((key) => types.member(entry, key));
  return (isComposite ? types.property(entry, "base") : undefined) ?? entry;
}

/** `knex(table)`, or `.table(table)` under any of its names. */
export function namesTable(call: CallSite): boolean {
  if (!call.arg(0).exists) return false;
  if (["table", "from", "fromRaw", "into", "truncate"].includes(call.name) && call.receiver.exists)
    return call.isFrom(KNEX);
  return call.declarations().some((each) => ts.isCallSignatureDeclaration(each) && nameOf(each.parent) === "Knex");
}

const typedCallsIn = weakMemo((file: ts.SourceFile) =>
  indexOf(file)
    .calls.filter(ts.isCallExpression)
    .filter((call) => {
      const [[row], [table]] = [call.typeArguments ?? [], call.arguments];
      if (!row || !table || !ts.isTypeReferenceNode(row) || call.arguments.length > 1) return false;
      const mayBeName = ts.isStringLiteralLike(table) || ts.isIdentifier(table) || isAccess(table);
      return mayBeName && !callsOn(call).some((later) => RESHAPES.test(calledName(later) ?? ""));
    }),
);

/** `knex<Row>("t")` says that `Row` is the row of `t`, also for the queries that leave the type out. */
function typedCallModels(project: Project, declared: readonly Model[]): Model[] {
  const { types } = project;
  const models: Model[] = [];
  for (const node of project.filesMatching(HAS_TYPE_ARGUMENT).flatMap(typedCallsIn)) {
    const call = new CallSite(contextOf(project), node);
    const [name, ...others] = call.arg(0).origins();
    const text = name?.node && ts.isStringLiteralLike(name.node) && others.length === 0 ? name.node.text : "";
    const written = node.typeArguments?.[0];
    if (!written || !TABLE_NAME.test(text) || !namesTable(call)) continue;
    const row = rowDeclarations(types, KNEX, rowTypeOf(types, types.at(written)), written);
    const model = rowModel(parseTable(text).name, row);
    const isOfTable = ({ table = "" }: Model): boolean => sqlName(table) === sqlName(model.table ?? "");
    const isKnown =
      declared.some(isOfTable) || models.some((each) => isOfTable(each) && each.declarations[0] === row[0]);
    if (row.length > 0 && !isKnown) models.push(model);
  }
  return models;
}

export function models(project: Project): Model[] {
  const { types } = project;
  const declared = tableMapModels(types, KNEX, tableMaps(project), (entry) => rowTypeOf(types, entry));
  return withSharedTypes([...declared, ...typedCallModels(project, declared)]);
}
