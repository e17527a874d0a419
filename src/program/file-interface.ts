// What other files can see of a file's types.
import ts from "typescript";
import { findOwn, type FunctionNode, isFunction, walk } from "../syntax/nodes";

function isCallStatement(node: ts.Node): boolean {
  return ts.isExpressionStatement(node) && ts.isCallExpression(node.expression);
}

/** Whether no type is inferred from the body. A constructor's assignments may give fields theirs. */
function isOpaque(fn: FunctionNode): boolean {
  if (fn.type) return true;
  const isDeclaration = (ts.isFunctionDeclaration(fn) || ts.isClassLike(fn.parent)) && !ts.isConstructorDeclaration(fn);
  return isDeclaration && !fn.asteriskToken && findOwn(fn, ts.isReturnStatement).every(({ expression }) => !expression);
}

/** The text without the code that shapes no type. In JavaScript any assignment may. */
export function interfaceOf(file: ts.SourceFile): string {
  if (file.flags & ts.NodeFlags.JavaScriptFile) return file.text;
  let [text, from] = ["", 0];
  walk(file, (node) => {
    const hidden =
      isFunction(node) && isOpaque(node) ? node.body : node.parent === file && isCallStatement(node) && node;
    if (hidden) [text, from] = [text + file.text.slice(from, hidden.pos), hidden.end];
    return !hidden;
  });
  return text + file.text.slice(from);
}
