import ts from "typescript";
import { commonJsExports } from "../syntax/imports";
import { isAccess, isAssignment, isFunction, nameOf } from "../syntax/nodes";
import { assignmentTo } from "../syntax/scope";

export function valueDeclarationOf(declarations: readonly ts.Node[] = [], ofValue?: ts.Node): ts.Node | undefined {
  const declaration = declarations.find(isFunction) ?? ofValue ?? declarations[0];
  return declaration && isAccess(declaration) ? (assignmentTo(declaration) ?? declaration) : declaration;
}

/** Whether this only gives another name to something: `export default x`, `exports.x = x`, `module.exports = { x }`. */
export function isExportOnly(declaration: ts.Node): boolean {
  if (ts.isExportAssignment(declaration)) return true;
  if (commonJsExports(declaration.getSourceFile()).get(nameOf(declaration)) === declaration) return true;
  const assignment = ts.isObjectLiteralElement(declaration) ? declaration.parent.parent : declaration;
  return isAssignment(assignment) && /^(?:module\.)?exports\b/.test(assignment.left.getText());
}
