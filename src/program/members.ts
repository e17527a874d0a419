import ts from "typescript";
import type { Carryover } from "./carryover";
import { addTo, weakMemo } from "../support/memo";
import { isAccess, isAssignment, isFunction, isThis, nameOf, unwrap, walk } from "../syntax/nodes";
import { tieTo } from "../support/ties";

const { SyntaxKind } = ts;

export type ByName = Pick<ReadonlyMap<string, readonly ts.Node[]>, "get" | "has">;

/** The project's members by name: what `x.name` could be, before the checker is asked what `x` is. */
export interface Members {
  /** Methods, and properties that may hold a function. */
  readonly methods: ByName;
  readonly getters: ByName;
  /** Class fields with an initializer or an annotation, and `this.name = …` assignments. */
  readonly fields: ByName;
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

function indexAll(files: readonly ts.SourceFile[]): Record<keyof Members, Map<string, ts.Node[]>> {
  const members: ReturnType<typeof indexAll> = { methods: new Map(), getters: new Map(), fields: new Map() };
  for (const file of files) for (const [group, name, node] of membersOfFile(file)) addTo(members[group], name, node);
  return members;
}

function memberNames(file: ts.SourceFile): string {
  return membersOfFile(file)
    .map(([group, name]) => `${group} ${name}`)
    .join();
}

/** While a file is edited, its members are laid over those of the others, which are indexed once. */
export function indexMembers(files: readonly ts.SourceFile[], carryover: Carryover): Members {
  const { edited } = carryover;
  if (!edited) return indexAll(files);
  carryover.relyOn(memberNames);
  const [others, own] = [
    carryover.slot(indexAll, () => indexAll(files.filter((file) => file !== edited))),
    indexAll([edited]),
  ];
  const laidOver = (group: keyof Members): ByName => ({
    has: (name) => others[group].has(name) || own[group].has(name),
    get(name) {
      const [elsewhere, here] = [others[group].get(name), own[group].get(name)];
      if (!here) return elsewhere;
      tieTo("file");
      for (const member of here) carryover.noteNode(member);
      const isEarlier = (node: ts.Node): boolean => node.getSourceFile().fileName < edited.fileName;
      const position = carryover.slot(`${group} ${name}`, () => (elsewhere ?? []).findLastIndex(isEarlier) + 1);
      return (elsewhere ?? []).toSpliced(position, 0, ...here);
    },
  });
  return { methods: laidOver("methods"), getters: laidOver("getters"), fields: laidOver("fields") };
}
