import { describe, expect, it } from "vitest";
import { check } from "../support/cases";

const models = `
  import { BaseEntity, Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from "typeorm";
  export enum Status { Draft = "draft", Offered = "offered", Accepted = "accepted" }
  /** @immutable when sentAt */
  @Entity()
  export class Invoice extends BaseEntity {
    @PrimaryGeneratedColumn() id!: number;
    @Column("timestamptz", { name: "sent_at", nullable: true }) sentAt!: Date | null;
    @Column("int") total!: number;
    @OneToMany(() => Line, (line) => line.invoice) lines!: Line[];
    get isSent() { return this.sentAt !== null; }
    isEditable(): boolean { return !this.isSent; }
    assertEditable() { if (this.isSent) throw new Error(); }
    discount() { this.assertEditable(); this.total--; }
  }
  /** @immutable when invoice.sentAt */
  @Entity()
  export class Line extends BaseEntity {
    @PrimaryGeneratedColumn() id!: number;
    @ManyToOne(() => Invoice, { onDelete: "CASCADE" }) invoice!: Invoice;
    @Column("int") amount!: number;
  }
  /** @immutable when status != "draft" */
  @Entity()
  export class Quote extends BaseEntity {
    @PrimaryGeneratedColumn() id!: number;
    @Column("text") status!: Status;
    @Column("int") total!: number;
  }`;

function judge(code) {
  const imports = `import assert from "node:assert";
    import { In, IsNull, Not } from "typeorm";
    import { Invoice, Line, Quote, Status } from "./models";`;
  return check({ "models.ts": models, "main.ts": `${imports}\n${code}` });
}
const judges = (behaviour, code) => it(behaviour, () => void judge(code));

describe("guards", () => {
  judges(
    "in expressions and loops",
    `export function f(invoice: Invoice, all: Invoice[], maybe?: Invoice) {
      void (!invoice.sentAt && (invoice.total = 1));
      void (invoice.sentAt || (invoice.total = 1));
      void (invoice.sentAt ? 0 : (invoice.total = 1));
      void (invoice.sentAt && (invoice.total = 1)); // expect: no-entity-write
      if (invoice.sentAt == null) invoice.total = 1;
      for (const each of all) {
        if (each.sentAt !== null) continue;
        each.total = 1;
      }
      all.filter((each) => !each.sentAt).forEach((each) => each.total++);
      all.forEach((each) => each.total++); // expect: no-entity-write
      if (maybe && maybe.sentAt) return;
      if (maybe) maybe.total = 1;
    }`,
  );
  judges(
    "through getters, predicates, saved results and failing helpers",
    `const isOpen = ({ sentAt }: Invoice) => !sentAt;
    function fail(): never { throw new Error(); }
    function ensure(condition: unknown) { if (!condition) throw new Error(); }
    function warn(invoice: Invoice) { if (invoice.sentAt) console.warn("sent"); }
    async function loadOpen() { const invoice = await Invoice.findOneByOrFail({ id: 1 }); invoice.assertEditable(); return invoice; }
    export async function f(a: Invoice, b: Invoice, c: Invoice, d: Invoice, e: Invoice, g: Invoice) {
      if (!a.isSent) a.total = 1;
      if (a.isEditable()) a.total = 1;
      if (isOpen(a)) a.total = 1;
      const editable = !a.sentAt;
      if (editable) a.total = 1;
      const { sentAt } = a;
      if (!sentAt) a.total = 1;
      if (a.isSent) a.total = 1; // expect: no-entity-write
      if (b.sentAt) fail();
      b.total = 1;
      ensure(!c.sentAt);
      c.total = 1;
      assert.strictEqual(d.sentAt, null);
      d.total = 1;
      warn(e);
      e.total = 1; // expect: no-entity-write
      try { g.assertEditable(); } catch { console.warn("sent"); }
      g.total = 1; // expect: no-entity-write
      (await loadOpen()).total = 1;
    }`,
  );
  judges(
    "with enums, lists and exclusion",
    `const OPEN = [Status.Draft];
    export function f(quote: Quote, other: Quote) {
      if (quote.status === Status.Draft) quote.total = 1;
      if (quote.status !== Status.Accepted) quote.total = 1; // expect: no-entity-write
      if (quote.status !== Status.Accepted && quote.status !== Status.Offered) quote.total = 1;
      if (OPEN.includes(quote.status)) quote.total = 1;
      switch (quote.status) {
        case Status.Offered:
        case Status.Accepted:
          break;
        default:
          quote.total = 1;
      }
      switch (other.status) {
        case Status.Offered:
        case Status.Draft:
          other.total = 1; // expect: no-entity-write
      }
    }`,
  );
  judges(
    "hold for one record, and are lost when its variable is reassigned",
    `export async function f(invoice: Invoice, line: Line, other: Invoice) {
      if (invoice.sentAt) return;
      line.amount = 1; // expect: no-entity-write
      const { invoice: parent } = line;
      if (!parent.sentAt) line.amount = 1;
      invoice = other;
      invoice.total = 1; // expect: no-entity-write
    }`,
  );
  judges(
    "on a parent cover the children in its collection",
    `export async function f(invoice: Invoice, other: Invoice) {
      invoice.assertEditable();
      for (const line of invoice.lines) line.amount = 1;
      for (const line of other.lines) line.amount = 1; // expect: no-entity-write
      invoice.lines.pop();
      await invoice.save();
      other.lines.pop();
      other.sentAt = new Date();
      await other.save(); // expect: no-entity-write
    }`,
  );
  judges(
    "in every caller count for a helper",
    `function recalculate(invoice: Invoice) { invoice.total = 1; }
    function round(invoice: Invoice) {
      invoice.total = 1;
    }
    export function f(invoice: Invoice) {
      if (!invoice.sentAt) { recalculate(invoice); round(invoice); }
      round(invoice); // expect: no-entity-write
    }`,
  );
  it("are shown in the message", () => {
    const [report] = judge(`export function f(order: { quote: Quote }) {
      order.quote.total = 1; // expect: no-entity-write
    }`);
    expect(report.message).toContain('if (order.quote.status !== "draft") throw');
  });
});

describe("changing state", () => {
  judges(
    "entering is allowed, and leaving is not",
    `export async function f(a: Invoice, b: Invoice, quote: Quote) {
      a.sentAt = new Date();
      await a.save();
      await a.save(); // expect: no-entity-write
      b.sentAt = null; // expect: no-entity-write
      b.total = 1; // expect: no-entity-write
      if (quote.status === Status.Offered) quote.status = Status.Accepted; // expect: no-entity-write
      await Invoice.update(1, { sentAt: new Date() });
      await Invoice.update(1, { sentAt: null }); // expect: no-bypass-write
      await Invoice.update(1, { sentAt: new Date(), total: 1 }); // expect: no-bypass-write
      await Quote.query("UPDATE quote SET status = 'offered' WHERE id = 1");
      await Quote.query("UPDATE quote SET status = 'draft' WHERE id = 1"); // expect: no-bypass-write
      await Invoice.query("UPDATE invoice SET sent_at = now() WHERE id = 1");
    }`,
  );
  judges(
    "a record is saved in the state it was given",
    `export async function f() {
      const open = await Invoice.create({ total: 1 }).save();
      open.total = 2;
      const sent = await Invoice.create({ total: 1, sentAt: new Date() }).save();
      sent.total = 2; // expect: no-entity-write
    }`,
  );
});

describe("filters", () => {
  judges(
    "rule the state out only if every row they pass is outside it",
    `export async function f(id: number, status: Status) {
      await Invoice.delete({ sentAt: IsNull() });
      await Invoice.delete({ sentAt: Not(IsNull()) }); // expect: no-bypass-write
      await Quote.delete({ status: In([Status.Draft]) });
      await Quote.delete({ status: Not(In([Status.Offered, Status.Accepted])) });
      await Quote.delete({ status }); // expect: no-bypass-write
      await Quote.createQueryBuilder().delete().where("id = :id", { id }).andWhere("status = :status", { status: "draft" }).execute();
      await Quote.createQueryBuilder().delete().where({ status: Status.Draft }).orWhere({ id }).execute(); // expect: no-bypass-write
      await Quote.query("DELETE FROM quote WHERE status = $1", [Status.Draft]);
      await Quote.query("DELETE FROM quote WHERE NOT (status = 'draft')"); // expect: no-bypass-write
      await Line.query("DELETE FROM line l USING invoice i WHERE i.id = l.invoice_id AND i.sent_at IS NULL");
      await Line.delete({ id }); // expect: no-bypass-write
    }`,
  );
  judges(
    "that name a guarded record by its key are covered by its guard",
    `export async function f(invoice: Invoice, id: number, other: number) {
      await Invoice.update(invoice.id, { total: 1 }); // expect: no-bypass-write
      if (invoice.sentAt) return;
      await Invoice.update(invoice.id, { total: 1 });
      await Line.delete({ invoice: { id: invoice.id } });
      const quote = await Quote.findOneByOrFail({ id });
      if (quote.status !== Status.Draft) return;
      await Quote.delete({ id });
      await Quote.delete({ id: other }); // expect: no-bypass-write
    }`,
  );
  judges(
    "carry over to the records that they load",
    `export async function f(id: number) {
      for (const quote of await Quote.findBy({ status: Status.Draft })) { quote.total = 1; await quote.save(); }
      const [either] = await Quote.find({ where: [{ status: Status.Draft }, { id }] });
      either.total = 1; // expect: no-entity-write
      const line = await Line.findOneOrFail({ where: { invoice: { sentAt: IsNull() } } });
      line.amount = 1;
      const open = await Invoice.createQueryBuilder("i").where("i.sentAt IS NULL").getOneOrFail();
      await open.remove();
    }`,
  );
});
