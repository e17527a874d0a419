// A class that keeps an argument may write to it in any method, so handing it over is what gets reported.
import ts from "typescript";
import { instanceMembers, ownerOf } from "../syntax/classes";
import { initializerOf } from "../program/resolver";
import { isFunction, unwrap } from "../syntax/nodes";
import { entitiesOf } from "../records/identity";
import { type HeapObject, union, unionOf, type Value } from "./heap";
import { mutate } from "./mutations";
import { initialise, reaches } from "./properties";
import { followsInput, LAST_HOP, RECEIVER } from "./reach";
import type { Run } from "./run";
import type { State } from "./state";
import type { Kept, Summary, Trail } from "./summary";
import { KEPT_REPORTED } from "./traits";
import { Translation } from "./translation";

const MAX_KEPT = 6;

function isFromArgument(object: HeapObject, exit: State, depth: number): boolean {
  if (object.root.input) return object.root.input.at !== "this";
  const inside = union(
    object.copies,
    unionOf(object.slots?.values() ?? [], (slot) => exit.get(slot)),
  );
  return depth > 0 && inside.some((each) => isFromArgument(each, exit, depth - 1));
}

/** What a constructor or method leaves in its receiver of what this call hands it. */
export function keptBy(
  run: Run,
  { stores, exit }: Summary,
  translation: Translation,
  trail: Trail,
  receiver: Value,
): Kept | undefined {
  const { fn } = trail;
  const owner = stores.length === 0 ? undefined : ts.isClassLike(fn) ? fn : ownerOf(fn);
  // Within the class, the field is followed like any other.
  if (!owner || (owner !== fn && receiver.some(({ input }) => input?.at === "this"))) return undefined;
  let keeper: HeapObject | undefined;
  for (const cell of stores) {
    if (cell.object?.input?.at !== "this" || cell.key === undefined) continue;
    const handed = (exit.get(cell) as Value).filter((object) => isFromArgument(object, exit, 2));
    const value = handed.length > 0 && run.flow.demand.mayChangeField(owner, cell.key) ? translation.of(handed) : [];
    if (value.length > 0) initialise((keeper ??= run.create("fresh", fn)), cell.key, value);
  }
  return keeper && { keeper, owner, trail };
}

function isProtected(run: Run, object: HeapObject): boolean {
  const { constants, hasRecords } = run.flow;
  const { constant } = object.root;
  if (constant) return run.isReported && !constant.isLocal && constants.protectsObjectAt(constant, object.path());
  return (
    hasRecords &&
    object.origin !== "fresh" &&
    object.lastSeen !== undefined &&
    entitiesOf(run, object).some((entity) => entity.isProtected)
  );
}

/** The class's methods are summarised only once something protected is really handed over. */
export function handOver(run: Run, kept: Kept, receiver: Value): void {
  const before = run.findings.length;
  if (reaches(run, [kept.keeper], (object) => isProtected(run, object))) applyLaterMutations(run, kept);
  else if (run.kept.length < MAX_KEPT && reaches(run, [kept.keeper], (object) => followsInput(run, object)))
    run.kept.push(kept);
  if (run.findings.length > before) for (const object of receiver) run.state.setTrait(object, KEPT_REPORTED, true);
}

function followedBy(trail: Trail, last: Trail): Trail {
  return { ...trail, next: trail.next ? followedBy(trail.next, last) : last };
}

function applyLaterMutations(run: Run, { keeper, owner, trail }: Kept): void {
  for (const member of run.flow.project.resolver.lineage(owner).flatMap(instanceMembers)) {
    const value = initializerOf(member);
    const method = value ? unwrap(value) : member;
    if (method === trail.fn || !isFunction(method) || ts.isConstructorDeclaration(method)) continue;
    const { effects, exit } = run.flow.summaries.of(method, RECEIVER | LAST_HOP);
    const translation = new Translation(run, method, exit, { args: [], receiver: [keeper] });
    for (const effect of effects) {
      if (effect.target.root.input?.at !== "this" || effect.target.depth === 0) continue;
      const later = { call: trail.call, fn: method, isDirect: false, next: effect.trail };
      mutate(run, translation.of([effect.target]), effect.mutation, { ...effect, trail: followedBy(trail, later) });
    }
  }
}
