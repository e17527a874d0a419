import { describe, it } from "vitest";
import { check } from "../support/cases";

const DEFAULTS = `
  interface Options { name: string; tags: string[]; retry: { count: number; delays: number[] } }
  const DEFAULTS: Options = { name: "job", tags: ["a"], retry: { count: 1, delays: [1] } };
  const PLANS = [{ seats: 1 }, { seats: 2 }];
  const BY_NAME = new Map([["free", { seats: 1 }]]);`;

const follows = (behaviour, code) => it(behaviour, () => void check(`${DEFAULTS}\n${code}\nexport {};`));

describe("copies", () => {
  follows(
    "a replaced property is the copier's own",
    `function f() {
      const copy = { ...DEFAULTS };
      copy.tags = [...copy.tags];
      copy.tags.push("b");
      copy.retry = { ...copy.retry };
      copy.retry.count = 2;
      copy.retry.delays.push(2); // expect: no-constant-mutation
    }`,
  );
  follows(
    "a property replaced on only one path is still shared",
    `function f(own: boolean) {
      const copy = { ...DEFAULTS };
      if (own) copy.tags = [];
      copy.tags.push("b"); // expect: no-constant-mutation
    }`,
  );
  follows(
    "the order of spreads decides",
    `function f(given: Partial<Options>) {
      ({ ...DEFAULTS, ...given }).tags.push("b"); // expect: no-constant-mutation
      ({ ...DEFAULTS, ...{ tags: ["x"] } }).tags.push("b");
      Object.assign({}, DEFAULTS, { tags: ["x"] }).tags.push("b");
      Object.assign({}, DEFAULTS, given).retry.count = 0; // expect: no-constant-mutation
      const mine = { list: [1], ...DEFAULTS };
      mine.list.push(2);
    }`,
  );
  follows(
    "rest patterns copy one level",
    `function f() {
      const { name, ...rest } = DEFAULTS;
      rest.retry = { count: 0, delays: [] };
      rest.tags.push(name); // expect: no-constant-mutation
      const [first, ...others] = PLANS;
      others.push({ seats: 3 });
      first.seats = 0; // expect: no-constant-mutation
    }`,
  );
  follows(
    "a new list may be reordered, but its elements are shared",
    `function f() {
      PLANS.slice().reverse();
      PLANS.concat([]).pop();
      Array.from(PLANS).sort();
      Array.from(PLANS)[0].seats = 0; // expect: no-constant-mutation
      PLANS.toSorted()[0].seats = 0; // expect: no-constant-mutation
      [...new Set(PLANS)].forEach((plan) => plan.seats++); // expect: no-constant-mutation
      PLANS.map((plan) => plan)[0].seats = 0; // expect: no-constant-mutation
      PLANS.map((plan) => structuredClone(plan))[0].seats = 0;
      PLANS.map(({ seats }) => ({ seats }))[0].seats = 0;
      ([] as number[]).concat(DEFAULTS.retry.delays).push(1);
    }`,
  );
  follows(
    "maps and entries give their values",
    `function f() {
      BY_NAME.get("free")!.seats = 0; // expect: no-constant-mutation
      for (const [, plan] of BY_NAME) plan.seats = 0; // expect: no-constant-mutation
      for (const plan of BY_NAME.values()) plan.seats = 0; // expect: no-constant-mutation
      for (const pair of BY_NAME) pair[0] = "x";
      new Map(BY_NAME).set("team", { seats: 5 });
      new Map(BY_NAME).get("free")!.seats = 0; // expect: no-constant-mutation
      for (const [, plan] of Object.entries(PLANS)) plan.seats = 0; // expect: no-constant-mutation
      Object.keys(DEFAULTS).sort();
      Object.values(PLANS).sort();
    }`,
  );
  follows(
    "hand-written deep copies share nothing",
    `function viaLoop(value: any): any {
      if (value === null || typeof value !== "object") return value;
      if (value instanceof Date) return value;
      const copy: any = Array.isArray(value) ? [] : {};
      for (const key in value) copy[key] = viaLoop(value[key]);
      return copy;
    }
    const viaEntries = (value: any): any =>
      Array.isArray(value) ? value.map(viaEntries)
      : value && typeof value === "object" ? Object.fromEntries(Object.entries(value).map(([k, v]) => [k, viaEntries(v)]))
      : value;
    function viaSpread(value: any): any {
      if (typeof value !== "object") return value;
      const copy = { ...value };
      Object.keys(copy).forEach((key) => { copy[key] = viaSpread(copy[key]); });
      return copy;
    }
    function oneLevel(value: any): any {
      const copy: any = {};
      for (const key in value) copy[key] = value[key];
      return copy;
    }
    function f() {
      viaLoop(DEFAULTS).retry.delays.push(1);
      viaEntries(DEFAULTS).retry.count = 0;
      viaSpread(DEFAULTS).retry.count = 0;
      oneLevel(DEFAULTS).name = "mine";
      oneLevel(DEFAULTS).retry.count = 0; // expect: no-constant-mutation
    }`,
  );
  follows(
    "copy on write is seen",
    `const EMPTY: string[] = [];
    class Bag {
      private items = EMPTY;
      private others = EMPTY;
      add(item: string) {
        if (this.items === EMPTY) this.items = [];
        this.items.push(item);
        this.others.push(item); // expect: no-constant-mutation
      }
    }
    function f(options = DEFAULTS) {
      if (options !== DEFAULTS) options.name = "theirs";
    }`,
  );
});

describe("hand-written merges", () => {
  follows(
    "one that builds new objects is safe, and one that adopts is not",
    `const isObject = (value: unknown): value is Record<string, any> => typeof value === "object" && value !== null;
    function building(target: any, ...sources: any[]): any {
      for (const source of sources) {
        for (const key of Object.keys(source)) {
          if (isObject(source[key])) {
            if (!target[key]) Object.assign(target, { [key]: {} });
            building(target[key], source[key]);
          } else Object.assign(target, { [key]: source[key] });
        }
      }
      return target;
    }
    function adopting(target: any, ...sources: any[]): any {
      for (const source of sources) {
        for (const key in source) {
          if (isObject(target[key]) && isObject(source[key])) adopting(target[key], source[key]);
          else target[key] = source[key];
        }
      }
      return target;
    }
    function pure(base: any, over: any): any {
      const result = { ...base };
      for (const [key, value] of Object.entries(over)) result[key] = isObject(value) ? pure(result[key], value) : value;
      return result;
    }
    function byKey(base: any, over: any): any {
      const result = { ...base };
      for (const key in over) {
        result[key] = { ...result[key] };
        Object.assign(result[key], over[key]);
      }
      return result;
    }
    function f(given: object) {
      building({}, DEFAULTS, given);
      building(DEFAULTS, given); // expect: no-constant-mutation
      adopting({}, DEFAULTS, given); // expect: no-constant-mutation
      adopting({}, given, DEFAULTS);
      adopting(given, DEFAULTS);
      pure(DEFAULTS, given);
      byKey(DEFAULTS, given);
    }
    function g(given: object) {
      building({ ...DEFAULTS }, given); // expect: no-constant-mutation
    }`,
  );
  follows(
    "a deep merge reaches only what both sides hold",
    `import { merge, set, defaults, cloneDeep } from "lodash";
    function f(given: Partial<Options>, name: { name: string }) {
      merge({ ...DEFAULTS }, given); // expect: no-constant-mutation
      merge({ ...DEFAULTS }, name);
      merge({ ...DEFAULTS, tags: [], retry: cloneDeep(DEFAULTS.retry) }, given);
      merge({ inner: DEFAULTS }, { inner: { name: "x" } }); // expect: no-constant-mutation
      merge({}, DEFAULTS, given).retry.count = 0;
      set({ ...DEFAULTS }, "retry.count", 0); // expect: no-constant-mutation
      set({ ...DEFAULTS }, "name", "x");
      defaults(given, DEFAULTS);
      defaults({}, name, DEFAULTS).tags.push("x"); // expect: no-constant-mutation
    }`,
  );
});

describe("control flow", () => {
  follows(
    "a loop carries a value to its next pass",
    `function f(count: number) {
      let current = structuredClone(DEFAULTS);
      for (let i = 0; i < count; i++) {
        current.name = "x"; // expect: no-constant-mutation
        current = DEFAULTS;
      }
    }`,
  );
  follows(
    "a path that returns takes its values with it",
    `function f(plain: boolean, mode: string) {
      let options = DEFAULTS;
      if (plain) return options;
      options = { ...options };
      options.name = "x";
      let other = options;
      switch (mode) {
        case "a": other = DEFAULTS; return other;
        case "b": break;
      }
      other.name = "y";
      try { other = JSON.parse(mode); } catch { other = DEFAULTS; }
      other.name = "z"; // expect: no-constant-mutation
    }`,
  );
  follows(
    "logical assignment may leave the constant",
    `function f(given?: Options, holder: { tags?: string[] } = {}) {
      given ??= DEFAULTS;
      given.name = "x"; // expect: no-constant-mutation
      (holder.tags ??= DEFAULTS.tags).push("x"); // expect: no-constant-mutation
    }`,
  );
});

describe("calls", () => {
  follows(
    "results, getters, promises and generators hand the constant on",
    `const plain = () => DEFAULTS;
    const copied = () => ({ ...DEFAULTS });
    async function later() { return DEFAULTS; }
    function* each() { yield DEFAULTS; }
    class Source { get options() { return DEFAULTS; } read() { return this.options.retry; } }
    async function f(source: Source) {
      plain().name = "x"; // expect: no-constant-mutation
      copied().name = "x";
      copied().tags.pop(); // expect: no-constant-mutation
      (await later()).name = "x"; // expect: no-constant-mutation
      await later().then((options) => options.tags.pop()); // expect: no-constant-mutation
      for (const options of each()) options.name = "x"; // expect: no-constant-mutation
      source.options.name = "x"; // expect: no-constant-mutation
      source.read().count++; // expect: no-constant-mutation
    }`,
  );
  follows(
    "a callback gets what the helper gives it",
    `function tap<T>(value: T, change: (value: T) => void): T { change(value); return value; }
    function onCopy<T>(value: T, change: (value: T) => void): T { const copy = structuredClone(value); change(copy); return copy; }
    function double(plan: { seats: number }) { plan.seats *= 2; }
    function f() {
      tap(DEFAULTS, (options) => { options.name = "x"; }); // expect: no-constant-mutation
      onCopy(DEFAULTS, (options) => { options.name = "x"; });
      PLANS.forEach(double); // expect: no-constant-mutation
      tap(PLANS[0], double); // expect: no-constant-mutation
      PLANS.reduce((sum, plan) => { sum.seats += plan.seats; return sum; }, { seats: 0 });
      PLANS.reduce((sum, plan) => { sum.seats += plan.seats; return sum; }); // expect: no-constant-mutation
    }`,
  );
  follows(
    "a closure is reported once, where the constant is visible",
    `function f() {
      const options = DEFAULTS;
      const rename = () => { options.name = "x"; }; // expect: no-constant-mutation
      const clear = (list: string[]) => { list.length = 0; };
      rename();
      clear(options.tags); // expect: no-constant-mutation
      clear([...options.tags]);
      hoisted();
      function hoisted() {
        options.retry.count = 0; // expect: no-constant-mutation
      }
    }`,
  );
  follows(
    "a helper that fills in its argument leaves the constant there",
    `function fill(target: { tags?: string[] }) { target.tags ??= DEFAULTS.tags; }
    function spread(target: object) { Object.assign(target, DEFAULTS); }
    function f() {
      const mine: { tags?: string[] } = {};
      fill(mine);
      mine.tags!.push("x"); // expect: no-constant-mutation
      const other = {} as Options;
      spread(other);
      other.name = "x";
      other.retry.count = 0; // expect: no-constant-mutation
    }`,
  );
  follows(
    "call, apply, spreads and interfaces",
    `function clear(...lists: string[][]) { for (const list of lists) list.length = 0; }
    function rename(options: Options) { options.name = "x"; }
    interface Step { run(options: Options): void }
    class Renaming implements Step { run(options: Options) { options.name = "x"; } }
    function f(step: Step, unknown: { run(options: Options): void }) {
      clear([], DEFAULTS.tags); // expect: no-constant-mutation
      rename.call(null, DEFAULTS); // expect: no-constant-mutation
      Array.prototype.push.apply(DEFAULTS.tags, ["x"]); // expect: no-constant-mutation
      Array.prototype.push.apply([], DEFAULTS.tags);
      step.run(DEFAULTS); // expect: no-constant-mutation
      unknown.run(DEFAULTS);
    }`,
  );
  follows(
    "a default parameter is reported in its function and not again at a call",
    `function rename(options = DEFAULTS) {
      options.name = "x"; // expect: no-constant-mutation
    }
    const OTHER: Options = { name: "other", tags: [], retry: { count: 0, delays: [] } };
    function f() {
      rename();
      rename(DEFAULTS);
      rename(OTHER); // expect: no-constant-mutation
    }`,
  );
});

describe("classes", () => {
  follows(
    "a constructor that replaces the field's first value makes it safe",
    `class Replaced {
      options = DEFAULTS;
      constructor(given: Partial<Options>) { this.options = { ...this.options, ...given }; }
      rename() { this.options.name = "x"; }
      tag() {
        this.options.tags.push("x"); // expect: no-constant-mutation
      }
      both() { this.rename(); this.tag(); }
    }
    function f() { new Replaced({}).both(); }`,
  );
  follows(
    "properties merged onto the instance are shared",
    `class Merged {
      tags!: string[];
      name!: string;
      constructor() { Object.assign(this, DEFAULTS); }
      change() {
        this.name = "x";
        this.tags.push("x"); // expect: no-constant-mutation
      }
    }`,
  );
  follows(
    "parameter properties, parents and outside access",
    `class Base {
      constructor(public options: Options = DEFAULTS) {}
    }
    class Child extends Base {
      rename() {
        this.options.name = "x"; // expect: no-constant-mutation
      }
    }
    function f(base: Base) {
      base.options.tags.pop(); // expect: no-constant-mutation
    }`,
  );
  follows(
    "a class that keeps and changes its argument is reported once, where it is handed over",
    `class Queue {
      private items: string[] = [];
      load(items: string[]) { this.items = items; }
      take() { return this.items.shift(); }
    }
    class Reader {
      constructor(private readonly items: string[]) {}
      first() { return this.items[0]; }
    }
    class Stack {
      constructor(protected items: string[]) {}
      take() { return this.items.pop(); }
    }
    class Tags extends Stack {
      constructor() {
        super(DEFAULTS.tags); // expect: no-constant-mutation
      }
    }
    function f(queue: Queue) {
      queue.load(DEFAULTS.tags); // expect: no-constant-mutation
      queue.take();
      queue.load([...DEFAULTS.tags]);
      new Reader(DEFAULTS.tags).first();
    }`,
  );
  follows(
    "a module's state that is reset to a constant",
    `const state = { options: structuredClone(DEFAULTS), count: 0 };
    function reset() { state.options = DEFAULTS; }
    function rename() {
      state.count++;
      state.options.name = "x"; // expect: no-constant-mutation
    }
    const shallow = { ...DEFAULTS };
    function tag() {
      shallow.name = "x";
      shallow.tags.push("x"); // expect: no-constant-mutation
    }`,
  );
});
