/** Picks one of the items, the same for each run with this seed. */
export function picker(seed) {
  return (items) => {
    seed = (seed * 48271) % 0x7fffffff;
    return items[Math.floor((seed / 0x7fffffff) * items.length)];
  };
}
