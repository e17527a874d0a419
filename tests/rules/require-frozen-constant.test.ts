import { it } from "vitest";
import { check } from "../support/cases";

const strict = { preset: "strict" };

it("knows a deep freeze by what it does, and a freeze in a later statement", () => {
  check(
    `function harden<T extends object>(value: T): T { Object.values(value).forEach(harden); return Object.freeze(value); }
    const seal = <T extends object>(value: T) => Object.freeze(value);
    export const DEEP = harden({ hosts: ["a"] });
    export const SHALLOW = seal({ hosts: ["a"] }); // expect: require-frozen-constant
    export const INSIDE = Object.freeze({ hosts: ["a"] as const });
    export const LATER = { max: 1 };\nObject.freeze(LATER);`,
    strict,
  );
});

it("asks it of every kind of constant, and not of state or of what cannot be frozen", () => {
  check(
    `export const limits = { max: 1 }; // expect: require-frozen-constant
    export const ROLES: readonly string[] = ["a"]; // expect: require-frozen-constant
    export class Job {
      static STEPS = ["plan"]; // expect: require-frozen-constant
    }
    /** @mutable */
    export const COUNTS = { hits: 0 };
    export const NAMES = new Set(["a"]);
    const QUEUE: string[] = [];
    const table: Record<string, number> = { a: 1 };
    table.b = 2;
    export function f() { const local = [1]; QUEUE.push("a"); return local; }`,
    strict,
  );
});
