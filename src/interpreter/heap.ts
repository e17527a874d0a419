import type ts from "typescript";
import type { Cause } from "../support/give-up";
import { LIMITS, WIDENINGS } from "../support/limits";
import type { ClassNode } from "../syntax/classes";
import type { Access } from "../syntax/nodes";
import { ANY_KEY, isAnyKey } from "./keys";
import type { Cell } from "./state";

/** An abstract value: the objects that an expression may evaluate to. A primitive is none of them. */
export type Value = readonly AbstractObject[];

export const NOTHING: Value = [];

/** What a function gets from its caller: an argument, its receiver, a callback's result, or the world, whose traits belong to no object. */
export interface Input {
  readonly fn: ts.Node;
  readonly at: number | "this" | "result" | "world";
  readonly isRest?: boolean;
}

export type Origin =
  /** Made here: a literal, a copy, a `new`. */
  | "fresh"
  /** Reached through a property of `holder`. */
  | "part"
  | "input"
  /** What a variable of the module or of an enclosing function holds. Its node is the declaration. */
  | "variable"
  /** A value as seen through one declaration, to which a domain attaches rules of its own. Callers never see it. */
  | "view"
  | "function"
  /** The result of a call that is worked out only if something writes to it. Its node is the call. */
  | "placeholder"
  /** Came from code that cannot be seen. */
  | "unknown"
  /** Stands for objects that a limit made the analysis drop. */
  | "lost";

/** Stands for an object that exists at run time. What may change about it along a path lives in a `State`. */
export class AbstractObject {
  readonly root: AbstractObject;
  readonly depth: number;
  /** It lies below two unknown keys in a row. A walk over keys yields such parts without end. */
  readonly isVague: boolean;
  input?: Input;
  /** For a placeholder: nothing that matters went into the call, and nothing shared comes out of it. */
  isPlain?: boolean;
  /** Why it is lost. */
  cause?: Cause;
  /** Made by `new` from one of the project's classes, or by a library from one of its models. */
  isInstance?: boolean;
  /** It was taken out of a collection, and so stands for another object each time. */
  isElement?: boolean;
  /** The variables whose object a test has shown it not to be. */
  isNot?: readonly ts.Node[];
  /** The objects whose properties were copied onto this one, by a spread or `Object.assign`. */
  copies: Value = NOTHING;
  /** For a deep copy: it shares nothing with these, but has the same keys. */
  clonedFrom?: Value;
  slots?: Map<string, Cell<Value>>;
  traits?: Map<object, Cell<unknown>>;
  /** For `this`: its class, whose other methods may have filled its fields. */
  instanceOf?: ClassNode;
  /** For a part: the first access or pattern that read it, which tells the field behind it. */
  readAt?: Access | ts.BindingElement;
  /** Expressions whose types tell what it is, asked only once it is written to. */
  firstSeen?: ts.Node;
  lastSeen?: ts.Node;
  private parts?: Map<string, AbstractObject>;

  constructor(
    readonly origin: Origin,
    readonly node: ts.Node,
    readonly holder?: AbstractObject,
    readonly key = "",
  ) {
    this.root = holder?.root ?? this;
    this.depth = holder ? holder.depth + 1 : 0;
    this.isVague = holder !== undefined && (holder.isVague || (isAnyKey(holder.key) && isAnyKey(key)));
  }

  /** What its property held before this function changed anything. Very deep paths fold into one. */
  part(key: string): AbstractObject {
    if (this.depth >= WIDENINGS.pathDepth.most) return this;
    this.parts ??= new Map();
    let part = this.parts.get(key);
    if (!part) this.parts.set(key, (part = new AbstractObject("part", this.node, this, key)));
    return part;
  }

  knownParts(): AbstractObject[] {
    return [...(this.parts?.values() ?? [])];
  }

  /** The keys from the root down to it. */
  path(): string[] {
    return this.holder ? [...this.holder.path(), this.key] : [];
  }

  /** The object itself, then its holder, and so on up to the root. */
  ancestry(): AbstractObject[] {
    return this.holder ? [this, ...this.holder.ancestry()] : [this];
  }

  /** The same object under another identity, for what is known of it on some paths only. */
  twin(): AbstractObject {
    const twin = new AbstractObject(this.origin, this.node, this.holder, this.key);
    const { input, isNot, instanceOf, readAt, firstSeen, isElement } = this;
    return Object.assign(twin, { input, isNot, instanceOf, readAt, firstSeen, isElement });
  }
}

export function lostObject(node: ts.Node, cause: Cause): AbstractObject {
  return Object.assign(new AbstractObject("lost", node), { cause });
}

export function union(a: Value, b: Value): Value {
  if (a === b || b.length === 0) return a;
  if (a.length === 0) return b;
  if (a.length === LIMITS.alternatives.most && a.at(-1)?.origin === "lost") return a;
  let all: AbstractObject[] | undefined;
  for (const object of b) if (!a.includes(object)) (all ??= a.slice()).push(object);
  if (!all || all.length <= LIMITS.alternatives.most) return all ?? a;
  const kept = fewer(all);
  return kept.length === a.length && kept.every((object) => a.includes(object)) ? a : kept;
}

/** Whether one such object does as well as many: it is, and holds, nothing that other code can name. */
function isInterchangeable({ root, copies, slots }: AbstractObject): boolean {
  const isAnonymous = root.origin === "fresh" || root.origin === "unknown";
  return (
    isAnonymous && copies.length === 0 && [...(slots?.values() ?? [])].every(({ initial }) => initial.every(isMarker))
  );
}

/** Stands for every part of its root that lies as deep. */
function anyPartLike({ root, depth }: AbstractObject): AbstractObject {
  let part = root;
  while (part.depth < depth) part = part.part(ANY_KEY);
  return part;
}

function fewer(all: readonly AbstractObject[]): AbstractObject[] {
  const standIns = new Set<Origin>();
  const distinct = [...new Set(all.map((object) => (object.isVague ? anyPartLike(object) : object)))].filter(
    (object) =>
      isMarker(object) ||
      !isInterchangeable(object) ||
      (!standIns.has(object.root.origin) && standIns.add(object.root.origin)),
  );
  const { most } = LIMITS.alternatives;
  const dropped = distinct[most];
  if (!dropped) return distinct;
  const lost = distinct.find(({ origin }) => origin === "lost") ?? lostObject(dropped.node, { limit: "alternatives" });
  return [...distinct.filter((object) => object !== lost).slice(0, most - 1), lost];
}

export function unionOf<T>(items: Iterable<T>, valueOf: (item: T) => Value): Value {
  let value = NOTHING;
  for (const item of items) value = union(value, valueOf(item));
  return value;
}

const nowhere = {} as ts.Node;

/**
 * In a slot: on some path nothing was written, so the property still has what it started with.
 * @mutable -- reads filter it out by identity, which the analysis of this very code does not follow
 */
export const UNTOUCHED = new AbstractObject("unknown", nowhere);

/**
 * In a slot: deleted, or set to `undefined`.
 * @mutable -- as above
 */
export const ABSENT = new AbstractObject("unknown", nowhere);

export function isMarker(object: AbstractObject): boolean {
  return object === UNTOUCHED || object === ABSENT;
}
