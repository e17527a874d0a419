import { cached } from "../support/memo";
import { type AbstractObject, isMarker, type Value } from "./heap";
import { ANY_KEY } from "./keys";

/** Something that can differ between two paths through a function: a variable, a property, a trait. */
export interface Cell<T> {
  initial: T;
  join(a: T, b: T): T;
  readonly object?: AbstractObject;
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
  /** On a property, it is about the object that the property holds, and not about the property. */
  readonly isOfValue?: boolean;
}

/** What is known at one point of a function. */
export class State {
  /** No path gets here. */
  isDead = false;
  private isShared = false;

  constructor(
    private readonly variables?: ReadonlyMap<unknown, Cell<Value>>,
    private values = new Map<Cell<unknown>, unknown>(),
  ) {}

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

  trait<T>(object: AbstractObject, trait: Trait<T>): T {
    const cell = object.traits?.get(trait) as Cell<T> | undefined;
    return cell ? this.get(cell) : trait.initial;
  }

  setTrait<T>(object: AbstractObject, trait: Trait<T>, value: T): void {
    this.set(traitCell(object, trait), value);
  }

  /** Gives an object that no other path can have seen yet its trait, at no cost to the state. */
  initialiseTrait<T>(object: AbstractObject, trait: Trait<T>, value: T): void {
    traitCell(object, trait).initial = value;
  }

  changedCells(): Iterable<Cell<unknown>> {
    return this.values.keys();
  }

  /** What is known of these objects and of all that they lead to. It lets the rest of a finished execution be collected. */
  about(objects: Iterable<AbstractObject>): State {
    const known = new State();
    known.isDead = this.isDead;
    const reached = new Set(objects);
    const add = (object: AbstractObject): unknown => reached.add(object);
    const keep = (cell: Cell<unknown>): void => known.set(cell, this.get(cell));
    for (const object of reached) {
      if (object.holder) add(object.holder);
      object.knownParts().forEach(add);
      object.copies.forEach(add);
      object.clonedFrom?.forEach(add);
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
    const copy = new State(this.variables, this.values);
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

  /** A quick test, which may say no of equal states. */
  sameAs(other: State): boolean {
    return this.values === other.values;
  }

  equals(other: State): boolean {
    return this.differences(other).length === 0;
  }

  /** A copy in which the cells that pass have the other's values. */
  resetTo(other: State, passes: (cell: Cell<unknown>) => boolean): State {
    const result = this.fork();
    for (const cell of this.differences(other)) if (passes(cell)) result.set(cell, other.get(cell));
    return result;
  }

  private differences(other: State): Cell<unknown>[] {
    const cells: Cell<unknown>[] = [];
    for (const [cell, value] of other.values) if (this.get(cell) !== value) cells.push(cell);
    for (const [cell, value] of this.values) if (!other.values.has(cell) && cell.initial !== value) cells.push(cell);
    return cells;
  }

  private merged(other: State, withTraits: boolean): State {
    const result = this.fork();
    if (other.isDead || this.sameAs(other)) return result;
    let live: readonly [mine: Set<AbstractObject>, theirs: Set<AbstractObject>] | undefined;
    for (const cell of this.differences(other)) {
      if (cell.trait && !withTraits) continue;
      const owner = cell.trait && cell.object?.root.origin === "fresh" ? cell.object.root : undefined;
      if (owner) live ??= [this.liveObjects(), other.liveObjects()];
      // A path that has let go of an object has no say in its traits.
      const [isMine, isTheirs] = owner && live ? [live[0].has(owner), live[1].has(owner)] : [];
      if (isMine === isTheirs) result.set(cell, cell.join(this.get(cell), other.get(cell)));
      else if (isTheirs) result.set(cell, other.get(cell));
    }
    return result;
  }

  /** The roots of all that the variables, and the objects from elsewhere, lead to. */
  liveObjects(): Set<AbstractObject> {
    const held = [...(this.variables?.values() ?? [])].flatMap((cell) => this.get(cell));
    const changed = [...this.values].flatMap(([{ key, object }, value]) =>
      key !== undefined && object?.root.origin !== "fresh" ? (value as Value) : [],
    );
    return new Set(reachable(this, [...held, ...changed]).map(({ root }) => root));
  }
}

function traitCell<T>(object: AbstractObject, trait: Trait<T>): Cell<T> {
  object.traits ??= new Map();
  const create = (): Cell<T> => ({ initial: trait.initial, join: (a, b) => trait.join(a, b), object, trait });
  return cached(object.traits, trait, create) as Cell<T>;
}

/** The objects, and all that they hold or share properties with. It looks only into those that are open. */
export function reachable(
  state: State,
  objects: Value,
  isOpen?: (object: AbstractObject) => boolean,
): AbstractObject[] {
  const reached = new Set(objects);
  for (const object of reached) {
    if (isMarker(object)) reached.delete(object);
    if (isOpen?.(object) === false) continue;
    // Only what is inside the original is shared with a copy.
    for (const source of object.copies) reached.add(source.part(ANY_KEY));
    for (const slot of object.slots?.values() ?? [])
      for (const inner of state.get(slot)) if (!isMarker(inner)) reached.add(inner);
  }
  return [...reached];
}
