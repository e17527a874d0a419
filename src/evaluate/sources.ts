// Where an expression's value comes from, one step at a time.
import ts from "typescript";
import {
  type ClassNode,
  constructorOf,
  fieldAssignments,
  isParameterProperty,
  ownerOf,
  superCallIn,
} from "../syntax/classes";
import {
  type Access,
  argumentsOf,
  branchesOf,
  type Call,
  calledName,
  calleeOf,
  initializerOf,
  isAccess,
  isCall,
  isFunction,
  isThis,
  keyOf,
  nameOf,
  parametersOf,
  receiverOf,
  returnedExpressions,
  unwrap,
} from "../syntax/nodes";
import { reassignmentsOf } from "../syntax/scope";
import { bindingOfThis, type Context } from "./context";
import { insideCall, Operand } from "./operand";
import { entriesOf, itemsOf, spelledProperty } from "./structure";

const SAME_VALUE = new Set(["Object.freeze", "Object.seal", "Promise.resolve", "structuredClone"]);
const ITERATORS = new Set(["forEach", "map", "flatMap"]);

export function sourcesOf(context: Context, node: ts.Expression): Operand[] {
  const read = (expression: ts.Expression): Operand => new Operand(context, expression);
  const branches = ts.isAwaitExpression(node) ? [node.expression] : branchesOf(node);
  if (branches) return branches.map(read);
  if (isThis(node)) return [bindingOfThis(context, node)?.receiver ?? []].flat();
  if (isCall(node)) return resultOf(context, node);
  if (!ts.isIdentifier(node) && !isAccess(node)) return [];
  const { declaration } = context.project.resolver.referent(node);
  if (declaration) return valuesOf(context, declaration);
  return isAccess(node) ? memberValues(context, node) : [];
}

function resultOf(context: Context, call: Call): Operand[] {
  const { resolver } = context.project;
  if (SAME_VALUE.has(resolver.referent(calleeOf(call)).external ?? ""))
    return [new Operand(context, argumentsOf(call)[0])];
  const fn = ts.isCallExpression(call) ? resolver.callee(call) : undefined;
  if (!fn || !isFunction(fn) || context.bindings.some((binding) => binding.fn === fn)) return [];
  const inside = insideCall(context, call, fn);
  return returnedExpressions(fn).map((expression) => new Operand(inside, expression));
}

function valuesOf(context: Context, declaration: ts.Node): Operand[] {
  const later = reassignmentsOf(declaration).filter((each) => branchesOf(each) !== undefined);
  return [...firstValues(context, declaration), ...later.map(({ right }) => new Operand(context, right))];
}

/** What a variable or parameter starts with. */
export function firstValues(context: Context, declaration: ts.Node): Operand[] {
  if (ts.isParameter(declaration)) return argumentFor(context, declaration);
  if (ts.isBindingElement(declaration)) {
    if (declaration.dotDotDotToken || !ts.isObjectBindingPattern(declaration.parent)) return [];
    const key = (declaration.propertyName ?? declaration.name).getText();
    return firstValues(context, declaration.parent.parent).flatMap((holder) => spelledProperty(holder, key));
  }
  const loop = ts.isVariableDeclaration(declaration) ? declaration.parent.parent : undefined;
  if (loop && ts.isForOfStatement(loop)) return listedIn(new Operand(context, loop.expression));
  const initializer = initializerOf(declaration);
  return initializer ? [new Operand(context, initializer)] : [];
}

function listedIn(list: Operand): Operand[] {
  return itemsOf(list).filter((item) => item.node && item !== list);
}

function argumentFor(context: Context, parameter: ts.ParameterDeclaration): Operand[] {
  const fn = parameter.parent;
  const index = parametersOf(fn).indexOf(parameter);
  const binding = context.bindings.findLast((each) => each.fn === fn || each.fn === fn.parent);
  if (binding && !parameter.dotDotDotToken) {
    const spread = binding.args.slice(0, index + 1).find(({ node }) => node && ts.isSpreadElement(node));
    if (spread) return forwarded(spread, index - binding.args.indexOf(spread));
    const given = binding.args[index];
    return [given?.exists ? given : new Operand(context, parameter.initializer)];
  }
  const list =
    ts.isCallExpression(fn.parent) && ITERATORS.has(calledName(fn.parent) ?? "") ? receiverOf(fn.parent) : undefined;
  if (list && index === 0) return listedIn(new Operand(context, list));
  context.needs.argument = true;
  context.needs.parameter ||= !ts.isConstructorDeclaration(fn);
  return [];
}

/** `(...args) => pool.query(...args)`: the caller's argument at that position. */
export function forwarded(spread: Operand, position: number): Operand[] {
  const rest = spread.at((spread.node as ts.SpreadElement).expression).declaration();
  if (!rest || !ts.isParameter(rest) || !rest.dotDotDotToken) return [];
  const binding = spread.context.bindings.findLast(({ fn }) => fn === rest.parent);
  if (!binding) Object.assign(spread.context.needs, { argument: true, parameter: true });
  return [binding?.args[parametersOf(rest.parent).indexOf(rest) + position] ?? []].flat();
}

function memberValues(context: Context, access: Access): Operand[] {
  const holder = new Operand(context, access.expression);
  const key =
    keyOf(access) ?? (ts.isElementAccessExpression(access) ? holder.at(access.argumentExpression).string() : undefined);
  if (key === undefined) return entriesOf(holder).flatMap(({ value }) => (value.node ? [value] : []));
  const spelled = isThis(unwrap(access.expression)) ? [] : spelledProperty(holder, key);
  return spelled.length > 0 ? spelled : fieldValues(holder, key);
}

/** A class field's value. The class is the receiver's own, which may be a subclass of the one being read. */
function fieldValues(holder: Operand, key: string): Operand[] {
  const { context } = holder;
  const { resolver, members } = context.project;
  const isOwn = holder.node !== undefined && isThis(holder.node);
  if (!isOwn && !members().fields.has(key) && !members().getters.has(key)) return [];
  let instance = holder;
  while (instance.node && isThis(instance.node) && instance.sources()[0]) instance = instance.sources()[0] ?? instance;
  const type = instance.type();
  // The type of `super` is the parent's, though the instance is the caller's own.
  const own = instance.node?.kind === ts.SyntaxKind.SuperKeyword ? resolver.classOfThis(instance.node) : undefined;
  const actual = own ?? (type && holder.types.alternatives(type)[0]?.getSymbol()?.valueDeclaration);
  const member = actual && resolver.inheritedMember(actual, key);
  if (member && ts.isGetAccessor(member) && isFunction(member))
    return returnedExpressions(member).map((each) => holder.at(each));
  const inside = actual ? constructed(instance, actual, context) : context;
  const assigned = (actual ? resolver.lineage(actual) : [])
    .flatMap((owner) => fieldAssignments(owner).get(key) ?? [])
    .filter(({ left }) => isAccess(left) && isThis(left.expression));
  const first = member && (isParameterProperty(member) ? argumentFor(inside, member) : firstValues(inside, member));
  const values = [...(first ?? []), ...assigned.map(({ right }) => new Operand(inside, right))];
  if (isOwn && values.length === 0 && (!member || ownerOf(member))) context.needs.argument = true;
  return values;
}

/** The context in which the constructors ran: `new Store("events")`, and each `super(…)` on the way up. */
function constructed(instance: Operand, actual: ClassNode, { depth, via }: Context): Context {
  const creation = instance.origins().find(({ node }) => node && ts.isNewExpression(node));
  let context: Context = { ...(creation ?? instance).context, depth, via };
  let call = creation?.node as Call | undefined;
  for (const owner of context.project.resolver.lineage(actual)) {
    if (!constructorOf(owner)) continue;
    if (call) context = insideCall(context, call, owner);
    call = superCallIn(owner);
  }
  return context;
}

export function entryName(context: Context, property: ts.ObjectLiteralElement): string | undefined {
  const { name } = property;
  return (
    nameOf(property) ??
    (name && ts.isComputedPropertyName(name) ? new Operand(context, name.expression).string() : undefined)
  );
}
