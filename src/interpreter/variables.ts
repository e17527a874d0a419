import ts from "typescript";
import { hasNoInside } from "../evaluate/literals";
import { cached } from "../support/memo";
import { thisContainer } from "../syntax/classes";
import { isImport } from "../syntax/imports";
import {
  type Access,
  contains,
  enclosingFunction,
  initializerOf,
  isFunction,
  isThis,
  isVariable,
  rootOf,
  unwrap,
} from "../syntax/nodes";
import { declarationOf, isModuleLevel, reassignmentsOf } from "../syntax/scope";
import { isUnit, unitOf } from "../syntax/units";
import type { Execution } from "./execution";
import { define } from "./functions";
import { NOTHING, union, type Value } from "./heap";
import type { Cell } from "./state";

/**
 * An object of its own beside the value, where a domain asks for one. A readonly parameter, for one, protects only
 * what is done through it, and not what is done through the owner's name.
 */
export function viewOf(exec: Execution, declaration: ts.Node): Value {
  const hasView = exec.isReporting && exec.env.domains.some((domain) => domain.hasView?.(exec, declaration));
  return hasView ? [exec.singleton("view", declaration)] : NOTHING;
}

/** Whether code that this unit does not step through gives the variable its value. */
function isSetElsewhere({ unit }: Execution, declaration: ts.Node): boolean {
  if (!ts.isSourceFile(unit) || !ts.isVariableDeclaration(declaration)) return false;
  const isAmbient = (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Ambient) !== 0;
  return isAmbient || reassignmentsOf(declaration).some((assignment) => unitOf(assignment) !== unit);
}

export function declareVariable(exec: Execution, declaration: ts.Node, value: Value): Value {
  const elsewhere = isSetElsewhere(exec, declaration) ? [exec.singleton("variable", declaration)] : NOTHING;
  const initial = union(union(viewOf(exec, declaration), elsewhere), value);
  const earlier = exec.variables.get(declaration);
  if (earlier) exec.state.set(earlier, initial);
  else exec.variables.set(declaration, { initial, join: union });
  return initial;
}

export function variableCell(exec: Execution, declaration: ts.Node): Cell<Value> {
  return cached(exec.variables, declaration, () => ({ initial: outerValue(exec, declaration), join: union }));
}

export function readVariable(exec: Execution, declaration: ts.Node): Value {
  const value = exec.state.get(variableCell(exec, declaration));
  if (ts.isFunctionDeclaration(declaration) && isFunction(declaration) && !exec.visited.has(declaration)) {
    if (!isModuleLevel(declaration) && contains(exec.unit, declaration) && !isUnit(declaration))
      define(exec, declaration);
  }
  return value;
}

/** A variable that this unit did not declare: a module's, an import, or an enclosing function's. */
function outerValue(exec: Execution, declaration: ts.Node): Value {
  const initializer = initializerOf(declaration);
  const fn = initializer ? unwrap(initializer) : declaration;
  const isFixed = (): boolean => fn === declaration || reassignmentsOf(declaration).length === 0;
  if (isFunction(fn) && isFixed()) return [exec.create("function", fn)];
  if (initializer && hasNoInside(initializer) && !ts.isClassLike(fn) && isFixed()) return NOTHING;
  const isEnclosing = isVariable(declaration) && contains(enclosingFunction(declaration) ?? exec.unit, exec.unit);
  const view = isEnclosing && !isModuleLevel(declaration) ? viewOf(exec, declaration) : NOTHING;
  return [...view, exec.singleton("variable", declaration)];
}

export function readName(exec: Execution, identifier: ts.Identifier): Value {
  const local = declarationOf(identifier);
  if (local && exec.variables.has(local) && !isImport(local)) return readVariable(exec, local);
  if (local) return readVariable(exec, exec.project.resolver.referent(identifier).declaration ?? local);
  if (identifier.text === "undefined") return NOTHING;
  if (identifier.text !== "arguments") return exec.unknown(identifier);
  const fn = thisContainer(identifier) ?? exec.unit;
  return [Object.assign(exec.singleton("input", identifier, fn), { input: { fn, at: 0, isRest: true } })];
}

export function readThis(exec: Execution, node: ts.Node): Value {
  return exec.frame.self ?? [exec.singleton("variable", node, exec)];
}

/** `ns.NAME` or `Class.NAME`, which are variables under another spelling. */
export function readStatic(exec: Execution, access: Access): Value | undefined {
  const root = rootOf(access);
  if (ts.isIdentifier(root)) {
    const local = declarationOf(root);
    if (local ? ts.isParameter(local) : !/^(?:exports|module)$/.test(root.text)) return undefined;
  } else if (!isThis(root) && !ts.isCallExpression(root)) return undefined;
  const { declaration } = exec.project.resolver.referent(access);
  if (!declaration || ts.isEnumMember(declaration) || ts.isAccessor(declaration)) return undefined;
  return readVariable(exec, declaration);
}
