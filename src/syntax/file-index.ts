import ts from "typescript";
import { addTo, weakMemo } from "../support/memo";
import { type Access, type Call, walk } from "./nodes";

const { SyntaxKind } = ts;

/** A file's code outside types, sorted by kind in one walk. Each list is in source order. */
export interface FileIndex {
  /** Variables and properties alike. */
  readonly names: Map<string, ts.MemberName[]>;
  readonly calls: Call[];
  readonly accesses: Access[];
  /** `this` and `super`. */
  readonly selves: ts.Node[];
  readonly variables: (ts.VariableDeclaration | ts.ParameterDeclaration)[];
  readonly classes: ts.ClassLikeDeclaration[];
  /** Constructors aside. */
  readonly functions: ts.Node[];
  readonly namespaces: ts.Node[];
}

const indexed = new WeakSet<ts.SourceFile>();

export const indexOf = weakMemo((file: ts.SourceFile): FileIndex => {
  indexed.add(file);
  const index: FileIndex = {
    names: new Map(),
    calls: [],
    accesses: [],
    selves: [],
    variables: [],
    classes: [],
    functions: [],
    namespaces: [],
  };
  const lists = new Map<ts.SyntaxKind, ts.Node[]>([
    [SyntaxKind.CallExpression, index.calls],
    [SyntaxKind.NewExpression, index.calls],
    [SyntaxKind.TaggedTemplateExpression, index.calls],
    [SyntaxKind.PropertyAccessExpression, index.accesses],
    [SyntaxKind.ElementAccessExpression, index.accesses],
    [SyntaxKind.ThisKeyword, index.selves],
    [SyntaxKind.SuperKeyword, index.selves],
    [SyntaxKind.VariableDeclaration, index.variables],
    [SyntaxKind.Parameter, index.variables],
    [SyntaxKind.ClassDeclaration, index.classes],
    [SyntaxKind.ClassExpression, index.classes],
    [SyntaxKind.FunctionDeclaration, index.functions],
    [SyntaxKind.FunctionExpression, index.functions],
    [SyntaxKind.ArrowFunction, index.functions],
    [SyntaxKind.MethodDeclaration, index.functions],
    [SyntaxKind.GetAccessor, index.functions],
    [SyntaxKind.SetAccessor, index.functions],
    [SyntaxKind.ModuleDeclaration, index.namespaces],
  ]);
  const { Identifier, PrivateIdentifier, FirstTypeNode, LastTypeNode } = SyntaxKind;
  walk(file, (node) => {
    const { kind } = node;
    if (kind === Identifier || kind === PrivateIdentifier)
      addTo(index.names, (node as ts.MemberName).text, node as ts.MemberName);
    else lists.get(kind)?.push(node);
    return kind < FirstTypeNode || kind > LastTypeNode;
  });
  return index;
});

/** Every place outside types where the file spells this name, as a variable or as a property. */
export function mentionsOf(name: string, file: ts.SourceFile): readonly ts.MemberName[] {
  return indexed.has(file) || file.text.includes(name) ? (indexOf(file).names.get(name) ?? []) : [];
}

function firstFrom(nodes: readonly ts.Node[], position: number): number {
  let [low, high] = [0, nodes.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((nodes[middle]?.end ?? 0) <= position) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The part of an index's list that stands inside a node of the same file. The listed nodes must not nest. */
export function within<T extends ts.Node>(outer: ts.Node, nodes: readonly T[]): T[] {
  return nodes.slice(firstFrom(nodes, outer.pos), firstFrom(nodes, outer.end));
}
