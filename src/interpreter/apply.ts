// A call to the project's own code: the callee's summary, in the caller's terms.
import ts from "typescript";
import { type Constraint, excludes, FALSY, TRUTHY } from "../policy/constraint";
import { replayDeferred } from "../records/orm-calls";
import { flush, savedByCallee } from "../records/saves";
import { type Inputs, invoke } from "./calls";
import { assume } from "./guards";
import { type HeapObject, isVariableKey, union, unionOf, type Value } from "./heap";
import { holdConstants } from "./held";
import { handOver, keptBy } from "./keeping";
import { mutate } from "./mutations";
import { copyInto, slotValue, UNTOUCHED, write } from "./properties";
import { distanceOf, OUTPUTS, reachOf } from "./reach";
import type { Run } from "./run";
import type { Cell, State, Trait } from "./state";
import type { Fact, Summary, Trail } from "./summary";
import { KEPT_REPORTED, QUEUED, SAVED, STORED_VALUE } from "./traits";
import { Translation } from "./translation";

export type Site = Pick<Trail, "call" | "isDirect">;

/** A recursive function is unrolled this often, which is as many levels as it is seen to reach. */
const MAX_UNROLLS = 2;

/** One call of one function. */
interface Application {
  readonly run: Run;
  readonly summary: Summary;
  readonly inputs: Inputs;
  readonly step: Trail;
  readonly translation: Translation;
}

export function applySummary(
  run: Run,
  fn: ts.Node,
  inputs: Inputs,
  site: Site,
  reach = reachOf(run, inputs) | OUTPUTS | (distanceOf(run, false) ?? 0),
): Value {
  if (run.watcher?.fn === fn) run.watcher.onCall(run, inputs);
  const summary = run.flow.summaries.of(fn, reach);
  run.steps += summary.effects.length + summary.stores.length;
  const at = (state: State): Translation => new Translation(run, fn, state, inputs);
  const translation = at(summary.exit);
  const step = { call: site.call, isDirect: site.isDirect, fn };
  const application = { run, summary, inputs, step, translation };
  if (summary.effects.length > 0) applyEffects(application);
  for (const deferred of summary.deferred) {
    if (unrolls(deferred.trail, fn) === 0)
      replayDeferred(run, deferred, { ...step, next: deferred.trail }, at(deferred.state));
  }
  for (const { callback, args, result, state } of summary.callbacks) {
    const atCall = at(state);
    const given = args.map((argument) => atCall.of(argument));
    translation.define(result, invoke(run, atCall.of([callback]), given, site.call).value);
  }
  for (const { keeper, owner, trail } of summary.kept) {
    const [translated] = unrolls(trail, fn) === 0 ? translation.of([keeper]) : [];
    if (translated) handOver(run, { keeper: translated, owner, trail: { ...step, next: trail } }, []);
  }
  const returned = translation.of(summary.returned);
  if (summary.whenTrue.length + summary.whenFalse.length > 0) noteOutcomes(application);
  if (summary.stores.length > 0) applyStores(application);
  if (summary.flushes) flush(run);
  return returned;
}

function unrolls(trail: Trail | undefined, fn: ts.Node): number {
  let count = 0;
  for (let step = trail; step; step = step.next) if (step.fn === fn) count++;
  return count;
}

function applyEffects({ run, summary, inputs, step, translation }: Application): void {
  const { call, fn, isDirect } = step;
  const isReported = inputs.receiver.some((object) => run.state.trait(object, KEPT_REPORTED));
  for (const { target, mutation, trail: next, reportedFor, isJudged, sparesLast } of summary.effects) {
    if (unrolls(next, fn) >= MAX_UNROLLS) continue;
    const at = target.root.input?.at;
    const through = sparesLast
      ? new Translation(run, fn, summary.exit, { ...inputs, args: inputs.args.slice(0, -1) })
      : translation;
    // A parent's method may write to a field that only the subclass fills with a constant.
    if (at === "this") holdConstants(run, inputs.receiver, target.path()[0] ?? "");
    const all = through.of([target]);
    const targets = isReported && at === "this" && target.depth > 0 ? all.filter(({ root }) => !root.constant) : all;
    mutate(run, targets, mutation, { reportedFor, isJudged, sparesLast, trail: { call, fn, isDirect, at, next } });
  }
}

function noteOutcomes({ run, summary, step, translation }: Application): void {
  const translated = (facts: readonly Fact[]): Fact[] =>
    facts.flatMap(({ object, constraint }) => translation.of([object]).map((each) => ({ object: each, constraint })));
  run.outcomes.set(step.call, { whenTrue: translated(summary.whenTrue), whenFalse: translated(summary.whenFalse) });
}

type Update = () => void;

function applyStores(application: Application): void {
  const { run, summary, inputs, step, translation } = application;
  const { stores } = summary;
  // Everything is translated before anything is written, since the callee's paths describe the state on entry.
  const updates = stores.flatMap((cell) => {
    const { object, key, trait } = cell;
    if (object && trait && trait !== SAVED) return traitUpdate(application, cell, object, trait);
    return object && key !== undefined && !isVariableKey(key) ? slotUpdate(application, cell, object, key) : [];
  });
  // `Object.assign` leaves a slot on each input that it merges into, so that those are found here.
  const merged = new Set(stores.flatMap(({ object }) => (object && object.copies.length > 0 ? object : [])));
  const merges = [...merged].map((object) => [translation.of([object]), translation.of(object.copies)] as const);
  const kept = keptBy(run, summary, translation, step, inputs.receiver);
  const saved = unionOf(stores, ({ object, trait }) => (object && trait === SAVED ? translation.of([object]) : []));
  for (const record of saved) savedByCallee(run, record, step.call);
  for (const update of updates) update();
  for (const [targets, sources] of merges) for (const target of targets) copyInto(run, target, sources, false);
  if (kept) handOver(run, kept, inputs.receiver);
}

function slotUpdate(
  { run, summary, translation }: Application,
  cell: Cell<unknown>,
  object: HeapObject,
  key: string,
): Update {
  const [targets, value] = [translation.of([object]), translation.of(summary.exit.get(cell) as Value)];
  const written = value.filter((each) => each !== UNTOUCHED);
  const isCertain = written.length === value.length;
  return () => {
    for (const each of targets) write(run, [each], key, isCertain ? value : union(slotValue(run, each, key), written));
  };
}

function traitUpdate(
  { run, summary, step, translation }: Application,
  cell: Cell<unknown>,
  object: HeapObject,
  trait: Trait<unknown>,
): Update {
  const left = summary.exit.get(cell);
  const targets = trait === QUEUED ? translation.of([object]) : translation.field(object);
  return () => {
    for (const each of targets) run.state.setTrait(each, trait, trait.afterCall?.(run.state.trait(each, trait), left));
    if (trait === QUEUED) run.queued.push(...targets);
    if (trait === STORED_VALUE) assumeArgument(run, object, left as Constraint, step);
  };
}

/** `check(!invoice.sent)`, where `check` throws unless its argument holds. */
function assumeArgument(run: Run, { input }: HeapObject, shown: Constraint, { call, isDirect }: Site): void {
  const isArgument = isDirect && typeof input?.at === "number" && ts.isCallExpression(call);
  const argument = isArgument ? call.arguments[input.at] : undefined;
  if (argument && excludes(shown, FALSY)) assume(run, argument, true);
  else if (argument && excludes(shown, TRUTHY)) assume(run, argument, false);
}
