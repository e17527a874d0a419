// The values on one path. A primitive is itself, and what the source does not tell is an object of unknown shape.
import type ts from "typescript";
import type { ClassNode } from "../syntax/classes";

export type Term = undefined | null | boolean | number | string | HeapObject;

export type Shape = "unknown" | "object" | "array" | "map" | "set" | "function" | "symbol";

/** A property that is decided only if it is read, which spares the search a choice. */
export class Lazy {
  constructor(
    /** What it holds unless that choice goes the other way. */
    readonly likely: Term | Lazy,
    readonly resolve: () => Term,
    readonly isGetter = false,
  ) {}
}

/** The variables of one call. */
export interface Scope {
  readonly fn?: ts.Node;
  readonly parent?: Scope;
  readonly variables: Map<ts.Node, Term>;
  readonly self: Term;
  readonly args: readonly Term[];
  /** How much the caller would like a truthy result, from 0 to 1. */
  readonly odds: number;
  readonly yielded: Term[];
}

export interface Closure {
  /** A function or a class. */
  readonly node: ts.Node;
  readonly scope?: Scope;
  /** The object whose literal it is a method of. */
  readonly home?: HeapObject;
}

export class HeapObject {
  /** Properties, a list's items by index, or a collection's entries. */
  readonly slots = new Map<Term, Term | Lazy>();
  /** It may hold more than its slots say. */
  isOpen: boolean;
  /** It is the value that the search is about, or a part of it. */
  isWatched = false;
  /** It belongs to a constant, so that its contents can be relied on. */
  isFixed = false;
  isFrozen = false;
  /** Open objects that were spread into it. */
  readonly sources: HeapObject[] = [];
  prototype?: HeapObject;
  /** The classes that it is known to be an instance of. */
  readonly classes: ClassNode[] = [];
  /** The name of the global or library class that made it. */
  madeBy?: string;
  /** The name of the global or library export that it is. */
  external?: string;
  closure?: Closure;
  /** The answers that this path has chosen for questions about an unknown value. */
  readonly facts = new Map<string, boolean>();
  /** What an unknown value has turned out to be. */
  settled?: { readonly value: Term };
  /** An expression whose type it has. */
  typedAt?: ts.Node;

  constructor(public shape: Shape) {
    this.isOpen = shape === "unknown";
  }
}

export function unknown(typedAt?: ts.Node): HeapObject {
  return Object.assign(new HeapObject("unknown"), { typedAt });
}

export function unknownOfType(type: "string" | "number"): HeapObject {
  const value = unknown();
  value.facts.set(`typeof ${type}`, true).set("object", false).set("nullish", false);
  return value;
}

/** An unknown part of an open object. */
export function unknownIn({ isWatched }: HeapObject, typedAt?: ts.Node): HeapObject {
  return Object.assign(unknown(typedAt), { isWatched });
}

export function resolved(term: Term): Term {
  return term instanceof HeapObject && term.settled ? term.settled.value : term;
}

export function asObject(term: Term | Lazy): HeapObject | undefined {
  const value = term instanceof Lazy ? asObject(term.likely) : resolved(term);
  return value instanceof HeapObject ? value : undefined;
}

export function asUnknown(term: Term): HeapObject | undefined {
  const object = asObject(term);
  return object?.shape === "unknown" ? object : undefined;
}

export function setItems(list: HeapObject, items: readonly Term[]): HeapObject {
  list.slots.clear();
  items.forEach((item, index) => list.slots.set(list.shape === "set" ? item : String(index), item));
  return list;
}

export function arrayOf(items: readonly Term[], isOpen = false): HeapObject {
  return Object.assign(setItems(new HeapObject("array"), items), { isOpen });
}

/** The objects, and all that they hold. A function's variables are not among them. */
export function objectsIn(terms: readonly Term[], isEntered?: (object: HeapObject) => boolean): Set<HeapObject> {
  const reached = new Set<HeapObject>();
  const add = (term: Term | Lazy): void => {
    const object = asObject(term);
    if (object && object.shape !== "function" && !object.external && (isEntered?.(object) ?? true)) reached.add(object);
  };
  terms.forEach(add);
  for (const { slots, sources, prototype } of reached) {
    slots.forEach(add);
    sources.forEach(add);
    add(prototype);
  }
  return reached;
}

export function holdsWatched(...terms: Term[]): boolean {
  let isFound = false;
  objectsIn(terms, ({ isWatched }) => !(isFound ||= isWatched));
  return isFound;
}

/** Other code may have changed these since they were made, so nothing can be ruled out by what they hold. */
export function loosen(...terms: Term[]): void {
  for (const object of objectsIn(terms, ({ isWatched, isFixed }) => !isWatched && !isFixed)) {
    object.isOpen = true;
    if (object.shape === "unknown" || object.madeBy) continue;
    for (const [key, slot] of object.slots)
      if (!(slot instanceof Lazy) && !asObject(slot)) object.slots.set(key, unknown());
  }
}
