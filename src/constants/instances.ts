// Changes that involve a class: its private upkeep, and flows that its type shows cannot happen.
import ts from "typescript";
import { isAnyKey, isVariableKey } from "../interpreter/keys";
import { isPlatform } from "../program/packages";
import type { Project } from "../program/project";
import { isAccess, isThis, keyOf, nameOf, unwrap } from "../syntax/nodes";
import { initialValue, spelledAt, typesAt } from "./contents";
import type { ConstantFinding } from "./domain";
import { freezeKind } from "./freezing";

const VALUE_METHODS = ["clone", "copy", "equals"];

function isInstance(type: ts.Type): boolean {
  const declaration = type.getSymbol()?.valueDeclaration;
  return declaration !== undefined && ts.isClassLike(declaration) && !isPlatform(declaration);
}

/** An interface with methods, behind which a factory hides its object. */
function isHandle(type: ts.Type): boolean {
  const declarations = type.getSymbol()?.declarations ?? [];
  return (
    declarations.length > 0 &&
    declarations.every((each) => ts.isInterfaceDeclaration(each) && !isPlatform(each)) &&
    !type.getStringIndexType() &&
    !type.getNumberIndexType() &&
    type.getProperties().some(({ flags }) => flags & ts.SymbolFlags.Method)
  );
}

/** Each step of the change that goes through an instance's member, the written key included. */
function instanceSteps(
  project: Project,
  type: ts.Type,
  path: readonly string[],
  keys: readonly string[],
  isHolder = isInstance,
): { holder: ts.Type; key: string }[] {
  return [...path, ...keys.slice(0, 1)].flatMap((key, depth) => {
    const holders = typesAt(project, type, path.slice(0, depth)).flatMap((each) => project.types.alternatives(each));
    return holders.every(isHolder) ? holders.map((holder) => ({ holder, key })) : [];
  });
}

function memberOf(holder: ts.Type, key: string): ts.Symbol | undefined {
  return (
    holder.getProperty(key) ??
    holder.getProperties().find(({ valueDeclaration }) => valueDeclaration && nameOf(valueDeclaration) === key)
  );
}

/** A logger, a scheduler or a lazy parser keeps private state of its own. A class that can be copied is a value. */
export function isHousekeeping(
  project: Project,
  type: ts.Type,
  { constant, path, trace }: ConstantFinding,
  keys: readonly string[],
): boolean {
  if (!trace) return false;
  const { node } = initialValue(project, constant.declaration);
  const isFromFactory = node !== undefined && ts.isCallExpression(node) && !freezeKind(project, node);
  const isHolder = (each: ts.Type): boolean => isInstance(each) || (isFromFactory && isHandle(each));
  return instanceSteps(project, type, path, keys, isHolder).some(({ holder, key }) => {
    const member = memberOf(holder, key);
    const declaration = member?.valueDeclaration;
    const isHidden =
      /^[#_]/.test(key) ||
      (!member && !isAnyKey(key) && !isVariableKey(key) && isHandle(holder)) ||
      (declaration && ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier);
    return Boolean(isHidden) && !VALUE_METHODS.some((name) => holder.getProperty(name));
  });
}

/** Where a variable may hold several things, a branch meant for one of them seems to reach them all. */
export function isImpossible(
  project: Project,
  type: ts.Type,
  { constant, path, mutation, trace }: ConstantFinding,
  keys: readonly string[],
): boolean {
  const isGetter = ({ holder, key }: { holder: ts.Type; key: string }): boolean =>
    ((memberOf(holder, key)?.flags ?? 0) & ts.SymbolFlags.GetAccessor) !== 0;
  // A getter may well give a copy.
  if (instanceSteps(project, type, path, []).some(isGetter)) return true;
  const isSeenAsDictionary =
    mutation.target !== undefined && project.types.at(mutation.target).getStringIndexType() !== undefined;
  if (!trace && !isSeenAsDictionary) return false;
  const isForeign = ({ holder, key }: { holder: ts.Type; key: string }): boolean =>
    project.types.elements(holder).length === 0 &&
    !memberOf(holder, key) &&
    !holder.getSymbol()?.valueDeclaration?.getSourceFile().fileName.endsWith("js");
  const steps = instanceSteps(project, type, path, keys);
  // A deep merge goes over every key, but only a class's own method writes through `this`.
  const below: (string | undefined)[] = [];
  let target = mutation.target && unwrap(mutation.target);
  for (; target && isAccess(target); target = unwrap(target.expression)) below.unshift(keyOf(target));
  const depth = path.length - below.length;
  const owner = target && isThis(target) ? project.resolver.classOfThis(target) : undefined;
  if (steps.some((step) => isForeign(step) && (!isAnyKey(step.key) || owner !== undefined))) return true;
  // A literal is no instance, though an instance may keep one in the field that is written through.
  const isReceiver =
    owner && ts.isClassLike(owner) && depth >= 0 && below.every((key, index) => key === path[depth + index]);
  const receivers = isReceiver
    ? spelledAt(initialValue(project, constant.declaration), path.slice(0, depth))
    : undefined;
  const isLiteral = (node: ts.Node | undefined): boolean =>
    node !== undefined && (ts.isObjectLiteralExpression(node) || ts.isArrayLiteralExpression(node));
  return receivers?.flatMap((each) => each.origins()).every(({ node }) => isLiteral(node)) ?? false;
}

/**
 * The object that the statement changes, where its type can be trusted. A cast may lie, and in JavaScript a variable
 * keeps the type of its first value, whatever it holds later.
 */
export function typedTarget({ mutation: { target, isInside } }: ConstantFinding): ts.Expression | undefined {
  const isTrusted = target && !isInside && unwrap(target) === target && !(target.flags & ts.NodeFlags.JavaScriptFile);
  return isTrusted ? target : undefined;
}

/**
 * Whether what the constant holds there could be the object that the statement changes. A walk over a container's
 * keys and values loses track of which is which, and the two types then have little in common.
 */
export function fitsTarget({ types }: Project, held: readonly ts.Type[], finding: ConstantFinding): boolean {
  const target = typedTarget(finding);
  const expected = target ? types.alternatives(types.at(target)) : [];
  const kindOf = (type: ts.Type): string | undefined => {
    const name = type.getSymbol()?.name.replace(/^Readonly/, "") ?? "";
    return type.getProperty("concat") && type.getNumberIndexType()
      ? "Array"
      : /^(?:Map|Set)$/.test(name)
        ? name
        : undefined;
  };
  const fits = (actual: ts.Type, wanted: ts.Type): boolean => {
    if (!(actual.flags & wanted.flags & ts.TypeFlags.Object)) return true;
    if (kindOf(wanted))
      return kindOf(actual) === kindOf(wanted) || wanted.getProperties().every(({ name }) => actual.getProperty(name));
    const required = wanted.getProperties().filter(({ flags }) => !(flags & ts.SymbolFlags.Optional));
    const missing = required.filter(({ name }) => !actual.getProperty(name));
    // A plain literal is often cast to a type that it does not fill, but nothing is cast to a class or from a list.
    const mayBeCast = !isInstance(wanted) && !isInstance(actual) && !kindOf(actual);
    const isUnrelated =
      missing.length === required.length && actual.getProperties().length > 0 && !actual.getStringIndexType();
    return missing.length === 0 || (mayBeCast && !isUnrelated);
  };
  const actuals = held.flatMap((each) => types.alternatives(each));
  return (
    expected.length === 0 ||
    actuals.length === 0 ||
    actuals.some((actual) => expected.some((wanted) => fits(actual, wanted)))
  );
}
