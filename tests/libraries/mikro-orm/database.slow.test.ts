import { it } from "vitest";
import { judgeByPostgres } from "../../support/database-judge";
import { isMissing } from "../../support/servers";

const models = `
import { Collection, Entity, ManyToMany, ManyToOne, MikroORM, OneToMany, PrimaryKey, Property } from "@mikro-orm/postgresql";
import { url } from "./migrations/postgres";

@Entity()
export class Customer {
  @PrimaryKey({ type: "integer" }) id!: number;
}

@Entity()
export class Role {
  @PrimaryKey({ type: "integer" }) id!: number;
}

@Entity()
export class Account {
  @PrimaryKey({ type: "integer" }) id!: number;
  @Property({ type: "text", nullable: true }) name?: string;
  @ManyToOne(() => Customer, { deleteRule: "cascade", nullable: true }) customer?: Customer;
  @OneToMany(() => Payment, "account") payments = new Collection<Payment>(this);
  @ManyToMany(() => Role) roles = new Collection<Role>(this);
}

/** @immutable except status */
@Entity()
export class Payment {
  @PrimaryKey({ type: "integer" }) id!: number;
  @Property({ type: "integer", fieldName: "cents", nullable: true }) amount?: number;
  @Property({ type: "text", nullable: true }) status?: string;
  @Property({ type: "text", nullable: true, unique: true }) token?: string;
  @Property({ type: "json", nullable: true }) tags?: string[];
  @Property({ type: "text", persist: false }) label?: string;
  @ManyToOne(() => Account, { deleteRule: "set null", nullable: true }) account?: Account;
}

export const orm = MikroORM.initSync({ clientUrl: url, entities: [Customer, Role, Account, Payment] });`;

const fixture = `
import { orm } from "../models";
import { pool } from "./postgres";

let created: Promise<unknown> | undefined;
export async function reset() {
  await (created ??= orm.schema.getCreateSchemaSQL().then((sql) => pool.query(sql)));
  await pool.query(\`TRUNCATE customer, role RESTART IDENTITY CASCADE;
    INSERT INTO customer DEFAULT VALUES;
    INSERT INTO role VALUES (1), (2);
    INSERT INTO account (customer_id) VALUES (1), (1);
    INSERT INTO account_roles VALUES (1, 1);
    INSERT INTO payment (cents, status, token, tags, account_id) VALUES (100, 'open', 't', '[]', 1)\`);
}
export const protectedRows = async () => [
  ...(await pool.query("SELECT id, cents, token, tags, account_id FROM payment")).rows,
  ...(await pool.query("SELECT * FROM account_roles")).rows,
];
export const close = () => orm.close().then(() => pool.end());`;

const calls = [
  `const p = em.create(Payment, {}); p.amount = 5;`,
  `const p = new Payment(); em.persist(p); p.amount = 5;`,
  `const p = em.create(Payment, { id: 1 }, { managed: true }); p.amount = 5;`,
  `(await load(em)).amount = 5;`,
  `(await load(em)).status = "paid";`,
  `(await load(em)).label = "shown";`,
  `(await load(em)).tags?.push("x");`,
  `em.persist(await load(em));`,
  `em.getReference(Payment, 1).amount = 5;`,
  `em.getReference(Payment, 1, { wrapped: true }).unwrap().amount = 5;`,
  `(await em.findOneOrFail(Payment, 1, { fields: ["amount"] })).amount = 5;`,
  `em.assign(await load(em), { amount: 5 });`,
  `em.assign(await load(em), { status: "paid" });`,
  `wrap(await load(em)).assign({ amount: 5 });`,
  `wrap(await load(em)).toObject().amount = 5;`,
  `assign(await load(em), { amount: 5 });`,
  `em.assign(await account(em, 1), { name: "x" });`,
  `em.assign(await account(em, 1), { payments: [] });`,
  `em.assign(await account(em, 1), { payments: [{ id: 1, amount: 5 }] });`,
  `em.remove(await load(em));`,
  `em.remove([em.getReference(Payment, 1, { wrapped: true })]);`,
  `em.remove((await account(em, 1)).payments);`,
  `em.remove(em.getReference(Customer, 1));`,
  `await load(em); em.clear();`,
  `(await account(em, 2)).payments.add(await load(em));`,
  `(await account(em, 2)).payments.add(new Payment());`,
  `(await account(em, 1)).payments.remove(await load(em));`,
  `(await account(em, 1)).payments.removeAll();`,
  `(await account(em, 1)).payments.set([new Payment()]);`,
  `em.create(Account, {}).payments.set([new Payment()]);`,
  `(await account(em, 1)).roles.add(em.getReference(Role, 2));`,
  `(await account(em, 1)).roles.removeAll();`,
  `await em.insert(Payment, { amount: 5 });`,
  `await em.nativeUpdate(Payment, 1, { amount: 5 });`,
  `await em.nativeUpdate("Payment", 1, { status: "paid" });`,
  `await em.repo(Payment).nativeUpdate(1, { account: 2 });`,
  `await em.nativeDelete("payment", 1);`,
  `await em.nativeDelete(Payment.name, 1);`,
  `await em.nativeDelete(Customer, 1);`,
  `await em.upsert(Payment, { id: 1, amount: 5 });`,
  `await em.upsert(Payment, { id: 1, status: "paid" });`,
  `await em.upsert(Payment, { token: "t", status: "paid" });`,
  `await em.upsert(Payment, { id: 1, amount: 5 }, { onConflictAction: "ignore" });`,
  `await em.upsert(Payment, { id: 1, amount: 5, status: "paid" }, { onConflictMergeFields: ["status"] });`,
  `await em.upsert(Payment, { id: 1, amount: 5, status: "paid" }, { onConflictExcludeFields: ["amount"] });`,
  `await em.repo(Payment).upsertMany([{ id: 1, amount: 5 }]);`,
  `await em.qb(Payment).update({ amount: 5 }).where({ id: 1 });`,
  `await em.qb(Payment).update({ status: "paid" }).where({ id: 1 });`,
  `await em.getRepository(Payment).qb().delete({ id: 1 });`,
  `await em.qb(Customer).truncate();`,
  `await em.qb(Payment).insert({ id: 1, amount: 5 }).onConflict("id").ignore();`,
  `await em.qb(Payment).insert({ id: 1, amount: 5 }).onConflict("id").merge();`,
  `await em.qb(Payment).insert({ id: 1, amount: 5, status: "paid" }).onConflict("id").merge(["status"]);`,
  `await em.getDriver().nativeUpdate<Payment>("Payment", { id: 1 }, { amount: 5 });`,
  `await em.execute("update payment set cents = ?", [5]);`,
  `await em.getConnection().execute("update payment set status = ?", ["paid"]);`,
  `await orm.schema.clearDatabase();`,
];

it("reports exactly the MikroORM calls that change a protected row in PostgreSQL", async ({ skip }) => {
  skip(isMissing("postgres"));
  await judgeByPostgres({
    files: { "models.ts": models, "migrations/fixture.ts": fixture },
    settings: { tables: { account_roles: "" } },
    preamble: `
      import { assign, type EntityManager, wrap } from "@mikro-orm/postgresql";
      import { Account, Customer, orm, Payment, Role } from "./models";
      const load = (em: EntityManager) => em.findOneOrFail(Payment, 1);
      const account = (em: EntityManager, id: number) => em.findOneOrFail(Account, id, { populate: ["payments", "roles"] });`,
    calls: calls.map((call) => `const em = orm.em.fork(); ${call} await em.flush();`),
  });
});
