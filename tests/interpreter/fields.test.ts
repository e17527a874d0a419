// Constants that are kept in fields, tables and bags, beside values that are not.
import { it } from "vitest";
import { check } from "../support/cases";

it("follows a constant that is kept under one key, and not what is kept beside it", () => {
  check(`
    const DEFAULT_TAGS = ["a"];
    function addTag(bag: { tags: string[] }) { bag.tags.push("b"); }
    function addNote({ notes }: { notes: string[] }) { notes.push("b"); }
    function addToAny(bag: Record<string, string[]>, key: string) { bag[key].push("b"); }
    export function one() { addTag({ tags: DEFAULT_TAGS }); } // expect: no-constant-mutation
    export function two() { const bag = { tags: DEFAULT_TAGS, notes: [] }; addNote(bag); }
    export function three(key: string) { addToAny({ tags: DEFAULT_TAGS }, key); } // expect: no-constant-mutation
    export function four() {
      const bag = { tags: DEFAULT_TAGS, notes: [] };
      const { notes, ...rest } = { ...bag };
      notes.pop();
      rest.tags.pop(); // expect: no-constant-mutation
    }
    export class Job {
      private state = { tags: DEFAULT_TAGS, notes: [] as string[], extra: [] as string[] };
      adopt() { this.state.extra = DEFAULT_TAGS; }
      note() { this.state.notes.push("b"); }
      tag() { this.state.tags.push("b"); } // expect: no-constant-mutation
      more() { this.state.extra.push("b"); } // expect: no-constant-mutation
    }
  `);
});

it("follows a field that is read through another name for this", () => {
  check(`
    const DEFAULTS = { retries: 1 };
    export class Job {
      private options = DEFAULTS;
      private own = { retries: 1 };
      taken() {
        const { options } = this;
        options.retries++; // expect: no-constant-mutation
      }
      aliased() {
        const self = this;
        self.options.retries++; // expect: no-constant-mutation
      }
      harmless() { const { own } = this; own.retries++; return this; }
    }
  `);
});

it("tells a collection's method from a class's of the same name", () => {
  check(`
    const DEFAULTS = { retries: 1 };
    class Pool { has(options: { retries: number }) { return options.retries++ > 0; } }
    const seen = new Set<object>();
    export const inSet = (others: ReadonlySet<object>) => seen.has(DEFAULTS) || others.has(DEFAULTS);
    export const inPool = (pool: Pool) => pool.has(DEFAULTS); // expect: no-constant-mutation
  `);
});

it("follows what a table of objects gives out, and nothing that a table of primitives does", () => {
  check(`
    const SIZES = new Map([["s", 1]]);
    const PRESETS = new Map([["s", { size: 1 }]]);
    const sizes = () => ({ small: SIZES.get("s"), all: [...SIZES.values()] });
    const preset = () => PRESETS.get("s")!;
    export function one() { sizes().all.pop(); }
    export function two() { preset().size++; } // expect: no-constant-mutation
  `);
});

it("follows a field that is set to a constant's property of the same name", () => {
  check(`
    const DEFAULTS = { tags: ["a"] };
    export class Job { tags = DEFAULTS.tags; }
    export function tag(job: Job) { job.tags.push("b"); } // expect: no-constant-mutation
  `);
});

it("follows a part of a constant that has no type", () => {
  check(`
    const DEFAULTS = JSON.parse("{}");
    const copy = () => ({ ...DEFAULTS });
    export function one() { DEFAULTS.limits.max = 1; } // expect: no-constant-mutation
    export function two() { copy().limits.max = 1; } // expect: no-constant-mutation
    export function three() { copy().limits = {}; }
  `);
});

it("follows a value out of a logical assignment, a named callback and a getter", () => {
  check(`
    const DEFAULT_TAGS = ["a"];
    const tagsFor = (id: number) => DEFAULT_TAGS;
    const newTagsFor = (id: number) => [...DEFAULT_TAGS];
    function add(tags: string[]) { tags.push("b"); }
    export function one(isPlain: boolean) {
      let tags = isPlain ? DEFAULT_TAGS : undefined;
      add((tags ??= [])); // expect: no-constant-mutation
    }
    export function two(ids: number[]) { ids.map(tagsFor)[0].pop(); } // expect: no-constant-mutation
    export function three(ids: number[]) { ids.map(newTagsFor)[0].pop(); }
    class Job {
      constructor(public fallback = DEFAULT_TAGS, public tags: string[] = []) {}
      get current() { return this.tags; }
    }
    export function four() {
      const job = new Job();
      job.tags = DEFAULT_TAGS;
      job.current.pop(); // expect: no-constant-mutation
    }
  `);
});
