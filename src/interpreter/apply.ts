// A call to the project's own code: the callee's summary, in the caller's terms.
import ts from "typescript";
import { type Constraint, excludes, FALSY, TRUTHY } from "../policy/constraint";
import { LIMITS } from "../support/limits";
import { type Inputs, invoke } from "./calls";
import type { Execution } from "./execution";
import { holdsInterest } from "./focus";
import { learnFrom } from "./guards";
import { type AbstractObject, lostObject, NOTHING, union, UNTOUCHED, type Value } from "./heap";
import { anticipateWrites } from "./keeping";
import { ANY_KEY } from "./keys";
import { letEscape, mutate, unknownMutation } from "./mutations";
import { copyInto, slotValue, write } from "./properties";
import { type Cell, reachable } from "./state";
import { Substitution } from "./substitution";
import type { CallTrace, DeferredCall, Effect, Fact, InputTrait, Summary } from "./summary";
import { ANTICIPATED, KNOWN_VALUE } from "./traits";

export interface Site extends Pick<CallTrace, "call" | "isDirect" | "doubt"> {
  /** A getter is followed only where its result matters, so its own upkeep must count nowhere. */
  readonly isGetter?: boolean;
}

/** One call of one function. */
export interface Application {
  readonly exec: Execution;
  readonly summary: Summary;
  readonly inputs: Inputs;
  readonly step: CallTrace;
  readonly substitution: Substitution;
}

export function applySummary(exec: Execution, fn: ts.Node, inputs: Inputs, site: Site): Value {
  const { call } = site;
  const { domains, summaries } = exec.env;
  for (const domain of domains) domain.onApply?.(exec, fn, inputs, call);
  if (exec.isOutOfSteps(call)) return exec.unknown(call);
  const isDemanded = exec.isDemanded(call);
  const isFull = exec.isFull || holdsInterest(exec, [inputs.receiver, inputs.spread ?? NOTHING, ...inputs.args].flat());
  const summary = isDemanded ? summaries.outputsOf(fn, isFull) : summaries.effectsOf(fn, isFull);
  const effects = site.isGetter ? [] : site.doubt ? firstForEachArgument(summary.effects) : summary.effects;
  exec.steps += effects.length + summary.stores.length;
  const placeholder = isDemanded ? undefined : exec.create("placeholder", call);
  if (placeholder) placeholder.isPlain = !isFull && !summary.givesShared;
  const substitution = new Substitution(exec, fn, summary.exit, inputs, placeholder);
  const step = { ...site, fn };
  const application = { exec, summary, inputs, step, substitution };
  const isOnResult = ({ target }: Effect): boolean => target.root.input?.at === "result";
  for (const effect of effects) if (!isOnResult(effect)) applyEffect(application, effect);
  for (const deferred of summary.deferred) applyDeferred(application, deferred);
  // What one of so many gives or stores says little of the call.
  if (site.doubt) return !returnsShared(summary) ? NOTHING : [placeholder ?? lostObject(call, site.doubt)];
  for (const { callback, args, result, state } of summary.callbacks) {
    const atCall = new Substitution(exec, fn, state, inputs, placeholder);
    const given = args.map((argument) => atCall.of(argument));
    substitution.define(result, invoke(exec, atCall.of([callback]), given, call).value);
  }
  for (const effect of effects.filter(isOnResult)) applyEffect(application, effect);
  const returned = union(substitution.of(summary.returned), applyUnknown(application));
  if (summary.whenTrue.length + summary.whenFalse.length > 0) noteOutcomes(application);
  if (summary.stores.length + summary.traits.length > 0) applyStores(application);
  return returned;
}

function firstForEachArgument(effects: readonly Effect[]): Effect[] {
  const argumentOf = ({ target }: Effect): unknown => target.root.input?.at;
  return effects.filter(
    (effect, at) =>
      argumentOf(effect) !== "this" && effects.findIndex((each) => argumentOf(each) === argumentOf(effect)) === at,
  );
}

function returnsShared({ exit, returned }: Summary): boolean {
  return reachable(exit, returned).some(({ root }) => root.origin !== "fresh" && root.origin !== "unknown");
}

/** Of a function that was not seen whole, it cannot be told what it changes or returns. */
function applyUnknown({ exec, summary: { gaveUp }, inputs, step }: Application): Value {
  if (!gaveUp) return NOTHING;
  const handed = [inputs.receiver, inputs.spread ?? NOTHING, ...inputs.args].flat();
  mutate(exec, handed, unknownMutation(step.fn, gaveUp), { trace: step });
  return [lostObject(step.call, gaveUp)];
}

function timesThrough(trace: CallTrace | undefined, fn: ts.Node): number {
  let count = 0;
  for (let step = trace; step; step = step.next) if (step.fn === fn) count++;
  return count;
}

function applyEffect(application: Application, effect: Effect): void {
  const { exec, summary, inputs, step } = application;
  const { target, trace: next, sparesLast, traits } = effect;
  const at = target.root.input?.at;
  const substitution = sparesLast
    ? new Substitution(exec, step.fn, summary.exit, { ...inputs, args: inputs.args.slice(0, -1) })
    : application.substitution;
  const levels = timesThrough(next, step.fn) + 1;
  if (levels > LIMITS.recursion.most) return;
  const isLast = levels === LIMITS.recursion.most && !effect.mutation.cause;
  const mutation = isLast ? unknownMutation(effect.mutation.node, { limit: "recursion" }) : effect.mutation;
  const [field] = at === "this" ? target.path() : [];
  const isAnticipated =
    effect.isAnticipated ||
    (field !== undefined && inputs.receiver.some((object) => exec.state.trait(object.part(field), ANTICIPATED)));
  const before = traits.length > 0 ? exec.state.fork() : undefined;
  const targets = substitution.of([target]);
  for (const update of traits.map((each) => traitUpdate(application, each))) update();
  mutate(exec, targets, mutation, { isAnticipated, sparesLast, trace: { ...step, at, next } });
  if (before) exec.state = before;
}

function applyDeferred({ exec, inputs, step }: Application, { call, trace, values, state }: DeferredCall): void {
  // A recursive wrapper's callers hand it their arguments at the first level already.
  if (timesThrough(trace, step.fn) > 0) return;
  const substitution = new Substitution(exec, step.fn, state, inputs).orPlaceholderFor(step.call);
  const given = new Map([...values].map(([node, value]) => [node, substitution.of(value)]));
  for (const domain of exec.env.domains) domain.onDeferredCall?.(exec, call, given, { ...step, next: trace });
}

function noteOutcomes({ exec, summary, step, substitution }: Application): void {
  const substituted = (facts: readonly Fact[]): Fact[] =>
    facts.flatMap(({ object, constraint }) => substitution.of([object]).map((each) => ({ object: each, constraint })));
  exec.outcomes.set(step.call, { whenTrue: substituted(summary.whenTrue), whenFalse: substituted(summary.whenFalse) });
}

type Update = () => void;

function applyStores(application: Application): void {
  const { exec, summary, substitution } = application;
  const { stores, traits } = summary;
  const escaped = new Set<AbstractObject>();
  // Everything is substituted before anything is written, since the callee's paths describe the state on entry.
  const updates = [
    ...traits.map((each) => traitUpdate(application, each)),
    ...stores.map((cell) => slotUpdate(application, cell, escaped)),
  ];
  // `Object.assign` leaves a slot on each input that it merges into, so that those are found here.
  const merged = new Set(stores.flatMap(({ object }) => (object && object.copies.length > 0 ? object : [])));
  const merges = [...merged].map((object) => [substitution.of([object]), substitution.of(object.copies)] as const);
  anticipateWrites(application);
  for (const update of updates) update();
  letEscape(exec, [...escaped], application.step.call, "storeDepth");
  for (const [targets, sources] of merges) for (const target of targets) copyInto(exec, target, sources, false);
}

function slotUpdate(
  { exec, summary, substitution }: Application,
  cell: Cell<Value>,
  escaped: Set<AbstractObject>,
): Update {
  const { object, key = ANY_KEY } = cell;
  const [targets, value] = [substitution.of(object ? [object] : NOTHING), substitution.of(summary.exit.get(cell))];
  const written = value.filter((each) => each !== UNTOUCHED);
  const isCertain = written.length === value.length;
  const isTooDeep = (target: AbstractObject): boolean => target.depth > LIMITS.storeDepth.most || target.isVague;
  return () => {
    for (const each of targets.filter((target) => !isTooDeep(target)))
      write(exec, [each], key, isCertain ? value : union(slotValue(exec, each, key), written));
    if (targets.some(isTooDeep)) for (const each of written) escaped.add(each);
  };
}

function traitUpdate({ exec, step, substitution }: Application, { object, trait, value }: InputTrait): Update {
  const targets = trait.isOfValue ? substitution.of([object]) : substitution.field(object);
  return () => {
    for (const each of targets) {
      const isHandled = exec.env.domains.some((domain) => domain.onTrait?.(exec, trait, each, step.call));
      if (!isHandled) exec.state.setTrait(each, trait, trait.afterCall?.(exec.state.trait(each, trait), value));
    }
    if (trait === KNOWN_VALUE) assumeArgument(exec, object, value as Constraint, step);
  };
}

/** `check(!invoice.sent)`, where `check` throws unless its argument holds. */
function assumeArgument(exec: Execution, { input }: AbstractObject, shown: Constraint, { call, isDirect }: Site): void {
  const isArgument = isDirect && typeof input?.at === "number" && ts.isCallExpression(call);
  const argument = isArgument ? call.arguments[input.at] : undefined;
  if (argument && excludes(shown, FALSY)) learnFrom(exec, argument, true);
  else if (argument && excludes(shown, TRUTHY)) learnFrom(exec, argument, false);
}
