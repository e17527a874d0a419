import ts from "typescript";
import type { Constant } from "../constants/constant";
import { thisContainer } from "../syntax/classes";
import { cached } from "../support/memo";
import { initializerOf } from "../program/resolver";
import { declarationOf, isModuleLevel, reassignmentsOf } from "../syntax/scope";
import { type Access, contains, isFunction, isThis, isVariable, rootOf, unwrap } from "../syntax/nodes";
import { define, inputObject } from "./functions";
import { type HeapObject, NOTHING, union, type Value } from "./heap";
import { heldByVariable } from "./held";
import type { Run } from "./run";
import type { Cell } from "./state";
import { isUnit } from "../syntax/units";

export function constantObject(run: Run, constant: Constant): HeapObject {
  return cached(run.roots, constant, () => Object.assign(run.create("constant", constant.declaration), { constant }));
}

/**
 * The protection that a name itself gives. It is an object of its own beside the value, because a readonly
 * view protects only what is done through it, and not what is done through the owner's name.
 */
export function viewOf(run: Run, declaration: ts.Node): Value {
  const constant = run.flow.constants.of(declaration);
  return constant && (run.isReported || !constant.isLocal) ? [constantObject(run, constant)] : NOTHING;
}

export function declareVariable(run: Run, declaration: ts.Node, value: Value): Value {
  const initial = union(viewOf(run, declaration), value);
  const earlier = run.variables.get(declaration);
  if (earlier) run.state.set(earlier, initial);
  else run.variables.set(declaration, { initial, join: union });
  return initial;
}

export function variableCell(run: Run, declaration: ts.Node): Cell<Value> {
  return cached(run.variables, declaration, () => ({ initial: outerValue(run, declaration), join: union }));
}

export function readVariable(run: Run, declaration: ts.Node): Value {
  const value = run.state.get(variableCell(run, declaration));
  if (ts.isFunctionDeclaration(declaration) && isFunction(declaration) && !run.visited.has(declaration)) {
    if (!isModuleLevel(declaration) && contains(run.unit, declaration) && !isUnit(declaration))
      define(run, declaration);
  }
  return value;
}

/** A variable that this run did not declare: a module's, an import, or an enclosing function's. */
function outerValue(run: Run, declaration: ts.Node): Value {
  const initializer = initializerOf(declaration);
  const fn = initializer ? unwrap(initializer) : declaration;
  if (isFunction(fn) && (fn === declaration || reassignmentsOf(declaration).length === 0))
    return [run.create("function", fn)];
  const view = viewOf(run, declaration);
  const isLocal = isVariable(declaration) && !isModuleLevel(declaration);
  const own = isLocal
    ? union(view, [run.create("captured", declaration)])
    : view.length > 0
      ? view
      : run.unknown(declaration);
  return union(own, heldByVariable(run, declaration, own));
}

export function readName(run: Run, identifier: ts.Identifier): Value {
  const local = declarationOf(identifier);
  if (local && run.variables.has(local)) return readVariable(run, local);
  if (local) {
    const { declaration } = run.flow.project.resolver.referent(identifier);
    return declaration ? readVariable(run, declaration) : readVariable(run, local);
  }
  if (identifier.text === "undefined") return NOTHING;
  if (identifier.text !== "arguments") return [cached(run.roots, identifier, () => run.create("unknown", identifier))];
  const fn = thisContainer(identifier) ?? run.unit;
  return [cached(run.roots, fn, () => inputObject({ fn, at: 0, isRest: true }, identifier))];
}

const CAPTURED_THIS = {};

export function readThis(run: Run, node: ts.Node): Value {
  return run.frame.self ?? [cached(run.roots, CAPTURED_THIS, () => run.create("captured", node))];
}

/** `ns.NAME` or `Class.NAME`, which are variables under another spelling. */
export function readStatic(run: Run, access: Access): Value | undefined {
  const root = rootOf(access);
  if (ts.isIdentifier(root)) {
    const local = declarationOf(root);
    if (!local || ts.isParameter(local)) return undefined;
  } else if (!isThis(root) && !ts.isCallExpression(root)) return undefined;
  const { declaration } = run.flow.project.resolver.referent(access);
  if (!declaration || ts.isEnumMember(declaration) || ts.isAccessor(declaration)) return undefined;
  return readVariable(run, declaration);
}
