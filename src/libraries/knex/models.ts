import ts from "typescript";
import { sqlName } from "../../entities/entity";
import type { Model } from "../../entities/model";
import { CallSite, callsOn } from "../../evaluate/call-site";
import { contextOf } from "../../evaluate/context";
import { type Project, projectQuery } from "../../program/project";
import type { Types } from "../../program/types";
import { weakMemo } from "../../support/memo";
import { indexOf } from "../../syntax/file-index";
import { calledName, findAll, isAccess, nameOf } from "../../syntax/nodes";
import { rowDeclarations, rowModel, tableMapModels, withSharedTypes } from "../row-types";
import { parseTable } from "../table-builders";

export const KNEX = ["knex"];

const DECLARES_TABLES = /\binterface\s+Tables\b/;
const HAS_TYPE_ARGUMENT = /\w>\(/;
const TABLE_NAME = /^[\w.]+(?: as \w+)?$/i;
/** After these, the type argument describes the query's result rather than the table. */
const RESHAPES = /join|^group|^(?:count|sum|avg|min|max)(?:Distinct)?$/i;

const additionsIn = weakMemo((file: ts.SourceFile) => {
  const isInKnex = ({ parent }: ts.Node): boolean =>
    ts.isModuleBlock(parent) && (nameOf(parent.parent) ?? "").startsWith("knex/types/tables");
  return findAll(file, ts.isInterfaceDeclaration).filter((node) => node.name.text === "Tables" && isInKnex(node));
});

/** The `Tables` interface, with everything that the project adds to it. */
export const tableMaps = weakMemo((project: Project): ts.Type[] => [
  ...new Set(project.found(DECLARES_TABLES, additionsIn, "all").map(({ name }) => project.types.at(name))),
]);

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
function typedCallModel(project: Project, node: ts.CallExpression): Model | undefined {
  const { types } = project;
  const call = new CallSite(contextOf(project), node);
  const [name, ...others] = call.arg(0).origins();
  const text = name?.node && ts.isStringLiteralLike(name.node) && others.length === 0 ? name.node.text : "";
  const written = node.typeArguments?.[0];
  if (!written || !TABLE_NAME.test(text) || !namesTable(call)) return undefined;
  const row = rowDeclarations(types, KNEX, rowTypeOf(types, types.at(written)), written);
  return row.length > 0 ? rowModel(parseTable(text).name, row) : undefined;
}

const declaredModels = projectQuery((project) =>
  tableMapModels(project.types, KNEX, tableMaps(project), (entry) => rowTypeOf(project.types, entry)),
);

export const models = projectQuery((project): Model[] => {
  const declared = declaredModels(project);
  const modelOf = project.query(typedCallModel, (node: ts.CallExpression) => typedCallModel(project, node));
  const typed: Model[] = [];
  for (const model of project.found(HAS_TYPE_ARGUMENT, typedCallsIn).flatMap((node) => modelOf(node) ?? [])) {
    const isOfTable = ({ table = "" }: Model): boolean => sqlName(table) === sqlName(model.table ?? "");
    const isSame = (other: Model): boolean => isOfTable(other) && other.declarations[0] === model.declarations[0];
    if (!declared.some(isOfTable) && !typed.some(isSame)) typed.push(model);
  }
  return withSharedTypes([...declared, ...typed]);
});
