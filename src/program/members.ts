import ts from "typescript";
import { addTo, weakMemo } from "./memo";
import { isAccess, isAssignment, isFunction, isThis, nameOf, unwrap, walk } from "./syntax";

const { SyntaxKind } = ts;

/** The project's members by name: what `x.name` could be, before the checker is asked what `x` is. */
export interface Members {
  /** Methods, and properties that may hold a function. */
  readonly methods: Map<string, ts.Node[]>;
  readonly getters: Map<string, ts.Node[]>;
  /** Class fields with an initializer or an annotation, and `this.name = …` assignments. */
  readonly fields: Map<string, ts.Node[]>;
}

function mayBeFunction(value: ts.Expression | undefined): boolean {
  return value !== undefined && isFunction(unwrap(value));
}

function groupOf(node: ts.Node): keyof Members | undefined {
  switch (node.kind) {
    case SyntaxKind.MethodDeclaration:
      return isFunction(node) ? "methods" : undefined;
    case SyntaxKind.GetAccessor:
      return isFunction(node) ? "getters" : undefined;
    case SyntaxKind.PropertyAssignment:
      return mayBeFunction((node as ts.PropertyAssignment).initializer) ? "methods" : undefined;
    case SyntaxKind.PropertyDeclaration:
      return mayBeFunction((node as ts.PropertyDeclaration).initializer) ? "methods" : "fields";
    case SyntaxKind.Parameter:
      return (node as ts.ParameterDeclaration).modifiers && ts.isConstructorDeclaration(node.parent)
        ? "fields"
        : undefined;
    case SyntaxKind.BinaryExpression:
      if (!isAssignment(node) || !isAccess(node.left)) return undefined;
      if (mayBeFunction(node.right)) return "methods";
      return isThis(node.left.expression) ? "fields" : undefined;
    default:
      return undefined;
  }
}

const membersOfFile = weakMemo((file: ts.SourceFile) => {
  const found: [keyof Members, string, ts.Node][] = [];
  walk(file, (node) => {
    const group = groupOf(node);
    const name = group && nameOf(node);
    if (group && name !== undefined) found.push([group, name, node]);
    const isType = node.kind >= SyntaxKind.FirstTypeNode && node.kind <= SyntaxKind.LastTypeNode;
    return !isType && node.kind !== SyntaxKind.InterfaceDeclaration && node.kind !== SyntaxKind.ImportDeclaration;
  });
  return found;
});

/** Only a file that changed is walked again. */
export function indexMembers(files: readonly ts.SourceFile[]): Members {
  const members: Members = { methods: new Map(), getters: new Map(), fields: new Map() };
  for (const file of files) for (const [group, name, node] of membersOfFile(file)) addTo(members[group], name, node);
  return members;
}
