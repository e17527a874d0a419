// Edits that would leave a constant alone. Each may change behaviour, so none is applied unasked.
import ts from "typescript";
import { isPlatform } from "../program/packages";
import type { Project } from "../program/project";
import { isUntyped, mayBeObject } from "../program/types";
import { instanceMembers, memberNamed } from "../syntax/classes";
import { argumentsOf, calledName, findAll, isAccess, isCall, isThis, keyOf, rootOf, unwrap } from "../syntax/nodes";
import { bindingRoot, declarationOf, longestAccess, reassignmentsOf } from "../syntax/scope";
import { isResultUnused } from "../syntax/uses";
import type { ConstantFinding, ConstantsEnvironment } from "./domain";

export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

export interface Remedy {
  readonly kind: "copyingMethod" | "newTarget" | "copy" | "markMutable";
  /** The code that it puts in. */
  readonly code: string;
  readonly edits: readonly Edit[];
}

const COPYING: Readonly<Record<string, string>> = { sort: "toSorted", reverse: "toReversed", splice: "toSpliced" };
const SELF_CONTAINED = new Set(["URL", "URLSearchParams", "Headers", "Date"]);
const CLONEABLE = /^(?:(?:Readonly)?(?:Array|Map|Set)|Date|RegExp|\w+\d+Array)$/;

function replacing(node: ts.Node, text: string): Edit {
  return { start: node.getStart(), end: node.end, text };
}

export function inserting(at: number, text: string): Edit {
  return { start: at, end: at, text };
}

function platformName(type: ts.Type): string | undefined {
  const symbol = type.getSymbol();
  return symbol?.declarations?.some(isPlatform) && !symbol.name.startsWith("__") ? symbol.name : undefined;
}

/** A spread copies all of it: it is no list, and no instance of a class. */
function isPlain(type: ts.Type): boolean {
  const isInstance = platformName(type) !== undefined || ((type.getSymbol()?.flags ?? 0) & ts.SymbolFlags.Class) !== 0;
  return !isInstance && !type.getProperty("length") && !isUntyped(type) && mayBeObject(type);
}

/** `structuredClone` throws on functions and URLs, and turns class instances into plain objects. */
function isCloneable(project: Project, type: ts.Type, seen = new Set<ts.Type>()): boolean {
  const { types } = project;
  return types.alternatives(type).every((each) => {
    if (seen.has(each) || seen.size > 200 || !(each.flags & ts.TypeFlags.StructuredType))
      return !isUntyped(each) && seen.size <= 200;
    seen.add(each);
    const builtin = platformName(each);
    const isList =
      builtin !== undefined || (types.typeArguments(each).length > 0 && each.getNumberIndexType() !== undefined);
    if (
      (builtin !== undefined && !CLONEABLE.test(builtin)) ||
      !mayBeObject(each) ||
      (builtin === undefined && (each.getSymbol()?.flags ?? 0) & ts.SymbolFlags.Class)
    )
      return false;
    const inside = [
      ...types.elements(each),
      ...(isList ? [] : types.members(each).map((member) => types.ofSymbol(member))),
    ];
    return inside.every((inner) => isCloneable(project, inner, seen));
  });
}

/** A copy that is right for the type, and deep enough for a write `depth` levels down. */
function copyOf(project: Project, expression: ts.Expression, depth: number): string | undefined {
  const { types } = project;
  const type = types.at(expression);
  const text = expression.getText();
  const name = type.isUnion() ? undefined : platformName(type);
  if (name !== undefined && SELF_CONTAINED.has(name)) return `new ${name}(${text})`;
  if (depth === 0 && !type.isUnion()) {
    if (name === "Array" || name === "ReadonlyArray") return `[...${text}]`;
    if (name === "Map" || name === "Set") return `new ${name}(${text})`;
    if (isPlain(type)) return `{ ...${text} }`;
  }
  return isCloneable(project, type) && types.hasGlobal("structuredClone", expression)
    ? `structuredClone(${text})`
    : undefined;
}

function copying(project: Project, expression: ts.Expression | undefined, depth: number): Remedy[] {
  const code = expression && !ts.isSpreadElement(expression) ? copyOf(project, expression, depth) : undefined;
  if (!expression || code === undefined) return [];
  // At the start of a statement or of an arrow's body, a bracket would be read as part of what comes before.
  const first = ts.findAncestor(
    expression,
    ({ parent }) => parent.getStart() < expression.getStart() || ts.isExpressionStatement(parent),
  );
  if (/^[[{]/.test(code) && first && (ts.isExpressionStatement(first.parent) || ts.isArrowFunction(first.parent))) {
    const before = expression.getSourceFile().text.slice(0, expression.pos).trimEnd();
    if (code.startsWith("{") || (ts.isExpressionStatement(first.parent) && !/[;{}]$|^$/.test(before))) return [];
  }
  const label = ts.isShorthandPropertyAssignment(expression.parent) ? `${expression.getText()}: ` : "";
  return [{ kind: "copy", code, edits: [replacing(expression, label + code)] }];
}

function atCall({ project, summaries }: ConstantsEnvironment, { trace }: ConstantFinding): Remedy[] {
  if (!trace?.isDirect || typeof trace.at !== "number" || !isCall(trace.call)) return [];
  const effects = summaries
    .effectsOf(trace.fn, true)
    .effects.filter(({ target }) => target.root.input?.at === trace.at);
  if (effects.some(({ target }) => target.root.input?.isRest)) return [];
  return copying(project, argumentsOf(trace.call)[trace.at], Math.max(...effects.map(({ target }) => target.depth)));
}

/** `LIST.sort()` whose result is used, or a statement on a variable that can take the result. */
function copyingMethod(project: Project, { mutation: { node, target } }: ConstantFinding): Remedy[] {
  const method =
    ts.isCallExpression(node) && ts.isPropertyAccessExpression(node.expression) ? node.expression : undefined;
  const code =
    method && method.expression === target && Object.hasOwn(COPYING, method.name.text)
      ? COPYING[method.name.text]
      : undefined;
  if (!method || !target || code === undefined) return [];
  const type = project.types.at(target);
  // A tuple's copying methods give a plain array, and `toSpliced` gives what is left rather than what was taken.
  const isList = project.types.alternatives(type).every((each) => platformName(each)?.endsWith("Array"));
  const hasMethod = isList && project.types.member(type, code) !== undefined;
  if (!isResultUnused(node))
    return hasMethod && code !== "toSpliced"
      ? [{ kind: "copyingMethod", code, edits: [replacing(method.name, code)] }]
      : copying(project, target, 0);
  const variable = ts.isIdentifier(target) && ts.isExpressionStatement(node.parent) ? declarationOf(target) : undefined;
  const isAssignable =
    variable &&
    (ts.isParameter(variable) || (ts.isVariableDeclaration(variable) && !(variable.parent.flags & ts.NodeFlags.Const)));
  const edits = [inserting(node.getStart(), `${target.getText()} = `), replacing(method.name, code)];
  return hasMethod && isAssignable && !ts.isOptionalChain(node) ? [{ kind: "copyingMethod", code, edits }] : [];
}

function newTarget({ types }: Project, { mutation: { node, target, kind } }: ConstantFinding): Remedy[] {
  const isMerge =
    kind === "merge" && ts.isCallExpression(node) && /^(?:assign|merge|extend|defaults)/.test(calledName(node) ?? "");
  if (!isMerge || !target || isResultUnused(node) || !isPlain(types.at(target))) return [];
  return [
    { kind: "newTarget", code: `${node.expression.getText()}({}, …)`, edits: [inserting(target.getStart(), "{}, ")] },
  ];
}

/** Where a local, a default or a field took the constant: `const sizes = custom ?? SIZES`. */
function atAlias(project: Project, { mutation, constant, path }: ConstantFinding): Remedy[] {
  const root = mutation.target && rootOf(mutation.target);
  let access = mutation.target && unwrap(mutation.target);
  while (access && isAccess(access) && unwrap(access.expression) !== root) access = unwrap(access.expression);
  const owner = root && isThis(root) ? project.resolver.classOfThis(root) : undefined;
  const field =
    owner && access && isAccess(access) ? memberNamed(instanceMembers(owner), keyOf(access) ?? "") : undefined;
  const alias = field ?? (root && ts.isIdentifier(root) ? declarationOf(root) : undefined);
  const initializer =
    alias && alias !== constant.declaration && reassignmentsOf(alias).length === 0
      ? (bindingRoot(alias) as ts.VariableDeclaration).initializer
      : undefined;
  const isMention = (node: ts.Node): node is ts.Expression =>
    (ts.isIdentifier(node) || isAccess(node)) && project.resolver.referent(node).declaration === constant.declaration;
  const [mention, another] = initializer ? findAll(initializer, isMention) : [];
  if (!mention || another) return [];
  const taken = longestAccess(mention) as ts.Expression;
  if (ts.isCallExpression(taken.parent) && taken.parent.expression === taken)
    return copying(project, mention, path.length);
  let depth = path.length;
  for (let node = unwrap(taken); node !== mention && isAccess(node); node = unwrap(node.expression)) depth--;
  return copying(project, taken, depth);
}

function markMutable({ constant: { declaration, declaredBy, isLocal }, site }: ConstantFinding): Remedy[] {
  const statement = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : declaration;
  const file = site.getSourceFile();
  const isAlone =
    !ts.isVariableDeclaration(declaration) ||
    (declaration.parent as ts.VariableDeclarationList).declarations.length === 1;
  if (declaredBy !== undefined || isLocal === true || !isAlone || statement.getSourceFile() !== file) return [];
  const start = statement.getStart();
  const indent = /^[ \t]*/.exec(file.text.slice(file.text.lastIndexOf("\n", start) + 1, start))?.[0] ?? "";
  const newline = (file.text.includes("\r\n") ? "\r\n" : "\n") + indent;
  const doc = ts
    .getLeadingCommentRanges(file.text, statement.pos)
    ?.findLast(({ pos }) => file.text.startsWith("/**", pos));
  const isAttached = doc !== undefined && /^[ \t]*\r?\n?[ \t]*$/.test(file.text.slice(doc.end, start));
  const isMultiline = isAttached && /\n\s*\*\/$/.test(file.text.slice(doc.pos, doc.end));
  const edit = isAttached
    ? inserting(doc.end - 2, isMultiline ? `* @mutable${newline} ` : "@mutable ")
    : inserting(start, `/** @mutable */${newline}`);
  return [{ kind: "markMutable", code: "@mutable", edits: [edit] }];
}

export function remediesFor(env: ConstantsEnvironment, finding: ConstantFinding): Remedy[] {
  if (finding.mutation.kind === "match") return [];
  const inPlace = finding.trace
    ? atCall(env, finding)
    : [...copyingMethod(env.project, finding), ...newTarget(env.project, finding)];
  return [
    ...inPlace,
    ...(inPlace.length === 0 && !finding.trace ? atAlias(env.project, finding) : []),
    ...markMutable(finding),
  ];
}
