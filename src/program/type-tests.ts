// Where code tests a value in a way that may narrow its type to something else than it was declared as.
import ts from "typescript";
import { indexOf, mentionsOf } from "./file-index";
import { isAccess, isUndefined, wrapped } from "./syntax";

const { SyntaxKind } = ts;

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
  if (ts.isBinaryExpression(parent))
    return COMPARISONS.has(parent.operatorToken.kind) && !isNullish(parent.right) ? parent : undefined;
  if (ts.isTypeOfExpression(parent) || ts.isSwitchStatement(parent)) return parent;
  const isReceiver = isAccess(parent) && parent.expression === outer;
  const call = isReceiver ? parent.parent : parent;
  if (!ts.isCallExpression(call) || (call.expression === parent) !== isReceiver) return undefined;
  const user = wrapped(call).parent;
  return call.expression === outer || isAccess(user) || ts.isAwaitExpression(user) ? undefined : call;
}

/** The tests that may bear on a name, `this` or a property. They go by its last word, so they may be too many. */
export function testsOn(name: string, file: ts.SourceFile): ts.Node[] {
  const mentions = name === "this" ? indexOf(file).selves : mentionsOf(name, file);
  return mentions.flatMap((mention) => {
    const { parent } = mention;
    return testOn(ts.isPropertyAccessExpression(parent) && parent.name === mention ? parent : mention) ?? [];
  });
}
