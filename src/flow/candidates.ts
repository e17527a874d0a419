import ts from "typescript";
import { packageOf } from "../program/libraries";
import { memo, weakMemo } from "../program/memo";
import type { Project } from "../program/project";
import { initializerOf, type Resolver } from "../program/resolver";
import { reassignmentsOf } from "../program/scope";
import { type Call, calleeOf, type FunctionNode, isAccess, isFunction, keyOf, unwrap } from "../program/syntax";
import { DATA_TYPES } from "./builtin-table";

const PRIMITIVE_TYPE =
  /^(?:Promise<)?(?:void|boolean|string|number|never|undefined|null|bigint|\w+ is .*|asserts .*|[ |])+>?$/;

export const returnsPrimitive = weakMemo(
  ({ type }: FunctionNode) => type !== undefined && PRIMITIVE_TYPE.test(type.getText()),
);

/** A variable that only ever holds the list, set or the like that it starts with. */
function isBuiltInData(resolver: Resolver, expression: ts.Expression): boolean {
  const { declaration } = resolver.referent(expression);
  const initializer = declaration && ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
  if (!declaration || !initializer) return false;
  const value = unwrap(initializer);
  const isData = ts.isNewExpression(value)
    ? DATA_TYPES.test(resolver.referent(value.expression).external ?? "")
    : ts.isArrayLiteralExpression(value);
  return isData && reassignmentsOf(declaration).length === 0;
}

function candidatesOf({ resolver, members }: Project, call: Call): readonly ts.Node[] {
  const callee = calleeOf(call);
  if (callee.kind === ts.SyntaxKind.SuperKeyword) return resolver.implementations(call);
  const { declaration, external } = resolver.definition(callee);
  if (declaration && (isFunction(declaration) || ts.isClassLike(declaration)))
    return packageOf(declaration) ? [] : [declaration];
  if (external !== undefined || !isAccess(callee) || isBuiltInData(resolver, callee.expression)) return [];
  const name = keyOf(callee) ?? "";
  const owner = resolver.classOfThis(unwrap(callee.expression));
  const own = owner && resolver.inheritedMember(owner, name);
  const methods = own && isFunction(own) ? [own] : (members().methods.get(name) ?? []);
  return methods.map((method) => unwrap(initializerOf(method) ?? (method as ts.Expression)));
}

/** The functions that a call may run, judged without types: for a method, every one of its name. */
export const candidatesIn = weakMemo((project: Project) => memo((call: Call) => candidatesOf(project, call)));
