// Most calls are handed nothing that a domain cares about. They get a light summary, which leaves out what the callee
// does to its inputs and keeps only what it brings in from elsewhere.
import ts from "typescript";
import { isImport } from "../syntax/imports";
import { findOwn, isCall, isFunction, returnedExpressions, unwrap } from "../syntax/nodes";
import { declarationOf, isModuleLevel } from "../syntax/scope";
import { isCallee } from "../syntax/uses";
import type { Execution } from "./execution";
import type { AbstractObject, Value } from "./heap";
import { reachable } from "./state";

/** Whether it may be, or hold, what some variable outside the function holds. */
export function isShared({ root: { origin, node, isPlain } }: AbstractObject): boolean {
  if (origin === "variable") return !ts.isClassLike(node) && !ts.isEnumDeclaration(node) && !isImport(node);
  return origin === "view" || origin === "lost" || (origin === "placeholder" && !isPlain);
}

/** A callback written in place, whose result names a variable of the module. */
function mayGiveShared({ origin, node }: AbstractObject): boolean {
  if (origin !== "function" || !isFunction(node)) return false;
  const isOuter = (name: ts.Identifier): boolean => {
    const declaration = isCallee(name) ? undefined : declarationOf(name);
    return (
      declaration !== undefined &&
      (isImport(declaration) || (ts.isVariableDeclaration(declaration) && isModuleLevel(declaration)))
    );
  };
  return returnedExpressions(node).some(
    (each) => !isCall(unwrap(each)) && findOwn(each, ts.isIdentifier).some(isOuter),
  );
}

/** Whether what becomes of these objects, or of anything that they hold, matters. */
export function holdsInterest(exec: Execution, value: Value): boolean {
  const { domains } = exec.env;
  const matters = (object: AbstractObject): boolean =>
    isShared(object) ||
    mayGiveShared(object) ||
    (exec.isReporting && domains.some((domain) => domain.caresAbout?.(exec, object)));
  return exec.isFull || reachable(exec.state, value).some(matters);
}
