// Where code tests a value in a way that may narrow its type to something else than it was declared as.
import ts from "typescript";
import { type Derivation, derivationOf, firstDerivationOf } from "./derivation";
import { indexOf, mentionsOf } from "../syntax/file-index";
import { memo, weakMemo } from "../support/memo";
import { enclosingFunction, isAccess, isAssignment, isUndefined, keyOf, receiverOf, wrapped } from "../syntax/nodes";

const { SyntaxKind } = ts;

export type Signature = ts.SignatureDeclaration | ts.JSDocSignature;

const COMPARISONS = new Set([
  SyntaxKind.InstanceOfKeyword,
  SyntaxKind.InKeyword,
  SyntaxKind.EqualsEqualsEqualsToken,
  SyntaxKind.ExclamationEqualsEqualsToken,
  SyntaxKind.EqualsEqualsToken,
  SyntaxKind.ExclamationEqualsToken,
]);

function isNullish(node: ts.Expression): boolean {
  return node.kind === SyntaxKind.NullKeyword || isUndefined(node);
}

/** A comparison, or the call that would narrow the reference if it were a type guard. */
function testOn(reference: ts.Node): ts.Node | undefined {
  const outer = wrapped(reference);
  const { parent } = outer;
  if (isAssignment(parent) && parent.left === outer) return testOn(parent);
  if (ts.isBinaryExpression(parent))
    return COMPARISONS.has(parent.operatorToken.kind) && !isNullish(parent.right) ? parent : undefined;
  if (ts.isTypeOfExpression(parent) || ts.isSwitchStatement(parent)) return reference;
  const isReceiver = isAccess(parent) && parent.expression === outer;
  const call = isReceiver ? parent.parent : parent;
  if (!ts.isCallExpression(call) || (call.expression === parent) !== isReceiver) return undefined;
  const user = wrapped(call).parent;
  return call.expression === outer || isAccess(user) || ts.isAwaitExpression(user) ? undefined : call;
}

const testsIn = weakMemo((file: ts.SourceFile) => {
  const byKey = indexOf(file).accesses.filter(ts.isElementAccessExpression);
  const referenceAt = (mention: ts.Node): ts.Node =>
    ts.isPropertyAccessExpression(mention.parent) && mention.parent.name === mention ? mention.parent : mention;
  return memo((word: string) => {
    const mentions = word === "this" ? indexOf(file).selves : mentionsOf(word, file);
    return [...mentions.map(referenceAt), ...byKey.filter((access) => keyOf(access) === word)].flatMap((reference) => {
      const test = testOn(reference);
      return test ? { test, scope: enclosingFunction(test) ?? file } : [];
    });
  });
});

function lastWordOf(node: ts.Node): string | undefined {
  const name = ts.isPropertyAccessExpression(node) ? node.name : node;
  return ts.isMemberName(name) ? name.text : name.kind === SyntaxKind.ThisKeyword ? "this" : undefined;
}

/** The last part of a `for` head runs after the loop's body. */
function runsAfter(node: ts.Node): number {
  const incrementor = ts.findAncestor(
    node,
    (each) => (each.parent as ts.ForStatement | undefined)?.incrementor === each,
  );
  return incrementor ? incrementor.parent.end : node.pos;
}

/** It goes by a reference's last word alone, and so may say yes too often. */
export class TypeTests {
  constructor(private readonly signaturesOf: (callee: ts.Node) => readonly (Signature | undefined)[] | undefined) {}

  /** Whether the expression, or any that its type derives from, may be narrowed where it stands. */
  readonly mayNarrowWayTo: (node: ts.Node) => boolean = memo(
    (node) => this.mayNarrow(node) || this.mayNarrowSources(derivationOf(node)),
    { inCycle: true },
  );

  private mayNarrowSources(derivation: Derivation | undefined): boolean {
    if (derivation?.by === "variable") return this.mayNarrowSources(firstDerivationOf(derivation.variable));
    if (derivation?.by === "branches") return derivation.branches.some(this.mayNarrowWayTo);
    if (derivation?.by === "pattern" && this.mayNarrow(derivation.from, derivation.name)) return true;
    return derivation !== undefined && "from" in derivation && this.mayNarrowWayTo(derivation.from);
  }

  private mayNarrow(node: ts.Node, word = lastWordOf(node)): boolean {
    const tests = word === undefined ? [] : testsIn(node.getSourceFile())(word);
    const inScope = tests.filter(({ scope }) => scope.pos <= node.pos && node.end <= scope.end);
    const position = inScope.length > 0 ? runsAfter(node) : 0;
    return inScope.some(({ test }) => test.end <= position && (!ts.isCallExpression(test) || this.mayBeGuard(test)));
  }

  /** The compiler infers a guard where no result is declared, but an assertion has to be spelt out. */
  private readonly mayBeGuard = memo((call: ts.CallExpression): boolean => {
    const isInferable = !ts.isExpressionStatement(call.parent);
    const isGuard = (declaration: Signature | undefined): boolean =>
      declaration?.type ? ts.isTypePredicateNode(declaration.type) : isInferable;
    return (
      this.signaturesOf(call.expression)?.some(isGuard) ??
      (isInferable || receiverOf(call)?.kind === SyntaxKind.SuperKeyword)
    );
  });
}
