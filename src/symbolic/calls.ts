// Finding out what a call runs.
import ts from "typescript";
import { ownerOf, thisContainer } from "../syntax/classes";
import { type JsxTag, propsOf } from "../syntax/jsx";
import { argumentsOf, type Call, calleeOf, isAccess, isThis } from "../syntax/nodes";
import { callExternal, callMethod, callRow } from "./builtins";
import { isNullish } from "./conditions";
import { evaluateTerm, keyValue, listValues, staticValue } from "./expressions";
import { atCall, callFunction, closureOf, construct, constructBase } from "./functions";
import { copyProperties, getProperty, iterate } from "./objects";
import { blankScope, handedValue } from "./outer-state";
import { EVEN, LIKELY, type Path, SURELY } from "./path";
import {
  arrayOf,
  asObject,
  asUnknown,
  type Closure,
  HeapObject,
  holdsWatched,
  loosen,
  resolved,
  type Scope,
  type Term,
  unknown,
} from "./terms";

export interface Invocation {
  readonly call?: Call;
  readonly receiver: Term;
  readonly args: readonly Term[];
  readonly odds: number;
}

export function callValue(path: Path, scope: Scope, call: Call, odds: number): Term {
  const callee = calleeOf(call);
  const named = isAccess(callee) ? staticValue(path, scope, callee) : undefined;
  const receiver =
    isAccess(callee) && !named ? evaluateTerm(path, scope, callee.expression) : isThis(callee) ? scope.self : unknown();
  if (ts.isOptionalChain(call) && !asUnknown(receiver) && isNullish(path, receiver, EVEN)) return undefined;
  const key = isAccess(callee) ? resolved(keyValue(path, scope, callee)) : undefined;
  const isSuper = (isAccess(callee) ? callee.expression : callee).kind === ts.SyntaxKind.SuperKeyword;
  const held = (): Term =>
    isAccess(callee) ? getProperty(path, receiver, key, callee) : evaluateTerm(path, scope, callee);
  const fn = isSuper ? unknown() : named ? named.value : held();
  if (ts.isOptionalChain(call) && !asObject(fn)) return undefined;
  const isTagged = ts.isTaggedTemplateExpression(call);
  const { items } = listValues(path, scope, argumentsOf(call).slice(isTagged ? 1 : 0));
  const invocation = { call, receiver, args: isTagged ? [unknown(), ...items] : items, odds };
  return atCall(path, call, receiver, () => dispatch(path, fn, typeof key === "string" ? key : undefined, invocation));
}

function dispatch(path: Path, fn: Term, method: string | undefined, invocation: Invocation & { call: Call }): Term {
  const { call, receiver, args, odds } = invocation;
  const row = path.world.builtins.rowOf(path.project, call);
  if (row) return callRow(path, row, method ?? "", fn, invocation);
  const self = asObject(receiver);
  const owner = calleeOf(call).kind === ts.SyntaxKind.SuperKeyword ? ownerOf(thisContainer(call) ?? call) : undefined;
  if (owner && self) {
    constructBase(path, owner, self, args);
    return undefined;
  }
  const isForwarded = (method === "call" || method === "apply") && (self?.closure ?? self?.external) !== undefined;
  if (isForwarded) {
    const given = method === "call" ? args.slice(1) : iterate(path, args[1]);
    return dispatch(path, self, self?.external?.split(".prototype.")[1], {
      ...invocation,
      receiver: args[0],
      args: given,
    });
  }
  if (method === "bind" && self?.closure) return self;
  const { external, closure = ownTarget(path, fn, invocation) } = asObject(fn) ?? {};
  if (closure && ts.isNewExpression(call)) {
    const instance = new HeapObject("object");
    instance.classes.push(closure.node);
    return construct(path, closure, instance, args);
  }
  if (closure) return callFunction(path, asObject(fn)?.closure ? fn : closureOf(path, closure), receiver, args, odds);
  const known = external === undefined ? undefined : callExternal(path, external, invocation);
  const result = known ?? (method === undefined ? undefined : callMethod(path, method, invocation));
  return result ? result.value : (handedValue(path, blankScope(), call) ?? callUnseen(path, external, invocation));
}

/** The function behind an unknown callee: the one that the trace goes through, or else one that its type allows. */
function ownTarget(path: Path, fn: Term, { call, receiver }: Invocation & { call: Call }): Closure | undefined {
  const self = asObject(receiver);
  const isBuiltIn =
    !self || (self.shape !== "unknown" && self.classes.length === 0 && (!self.isOpen || self.shape !== "object"));
  if (!asUnknown(fn) || asUnknown(fn)?.external !== undefined || isBuiltIn) return undefined;
  const traced = path.calls.find((step) => step.call === call && step.isDirect);
  const targets = traced ? [traced.fn] : path.project.resolver.implementations(call);
  const node = targets[path.choose(targets.map(() => 1))];
  return node && { node };
}

/** Code that cannot be seen may call what it is given, and change it. */
function callUnseen(
  path: Path,
  external: string | undefined,
  { call, receiver, args }: Invocation & { call: Call },
): Term {
  const given = arrayOf([receiver, ...args]);
  if (call === path.goal.mutation?.node && path.goal.mutation.kind === "library" && holdsWatched(given))
    path.change(call, Object.assign(unknown(), { isWatched: true }));
  for (const fn of args) {
    const node = asObject(fn)?.closure?.node;
    if (node && path.flip(path.leadsOn(node) ? SURELY : 1 - LIKELY))
      path.aside(() => callFunction(path, fn, unknown(), undefined));
  }
  loosen(...args);
  if (!ts.isNewExpression(call)) return unknown(call);
  return Object.assign(new HeapObject("object"), { isOpen: true, madeBy: external ?? "" });
}

/** An element counts as a call of its component, if the trace goes through that. */
export function renderTag(path: Path, scope: Scope, tag: JsxTag): void {
  const props = Object.assign(new HeapObject("object"), { isOpen: true });
  for (const { name, value } of propsOf(tag)) {
    if (name === undefined) copyProperties(path, props, evaluateTerm(path, scope, value));
    else props.slots.set(name, evaluateTerm(path, scope, value));
  }
  const node = path.calls.find(({ call }) => call === tag)?.fn;
  if (node) atCall(path, tag, undefined, () => callFunction(path, closureOf(path, { node }), undefined, [props]));
}
