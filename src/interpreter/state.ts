import type { HeapObject } from "./heap";

/** Something that can differ between two paths through a function: a variable, a property, a trait. */
export interface Cell<T> {
  initial: T;
  join(a: T, b: T): T;
  readonly object?: HeapObject;
  /** Set for a property of `object`. */
  readonly key?: string;
  readonly trait?: Trait<T>;
}

/** A fact about an object that is not one of its properties, such as having been saved. */
export interface Trait<T> {
  readonly initial: T;
  join(a: T, b: T): T;
  /** What holds after a call, from what held before it and what the callee left. Absent if calls leave it alone. */
  afterCall?(before: T, left: T): T;
}

/** What is known at one point of a function. */
export class State {
  /** No path gets here. */
  isDead = false;
  private isShared = false;

  constructor(private values = new Map<Cell<unknown>, unknown>()) {}

  static dead(): State {
    const state = new State();
    state.isDead = true;
    return state;
  }

  get<T>(cell: Cell<T>): T {
    const value = this.values.get(cell);
    // Only a trait can be set to nothing.
    return value !== undefined || (cell.trait && this.values.has(cell)) ? (value as T) : cell.initial;
  }

  set<T>(cell: Cell<T>, value: T): void {
    if (this.get(cell) === value) return;
    if (this.isShared) [this.values, this.isShared] = [new Map(this.values), false];
    this.values.set(cell, value);
  }

  trait<T>(object: HeapObject, trait: Trait<T>): T {
    const cell = object.traits?.get(trait) as Cell<T> | undefined;
    return cell ? this.get(cell) : trait.initial;
  }

  setTrait<T>(object: HeapObject, trait: Trait<T>, value: T): void {
    object.traits ??= new Map();
    let cell = object.traits.get(trait) as Cell<T> | undefined;
    if (!cell)
      object.traits.set(trait, (cell = { initial: trait.initial, join: (a, b) => trait.join(a, b), object, trait }));
    this.set(cell, value);
  }

  changedCells(): Iterable<Cell<unknown>> {
    return this.values.keys();
  }

  /** What is known of these objects and of all that they lead to. It lets the rest of a finished run be collected. */
  about(objects: Iterable<HeapObject>): State {
    const known = new State();
    known.isDead = this.isDead;
    const reached = new Set(objects);
    const add = (object: HeapObject): unknown => reached.add(object);
    const keep = (cell: Cell<unknown>): void => known.set(cell, this.get(cell));
    for (const object of reached) {
      if (object.holder) add(object.holder);
      object.knownParts().forEach(add);
      object.copies.forEach(add);
      object.traits?.forEach(keep);
      object.slots?.forEach((slot) => {
        keep(slot);
        this.get(slot).forEach(add);
      });
    }
    return known;
  }

  /** Shares its map with the copy until one of them changes. */
  fork(): State {
    const copy = new State(this.values);
    copy.isDead = this.isDead;
    copy.isShared = this.isShared = true;
    return copy;
  }

  /** What is known where this path and another meet. */
  join(other: State): State {
    return this.isDead ? other.fork() : this.merged(other, true);
  }

  /** Takes in the other's variables and properties but not its traits: for code that may have run, at another time. */
  joinValues(other: State): State {
    return this.merged(other, false);
  }

  sameAs(other: State): boolean {
    return this.values === other.values;
  }

  private merged(other: State, withTraits: boolean): State {
    const result = this.fork();
    if (other.isDead || this.sameAs(other)) return result;
    const merge = (cell: Cell<unknown>): void => {
      const [mine, theirs] = [this.get(cell), other.get(cell)];
      if (mine !== theirs && (withTraits || !cell.trait)) result.set(cell, cell.join(mine, theirs));
    };
    for (const cell of other.values.keys()) merge(cell);
    for (const cell of this.values.keys()) if (!other.values.has(cell)) merge(cell);
    return result;
  }
}
