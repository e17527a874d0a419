import { it } from "vitest";
import { judgeByPostgres } from "../../support/database-judge";
import { isMissing } from "../../support/servers";

const models = `
import * as S from "sequelize";
import { url } from "./migrations/postgres";

export const db = new S.Sequelize(url, { logging: false, define: { underscored: true, timestamps: false } });
const { INTEGER, TEXT } = S.DataTypes;

export class Customer extends S.Model {}
Customer.init({ name: TEXT }, { sequelize: db });

export class Shop extends S.Model {}
Shop.init({ name: TEXT }, { sequelize: db, timestamps: true, paranoid: true });

export class Role extends S.Model {}
Role.init({ name: TEXT }, { sequelize: db });

export class Account extends S.Model {
  declare addPayment: S.HasManyAddAssociationMixin<Payment, number>;
  declare setPayments: S.HasManySetAssociationsMixin<Payment, number>;
  declare removePayment: S.HasManyRemoveAssociationMixin<Payment, number>;
  declare createPayment: S.HasManyCreateAssociationMixin<Payment>;
  declare setCustomer: S.BelongsToSetAssociationMixin<Customer, number | null>;
  declare addRole: S.BelongsToManyAddAssociationMixin<Role, number>;
  declare removeRole: S.BelongsToManyRemoveAssociationMixin<Role, number>;
  declare setRoles: S.BelongsToManySetAssociationsMixin<Role, number>;
}
Account.init({ name: TEXT }, { sequelize: db });

/** @immutable except status */
export class Payment extends S.Model {
  declare amount: number;
  declare status: string;
  declare setAccount: S.BelongsToSetAssociationMixin<Account, number>;
  declare createAccount: S.BelongsToCreateAssociationMixin<Account>;
}
Payment.init({ amount: { type: INTEGER, field: "cents" }, status: TEXT, token: { type: TEXT, unique: true } }, { sequelize: db });

/** @immutable */
export const Grant = db.define("grant", { level: INTEGER });

Account.belongsTo(Customer, { onDelete: "CASCADE" });
Account.hasMany(Payment, { onDelete: "SET NULL" });
Payment.belongsTo(Account);
Shop.hasMany(Payment, { onDelete: "CASCADE" });
Account.belongsToMany(Role, { through: Grant });`;

const fixture = `
import { db } from "../models";
import { pool } from "./postgres";

let synced: Promise<unknown> | undefined;
export async function reset() {
  await (synced ??= db.sync());
  await pool.query(\`TRUNCATE customers, shops, roles RESTART IDENTITY CASCADE;
    INSERT INTO customers (name) VALUES ('a');
    INSERT INTO shops (created_at, updated_at) VALUES (now(), now());
    INSERT INTO roles (name) VALUES ('a'), ('b');
    INSERT INTO accounts (customer_id) VALUES (1), (1);
    INSERT INTO grants (level, account_id, role_id) VALUES (1, 1, 1);
    INSERT INTO payments (cents, status, token, account_id, shop_id) VALUES (100, 'open', 't', 1, 1)\`);
}
export const protectedRows = async () => [
  ...(await pool.query("SELECT id, cents, token, account_id, shop_id FROM payments")).rows,
  ...(await pool.query("SELECT * FROM grants")).rows,
];
export const close = () => db.close().then(() => pool.end());`;

it("reports exactly the Sequelize calls that change a protected row in PostgreSQL", async ({ skip }) => {
  skip(isMissing("postgres"));
  await judgeByPostgres({
    files: { "models.ts": models, "migrations/fixture.ts": fixture },
    preamble: `
      import { Account, Customer, db, Grant, Payment, Shop } from "./models";
      const load = () => Payment.findByPk(1, { rejectOnEmpty: true });
      const account = (id: number) => Account.findByPk(id, { rejectOnEmpty: true });
      const queries = db.getQueryInterface();
      const where = { id: 1 };`,
    calls: [
      `await Payment.create({ amount: 5 });`,
      `const p = Payment.build({ id: 9 }); p.amount = 5; await p.save();`,
      `const p = new Payment({ amount: 4 }); await p.update({ amount: 5 });`,
      `const p = Payment.build({ id: 1 }, { isNewRecord: false }); p.amount = 5; await p.save();`,
      `const p = new Payment({ id: 1 }, { isNewRecord: false }); await p.update({ amount: 5 });`,
      `const [p] = await Payment.findOrCreate({ where }); await p.update({ amount: 5 });`,
      `const p = await load(); p.amount = 5; await p.save();`,
      `const p = await load(); p.status = "paid"; await p.save();`,
      `await (await load()).set("amount", 5).save();`,
      `await (await load()).set({ status: "paid" }).save();`,
      `const p = await load(); p.setDataValue("amount", 5); await p.save();`,
      `await (await load()).update({ amount: 5, status: "paid" }, { fields: ["status"] });`,
      `await (await load()).increment(["amount"]);`,
      `await (await load()).destroy();`,
      `const copy = (await load()).toJSON(); copy.amount = 5;`,
      `await Payment.update({ amount: 5 }, { where });`,
      `await Payment.update({ amount: 5, status: "paid" }, { where, fields: ["status"] });`,
      `await Payment.decrement({ amount: 5 }, { where });`,
      `await Payment.upsert({ id: 1, amount: 5 });`,
      `await Payment.upsert({ id: 1, status: "paid" });`,
      `await Payment.upsert({ token: "t", status: "paid" });`,
      `await Payment.upsert({ id: 1, token: "u" });`,
      `await Payment.upsert({ id: 1, amount: 5, status: "paid" }, { fields: ["status"] });`,
      `await Payment.bulkCreate([{ id: 1, amount: 5 }], { ignoreDuplicates: true });`,
      `await Payment.bulkCreate([{ id: 1, amount: 5 }], { updateOnDuplicate: ["amount"], conflictAttributes: ["id"] });`,
      `await Payment.bulkCreate([{ id: 1, amount: 5 }], { updateOnDuplicate: ["status"], conflictAttributes: ["id"] });`,
      `await Payment.unscoped().destroy({ where });`,
      `await Payment.truncate();`,
      `await db.models.Payment.destroy({ where });`,
      `await db.model("grant").update({ level: 2 }, { where: {} });`,
      `await db.model("Account").update({ name: "x" }, { where });`,
      `for (const grant of await Grant.findAll()) await grant.destroy();`,
      `await Customer.destroy({ where });`,
      `await Shop.destroy({ where });`,
      `await Shop.destroy({ where, force: true });`,
      `await Shop.truncate({ cascade: true });`,
      `await Customer.truncate({ cascade: true });`,
      `await db.truncate({ cascade: true });`,
      `await (await load()).setAccount(2);`,
      `await (await load()).createAccount();`,
      `await (await account(1)).setCustomer(null);`,
      `await (await account(2)).addPayment(1);`,
      `await (await account(1)).removePayment(await load());`,
      `await (await account(1)).setPayments([]);`,
      `await (await account(1)).createPayment({ amount: 5 });`,
      `await (await account(1)).addRole(2);`,
      `await (await account(1)).addRole(1, { through: { level: 2 } });`,
      `await (await account(1)).removeRole(1);`,
      `await (await account(1)).setRoles([2]);`,
      `await queries.bulkInsert("payments", [{ cents: 5 }]);`,
      `await queries.bulkUpdate("payments", { cents: 5 }, where);`,
      `await queries.bulkUpdate({ tableName: "payments" }, { status: "paid" }, where);`,
      `await queries.bulkDelete(Payment.getTableName(), where);`,
      `await queries.bulkDelete("grants", {});`,
      `await db.query("UPDATE payments SET cents = :cents", { replacements: { cents: 5 } });`,
      `await db.query({ query: "UPDATE payments SET status = ?", values: ["paid"] });`,
    ],
  });
});
