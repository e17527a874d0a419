import { describe, it } from "vitest";
import { check } from "../../support/cases";

const models = `
import { BaseEntity, Collection, Entity, ManyToOne, OneToMany, PrimaryKey, Property, type Ref } from "@mikro-orm/core";

/** @immutable when status != "draft" */
@Entity()
export class Invoice {
  @PrimaryKey() id!: number;
  @Property() status!: "draft" | "sent" | "paid";
  @Property() total?: number;
}

@Entity()
export class Book {
  @PrimaryKey() id!: number;
  @Property() title?: string;
  @OneToMany({ entity: () => Entry, mappedBy: "book", orphanRemoval: true }) entries = new Collection<Entry>(this);
  markReadonly() {}
}

@Entity()
export class Clerk {
  @PrimaryKey() id!: number;
}

/** @immutable */
@Entity()
export class Entry extends BaseEntity {
  @PrimaryKey() id!: number;
  @Property() amount?: number;
  @Property({ ref: true }) memo?: Ref<string>;
  @Property({ onUpdate: () => new Date() }) updatedAt?: Date;
  @ManyToOne() book?: Ref<Book>;
  @ManyToOne({ nullable: true }) clerk?: Clerk;
}

@Entity({ readonly: true })
export class Rate {
  @PrimaryKey() id!: number;
}`;

const checkMain = (code, options?) =>
  check(
    {
      "models.ts": models,
      "main.ts": `import * as M from "@mikro-orm/postgresql";
        import { Book, Clerk, Entry, Invoice, Rate } from "./models";
        declare const em: M.EntityManager;\n${code}`,
    },
    options,
  );

describe("a `when` marker", () => {
  it("is ruled out by a filter, minding OR and NOT", () => {
    checkMain(`export async function f(id: number) {
      await em.nativeDelete(Invoice, { id, status: "draft" });
      await em.nativeDelete(Invoice, id); // expect: no-bypass-write
      await em.nativeDelete(Invoice, { status: { $nin: ["sent", "paid"] } });
      await em.nativeDelete(Invoice, { $or: [{ status: "draft" }, { id }] }); // expect: no-bypass-write
      await em.nativeDelete(Invoice, { $not: { status: "draft" } }); // expect: no-bypass-write
      await em.qb(Invoice).delete({ status: "draft" });
      await em.qb(Invoice, "i").update({ total: 0 }).where("i.status = ?", ["draft"]);
      await em.qb(Invoice).delete().where({ status: "draft" }).orWhere({ id }); // expect: no-bypass-write
      await em.qb(Invoice).delete().where({ id }).orWhere({ total: 0 }).andWhere({ status: "draft" });
      await em.qb(Invoice).delete().where({ status: "draft" }).where({ id }); // expect: no-bypass-write
      await em.upsert(Invoice, { id, total: 0 }, { onConflictWhere: { status: "draft" } });
      await em.execute("delete from invoice where status = ?", ["draft"]);
    }`);
  });

  it("holds from the flush that stores the state", () => {
    checkMain(`export async function f(id: number) {
      const draft = await em.findOneOrFail(Invoice, { id, status: "draft" });
      draft.status = "sent";
      draft.total = 1;
      await em.flush();
      draft.total = 2; // expect: no-entity-write
      const created = em.create(Invoice, { status: "draft" });
      await em.flush();
      created.total = 1;
      for (const each of await em.qb(Invoice).where({ status: "draft" }).getResult()) em.remove(each);
      for (const each of await em.findAll(Invoice)) em.remove(each); // expect: no-entity-write
    }`);
  });
});

it("keeps a record new until a flush writes it", () => {
  checkMain(`export async function f(book: Book) {
    const [queued, added, loose] = [new Entry(), new Entry(), em.create(Entry, {}, { persist: false })];
    em.persist(queued);
    book.entries.add(added, ...[1, 2].map((amount) => em.create(Entry, { amount })));
    book.entries.add(M.ref(new Entry()));
    queued.amount = added.amount = 1;
    M.wrap(queued).assign({ amount: 2 });
    await em.flush();
    loose.amount = 3;
    queued.amount = 3; // expect: no-entity-write
    added.assign({ amount: 3 }); // expect: no-entity-write
    await em.persistAndFlush([loose]);
    loose.amount = 4; // expect: no-entity-write
  }`);
});

it("sees through references, collections and wrappers", () => {
  checkMain(`export async function f(ref: M.Ref<Entry>, book: M.Loaded<Book, "entries">, entry: M.Loaded<Entry, "book">) {
    (await ref.loadOrFail()).amount = 0; // expect: no-entity-write
    book.entries.$[0].amount = 0; // expect: no-entity-write
    for (const each of book.entries) each.amount = 0; // expect: no-entity-write
    book.entries.getItems().forEach((each) => { each.amount = 0; }); // expect: no-entity-write
    book.entries.getItems().sort((a, b) => a.id - b.id);
    book.entries.$.remove((each) => each.amount === 0); // expect: no-entity-write
    const wrapped = M.wrap(entry);
    wrapped.assign({ amount: 0 }); // expect: no-entity-write
    entry.memo?.set(""); // expect: no-entity-write
    entry.updatedAt = new Date();
    entry.book!.$.title = "";
    em.remove(ref); // expect: no-entity-write
    em.remove(book); // expect: no-entity-write
    await em.nativeDelete(Book, 1);
  }`);
});

it("reports the insert of a read-only entity once", () => {
  checkMain(`export async function f() {
    const rate = em.create(Rate, {}); // expect: no-entity-write
    em.persist(rate);
    em.persist(new Rate()); // expect: no-entity-write
    await em.insert(new Rate()); // expect: no-bypass-write
    em.persist(await em.findOneOrFail(Rate, 1));
  }`);
});

it("lets a subscriber fill in a record before its insert only", () => {
  checkMain(`export class Subscriber implements M.EventSubscriber<Entry> {
    beforeCreate({ entity }: M.EventArgs<Entry>) { entity.amount = 0; }
    beforeUpdate(args: M.EventArgs<Entry>) {
      args.entity.amount = 0; // expect: no-entity-write
    }
  }`);
});

it("follows the default of a nullable key under strict only", () => {
  checkMain(`export const f = () => em.nativeDelete(Clerk, 1);`);
  checkMain(`export const f = () => em.nativeDelete(Clerk, 1); // expect: no-bypass-write`, { preset: "strict" });
});

it("reports a generic helper at the call that names the entity", () => {
  checkMain(`
    const wipe = <T extends object>(name: M.EntityName<T>) => em.nativeDelete(name, {});
    const discard = <T extends object>(record: T) => em.removeAndFlush(record);
    class Store<T extends object> {
      constructor(private readonly type: M.EntityClass<T>) {}
      wipe() { return em.qb(this.type).delete(); }
    }
    export async function f(entry: Entry, clerk: Clerk, entries: Store<Entry>, clerks: Store<Clerk>) {
      await Promise.all([wipe(Clerk), discard(clerk), clerks.wipe()]);
      await wipe(Entry); // expect: no-bypass-write
      await discard(entry); // expect: no-entity-write
      await entries.wipe(); // expect: no-bypass-write
    }
    export class Entries extends M.EntityRepository<Entry> {
      async wipe() {
        await this.em.nativeDelete(this.entityName, {}); // expect: no-bypass-write
      }
    }`);
});

it("opens a hatch for its entity only, and locks one instance", () => {
  checkMain(
    `declare function withWritable<T>(model: unknown, run: () => T): T;
    export async function f(entry: Entry, book: Book) {
      await withWritable(Entry, async () => {
        em.assign(entry, { amount: 0 });
        await em.nativeDelete(Entry, 1);
        await em.nativeDelete(Invoice, 1); // expect: no-bypass-write
      });
      em.assign(book, { title: "a" });
      book.markReadonly();
      em.assign(book, { title: "b" }); // expect: no-entity-write
    }`,
    { settings: { allowHatchesIn: ["main.ts"] } },
  );
});

it("leaves a Knex builder to be judged once, where it is built", () => {
  checkMain(`export async function f() {
    await em.getKnex()("entry").select();
    await em.getKnex()("entry").del(); // expect: no-bypass-write
    await em.execute(em.getKnex()("entry").update({ amount: 0 })); // expect: no-bypass-write
  }`);
});

it("takes a transaction to flush when its callback is done", () => {
  checkMain(`export async function f() {
    const [first, second] = [new Entry(), new Entry()];
    em.persist(first);
    await em.transactional((tx) => { first.amount = 1; tx.persist(second); });
    second.amount = 1; // expect: no-entity-write
  }`);
});
