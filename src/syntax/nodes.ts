import ts from "typescript";
import { positionIn } from "./components";

export type FunctionNode = ts.FunctionLikeDeclaration & { readonly body: ts.ConciseBody };
export type Call = ts.CallExpression | ts.NewExpression | ts.TaggedTemplateExpression;
export type Access = ts.PropertyAccessExpression | ts.ElementAccessExpression;
export type Assignment = ts.BinaryExpression;

const { SyntaxKind } = ts;

const FUNCTIONS = new Set([
  SyntaxKind.FunctionDeclaration,
  SyntaxKind.FunctionExpression,
  SyntaxKind.ArrowFunction,
  SyntaxKind.MethodDeclaration,
  SyntaxKind.Constructor,
  SyntaxKind.GetAccessor,
  SyntaxKind.SetAccessor,
]);

const WRAPPERS = new Set([
  SyntaxKind.ParenthesizedExpression,
  SyntaxKind.AsExpression,
  SyntaxKind.TypeAssertionExpression,
  SyntaxKind.NonNullExpression,
  SyntaxKind.SatisfiesExpression,
]);

export function isFunction(node: ts.Node): node is FunctionNode {
  return FUNCTIONS.has(node.kind) && (node as ts.FunctionLikeDeclaration).body !== undefined;
}

export function isCall(node: ts.Node): node is Call {
  const { kind } = node;
  return (
    kind === SyntaxKind.CallExpression ||
    kind === SyntaxKind.NewExpression ||
    kind === SyntaxKind.TaggedTemplateExpression
  );
}

export function isAccess(node: ts.Node): node is Access {
  return node.kind === SyntaxKind.PropertyAccessExpression || node.kind === SyntaxKind.ElementAccessExpression;
}

export function isVariable(
  node: ts.Node,
): node is ts.VariableDeclaration | ts.ParameterDeclaration | ts.BindingElement {
  return ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isBindingElement(node);
}

export function isThis(node: ts.Node): boolean {
  return node.kind === SyntaxKind.ThisKeyword || node.kind === SyntaxKind.SuperKeyword;
}

/** `=` or any compound assignment. */
export function isAssignment(node: ts.Node): node is Assignment & { readonly assignmentBrand: true } {
  if (node.kind !== SyntaxKind.BinaryExpression) return false;
  const { kind } = (node as ts.BinaryExpression).operatorToken;
  return kind >= SyntaxKind.FirstAssignment && kind <= SyntaxKind.LastAssignment;
}

/** `++` or `--`, before or after its operand. */
export function isIncrement(node: ts.Node): boolean {
  return (
    (ts.isPrefixUnaryExpression(node) || ts.isPostfixUnaryExpression(node)) &&
    (node.operator === SyntaxKind.PlusPlusToken || node.operator === SyntaxKind.MinusMinusToken)
  );
}

/** Parentheses and type-level wrappers, which leave the value as it is. */
export function isWrapper(node: ts.Node): boolean {
  return WRAPPERS.has(node.kind);
}

export function unwrap(expression: ts.Expression): ts.Expression {
  let inner = expression;
  while (WRAPPERS.has(inner.kind)) inner = (inner as ts.ParenthesizedExpression).expression;
  return inner;
}

/** The expression together with the wrappers around it. */
export function wrapped(expression: ts.Node): ts.Node {
  let outer = expression;
  while (WRAPPERS.has(outer.parent.kind)) outer = outer.parent;
  return outer;
}

export function calleeOf(call: Call): ts.Expression {
  return unwrap(call.kind === SyntaxKind.TaggedTemplateExpression ? call.tag : call.expression);
}

export function argumentsOf(call: Call): readonly ts.Expression[] {
  if (call.kind !== SyntaxKind.TaggedTemplateExpression) return call.arguments ?? [];
  const { template } = call;
  return ts.isTemplateExpression(template)
    ? [template, ...template.templateSpans.map((s) => s.expression)]
    : [template];
}

export function receiverOf(call: Call): ts.Expression | undefined {
  const callee = calleeOf(call);
  return isAccess(callee) ? callee.expression : undefined;
}

/** `save` for both `save(x)` and `repo.save(x)`. */
export function calledName(call: Call): string | undefined {
  const callee = calleeOf(call);
  if (isAccess(callee)) return keyOf(callee);
  return ts.isIdentifier(callee) ? callee.text : undefined;
}

/** The key of `a.b`, `a["b"]` or `a[0]`. */
export function keyOf(access: Access): string | undefined {
  if (access.kind === SyntaxKind.PropertyAccessExpression) return access.name.text;
  const key = unwrap(access.argumentExpression);
  return ts.isStringLiteralLike(key) || ts.isNumericLiteral(key) ? key.text : undefined;
}

/** The name that a declaration or a member spells out. */
export function nameOf(declaration: ts.Node): string | undefined {
  if (isAssignment(declaration)) return nameOf(declaration.left);
  if (isAccess(declaration)) return keyOf(declaration);
  const { name } = declaration as ts.NamedDeclaration;
  if (!name) return undefined;
  if (ts.isComputedPropertyName(name))
    return ts.isStringLiteralLike(name.expression) ? name.expression.text : undefined;
  return "text" in name ? name.text : undefined;
}

export function isJsonFile(node: ts.Node): boolean {
  return ts.isSourceFile(node) && (node.flags & ts.NodeFlags.JsonFile) !== 0;
}

/** The expression that gives a declaration its first value. */
export function initializerOf(declaration: ts.Node): ts.Expression | undefined {
  if (ts.isExportAssignment(declaration)) return declaration.expression;
  if (isJsonFile(declaration)) return (declaration as ts.JsonSourceFile).statements[0]?.expression;
  if (ts.isShorthandPropertyAssignment(declaration)) return declaration.name;
  if (isAssignment(declaration)) return declaration.right;
  if (ts.isParameter(declaration) || ts.isBindingElement(declaration)) return undefined;
  return (declaration as Partial<ts.VariableDeclaration>).initializer;
}

/** `a` of both `{ a }` and `{ a: b }` in a pattern. */
export function keyTakenBy({ propertyName, name }: ts.BindingElement): string | undefined {
  return nameOf({ name: propertyName ?? name } as ts.NamedDeclaration);
}

/** `a` of `a.b[c].d`. */
export function rootOf(expression: ts.Expression): ts.Expression {
  let root = unwrap(expression);
  while (isAccess(root)) root = unwrap(root.expression);
  return root;
}

export function enclosingFunction(node: ts.Node): FunctionNode | undefined {
  return ts.findAncestor(node.parent, isFunction);
}

export function contains(outer: ts.Node, inner: ts.Node): boolean {
  return outer.pos <= inner.pos && inner.end <= outer.end && outer.getSourceFile() === inner.getSourceFile();
}

export function hasModifier(node: ts.Node, kind: ts.ModifierSyntaxKind): boolean {
  return (node as { modifiers?: readonly ts.Node[] }).modifiers?.some((modifier) => modifier.kind === kind) ?? false;
}

export function decoratorsOf(node: ts.Node): readonly ts.Decorator[] {
  return (node as ts.ClassDeclaration).modifiers?.filter(ts.isDecorator) ?? [];
}

export function isStatic(member: ts.Node): boolean {
  return hasModifier(member, SyntaxKind.StaticKeyword);
}

/** A function's parameters, less the `this` annotation, which takes no argument. */
export function parametersOf(fn: ts.SignatureDeclaration): readonly ts.ParameterDeclaration[] {
  const [first] = fn.parameters;
  return first && nameOf(first) === "this" ? fn.parameters.slice(1) : fn.parameters;
}

/** Visits in source order, without recursion so that depth is no danger. Returning false skips the children. */
export function walk(root: ts.Node, visit: (node: ts.Node) => boolean | undefined): void {
  const pending = [root];
  const push = (child: ts.Node): void => void pending.push(child);
  for (let node = pending.pop(); node; node = pending.pop()) {
    if (visit(node) === false || node.kind <= SyntaxKind.LastToken) continue;
    let first = pending.length;
    ts.forEachChild(node, push);
    for (let last = pending.length - 1; first < last; first++, last--) {
      const swapped = pending[first] as ts.Node;
      pending[first] = pending[last] as ts.Node;
      pending[last] = swapped;
    }
  }
}

export function findAll<T extends ts.Node>(root: ts.Node, test: (node: ts.Node) => node is T): T[] {
  const found: T[] = [];
  walk(root, (node) => {
    if (test(node)) found.push(node);
    return true;
  });
  return found;
}

/** Like `findAll`, but stays out of nested functions. */
export function findOwn<T extends ts.Node>(root: ts.Node, test: (node: ts.Node) => node is T): T[] {
  const found: T[] = [];
  walk(root, (node) => {
    if (test(node)) found.push(node);
    return node === root || !isFunction(node);
  });
  return found;
}

export function returnedExpressions(fn: FunctionNode): ts.Expression[] {
  if (!ts.isBlock(fn.body)) return [fn.body];
  return findOwn(fn.body, ts.isReturnStatement).flatMap((statement) => statement.expression ?? []);
}

/** The operands that `a ? b : c`, `a ?? b`, `a || b` or `a && b` may evaluate to. */
export function branchesOf(expression: ts.Expression): ts.Expression[] | undefined {
  if (ts.isConditionalExpression(expression)) return [expression.whenTrue, expression.whenFalse];
  if (!ts.isBinaryExpression(expression)) return undefined;
  switch (expression.operatorToken.kind) {
    case SyntaxKind.BarBarToken:
    case SyntaxKind.QuestionQuestionToken:
    case SyntaxKind.BarBarEqualsToken:
    case SyntaxKind.QuestionQuestionEqualsToken:
      return [expression.left, expression.right];
    case SyntaxKind.AmpersandAmpersandToken:
    case SyntaxKind.CommaToken:
    case SyntaxKind.EqualsToken:
      return [expression.right];
    default:
      return undefined;
  }
}

export function isUndefined(expression: ts.Expression): boolean {
  return ts.isVoidExpression(expression) || (ts.isIdentifier(expression) && expression.text === "undefined");
}

export function lineOf(node: ts.Node, position = node.getStart()): number {
  return positionIn(node.getSourceFile(), position).line;
}

/** The innermost node whose text, with the comments before it, covers the position. */
export function nodeAt(file: ts.SourceFile, position: number): ts.Node {
  for (let node: ts.Node = file; ;) {
    const child: ts.Node | undefined = ts.forEachChild(node, (each) =>
      each.pos <= position && position < each.end ? each : undefined,
    );
    if (!child) return node;
    node = child;
  }
}
