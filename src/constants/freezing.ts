import ts from "typescript";
import type { Project } from "../program/project";
import { calledName, calleeOf, isFunction, isWrapper, nameOf } from "../syntax/nodes";

const DEEP_NAME = /deep[-_]?freeze|freeze[-_]?(?:deep|all|recursive)/i;

/** `Object.freeze`, or a helper that freezes every level: one so named, or one that freezes and calls itself. */
export function freezeKind({ resolver }: Project, call: ts.Node): "freeze" | "deepFreeze" | undefined {
  if (!ts.isCallExpression(call) || call.arguments.length === 0) return undefined;
  const { external, declaration } = resolver.definition(calleeOf(call));
  if (external === "Object.freeze") return "freeze";
  if (external === "immer.freeze")
    return call.arguments[1]?.kind === ts.SyntaxKind.TrueKeyword ? "deepFreeze" : "freeze";
  if (DEEP_NAME.test(`${external ?? ""} ${calledName(call) ?? ""}`)) return "deepFreeze";
  if (!declaration || !isFunction(declaration) || declaration.parameters.length === 0) return undefined;
  const body = declaration.body.getText();
  const parameter = nameOf(declaration.parameters[0] ?? declaration);
  if (parameter === undefined || !body.replaceAll(/\s/g, "").includes(`Object.freeze(${parameter})`)) return undefined;
  const name = nameOf(declaration) ?? nameOf(declaration.parent);
  return name !== undefined && body.split(/[^\w$]+/).includes(name) ? "deepFreeze" : "freeze";
}

export function isAsConst(expression: ts.Expression): boolean {
  for (let node = expression; isWrapper(node); node = (node as ts.AsExpression).expression) {
    if (ts.isAssertionExpression(node) && ts.isConstTypeReference(node.type)) return true;
  }
  return false;
}
