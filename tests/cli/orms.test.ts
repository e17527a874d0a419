// All three commands on a small project for each ORM, and the audit against the rules' own cases.
import fs from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { readCases } from "../support/cases";
import { TYPEORM } from "./fixtures";
import { project, run } from "./support";

/** Each inserts visits, and updates an order's note. `+` starts the lines that `--write` is to add. */
const PROJECTS = {
  typeorm: {
    "main.ts": `${TYPEORM}
+/** @immutable */
@Entity("visits") class Visit { @PrimaryGeneratedColumn() id!: number }
@Entity("orders") class Order {
+  /** @immutable */
  @Column() code!: string;
  @Column() note!: string;
}
db.manager.save(new Visit()), db.manager.save(new Order());
db.manager.update(Order, 1, { note: "" });`,
  },
  prisma: {
    "prisma/schema.prisma": `generator client {
  provider = "prisma-client"
  output   = "../generated"
}
datasource db {
  provider = "postgresql"
}

/// One page view.
+/// @immutable
model Visit {
  id Int @id @default(autoincrement())
  @@map("visits")
}

model Order {
\tid   Int    @id
+\t/// @immutable
\tcode String
\tnote String
\t@@map("orders")
}
`.replaceAll("\n", "\r\n"),
    "main.ts": `import type { PrismaClient } from "./generated/client";
declare const db: PrismaClient;
db.visit.create({ data: {} }), db.order.create({ data: { code: "", note: "" } });
db.order.update({ where: { id: 1 }, data: { note: "" } });`,
  },
  drizzle: {
    "main.ts": `import { type PgDatabase, pgTable, serial, text } from "drizzle-orm/pg-core";
declare const db: PgDatabase<any>;
+/** @immutable */
export const visits = pgTable("visits", { id: serial().primaryKey() });
export const orders = pgTable("orders", {
+  /** @immutable */
  code: text(),
  note: text(),
});
db.insert(visits).values({}), db.insert(orders).values({});
db.update(orders).set({ note: "" });`,
  },
  sequelize: {
    "main.ts": `import { DataTypes, Model, type Sequelize } from "sequelize";
declare const sequelize: Sequelize;
+/** @immutable */
class Visit extends Model {}
Visit.init({ url: DataTypes.TEXT }, { sequelize, tableName: "visits" });
const Order = sequelize.define("Order", {
+  /** @immutable */
  code: DataTypes.TEXT,
  note: DataTypes.TEXT,
}, { tableName: "orders", timestamps: false });
Visit.create({}), Order.create({});
Order.update({ note: "" }, { where: {} });`,
  },
  "mikro-orm": {
    "main.ts": `import { Entity, type EntityManager, PrimaryKey, Property } from "@mikro-orm/core";
declare const em: EntityManager;
+/** @immutable */
@Entity({ tableName: "visits" }) class Visit { @PrimaryKey() id!: number }
@Entity({ tableName: "orders" }) class Order {
+  /** @immutable */
  @Property() code!: string;
  @Property() note!: string;
}
em.persist(new Visit()), em.persist(new Order());
em.findOneOrFail(Order, {}).then((order) => { order.note = ""; });`,
  },
  mongoose: {
    "main.ts": `import { model, Schema } from "mongoose";
+/** @immutable */
const Visit = model("Visit", new Schema({ url: String }));
const orderSchema = new Schema({
+  /** @immutable */
  code: String,
  note: String,
});
const Order = model("Order", orderSchema);
Visit.create({ url: "" }), Order.create({});
Order.updateOne({}, { $set: { note: "" } });`,
  },
  kysely: {
    "main.ts": `import type { Generated, Kysely } from "kysely";
+/** @immutable */
interface VisitTable { id: Generated<number>; url: string }
interface OrderTable {
  id: Generated<number>;
+  /** @immutable */
  code: string;
  note: string;
}
interface Database { visits: VisitTable; orders: OrderTable }
declare const db: Kysely<Database>;
db.insertInto("visits").values({ url: "" }).execute(), db.insertInto("orders").values({ code: "", note: "" }).execute();
db.updateTable("orders").set({ note: "" }).execute();`,
  },
  knex: {
    "main.ts": `import type { Knex } from "knex";
+/** @immutable */
type Visit = { id: number; url: string };
interface Order {
+  /** @immutable */
  code: string;
  note: string;
}
declare module "knex/types/tables" { interface Tables { visits: Visit; orders: Order } }
declare const db: Knex;
db("visits").insert({ url: "" }), db("orders").insert({});
db("orders").update({ note: "" });`,
  },
};

const mapped = (files, change) =>
  Object.fromEntries(Object.entries(files).map(([name, text]) => [name, change(text, name)]));

describe.each(Object.entries(PROJECTS))("%s", (orm, files) => {
  it("suggest --write adds the markers, which audit and sql then find", async () => {
    const root = project(mapped(files, (text) => text.replaceAll(/^\+[^\n]*\n/gm, "")));
    const { stdout, stderr } = await run(root, ["suggest", "--write"]);
    expect(stderr + stdout).toContain("Added 2 markers to 1 file");
    expect(mapped(files, (_, name) => fs.readFileSync(path.join(root, name), "utf8"))).toEqual(
      mapped(files, (text) => text.replaceAll(/^\+/gm, "")),
    );
    const audit = await run(root, ["audit"]);
    expect(audit).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/2 protected entities .*: 0 violations, 3 permitted/),
    });
    const script = await run(root, ["sql", "--dialect", "postgres"]);
    if (orm === "mongoose") expect(script.stdout).toBe("");
    else expect(script.stdout).toMatch(/orders[^]*visits/);
  });

  it("audit has a violation in each file and for each write that the rules' cases expect one", async () => {
    const cases = readCases(orm);
    const root = project(cases, { settings: JSON.parse(cases["settings.json"] ?? "{}") });
    const { entities, otherReports } = JSON.parse((await run(root, ["audit", "--format", "json"])).stdout);
    const violations = entities.flatMap(({ writes }) => writes).filter(({ status }) => status === "violation");
    const places = new Map(violations.map(({ file, line, column }) => [`${file}:${line}:${column}`, file]));
    const expected = Object.entries(cases).flatMap(([name, text]) =>
      [...text.matchAll(/\/\/ expect: no-(?:entity|bypass|escape)/g)].map(() => name),
    );
    expect([...places.values()].sort()).toEqual(expected.sort());
    expect(otherReports).toEqual([]);
  });
});
