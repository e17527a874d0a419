// Finds the table and view constants, in source and in declaration files.
import ts from "typescript";
import { placeOf } from "../../entities/markers";
import type { Model, ModelField } from "../../entities/model";
import { tagOn } from "../../entities/tags";
import { CallSite } from "../../evaluate/call-site";
import { contextOf } from "../../evaluate/context";
import { insideCall, Operand } from "../../evaluate/operand";
import { textsOf } from "../../evaluate/text";
import { packageOfFile } from "../../program/packages";
import { type Project, projectQuery } from "../../program/project";
import { HOLE } from "../../sql/nodes";
import { addTo, weakMemo } from "../../support/memo";
import {
  calledName,
  findAll,
  initializerOf,
  isFunction,
  nameOf,
  receiverOf,
  returnedExpressions,
  unwrap,
} from "../../syntax/nodes";
import { fieldsOfTable } from "./columns";

export const DRIZZLE = ["drizzle-orm"];

export interface Table extends Model {
  readonly constant: ts.Node;
  /** The name in its type, which lacks a table creator's prefix. */
  readonly typeName: string;
}

const SOURCE_HINT = /drizzle-orm|(?:table|view)\w*\(|@immutable/i;
const DECLARED_HINT = /(?:TableWithColumns|ViewWithSelection)</;
const ROW_HINT = /\$inferSelect|InferSelectModel/;
const VIEW = /^(?:(?:pg|mysql|sqlite|singlestore|gel)(?:Materialized)?View|view|materializedView)$/;
/** What may follow the call that names a table or a view. */
const FINISHERS = new Set(
  "enableRLS as existing with using tablespace withNoData algorithm sqlSecurity withCheckOption".split(" "),
);

function namingCall(value: ts.Expression | undefined): ts.CallExpression | undefined {
  const node = value && unwrap(value);
  if (!node || !ts.isCallExpression(node)) return undefined;
  return FINISHERS.has(calledName(node) ?? "") ? namingCall(receiverOf(node)) : node;
}

const candidatesIn = weakMemo((file: ts.SourceFile) => {
  const usesDrizzle = file.text.includes("drizzle-orm");
  return findAll(file, (node): node is ts.Node => {
    const isConstant = ts.isVariableDeclaration(node) || ts.isExportAssignment(node);
    const call = isConstant || ts.isPropertyAssignment(node) ? namingCall(initializerOf(node)) : undefined;
    if (!call || call.arguments.length === 0) return false;
    if (/table|view/i.test(calledName(call) ?? "")) return true;
    return (
      isConstant && ((usesDrizzle && !ts.findAncestor(node, isFunction)) || tagOn(node, "immutable") !== undefined)
    );
  });
});

/** The library's own call, past the project's factories. */
function definitionOf(value: Operand): CallSite | undefined {
  return value.find((each) => {
    const node = namingCall(each.node);
    if (!node) return undefined;
    if (node !== each.node) return definitionOf(each.at(node));
    const call = new CallSite(each.context, node);
    if (each.sources().length > 0 || !call.isFrom(DRIZZLE)) return undefined;
    const declared = [call.owner(), ...call.declarations().map(nameOf)];
    return declared.some((name = "") => /TableFn(?:Internal)?$|^table$/.test(name) || VIEW.test(name))
      ? call
      : undefined;
  })[0];
}

/** `pgTableCreator((name) => "app_" + name)` gives a function that renames each table. */
function renamed(call: CallSite): string | undefined {
  const creator = CallSite.behind(call.callee).find(({ name }) => name.endsWith("TableCreator"));
  const [rename] = creator?.arg(0).origins() ?? [];
  const fn = rename?.node && isFunction(rename.node) ? rename.node : rename?.declaration();
  if (!fn || !isFunction(fn)) return undefined;
  return textsOf(new Operand(insideCall(call.context, call.node, fn), returnedExpressions(fn)[0]))[0];
}

function tableOf(constant: ts.Node, typeName: string, isView: boolean, parts: Partial<Model>): Table {
  const marker = isView ? { text: "readonly", place: placeOf(constant), flag: "view" } : undefined;
  const name = nameOf(constant) ?? typeName;
  return { name, constant, typeName, table: typeName, declarations: [constant], fields: [], isView, marker, ...parts };
}

function definedTable(project: Project, constant: ts.Node): Table | undefined {
  const context = contextOf(project);
  const call = definitionOf(new Operand(context, initializerOf(constant)));
  const [typeName = HOLE] = call ? textsOf(call.arg(0)) : [];
  // A factory's own variable is no table until a caller names it.
  if (!call || (typeName.includes(HOLE) && context.needs.argument)) return undefined;
  const isView = call.declarations().some((each) => VIEW.test(nameOf(each) ?? ""));
  const schema = CallSite.behind(call.receiver).find(({ name }) => name.endsWith("Schema"));
  return tableOf(constant, typeName, isView, {
    table: (renamed(call) ?? typeName).replaceAll(HOLE, ""),
    schema: schema?.arg(0).string(),
    fields: fieldsOfTable(call, constant),
  });
}

function typeArgumentOf(type: ts.TypeNode | undefined): ts.TypeNode | undefined {
  return type && (ts.isTypeReferenceNode(type) || ts.isImportTypeNode(type)) ? type.typeArguments?.[0] : undefined;
}

function membersOf(type: ts.TypeNode | undefined): ts.PropertySignature[] {
  return type && ts.isTypeLiteralNode(type) ? type.members.filter(ts.isPropertySignature) : [];
}

function memberOf(type: ts.TypeNode | undefined, name: string): ts.TypeNode | undefined {
  return membersOf(type).find((member) => nameOf(member) === name)?.type;
}

function stringOf(type: ts.TypeNode | undefined): string | undefined {
  return type && ts.isLiteralTypeNode(type) && ts.isStringLiteral(type.literal) ? type.literal.text : undefined;
}

/** A declaration file spells out the names, but has lost the foreign keys. */
const declaredTablesIn = weakMemo((file: ts.SourceFile): Table[] =>
  findAll(file, ts.isVariableDeclaration).flatMap((constant) => {
    const head = constant.type && file.text.slice(constant.type.pos, typeArgumentOf(constant.type)?.pos);
    const first = typeArgumentOf(constant.type);
    // `enableRLS()` gives an `Omit` of the table.
    const config =
      head?.trim() === "Omit<" ? typeArgumentOf(first) : DECLARED_HINT.test(head ?? "") ? first : undefined;
    const typeName = stringOf(memberOf(config, "name") ?? config);
    const fields = membersOf(memberOf(config, "columns")).map((declaration): ModelField => {
      const column = typeArgumentOf(declaration.type);
      return {
        name: nameOf(declaration) ?? "",
        column: stringOf(memberOf(column, "name")),
        key: memberOf(column, "isPrimaryKey")?.getText() === "true" ? "natural" : undefined,
        declaration,
      };
    });
    const schema = stringOf(memberOf(config, "schema"));
    return typeName === undefined
      ? []
      : tableOf(constant, typeName, stringOf(config) !== undefined, { fields, schema });
  }),
);

/** `type Row = typeof table.$inferSelect` or `InferSelectModel<typeof table>`, with the table's name. */
const rowTypesIn = weakMemo((file: ts.SourceFile) =>
  file.statements.filter(ts.isTypeAliasDeclaration).flatMap((alias) => {
    const { type } = alias;
    if (ts.isTypeQueryNode(type) && ts.isQualifiedName(type.exprName) && type.exprName.right.text === "$inferSelect")
      return { alias, name: type.exprName.left };
    const isInferred = ts.isTypeReferenceNode(type) && type.typeName.getText() === "InferSelectModel";
    const table = isInferred ? typeArgumentOf(type) : undefined;
    return table && ts.isTypeQueryNode(table) ? { alias, name: table.exprName } : [];
  }),
);

function rowTypeOf(constant: ts.Node): Model["rowType"] {
  const { name } = constant as ts.NamedDeclaration;
  return name && ((types) => types.property(types.at(name), "$inferSelect"));
}

function isOwn(file: ts.SourceFile): boolean {
  return !DRIZZLE.includes(packageOfFile(file) ?? "");
}

const ownRowTypesIn = (file: ts.SourceFile): ReturnType<typeof rowTypesIn> => (isOwn(file) ? rowTypesIn(file) : []);
/** A workspace package may be linked into node_modules as source. */
const definedIn = (file: ts.SourceFile): ts.Node[] => (file.isDeclarationFile ? [] : candidatesIn(file));
const compiledIn = (file: ts.SourceFile): ReturnType<typeof declaredTablesIn> =>
  file.isDeclarationFile && isOwn(file) ? declaredTablesIn(file) : [];

export const tablesOf = projectQuery((project): readonly Table[] => {
  const rowTypes = new Map<ts.Node, ts.Node[]>();
  for (const { alias, name } of project.found(ROW_HINT, ownRowTypesIn, "all"))
    for (const constant of project.types.declarationsAt(name)) addTo(rowTypes, constant, alias);
  return [
    ...project.found(SOURCE_HINT, definedIn, "all").flatMap((constant) => definedTable(project, constant) ?? []),
    ...project.found(DECLARED_HINT, compiledIn, "all"),
  ].map((table) => ({
    ...table,
    declarations: [table.constant, ...(rowTypes.get(table.constant) ?? [])],
    rowType: rowTypeOf(table.constant),
  }));
});
