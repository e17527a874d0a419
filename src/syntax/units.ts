// A unit is what one execution steps through: a function, a class's construction or a module's top level.
import ts from "typescript";
import { isPerInstance } from "./components";
import { indexOf } from "./file-index";
import {
  calledName,
  enclosingFunction,
  type FunctionNode,
  isCall,
  isFunction,
  isStatic,
  unwrap,
  wrapped,
} from "./nodes";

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

/** The statement of a module or a namespace that holds the node. */
export function topStatementOf(node: ts.Node): ts.Statement {
  return ts.findAncestor(node, ({ parent }) => ts.isSourceFile(parent) || ts.isModuleBlock(parent)) as ts.Statement;
}

/** While its module loads: in a statement, a loop, or a callback that runs there and then. */
export function runsAtLoad(node: ts.Node): boolean {
  for (let fn = enclosingFunction(node); fn; fn = enclosingFunction(fn)) {
    const { parent } = wrapped(fn);
    const runsAtOnce =
      ts.isCallExpression(parent) &&
      (unwrap(parent.expression) === fn || /^(?:forEach|each|map|reduce|flatMap)$/.test(calledName(parent) ?? ""));
    if (!runsAtOnce) return false;
  }
  return ts.isSourceFile(unitOf(node)) && !isPerInstance(node);
}
