import { it } from "vitest";
import { check } from "../../support/cases";

it("reads `defineEntity`, with the marker on the constant, a property or the inferred type", () => {
  check(`
    import { defineEntity, type EntityManager, type InferEntity, p } from "@mikro-orm/postgresql";
    const common = { id: p.integer().primary() };
    const Shop = defineEntity({ name: "Shop", properties: {
      ...common,
      /** @immutable */
      code: p.string().fieldName("shop_code"),
      title: p.string(),
    } });
    /** @immutable */
    const Sale = defineEntity({
      name: "Sale",
      properties: (p) => ({ ...common, total: p.integer(), version: p.integer().version(), shop: () => p.manyToOne(Shop).deleteRule("cascade") }),
      hooks: { beforeCreate: [({ entity }) => { entity.total = 0; }] },
    });
    const Tax = defineEntity({ name: "Tax", properties: { ...common, rate: p.integer() } });
    /** @immutable deletable */
    interface ITax extends InferEntity<typeof Tax> {}
    export async function f(em: EntityManager, sale: InferEntity<typeof Sale>, tax: ITax) {
      sale.total = 0; // expect: no-entity-write
      sale.version = 2;
      sale.shop.title = "";
      sale.shop.code = ""; // expect: no-entity-write
      tax.rate = 0; // expect: no-entity-write
      await em.execute("update shop set shop_code = ''"); // expect: no-bypass-write
      await em.nativeDelete(Shop, 1); // expect: no-bypass-write
      await em.nativeDelete(Tax, 1);
      await em.getRepository(Tax).nativeUpdate(1, { rate: 0 }); // expect: no-bypass-write
    }`);
});

it("reads `EntitySchema`, for an interface or a class", () => {
  check(`
    import { type EntityManager, EntitySchema } from "@mikro-orm/postgresql";
    class User { id!: number; name!: string }
    interface Login { id: number; ip: string; user: User }
    const users = new EntitySchema({ class: User, properties: {
      id: { type: "number", primary: true },
      /** @immutable */
      name: { type: "string" },
    } });
    /** @immutable */
    const logins = new EntitySchema<Login>({ name: "Login", tableName: "sign_ins", properties: {
      id: { type: "number", primary: true },
      ip: { type: "string", onCreate: (login) => (login.ip = "") },
      user: { kind: "m:1", entity: "User", deleteRule: "cascade" },
    } });
    const totals = new EntitySchema<{ sum: number }>({ name: "Total", expression: "select 1", properties: { sum: { type: "number" } } });
    export async function f(em: EntityManager, login: Login) {
      login.ip = ""; // expect: no-entity-write
      login.user.name = ""; // expect: no-entity-write
      await em.insert(logins, login);
      await em.nativeDelete(users, 1); // expect: no-bypass-write
      await em.execute("delete from sign_ins"); // expect: no-bypass-write
      em.create(totals, { sum: 1 }); // expect: no-entity-write
    }`);
});

it("shares a table among subclasses, and finds a pivot entity from either side", () => {
  check(`
    import * as M from "@mikro-orm/postgresql";
    /** @immutable */
    @M.Entity({ abstract: true, discriminatorColumn: "kind" }) abstract class Event { @M.PrimaryKey() id!: number; }
    @M.Entity() class Click extends Event { @M.Property() x!: number; }
    @M.Entity() class Team {
      @M.PrimaryKey() id!: number;
      @M.ManyToMany({ pivotEntity: () => Grant }) roles = new M.Collection<Role>(this);
    }
    @M.Entity() class Role {
      @M.PrimaryKey() id!: number;
      @M.ManyToMany(() => Team, (team) => team.roles) teams = new M.Collection<Team>(this);
    }
    /** @immutable */
    @M.Entity() class Grant { @M.ManyToOne({ primary: true }) team!: Team; @M.ManyToOne({ primary: true }) role!: Role; }
    export async function f(em: M.EntityManager, click: Click, team: Team, role: Role) {
      click.x = 0; // expect: no-entity-write
      await em.execute("delete from event"); // expect: no-bypass-write
      await em.execute("delete from click");
      team.roles.add(role);
      role.teams.remove(team); // expect: no-entity-write
    }`);
});

it("reads an entity from a dependency's declarations, and markers from the settings", () => {
  check(
    {
      "node_modules/billing/package.json": `{ "name": "billing", "types": "index.d.ts" }`,
      "node_modules/billing/index.d.ts": `
        /** @immutable except note */
        export declare class LedgerEntry { id: number; amount: number; note: string; }
        export declare class Order { id: number; code: string; note: string; }`,
      "main.ts": `
        import type { EntityManager } from "@mikro-orm/postgresql";
        import { LedgerEntry, Order } from "billing";
        export async function f(em: EntityManager, entry: LedgerEntry) {
          em.assign(entry, { note: "" });
          em.assign(entry, { amount: 0 }); // expect: no-entity-write
          await em.nativeDelete(LedgerEntry, 1); // expect: no-bypass-write
          await em.execute("delete from ledger_entry"); // expect: no-bypass-write
          await em.nativeUpdate(Order, 1, { note: "" });
          await em.nativeUpdate(Order, 1, { code: "" }); // expect: no-bypass-write
        }`,
    },
    { settings: { entities: { "Order.code": "" } } },
  );
});
