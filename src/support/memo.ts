import { type Tie, tieCounts, tieSince, tieTo } from "./ties";

class Tied<V> {
  constructor(
    readonly value: V,
    readonly tie: Tie,
  ) {}
}

interface Cache<K, V> {
  get(key: K): V | undefined;
  has(key: K): boolean;
  set(key: K, value: V): unknown;
  delete(key: K): unknown;
}

export interface MemoOptions<V> {
  /** What a computation gets when it asks for its own result. */
  readonly inCycle: V;
}

function remembering<K, V>(
  cache: Cache<K, V | Tied<V>>,
  compute: (key: K) => V,
  options?: MemoOptions<V>,
): (key: K) => V {
  return (key) => {
    const known = cache.get(key);
    if (known instanceof Tied) {
      tieTo(known.tie);
      return known.value;
    }
    if (known !== undefined || cache.has(key)) return known as V;
    const { toFile, toPart } = tieCounts;
    if (options) cache.set(key, options.inCycle);
    try {
      const value = compute(key);
      const tie = tieSince(toFile, toPart);
      cache.set(key, tie ? new Tied(value, tie) : value);
      return value;
    } catch (error) {
      cache.delete(key);
      throw error;
    }
  };
}

/** Caches by identity, for as long as the key (a node, a source file, a program) lives. */
export function weakMemo<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  return remembering(new WeakMap(), compute);
}

export function memo<K, V>(compute: (key: K) => V, options?: MemoOptions<NoInfer<V>>): (key: K) => V {
  return remembering(new Map(), compute, options);
}

export function once<V>(compute: () => V): () => V {
  const remembered = memo(compute);
  return () => remembered(undefined);
}

/** For a map that others read too. It notes no ties, so nothing that is carried over may rest on it. */
export function cached<K, V>(cache: Cache<K, V>, key: K, compute: (key: K) => V): V {
  const known = cache.get(key);
  if (known !== undefined || cache.has(key)) return known as V;
  const value = compute(key);
  cache.set(key, value);
  return value;
}

export function addTo<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}
