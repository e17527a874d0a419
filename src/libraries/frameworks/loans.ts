// Values that a library lends for reading only.
import ts from "typescript";
import { CallSite } from "../../evaluate/call-site";
import { contextOf } from "../../evaluate/context";
import { Operand } from "../../evaluate/operand";
import { functionName } from "../../program/call-search";
import type { Project } from "../../program/project";
import { weakMemo } from "../../support/memo";
import { isComponentWrapper, isJsxTag } from "../../syntax/jsx";
import { type Call, calledName, findAll, hasModifier, initializerOf, wrapped } from "../../syntax/nodes";
import { externalOf, isStateSetter } from "./holders";

export interface Loan {
  readonly lender: "props" | "state" | "selector" | "query";
  /** The key below which the value is the lender's. With none, all of it is. */
  readonly key?: string;
}

const SELECTOR = /^react-redux\.useSelector(?:\.withTypes)?$/;
const QUERY = /^(?:@tanstack\/\w+-query|react-query)\.use(?:Suspense)?(?:Infinite)?Query$|^swr$/;

const usesReact = weakMemo(
  (file: ts.SourceFile) => /\.[jt]sx$/.test(file.fileName) && !/["'](?:solid-js|vue)[/"']/.test(file.text),
);

/** It has a component's name or wrapper, and renders something. */
function isComponent(project: Project, fn: ts.Node): boolean {
  const { parent } = wrapped(fn);
  const isNamed =
    /^[A-Z]/.test(functionName(fn) ?? "") ||
    ts.isExportAssignment(parent) ||
    hasModifier(fn, ts.SyntaxKind.DefaultKeyword);
  if (
    !usesReact(fn.getSourceFile()) ||
    !project.packages.has("react") ||
    !(isNamed || isComponentWrapper(parent)) ||
    ts.isClassLike(parent)
  )
    return false;
  return findAll(fn, isJsxTag).length > 0;
}

function loanOfParameter(project: Project, parameter: ts.ParameterDeclaration): Loan | undefined {
  const fn = parameter.parent;
  if (fn.parameters[0] !== parameter) return undefined;
  const call = wrapped(fn).parent;
  if (isComponent(project, fn)) return { lender: "props" };
  if (!ts.isCallExpression(call) || call.expression === fn) return undefined;
  if (isStateSetter(project, call)) return { lender: "state" };
  const isUpdater =
    calledName(call) === "setQueryData" &&
    new CallSite(contextOf(project), call).isFrom(["@tanstack/query-core", "react-query"]);
  if (isUpdater) return { lender: "query" };
  return loanOfCall(project, call)?.lender === "selector" ? { lender: "selector" } : undefined;
}

function loanOfCall(project: Project, call: Call): Loan | undefined {
  if (!/^use[A-Z]/.test(calledName(call) ?? "")) return undefined;
  const { parent } = wrapped(call);
  const pair = ts.isVariableDeclaration(parent) && ts.isArrayBindingPattern(parent.name) ? parent.name.elements : [];
  if (/act.*useState$/.test(externalOf(project, call) ?? ""))
    return pair.length > 1 ? { lender: "state", key: "0" } : undefined;
  // The project's own hook may only hand a library's result on.
  const names = CallSite.behind(new Operand(contextOf(project), call)).map(({ node, callee }) => {
    const made = callee.declaration();
    return externalOf(project, node) ?? externalOf(project, made && initializerOf(made)) ?? "";
  });
  if (names.length > 0 && names.every((name) => SELECTOR.test(name))) return { lender: "selector" };
  return names.length > 0 && names.every((name) => QUERY.test(name)) ? { lender: "query", key: "data" } : undefined;
}

const LENDERS = ["react", "preact", "react-redux", "swr", "@tanstack/query-core"];

/** For a parameter, or for a call's result. */
export function loanOf(project: Project, node: ts.Node): Loan | undefined {
  if (!LENDERS.some((name) => project.packages.has(name))) return undefined;
  if (ts.isParameter(node)) return loanOfParameter(project, node);
  return ts.isCallExpression(node) ? loanOfCall(project, node) : undefined;
}
