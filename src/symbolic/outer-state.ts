// What the path finds already there: a module's variables and an instance's fields. Each is worked out when first read.
import ts from "typescript";
import { mayBeFilled, mayBeShared } from "../interpreter/aliases";
import { isAnyKey } from "../interpreter/keys";
import { cached } from "../support/memo";
import { type ClassNode, fieldAssignments, ownerOfField } from "../syntax/classes";
import { mentionsOf } from "../syntax/file-index";
import {
  contains,
  enclosingFunction,
  initializerOf,
  isAccess,
  isAssignment,
  isFunction,
  isVariable,
  nameOf,
} from "../syntax/nodes";
import { assignmentTo, bindingRoot, longestAccess, referencesTo } from "../syntax/scope";
import { runsAtLoad, topStatementOf, unitOf } from "../syntax/units";
import { isWritten } from "../syntax/uses";
import { evaluateTerm } from "./expressions";
import { callFunction, closureOf, construct, enterUnit } from "./functions";
import { copyProperties, getProperty } from "./objects";
import { EVEN, type Path, SIDE_STEPS } from "./path";
import { bindName, runStatement } from "./statements";
import { asObject, HeapObject, holdsWatched, Lazy, loosen, objectsIn, type Scope, type Term, unknown } from "./terms";

export function blankScope(self: Term = unknown()): Scope {
  return { variables: new Map(), self, args: [], odds: EVEN, yielded: [] };
}

export function externalValue(path: Path, name: string): Term {
  const external = name.replace(/^(?:globalThis|window|global|self)\./, "").replace(/\.default$/, "");
  return cached(path.shared, external, () => Object.assign(unknown(), { external }));
}

/** What a library hands to a parameter or a `this`, or gives as a call's result. */
export function handedValue(path: Path, scope: Scope, node: ts.Node): HeapObject | undefined {
  const sources = path.world.builtins.sourcesOf(path.project, node);
  const source = sources[path.choose(sources.map(({ expression }) => (path.mentionsSource(expression) ? 8 : 1)))];
  if (!source) return undefined;
  const { expression, key, at = [], isCopy } = source;
  const whole = evaluateTerm(path, scope, expression);
  let value = asObject(key === undefined ? whole : getProperty(path, whole, key));
  if (value && isCopy) {
    const copy = new HeapObject(value.shape === "array" ? "array" : "object");
    copyProperties(path, copy, value);
    value = copy;
  }
  for (const step of at.toReversed()) {
    const outer = unknown();
    outer.slots.set(isAnyKey(step) ? "0" : step, value);
    value = outer;
  }
  loosen(value);
  return value;
}

function firstValue(path: Path, declaration: ts.Node): Term {
  const { types } = path.project;
  if (isFunction(declaration) || ts.isClassLike(declaration)) return closureOf(path, { node: declaration });
  if (ts.isEnumMember(declaration)) {
    const type = types.at(declaration);
    return type.isStringLiteral() || type.isNumberLiteral() ? type.value : unknown();
  }
  const handed = isVariable(declaration) ? handedValue(path, blankScope(), declaration) : undefined;
  if (handed) return handed;
  const root = bindingRoot(declaration);
  const initializer = initializerOf(root);
  if (root !== declaration || ts.isParameter(root)) {
    const scope = blankScope();
    bindName(
      path,
      scope,
      root as ts.VariableDeclaration,
      initializer ? evaluateTerm(path, scope, initializer) : unknown(root),
    );
    return scope.variables.get(declaration);
  }
  return initializer ? evaluateTerm(path, blankScope(), initializer) : unknown();
}

function isChangedThrough(use: ts.Node): boolean {
  const outer = longestAccess(use);
  const { parent } = outer;
  return (
    isWritten(outer) || (ts.isCallExpression(parent) && (parent.expression === outer || parent.arguments[0] === outer))
  );
}

/** Where the declaration's own file may change it by name. */
function changesTo(declaration: ts.Node): ts.Node[] {
  const name = isAssignment(declaration) ? undefined : nameOf(declaration);
  const uses: readonly ts.Node[] = isVariable(declaration)
    ? referencesTo(declaration)
    : mentionsOf(name ?? "", declaration.getSourceFile()).flatMap(({ parent }) => (isAccess(parent) ? parent : []));
  return isFunction(declaration) || ts.isClassLike(declaration) ? [] : uses.filter(isChangedThrough);
}

/** The top-level statements that fill the variable while its module loads, up to the one that the search is about. */
function setUpOf({ goal: { site } }: Path, changes: readonly ts.Node[]): ts.Statement[] {
  const statements = changes.filter(runsAtLoad).map(topStatementOf);
  const isBeforeSite = (statement: ts.Node): boolean =>
    site?.getSourceFile() !== statement.parent ||
    statement.end <= site.pos ||
    !(runsAtLoad(site) || contains(statement, site));
  const isAction = (statement: ts.Node): boolean =>
    ts.isExpressionStatement(statement) || ts.isIfStatement(statement) || ts.isIterationStatement(statement, false);
  return [...new Set(statements)].filter((statement) => isAction(statement) && isBeforeSite(statement));
}

/** Runs the code around an assignment as if it had been called earlier. */
function replay(path: Path, assignment: ts.Node, self?: HeapObject): void {
  const { isAtSite } = path;
  path.waypoints.push(assignment);
  [path.isAtSite, path.hasReplayed] = [false, true];
  path.aside(() => {
    enterUnit(path, assignment, self);
    return undefined;
  });
  path.isAtSite = isAtSite;
  path.waypoints.pop();
}

/** Since it was first set, a variable or field was left alone, set by one of these, or set to something unknown. */
function laterValue(
  path: Path,
  first: Term,
  assignments: readonly ts.BinaryExpression[],
  run: (node: ts.Node) => Term,
): Term {
  const promising = assignments.filter(({ right }) => mayBeShared(right));
  const weights = promising.map(({ right }) => (path.mentionsSource(right) ? 8 : 1));
  const choice = path.choose([holdsWatched(first) ? 16 : 2, asObject(first) ? 1 : 3, ...weights]);
  const assignment = promising[choice - 2];
  return assignment ? run(assignment) : choice === 0 ? first : unknown();
}

/** A variable that no running function declares. */
export function sharedValue(path: Path, declaration: ts.Node): Term {
  const { shared, world, goal } = path;
  if (shared.has(declaration)) return shared.get(declaration);
  shared.set(declaration, unknown());
  const make = (): Term => firstValue(path, declaration);
  const first =
    declaration === goal.source || path.mentionsSource(declaration)
      ? path.freely(make)
      : path.aside(make, SIDE_STEPS * 2);
  shared.set(declaration, first);
  const changes = changesTo(declaration);
  for (const statement of setUpOf(path, changes)) path.aside(() => void runStatement(path, blankScope(), statement));
  const value = path.arrive(declaration, shared.get(declaration));
  if (declaration === goal.source) return value;
  if (world.isFixed(declaration)) for (const object of objectsIn([value])) object.isFixed = true;
  else loosen(value);
  const later = changes.filter((use) => !runsAtLoad(use) && isWritten(longestAccess(use)));
  if (later.length === 0) return value;
  const assignments = later.flatMap((use) => assignmentTo(longestAccess(use)) ?? []);
  const isReassigned = later.some(isWritten);
  const chosen = laterValue(path, value, assignments, (assignment) => {
    replay(path, assignment);
    return shared.get(declaration);
  });
  if (isReassigned) shared.set(declaration, chosen);
  return shared.get(declaration);
}

/** A method, a getter's result, or a value on the prototype. */
export function memberValue(path: Path, object: HeapObject, name: string): { value: Term } | undefined {
  const member = object.classes.map((each) => path.project.resolver.inheritedMember(each, name)).find(Boolean);
  if (member && ts.isGetAccessor(member) && isFunction(member))
    return { value: callFunction(path, closureOf(path, { node: member }), object, []) };
  const isOnPrototype =
    member && !ts.isPropertyDeclaration(member) && !ts.isParameter(member) && !ts.isSetAccessor(member);
  return isOnPrototype && (isFunction(member) || initializerOf(member))
    ? { value: sharedValue(path, member) }
    : undefined;
}

/** Gives an unknown object the fields that its class starts it with, or that a method may have set since. */
export function assumeInstance(path: Path, object: HeapObject, owner: ClassNode): void {
  if (object.classes.includes(owner)) return;
  const known = [...object.slots];
  object.classes.push(owner);
  object.facts.set("object", true);
  path.aside(() => {
    if (ts.isObjectLiteralExpression(owner)) copyProperties(path, object, evaluateTerm(path, blankScope(), owner));
    else construct(path, { node: owner }, object, undefined);
    return undefined;
  });
  loosen(...[...object.slots.values()].map(asObject));
  const lineage = path.project.resolver.lineage(owner);
  const assignmentsTo = (key: Term): ts.BinaryExpression[] =>
    lineage
      .flatMap((each) => fieldAssignments(each).get(key as string) ?? [])
      .filter((assignment) => unitOf(assignment) !== owner || !runsInConstructor(assignment));
  for (const key of new Set([
    ...object.slots.keys(),
    ...lineage.flatMap((each) => [...fieldAssignments(each).keys()]),
  ])) {
    const slot = object.slots.has(key) ? object.slots.get(key) : unknown();
    if (slot instanceof Lazy || asObject(slot)?.closure || memberIsOnPrototype(path, object, key)) continue;
    const resolve = (): Term => {
      const assignments = assignmentsTo(key);
      if (assignments.length === 0 && asObject(slot)) return slot;
      return laterValue(path, slot, assignments, (assignment) => {
        replay(path, assignment, object);
        return getProperty(path, object, key);
      });
    };
    object.slots.set(key, new Lazy(slot, resolve));
  }
  for (const [key, slot] of known) object.slots.set(key, slot);
  // What brings the watched value in comes first, so that the fields it sets beside are in step with it.
  for (const key of [...object.slots.keys()])
    if (assignmentsTo(key).some(({ right }) => path.mentionsSource(right))) getProperty(path, object, key);
}

function runsInConstructor(node: ts.Node): boolean {
  const fn = enclosingFunction(node);
  return fn === undefined || ts.isConstructorDeclaration(fn);
}

function memberIsOnPrototype({ project }: Path, object: HeapObject, key: Term): boolean {
  const member = object.classes.map((each) => project.resolver.inheritedMember(each, key as string)).find(Boolean);
  return !object.slots.has(key) && member !== undefined && !ts.isPropertyDeclaration(member) && !ts.isParameter(member);
}

/** Reading a field that its class may fill with something shared shows what an unknown object is. */
export function learnClass(path: Path, object: HeapObject, name: string, at: ts.Node): void {
  const { resolver, members, types } = path.project;
  const { fields, getters } = members();
  if (object.slots.has(name) || object.isWatched || !(mayBeFilled(path.project, name) || getters.has(name))) return;
  if (object.classes.some((each) => resolver.inheritedMember(each, name))) return;
  const member = isAccess(at)
    ? resolver.instanceMember(at, getters.has(name) ? getters : fields)
    : types.declarationsOf(types.at(at.parent), name)[0];
  const owner = member && !member.getSourceFile().isDeclarationFile ? ownerOfField(member) : undefined;
  if (owner) assumeInstance(path, object, owner);
}
