import { type Answer, dependOn, INDEPENDENT, tracked } from "./dependencies";

/** Where a memo keeps its answers. A Map or a WeakMap is one. */
export interface Table<K, V> {
  get(key: K): Answer<V> | undefined;
  set(key: K, answer: Answer<V>): unknown;
  delete(key: K): unknown;
}

export interface MemoOptions<V> {
  /** What a computation gets when it asks for its own result. */
  readonly inCycle: V;
}

export function memoIn<K, V>(table: Table<K, V>, compute: (key: K) => V, options?: MemoOptions<V>): (key: K) => V {
  const workOut = (key: K): Answer<V> => {
    if (options) table.set(key, { value: options.inCycle, dependencies: INDEPENDENT });
    try {
      const answer = tracked(() => compute(key));
      table.set(key, answer);
      return answer;
    } catch (error) {
      table.delete(key);
      throw error;
    }
  };
  return (key) => {
    const { value, dependencies } = table.get(key) ?? workOut(key);
    dependOn(dependencies);
    return value;
  };
}

/** Caches by identity, for as long as the key (a node, a source file, a program) lives. */
export function weakMemo<K extends object, V>(compute: (key: K) => V): (key: K) => V {
  return memoIn(new WeakMap<K, Answer<V>>(), compute);
}

export function memo<K, V>(compute: (key: K) => V, options?: MemoOptions<NoInfer<V>>): (key: K) => V {
  return memoIn(new Map<K, Answer<V>>(), compute, options);
}

export function once<V>(compute: () => V): () => V {
  const remembered = memo(compute);
  return () => remembered(undefined);
}

/** Fills a plain map on demand. It records no dependencies, so `compute` must ask nothing of the program. */
export function cached<K, V>(
  map: { get(key: K): V | undefined; set(key: K, value: V): unknown },
  key: K,
  compute: (key: K) => V,
): V {
  const known = map.get(key);
  if (known !== undefined) return known;
  const value = compute(key);
  map.set(key, value);
  return value;
}

export function addTo<K, V>(lists: Map<K, V[]>, key: K, value: V): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}
