// A call to the project's own code: the callee's summary, in the caller's terms.
import ts from "typescript";
import { instanceMembers, ownerOf } from "../program/classes";
import { initializerOf } from "../program/resolver";
import { isFunction, unwrap } from "../program/syntax";
import { replayDeferred } from "../records/orm-calls";
import { flush, savedByCallee } from "../records/saves";
import { type Inputs, invoke } from "./calls";
import { assume } from "./guards";
import { type HeapObject, isVariableKey, union, unionOf, type Value } from "./heap";
import { mutate } from "./mutations";
import { copyInto, initialise, slotValue, UNTOUCHED, write } from "./properties";
import type { Run } from "./run";
import type { Reach } from "./summaries";
import type { Effect, Fact, Summary, Trail } from "./summary";
import { KEPT_REPORTED, QUEUED, SAVED, STORED_VALUE } from "./traits";
import { Translation } from "./translation";
import { type Constraint, excludes, FALSY, TRUTHY } from "../policy/constraint";

export type Site = Pick<Trail, "call" | "isDirect">;

/** A recursive function is unrolled this often, which is as many levels as it is seen to reach. */
const MAX_UNROLLS = 2;

export function applySummary(run: Run, fn: ts.Node, inputs: Inputs, site: Site, reach: Reach): Value {
  if (run.watcher?.fn === fn) run.watcher.onCall(run, inputs);
  const summary = run.flow.summaries.of(fn, reach);
  const translation = new Translation(run, fn, summary.exit, inputs);
  const isReported = inputs.receiver.some((object) => object.traits && run.state.trait(object, KEPT_REPORTED));
  for (const effect of summary.effects) {
    const isKept = isReported && effect.target.root.input?.at === "this" && effect.target.depth > 0;
    applyEffect(
      run,
      fn,
      effect,
      effect.sparesLast
        ? new Translation(run, fn, summary.exit, { ...inputs, args: inputs.args.slice(0, -1) })
        : translation,
      site,
      isKept,
    );
  }
  for (const deferred of summary.deferred) {
    if (unrolls(deferred.trail, fn) === 0)
      replayDeferred(
        run,
        deferred,
        { ...site, fn, next: deferred.trail },
        new Translation(run, fn, deferred.state, inputs),
      );
  }
  for (const { callback, args, result, state } of summary.callbacks) {
    const atCall = new Translation(run, fn, state, inputs);
    translation.define(
      result,
      invoke(
        run,
        atCall.of([callback]),
        args.map((arg) => atCall.of(arg)),
        site.call,
      ).value,
    );
  }
  const returned = translation.of(summary.returned);
  const facts = (list: readonly Fact[]): Fact[] =>
    list.flatMap(({ object, constraint }) => translation.of([object]).map((each) => ({ object: each, constraint })));
  if (summary.whenTrue.length + summary.whenFalse.length > 0)
    run.outcomes.set(site.call, { whenTrue: facts(summary.whenTrue), whenFalse: facts(summary.whenFalse) });
  applyStores(run, fn, summary, translation, inputs, site);
  if (summary.flushes) flush(run);
  return returned;
}

function unrolls(trail: Trail | undefined, fn: ts.Node): number {
  let count = 0;
  for (let step = trail; step; step = step.next) if (step.fn === fn) count++;
  return count;
}

function applyEffect(
  run: Run,
  fn: ts.Node,
  effect: Effect,
  translation: Translation,
  site: Site,
  isKept = false,
): void {
  if (unrolls(effect.trail, fn) >= MAX_UNROLLS) return;
  const targets = translation.of([effect.target]).filter(({ root }) => !isKept || !root.constant);
  mutate(run, targets, effect.mutation, {
    ...effect,
    trail: { ...site, fn, at: effect.target.root.input?.at, next: effect.trail },
  });
}

function applyStores(
  run: Run,
  fn: ts.Node,
  { stores, exit }: Summary,
  translation: Translation,
  inputs: Inputs,
  site: Site,
): void {
  // Everything is translated before anything is written, since the callee's paths describe the state on entry.
  const updates = stores.flatMap((cell): (() => void)[] => {
    const { object, key, trait } = cell;
    if (!object) return [];
    if (trait === SAVED) return [];
    if (trait) {
      const left = exit.get(cell);
      const targets = trait === QUEUED ? translation.of([object]) : translation.field(object);
      return [
        () => {
          for (const each of targets)
            run.state.setTrait(each, trait, trait.afterCall?.(run.state.trait(each, trait), left));
          if (trait === QUEUED) run.queued.push(...targets);
          if (trait === STORED_VALUE) assumeArgument(run, object, left as Constraint, site);
        },
      ];
    }
    if (key === undefined || isVariableKey(key)) return [];
    const [targets, value] = [translation.of([object]), translation.of(exit.get(cell) as Value)];
    const kept = value.filter((each) => each !== UNTOUCHED);
    return [
      () => {
        for (const each of targets)
          write(run, [each], key, value.length > kept.length ? union(slotValue(run, each, key), kept) : value);
      },
    ];
  });
  const merges = inputsWithCopies(stores).map(
    (object) => [translation.of([object]), translation.of(object.copies)] as const,
  );
  const kept = keptArguments(run, fn, stores, exit, translation);
  const saved = unionOf(stores, ({ object, trait }) => (object && trait === SAVED ? translation.of([object]) : []));
  for (const record of saved) savedByCallee(run, record, site.call);
  for (const update of updates) update();
  for (const [targets, sources] of merges) for (const target of targets) copyInto(run, target, sources, false);
  if (kept) applyLaterMutations(run, fn, kept, inputs, site);
}

/** Inputs that the callee merged something into. `Object.assign` leaves a slot on each, so that they are found here. */
function inputsWithCopies(stores: Summary["stores"]): HeapObject[] {
  return [...new Set(stores.flatMap(({ object }) => (object && object.copies.length > 0 ? object : [])))];
}

/** `check(!invoice.sent)`, where `check` throws unless its argument holds. */
function assumeArgument(run: Run, { input }: HeapObject, shown: Constraint, { call, isDirect }: Site): void {
  const argument =
    isDirect && typeof input?.at === "number" && ts.isCallExpression(call) ? call.arguments[input.at] : undefined;
  if (argument && excludes(shown, FALSY)) assume(run, argument, true);
  else if (argument && excludes(shown, TRUTHY)) assume(run, argument, false);
}

/** An instance that holds nothing but what this call hands it, if that is anything protected or a caller's. */
function keptArguments(
  run: Run,
  fn: ts.Node,
  stores: Summary["stores"],
  exit: Summary["exit"],
  translation: Translation,
): HeapObject | undefined {
  let keeper: HeapObject | undefined;
  for (const cell of stores) {
    if (cell.object?.input?.at !== "this" || cell.key === undefined) continue;
    const handed = (exit.get(cell) as Value).filter((object) => isFromArgument(object, exit, 2));
    const value = translation.of(handed);
    if (value.length > 0) initialise((keeper ??= run.create("fresh", fn)), cell.key, value);
  }
  return keeper;
}

function isFromArgument(object: HeapObject, exit: Summary["exit"], depth: number): boolean {
  if (object.root.input) return object.root.input.at !== "this";
  const inside = union(
    object.copies,
    unionOf(object.slots?.values() ?? [], (slot) => exit.get(slot)),
  );
  return depth > 0 && inside.some((each) => isFromArgument(each, exit, depth - 1));
}

/** A class that keeps an argument may write to it in any method, so handing it over is what gets reported. */
function applyLaterMutations(run: Run, fn: ts.Node, keeper: HeapObject, { receiver }: Inputs, site: Site): void {
  const owner = ts.isClassLike(fn) ? fn : ownerOf(fn);
  // Within the class, the field is followed like any other.
  if (!owner || (owner !== fn && receiver.some(({ input }) => input?.at === "this"))) return;
  const before = run.findings.length;
  for (const member of run.flow.project.resolver.lineage(owner).flatMap(instanceMembers)) {
    const value = initializerOf(member);
    const method = value ? unwrap(value) : member;
    if (method === fn || !isFunction(method) || ts.isConstructorDeclaration(method)) continue;
    const { effects, exit } = run.flow.summaries.of(method, "inputs");
    const translation = new Translation(run, method, exit, { args: [], receiver: [keeper] });
    for (const effect of effects) {
      if (effect.target.root.input?.at !== "this" || effect.target.depth === 0) continue;
      const trail = { call: site.call, fn: method, isDirect: false, next: effect.trail };
      mutate(run, translation.of([effect.target]), effect.mutation, { ...effect, trail: { ...site, fn, next: trail } });
    }
  }
  if (run.findings.length > before) for (const object of receiver) run.state.setTrait(object, KEPT_REPORTED, true);
}
