import { describe, expect, it } from "vitest";
import { check, readCases } from "../support/cases";

const { "model.ts": model } = readCases("hatches");
const hatches = `
  export declare function allowMutation<T>(record: object, work: () => T): T;
  export declare function withWritable<T>(model: unknown, work: () => T): T;
  /** @escapeHatch */
  export declare function unsealed<T>(record: object, work: () => T): T;
  export type Mutable<T> = { -readonly [K in keyof T]: T[K] };`;
const IMPORTS = `import { allowMutation as allow, type Mutable, unsealed as open, withWritable } from "./hatches";
  import { Payment, Report } from "./model";`;

const judge = (name, code, options) =>
  check({ "model.ts": model, "hatches.ts": hatches, [name]: `${IMPORTS}\n${code}` }, options);

describe("a hatch call", () => {
  it("is reported in place of its write, under any imported name", () => {
    judge(
      "main.ts",
      `export function f(payment: Payment) {
        allow(payment, () => { payment.amount = 0; }); // expect: no-escape-hatch
        open(payment, () => { payment.amount = 0; }); // expect: no-escape-hatch
      }`,
    );
  });

  it("opens only the record or model that it names, and only inside its callback", () => {
    judge(
      "main.test.ts",
      `function zero(payment: Payment) { payment.amount = 0; }
      export async function f(payment: Payment, other: Payment) {
        await allow(payment, async () => {
          payment.amount = 0;
          zero(payment);
          await payment.save();
          other.amount = 0; // expect: no-entity-write
          await Payment.delete(1); // expect: no-bypass-write
        });
        payment.amount = 1; // expect: no-entity-write
        await withWritable(Payment, async () => {
          other.amount = 0;
          await Payment.query("DELETE FROM payment");
          await Report.insert({ title: "x" }); // expect: no-bypass-write
        });
      }`,
    );
  });

  it("is allowed in the configured paths, where a bare write is not", () => {
    judge(
      "backfill.ts",
      `export function f(payment: Payment) {
        allow(payment, () => { payment.amount = 0; });
        payment.amount = 1; // expect: no-entity-write
      }`,
      { settings: { allowHatchesIn: ["backfill.*"] } },
    );
  });

  it("is allowed in a migration class anywhere, with every write", () => {
    judge(
      "main.ts",
      `import type { MigrationInterface, QueryRunner } from "typeorm";
      export class Backfill implements MigrationInterface {
        async up(runner: QueryRunner) { await runner.query("ALTER TABLE payment DISABLE TRIGGER ALL; DELETE FROM payment"); }
        async down() {}
      }
      export class Lookalike {
        async up(runner: QueryRunner) {
          await runner.query("DELETE FROM payment"); // expect: no-bypass-write
        }
      }`,
    );
  });
});

it("allows a test's writes only in its hooks", () => {
  judge(
    "main.test.ts",
    `import { afterEach, before, it } from "node:test";
    const wipe = () => Payment.clear();
    before(async () => { await Payment.delete(1); });
    afterEach(wipe);
    it("x", async () => {
      await Payment.delete(1); // expect: no-bypass-write
    });`,
  );
});

it("reports a cast or a compiler comment that makes way for a write", () => {
  judge(
    "main.ts",
    `function zero(row: { amount: number }) { row.amount = 0; }
    export function f(payment: Payment, view: Readonly<Payment>, row: unknown) {
      (view as Mutable<Payment>).amount = 0; // expect: no-escape-hatch
      (payment as unknown as { amount: number }).amount = 0; // expect: no-escape-hatch
      const loose = payment as any;
      loose.amount = 0; // expect: no-escape-hatch
      zero(payment as any); // expect: no-escape-hatch
      Object.assign(payment as any, { amount: 0 }); // expect: no-escape-hatch
      // @ts-expect-error -- it is readonly
      view.amount = 0; // expect: no-escape-hatch
      (row as Payment).amount = 0; // expect: no-entity-write
      ({ ...payment } as any).amount = 0;
      (new Payment() as any).amount = 0;
    }`,
  );
});

it("reports a guard that is patched or overridden, and a flag set from outside", () => {
  judge(
    "main.ts",
    `export class Loose extends Payment {
      isReadonly() { return false; } // expect: no-escape-hatch
    }
    export class Stricter extends Payment {
      isReadonly() { return super.isReadonly() || this.amount > 0; }
    }
    export function f(payment: Payment, other: { forceWritable: boolean }) {
      Object.defineProperty(payment, "isReadonly", { value: () => false }); // expect: no-escape-hatch
      Object.assign(Payment.prototype, { isReadonly: () => false }); // expect: no-escape-hatch
      (payment as any).forceWritable = true; // expect: no-escape-hatch
      new Payment().forceWritable = true; // expect: no-escape-hatch
      Payment.prototype.toString = () => "payment";
      other.forceWritable = true;
    }`,
  );
});

it("reports SQL that turns a guard off, once", () => {
  judge(
    "main.ts",
    `export async function f() {
      await Payment.query("SET session_replication_role = replica"); // expect: no-escape-hatch
      await Payment.query("SET LOCAL write_once.allow = 'on'; DELETE FROM payment"); // expect: no-escape-hatch
      await Payment.query("SET session_replication_role = DEFAULT");
      await Payment.query("ALTER TABLE payment ENABLE TRIGGER ALL");
    }`,
  );
});

describe("a disable comment", () => {
  const write = "export const f = (payment: Payment) => { payment.amount = 0; };";

  it.each([
    `${write} // eslint-disable-line write-once/no-entity-write`,
    `${write} // eslint-disable-line write-once/no-entity-write, write-once/no-escape-hatch -- trust me`,
    `/* eslint-disable write-once/no-escape-hatch, write-once/no-entity-write */\n${write}`,
    `// eslint-disable-next-line write-once/no-escape-hatch\nexport const f = (p: Payment) => allow(p, () => p.amount++);`,
    `/* eslint write-once/no-entity-write: "off" */\n${write}`,
  ])("cannot silence the report about itself: %s", (code) => {
    const [first, ...rest] = code.split("\n");
    const reports = judge("main.ts", [`${first} // expect: no-escape-hatch`, ...rest].join("\n"));
    expect(reports[0].messageId).toBe("directive");
  });

  it("is left alone for other rules, and in a test", () => {
    judge(
      "main.ts",
      `// eslint-disable-next-line write-once/no-constant-mutation -- not write-once/no-entity-write\nexport {};`,
    );
    judge("main.test.ts", `${write} // eslint-disable-line write-once/no-entity-write`);
  });
});
