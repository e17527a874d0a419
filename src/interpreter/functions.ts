// Stepping through a unit, and through the functions nested in it.
import ts from "typescript";
import { constructorOf, extendsClause, isParameterProperty, ownerOf, superCallIn } from "../syntax/classes";
import { referencesTo } from "../syntax/scope";
import { contains, type FunctionNode, isFunction, isStatic, nameOf, parametersOf } from "../syntax/nodes";
import { applySummary } from "./apply";
import { bind, setProperty } from "./assignments";
import { argumentAt, type Inputs, listOf } from "./calls";
import { receivesDraft } from "../libraries/immer";
import { evaluate } from "./expressions";
import { noteReturn } from "./guards";
import { HeapObject, type Input, NOTHING, union, type Value } from "./heap";
import { isMarker, read, UNTOUCHED } from "./properties";
import { followsInput, isFollowed, type Reach } from "./reach";
import { type Flow, type Frame, newFrame, Run, type Watcher } from "./run";
import type { Cell } from "./state";
import { execute } from "./statements";
import type { Outcome } from "./summary";
import { BEING_CREATED } from "./traits";
import { isUnit } from "../syntax/units";
import { readVariable, variableCell } from "./variables";

const MAX_STORES = 32;
const FORWARDED_ARGUMENTS = 6;

export function summarise(flow: Flow, unit: ts.Node, reach: Reach, watcher?: Watcher): Outcome {
  flow.project.carryover.noteNode(unit);
  const run = new Run(flow, unit, reach, watcher);
  if (isFunction(unit)) stepThrough(run, unit, undefined);
  else if (ts.isClassLike(unit)) construct(run, unit);
  else if (ts.isSourceFile(unit)) finish(run, () => execute(run, unit.statements));
  else finish(run, () => (run.frame.returned = evaluate(run, unit as ts.Expression)));
  const { frame, effects, callbacks, deferred, kept, flushes, findings } = run;
  run.state = frame.exit;
  const stores: Cell<unknown>[] = [];
  for (const cell of frame.exit.changedCells())
    if (stores.length < MAX_STORES && isSeenByCallers(run, cell)) stores.push(cell);
  const { exit, whenTrue = [], whenFalse = [] } = frame;
  const returned = withoutLeaves(run, frame.returned);
  const outputs = [
    ...returned,
    ...stores.flatMap(({ object }) => object ?? []),
    ...effects.map(({ target }) => target),
    ...kept.map(({ keeper }) => keeper),
    ...[...whenTrue, ...whenFalse].map(({ object }) => object),
  ];
  return {
    effects,
    stores,
    returned,
    exit: exit.about(outputs),
    callbacks,
    deferred,
    kept,
    whenTrue,
    whenFalse,
    flushes,
    findings: run.isReported ? findings : [],
  };
}

function isSeenByCallers(run: Run, cell: Cell<unknown>): boolean {
  const { object, trait } = cell;
  if (!object || !run.isInput(object)) return false;
  if (trait) return trait.afterCall !== undefined;
  const replaces = !(run.state.get(cell) as Value).includes(UNTOUCHED);
  return (
    (followsInput(run, object) && replaces) ||
    isFollowed(
      run,
      [...(run.state.get(cell) as Value), ...object.copies].filter((each) => !isMarker(each)),
    )
  );
}

/** A recursive function that returns either a new object or its own argument is a deep copy: the argument is a leaf. */
function withoutLeaves(run: Run, returned: Value): Value {
  const isArgument = (object: HeapObject): boolean => object.input?.fn === run.unit && object.input.at !== "this";
  if (!returned.some(isArgument) || !returned.some(({ origin }) => origin === "fresh")) return returned;
  const { unit } = run;
  const named = ts.isVariableDeclaration(unit.parent) ? unit.parent : unit;
  const isRecursive =
    referencesTo(named).some((each) => contains(unit, each)) || unit.getText().includes(`this.${nameOf(unit) ?? "?"}(`);
  return isRecursive ? returned.filter((object) => !isArgument(object)) : returned;
}

export function inputObject(input: Input, node: ts.Node): HeapObject {
  const object = new HeapObject("input", node);
  object.input = input;
  return object;
}

function receiverFor(run: Run, fn: ts.Node): Value {
  const self = inputObject({ fn, at: "this" }, fn);
  const owner = ts.isClassLike(fn) ? fn : isStatic(fn) ? undefined : ownerOf(fn);
  self.instanceOf = owner === fn ? undefined : owner;
  if (owner === fn) run.state.setTrait(self, BEING_CREATED, true);
  return [self];
}

function bindParameters(run: Run, fn: FunctionNode, owner: ts.Node, inputs: Inputs | undefined): void {
  parametersOf(fn).forEach((parameter, at) => {
    if (at === 0 && !inputs && receivesDraft(run.flow.project, fn))
      return bind(run, parameter, [run.create("fresh", parameter)], false);
    const isRest = parameter.dotDotDotToken !== undefined;
    const given = inputs && (isRest ? [listOf(run, parameter, inputs.args.slice(at))] : argumentAt(inputs, at));
    bind(run, parameter, given ?? [inputObject({ fn: owner, at, isRest }, parameter)]);
  });
}

function markNewRecord(run: Run, fn: FunctionNode): void {
  const hook = run.flow.orms.newRecordIn(fn);
  if (!hook) return;
  const parameter = hook.at === "this" ? undefined : parametersOf(fn)[hook.at];
  let record = parameter ? run.state.get(variableCell(run, parameter)) : (run.frame.self ?? NOTHING);
  for (const key of hook.path ?? []) record = read(run, record, key);
  for (const object of record) run.state.setTrait(object, BEING_CREATED, true);
}

/** Runs a body in the current frame, then the nested function declarations that nothing referred to. */
function finish(run: Run, body: () => unknown): void {
  const firstHoisted = run.hoisted.length;
  body();
  run.frame.exit = run.frame.exit.join(run.state);
  for (const fn of run.hoisted.splice(firstHoisted)) {
    if (!run.frame.exit.isDead) run.state = run.frame.exit.fork();
    run.state.isDead = false;
    if (!run.visited.has(fn)) define(run, fn as FunctionNode);
  }
}

function stepThrough(run: Run, fn: FunctionNode, inputs: Inputs | undefined, outer?: Frame): void {
  const isLexical = ts.isArrowFunction(fn) && !ts.isPropertyDeclaration(fn.parent);
  run.frame = newFrame(fn, isLexical ? outer?.self : receiverFor(run, fn));
  run.flow.project.carryover.noteNode(fn);
  run.visited.add(fn);
  bindParameters(run, fn, fn, inputs);
  markNewRecord(run, fn);
  finish(run, () => {
    if (ts.isBlock(fn.body)) {
      execute(run, fn.body.statements);
    } else {
      run.frame.returned = evaluate(run, fn.body);
      noteReturn(run, fn.body);
    }
  });
  if (fn.asteriskToken) run.frame.returned = [listOf(run, fn, [], run.frame.yielded)];
}

/** Steps through a callback as part of the code around it. With no inputs, its arguments are unknown. */
export function inline(run: Run, fn: FunctionNode, inputs?: Inputs): Frame {
  const [outer, before] = [run.frame, run.state.fork()];
  stepThrough(run, fn, inputs, outer);
  const { frame } = run;
  run.frame = outer;
  run.state = frame.exit.isDead ? before : frame.exit.fork();
  return frame;
}

/** A function that is only defined here runs at some other time, so it cannot have saved or guarded anything yet. */
export function define(run: Run, fn: FunctionNode): void {
  if (isUnit(fn)) return;
  const before = run.state.fork();
  run.definitions++;
  inline(run, fn);
  run.definitions--;
  run.state = before.joinValues(run.state);
}

export function defineClass(run: Run, node: ts.ClassLikeDeclaration): void {
  for (const member of node.members) {
    const initializer = ts.isPropertyDeclaration(member) ? member.initializer : undefined;
    if (initializer && isStatic(member)) evaluate(run, initializer);
    else if (ts.isClassStaticBlockDeclaration(member)) execute(run, member.body.statements);
  }
}

/** The parent's constructor, the parameter properties, the field initializers, and then the constructor's body. */
function construct(run: Run, node: ts.ClassLikeDeclaration): void {
  const self = receiverFor(run, node);
  run.frame = newFrame(node, self);
  const constructor = constructorOf(node);
  const statements = constructor?.body.statements ?? [];
  const superCall = superCallIn(node);
  const afterSuper = statements.findIndex((statement) => statement === superCall?.parent) + 1;
  finish(run, () => {
    if (constructor) bindParameters(run, constructor, node, undefined);
    const [base, clause] = [run.flow.project.resolver.superclass(node), extendsClause(node)];
    if (!constructor && base && clause) {
      const args = Array.from({ length: FORWARDED_ARGUMENTS }, (_, at) => [inputObject({ fn: node, at }, node)]);
      applySummary(run, base, { args, receiver: self }, { call: clause, isDirect: false });
    }
    execute(run, statements.slice(0, afterSuper));
    for (const parameter of constructor?.parameters.filter(isParameterProperty) ?? []) {
      setProperty(run, self, nameOf(parameter) ?? "", readVariable(run, parameter), undefined);
    }
    for (const member of node.members) {
      const name = nameOf(member);
      if (
        !ts.isPropertyDeclaration(member) ||
        !member.initializer ||
        isStatic(member) ||
        isFunction(member.initializer) ||
        !name
      )
        continue;
      setProperty(run, self, name, evaluate(run, member.initializer), member.initializer);
    }
    execute(run, statements.slice(afterSuper));
  });
  run.frame.returned = union(run.frame.returned, self);
}
