import { expect, it } from "vitest";
import { check } from "../support/cases";

it("takes a marker from a decorator, a parameter property, an alias or a nested type", () => {
  check(`
    declare const Immutable: () => (target: object, key?: string) => void;
    @Immutable()
    export class Receipt { total = 0; }
    export class Order {
      @Immutable() number = "";
      note = "";
      details = { } as { /** @immutable */ brand: string; colour: string };
      constructor(/** @immutable */ public buyer: string) {}
    }
    declare const schema: { parse(): { cents: number } };
    /** @immutable */
    export type Price = ReturnType<typeof schema.parse>;
    interface Opened { kind: "opened"; at: number }
    interface Closed { kind: "closed"; at: number }
    /** @immutable */
    export type Event = Opened | Closed;
    export function f(receipt: Receipt, order: Order, price: Price, event: Event, opened: Opened) {
      receipt.total = 1; // expect: no-entity-write
      order.number = "x"; // expect: no-entity-write
      order.buyer = "x"; // expect: no-entity-write
      order.note = "x";
      order.details.brand = "x"; // expect: no-entity-write
      order.details.colour = "x";
      price.cents = 1; // expect: no-entity-write
      if (event.kind === "opened") event.at = 1; // expect: no-entity-write
      opened.at = 1;
    }`);
});

it("works in JavaScript", () => {
  check({
    "main.js": `/** @immutable */
      export class Receipt { constructor() { this.total = 0; } }
      export class Order {
        constructor() {
          /** @immutable */
          this.number = "";
          this.note = "";
        }
      }
      /**
       * @typedef {object} Price
       * @property {number} cents
       * @immutable
       */
      /** @param {Receipt} receipt @param {Order} order @param {Price} price */
      export function f(receipt, order, price) {
        receipt.total = 1; // expect: no-entity-write
        order.number = "x"; // expect: no-entity-write
        order.note = "x";
        price.cents = 1; // expect: no-entity-write
      }`,
  });
});

it("lets a subclass's own marker replace the one it inherits", () => {
  check(`
    /** @immutable */
    export class Base { id = 0; }
    /** @immutable except note */
    export class Noted extends Base { note = ""; }
    export interface Wider extends Base { extra: string }
    export function f(noted: Noted, wider: Wider) {
      noted.note = "x";
      noted.id = 1; // expect: no-entity-write
      wider.extra = "x"; // expect: no-entity-write
    }`);
});

it("takes markers from the settings, and quotes the reason", () => {
  const reports = check(
    `export interface Purchase { price: number }
    export class Order { poNumber = ""; status = ""; }
    export class RushOrder extends Order {}
    export function f(purchase: Purchase, order: RushOrder) {
      purchase.price = 1; // expect: no-entity-write
      order.poNumber = "x"; // expect: no-entity-write
      order.status = "x";
    }`,
    { settings: { entities: { Purchase: "-- refunds are new rows", "Order.poNumber": "" } } },
  );
  expect(reports[0].message).toContain('Purchase is @immutable (the entities setting: "refunds are new rows")');
});

it("lets a value class build and copy itself", () => {
  check(`
    /** @immutable */
    export class Money {
      parts: number[] = [];
      constructor(public cents: number) { this.parts.push(cents); [1].forEach((n) => (this.cents += n)); }
      static parse(text: string) { const money = new Money(0); money.cents = Number(text); return money; }
      private copy(): Money { return Object.assign(Object.create(Object.getPrototypeOf(this)), this); }
      plus(cents: number) { const next = this.copy(); next.cents += cents; return next; }
      negated() { const next = Object.create(Money.prototype) as Money; next.cents = -this.cents; return next; }
      shared() {
        this.copy().parts.push(1); // expect: no-entity-write
      }
    }`);
});

it.each([
  ["CRLF", "/**\r\n * @immutable except note,\r\n *   label\r\n */\r\n"],
  ["a byte-order mark", "\uFEFF/** @immutable except note, label */\n"],
  ["tabs and another letter case", "/**\t@Immutable\tEXCEPT\tnote,\tlabel,\t*/\n"],
  ["prose around it", "/**\n * A signed contract.\n * @immutable except note, label\n * Kept for seven years.\n */\n"],
])("reads a marker typed with %s", (_, marker) => {
  check(`${marker}export interface Contract { body: string; note: string; label: string }
    export function f(contract: Contract) {
      contract.body = "x"; // expect: no-entity-write
      contract.label = "x";
    }`);
});

it("reads non-ASCII names", () => {
  check(`
    /** @immutable except größe when 状態 == '完了' */
    export interface Auftrag { größe: number; preis: number; 状態: string }
    export function f(auftrag: Auftrag) {
      auftrag.größe = 1;
      auftrag.preis = 1; // expect: no-entity-write
      if (auftrag.状態 !== "完了") auftrag.preis = 2;
    }`);
});
