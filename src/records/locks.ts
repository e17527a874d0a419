// `Object.freeze(x)`, `x.markReadonly()` and the like: one instance, from that call on.
import ts from "typescript";
import { freezeKind } from "../constants/freezing";
import type { Inputs } from "../interpreter/calls";
import type { Execution } from "../interpreter/execution";
import { type AbstractObject, NOTHING, type Value } from "../interpreter/heap";
import { doubtAbout, isBuiltinMethod } from "../interpreter/mutations";
import { reachable } from "../interpreter/state";
import type { CallTrace, Mutation } from "../interpreter/summary";
import { cached } from "../support/memo";
import { type Call, calledName, calleeOf, nameOf, receiverOf } from "../syntax/nodes";
import type { RecordsExecution } from "./environment";
import type { LockFinding } from "./findings";
import { entitiesOf, typeOf } from "./identity";
import { type Lock, LOCKED } from "./traits";
import { isWaived } from "./waivers";

/** The classes that were locked as a whole, by the object that stands for each. */
const lockedClasses = new WeakMap<Execution, Map<AbstractObject, ts.Node>>();

/** Gives the call's result if it is a lock or an unlock. */
export function applyLock(exec: RecordsExecution, call: Call, { args, receiver }: Inputs): Value | undefined {
  if (!ts.isCallExpression(call)) return undefined;
  const { settings, project } = exec.env;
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
    if (kind === "named" && owner && ts.isClassLike(owner))
      cached(lockedClasses, exec, () => new Map<AbstractObject, ts.Node>()).set(object, owner);
  }
  exec.demand(subject);
  const locked = kind === "deepFreeze" ? reachable(exec.state, subject) : subject;
  for (const object of locked) exec.state.setTrait(object, LOCKED, lock);
  return subject;
}

export function mayBeLocked(exec: RecordsExecution, object: AbstractObject): boolean {
  return lockedClasses.has(exec) || object.ancestry().some((each) => exec.state.trait(each, LOCKED));
}

function classLock(exec: RecordsExecution, object: AbstractObject): Lock | undefined {
  for (const [classObject, owner] of lockedClasses.get(exec) ?? []) {
    const lock = exec.state.trait(classObject, LOCKED);
    const type = lock && object !== classObject ? typeOf(exec, object) : undefined;
    if (type && exec.project.types.argumentsFor(type, (declaration) => declaration === owner)) return lock;
  }
  return undefined;
}

function isRecord(exec: RecordsExecution, object: AbstractObject, { kind }: Lock): boolean {
  return kind === "named" || entitiesOf(exec, object).length > 0;
}

/** Reports a change to a locked object, or below a locked record. With no mutation, it is a save or a delete. */
export function reportIfLocked(
  exec: RecordsExecution,
  target: AbstractObject,
  write: Mutation | ts.Node,
  trace: CallTrace | undefined,
): boolean {
  const mutation = "target" in write ? write : undefined;
  if (mutation?.kind === "match" || doubtAbout({ mutation, trace })) return false;
  for (const object of target.ancestry()) {
    const lock = exec.state.trait(object, LOCKED) ?? classLock(exec, object);
    if (!lock || lockedClasses.get(exec)?.has(object)) continue;
    const isOnRecord = isRecord(exec, object, lock);
    if ((object !== target && lock.kind === "freeze" && !isOnRecord) || (!isOnRecord && target.root.origin === "view"))
      continue;
    if (
      (mutation && !isBuiltinMethod(exec.project, mutation, () => typeOf(exec, target))) ||
      isWaived(exec, target, [])
    )
      return false;
    const node = mutation?.node ?? (write as ts.Node);
    exec.report<LockFinding>({
      kind: "lock",
      site: trace?.call ?? node,
      node,
      trace,
      lock,
      isRecord: isOnRecord || !mutation,
    });
    return true;
  }
  return false;
}
