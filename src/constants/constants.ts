import path from "node:path";
import ts from "typescript";
import { ANY_TAG, tagOn } from "../entities/tags";
import { hasNoInside } from "../evaluate/literals";
import { isMemoized, stateKindOf } from "../libraries/frameworks/holders";
import { loanOf } from "../libraries/frameworks/loans";
import { parseMarker } from "../policy/marker";
import { packageOf } from "../program/packages";
import type { Project } from "../program/project";
import { memo, weakMemo } from "../support/memo";
import { isPerInstance } from "../syntax/components";
import {
  calledName,
  initializerOf,
  isAccess,
  isAssignment,
  isCall,
  isFunction,
  isJsonFile,
  isStatic,
  isThis,
  nameOf,
  unwrap,
} from "../syntax/nodes";
import { isModuleLevel, reassignmentsOf } from "../syntax/scope";
import type { Constant } from "./constant";
import { freezeKind, isAsConst } from "./freezing";
import { ReadonlyTypes } from "./readonly-types";

const hasTags = weakMemo((file: ts.SourceFile) => ANY_TAG.test(file.text));
const frozenLater = weakMemo(
  (file: ts.SourceFile) =>
    new Set([...file.text.matchAll(/^(?:Object\.|deep)freeze\((\w+)\)/gim)].map(([, name]) => name)),
);

export function wordsOf(name: string): string[] {
  return name
    .replaceAll(/([a-z\d])([A-Z])/g, "$1 $2")
    .toLowerCase()
    .split(/[^a-z]+/);
}

function isUpperCase(name: string): boolean {
  return /^[#_$]*\p{Lu}[\p{Lu}\d_$]+$/u.test(name);
}

function namesDefault(name: string): boolean {
  return wordsOf(name).some((word) => /^(?:defaults?|initial|empty)$/.test(word));
}

/** Decides which declarations are constants, and of which kind. */
export class Constants {
  private readonly classified = memo((node: ts.Node) => this.classify(node, scopeOf(node) === "local"), {
    inCycle: undefined,
  });
  private readonly readonlyTypes: ReadonlyTypes;

  constructor(private readonly project: Project) {
    this.readonlyTypes = new ReadonlyTypes(project);
  }

  of(node: ts.Node): Constant | undefined {
    return ts.isParameter(node) || isCall(node) ? this.lent(node) : this.declared(node);
  }

  private readonly lent = memo((node: ts.Node): Constant | undefined => {
    const [declared, loan] = [this.declared(node), loanOf(this.project, node)];
    const name = isCall(node)
      ? `${calledName(node) ?? ""}()`
      : ts.isIdentifier((node as ts.ParameterDeclaration).name)
        ? displayName(node)
        : (loan?.lender ?? "");
    return loan ? { declaration: node, kind: "borrowed", isLocal: true, ...declared, name, loan } : declared;
  });

  private declared(declaration: ts.Node): Constant | undefined {
    const scope = scopeOf(declaration);
    if (!scope) return undefined;
    const { type, initializer } = declaration as Partial<ts.VariableDeclaration>;
    const mayBeOne =
      scope === "shared" ||
      type !== undefined ||
      (initializer && isAsConst(initializer)) ||
      hasTags(declaration.getSourceFile());
    return mayBeOne ? this.classified(declaration) : undefined;
  }

  private classify(declaration: ts.Node, isLocal: boolean): Constant | undefined {
    const isTaggable =
      hasTags(declaration.getSourceFile()) &&
      (!isLocal || ts.isVariableDeclaration(declaration) || (ts.isParameter(declaration) && !declaration.modifiers));
    if (isTaggable && tagOn(declaration, "mutable")) return undefined;
    const value = isFunction(declaration) ? undefined : initializerOf(declaration);
    if (value && hasNoInside(value)) return undefined;
    const base = { declaration, name: displayName(declaration), isLocal };
    if (declaration.flags & ts.NodeFlags.JsonFile) return { ...base, kind: "declared", declaredBy: "json" };
    const tag = isTaggable ? tagOn(declaration, "immutable") : undefined;
    if (tag) return { ...base, kind: "declared", declaredBy: "marker", reason: parseMarker(tag.text).marker.reason };
    const isFixed = isLocal || !ts.isVariableDeclaration(declaration) || reassignmentsOf(declaration).length === 0;
    const declaredBy = isFixed ? this.declaredBy(declaration, value, isLocal) : undefined;
    if (declaredBy) return { ...base, kind: "declared", declaredBy };
    const isLet = ts.isVariableDeclaration(declaration) && declaration.parent.flags & ts.NodeFlags.Let;
    if (isLocal || !isFixed || packageOf(declaration)) return undefined;
    const state = stateKindOf(this.project, value);
    if (state === "cell") return undefined;
    const name = nameOf(declaration) ?? "";
    if (
      !isLet &&
      (namesDefault(name) || (isUpperCase(name) && !state)) &&
      (value ?? declaration.getSourceFile().isDeclarationFile) &&
      !isAlias(value) &&
      !isMemoized(this.project, declaration)
    )
      return { ...base, kind: "named" };
    if (!value || isAlias(value) || state) return undefined;
    return { ...base, kind: isLet || ts.isPropertyDeclaration(declaration) ? "pattern" : "other" };
  }

  private declaredBy(declaration: ts.Node, value: ts.Expression | undefined, isLocal: boolean): Constant["declaredBy"] {
    const { type } = declaration as Partial<ts.VariableDeclaration>;
    if (value && isAsConst(value) && !(isLocal && type)) return "asConst";
    // A local that is frozen is followed as a lock, from the call on.
    if (!isLocal && value && freezeKind(this.project, unwrap(value))) return "freeze";
    if (this.readonlyTypes.isReadonly(type ?? (value && ts.isAsExpression(value) ? value.type : undefined)))
      return "readonlyType";
    return undefined;
  }

  /** `Object.freeze(settings);` as a top-level statement, which holds by the time any function runs. */
  isFrozenLater({ declaration, name }: Constant): boolean {
    return frozenLater(declaration.getSourceFile()).has(name);
  }
}

/** `const ENV = process.env` only gives another name to something, which is a constant or not in its own right. */
function isAlias(value: ts.Expression | undefined): boolean {
  const node = value && unwrap(value);
  return node !== undefined && (ts.isIdentifier(node) || isAccess(node));
}

function scopeOf(node: ts.Node): "shared" | "local" | undefined {
  if (ts.isVariableDeclaration(node))
    return isModuleLevel(node) && ts.isIdentifier(node.name) && !isPerInstance(node) ? "shared" : "local";
  if (ts.isPropertyDeclaration(node)) return isStatic(node) ? "shared" : "local";
  if (ts.isParameter(node) || isFunction(node)) return "local";
  if (ts.isExportAssignment(node) || node.flags & ts.NodeFlags.JsonFile) return "shared";
  const assignment = ts.isPropertyAssignment(node) ? node.parent.parent : node;
  if (!isAssignment(assignment) || !isAccess(assignment.left) || isThis(assignment.left.expression)) return undefined;
  const isTopLevel = ts.isExpressionStatement(assignment.parent) && ts.isSourceFile(assignment.parent.parent);
  return isTopLevel && (assignment === node || assignment.left.getText() === "module.exports") ? "shared" : undefined;
}

function displayName(declaration: ts.Node): string {
  if (isJsonFile(declaration)) return path.basename(declaration.getSourceFile().fileName);
  const name = nameOf(declaration) ?? (declaration as Partial<ts.NamedDeclaration>).name?.getText();
  if (isFunction(declaration)) return `${name ?? nameOf(declaration.parent) ?? "callback"}()`;
  if (isStatic(declaration)) return `${nameOf(declaration.parent) ?? "this"}.${name ?? ""}`;
  return name === undefined || name === "exports" ? "the default export" : name;
}
