import { describe, it } from "vitest";
import { check } from "../support/cases";

describe("declared constants", () => {
  it("protects a readonly parameter or local as deep as its type says", () => {
    check(`
      interface Config { host: string; tags: string[] }
      interface Fixed { readonly host: string }
      type Deep<T> = { readonly [K in keyof T]: Deep<T[K]> };
      function rehost(config: { host: string }) { config.host = "x"; }
      function tag(config: { tags: any }) { config.tags.push("x"); }
      export function f(shallow: Readonly<Config>, deep: Deep<Config>, fixed: Fixed, open: Config, list: readonly number[]) {
        rehost(shallow); // expect: no-constant-mutation
        tag(shallow);
        tag(deep); // expect: no-constant-mutation
        rehost(fixed); // expect: no-constant-mutation
        rehost({ ...shallow });
        (list as number[]).sort(); // expect: no-constant-mutation
        const view: Readonly<Config> = open;
        rehost(open);
        rehost(view); // expect: no-constant-mutation
        const literal = { host: "a" } as const;
        rehost(literal); // expect: no-constant-mutation
      }
      export class Server {
        constructor(private readonly config: Readonly<Config>) {}
        current(): Readonly<Config> { return { host: "a", tags: [] }; }
        move() {
          rehost(this.config); // expect: no-constant-mutation
          rehost(this.current()); // expect: no-constant-mutation
        }
      }`);
  });

  it("protects a frozen local at its top, from the freeze on", () => {
    check(`
      function rehost(config: { host: string }) { config.host = "x"; }
      export function f(dev: boolean) {
        const config = Object.freeze({ host: "a", tags: ["a"] });
        rehost(config); // expect: no-constant-mutation
        config.tags.push("b");
        const maybe = { host: "a" };
        if (dev) Object.freeze(maybe);
        rehost({ ...maybe });
      }`);
  });

  it("leaves what a readonly type allows: own methods, a writable half, and filling a shape through a cast", () => {
    check(`
      class Stream { size = 0; receive(size: number) { this.size = size; } }
      interface Context { readonly path: string[] }
      export class Connection {
        stream: Readonly<Stream> = new Stream();
        options!: Readonly<{ host: string; meta: string }> & { meta: string };
        open(context: Context) {
          this.stream.receive(1);
          this.options.meta = "x";
          (context as any).path = [];
        }
      }`);
  });
});

describe("named constants", () => {
  it("allows set-up at the top of their own module only", () => {
    check({
      "table.ts": `export const TABLE: Record<string, number> = { a: 1 };
        TABLE.b = 2;
        ["c", "d"].forEach((key) => { TABLE[key] = 0; });
        setTimeout(() => { TABLE.e = 0; }); // expect: no-constant-mutation`,
      "main.ts": `import { TABLE } from "./table";
        TABLE.f = 1; // expect: no-constant-mutation`,
    });
  });

  it("leaves stores alone, unless they are named empty or are never written by name", () => {
    check(`
      const makeCache = () => new Map<string, number[]>();
      const CACHE = makeCache();
      const SEEN = new Set<string>();
      const BUFFER = new Uint8Array(16);
      const EMPTY_LIST: string[] = [];
      const NO_TAGS: string[] = [];
      const add = (set: Set<string>) => set.add("a");
      export function f(tags = NO_TAGS) {
        CACHE.set("a", []);
        CACHE.get("a")!.push(1);
        SEEN.clear();
        add(SEEN);
        BUFFER[0] = 1;
        EMPTY_LIST.push("a"); // expect: no-constant-mutation
        tags.push("a"); // expect: no-constant-mutation
      }`);
  });

  it("does not take another name for something else to be a constant", () => {
    check(`
      const ENV = process.env;
      const initialised = { done: false };
      export function f() {
        ENV.MODE = "test";
        initialised.done = true;
      }`);
  });

  it("leaves the drafts of Immer and Redux Toolkit alone", () => {
    check(`
      import { createReducer, createSlice } from "@reduxjs/toolkit";
      import { produce } from "immer";
      /** @immutable */
      interface Entry { amount: number }
      const initialState = { items: ["a"], count: 0, entries: [] as Entry[] };
      export const slice = createSlice({
        name: "s",
        initialState,
        reducers: { add(state) { state.items.push("b"); state.entries[0].amount = 1; }, reset: () => initialState },
      });
      export const reducer = createReducer(initialState, (builder) => builder.addDefaultCase((state) => { state.count++; }));
      export const next = produce(initialState, (draft) => { draft.items.push("b"); });
      export const curried = produce((draft = initialState) => { draft.count++; });
      export const changed = (entry: Entry) => produce(entry, (draft) => { draft.amount = 1; });
      export const annotated = (entry: Entry) => produce(entry, (draft: Entry) => { draft.amount = 1; });
      export function plain(state = initialState) {
        state.count++; // expect: no-constant-mutation
        return state;
      }`);
  });

  it("tells a service's private upkeep from a change to a value", () => {
    check(`
      class Parser {
        private cache: Record<string, { value?: string }> = {};
        constructor(readonly text: string) {}
        get(key: string) { const entry = this.cache[key]; return (entry.value ??= this.text); }
      }
      class Vector {
        constructor(private x: number) {}
        add(x: number) { this.x += x; }
        clone() { return new Vector(this.x); }
      }
      const DEFAULT_PARSER = new Parser("a");
      const ORIGIN = new Vector(0);
      export function f(parser = DEFAULT_PARSER) {
        parser.get("a");
        ORIGIN.add(1); // expect: no-constant-mutation
        ORIGIN.clone().add(1);
      }`);
  });

  it("leaves a factory's object to keep up what its interface hides", () => {
    check(`
      interface Registry { label: string; get(key: string): unknown }
      interface Tracked extends Registry { hits: number }
      interface Options { label: string }
      declare function makeRegistry(): Registry;
      declare function makeOptions(): Options;
      const EMPTY_REGISTRY = makeRegistry();
      const DEFAULT_REGISTRY: Registry = { label: "", get: () => 1 };
      /** @immutable */
      const marked = makeRegistry();
      const DEFAULT_OPTIONS = makeOptions();
      const count = (it: Options) => { (it as Tracked).hits++; };
      const rename = (it: Registry) => { it.label = "a"; };
      export function f() {
        count(EMPTY_REGISTRY);
        rename(EMPTY_REGISTRY); // expect: no-constant-mutation
        count(DEFAULT_REGISTRY); // expect: no-constant-mutation
        count(marked); // expect: no-constant-mutation
        count(DEFAULT_OPTIONS); // expect: no-constant-mutation
      }`);
  });

  it("lets a readonly result be finished where it is made, unless someone else holds it", () => {
    check(`
      interface Job { readonly name: string }
      const make = (name?: string): Job => (name ? { name } : { name: "job" });
      class Queue {
        private job = { name: "" };
        current(): Job { return this.job; }
      }
      export function f(queue: Queue, extras: object, name?: string) {
        Object.assign(make(), extras);
        Object.assign(name ? make(name) : make(), { name: "a" });
        Object.assign(queue.current(), extras); // expect: no-constant-mutation
      }`);
  });

  it("asks only the member of a union that is written to whether the key is readonly", () => {
    check(`
      type Token = { readonly tag: "text"; value: string } | { readonly tag: "code"; readonly value: string };
      const append = (token: { value: string }) => { token.value += "!"; };
      export function f(tokens: readonly Token[]) {
        for (const token of tokens) {
          if (token.tag === "text") token.value += "!";
          else append(token); // expect: no-constant-mutation
        }
      }`);
  });

  it("does not send a value down a branch that its class rules out", () => {
    check(`
      class Sink { closed = false; close() { this.closed = true; } }
      class Reply { constructor(readonly ok: boolean) {} }
      const NO_SINK = { closed: true, close() {} };
      const EMPTY_REPLY = new Reply(true);
      const annotate = (plain: Record<string, unknown>) => { plain.seen = true; };
      export function f(sink: Sink = NO_SINK, reply: any = EMPTY_REPLY) {
        sink.close();
        if (!(reply instanceof Reply)) annotate(reply);
      }`);
  });

  it("does not take a container's key for the value beside it", () => {
    check(`
      class Row { seen = false; constructor(readonly id: number) {} }
      const NO_TAGS: readonly string[] = [];
      function mark(entries: Record<string, any>, name: string) { const row: Row = entries[name]; row.seen = true; }
      export const f = () => mark({ tags: NO_TAGS, row: new Row(1) }, "row");`);
  });

  it("does not take a client's result for a part of the client", () => {
    check(`
      declare function connect(url: string): { get(path: string): { body: string[] }; set(key: string): void };
      const API = connect("x");
      const load = (api: typeof API) => api.get("/").body.pop();
      export function f() {
        API.get("/").body.pop();
        API.set("a");
        load(API);
      }`);
  });
});

describe("other module-level constants", () => {
  const code = `
    const sizes = [3, 1];
    const state = { count: 0, list: [1] };
    const bump = (counter: { count: number }) => counter.count++;
    export function f() {
      state.count = 1; // strict
      bump(state); // strict
      const alias = sizes;
      alias.push(1); // expect: no-constant-mutation
      return sizes.sort(); // expect: no-constant-mutation
    }`;

  it("reports what looks accidental, unless the module treats the variable as state", () => {
    check(code);
  });

  it("reports every mutation with constants: all", () => {
    const rules = { "write-once/no-constant-mutation": ["error", { constants: "all" }] };
    check(code.replaceAll("// strict", "// expect: no-constant-mutation"), { rules });
  });
});

describe("global patterns", () => {
  it("are fine where lastIndex is seen to", () => {
    check(`
      const WORD = /\\w+/g;
      const sticky = new RegExp("a", "y");
      const PATTERNS = { word: /\\w/g, digit: /\\d/ };
      const matches = (pattern: RegExp, text: string) => pattern.test(text);
      export function exhausts(text: string) {
        const words = [];
        for (let match; (match = WORD.exec(text)); ) words.push(match[0]);
        return words;
      }
      export function primed(text: string) {
        let match = WORD.exec(text);
        while (match !== null) match = WORD.exec(text);
      }
      export function endless(text: string) {
        while (true) {
          const match = WORD.exec(text);
          if (!match) break;
        }
      }
      export const replaces = (text: string) => (WORD.test(text) ? text.replace(WORD, "") : text);
      export const steps = (text: string) => text.replace(WORD, () => WORD.exec(text)?.[0] ?? "");
      export const other = (text: string) => text.replace(/a/g, () => WORD.exec(text)?.[0] ?? ""); // expect: no-constant-mutation
      export function leavesEarly(text: string) {
        let match;
        while ((match = WORD.exec(text))) if (match[0] === "a") return true; // expect: no-constant-mutation
        return false;
      }
      export function inLoop(lines: string[]) {
        for (const line of lines) if (WORD.test(line)) console.log(line); // expect: no-constant-mutation
      }
      export function others(text: string) {
        sticky.test(text); // expect: no-constant-mutation
        PATTERNS.word.test(text); // expect: no-constant-mutation
        PATTERNS.digit.test(text);
        matches(WORD, text); // expect: no-constant-mutation
        new RegExp(WORD).test(text);
        /a/g.test(text);
      }`);
  });
});
