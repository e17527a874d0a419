import { expect, it } from "vitest";
import { check } from "../support/cases";
import { lint } from "../support/project";

it("takes an object that its own methods write by name for state", () => {
  check(`
    export const DRAG = { active: new Map<number, string>(), stop() { DRAG.active.clear(); } };
    export const KEYS = { active: new Map([[1, "a"]]), count() { return KEYS.active.size; } };
    export function start() {
      DRAG.active.set(1, "a");
      KEYS.active.set(1, "a"); // expect: no-constant-mutation
    }`);
});

it("leaves a bag of functions to be patched", () => {
  check(`
    const tools = { open() {}, close() {}, name: "tools" };
    const labels = { open: "Open", close: "Close", pick() {} };
    const registry = { tools, labels };
    export function patch() {
      registry.tools.open = () => {};
      const { labels: shown } = registry;
      shown.open = ""; // expect: no-constant-mutation
    }`);
});

it("lets a statement at load finish an object that it names, but no later one", () => {
  check(`
    const task = { name: "paint", id: 0 };
    function register(it: { id: number }) { it.id = 1; }
    register(task);
    export const again = () => register(task); // expect: no-constant-mutation`);
});

it("leaves a shared instance's upkeep to strict where it lies far from the hand-over", () => {
  const code = `
    class Entity { isIncluded = false; include() { this.isIncluded = true; } }
    class Wrapper { constructor(private inner: Entity) {} include() { this.inner.include(); } }
    const UNKNOWN = new Entity();
    export const wrap = () => new Wrapper(UNKNOWN); // strict
    export const direct = (it = UNKNOWN) => it.include(); // expect: no-constant-mutation`;
  check(code);
  const rules = { "write-once/no-constant-mutation": ["error", { constants: "all" }] };
  check(code.replace("// strict", "// expect: no-constant-mutation"), { rules });
});

it("leaves a frozen value that one method swaps in to strict", () => {
  const code = `
    const CLOSED: string[] = Object.freeze([]) as never;
    const NONE: string[] = [];
    export class Queue {
      private waiting: string[] = [];
      private done: string[] = [];
      close() { this.waiting = CLOSED; this.done = NONE; }
      wait() { this.waiting.push("a"); }
      finish() { this.done.push("a"); } // expect: no-constant-mutation
    }`;
  check(code);
  const { reports } = lint({ "main.ts": code }, { preset: "strict" });
  expect(reports.map(({ message }) => message)).toContainEqual(
    expect.stringContaining("Cannot tell whether this changes CLOSED"),
  );
});

it("does not take a value for one that a merger has copied before", () => {
  check(`
    const DEFAULTS = { retries: 1 };
    export class Merger {
      private copies = new Set<object>();
      private own<T extends object>(value: T): T {
        if (this.copies.has(value)) return value;
        const copy = { ...value };
        this.copies.add(copy);
        return copy;
      }
      safe() { this.own(DEFAULTS).retries++; }
      unsafe() { this.copies.add(DEFAULTS); this.own(DEFAULTS).retries++; } // expect: no-constant-mutation
    }`);
});

it("takes a library's cell or reactive object for state, whatever its name, and still follows a constant into it", () => {
  check(`
    import { reactive, ref } from "vue";
    const DEFAULT_TAGS = ["new"];
    const isInitialRoute = ref(false);
    const queue = ref([{ id: 1 }]);
    const session = reactive({ user: { name: "" } });
    const tags = ref(DEFAULT_TAGS);
    const rename = (user: { name: string }) => { user.name = "guest"; };
    export function navigate() {
      isInitialRoute.value = true;
      for (const job of queue.value) job.id++;
      rename(session.user);
      tags.value.push("seen"); // expect: no-constant-mutation
    }`);
});

it("leaves the elements of a store's seed to strict, unless other code reads the seed", () => {
  check(`
    class Store<T> { constructor(public value: T) {} }
    const defaultTabs = { tabs: [{ id: "" }] };
    const defaultPanes = { panes: [{ id: "" }] };
    const tabs = new Store(defaultTabs);
    const panes = new Store(defaultPanes);
    export const reset = () => { panes.value = defaultPanes; };
    export function identify(at: number, id: string) {
      tabs.value.tabs[at].id = id;
      panes.value.panes[at].id = id; // expect: no-constant-mutation
    }`);
});

it("leaves comments out of the way that a message shows", () => {
  const [report] = check(`
    const SIZES = [2, 1];
    export const sorted = () => SIZES // smallest first
      // and stable
      .sort(); // expect: no-constant-mutation`);
  expect(report.message).toContain("SIZES → SIZES.sort()");
});
