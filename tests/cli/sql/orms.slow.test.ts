// SQLite needs every name exact, so a script that applies to an ORM's own tables has spelt them right.
import { afterAll, beforeAll, expect, it } from "vitest";
import { generate, open, project } from "./engines";

let db;
beforeAll(async () => void (db = await open("sqlite")));
afterAll(() => db.close());

/** Each has a bill that is immutable except for its note, and a column that is spelt as that ORM would. */
const ORMS = {
  "TypeORM with a snake-case strategy": {
    table: "open_bill",
    fixed: ["net_cents", "tax_rate_per_mille", "owner_id"],
    code: `import { Column, DefaultNamingStrategy, Entity, ManyToOne, PrimaryColumn } from "typeorm";
      class SnakeNamingStrategy extends DefaultNamingStrategy {}
      export const options = { namingStrategy: new SnakeNamingStrategy() };
      class Tax { @Column() perMille!: number }
      /** @immutable except note */
      @Entity() export class OpenBill {
        @PrimaryColumn() id!: number;
        @Column() note!: string;
        @Column() netCents!: number;
        @Column(() => Tax) taxRate!: Tax;
        @ManyToOne(() => OpenBill) owner!: OpenBill;
      }`,
  },
  MikroORM: {
    table: "open_bill",
    fixed: ["net_cents", "tax_rate_per_mille", "old_per_mille", "per_mille", "as_json", "owner_id"],
    free: ["updated_at"],
    code: `import { Embeddable, Embedded, Entity, ManyToOne, PrimaryKey, Property } from "@mikro-orm/core";
      @Embeddable() class Tax { @Property() perMille!: number }
      /** @immutable except note */
      @Entity() export class OpenBill {
        @PrimaryKey() id!: number;
        @Property() note!: string;
        @Property() netCents!: number;
        @Property({ onUpdate: () => new Date() }) updatedAt!: Date;
        @Embedded(() => Tax) taxRate!: Tax;
        @Embedded(() => Tax, { prefix: "old_" }) former!: Tax;
        @Embedded(() => Tax, { prefix: false }) flat!: Tax;
        @Embedded(() => Tax, { object: true }) asJson!: Tax;
        @ManyToOne(() => OpenBill) owner!: OpenBill;
      }`,
  },
  Sequelize: {
    table: "open_bills",
    fixed: ["net_cents", "created_at"],
    free: ["updated_at", "owner_id"],
    code: `import { DataTypes, Model, Sequelize } from "sequelize";
      /** @immutable except note, owner */
      export class OpenBill extends Model { declare note: string; declare owner?: OpenBill }
      OpenBill.init({ note: DataTypes.TEXT, netCents: DataTypes.INTEGER }, { sequelize: new Sequelize(), underscored: true });
      OpenBill.belongsTo(OpenBill, { as: "owner" });`,
  },
  Drizzle: {
    table: "bills",
    fixed: ["net_cents", "GROSS"],
    free: ["updated_at"],
    code: `import { drizzle } from "drizzle-orm/better-sqlite3";
      import { integer, sqliteTable, text } from "drizzle-orm/sqlite-core";
      export const db = drizzle({ connection: ":memory:", casing: "snake_case" });
      /** @immutable except note */
      export const bills = sqliteTable("bills", {
        id: integer().primaryKey(), note: text(), netCents: integer(), grossCents: integer("GROSS"),
        updatedAt: integer().$onUpdate(() => 1),
      });`,
  },
  Kysely: {
    table: "open_bills",
    fixed: ["net_cents", "created_at"],
    code: `import { CamelCasePlugin, type Dialect, type Generated, Kysely } from "kysely";
      interface Row { id: Generated<number>; createdAt: string }
      /** @immutable except note */
      interface BillTable extends Row { note: string; netCents: number }
      declare const dialect: Dialect;
      export const db = new Kysely<{ openBills: BillTable }>({ dialect, plugins: [new CamelCasePlugin()] });`,
  },
  Knex: {
    table: "bills",
    fixed: ["net_cents"],
    code: `import "knex";
      /** @immutable except note */
      interface Bill { id: number; note: string; net_cents: number }
      declare module "knex/types/tables" { interface Tables { bills: Bill } }`,
  },
  Prisma: {
    table: "bills",
    fixed: ["net_cents", "ownerId"],
    free: ["updatedAt"],
    code: `export { PrismaClient } from "./generated/client";`,
    files: {
      "prisma/schema.prisma": `generator client {
          provider = "prisma-client"
          output   = "../generated"
        }
        datasource db {
          provider = "sqlite"
        }
        /// @immutable except note
        model Bill {
          id        Int      @id
          note      String
          netCents  Int      @map("net_cents")
          updatedAt DateTime @updatedAt
          ownerId   Int
          owner     Bill     @relation("own", fields: [ownerId], references: [id])
          owned     Bill[]   @relation("own")
          @@map("bills")
        }`,
    },
  },
};

it.each(Object.entries(ORMS))("guards the table of %s", async (_, { table, fixed, free = [], code, files }) => {
  const { script, tableCount } = generate("sqlite", project({ "models.ts": code, ...files })());
  expect(tableCount).toBe(1);
  const columns = ["id", "note", ...fixed, ...free].join(", ");
  await db.setUp(`CREATE TABLE ${table} (${columns}); INSERT INTO ${table} (id) VALUES (1)`, script);
  for (const column of ["note", ...free]) expect(await db.attempt(`UPDATE ${table} SET ${column} = 2`)).toBe("allowed");
  for (const column of fixed) expect(await db.attempt(`UPDATE ${table} SET ${column} = 2`), column).toMatch(/^Cannot/);
});

it("leaves a Mongoose collection out, and says so", () => {
  const catalog = project({
    "models.ts": `import { model, Schema } from "mongoose";
      /** @immutable */
      export const Bill = model("Bill", new Schema({ cents: Number }));`,
  })();
  expect(generate("postgres", catalog)).toMatchObject({
    tableCount: 0,
    warnings: [expect.stringContaining("No SQL table is known for Bill")],
  });
});
