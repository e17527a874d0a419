import ts from "typescript";
import type { Context } from "../evaluate/context";
import { Operand } from "../evaluate/operand";
import { fieldsNamedBy, fieldsOf } from "../evaluate/structure";
import { type Fields, mergeFields, named, UNKNOWN_FIELDS } from "../policy/fields";
import { isPlatform } from "../program/packages";
import type { Project } from "../program/project";
import { isUntyped } from "../program/types";
import type { Cause } from "../support/give-up";
import { LIMITS } from "../support/limits";
import { cached, weakMemo } from "../support/memo";
import { keyOf, nameOf } from "../syntax/nodes";
import type { BlindSpot, Change } from "./domain";
import type { Execution } from "./execution";
import type { AbstractObject, Value } from "./heap";
import { computedKey, isAnyKey, isSymbolKey } from "./keys";
import { type Cell, reachable } from "./state";
import type { CallTrace, Effect, InputTrait, Mutation } from "./summary";

/** What a callee's effect brings along. */
export type Inherited = Partial<Pick<Effect, "trace" | "isAnticipated" | "sparesLast">>;

/** Every change in place ends up here: the domains see it, and a change to an input becomes an effect. */
export function mutate(exec: Execution, targets: Value, mutation: Mutation, inherited: Inherited = {}): void {
  if (targets.length === 0) return;
  const { trace, isAnticipated = false } = inherited;
  const site = trace?.call ?? mutation.node;
  // An unknown change may be to anything inside. What is inside an object from elsewhere is a part of it anyway.
  const objects = mutation.kind === "unknown" ? reachable(exec.state, targets, isOpen) : targets;
  if (exec.isReporting || exec.isFull) exec.demand(objects.filter((object) => exec.isWorthDemanding(object)));
  exec.steps += Math.ceil(objects.length / 8);
  if (!exec.isReporting && !exec.isFull) return;
  // This execution will be repeated, so nothing is worth judging.
  if (exec.isReporting && exec.wanted.size > 0) return;
  for (const target of objects) {
    const change: Change = { target, mutation, site, trace, isAnticipated };
    for (const domain of exec.env.domains) domain.onChange?.(exec, change);
    if (change.isClaimed) exec.claims.push({ site, node: mutation.node });
    if (change.isAllowed) continue;
    if (!change.isClaimed) reportIfLost(exec, target, change);
    if (exec.isReporting || !exec.isInput(target)) continue;
    const sparesLast = isInRestElement(target) && (exec.repeats > 0 || inherited.sparesLast === true);
    addEffect(exec.effects, { target, mutation, trace, isAnticipated, sparesLast, traits: traitsAround(exec, target) });
  }
}

/** One change may be to thousands of lost objects, and is one blind spot. */
const lostAt = weakMemo<Execution, Map<ts.Node, Set<ts.Node>>>(() => new Map());

export function reportIfLost(
  exec: Execution,
  { root: { cause } }: AbstractObject,
  { mutation, site, trace }: Pick<Change, "mutation" | "site" | "trace">,
): void {
  if (!cause || !exec.isReporting) return;
  const reported = cached(lostAt(exec), site, () => new Set<ts.Node>());
  // A method's upkeep of its receiver counted where the receiver was filled.
  if (
    reported.has(mutation.node) ||
    trace?.at === "this" ||
    mutation.kind === "match" ||
    !isBuiltinMethod(exec.project, mutation, () => undefined)
  )
    return;
  reported.add(mutation.node);
  exec.report<BlindSpot>({ kind: "blindSpot", site, trace, cause, mutation });
}

function isOpen({ origin, isInstance }: AbstractObject): boolean {
  return origin === "fresh" && !isInstance;
}

function traitsAround(exec: Execution, target: AbstractObject): InputTrait[] {
  const holders = [...target.ancestry(), exec.world].filter(({ traits }) => traits);
  return holders.flatMap(({ traits }) => [...(traits?.values() ?? [])].flatMap((cell) => inputTrait(exec, cell) ?? []));
}

/** The cell's trait, if callers are to hear of it. */
export function inputTrait(exec: Execution, cell: Cell<unknown>): InputTrait | undefined {
  const { object, trait } = cell;
  const value = exec.state.get(cell);
  return object && trait?.afterCall && value !== trait.initial && exec.isInput(object)
    ? { object, trait, value }
    : undefined;
}

/** Stands for whatever a limit has hidden of what the code at this node does. */
export function unknownMutation(node: ts.Node, cause: Cause): Mutation {
  return { node, target: undefined, kind: "unknown", isInside: true, cause };
}

/** The objects are put where the analysis does not follow them, so it cannot tell what becomes of them. */
export function letEscape(exec: Execution, value: Value, node: ts.Node, limit: "stores" | "storeDepth"): void {
  const shared = reachable(exec.state, value, isOpen).filter(
    ({ root }) => root.origin === "variable" || root.origin === "input",
  );
  mutate(exec, shared, unknownMutation(node, { limit }));
}

/** Whether the change only stands for an object that has escaped. */
export function isEscape({ cause }: Mutation): boolean {
  return cause !== undefined && "limit" in cause && (cause.limit === "stores" || cause.limit === "storeDepth");
}

/** Too many effects keep those nearest to the inputs, and an unknown one for each input or field that has lost any. */
function addEffect(effects: Effect[], effect: Effect): void {
  const { target, mutation } = effect;
  if (mutation.cause) {
    const outer = target.ancestry().slice(-2)[0] ?? target;
    if (
      !effects.some(
        (each) => each.target === outer && each.mutation.cause && isEscape(each.mutation) === isEscape(mutation),
      )
    )
      effects.push({ ...effect, target: outer });
    return;
  }
  if (effects.some((each) => each.mutation.node === mutation.node && isAlike(each.target, target))) return;
  const isNearer = (each: Effect): boolean => !each.mutation.cause && each.target.depth <= target.depth;
  effects.splice(effects.findLastIndex(isNearer) + 1, 0, effect);
  const { most } = LIMITS.effects;
  const [dropped] = effects[most]?.mutation.cause ? [] : effects.splice(most, 1);
  if (dropped)
    addEffect(effects, { ...dropped, mutation: unknownMutation(dropped.mutation.node, { limit: "effects" }) });
}

function isAlike(a: AbstractObject, b: AbstractObject): boolean {
  return a === b || (a.isVague && b.isVague && a.root === b.root && a.depth === b.depth);
}

function isInRestElement(target: AbstractObject): boolean {
  return target.root.input?.isRest === true && target.path().slice(0, 1).some(isAnyKey);
}

/** Why it cannot be told whether this change happens. */
export function doubtAbout({ mutation, trace }: { mutation?: Mutation; trace?: CallTrace }): Cause | undefined {
  return mutation?.cause ?? stepsOf(trace).find(({ doubt }) => doubt)?.doubt;
}

export function stepsOf(trace: CallTrace | undefined): CallTrace[] {
  const steps: CallTrace[] = [];
  for (let step = trace; step; step = step.next) steps.push(step);
  return steps;
}

/** Read on behalf of a caller, so that a helper's payload is that caller's argument. */
export function fieldsChangedBy(
  { access, source, builtin, operands = [], isInside, kind }: Mutation,
  context: Context,
): Fields {
  if (access) {
    const [key, assigned] = [keyOf(access), source && new Operand(context, source)];
    if (key !== undefined) return { ...named(key), assigned: () => assigned?.constraint() };
    const { argumentExpression } = access as ts.ElementAccessExpression;
    // No table has a column by a symbol.
    const isSymbol = isSymbolKey(computedKey(context.project, argumentExpression));
    return isSymbol
      ? named(`[${argumentExpression.getText()}]`)
      : fieldsNamedBy(new Operand(context, argumentExpression), assigned);
  }
  if (!builtin || isInside) return UNKNOWN_FIELDS;
  const given = operands.map((node) => new Operand(context, ts.isSpreadElement(node) ? undefined : node));
  if (builtin.key !== undefined)
    return given[0] ? fieldsNamedBy(given[0], builtin.keeps ? given[1] : undefined) : UNKNOWN_FIELDS;
  return kind === "merge" && !operands.some(ts.isSpreadElement) ? mergeFields(given.map(fieldsOf)) : UNKNOWN_FIELDS;
}

/** For a method known by its name alone: whether it is the built-in one. `heldType` counts where the code says `any`. */
export function isBuiltinMethod(
  { types }: Project,
  { method, builtin }: Pick<Mutation, "method" | "builtin">,
  heldType: () => ts.Type | undefined,
): boolean {
  if (!method || !builtin) return true;
  const written = types.at(method.expression);
  const type = isUntyped(written) ? heldType() : written;
  if (!type || isUntyped(type)) return builtin.hasTellingName === true;
  const declarations = types.declarationsOf(type, keyOf(method) ?? "");
  // A readonly array lacks the method, which is why it was cast.
  if (declarations.length === 0) return !isUntyped(written) || types.isReadonly(type);
  return declarations.some((each) => isPlatform(each) && (builtin.owners?.test(nameOf(each.parent) ?? "") ?? true));
}
