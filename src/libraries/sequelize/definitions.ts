// Finds the three ways to define a model, and reads them into one shape.
import ts from "typescript";
import { dataMembersOf, isTypeDeclaration } from "../../entities/markers";
import { CallSite } from "../../evaluate/call-site";
import { contextOf } from "../../evaluate/context";
import type { Operand } from "../../evaluate/operand";
import { entriesOf, spelledProperty } from "../../evaluate/structure";
import { declaredAs, packageOf } from "../../program/packages";
import type { Project } from "../../program/project";
import { weakMemo } from "../../support/memo";
import { extendsClause } from "../../syntax/classes";
import { indexOf } from "../../syntax/file-index";
import { calledName, decoratorsOf, hasModifier, isAssignment, nameOf, wrapped } from "../../syntax/nodes";
import { type Decorator, libraryDecorators, optionIn } from "../decorators";

export const SEQUELIZE = ["sequelize", "sequelize-typescript", "@sequelize/core"];

export type Option = (key: string) => Operand | undefined;

export interface Attribute {
  readonly name: string;
  readonly declaration?: ts.Node;
  readonly option: Option;
  readonly decorators: readonly Decorator[];
}

export interface Definition {
  readonly name: string;
  readonly declarations: readonly ts.Node[];
  /** Only other models extend it. */
  readonly isAbstract: boolean;
  readonly option: Option;
  readonly attributes: readonly Attribute[];
  /** For `define`, what has the model's type. */
  readonly typed?: ts.Node;
}

export const isLibraryModel = declaredAs(SEQUELIZE, "Model");

const MAY_DEFINE = /sequelize|\bextends\b/i;
const IMPORTS_SEQUELIZE = /["'](?:sequelize(?:-typescript)?|@sequelize\/core)["']/;
const DEFINING_CALLS = /\.(?:init|define|hasMany|hasOne|belongsTo|belongsToMany)\s*[(<]|\bnew (?:\w+\.)?Sequelize\b/;
const CALL_NAMES = new Set(["init", "define", "hasMany", "hasOne", "belongsTo", "belongsToMany", "Sequelize"]);
const NOT_AN_ATTRIBUTE = /Mixin<|\bNonAttribute<|=>/;

const subclassesIn = weakMemo((file: ts.SourceFile) => indexOf(file).classes.filter(extendsClause));
const compiledSubclassesIn = (file: ts.SourceFile): ts.ClassLikeDeclaration[] =>
  file.isDeclarationFile && !SEQUELIZE.includes(packageOf(file) ?? "") ? subclassesIn(file) : [];
const callsIn = weakMemo((file: ts.SourceFile) =>
  indexOf(file).calls.filter((call) => CALL_NAMES.has(calledName(call) ?? "")),
);

export function callsNamed(project: Project, name: RegExp): CallSite[] {
  return project
    .found(DEFINING_CALLS, callsIn)
    .filter((call) => name.test(calledName(call) ?? ""))
    .map((call) => new CallSite(contextOf(project), call));
}

export function definitions(project: Project): Definition[] {
  const defaults = callsNamed(project, /^Sequelize$/).flatMap(({ args }) => optionIn(args, "define") ?? []);
  const classes = modelClasses(project);
  const extended = new Set(classes.map((node) => project.resolver.superclass(node)));
  const inits = new Map(
    callsNamed(project, /^init$/)
      .filter((call) => call.args.length > 1 && attributesIn(call.arg(0)).length > 0)
      .map((call) => [classBehind(call.receiver), call]),
  );
  return [
    ...classes.map((node) => classDefinition(project, node, inits.get(node), extended.has(node), defaults)),
    ...callsNamed(project, /^define$/).flatMap((call) => definedBy(call, defaults) ?? []),
  ];
}

function modelClasses(project: Project): ts.ClassLikeDeclaration[] {
  return [
    ...project.found(MAY_DEFINE, subclassesIn),
    ...project.found(IMPORTS_SEQUELIZE, compiledSubclassesIn, "all"),
  ].filter((node) => project.resolver.lineage(node).some(isLibraryModel) || extendsModelByType(project, node));
}

/** `extends Sequelize.Model` in JavaScript, or a mixin's result. */
function extendsModelByType({ resolver, types }: Project, node: ts.ClassLikeDeclaration): boolean {
  const base = extendsClause(resolver.lineage(node).at(-1) ?? node)?.expression;
  const instance = base && /Model\b/.test(base.getText()) ? types.instance(types.at(base)) : undefined;
  const flag = instance && types.member(instance, "isNewRecord")?.valueDeclaration;
  return flag !== undefined && SEQUELIZE.includes(packageOf(flag) ?? "");
}

/** The class that a name stands for, or that `this` and `super` do in a static method. */
export function classBehind({ node, context }: Operand): ts.Node | undefined {
  if (!node) return undefined;
  const isOwn = node.kind === ts.SyntaxKind.ThisKeyword || node.kind === ts.SyntaxKind.SuperKeyword;
  return isOwn ? ts.findAncestor(node, ts.isClassLike) : context.project.resolver.definition(node).declaration;
}

function attributesIn(attributes: Operand): Attribute[] {
  return entriesOf(attributes).flatMap(({ name, value }) => {
    const option: Option = (key) => spelledProperty(value, key)[0] ?? (key === "type" ? value : undefined);
    return name === undefined ? [] : [{ name, declaration: value.written?.parent, option, decorators: [] }];
  });
}

function decoratedAttributes(project: Project, node: ts.ClassLikeDeclaration): Attribute[] {
  return node.members.flatMap((declaration) => {
    const name = nameOf(declaration);
    const decorators = libraryDecorators(project, declaration, SEQUELIZE).filter(
      (each) => !/^(?:Before|After|Validat)/.test(each.name),
    );
    const args = decorators.find((each) => each.name === "Column" || each.name === "Attribute")?.args ?? [];
    const option: Option = (key) => optionIn(args, key) ?? (key === "type" ? args[0] : undefined);
    return name === undefined || decorators.length === 0 ? [] : [{ name, declaration, option, decorators }];
  });
}

/** Where the attributes cannot be seen, as in a declaration file, the class's members stand in for them. */
function memberAttributes(node: ts.Node, test: (type: string) => boolean): Attribute[] {
  return dataMembersOf(node).flatMap((declaration) => {
    const name = nameOf(declaration);
    const isAttribute = ts.isPropertyDeclaration(declaration) && test(declaration.type?.getText() ?? "");
    return name !== undefined && isAttribute ? [{ name, declaration, option: () => undefined, decorators: [] }] : [];
  });
}

function classDefinition(
  project: Project,
  node: ts.ClassLikeDeclaration,
  init: CallSite | undefined,
  isExtended: boolean,
  defaults: readonly Operand[],
): Definition {
  const lineage = project.resolver.lineage(node).filter(ts.isClassLike);
  const tables = lineage.map((each) =>
    libraryDecorators(project, each, SEQUELIZE).find(({ name }) => name === "Table"),
  );
  const own = init ? [init.arg(1)] : (tables[0]?.args ?? []);
  const options = [...own, ...tables.flatMap((table) => table?.args ?? []), ...defaults];
  const isDecorated = lineage.some(({ members }) => members.some((member) => decoratorsOf(member).length > 0));
  const listed = init
    ? attributesIn(init.arg(0))
    : lineage.toReversed().flatMap((each) => decoratedAttributes(project, each));
  const isSeen = init !== undefined || (isDecorated && listed.length > 0);
  const members = memberAttributes(node, (type) =>
    isSeen ? type.startsWith("ForeignKey<") : !NOT_AN_ATTRIBUTE.test(type),
  );
  const merged = node.name ? project.types.declarationsAt(node.name).filter(isTypeDeclaration) : [];
  return {
    name: optionIn(own, "modelName")?.string() ?? nameOf(node) ?? nameOf(node.parent) ?? "default",
    declarations: [...new Set([node, ...merged, ...(ts.isClassExpression(node) ? holdersOf(node) : [])])],
    isAbstract:
      !init && own.length === 0 && (isExtended ? !tables[0] : hasModifier(node, ts.SyntaxKind.AbstractKeyword)),
    option: (key) => optionIn(options, key),
    attributes: [...members, ...listed],
  };
}

/** The variable, export or property that a value is stored in, or the function that returns it. */
function holdersOf(value: ts.Node): ts.Node[] {
  const { parent } = wrapped(value);
  if (isAssignment(parent)) return [parent, ...holdersOf(parent)];
  if (ts.isVariableDeclaration(parent) || ts.isExportAssignment(parent) || ts.isPropertyAssignment(parent))
    return [parent];
  const fn = ts.isReturnStatement(parent) ? ts.findAncestor(parent, ts.isFunctionLike) : parent;
  if (!fn || !ts.isFunctionLike(fn)) return [];
  return ts.isFunctionDeclaration(fn) ? [fn] : holdersOf(fn);
}

function definedBy(call: CallSite, defaults: readonly Operand[]): Definition | undefined {
  const name = call.arg(0).string();
  if (name === undefined || call.args.length < 2) return undefined;
  const attributes = attributesIn(call.arg(1));
  // A factory in JavaScript takes the connection as an untyped parameter, and only the data types give it away.
  const hasDataTypes = (): boolean => /\b(?:DataTypes|Sequelize)\.[A-Z]/.test(call.arg(1).node?.getText() ?? "");
  if (!call.isFrom(SEQUELIZE) && (call.declarations().length > 0 || !hasDataTypes())) return undefined;
  const holders = holdersOf(call.node);
  const annotation = (holders.find(ts.isVariableDeclaration) ?? ({} as Partial<ts.VariableDeclaration>)).type;
  const typed = annotation ?? wrapped(call.node);
  const recordType = recordTypeOf(call.context.project, typed);
  const named = (recordType?.aliasSymbol ?? recordType?.getSymbol())?.declarations ?? [];
  return {
    name,
    declarations: [...holders, ...named.filter((each) => isTypeDeclaration(each) && !packageOf(each)), call.node],
    isAbstract: false,
    option: (key) => optionIn([call.arg(2), ...defaults], key),
    attributes,
    typed,
  };
}

export function recordTypeOf({ types }: Project, typed: ts.Node | undefined): ts.Type | undefined {
  return typed && types.instance(types.at(typed));
}
