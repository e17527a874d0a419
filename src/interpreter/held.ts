// Constants that reach a function through a field or an outer variable, put there by other code.
import ts from "typescript";
import { type ClassNode, fieldAssignments, ownerOfField, thisContainer } from "../syntax/classes";
import { initializerOf } from "../program/resolver";
import {
  assignmentTo,
  bindingRoot,
  isModuleLevel,
  longestAccess,
  reassignmentsOf,
  referencesTo,
} from "../syntax/scope";
import { type Access, isAccess, isFunction, keyOf, keyTakenBy, nameOf, unwrap } from "../syntax/nodes";
import { ANY_KEY, type HeapObject, isVariableKey, NOTHING, union, type Value } from "./heap";
import { isMarker, reaches, read, slotOf, UNTOUCHED } from "./properties";
import { isFollowedObject, isWanted, LAST_HOP, OUTPUTS } from "./reach";
import type { Run } from "./run";
import { Translation } from "./translation";

function keepConstants(run: Run, value: Value): Value {
  return value.filter(
    (object) =>
      !isMarker(object) &&
      reaches(run, [object], (each) => each.root.constant !== undefined && isFollowedObject(run, each)),
  );
}

function hold(object: HeapObject, path: readonly string[], value: Value): void {
  const key = path.at(-1);
  if (key === undefined || value.length === 0) return;
  const holder = path.slice(0, -1).reduce((each, step) => each.part(step), object);
  holder.held ??= new Map();
  holder.held.set(key, union(holder.held.get(key) ?? NOTHING, value));
}

/** The constants in an expression that stands in another unit. */
function constantsIn(run: Run, expression: ts.Expression): Value {
  if (isFunction(unwrap(expression)) || !run.flow.relevance.mayHoldConstant(expression)) return NOTHING;
  const { returned, exit } = run.flow.summaries.of(expression, OUTPUTS);
  return keepConstants(run, new Translation(run, expression, exit, undefined).of(returned));
}

function keysOf(access: ts.Node): string[] {
  const node = unwrap(access as ts.Expression);
  return isAccess(node) ? [...keysOf(node.expression), keyOf(node) ?? ANY_KEY] : [];
}

function firstValue(run: Run, declaration: ts.Node): Value {
  if (!ts.isBindingElement(declaration)) {
    const initializer = initializerOf(declaration);
    return initializer ? constantsIn(run, initializer) : NOTHING;
  }
  const key = ts.isObjectBindingPattern(declaration.parent) ? keyTakenBy(declaration) : undefined;
  return declaration.dotDotDotToken ? NOTHING : read(run, firstValue(run, declaration.parent.parent), key ?? ANY_KEY);
}

/** What an outer variable starts with or is ever set to. Constants stored below it go into `own`. */
export function heldByVariable(run: Run, declaration: ts.Node, own: Value): Value {
  const isShared = ts.isVariableDeclaration(bindingRoot(declaration)) ? isModuleLevel(declaration) : true;
  if (!run.flow.relevance.mayBeGivenConstant(declaration)) return NOTHING;
  if (!isShared) return reassignmentsOf(declaration).length === 0 ? firstValue(run, declaration) : NOTHING;
  let value = firstValue(run, declaration);
  for (const reference of referencesTo(declaration)) {
    const target = longestAccess(reference);
    const assignment = assignmentTo(target);
    const assigned = assignment ? constantsIn(run, assignment.right) : NOTHING;
    if (keysOf(target).length === 0) value = union(value, assigned);
    else for (const object of own) hold(object, keysOf(target), assigned);
  }
  return value;
}

const seeded = new WeakMap<HeapObject, Set<string>>();

/** Gives an instance the constants that its constructor or any method leaves in one field, or below it. */
function holdClassConstants(run: Run, instance: HeapObject, owner: ClassNode, field: string): void {
  const { relevance, project, summaries } = run.flow;
  if (seeded.get(instance)?.has(field)) return;
  seeded.set(instance, new Set(seeded.get(instance)).add(field));
  const setters = project.resolver
    .lineage(owner)
    .flatMap((each) => fieldAssignments(each).get(field) ?? [])
    .filter(({ right }) => relevance.mayHoldConstant(right))
    .flatMap((assignment) => thisContainer(assignment) ?? [])
    .map((container) => (ts.isPropertyDeclaration(container) ? container.initializer : container))
    .filter((unit) => unit !== undefined && isFunction(unit) && !ts.isConstructorDeclaration(unit));
  for (const unit of new Set([owner, ...setters] as ts.Node[])) {
    if (ts.isObjectLiteralExpression(unit)) {
      const initializer = unit.properties.filter((each) => nameOf(each) === field).map(initializerOf)[0];
      if (initializer) hold(instance, [field], constantsIn(run, initializer));
      continue;
    }
    const { stores, exit } = summaries.of(unit, OUTPUTS | LAST_HOP);
    const translation = new Translation(run, unit, exit, undefined);
    for (const cell of stores) {
      const { object, key } = cell;
      // `Object.assign(this, DEFAULTS)` shares every field that is not replaced afterwards.
      const isReplaced = object?.slots?.has(field) === true && !exit.get(slotOf(object, field)).includes(UNTOUCHED);
      if (object?.input?.at === "this" && !isReplaced) {
        hold(instance, [field], keepConstants(run, read(run, translation.of(object.copies), field)));
      }
      const path =
        object?.root.input?.at === "this" && key !== undefined && !isVariableKey(key) ? [...object.path(), key] : [];
      if (path[0] === field) hold(instance, path, keepConstants(run, translation.of(exit.get(cell) as Value)));
    }
  }
}

/** To be called before a field is read. `use` is the expression or variable that will get its value. */
export function holdConstants(run: Run, holders: Value, field: string, use?: ts.Node): void {
  for (const holder of holders) {
    const owner = holder.instanceOf;
    if (!owner || !run.flow.relevance.fieldMayHoldConstant(owner, field)) continue;
    if (!use || run.flow.demand.mayChange(use, (run.reach & OUTPUTS) !== 0))
      holdClassConstants(run, holder, owner, field);
  }
}

/** Finds the class field behind `x.name`, if a field of that name can hold a constant, so that `x` gets it too. */
export function noteField(run: Run, access: Access, holder: Value): ts.Node | undefined {
  const { relevance, project } = run.flow;
  const name = keyOf(access);
  if (name === undefined || !relevance.fields.mayBeReadBy(access, name)) return undefined;
  if (!isWanted(run, access)) return undefined;
  const field = project.resolver.instanceMember(access, project.members().fields);
  const owner = field && ownerOfField(field);
  // A fresh instance and `this` know their fields already.
  for (const object of holder)
    if (object.root.origin !== "fresh" && object.input?.at !== "this") object.instanceOf ??= owner;
  return field;
}
