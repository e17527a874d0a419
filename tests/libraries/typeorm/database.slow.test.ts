import { it, onTestFinished, vi } from "vitest";
import { judgeByDatabase } from "../../support/database-judge";

const models = `
import { Column, DataSource, DeleteDateColumn, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from "typeorm";

@Entity()
export class Customer {
  @PrimaryGeneratedColumn() id!: number;
  @Column("text") name!: string;
}

@Entity()
export class Account {
  @PrimaryGeneratedColumn() id!: number;
  @Column("text") name!: string;
  @ManyToOne(() => Customer, { onDelete: "CASCADE" }) customer!: Customer;
  @OneToMany(() => Payment, (payment) => payment.account) payments!: Payment[];
}

/** @immutable except status */
@Entity()
export class Payment {
  @PrimaryGeneratedColumn() id!: number;
  @Column("int", { name: "amount_cents" }) amount!: number;
  @Column("text", { default: "open" }) status!: string;
  @DeleteDateColumn({ type: "datetime" }) deletedAt?: Date;
  @ManyToOne(() => Account, (account) => account.payments, { onDelete: "SET NULL" }) account!: Account;
}

export const db = new DataSource({ type: "better-sqlite3", database: ":memory:", entities: [Customer, Account, Payment] });`;

const fixture = `
import { db } from "../models";

export async function reset() {
  if (!db.isInitialized) await db.initialize();
  await db.synchronize(true);
  await db.query("INSERT INTO customer VALUES (1, 'a')");
  await db.query("INSERT INTO account VALUES (1, 'a', 1), (2, 'b', 1)");
  await db.query("INSERT INTO payment VALUES (1, 100, 'open', NULL, 1)");
}
export const protectedRows = () => db.query("SELECT id, amount_cents, deletedAt, accountId FROM payment");
export const close = () => db.destroy();`;

it("reports exactly the TypeORM calls that change a protected row in SQLite", async () => {
  await judgeByDatabase({
    files: { "models.ts": models, "migrations/fixture.ts": fixture },
    preamble: `
      import { Account, Customer, db, Payment } from "./models";
      const payments = db.getRepository(Payment);
      const load = () => payments.findOneByOrFail({ id: 1 });`,
    calls: [
      `await payments.insert({ amount: 5 });`,
      `await payments.save({ amount: 5 });`,
      `await payments.save({ id: 1, amount: 5 });`,
      `await payments.save({ id: 1, status: "paid" });`,
      `await payments.save(payments.create({ id: 1, amount: 5 }));`,
      `await payments.save([{ amount: 5 }, { id: 1, amount: 5 }]);`,
      `const { id, ...rest } = await load(); await payments.save({ ...rest, amount: id });`,
      `await payments.save({ ...(await load()), amount: 5 });`,
      `await payments.save({ ...(await load()), id: undefined, amount: 5 });`,
      `const p = await load(); p.amount = 5; await payments.save(p);`,
      `const p = await load(); p.status = "paid"; await payments.save(p);`,
      `await payments.save(payments.merge(await load(), { amount: 5 }));`,
      `await payments.save(payments.merge(await load(), { status: "paid" }));`,
      `await payments.save((await payments.preload({ id: 1, amount: 5 }))!);`,
      `await payments.remove(await load());`,
      `await payments.softRemove(await load());`,
      `await payments.update(1, { amount: 5 });`,
      `await payments.update(1, { status: "paid" });`,
      `await payments.updateAll({ amount: 5 });`,
      `await payments.upsert({ id: 1, amount: 5 }, ["id"]);`,
      `await payments.increment({ id: 1 }, "amount", 1);`,
      `await payments.delete(1);`,
      `await payments.softDelete(1);`,
      `await payments.clear();`,
      `await db.manager.update("payment", 1, { amount: 5 });`,
      `await db.manager.delete("Payment", 1);`,
      `await db.manager.update(Account, 1, { name: "x" });`,
      `await db.manager.delete(Account, 1);`,
      `await db.manager.delete(Customer, 1);`,
      `await payments.createQueryBuilder().update().set({ amount: 5 }).execute();`,
      `await payments.createQueryBuilder().update({ status: "paid" }).execute();`,
      `await payments.createQueryBuilder().update(Account).set({ name: "x" }).execute();`,
      `await payments.createQueryBuilder().softDelete().execute();`,
      `await payments.createQueryBuilder().insert().values({ id: 1, amount: 5 }).orIgnore().execute();`,
      `await payments.createQueryBuilder().insert().values({ id: 1, amount: 5 }).orUpdate(["amount_cents"], ["id"]).execute();`,
      `await payments.createQueryBuilder().insert().values({ id: 1, amount: 5 }).orUpdate(["status"], ["id"]).execute();`,
      `await db.createQueryBuilder().relation(Account, "payments").of(2).add(1);`,
      `await db.createQueryBuilder().relation(Payment, "account").of(1).set(2);`,
      `await db.createQueryBuilder().relation(Account, "payments").of(1).loadMany();`,
      `const a = await db.manager.findOneByOrFail(Account, { id: 1 }); a.payments = []; await db.manager.save(a);`,
      `const a = await db.manager.findOneByOrFail(Account, { id: 1 }); a.name = "x"; await db.manager.save(a);`,
      `await db.query("UPDATE payment SET amount_cents = 5");`,
      `await db.query("UPDATE payment SET status = 'paid'");`,
      `await db.query("DELETE FROM customer");`,
    ],
  });
});

it.each(["typeorm", "typeorm-0.3"])("follows the remove cascade only where %s acts on it", async (library) => {
  // Both versions keep their decorators' findings under this name.
  vi.stubGlobal("typeormMetadataArgsStorage", undefined);
  onTestFinished(() => vi.unstubAllGlobals());
  const cascading = `
    import { Column, DataSource, Entity, ManyToOne, PrimaryGeneratedColumn } from "${library}";
    /** @immutable */
    @Entity()
    export class Approver { @PrimaryGeneratedColumn() id!: number; @Column("text") name!: string; }
    @Entity()
    export class Request {
      @PrimaryGeneratedColumn() id!: number;
      @ManyToOne(() => Approver, { cascade: true, eager: true }) approver!: Approver;
    }
    export const db = new DataSource({ type: "better-sqlite3", database: ":memory:", entities: [Approver, Request] });`;
  const refill = `
    import { db } from "../models";
    export async function reset() {
      if (!db.isInitialized) await db.initialize();
      await db.synchronize(true);
      await db.query("INSERT INTO approver VALUES (1, 'a')");
      await db.query("INSERT INTO request VALUES (1, 1)");
    }
    export const protectedRows = () => db.query("SELECT * FROM approver");
    export const close = () => db.destroy();`;
  await judgeByDatabase({
    files: { "models.ts": cascading, "migrations/fixture.ts": refill },
    preamble: `import { Approver, db, Request } from "./models";`,
    calls: [
      `await db.manager.remove(await db.manager.findOneByOrFail(Request, { id: 1 }));`,
      `await db.manager.delete(Request, 1);`,
      `await db.manager.update(Approver, 1, { name: "b" });`,
    ],
  });
});
