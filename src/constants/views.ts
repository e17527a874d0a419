// A parameter, local, field or result of a readonly type protects only what that type forbids.
import ts from "typescript";
import { isPlatform } from "../program/packages";
import type { Project } from "../program/project";
import { branchesOf, isFunction, isThis, returnedExpressions, rootOf, unwrap } from "../syntax/nodes";
import { readonlyTypesAt } from "./contents";
import type { ConstantFinding } from "./domain";
import { typedTarget } from "./instances";

/**
 * A readonly type does not forbid calling an object's own methods. And an interface whose members happen
 * to be readonly describes a shape, so a write through a cast is how its owner means to fill it.
 */
function isLeftOpenByType({ trace, mutation }: ConstantFinding, targets: readonly ts.Type[]): boolean {
  if (trace) return mutation.target !== undefined && isThis(rootOf(mutation.target)) && trace.at === "this";
  const isShape = (type: ts.Type): boolean =>
    type
      .getSymbol()
      ?.declarations?.every(
        (each) => !isPlatform(each) && !ts.isMappedTypeNode(each) && !ts.isObjectLiteralExpression(each),
      ) ?? false;
  return mutation.target !== undefined && mutation.target !== unwrap(mutation.target) && targets.every(isShape);
}

function isAlways(expression: ts.Expression, test: (node: ts.Node) => boolean): boolean {
  const node = unwrap(expression);
  return branchesOf(node)?.every((branch) => isAlways(branch, test)) ?? test(node);
}

/** `Object.assign(make(), extras)` finishes an object that nothing else has seen, if `make` returns a literal. */
function finishesNewResult({ constant: { declaration }, path, mutation, trace }: ConstantFinding): boolean {
  if (!isFunction(declaration) || path.length > 0 || trace || !mutation.target || mutation.isInside) return false;
  const isLiteral = (node: ts.Node): boolean => ts.isObjectLiteralExpression(node) || ts.isArrayLiteralExpression(node);
  return (
    isAlways(mutation.target, ts.isCallExpression) &&
    returnedExpressions(declaration).every((each) => isAlways(each, isLiteral))
  );
}

/** `keys` has an absent one where the change may be to any key. */
export function breaksView(
  project: Project,
  finding: ConstantFinding,
  targets: readonly ts.Type[],
  keys: readonly (string | undefined)[],
): boolean {
  if (isLeftOpenByType(finding, targets) || finishesNewResult(finding)) return false;
  const { types } = project;
  const target = typedTarget(finding);
  return keys.some((key) =>
    readonlyTypesAt(project, finding.constant, finding.path, key).some((type) => {
      // Of a union, only the members that the changed object was narrowed to have a say.
      const members = types.alternatives(type);
      const narrowed = target && members.length > 1 ? types.alternatives(types.at(target)) : [];
      const isNarrowed = narrowed.length > 0 && narrowed.every((each) => members.includes(each));
      return !isNarrowed || narrowed.some((each) => types.isReadonly(each, key));
    }),
  );
}
