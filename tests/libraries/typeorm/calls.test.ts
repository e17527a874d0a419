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
