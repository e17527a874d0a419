// A unit is what one execution steps through: a function, a class's construction or a module's top level.
import ts from "typescript";
import { indexOf } from "./file-index";
import { type FunctionNode, isCall, isFunction, isStatic, wrapped } from "./nodes";

/** A class member or a top-level function is analysed on its own. Any other is stepped through where it stands. */
export function isUnit(fn: FunctionNode): boolean {
  const { parent } = wrapped(fn);
  if (ts.isClassLike(parent) || ts.isPropertyDeclaration(parent)) return true;
  return !isCall(parent) && !ts.findAncestor(parent, (each) => isFunction(each) || ts.isClassLike(each));
}

/** The unit whose execution steps through this node. */
export function unitOf(node: ts.Node): ts.Node {
  for (let each = node.parent; !ts.isSourceFile(each); each = each.parent) {
    // A decorator runs where its class is defined.
    if (ts.isDecorator(each)) return unitOf(ts.findAncestor(each, ts.isClassLike) ?? each);
    if (ts.isConstructorDeclaration(each) || (ts.isPropertyDeclaration(each) && !isStatic(each))) return each.parent;
    if (isFunction(each) && isUnit(each)) return each;
  }
  return node.getSourceFile();
}

export function unitsOf(file: ts.SourceFile): ts.Node[] {
  const { classes, functions } = indexOf(file);
  return [file, ...classes, ...functions.filter(isFunction).filter(isUnit)];
}
