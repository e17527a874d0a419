import { it } from "vitest";
import { check, readCases } from "../../support/cases";

it("gives the same reports with TypeORM 0.3, and knows what only 0.3 has", () => {
  const legacy = `
    import { Column, Entity, getManager, getRepository, PrimaryGeneratedColumn } from "typeorm";
    import { LedgerEntry } from "./models";
    @Entity()
    export class Card {
      @PrimaryGeneratedColumn() id!: number;
      @Column({ type: "text", readonly: true }) pan!: string;
      @Column("text") label!: string;
    }
    export async function f() {
      await getRepository(LedgerEntry).delete(1); // expect: no-bypass-write
      await getManager().update(Card, 1, { pan: "" }); // expect: no-bypass-write
      await getManager().update(Card, 1, { label: "" });
      const insert = () => getRepository(Card).createQueryBuilder().insert().values({ id: 1 });
      await insert().onConflict("(id) DO UPDATE SET pan = excluded.pan").execute(); // expect: no-bypass-write
      await insert().onConflict("(id) DO NOTHING").execute();
    }`;
  const files = Object.entries({ ...readCases("typeorm"), "legacy.ts": legacy });
  check(Object.fromEntries(files.map(([name, text]) => [name, text.replaceAll('"typeorm"', '"typeorm-0.3"')])));
});

it("reads an EntitySchema, a subscriber, and classes that share a table", () => {
  check(`
    import { ChildEntity, Column, Entity, type EntityManager, EntitySchema, type InsertEvent, PrimaryGeneratedColumn, type UpdateEvent } from "typeorm";
    interface Receipt { id: number; total: number; note: string }
    /** @immutable except note */
    export const Receipts = new EntitySchema<Receipt>({
      name: "Receipt",
      tableName: "receipts",
      columns: { id: { type: Number, primary: true, generated: true }, total: { type: Number, name: "total_cents" }, note: { type: String } },
    });
    /** @immutable */
    @Entity("history")
    export class Entry { @PrimaryGeneratedColumn() id!: number; @Column("text") text!: string; }
    @ChildEntity()
    export class OrderEntry extends Entry {}
    export class Stamper {
      beforeInsert(event: InsertEvent<Entry>) { event.entity.text = "new"; }
      beforeUpdate(event: UpdateEvent<Entry>) {
        event.databaseEntity.text = "old"; // expect: no-entity-write
      }
    }
    export async function f(db: EntityManager, receipt: Receipt) {
      receipt.total = 0; // expect: no-entity-write
      await db.update(Receipts, 1, { note: "x" });
      await db.getRepository(Receipts).update(1, { total: 0 }); // expect: no-bypass-write
      await db.query("UPDATE receipts SET total_cents = 0"); // expect: no-bypass-write
      await db.delete(OrderEntry, 1); // expect: no-bypass-write
      await db.query("DELETE FROM history"); // expect: no-bypass-write
      await db.getMongoRepository(Entry).updateMany({}, { $set: { text: "" } }); // expect: no-bypass-write
      const builder = db.createQueryBuilder().update(Receipts); // expect: no-bypass-write
      builder.set({ total: 0 });
      await builder.execute();
    }`);
});

it("takes a save for an update where the key is set on some path, or handed to the constructor", () => {
  check(`
    import { Column, Entity, type EntityManager, PrimaryGeneratedColumn } from "typeorm";
    /** @immutable */
    @Entity()
    export class Label {
      @PrimaryGeneratedColumn() id!: number;
      @Column("text") text!: string;
      constructor(input?: Partial<Label>) { Object.defineProperties(this, Object.getOwnPropertyDescriptors(input ?? {})); }
    }
    function labelFor(id: number | undefined) {
      const label = new Label();
      if (id) label.id = id;
      return label;
    }
    export async function f(db: EntityManager, id: number | undefined) {
      await db.save(labelFor(id)); // expect: no-entity-write
      await db.save(new Label({ id: 1, text: "" })); // expect: no-entity-write
      await db.save(new Label({ id: undefined, text: "" }));
      const label = new Label();
      if (id) label.id = id;
      else await db.save(label);
    }`);
});

it("tells the entity by the records where a repository's own cannot be told", () => {
  check(`
    import { Column, Entity, type EntityManager, PrimaryGeneratedColumn } from "typeorm";
    /** @immutable */
    @Entity()
    export class Entry { @PrimaryGeneratedColumn() id!: number; @Column("text") text!: string; }
    @Entity()
    export class Draft { @PrimaryGeneratedColumn() id!: number; }
    export async function f(db: EntityManager, entry: Entry, draft: Draft) {
      await db.getRepository(entry.constructor).remove(entry); // expect: no-entity-write
      await db.getRepository(draft.constructor).remove(draft);
    }`);
});

it("takes a property under the project's own decorator for a column", () => {
  check(`
    import { Entity, type EntityManager } from "typeorm";
    const registered: string[] = [];
    const register = (_: object, name: string) => void registered.push(name);
    const PrimaryGeneratedId = () => register;
    const Money = () => register;
    const IsShort = () => register;
    /** @immutable */
    @Entity()
    export class Refund {
      @PrimaryGeneratedId() id!: number;
      @Money() total!: number;
      @IsShort() hint!: string;
    }
    export async function f(db: EntityManager, refund: Refund) {
      refund.total = 0; // expect: no-entity-write
      refund.hint = "";
      await db.save(Refund, { id: 1, total: 0 }); // expect: no-entity-write
      await db.save(Refund, { total: 0 });
    }`);
});

it("sees that saving a parent links a child that was stored without its key", () => {
  check(`
    import { Column, Entity, type EntityManager, ManyToOne, OneToMany, PrimaryGeneratedColumn } from "typeorm";
    @Entity()
    export class Cart { @PrimaryGeneratedColumn() id!: number; @OneToMany(() => Fee, (fee) => fee.cart) fees!: Fee[]; }
    /** @immutable */
    @Entity()
    export class Fee {
      @PrimaryGeneratedColumn() id!: number;
      @Column("int") cents!: number;
      @ManyToOne(() => Cart, (cart) => cart.fees) cart!: Cart;
    }
    export async function linkLater(db: EntityManager, cart: Cart) {
      cart.fees.push(await db.save(db.create(Fee, { cents: 1 })));
      await db.save(cart); // expect: no-entity-write
    }
    export async function linkAtOnce(db: EntityManager, cart: Cart) {
      cart.fees.push(await db.save(db.create(Fee, { cents: 1, cart })));
      await db.save(cart);
    }`);
});
