import ts from "typescript";
import { packageOf } from "../program/packages";
import { memo, weakMemo } from "../support/memo";
import type { Project } from "../program/project";
import { initializerOf, type Resolver } from "../program/resolver";
import { reassignmentsOf } from "../syntax/scope";
import { type Call, calledName, calleeOf, isAccess, isFunction, keyOf, receiverOf, unwrap } from "../syntax/nodes";
import { isCollection } from "./annotations";
import { DATA_TYPES, FUNCTIONS, METHODS } from "../libraries/builtins";

const MAX_STEPS = 8;
const LISTS = new Set(["elements", "joined", "pairs", "results", "flatResults", "flattened"]);

/** Whether the spelling or an annotation shows this to be a list, a set or the like. */
function isBuiltInData(resolver: Resolver, expression: ts.Expression, steps = 0): boolean {
  const node = unwrap(expression);
  if (steps > MAX_STEPS) return false;
  if (ts.isArrayLiteralExpression(node)) return true;
  if (ts.isNewExpression(node)) return DATA_TYPES.test(resolver.referent(node.expression).external ?? "");
  if (ts.isCallExpression(node)) {
    const [asFunction, receiver] = [FUNCTIONS.get(resolver.referent(node.expression).external ?? ""), receiverOf(node)];
    if (!LISTS.has((asFunction ?? METHODS.get(calledName(node) ?? ""))?.returns ?? "")) return false;
    return asFunction !== undefined || (receiver !== undefined && isBuiltInData(resolver, receiver, steps + 1));
  }
  const declaration = (isAccess(node) ? resolver.ownMember(node) : undefined) ?? resolver.referent(node).declaration;
  if (!declaration || (isFunction(declaration) && !ts.isGetAccessor(declaration))) return false;
  const { type } = declaration as Partial<ts.VariableDeclaration>;
  if (type) return isCollection(type);
  const initializer = initializerOf(declaration);
  return (
    initializer !== undefined &&
    isBuiltInData(resolver, initializer, steps + 1) &&
    reassignmentsOf(declaration).length === 0
  );
}

const NONE: readonly ts.Node[] = [];

function candidatesOf(
  { resolver }: Project,
  call: Call,
  namesakes: (name: string) => readonly ts.Node[],
): readonly ts.Node[] {
  const callee = calleeOf(call);
  if (callee.kind === ts.SyntaxKind.SuperKeyword) return resolver.implementations(call);
  const { declaration, external } = resolver.definition(callee);
  if (declaration && (isFunction(declaration) || ts.isClassLike(declaration)))
    return packageOf(declaration) ? NONE : [declaration];
  if (external !== undefined || !isAccess(callee)) return NONE;
  const own = resolver.ownMember(callee);
  if (own && isFunction(own)) return [own];
  const methods = namesakes(keyOf(callee) ?? "");
  return methods.length === 0 || isBuiltInData(resolver, callee.expression) ? NONE : methods;
}

/** The functions that a call may run, judged without types: for a method, every one of its name. */
export const candidatesIn = weakMemo((project: Project) => {
  const namesakes = memo((name: string) =>
    (project.members().methods.get(name) ?? NONE).map((method) =>
      unwrap(initializerOf(method) ?? (method as ts.Expression)),
    ),
  );
  return project.carryover.memo("candidates", (call: Call) => candidatesOf(project, call, namesakes));
});
