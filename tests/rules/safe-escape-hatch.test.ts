import { it } from "vitest";
import { check } from "../support/cases";

it("wants a hatch to restore in finally, after its work is done", () => {
  check(`
    import { AsyncLocalStorage } from "node:async_hooks";
    let depth = 0;
    const windows = new AsyncLocalStorage<object>();
    /** @escapeHatch */
    export function bare(work: () => void) {
      depth++;
      work(); // expect: safe-escape-hatch
      depth--;
    }
    /** @escapeHatch */
    export const early = <T>(work: () => Promise<T>) => {
      depth++;
      try {
        return work(); // expect: safe-escape-hatch
      } finally { depth--; }
    };
    /** @escapeHatch */
    export async function awaited<T>(work: () => Promise<T>) {
      if (depth > 0) return work();
      depth++;
      try { return await work(); } finally { depth--; }
    }
    /** @escapeHatch */
    export function sync<T>(work: () => T) {
      depth++;
      try { return work(); } finally { depth--; }
    }
    /** @escapeHatch */
    export function chained<T>(work: () => Promise<T>) {
      depth++;
      return Promise.resolve().then(() => work()).finally(() => depth--);
    }
    /** @escapeHatch */
    export const scoped = <T>(record: object, work: () => T) => windows.run(record, () => work());
    export function notAHatch(work: () => void) { depth++; work(); depth--; }`);
});

it("wants an async hatch to be awaited, and async work to be given to one", () => {
  check({
    "main.test.ts": `
      declare function withWritable<T>(model: unknown, work: () => Promise<T>): Promise<T>;
      let depth = 0;
      function allowMutation<T>(record: object, work: () => T): T {
        depth++;
        try { return work(); } finally { depth--; }
      }
      export async function f(record: object) {
        withWritable(Object, async () => {}); // expect: safe-escape-hatch
        await withWritable(Object, async () => {});
        await Promise.all([withWritable(Object, async () => {})]);
        allowMutation(record, () => {});
        await allowMutation(record, async () => {}); // expect: safe-escape-hatch
        return withWritable(Object, async () => {});
      }`,
  });
});

it("wants a test's assertions outside the window", () => {
  check(
    {
      "main.test.ts": `
        import assert from "node:assert/strict";
        import { test } from "node:test";
        import { expect as vitestExpect } from "vitest";
        declare function withWritable<T>(model: unknown, work: () => T): T;
        test("x", (t) => {
          const value = withWritable(Object, () => {
            assert.equal(1, 1); // expect: safe-escape-hatch
            t.assert.ok(true); // expect: safe-escape-hatch
            vitestExpect({}).toEqual(vitestExpect.any(Object)); // expect: safe-escape-hatch
            expect(1).toBe(1); // expect: safe-escape-hatch
            return 1;
          });
          assert.equal(value, 1);
        });`,
      "migrations/backfill.ts": `
        import assert from "node:assert";
        declare function withWritable<T>(model: unknown, work: () => T): T;
        withWritable(Object, () => assert(true));`,
    },
    { hasTypeErrors: true },
  );
});
