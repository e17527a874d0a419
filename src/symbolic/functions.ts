// Running the project's own functions and constructors.
import ts from "typescript";
import {
  constructorOf,
  extendsClause,
  instanceMembers,
  isParameterProperty,
  ownerOf,
  superCallIn,
} from "../syntax/classes";
import { contains, initializerOf, isCall, isFunction, isStatic, nameOf, parametersOf, wrapped } from "../syntax/nodes";
import { topStatementOf, unitOf } from "../syntax/units";
import { callExternal } from "./builtins";
import { oddsFor } from "./conditions";
import { evaluateTerm } from "./expressions";
import { putProperty } from "./objects";
import { assumeInstance, blankScope, handedValue } from "./outer-state";
import { EVEN, type Path, SIDE_STEPS } from "./path";
import { bindName, runStatement, runStatements } from "./statements";
import {
  arrayOf,
  asObject,
  type Closure,
  HeapObject,
  holdsWatched,
  loosen,
  type Scope,
  type Term,
  unknown,
} from "./terms";

/** A walk over an unknown value never ends by itself. */
const DEEPEST_RECURSION = 7;
const DEEPEST_STACK = 96;
const MOST_LATE_CALLS = 12;

export function closureOf(path: Path, closure: Closure): HeapObject {
  const value = Object.assign(new HeapObject("function"), { closure });
  if (closure.scope && isFunction(closure.node)) path.pending.add(value);
  return value;
}

/** With no `args`, they are unknown. */
function enter(
  path: Path,
  { node, scope: parent }: Closure,
  self: Term,
  args: readonly Term[] | undefined,
  odds: number,
): Scope {
  const isLexical = ts.isArrowFunction(node) && parent !== undefined;
  const scope: Scope = {
    fn: node,
    parent,
    variables: new Map(),
    self: isLexical ? parent.self : ((args ? undefined : handedValue(path, parent ?? blankScope(), node)) ?? self),
    args: isLexical ? parent.args : (args ?? [unknown(), unknown()]),
    odds,
    yielded: [],
  };
  (isFunction(node) ? parametersOf(node) : []).forEach((parameter, at) => {
    const given = args && (parameter.dotDotDotToken ? arrayOf(args.slice(at)) : args[at]);
    bindName(path, scope, parameter, args ? given : (handedValue(path, scope, parameter) ?? unknown(parameter)));
  });
  return scope;
}

function guarded(path: Path, node: ts.Node, inputs: readonly Term[], run: () => Term): Term {
  const { stack } = path;
  if (stack.length > DEEPEST_STACK || stack.filter((each) => each === node).length >= DEEPEST_RECURSION) {
    path.isExact = false;
    return unknown();
  }
  const depth = stack.push(node) - 1;
  try {
    if (path.leadsOn(node)) return run();
    return path.withAllowance(path.mentionsSource(node) || holdsWatched(...inputs) ? SIDE_STEPS * 16 : SIDE_STEPS, run);
  } finally {
    stack.length = depth;
  }
}

export function callFunction(path: Path, fn: Term, self: Term, args: readonly Term[] | undefined, odds = EVEN): Term {
  const object = asObject(fn);
  if (object?.external !== undefined && args)
    return callExternal(path, object.external, { args, odds, receiver: self })?.value ?? unknown();
  const closure = object?.closure;
  const node = closure?.node;
  if (!closure || !node || !isFunction(node)) return unknown();
  // A callback that has been called gets no other arguments. A function with a name may.
  if (isCall(wrapped(node).parent)) path.pending.delete(object);
  const result = guarded(path, node, [self, ...(args ?? [])], () => {
    const scope = enter(path, closure, self, args, odds);
    if (!ts.isBlock(node.body)) return evaluateTerm(path, scope, node.body, odds);
    const completion = runStatements(path, scope, node.body.statements);
    return node.asteriskToken ? arrayOf(scope.yielded) : completion?.value;
  });
  return path.arrive(node, result);
}

function initialiseFields(path: Path, scope: Scope, node: ts.Node, self: HeapObject): void {
  for (const member of instanceMembers(node)) {
    const name = nameOf(member);
    if (isParameterProperty(member)) putProperty(self, name, scope.variables.get(member));
    else if (ts.isPropertyDeclaration(member) && member.initializer)
      putProperty(self, name ?? unknown(), evaluateTerm(path, scope, member.initializer));
  }
}

/** The parent's part of a construction. */
export function constructBase(path: Path, node: ts.Node, self: HeapObject, args: readonly Term[] | undefined): void {
  const base = path.project.resolver.superclass(node);
  if (base && !base.getSourceFile().isDeclarationFile) construct(path, { node: base }, self, args);
  else if (extendsClause(node)) self.isOpen = true;
}

export function construct(path: Path, closure: Closure, self: HeapObject, args: readonly Term[] | undefined): Term {
  const { node } = closure;
  if (!ts.isClassLike(node)) return asObject(callFunction(path, closureOf(path, closure), self, args)) ?? self;
  const constructor = constructorOf(node);
  guarded(path, node, [self, ...(args ?? [])], () => {
    const scope = enter(path, { ...closure, node: constructor ?? node }, self, args, EVEN);
    const statements = constructor?.body.statements ?? [];
    const afterSuper = statements.findIndex((statement) => statement === superCallIn(node)?.parent) + 1;
    const clause = constructor ? undefined : extendsClause(node);
    if (clause)
      atCall(path, clause, self, () => {
        constructBase(path, node, self, args);
        return undefined;
      });
    runStatements(path, scope, statements.slice(0, afterSuper));
    initialiseFields(path, scope, node, self);
    return void runStatements(path, scope, statements.slice(afterSuper));
  });
  return self;
}

/** Runs a call, and then what the trace says follows from it: a method of the object that kept the value, or a closure. */
export function atCall(path: Path, call: ts.Node, receiver: Term, run: () => Term): Term {
  const { isAtSite } = path;
  const isSite = call === path.goal.site;
  const earlier = new Set(isSite ? path.pending : []);
  path.isAtSite ||= isSite;
  try {
    const result = run();
    for (const { next } of path.calls.filter((step) => step.call === call && step.next?.call === call)) {
      const keeper = ts.isNewExpression(call) ? result : receiver;
      // Other methods may have run in between.
      loosen(keeper);
      if (next) path.aside(() => callFunction(path, closureOf(path, { node: next.fn }), keeper, undefined));
    }
    if (isSite) runPending(path, earlier);
    return result;
  } finally {
    path.isAtSite = isAtSite;
  }
}

/** Calls the closures that lead to the goal as their users would, and some of those made beside them first. */
function runPending(path: Path, skipped: ReadonlySet<HeapObject> = new Set()): void {
  const call = (fn: HeapObject): void => {
    path.pending.delete(fn);
    path.aside(() => callFunction(path, fn, fn.closure?.home ?? unknown(), undefined));
  };
  for (let count = 0; count < MOST_LATE_CALLS; count++) {
    const waiting = [...path.pending].filter((fn) => !skipped.has(fn));
    const next = waiting.findLast(({ closure }) => path.leadsOn(closure?.node));
    if (!next) return;
    const siblings = waiting.filter((fn) => fn !== next && fn.closure?.scope === next.closure?.scope);
    for (const fn of siblings) if (path.flip(oddsFor(path, blankScope(), fn.closure?.node) - 0.2)) call(fn);
    call(next);
  }
}

/** Runs the unit around a node from its start, with unknown inputs. */
export function enterUnit(path: Path, node: ts.Node, receiver?: HeapObject): void {
  const unit = unitOf(node);
  const earlier = new Set(path.pending);
  const self = receiver ?? unknown();
  if (ts.isClassLike(unit)) {
    self.classes.push(unit);
    construct(path, { node: unit }, self, undefined);
  } else if (isFunction(unit)) {
    const owner = isStatic(unit) ? undefined : ownerOf(unit);
    if (owner && owner !== unit) assumeInstance(path, self, owner);
    callFunction(path, closureOf(path, { node: unit }), self, undefined);
  } else {
    const statement = topStatementOf(node);
    const member = ts.isClassLike(statement) ? statement.members.find((each) => contains(each, node)) : undefined;
    const code = member && ts.isClassStaticBlockDeclaration(member) ? member.body : member ? undefined : statement;
    if (code && !ts.isClassLike(code)) runStatement(path, blankScope(), code);
    else
      evaluateTerm(
        path,
        blankScope(),
        ts.findAncestor(node, ts.isDecorator)?.expression ?? initializerOf(member ?? node) ?? (node as ts.Expression),
      );
  }
  runPending(path, earlier);
}
