// `Object.freeze(x)`, `x.markReadonly()` and the like: one instance, from that call on.
import ts from "typescript";
import { freezeKind } from "../constants/freezing";
import type { Inputs } from "../interpreter/calls";
import { type HeapObject, NOTHING, type Value } from "../interpreter/heap";
import { isMarker } from "../interpreter/properties";
import type { Run } from "../interpreter/run";
import type { Mutation, Trail } from "../interpreter/summary";
import { type Lock, LOCKED } from "../interpreter/traits";
import { isCovered } from "../hatches/window";
import { type Call, calledName, calleeOf, nameOf, receiverOf } from "../syntax/nodes";
import { entitiesOf, typeOf } from "./identity";

/** Gives the call's result if it is a lock or an unlock. */
export function applyLock(run: Run, call: Call, { args, receiver }: Inputs): Value | undefined {
  if (!ts.isCallExpression(call)) return undefined;
  const { settings, project } = run.flow;
  const callee = calleeOf(call);
  const declaration = ts.isIdentifier(callee) ? project.resolver.referent(callee).declaration : undefined;
  const name = (declaration && nameOf(declaration)) ?? calledName(call) ?? "";
  const unlocks = settings.unlocks.includes(name);
  const kind =
    unlocks || settings.locks.includes(name) ? "named" : /freeze/i.test(name) ? freezeKind(project, call) : undefined;
  if (!kind) return undefined;
  const isOnArgument = (args[0]?.length ?? 0) > 0 || !receiverOf(call) || kind !== "named";
  const subject = isOnArgument ? (args[0] ?? NOTHING) : receiver;
  const subjectNode = isOnArgument ? call.arguments[0] : receiverOf(call);
  const owner = subjectNode && project.resolver.definition(subjectNode).declaration;
  const lock: Lock | undefined = unlocks ? undefined : { call, kind };
  for (const object of subject) {
    if (kind === "named" && owner && ts.isClassLike(owner)) run.lockedClasses.set(object, owner);
    lockDeeply(run, object, lock, kind === "deepFreeze" ? 4 : 0);
  }
  return subject;
}

function lockDeeply(run: Run, object: HeapObject, lock: Lock | undefined, depth: number): void {
  run.state.setTrait(object, LOCKED, lock);
  for (const slot of depth > 0 ? (object.slots?.values() ?? []) : []) {
    for (const inner of run.state.get(slot)) if (!isMarker(inner)) lockDeeply(run, inner, lock, depth - 1);
  }
}

function classLock(run: Run, object: HeapObject): Lock | undefined {
  for (const [classObject, owner] of run.lockedClasses) {
    const lock = run.state.trait(classObject, LOCKED);
    const type = lock && object !== classObject ? typeOf(run, object) : undefined;
    if (type && run.flow.project.types.argumentsFor(type, (declaration) => declaration === owner)) return lock;
  }
  return undefined;
}

function isRecord(run: Run, object: HeapObject, { kind }: Lock): boolean {
  return kind === "named" || (run.flow.hasRecords && entitiesOf(run, object).length > 0);
}

/** Reports a change to a locked object, or below a locked record. With no mutation, it is a save or a delete. */
export function reportIfLocked(
  run: Run,
  target: HeapObject,
  write: Mutation | ts.Node,
  trail: Trail | undefined,
): boolean {
  const mutation = "fields" in write ? write : undefined;
  for (let object: HeapObject | undefined = target; object && mutation?.kind !== "match"; object = object.holder) {
    const lock =
      (object.traits && run.state.trait(object, LOCKED)) ??
      (run.lockedClasses.size > 0 ? classLock(run, object) : undefined);
    if (!lock || run.lockedClasses.has(object)) continue;
    const isOnRecord = isRecord(run, object, lock);
    if ((object !== target && lock.kind === "freeze" && !isOnRecord) || (!isOnRecord && target.root.constant)) continue;
    if (mutation?.isReal?.(typeOf(run, target)) === false || isCovered(run, target, [])) return false;
    const node = mutation?.node ?? (write as ts.Node);
    run.findings.push({
      kind: "lock",
      site: trail?.call ?? node,
      node,
      trail,
      lock,
      isRecord: isOnRecord || !mutation,
    });
    return true;
  }
  return false;
}
