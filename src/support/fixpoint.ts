// Solves equations that may refer to each other, as the summaries of recursive functions do.
//
// Tarjan's algorithm finds the strongly connected components while the answers are first worked out, and during that
// search a member of the same component always answers with its initial value. Each component is then iterated in an
// order that its keys alone decide. So no answer depends on which key was asked for first.
import { type Dependencies, dependOn, INDEPENDENT, tracked } from "./dependencies";
import { LIMITS } from "./limits";
import type { Table } from "./memo";

export interface Equations<K, V> {
  compute(key: K): V;
  /** What a key stands for until more is known. */
  initial(key: K): V;
  /** What a value says that could change another. A component has settled when no round adds to these. */
  facts(value: V): readonly string[];
  /** The answer for a key that has not settled within the limit. */
  unsettled(key: K, value: V): V;
  /** Whether a value is not worth refining. If what it read changes, it counts as unsettled. */
  isSaturated(value: V): boolean;
  /** Whether more rounds cost little even in a large component. */
  isCheap(value: V): boolean;
  compare(a: K, b: K): number;
}

interface Vertex<K, V> {
  readonly key: K;
  /** Its position on the stack, and the lowest one that it reaches. */
  readonly index: number;
  lowLink: number;
  /** Its value when the rest of its component answered with their initial ones. */
  first?: { readonly value: V; readonly reads: readonly Vertex<K, V>[] };
  /** The unfinished vertices that its last computation read. */
  reads: Set<Vertex<K, V>>;
  dependencies: Dependencies;
  iteration?: Iteration<K, V>;
  /** On a component's root, while it is iterated: a suspended iteration goes on where it was. */
  component?: Component<K, V>;
}

interface Component<K, V> {
  readonly members: Vertex<K, V>[];
  /** How many members it started with. */
  readonly size: number;
  next: number;
}

interface Iteration<K, V> {
  readonly members: readonly Vertex<K, V>[];
  value: V;
  rounds: number;
  isStale: boolean;
  isUnsettled?: boolean;
  readonly facts: Set<string>;
  readonly readers: Set<Vertex<K, V>>;
}

/** Unwinds the native stack. The computations that it interrupts start again once the deepest is done. */
export class Suspension extends Error {}

const NATIVE_DEPTH = 16;
const SMALL_COMPONENT = 16;

export class Fixpoint<K, V> {
  private readonly unfinished = new Map<K, Vertex<K, V>>();
  private readonly stack: Vertex<K, V>[] = [];
  /** The path of the depth-first search. */
  private readonly path: Vertex<K, V>[] = [];
  private readonly computing: Vertex<K, V>[] = [];

  constructor(
    private readonly equations: Equations<K, V>,
    private readonly solved: Table<K, V>,
  ) {}

  /** Whether a computation stands on others, and so has less of the native stack than it would have alone. */
  get isNested(): boolean {
    return this.computing.length > 1;
  }

  get(key: K): V {
    const reader = this.computing.at(-1);
    let answer = this.solved.get(key);
    if (!answer && !this.unfinished.has(key)) {
      this.discover(key);
      if (!reader) this.drive();
      else if (this.computing.length < NATIVE_DEPTH) this.visitLast();
      else throw new Suspension();
      answer = this.solved.get(key);
    }
    if (!answer) return this.readUnfinished(reader as Vertex<K, V>, this.unfinished.get(key) as Vertex<K, V>);
    dependOn(answer.dependencies);
    return answer.value;
  }

  private readUnfinished(reader: Vertex<K, V>, vertex: Vertex<K, V>): V {
    reader.lowLink = Math.min(reader.lowLink, vertex.lowLink);
    reader.reads.add(vertex);
    const { iteration } = vertex;
    if (!iteration || iteration.members !== reader.iteration?.members) return this.equations.initial(vertex.key);
    iteration.readers.add(reader);
    return iteration.value;
  }

  private discover(key: K): void {
    const index = this.stack.length;
    const vertex: Vertex<K, V> = { key, index, lowLink: index, reads: new Set(), dependencies: INDEPENDENT };
    this.unfinished.set(key, vertex);
    this.stack.push(vertex);
    this.path.push(vertex);
  }

  private drive(): void {
    while (this.path.length > 0) {
      try {
        this.visitLast();
      } catch (error) {
        if (error instanceof Suspension) continue;
        this.unfinished.clear();
        this.stack.length = this.path.length = 0;
        throw error;
      }
    }
  }

  private visitLast(): void {
    const root = this.path.at(-1) as Vertex<K, V>;
    root.first ??= { value: this.compute(root), reads: [...root.reads] };
    if (root.first.reads.length === 0) this.finish(root, () => root.first?.value as V);
    while (root.component ?? (root.lowLink === root.index && this.stack[root.index] === root)) {
      const members = root.component?.members ?? this.calleesFirst(this.stack.slice(root.index));
      this.iterate(root, (root.component ??= { members, size: members.length, next: 0 }));
      root.component = undefined;
    }
    this.path.pop();
  }

  private compute(vertex: Vertex<K, V>): V {
    vertex.reads = new Set();
    this.computing.push(vertex);
    try {
      const { value, dependencies } = tracked(() => this.equations.compute(vertex.key));
      vertex.dependencies |= dependencies;
      return value;
    } finally {
      this.computing.pop();
    }
  }

  /**
   * Finishes the component, unless it turns out to be larger. The newcomers then join in until there are no more, and
   * the whole has to be iterated from the start, so that the order of their discovery leaves no trace.
   */
  private iterate(root: Vertex<K, V>, component: Component<K, V>): void {
    const { members, size } = component;
    const iterationOf = (vertex: Vertex<K, V>): Iteration<K, V> => vertex.iteration as Iteration<K, V>;
    for (;;) {
      members.push(...this.stack.slice(root.index + members.length));
      for (const vertex of members.filter(({ iteration }) => iteration?.members !== members)) {
        const value = vertex.first?.value as V;
        const facts = new Set(this.equations.facts(value));
        vertex.iteration = { members, value, rounds: 1, isStale: true, facts, readers: new Set() };
      }
      if (!members.some((vertex) => iterationOf(vertex).isStale)) break;
      for (; component.next < members.length; component.next++) {
        const vertex = members[component.next] as Vertex<K, V>;
        if (iterationOf(vertex).isStale) this.advance(vertex, iterationOf(vertex));
        root.lowLink = Math.min(root.lowLink, vertex.lowLink);
      }
      component.next = 0;
      if (root.lowLink < root.index) return;
    }
    if (members.length === size) this.finish(root, (vertex) => iterationOf(vertex).value);
  }

  /** It changes nothing until the computation is done, since that may be suspended. */
  private advance(vertex: Vertex<K, V>, iteration: Iteration<K, V>): void {
    const { members, rounds, value, isUnsettled } = iteration;
    const { most } =
      members.length > SMALL_COMPONENT && !this.equations.isCheap(value) ? LIMITS.largeCycleRounds : LIMITS.rounds;
    const givesUp = rounds >= most || (rounds > 1 && this.equations.isSaturated(value));
    if (!isUnsettled) iteration.value = givesUp ? this.equations.unsettled(vertex.key, value) : this.compute(vertex);
    Object.assign(iteration, { rounds: rounds + 1, isStale: false, isUnsettled: givesUp });
    const { size } = iteration.facts;
    for (const fact of this.equations.facts(iteration.value)) iteration.facts.add(fact);
    if (iteration.facts.size === size) return;
    for (const reader of iteration.readers) if (reader.iteration) reader.iteration.isStale = true;
  }

  /** A postorder, in which most vertices come after those that they read, so that few rounds are needed. */
  private calleesFirst(vertices: readonly Vertex<K, V>[]): Vertex<K, V>[] {
    const sorted = (list: readonly Vertex<K, V>[] = []): Vertex<K, V>[] =>
      list.toSorted((a, b) => this.equations.compare(a.key, b.key));
    const [unseen, order] = [new Set(vertices), [] as Vertex<K, V>[]];
    const pending: { vertex?: Vertex<K, V>; next: Vertex<K, V>[] }[] = [{ next: sorted(vertices) }];
    for (let top = pending.at(-1); top; top = pending.at(-1)) {
      const vertex = top.next.pop();
      if (vertex && unseen.delete(vertex)) pending.push({ vertex, next: sorted(vertex.first?.reads) });
      if (vertex) continue;
      if (top.vertex) order.push(top.vertex);
      pending.pop();
    }
    return order;
  }

  private finish(root: Vertex<K, V>, valueOf: (vertex: Vertex<K, V>) => V): void {
    const members = this.stack.splice(root.index);
    const dependencies = members.reduce((all, vertex) => all | vertex.dependencies, INDEPENDENT);
    for (const vertex of members) {
      this.solved.set(vertex.key, { value: valueOf(vertex), dependencies });
      this.unfinished.delete(vertex.key);
    }
  }
}
