import { Utils } from "sequelize";
import { expect, it } from "vitest";
import { plural } from "../../../src/libraries/sequelize/names";
import { check } from "../../support/cases";

it("pluralises a model's name as Sequelize does", () => {
  const names = `Person PriceChange punch Status AuditHistory Quota StockDelta SocialMedia Medium Staff Bonus Campus
    Quiz Schema Leaf SKU Address Child Evidence Inventory Analysis Tax Equipment user_data`.split(/\s+/);
  expect(names.map(plural)).toEqual(names.map((name) => Utils.pluralize(name)));
});

it("reads `define`, with the marker on the constant, an attribute or a type", () => {
  check(`
    import { DataTypes, Model, type ModelDefined, Sequelize } from "sequelize";
    const db = new Sequelize({ dialect: "postgres", define: { freezeTableName: true } });
    interface EventRow extends Model { kind: string }
    /** @immutable */
    const Event = db.define<EventRow>("event", { kind: DataTypes.TEXT }, {
      hooks: { beforeCreate(event) { event.kind = "new"; } },
    });
    const Order = db.define("order", {
      /** @immutable */
      code: { type: DataTypes.TEXT, set(code: string) { this.setDataValue("code", code.trim()); } },
      note: DataTypes.TEXT,
    });
    /** @immutable readonly */
    interface Rate { percent: number }
    const Rates: ModelDefined<Rate, Rate> = db.define("rate", { percent: DataTypes.FLOAT });
    export async function f(event: EventRow, rate: Model<Rate, Rate>) {
      event.kind = ""; // expect: no-entity-write
      await Event.scope("old").destroy(); // expect: no-bypass-write
      await db.query("DELETE FROM event"); // expect: no-bypass-write
      await db.query("DELETE FROM events");
      const order = await Order.findByPk(1, { rejectOnEmpty: true });
      await order.set("note", "").update({ note: "" });
      order.set("code", ""); // expect: no-entity-write
      await order.update({ code: "" }); // expect: no-entity-write
      await Order.build().update({ code: "" });
      await Rates.create({ percent: 1 }); // expect: no-entity-write
      await Rates.build({ percent: 1 }).save(); // expect: no-entity-write
      await rate.destroy(); // expect: no-entity-write
    }`);
});

it("reads an `init` in a static method, and a base class's helpers for each subclass", () => {
  check(`
    import { DataTypes, Model, type Sequelize } from "sequelize";
    class Base extends Model {
      static purge() { return this.destroy({ where: {} }); }
      discard() { return this.destroy(); }
    }
    /** @immutable */
    interface LogAttributes { line: string }
    class Log extends Model<LogAttributes> {}
    class Draft extends Base {}
    /** @immutable */
    class Receipt extends Base {
      static setUp(sequelize: Sequelize) {
        this.init({ total: DataTypes.INTEGER }, { sequelize, modelName: "slip" });
      }
      setTotal(total: number) { return total; }
    }
    export async function f(db: Sequelize, receipt: Receipt, draft: Draft) {
      await Promise.all([Draft.purge(), draft.discard(), receipt.setTotal(1)]);
      await Receipt.purge(); // expect: no-bypass-write
      await receipt.discard(); // expect: no-entity-write
      await db.query("DELETE FROM slips"); // expect: no-bypass-write
      await Log.truncate(); // expect: no-bypass-write
    }`);
});

it("reads sequelize-typescript's associations, repositories and hooks", () => {
  check(`
    import * as T from "sequelize-typescript";
    @T.Table class Role extends T.Model {}
    @T.Table class Team extends T.Model {
      @T.HasMany(() => Badge, { onDelete: "CASCADE" }) declare badges: Badge[];
      @T.BelongsToMany(() => Role, () => Grant) declare roles: Role[];
    }
    /** @immutable */
    @T.Table class Grant extends T.Model<Grant> {
      @T.ForeignKey(() => Team) @T.Column declare teamId: number;
      @T.ForeignKey(() => Role) @T.Column declare roleId: number;
      @T.UpdatedAt declare touchedAt: Date;
      @T.BeforeUpdate static touch(grant: Grant) { grant.touchedAt = new Date(); }
    }
    @T.Table class Badge extends T.Model {
      /** @immutable */
      @T.ForeignKey(() => Team) @T.Column declare ownerId: number;
      @T.BelongsTo(() => Team) declare owner: Team;
      @T.BeforeCreate static own(badge: Badge) { badge.ownerId = 1; }
    }
    export async function f(db: T.Sequelize, grants: T.Repository<Grant>, team: Team, badge: Badge) {
      await team.$add("role", 1);
      await team.$create("badge", {});
      await team.$get("roles");
      await team.$remove("roles", 1); // expect: no-entity-write
      await team.$add("badges", badge); // expect: no-entity-write
      await badge.$set("owner", team); // expect: no-entity-write
      await Badge.build().$set("owner", team);
      await team.destroy();
      await grants.destroy({ where: {} }); // expect: no-bypass-write
      await db.getRepository(Grant).update({ roleId: 1 }, { where: {} }); // expect: no-bypass-write
    }`);
});

it("follows untyped models through a registry in JavaScript", () => {
  check({
    "models/index.js": `
      const { Sequelize } = require("sequelize");
      module.exports = JSON.parse("{}");
      module.exports.sequelize = new Sequelize("");`,
    "models/payment.js": `
      const { Model } = require("sequelize");
      module.exports = (sequelize, DataTypes) => {
        /** @immutable */
        class Payment extends Model {
          static associate(models) { Payment.belongsTo(models.Order, { onDelete: "cascade" }); }
        }
        Payment.init({ amount: DataTypes.INTEGER }, { sequelize });
        return Payment;
      };`,
    "models/order.js": `
      module.exports = (sequelize, DataTypes) => {
        const Order = sequelize.define("Order", { note: DataTypes.TEXT });
        Order.associate = (models) => Order.hasMany(models.Payment);
        return Order;
      };`,
    "main.js": `
      const db = require("./models");
      const { Payment } = require("./models");
      module.exports = async (cache, { models }) => {
        await db.Order.update({ note: "" }, { where: {} });
        await db.Order.destroy({ where: {} }); // expect: no-bypass-write
        await models.Payment.truncate(); // expect: no-bypass-write
        await cache.destroy();
        const payment = await Payment.findByPk(1);
        payment.amount = 0; // expect: no-entity-write
        await payment.destroy(); // expect: no-entity-write
        const order = await db.Order.findOne();
        await order.createPayment({ amount: 1 });
        await order.removePayment(1); // expect: no-entity-write
      };`,
  });
});

it("reads a model from a dependency's declarations", () => {
  check({
    "node_modules/billing/package.json": `{ "name": "billing", "types": "index.d.ts" }`,
    "node_modules/billing/index.d.ts": `
      import { Model, type HasManyAddAssociationMixin } from "sequelize";
      /** @immutable except note */
      export declare class LedgerEntry extends Model { amount: number; note: string; }
      export declare class Book extends Model { addEntry: HasManyAddAssociationMixin<LedgerEntry, number>; }`,
    "main.ts": `
      import type { Sequelize } from "sequelize";
      import { Book, LedgerEntry } from "billing";
      export async function f(db: Sequelize, entry: LedgerEntry, book: Book) {
        await entry.update({ note: "" });
        entry.amount = 0; // expect: no-entity-write
        await book.addEntry(1); // expect: no-entity-write
        await LedgerEntry.destroy({ where: {} }); // expect: no-bypass-write
        await db.query("DELETE FROM ledger_entries"); // expect: no-bypass-write
      }`,
  });
});
