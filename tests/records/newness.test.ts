import { describe, it } from "vitest";
import { check } from "../support/cases";

const models = `
  import { BeforeInsert, BeforeUpdate, Column, DataSource, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn, UpdateDateColumn } from "typeorm";
  @Entity()
  export class Account {
    @PrimaryGeneratedColumn() id!: number;
    /** @immutable */
    @Column("text") iban!: string;
    @Column("text") name!: string;
    @OneToMany(() => Entry, (entry) => entry.account) entries!: Entry[];
  }
  /** @immutable */
  @Entity()
  export class Entry {
    @PrimaryGeneratedColumn() id!: number;
    @Column("int") amount!: number;
    @Column("jsonb") tags!: string[];
    @UpdateDateColumn() updatedAt!: Date;
    @ManyToOne(() => Account, (account) => account.entries) account!: Account;
    label?: string;
    constructor(input?: Partial<Entry>) { Object.assign(this, input); this.reset(); }
    private reset() { this.tags = []; }
    @BeforeInsert() stamp() {
      this.amount = 0;
      this.tags.push("new");
      this.account.iban = "x"; // expect: no-entity-write
    }
    @BeforeUpdate() restamp() {
      this.amount = 0; // expect: no-entity-write
    }
  }
  export declare const db: DataSource;
  export const entries = db.getRepository(Entry);
  export const accounts = db.getRepository(Account);`;

const judges = (behaviour, code, more = {}) =>
  it(behaviour, () => {
    check({
      "models.ts": models,
      "main.ts": `import { Account, accounts, db, Entry, entries } from "./models";\n${code}`,
      ...more,
    });
  });

describe("new records", () => {
  judges(
    "stay new through factories, and stop being so in a helper that saves",
    `const build = () => entries.create({ amount: 1 });
    async function store(entry: Entry) { return entries.save(entry); }
    async function buildAndStore() { return store(build()); }
    export async function f() {
      const entry = build();
      entry.amount = 2;
      await store(entry);
      entry.amount = 3; // expect: no-entity-write
      entry.tags.push("a"); // expect: no-entity-write
      (await buildAndStore()).amount = 4; // expect: no-entity-write
    }`,
  );
  judges(
    "may be built and saved in loops and lists",
    `export async function f(amounts: number[]) {
      for (const amount of amounts) {
        const entry = new Entry();
        entry.amount = amount;
        await entries.save(entry);
      }
      const batch = amounts.map((amount) => entries.create({ amount }));
      for (const entry of batch) { entry.amount++; await entries.save(entry); }
      const list: Entry[] = [];
      amounts.forEach((amount) => list.push(new Entry({ amount })));
      list[0].amount = 1;
      await entries.save(list);
      list[0].amount = 2; // expect: no-entity-write
      await entries.save(entries.create(amounts.map((amount) => ({ amount }))));
      await Promise.all(amounts.map((amount) => entries.save(new Entry({ amount }))));
      await db.manager.save([new Entry(), new Account()]);
    }`,
  );
  judges(
    "find-or-create may be the stored one",
    `export async function f(id: number) {
      const entry = (await entries.findOneBy({ id })) ?? new Entry();
      entry.amount = 1; // expect: no-entity-write
      let other = await entries.findOneBy({ id });
      if (!other) {
        other = new Entry();
        other.amount = 1;
        await entries.save(other);
      }
    }`,
  );
  judges(
    "a failed save has stored nothing, and a transaction's has",
    `export async function f() {
      const entry = new Entry();
      try { await entries.save(entry); } catch { entry.amount = 1; await entries.save(entry); }
      const other = new Entry();
      await db.transaction(async (manager) => { other.amount = 1; await manager.save(other); });
      other.amount = 2; // expect: no-entity-write
    }`,
  );
  judges(
    "an unset generated key shows a record to be new",
    `export function f(entry: Entry) {
      if (!entry.id) entry.amount = 1;
      else entry.amount = 2; // expect: no-entity-write
    }`,
  );
  judges(
    "a payload is an insert unless it carries the key",
    `interface NewEntry { amount: number }
    interface EditEntry { id: number; amount: number }
    export async function f(fresh: NewEntry, edit: EditEntry, stored: Entry, body: any) {
      await entries.save(fresh);
      await entries.save({ ...fresh, tags: [] });
      await entries.save(body);
      await entries.save(edit); // expect: no-entity-write
      await entries.save(entries.create(edit)); // expect: no-entity-write
      await entries.save(new Entry({ id: 1 })); // expect: no-entity-write
      await entries.save(structuredClone(stored)); // expect: no-entity-write
      const copy: Partial<Entry> = { ...stored };
      delete copy.id;
      await entries.save(copy);
      await accounts.save({ id: 1, name: "x" });
      await accounts.save({ id: 1, iban: "x" }); // expect: no-entity-write
    }`,
  );
});

describe("helpers", () => {
  judges(
    "are silent when every caller hands them a new record, in whichever file",
    `import { fill, shared } from "./helpers";
    import { fill as renamed } from "./helpers";
    export function f(stored: Entry) {
      fill(new Entry());
      [new Entry()].forEach(renamed);
      shared(new Entry());
      shared(stored);
    }`,
    {
      "helpers.ts": `import type { Entry } from "./models";
        function tag(entry: Entry) { entry.tags.push("a"); }
        export function fill(entry: Entry) { entry.amount = 1; tag(entry); }
        export function shared(entry: Entry) {
          entry.amount = 1; // expect: no-entity-write
        }
        export function unused(entry: Entry) {
          entry.amount = 1; // expect: no-entity-write
        }`,
    },
  );
  judges(
    "may be reached through an interface",
    `interface Ledger { append(entry: Entry): Promise<unknown> }
    export class SqlLedger implements Ledger { append(entry: Entry) { return entries.save(entry); } }
    export const f = (ledger: Ledger) => ledger.append(new Entry());`,
  );
  judges(
    "that load any entity give the one that the call fixes",
    `import type { Repository } from "typeorm";
    function load<T extends Account | Entry>(repository: Repository<T>): Promise<T> { return repository.findOneByOrFail({}); }
    export async function f() {
      (await load(entries)).amount = 1; // expect: no-entity-write
      (await load(accounts)).id = 1;
    }`,
  );
  judges(
    "that a factory makes are judged where they are called",
    `const storeFor = (table: string) => ({
      count: () => db.query("SELECT count(*) FROM " + table),
      wipe: () => db.query("DELETE FROM " + table),
      trim() { return db.query("DELETE FROM " + table + " WHERE id < 9"); },
    });
    const ledger = storeFor("entry");
    const extended = { ...ledger, extra: 1 };
    export async function f() {
      await ledger.count();
      await ledger.wipe(); // expect: no-bypass-write
      await ledger.trim(); // expect: no-bypass-write
      await extended.wipe(); // expect: no-bypass-write
      await storeFor("sessions").wipe();
    }`,
  );
  judges(
    "that are generic are judged at the call, with its payload",
    `import type { DeepPartial, EntityTarget, ObjectLiteral, Repository } from "typeorm";
    function patch<T extends object>(target: T, changes: Partial<T>) { return Object.assign(target, changes); }
    function set<T, K extends keyof T>(target: T, key: K, value: T[K]) { target[key] = value; }
    function purge<T extends ObjectLiteral>(target: EntityTarget<T>) { return db.getRepository(target).clear(); }
    class Store<T extends ObjectLiteral> {
      constructor(protected readonly repository: Repository<T>) {}
      put(record: DeepPartial<T>) { return this.repository.save(record); }
      edit(id: number, changes: any) { return this.repository.update(id, changes); }
    }
    class Audited<T extends ObjectLiteral> extends Store<T> {
      rewrite(id: number) { return this.edit(id, { amount: 0 }); }
    }
    export async function f(account: Account, entry: Entry, store: Audited<Entry>, people: Store<Account>) {
      patch(account, { name: "x" });
      patch(account, { iban: "x" }); // expect: no-entity-write
      set(account, "name", "x");
      set(account, "iban", "x"); // expect: no-entity-write
      await purge(Account);
      await purge(Entry); // expect: no-bypass-write
      await store.put({ amount: 1 });
      await store.put(entry); // expect: no-entity-write
      await store.rewrite(1); // expect: no-bypass-write
      await people.edit(1, { name: "x" });
      await people.edit(1, { iban: "x" }); // expect: no-bypass-write
      const added = new Entry();
      await store.put(added);
      added.amount = 1; // expect: no-entity-write
    }`,
  );
});

describe("what a marker covers", () => {
  judges(
    "stored fields, and not what the ORM maintains or another row holds",
    `export async function f(entry: Entry, account: Account, either: Entry | { amount: number; draft: true }) {
      entry.label = "shown";
      entry.updatedAt = new Date();
      entry.account.name = "x";
      entry.account = account; // expect: no-entity-write
      account.entries.sort((a, b) => a.id - b.id);
      account.entries.push(new Entry());
      account.entries[0].amount = 1; // expect: no-entity-write
      if ("draft" in either) either.amount = 1;
      else either.amount = 2; // expect: no-entity-write
      await entries.update(1, { updatedAt: new Date() });
    }`,
  );
  judges(
    "not a payload type, a draft of one, or a list of records",
    `export function f(patch: Partial<Entry>, input: Omit<Entry, "id">, view: Readonly<Entry>, all: Map<number, Entry>) {
      patch.amount = 1;
      input.amount = 1;
      view.tags.push("a"); // expect: no-entity-write
      all.delete(1);
      all.get(1)!.amount = 1; // expect: no-entity-write
      for (const [, entry] of all) entry.amount = 1; // expect: no-entity-write
      const changes: Partial<Account> = { name: "x" };
      void accounts.update(1, changes);
      const more: Partial<Account> = {};
      if (patch.id) more.iban = "x";
      void accounts.update(1, more); // expect: no-bypass-write
    }`,
  );
});
