// Ways in which a hatch can stay open for longer than its author meant.
import ts from "typescript";
import {
  calledName,
  calleeOf,
  contains,
  enclosingFunction,
  findAll,
  type FunctionNode,
  hasModifier,
  isAccess,
  isAssignment,
  isFunction,
  nameOf,
  returnedExpressions,
  rootOf,
  wrapped,
} from "../syntax/nodes";
import { referencesTo } from "../syntax/scope";
import type { HatchesEnvironment } from "./domain";

export interface UnsafeHatch {
  readonly problem: "noFinally" | "closesEarly" | "notAwaited" | "assertsInside";
  readonly node: ts.Node;
  readonly hatch: string;
}

function isPromise({ project: { types } }: HatchesEnvironment, type: ts.Type): boolean {
  return types.alternatives(type).some((each) => types.member(each, "then") !== undefined);
}

function isAsync(fn: ts.Node): boolean {
  return hasModifier(fn, ts.SyntaxKind.AsyncKeyword);
}

function guardingTry(call: ts.Node, hatch: FunctionNode): ts.TryStatement | undefined {
  const statement = ts.findAncestor(call, (node) =>
    node === hatch
      ? "quit"
      : ts.isTryStatement(node) && node.finallyBlock !== undefined && contains(node.tryBlock, call),
  );
  return statement as ts.TryStatement | undefined;
}

/** `await work()`, or `const result = work()` that is awaited before the block ends. */
function isAwaitedIn(call: ts.Node, block: ts.Node): boolean {
  if (ts.findAncestor(call.parent, (node) => (ts.isStatement(node) ? "quit" : ts.isAwaitExpression(node)))) return true;
  const { parent } = wrapped(call);
  return (
    ts.isVariableDeclaration(parent) &&
    referencesTo(parent).some((use) => contains(block, use) && ts.isAwaitExpression(wrapped(use).parent))
  );
}

function problemAtCallback(
  env: HatchesEnvironment,
  hatch: FunctionNode,
  call: ts.CallExpression,
): UnsafeHatch["problem"] | undefined {
  const guard = guardingTry(call, hatch);
  const mayBeAsync = isPromise(env, env.project.types.at(call)) || isAsync(hatch);
  const defersRestore = findAll(hatch.body, ts.isCallExpression).some((each) => calledName(each) === "finally");
  if (guard) return mayBeAsync && !isAwaitedIn(call, guard.tryBlock) && !defersRestore ? "closesEarly" : undefined;
  if (defersRestore || /\busing\s+\w+\s*=/.test(hatch.body.getText())) return undefined;
  // In a callback of another function, such as `storage.run` or a transaction, the window is that function's to close.
  const opener =
    enclosingFunction(call) === hatch
      ? findAll(hatch.body, ts.isExpressionStatement).find(({ end }) => end <= call.pos)
      : undefined;
  const changesState = findAll(hatch.body, ts.isExpressionStatement).some(({ expression, end }) => {
    const inner = ts.isAwaitExpression(expression) ? expression.expression : expression;
    const isLogging =
      ts.isCallExpression(inner) && /^(?:log|info|warn|debug|trace|error|assert\w*)$/.test(calledName(inner) ?? "");
    const isAlreadyOpen =
      ts.findAncestor(call, ts.isIfStatement) !== undefined && findAll(hatch.body, ts.isTryStatement).length > 0;
    return (
      end <= call.pos &&
      !isLogging &&
      !isAlreadyOpen &&
      (isAssignment(inner) ||
        ts.isCallExpression(inner) ||
        ts.isPostfixUnaryExpression(inner) ||
        ts.isPrefixUnaryExpression(inner))
    );
  });
  const restoresOnError = findAll(hatch.body, ts.isTryStatement).some(
    ({ tryBlock, catchClause }) =>
      contains(tryBlock, call) && catchClause?.block.statements.some(ts.isExpressionStatement),
  );
  return opener && changesState && !restoresOnError ? "noFinally" : undefined;
}

function unsafeDefinition(env: HatchesEnvironment, hatch: FunctionNode): UnsafeHatch[] {
  const calls = hatch.parameters
    .flatMap((parameter) => referencesTo(parameter))
    .flatMap((use) => {
      const callee =
        isAccess(use.parent) && /^(?:call|apply)$/.test(nameOf(use.parent) ?? "") ? use.parent : wrapped(use);
      return ts.isCallExpression(callee.parent) && callee.parent.expression === callee ? [callee.parent] : [];
    });
  return calls.flatMap((node) => {
    const problem = problemAtCallback(env, hatch, node);
    return problem ? [{ problem, node, hatch: nameOf(hatch) ?? nameOf(wrapped(hatch).parent) ?? "" }] : [];
  });
}

function isFloating(call: ts.Node): boolean {
  const { parent } = wrapped(call);
  if (isAccess(parent) && ts.isCallExpression(parent.parent)) return isFloating(parent.parent);
  const isInForEach =
    ts.isArrowFunction(parent) && ts.isCallExpression(parent.parent) && calledName(parent.parent) === "forEach";
  return ts.isExpressionStatement(parent) || ts.isVoidExpression(parent) || isInForEach;
}

const ASSERTING =
  /^(?:assert|chai|expect|vitest\.(?:expect|assert)|@jest\/globals\.expect|bun:test\.expect|@playwright\/test\.expect)\b/;

function isAssertion({ project }: HatchesEnvironment, call: ts.CallExpression): boolean {
  const callee = calleeOf(call);
  if (ts.isCallExpression(rootOf(callee))) return false;
  const { external } = project.resolver.definition(callee);
  if (isAccess(callee) && /\bexpect\.(?!soft|poll)\w+$/.test(external ?? "")) return false;
  // node:test and Vitest also hand a test its assertions as an argument: `t.assert.ok(…)`, `({ expect }) => …`.
  return external === undefined
    ? /^(?:\w+\.)?(?:assert\.\w+|expect)$/.test(callee.getText()) && !project.resolver.callee(call)
    : ASSERTING.test(external);
}

function unsafeUse(env: HatchesEnvironment, call: ts.CallExpression, hatch: string, isTest: boolean): UnsafeHatch[] {
  const { types, resolver } = env.project;
  const callbacks = call.arguments
    .map((argument) => resolver.definition(argument).declaration)
    .filter((each) => each !== undefined && isFunction(each));
  const found: UnsafeHatch[] = [];
  const definition = resolver.callee(call);
  const isAsyncWork = callbacks.some(
    (fn) => isAsync(fn) || returnedExpressions(fn).some((each) => isPromise(env, types.at(each))),
  );
  // A synchronous hatch that restores in `finally` is right for synchronous work, so the fault is the caller's.
  const cannotWait =
    definition !== undefined &&
    isFunction(definition) &&
    !isAsync(definition) &&
    !/\.(?:then|finally)\(|\bawait\b/.test(definition.getText()) &&
    findAll(definition, ts.isTryStatement).length > 0 &&
    unsafeDefinition(env, definition).length === 0;
  if (isFloating(call) && (isAsyncWork || isPromise(env, types.at(call))))
    found.push({ problem: "notAwaited", node: call, hatch });
  else if (isAsyncWork && cannotWait) found.push({ problem: "closesEarly", node: call, hatch });
  const inside = isTest
    ? callbacks.filter((fn) => contains(call, fn)).flatMap((fn) => findAll(fn, ts.isCallExpression))
    : [];
  return [
    ...found,
    ...inside
      .filter((each) => isAssertion(env, each))
      .map((node): UnsafeHatch => ({ problem: "assertsInside", node, hatch })),
  ];
}

export function unsafeHatches(
  env: HatchesEnvironment,
  file: ts.SourceFile,
  calls: readonly { site: ts.Node; name: string }[],
  isTest: () => boolean,
): UnsafeHatch[] {
  const inDefinitions = env.hatches.definedIn(file).flatMap((hatch) => unsafeDefinition(env, hatch));
  const inUses = calls.flatMap(({ site, name }) =>
    ts.isCallExpression(site) ? unsafeUse(env, site, name, isTest()) : [],
  );
  return [...inDefinitions, ...inUses].filter(
    ({ node }, index, all) => all.findIndex((each) => each.node === node) === index,
  );
}
