// What a constant starts out holding, as far as its initializer tells.
import ts from "typescript";
import { contextOf } from "../evaluate/context";
import { hasNoInside } from "../evaluate/literals";
import { Operand } from "../evaluate/operand";
import { entriesOf, itemsOf } from "../evaluate/structure";
import { excludedKeys, isAnyKey, isIndexKey, isVariableKey } from "../interpreter/keys";
import { stepsOf } from "../interpreter/mutations";
import { isMemoized } from "../libraries/frameworks/holders";
import type { Project } from "../program/project";
import { isUntyped, mayBeObject } from "../program/types";
import { WIDENINGS } from "../support/limits";
import { memo, weakMemo } from "../support/memo";
import type { World } from "../symbolic/path";
import { findPath, loadedValue, type Outcome } from "../symbolic/search";
import { asObject, type HeapObject } from "../symbolic/terms";
import { calleeOf, initializerOf, isCall, isFunction, isJsonFile, isUndefined, unwrap } from "../syntax/nodes";
import type { Constant } from "./constant";
import type { ConstantFinding, ConstantsEnvironment } from "./domain";
import { isWrittenByName } from "./named-writes";

export function initialValue(project: Project, declaration: ts.Node): Operand {
  return new Operand(contextOf(project), initializerOf(declaration));
}

export function declaredType(project: Project, { declaration }: Constant): ts.Type {
  const { types } = project;
  const value = initializerOf(declaration);
  if (isCall(declaration) || (value && isJsonFile(declaration))) return types.at(value ?? declaration);
  const [signature] = value && isMemoized(project, declaration) ? types.at(value).getCallSignatures() : [];
  if (signature) return types.awaited(signature.getReturnType());
  if (isFunction(declaration) && declaration.type) return types.awaited(types.at(declaration.type));
  const { name } = declaration as Partial<ts.NamedDeclaration>;
  return types.at(
    name ??
      (ts.isBinaryExpression(declaration)
        ? declaration.right
        : ((declaration as Partial<ts.ExportAssignment>).expression ?? declaration)),
  );
}

const worlds = weakMemo(({ project, builtins, constants }: ConstantsEnvironment): World => ({
  project,
  builtins,
  isFixed: memo((declaration: ts.Node) => {
    const kind = constants.of(declaration)?.kind ?? "pattern";
    const isData =
      kind === "other" && isLiteral(initializerOf(declaration)) && !startsEmpty(initialValue(project, declaration));
    const isConstant =
      kind === "declared" || isData || (kind === "named" && !startsEmpty(initialValue(project, declaration)));
    return isConstant && !isWrittenByName(project, declaration, [declaration.getSourceFile()], "later");
  }),
}));

function isLiteral(value: ts.Expression | undefined): boolean {
  return (
    value !== undefined && (ts.isObjectLiteralExpression(unwrap(value)) || ts.isArrayLiteralExpression(unwrap(value)))
  );
}

/** Looks for a path on which the constant's own contents let the change happen. */
export function confirm(
  env: ConstantsEnvironment,
  { constant, site, trace, mutation, rank }: ConstantFinding,
): Outcome {
  if (stepsOf(trace).length > WIDENINGS.confirmedCalls.most) return "witnessed";
  // One report serves a site, so its many candidates share the effort.
  const outcome = findPath(
    worlds(env),
    { source: constant.declaration, isUnknown: constant.loan !== undefined, site, trace, mutation },
    1 / (1 + rank) ** 2,
  );
  if (outcome !== "inSequence") return outcome;
  // A frozen value that one method swaps in would make another throw at once, so some unseen rule keeps them apart.
  return constant.declaredBy === "freeze" && !trace ? "inconclusive" : "witnessed";
}

const loadedValues = weakMemo((env: ConstantsEnvironment) =>
  memo((declaration: ts.Node) => asObject(loadedValue(worlds(env), declaration))),
);

/** What a shared variable holds once its module has loaded. */
export function contentsOf(env: ConstantsEnvironment, { declaration }: Constant): HeapObject | undefined {
  return loadedValues(env)(declaration);
}

const VALUE_CLASSES = /^(?:Date|(?:url\.)?URL(?:SearchParams)?|Headers|\w+\d+Array)$/;

/** Plain data, a collection or a built-in value that starts with something in it. A factory's object with methods is none, nor is a literal made mostly of them. */
export function isFilledData(env: ConstantsEnvironment, constant: Constant): boolean {
  const contents = contentsOf(env, constant);
  const value = initialValue(env.project, constant.declaration);
  if (!contents || contents.classes.length > 0 || contents.closure) return false;
  if (contents.madeBy !== undefined)
    return contents.madeBy === "Response" || (VALUE_CLASSES.test(contents.madeBy) && !startsEmpty(value));
  const methods = [...contents.slots.values()].filter((slot) => asObject(slot)?.closure).length;
  const isService = methods > (isLiteral(value.node) ? contents.slots.size / 2 : 0);
  return contents.slots.size + contents.sources.length > 0 && contents.shape !== "unknown" && !isService;
}

function isUnset(property: ts.ObjectLiteralElement): boolean {
  return ts.isPropertyAssignment(property) && isUndefined(property.initializer);
}

function isEmptyLiteral(expression: ts.Expression): boolean {
  const node = unwrap(expression);
  return (
    (ts.isObjectLiteralExpression(node) && node.properties.every(isUnset)) ||
    (ts.isArrayLiteralExpression(node) && node.elements.length === 0)
  );
}

/** `new Uint8Array(256)` and `Buffer.alloc(8)` are room to fill. */
function isSize(call: ts.Expression, argument: ts.Expression): boolean {
  return (
    /Array$|Buffer$|alloc\w*$|^DataView$/.test(calleeOf(call as ts.NewExpression).getText()) &&
    !ts.isArrayLiteralExpression(unwrap(argument))
  );
}

export function startsEmpty(value: Operand): boolean {
  return value.origins().some(({ node }) => {
    if (!node || isEmptyLiteral(node)) return node !== undefined;
    if (!ts.isNewExpression(node) && !ts.isCallExpression(node)) return false;
    const [first] = node.arguments ?? [];
    if (!first) return node.expression.getText() !== "Date";
    return isEmptyLiteral(first) || first.kind === ts.SyntaxKind.NullKeyword || isSize(node, first);
  });
}

/** What the initializer spells at a path. Absent where some step of it is not spelt out. */
export function spelledAt(value: Operand, path: readonly string[]): Operand[] | undefined {
  if (!value.exists) return undefined;
  let level = [value];
  for (const key of path) {
    const next: Operand[] = [];
    for (const holder of level.flatMap((each) => each.origins())) {
      const { node } = holder;
      if (node && hasNoInside(node)) continue;
      if (node && ts.isArrayLiteralExpression(node))
        next.push(...(isAnyKey(key) || isIndexKey(key) ? itemsOf(holder) : []));
      else if (node && ts.isObjectLiteralExpression(node)) {
        const entries = entriesOf(holder).filter(
          ({ name }) => name === undefined || (isAnyKey(key) ? !excludedKeys(key).includes(name) : name === key),
        );
        if (entries.some(({ name, value: inner }) => name === undefined && !inner.node)) return undefined;
        next.push(...entries.map((entry) => entry.value));
      } else return undefined;
    }
    level = next;
  }
  return level;
}

/** The types at a path below a type. `any` stays `any`, and a path that does not exist gives none. */
export function typesAt({ types }: Project, type: ts.Type, path: readonly string[]): ts.Type[] {
  let level = [type];
  for (const key of path) {
    level = level
      .flatMap((holder) => {
        if (isUntyped(holder)) return [holder];
        const named = isAnyKey(key) ? undefined : types.property(holder, key);
        // A list has no element by the name of `size` or `owner`.
        const isIndex = isAnyKey(key) || isVariableKey(key) || isIndexKey(key);
        const byName = (): ts.Type[] => types.alternatives(holder).flatMap((each) => each.getStringIndexType() ?? []);
        const elements = named ? [] : isIndex ? types.elements(holder) : byName();
        if (named ?? elements.length > 0) return named ?? elements;
        const members = isAnyKey(key)
          ? types.members(holder).filter(({ name }) => !excludedKeys(key).includes(name))
          : [];
        return members.map((member) => types.ofSymbol(member));
      })
      .filter(mayBeObject);
    level = [...new Set(level)];
  }
  return level;
}

/** The readonly types at a path below a local. A walk over all of an object's keys says nothing of any one of them. */
export function readonlyTypesAt(
  project: Project,
  constant: Constant,
  path: readonly string[],
  key?: string,
): ts.Type[] {
  const type = declaredType(project, constant);
  const isExact = path.every(
    (step, depth) =>
      !isAnyKey(step) ||
      typesAt(project, type, path.slice(0, depth)).every((each) => project.types.elements(each).length > 0),
  );
  return isExact ? typesAt(project, type, path).filter((each) => project.types.isReadonly(each, key)) : [];
}

/** Whether the path leads to an object. A walk over all keys stands for many paths, and may find only primitives. */
export function holdsObjectAt(project: Project, declaration: ts.Node, type: ts.Type, path: readonly string[]): boolean {
  const value = initialValue(project, declaration);
  const spelled = path.length > 0 && value.exists ? spelledAt(value, path) : undefined;
  const isFilledLater = spelled?.length === 0 && isWrittenByName(project, declaration, [declaration.getSourceFile()]);
  if (!spelled || isFilledLater) return typesAt(project, type, path).some(mayBeObject);
  return spelled.some((each) => {
    const held = each.node && hasNoInside(each.node) ? undefined : each.type();
    return held !== undefined && mayBeObject(held);
  });
}
