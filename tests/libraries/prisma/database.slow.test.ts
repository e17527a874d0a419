import { it } from "vitest";
import { judgeByPostgres } from "../../support/database-judge";
import { isMissing } from "../../support/servers";
import { GENERATORS } from "./shop";

const schema = `${GENERATORS["prisma-client"]}

datasource db {
  provider = "postgresql"
}

model Customer {
  id       Int       @id
  accounts Account[]
}

model Account {
  id         Int       @id
  name       String    @default("")
  customerId Int?
  customer   Customer? @relation(fields: [customerId], references: [id], onDelete: Cascade)
  payments   Payment[]
}

/// @immutable except status
model Payment {
  id        Int      @id
  amount    Int      @map("amount_cents")
  status    String   @default("open")
  accountId Int?
  account   Account? @relation(fields: [accountId], references: [id], onDelete: SetNull)

  @@map("payments")
}`;

const fixture = `
import { PrismaPg } from "@prisma/adapter-pg";
import { PrismaClient } from "../generated/client";
import { pool, url } from "./postgres";

export const prisma = new PrismaClient({ adapter: new PrismaPg({ connectionString: url }) });

export const reset = () => pool.query(\`
  DROP TABLE IF EXISTS payments, "Account", "Customer";
  CREATE TABLE "Customer" (id int PRIMARY KEY);
  CREATE TABLE "Account" (id int PRIMARY KEY, name text, "customerId" int REFERENCES "Customer" ON DELETE CASCADE);
  CREATE TABLE payments (id int PRIMARY KEY, amount_cents int, status text, "accountId" int REFERENCES "Account" ON DELETE SET NULL);
  INSERT INTO "Customer" VALUES (1);
  INSERT INTO "Account" VALUES (1, 'a', 1), (2, 'b', 1);
  INSERT INTO payments VALUES (1, 100, 'open', 1);\`);
export const protectedRows = async () => (await pool.query('SELECT id, amount_cents, "accountId" FROM payments')).rows;
export const close = () => prisma.$disconnect().then(() => pool.end());`;

it("reports exactly the Prisma calls that change a protected row in PostgreSQL", async ({ skip }) => {
  skip(isMissing("postgres"));
  const nested = (write) => `await prisma.account.update({ where, data: { payments: ${write} } });`;
  const onPayment = (data) => `await prisma.payment.update({ where, data: ${data} });`;
  await judgeByPostgres({
    files: { "prisma/schema.prisma": schema, "migrations/fixture.ts": fixture },
    preamble: `
      import { Prisma } from "./generated/client";
      import { prisma } from "./migrations/fixture";
      const where = { id: 1 };
      const create = { id: 2, amount: 5 };`,
    calls: [
      `await prisma.payment.create({ data: { ...create, account: { connect: where } } });`,
      `await prisma.payment.createMany({ data: [{ id: 1, amount: 5 }], skipDuplicates: true });`,
      onPayment(`{ amount: { increment: 1 } }`),
      onPayment(`{ status: { set: "paid" }, amount: undefined }`),
      onPayment(`{ account: { connect: { id: 2 } } }`),
      onPayment(`{ account: { create: { id: 3 } } }`),
      onPayment(`{ account: { disconnect: true } }`),
      onPayment(`{ account: { disconnect: false } }`),
      onPayment(`{ account: { delete: true } }`),
      onPayment(`{ account: { update: { name: "x" } } }`),
      `await prisma.payment.updateMany({ data: { amount: 5 } });`,
      `await prisma.payment.updateManyAndReturn({ data: { status: "paid" } });`,
      `await prisma.payment.upsert({ where, create, update: {} });`,
      `await prisma.payment.upsert({ where, create, update: { amount: 5 } });`,
      `await prisma.payment.upsert({ where, create, update: { id: 1, status: "paid" } });`,
      `await prisma.payment.delete({ where });`,
      `await prisma.payment.deleteMany();`,
      nested(`{ create }`),
      nested(`{ createMany: { data: [create] } }`),
      nested(`{ update: { where, data: { amount: 5 } } }`),
      nested(`{ updateMany: [{ where, data: { status: "paid" } }] }`),
      nested(`{ upsert: { where, create, update: { amount: 5 } } }`),
      nested(`{ upsert: { where, create, update: {} } }`),
      nested(`{ disconnect: where }`),
      nested(`{ connect: [] }`),
      nested(`{ set: [] }`),
      nested(`{ deleteMany: {} }`),
      `await prisma.account.create({ data: { id: 3, payments: { connect: where } } });`,
      `await prisma.account.create({ data: { id: 3, payments: { connectOrCreate: { where, create } } } });`,
      `await prisma.account.update({ where, data: { customer: { disconnect: true } } });`,
      `await prisma.account.delete({ where });`,
      `await prisma.customer.deleteMany();`,
      `await prisma.customer.update({ where, data: { accounts: { delete: where } } });`,
      `await prisma.customer.update({ where, data: { accounts: { set: [] } } });`,
      "await prisma.$executeRaw`UPDATE payments SET amount_cents = ${5}`;",
      "await prisma.$executeRaw`UPDATE payments SET status = ${'amount_cents = 5'}`;",
      "await prisma.$queryRaw(Prisma.sql`DELETE FROM ${Prisma.raw('payments')} RETURNING id`);",
      `await prisma.$executeRawUnsafe('TRUNCATE "Customer" CASCADE');`,
    ],
  });
});
