import type ts from "typescript";
import type { Constant } from "../constants/constant";
import type { Entity } from "../entities/entity";
import type { ClassNode } from "../syntax/classes";
import type { Cell } from "./state";

/** The objects that an expression may evaluate to. A primitive is none of them. */
export type Value = readonly HeapObject[];

export const NOTHING: Value = [];

/** The key of a list's elements, and of a property whose name is only known at run time. */
export const ANY_KEY = "*";

/** One argument of a function, or its receiver. */
export interface Input {
  readonly fn: ts.Node;
  readonly at: number | "this";
  readonly isRest?: boolean;
}

export type Origin =
  /** Made here: a literal, a copy, a `new`. */
  | "fresh"
  /** Reached through a property of `holder`. */
  | "part"
  | "input"
  /** A variable of an enclosing function. */
  | "captured"
  | "constant"
  | "function"
  /** Came from code that cannot be seen. */
  | "unknown";

const MAX_DEPTH = 6;
const MAX_ALTERNATIVES = 12;

/** Stands for an object that exists at run time. What may change about it along a path lives in a `State`. */
export class HeapObject {
  readonly root: HeapObject;
  readonly depth: number;
  input?: Input;
  constant?: Constant;
  /** Made by `new` from one of the project's classes, or by an ORM from one of its models. */
  isInstance?: boolean;
  /** The objects whose properties were copied onto this one, by a spread or `Object.assign`. */
  copies: Value = NOTHING;
  /** For a deep copy: it shares nothing with these, but has the same keys. */
  clonedFrom?: Value;
  slots?: Map<string, Cell<Value>>;
  traits?: Map<object, Cell<unknown>>;
  /** Constants that other functions leave in its properties. */
  held?: Map<string, Value>;
  /** The class whose methods may have done so. */
  instanceOf?: ClassNode;
  /** Expressions whose types tell what it is, asked only once it is written to. */
  firstSeen?: ts.Node;
  lastSeen?: ts.Node;
  /** What an adapter knows of a query's result, where its type does not tell. */
  entities?: readonly Entity[];
  /** Remembers, for its function's callers, whether it holds anything that the function did not make. */
  isShared?: boolean;
  private parts?: Map<string, HeapObject>;

  constructor(
    readonly origin: Origin,
    readonly node: ts.Node,
    readonly holder?: HeapObject,
    readonly key = "",
  ) {
    this.root = holder?.root ?? this;
    this.depth = holder ? holder.depth + 1 : 0;
  }

  /** What its property held before this function changed anything. Very deep paths fold into one. */
  part(key: string): HeapObject {
    if (this.depth >= MAX_DEPTH) return this;
    this.parts ??= new Map();
    let part = this.parts.get(key);
    if (!part) this.parts.set(key, (part = new HeapObject("part", this.node, this, key)));
    return part;
  }

  knownParts(): HeapObject[] {
    return [...(this.parts?.values() ?? [])];
  }

  /** The keys from the root down to it. */
  path(): string[] {
    return this.holder ? [...this.holder.path(), this.key] : [];
  }
}

export function union(a: Value, b: Value): Value {
  if (a === b || b.length === 0) return a;
  if (a.length === 0) return b;
  if (a.length === MAX_ALTERNATIVES && a.every(isShared)) return a;
  let all: HeapObject[] | undefined;
  for (const object of b) if (!a.includes(object)) (all ??= a.slice()).push(object);
  if (!all || all.length <= MAX_ALTERNATIVES) return all ?? a;
  // When some must go, keep those that can lead to a report.
  const kept = all.filter(isShared);
  for (const object of all) if (kept.length < MAX_ALTERNATIVES && !isShared(object)) kept.push(object);
  kept.length = MAX_ALTERNATIVES;
  return kept.every((object, at) => object === a[at]) ? a : kept;
}

function isShared({ root, copies }: HeapObject): boolean {
  return root.origin !== "fresh" || copies.length > 0;
}

export function unionOf<T>(items: Iterable<T>, valueOf: (item: T) => Value): Value {
  let value = NOTHING;
  for (const item of items) value = union(value, valueOf(item));
  return value;
}

/** Any key but these: what a spread still shares once some of its properties were replaced. */
export function anyKeyExcept(keys: readonly string[]): string {
  return [ANY_KEY, ...[...keys].sort()].join("\0");
}

export function isAnyKey(key: string): boolean {
  return key === ANY_KEY || key.startsWith(`${ANY_KEY}\0`);
}

export function excludedKeys(key: string): string[] {
  return key.split("\0").slice(1);
}

/** `a[k]` for one variable `k`: an unknown key, but the same one each time it is spelt. */
export function variableKey(declaration: ts.Node): string {
  return `\0${declaration.pos}`;
}

export function isVariableKey(key: string): boolean {
  return key.startsWith("\0");
}
