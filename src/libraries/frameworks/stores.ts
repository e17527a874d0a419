// The state that a store or a component hands to the functions in its own definition.
import ts from "typescript";
import type { Source } from "../../interpreter/builtin";
import type { Project } from "../../program/project";
import { weakMemo } from "../../support/memo";
import { memberNamed } from "../../syntax/classes";
import { contains, findAll, initializerOf, isFunction, nameOf, returnedExpressions, wrapped } from "../../syntax/nodes";
import { externalOf } from "./holders";

const importsStore = weakMemo(
  (file: ts.SourceFile) =>
    /["'](?:vue|pinia|vuex|zustand)[/"']|\bdefineStore\(/.test(file.text) || /\.(?:vue|svelte)$/.test(file.fileName),
);

/** A value, or what a function that makes it returns. */
function madeBy({ resolver }: Project, property: ts.Node | undefined): Source[] {
  const value = property && (initializerOf(property) ?? (property as ts.Expression));
  const fn = value && (isFunction(value) ? value : resolver.definition(value).declaration);
  const expressions = fn && isFunction(fn) ? returnedExpressions(fn) : value ? [value] : [];
  return expressions.map((expression) => ({ expression }));
}

/** `create(fn)` and `create<T>()(fn)`, also behind middleware that hands the state on as it is. */
export function isZustandCreator(project: Project, fn: ts.Node): boolean {
  if (!importsStore(fn.getSourceFile()) || !isFunction(fn)) return false;
  for (let call = wrapped(fn).parent; ts.isCallExpression(call); call = wrapped(call).parent) {
    const external = externalOf(project, call.expression) ?? externalOf(project, call) ?? "";
    if (/^zustand(?:\/vanilla)?(?:\.create(?:Store)?)?$/.test(external)) return true;
    if (!/^zustand\/middleware\.(?:devtools|persist|subscribeWithSelector)$/.test(external)) return false;
  }
  return false;
}

/** For a function in `{ actions: { fn } }`: the group's name, and the object that holds the group. */
function groupOf(fn: ts.Node): { name: string | undefined; options: ts.ObjectLiteralExpression } | undefined {
  const { parent } = ts.isPropertyAssignment(fn.parent) ? fn.parent : fn;
  if (!ts.isObjectLiteralExpression(parent)) return undefined;
  const outer = ts.isPropertyAssignment(parent.parent) ? parent.parent : undefined;
  return outer ? { name: nameOf(outer), options: outer.parent } : { name: undefined, options: parent };
}

function thisOf(project: Project, fn: ts.Node): Source[] {
  const group = groupOf(fn);
  if (!group) return [];
  const { name, options } = group;
  const { parent } = wrapped(options);
  const definer = externalOf(project, parent) ?? "";
  if (/^(?:pinia\.)?defineStore$/.test(definer))
    return name === "actions" || name === "getters" ? madeBy(project, memberNamed(options.properties, "state")) : [];
  const isComponent =
    /^(?:vue\.)?(?:defineComponent|createApp)$/.test(definer) ||
    (ts.isExportAssignment(parent) && fn.getSourceFile().fileName.endsWith(".vue"));
  const data = isComponent ? memberNamed(options.properties, "data") : undefined;
  return data && !contains(data, fn) ? madeBy(project, data) : [];
}

function parameterOf(project: Project, parameter: ts.ParameterDeclaration): Source[] {
  const fn = parameter.parent;
  const at = fn.parameters.indexOf(parameter);
  // Its `set` and `get` stand for the state.
  if (at < 2 && isZustandCreator(project, fn)) return madeBy(project, fn);
  const group = at === 0 ? groupOf(fn) : undefined;
  const isMutation = group?.name === "mutations" && /["']vuex["']/.test(fn.getSourceFile().text);
  return isMutation ? madeBy(project, memberNamed(group.options.properties, "state")) : [];
}

/** Svelte's parser declares `$store` with the type `…<typeof store>`. */
function storeBehind({ name, type, initializer }: ts.VariableDeclaration): Source[] {
  const [query] = type && !initializer && name.getText().startsWith("$") ? findAll(type, ts.isTypeQueryNode) : [];
  return query && ts.isIdentifier(query.exprName) ? [{ expression: query.exprName, key: "value" }] : [];
}

export function stateHandedTo(project: Project, node: ts.Node): Source[] {
  if (!importsStore(node.getSourceFile())) return [];
  if (ts.isParameter(node)) return parameterOf(project, node);
  if (ts.isVariableDeclaration(node)) return storeBehind(node);
  return isFunction(node) ? thisOf(project, node) : [];
}
