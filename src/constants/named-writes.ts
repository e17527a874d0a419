// Writes that spell out the constant's name, which is what deliberate ones nearly always do.
import ts from "typescript";
import { FUNCTIONS, METHODS } from "../libraries/builtins";
import type { Project } from "../program/project";
import { mentionsOf } from "../syntax/file-index";
import {
  calledName,
  calleeOf,
  initializerOf,
  isAccess,
  isIncrement,
  isThis,
  nameOf,
  unwrap,
  wrapped,
} from "../syntax/nodes";
import { assignmentTo, longestAccess } from "../syntax/scope";
import { runsAtLoad } from "../syntax/units";
import { isResultUnused } from "../syntax/uses";

/** Whether the expression is the constant, or a path below it, by its own name. */
export function namesConstant(
  { resolver }: Project,
  expression: ts.Expression | undefined,
  declaration: ts.Node,
): boolean {
  for (let node = expression && unwrap(expression); node;) {
    if (resolver.referent(node).declaration === declaration) return true;
    if (
      isAccess(node) &&
      nameOf(node) === nameOf(declaration) &&
      !isThis(node.expression) &&
      resolver.definition(node).declaration === initializerOf(declaration)
    )
      return true;
    const inner = ts.isCallExpression(node) && ["get", "at"].includes(calledName(node) ?? "") ? calleeOf(node) : node;
    node = isAccess(inner) ? unwrap(inner.expression) : undefined;
  }
  return false;
}

/** A sort or merge whose result is used reads as a copy, and is no sign that the variable is state. */
export function isDeliberateWrite(project: Project, use: ts.Node): boolean {
  const target = longestAccess(use);
  const { parent } = target;
  const isBelow = target !== wrapped(use);
  if (ts.isCallExpression(parent)) {
    const isMethod = parent.expression === target;
    const builtin = isMethod
      ? METHODS.get(calledName(parent) ?? "")
      : parent.arguments[0] === target
        ? FUNCTIONS.get(project.resolver.definition(calleeOf(parent)).external ?? "")
        : undefined;
    if (builtin?.returns === "element" && !builtin.mutates) return isDeliberateWrite(project, parent);
    const looksLikeCopy = builtin?.mutates === "reorder" || builtin?.mutates === "merge";
    return builtin?.mutates !== undefined && builtin.mutates !== "match" && (!looksLikeCopy || isResultUnused(parent));
  }
  return isBelow && (isIncrement(parent) || ts.isDeleteExpression(parent) || assignmentTo(target) !== undefined);
}

/** With `later`, what its own module does while it loads does not count. */
export function isWrittenByName(
  project: Project,
  declaration: ts.Node,
  files: readonly ts.SourceFile[],
  when: "ever" | "later" = "ever",
): boolean {
  const name = nameOf(declaration);
  if (name === undefined) return false;
  return files
    .flatMap((file) => mentionsOf(name, file))
    .some((mention) => {
      const use =
        ts.isPropertyAccessExpression(mention.parent) && mention.parent.name === mention ? mention.parent : mention;
      const counts = when === "ever" || !isSetUp(use, declaration);
      return counts && isDeliberateWrite(project, use) && project.resolver.referent(use).declaration === declaration;
    });
}

export function isSetUp(site: ts.Node, declaration: ts.Node): boolean {
  return site.getSourceFile() === declaration.getSourceFile() && runsAtLoad(site);
}
