import { it } from "vitest";
import { check } from "../support/cases";

it("knows Immutable.js, and where it does change in place", () => {
  check(`
    import { List, Map, Record, Set } from "immutable";
    const Point = Record({ x: 0 });
    function fill(draft: Map<string, number>) { draft.set("a", 1); }
    export function f(map: Map<string, number>, list: List<number>, set: Set<number>, native: globalThis.Map<string, number>) {
      map.setIn(["a"], 1); // expect: no-discarded-update
      set.add(1).add(2); // expect: no-discarded-update
      Point().set("x", 1); // expect: no-discarded-update
      [1].forEach((n) => list.push(n)); // expect: no-discarded-update
      native.set("a", 1);
      void map.set("a", 1);
      const mutable = list.asMutable();
      mutable.push(1).push(2);
      return map.withMutations((draft) => { fill(draft); [1].forEach((n) => draft.set("b", n)); });
    }`);
});

it("knows the date libraries' updates from their getters and from Date", () => {
  check(
    `import dayjs from "dayjs";
    import { DateTime, Duration } from "luxon";
    export function f(day: dayjs.Dayjs, due: DateTime, date: Date, plain: Temporal.PlainDate, seen: Set<number>) {
      day.add(1, "day"); // expect: no-discarded-update
      day.year(2030); // expect: no-discarded-update
      day.year();
      due.startOf("day"); // expect: no-discarded-update
      Duration.fromMillis(1).negate(); // expect: no-discarded-update
      plain.add({ days: 1 }); // expect: no-discarded-update
      date.setHours(0);
      seen.add(1);
    }`,
    { compilerOptions: { lib: ["esnext"] } },
  );
});

it("knows arrays' copying methods", () => {
  check(`
    declare function expect(work: () => void): void;
    export function f(list: number[], maybe?: readonly number[]) {
      list.concat(1); // expect: no-discarded-update
      maybe?.with(0, 1); // expect: no-discarded-update
      list.sort();
      list = list.toReversed();
      expect(() => { list.with(9, 1); });
    }`);
});

it("knows a value class's updates from its checks", () => {
  check(`
    /** @immutable */
    class Money {
      constructor(readonly cents: number) {}
      times(by: number): Money { return by === 1 ? this : new Money(this.cents * by); }
      validate(): Money { if (this.cents < 0) throw new Error(); return this; }
    }
    class Cart { times(by: number) { return by ? new Cart() : this; } }
    export function f(price: Money, cart: Cart) {
      price.times(2); // expect: no-discarded-update
      price.validate();
      cart.times(2);
    }`);
});
