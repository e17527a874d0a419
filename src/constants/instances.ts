// Changes that involve a class: its private upkeep, live resources, and flows that its type shows cannot happen.
import ts from "typescript";
import { isAnyKey, isVariableKey } from "../interpreter/keys";
import { DATA_TYPES } from "../libraries/builtins";
import { isPlatform, packageOf } from "../program/packages";
import type { Project } from "../program/project";
import { mayBeObject } from "../program/types";
import { nameOf, unwrap } from "../syntax/nodes";
import { initialValue, typesAt } from "./contents";
import type { ConstantFinding } from "./domain";
import { freezeKind } from "./freezing";

const VALUE_METHODS = ["clone", "copy", "equals"];

export function isInstance(type: ts.Type): boolean {
  const declaration = type.getSymbol()?.valueDeclaration;
  return declaration !== undefined && ts.isClassLike(declaration) && !isPlatform(declaration);
}

/** An interface with methods, behind which a factory hides its object. */
export function isHandle(type: ts.Type): boolean {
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

const PLATFORM_DATA = /^(?:__|Readonly|Object$|Response$|Request$|\w*Error$)/;

/** A DOM node, a stream or a library's client has a life of its own, whoever refers to it. */
function isLiveResource(type: ts.Type): boolean {
  const { name = "", declarations = [] } = type.getSymbol() ?? {};
  const isForeign = declarations.length > 0 && declarations.some((each) => isPlatform(each) || packageOf(each));
  const isData =
    DATA_TYPES.test(name) || PLATFORM_DATA.test(name) || VALUE_METHODS.some((each) => type.getProperty(each));
  return isForeign && !isData && type.getProperties().some(({ flags }) => flags & ts.SymbolFlags.Method);
}

/** By the types on the way down from the constant, or by the type under which the statement sees what it changes. */
export function landsOnLiveResource(project: Project, type: ts.Type, finding: ConstantFinding): boolean {
  const { types } = project;
  const { path } = finding;
  const target = typedTarget(finding);
  // What a lender returns is its own object, around the data.
  const levels = [...path, ""]
    .map((_, depth) => typesAt(project, type, path.slice(0, depth)))
    .slice(finding.constant.loan?.key ? 1 : 0);
  return [...levels, target ? [types.at(target)] : []]
    .map((level) => level.flatMap((each) => types.alternatives(each)).filter(mayBeObject))
    .some((level) => level.length > 0 && level.every(isLiveResource));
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
  const actuals = held.flatMap((each) => types.alternatives(each)).filter(mayBeObject);
  return (
    expected.length === 0 ||
    actuals.length === 0 ||
    actuals.some((actual) => expected.some((wanted) => fits(actual, wanted)))
  );
}
