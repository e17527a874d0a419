// The schema that the Prisma tests share.
export const GENERATORS = {
  "prisma-client": `generator client {
  provider            = "prisma-client"
  output              = "../generated"
  importFileExtension = ""
}`,
  "prisma-client-js": `generator client {
  provider = "prisma-client-js"
  output   = "../generated"
}`,
};

export const DATASOURCE = `datasource db {
  provider = "postgresql"
}`;

const MODELS = `
enum Status {
  DRAFT
  SENT
}

model Owner {
  id       Int       @id @default(autoincrement())
  name     String
  accounts Account[]
  notes    Note[]
}

model Account {
  id      Int     @id @default(autoincrement())
  name    String
  ownerId Int?
  owner   Owner?  @relation(fields: [ownerId], references: [id])
  entries Entry[]
  seal    Seal?
}

/// @immutable -- reverse it instead
model Entry {
  id        Int      @id @default(autoincrement())
  amount    Int      @map("amount_cents")
  tags      String[]
  accountId Int
  account   Account  @relation(fields: [accountId], references: [id], onDelete: Restrict)
  labels    Label[]

  @@map("ledger_entries")
}

model Label {
  id      Int     @id @default(autoincrement())
  entries Entry[]
}

/// @immutable except note
model Seal {
  id        Int      @id @default(autoincrement())
  data      Json?
  note      String?
  updatedAt DateTime @updatedAt
  accountId Int?     @unique
  account   Account? @relation(fields: [accountId], references: [id], onDelete: Restrict)
}

/// @immutable
model Note {
  id      Int    @id @default(autoincrement())
  ownerId Int?
  owner   Owner? @relation(fields: [ownerId], references: [id])
}

model URLHit {
  id    Int    @id @default(autoincrement())
  url   String @unique /// @immutable
  count Int    @default(0)
}

/// @immutable when status != "DRAFT"
model Invoice {
  id     Int    @id @default(autoincrement())
  number String @unique
  status Status @default(DRAFT)
  total  Int
  lines  Line[]
}

/// @immutable when invoice.status == "SENT"
model Line {
  id        Int     @id @default(autoincrement())
  price     Int
  invoiceId Int
  invoice   Invoice @relation(fields: [invoiceId], references: [id], onDelete: Cascade)
}
`;

export function shop(generator: keyof typeof GENERATORS = "prisma-client") {
  return {
    "prisma/schema.prisma": [GENERATORS[generator], DATASOURCE, MODELS].join("\n\n"),
    "db.ts": `
      import { PrismaPg } from "@prisma/adapter-pg";
      import { PrismaClient } from "./generated/client";
      export * from "./generated/client";
      export const prisma = new PrismaClient({ adapter: new PrismaPg({}) });
      export const extended = prisma.$extends({
        result: { entry: { euros: { needs: { amount: true }, compute: ({ amount }) => amount / 100 } } },
      });`,
  };
}
