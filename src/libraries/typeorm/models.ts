import ts from "typescript";
import { placeOf } from "../../entities/markers";
import type { DeclaredMarker, Model, ModelField, Relation } from "../../entities/model";
import { CallSite } from "../../evaluate/call-site";
import { contextOf } from "../../evaluate/context";
import type { Operand } from "../../evaluate/operand";
import { entriesOf, itemsOf, propertyOf } from "../../evaluate/structure";
import { packageOf } from "../../program/packages";
import { type Project, projectQuery } from "../../program/project";
import { weakMemo } from "../../support/memo";
import { indexOf } from "../../syntax/file-index";
import { calledName, calleeOf, decoratorsOf, isCall, nameOf } from "../../syntax/nodes";
import {
  decoratedClassesIn,
  decoratedMembersOf,
  type Decorator,
  libraryDecorators,
  optionIn,
  referencedField,
  referencedModel,
  snakeCase,
} from "../decorators";

export const TYPEORM = ["typeorm"];

const DECLARES_MODELS = /typeorm|@\w*(?:Entity|Column)\(|EntitySchema/;
const MAINTAINED = ["UpdateDateColumn", "VersionColumn"];
const RELATIONS: Readonly<Record<string, string>> = {
  ManyToOne: "many-to-one",
  OneToOne: "one-to-one",
  OneToMany: "one-to-many",
  ManyToMany: "many-to-many",
};

type Option = (key: string) => Operand | undefined;

const candidatesIn = weakMemo((file: ts.SourceFile) => [
  ...decoratedClassesIn(file),
  ...(file.text.includes("EntitySchema") ? indexOf(file).variables.filter(ts.isVariableDeclaration) : []),
]);

export const models = projectQuery((project): Model[] => {
  // Typing in one entity must not have the others read again.
  const modelOf = project.query(candidatesIn, (node: ts.ClassDeclaration | ts.VariableDeclaration) =>
    ts.isClassDeclaration(node) ? classModel(project, node) : schemaModel(project, node),
  );
  return project.found(DECLARES_MODELS, candidatesIn).flatMap((node) => modelOf(node) ?? []);
});

function classModel(project: Project, node: ts.ClassDeclaration): Model | undefined {
  const name = node.name?.text ?? "default";
  const own = libraryDecorators(project, node, TYPEORM).find((each) => /^(?:Child|View)?Entity$/.test(each.name));
  const members = decoratedMembersOf(node).map((member) => ({
    member,
    field: memberField(member, libraryDecorators(project, member, TYPEORM)),
  }));
  if (!own && !members.some(({ field }) => field)) return undefined;
  const fields = members.flatMap(({ member, field }) => field ?? customField(project, member) ?? []);
  if (!own) return { name, declarations: [node], fields };
  const isView = own.name === "ViewEntity";
  const table =
    own.name === "ChildEntity"
      ? undefined
      : (optionIn(own.args, "name")?.string() ?? own.args[0]?.string() ?? snakeCase(name));
  const marker = isView ? { text: "readonly", place: placeOf(own.node), flag: "@ViewEntity" } : undefined;
  return {
    name,
    declarations: [node],
    table,
    sharesTable: own.name === "ChildEntity",
    schema: optionIn(own.args, "schema")?.string(),
    fields,
    marker,
    isView,
  };
}

const NO_COLUMN = /^(?:Is[A-Z]|Valid|Inject|Api|Expose|Exclude|Transform|Virtual|Computed|Calculated)/;

/** A project's own decorator, such as `@Money()`, may register a column in ways that cannot be followed. */
function customField({ resolver }: Project, declaration: ts.Node): ModelField | undefined {
  const name = ts.isPropertyDeclaration(declaration) ? nameOf(declaration) : undefined;
  const [decorator] = decoratorsOf(declaration).flatMap(({ expression }) => {
    const fn = isCall(expression) ? resolver.definition(calleeOf(expression)).declaration : undefined;
    const called = isCall(expression) && fn && !packageOf(fn) ? calledName(expression) : undefined;
    return called === undefined || NO_COLUMN.test(called) ? [] : called;
  });
  if (name === undefined || decorator === undefined) return undefined;
  const key = decorator.includes("Generated") ? "generated" : "natural";
  return { name, declaration, key: decorator.includes("Primary") ? key : undefined };
}

function flagIn(option: Option, node: ts.Node): DeclaredMarker | undefined {
  const flag =
    option("update")?.literal() === false
      ? "update: false"
      : option("readonly")?.literal() === true
        ? "readonly: true"
        : undefined;
  return flag === undefined ? undefined : { text: "", place: placeOf(node), flag };
}

function memberField(declaration: ts.Node, decorators: readonly Decorator[]): ModelField | undefined {
  const name = nameOf(declaration);
  const named = (test: RegExp): Decorator | undefined => decorators.find((each) => test.test(each.name));
  const [relation, join, foreignKey] = [
    named(/^(?:One|Many)To(?:One|Many)$/),
    named(/^JoinColumn$/),
    named(/^ForeignKey$/),
  ];
  if (name === undefined) return undefined;
  if (relation) {
    const joinName = itemsOf(join?.args[0] ?? (relation.args[0] as Operand).at(undefined)).map((each) =>
      propertyOf(each, "name").string(),
    )[0];
    const details = relationOf(
      RELATIONS[relation.name],
      referencedModel(relation.args[0]),
      referencedField(relation.args[1]),
      join !== undefined,
      (key) => optionIn(relation.args, key),
    );
    return { name, declaration, column: joinName ?? `${name}Id`, relation: details };
  }
  const column = named(/^(?!Join|Virtual)\w*Column$/);
  if (!column) return undefined;
  const option: Option = (key) => optionIn(column.args, key);
  const isGenerated =
    /^(?:PrimaryGenerated|ObjectId)Column$/.test(column.name) ||
    named(/^Generated$/) !== undefined ||
    Boolean(option("generated")?.literal());
  const isKey = /^(?:Primary|ObjectId)/.test(column.name) || option("primary")?.literal() === true;
  const embedded = column.args[0]?.node !== undefined && ts.isArrowFunction(column.args[0].node);
  return {
    name,
    declaration,
    column: (embedded ? option("prefix") : option("name"))?.string(),
    marker: flagIn(option, column.node),
    key: isKey ? (isGenerated ? "generated" : "natural") : undefined,
    maintained: MAINTAINED.includes(column.name) || option("asExpression")?.exists === true,
    softDelete: column.name === "DeleteDateColumn",
    embedded,
    relation:
      foreignKey &&
      relationOf("many-to-one", referencedModel(foreignKey.args[0]), undefined, true, (key) =>
        optionIn(foreignKey.args, key),
      ),
  };
}

/** Before version 1, TypeORM accepts the `remove` cascade and leaves the related rows in place. */
function actsOnRemoveCascade(project: Project): boolean {
  return project.versionOf("typeorm")?.startsWith("0.") !== true;
}

function relationOf(
  type: string | undefined,
  target: Relation["target"],
  inverse: string | undefined,
  hasJoinColumn: boolean,
  option: Option,
): Relation {
  const cascade = option("cascade");
  const cascades = (action: string): boolean =>
    cascade !== undefined && itemsOf(cascade).some((item) => item.literal() === true || item.literal() === action);
  const action = option("createForeignKeyConstraints")?.literal() === false ? undefined : option("onDelete")?.string();
  const orphans = option("orphanedRowAction")?.string() ?? "nullify";
  return {
    target,
    inverse,
    holdsKey: type === "many-to-one" || (type === "one-to-one" && hasJoinColumn),
    manyToMany: type === "many-to-many",
    onDelete: action === "CASCADE" ? "cascade" : action === "SET NULL" || action === "DEFAULT" ? "setNull" : undefined,
    removesTarget: cascades("remove") && cascade !== undefined && actsOnRemoveCascade(cascade.context.project),
    softRemovesTarget: cascades("soft-remove"),
    updatesTarget: cascades("update"),
    asOrphan: orphans === "disable" ? "keep" : orphans === "nullify" ? "setNull" : "delete",
  };
}

/** `const orders = new EntitySchema<Order>({ name, tableName, columns, relations })`. */
function schemaModel(project: Project, variable: ts.VariableDeclaration): Model | undefined {
  const { initializer } = variable;
  const call =
    initializer && ts.isNewExpression(initializer) ? new CallSite(contextOf(project), initializer) : undefined;
  if (call?.name !== "EntitySchema" || !call.isFrom(TYPEORM)) return undefined;
  const setting = (key: string): Operand => propertyOf(call.arg(0), key);
  const rowType = project.types.typeArguments(project.types.at(call.node))[0];
  const rowDeclarations = (rowType?.aliasSymbol ?? rowType?.getSymbol())?.declarations ?? [];
  const name = setting("name").string() ?? nameOf(variable) ?? "";
  const fields = ["columns", "relations"].flatMap((group) =>
    entriesOf(setting(group)).flatMap(({ name: field, value }): ModelField[] =>
      field === undefined || !value.written ? [] : [schemaField(field, value, group === "relations")],
    ),
  );
  const isView = setting("type").string() === "view";
  const marker = isView ? { text: "readonly", place: placeOf(variable), flag: 'type: "view"' } : undefined;
  const declarations = [variable, ...rowDeclarations];
  return {
    name,
    declarations,
    table: setting("tableName").string() ?? snakeCase(name),
    schema: setting("schema").string(),
    fields,
    marker,
    isView,
  };
}

function schemaField(name: string, options: Operand, isRelation: boolean): ModelField {
  const option: Option = (key) => optionIn([options], key);
  const isSet = (key: string): boolean => Boolean(option(key)?.literal());
  const declaration = options.written?.parent;
  if (isRelation) {
    const join = option("joinColumn");
    const relation = relationOf(
      option("type")?.string(),
      referencedModel(option("target")),
      option("inverseSide")?.string(),
      join !== undefined,
      option,
    );
    return { name, declaration, column: (join && propertyOf(join, "name").string()) ?? `${name}Id`, relation };
  }
  return {
    name,
    declaration,
    column: option("name")?.string(),
    marker: declaration && flagIn(option, declaration),
    key: isSet("primary") ? (isSet("generated") ? "generated" : "natural") : undefined,
    maintained: isSet("updateDate") || isSet("version") || option("asExpression")?.exists === true,
    softDelete: isSet("deleteDate"),
  };
}
