import { describe, it } from "vitest";
import { check } from "../../support/cases";
import { shop } from "./shop";

// Generating a client takes seconds, so each test lints several files, each named for its behaviour.
const IMPORTS = `import { extended, prisma, Prisma, type PrismaClient, type Entry, type Invoice } from "./db";
declare const id: number;
declare const where: { id: number };\n`;

function withImports(files: Record<string, string>) {
  return Object.fromEntries(Object.entries(files).map(([name, code]) => [name, IMPORTS + code]));
}

const CLIENTS = {
  "a-client-kept-on-an-untyped-global.ts": `
    const shared = (globalThis as any).prisma ?? prisma;
    await shared.$transaction(async (tx: any) => {
      await tx.label.deleteMany();
      await Promise.all([id].map((each) => tx.entry.delete({ where: { id: each } }))); // expect: no-entity-write
    });`,
  "a-client-of-which-nothing-is-known.ts": `
    declare const transaction: (work: any) => Promise<void>;
    const clear = (tx: any) => tx.entry.deleteMany({ where });
    await transaction(async (tx: any) => {
      await clear(tx); // expect: no-bypass-write
      await tx.label.deleteMany({ where });
      await tx.entry.deleteMany({ where }); // expect: no-bypass-write
      tx.entry.delete(id);
      tx.entry.update({ amount: 1 }, { where });
    });`,
  "extended-and-transaction-clients.ts": `
    await extended.entry.delete({ where }); // expect: no-entity-write
    await extended.account.update({ where, data: { name: "x" } });
    await extended.$transaction(async (tx) => {
      await tx.entry.updateMany({ data: { amount: 1 } }); // expect: no-bypass-write
      await tx.$executeRaw\`DELETE FROM ledger_entries\`; // expect: no-bypass-write
    });
    export async function either(db: PrismaClient | Prisma.TransactionClient) {
      await db.entry.deleteMany(); // expect: no-bypass-write
      await db.label.deleteMany();
    }
    prisma.$extends({
      model: {
        entry: {
          async wipe() {
            await Prisma.getExtensionContext(this).deleteMany(); // expect: no-bypass-write
          },
        },
      },
    });`,
  "delegates-reached-indirectly.ts": `
    const { uRLHit: hits } = prisma;
    await hits.update({ where, data: { url: "x" } }); // expect: no-entity-write
    await hits.update({ where, data: { count: { increment: 1 }, url: undefined } });
    await (prisma as any).entry.deleteMany(); // expect: no-bypass-write
    await (prisma.entry as any).deleteMany(); // expect: no-bypass-write
    const TABLE = "entry";
    await prisma[TABLE].deleteMany(); // expect: no-bypass-write
    export async function picked(entries: Pick<Prisma.EntryDelegate, "delete">) {
      await entries.delete({ where }); // expect: no-entity-write
    }
    export function lookAlike(cache: { entry: Map<number, string> }, seen: any, key: any) {
      cache.entry.delete(id);
      seen.delete(key);
    }`,
  "results-are-records.ts": `
    const entry = await prisma.entry.findUniqueOrThrow({ where, include: { account: true } });
    entry.amount = 1; // expect: no-entity-write
    entry.account.name = "a relation is the other model";
    const chosen = await prisma.entry.findFirstOrThrow({ select: { amount: true, account: { select: { name: true } } } });
    chosen.amount = 1; // expect: no-entity-write
    chosen.account.name = "so is a selected one";
    const account = await prisma.account.findFirstOrThrow({ select: { entries: { select: { tags: true } }, _count: true } });
    account.entries[0].tags.push("x"); // expect: no-entity-write
    account.entries.reverse();
    account._count.entries = 0;
    for (const each of await extended.entry.findMany({ omit: { tags: true } })) {
      each.amount = 1; // expect: no-entity-write
    }
    const fluent = await prisma.account.findUnique({ where }).seal();
    if (fluent) fluent.accountId = 1; // expect: no-entity-write
    const created = await prisma.entry.create({ data: { amount: 1, accountId: 1 } });
    created.amount++; // expect: no-entity-write
    export function typed(row: Entry, joined: Prisma.EntryGetPayload<{ include: { account: true } }>) {
      row.amount = 1; // expect: no-entity-write
      joined.amount = 1; // expect: no-entity-write
    }`,
  "inputs-and-copies-are-not.ts": `
    type NewEntry = Omit<Entry, "id">;
    const view = (entry: Entry) => ({ ...entry, shown: true });
    export async function fill(input: Prisma.EntryCreateInput, draft: NewEntry, patch: Partial<Entry>, shown: ReturnType<typeof view>) {
      input.amount = draft.amount = patch.amount = shown.amount = 1;
      const copy = { ...(await prisma.entry.findFirstOrThrow()) };
      copy.amount = 1;
      const { _sum } = await prisma.entry.aggregate({ _sum: { amount: true } });
      _sum.amount = 0;
      const [group] = await prisma.entry.groupBy({ by: ["amount"] });
      group.amount = 0;
    }`,
  "raw-sql.ts": `
    await prisma.$executeRaw(Prisma.sql\`UPDATE ledger_entries SET amount_cents = \${id}\`); // expect: no-bypass-write
    await prisma.$executeRaw\`DELETE FROM \${Prisma.raw("ledger_entries")} \${Prisma.empty}\`; // expect: no-bypass-write
    await prisma.$queryRaw\`SELECT \${"; DELETE FROM ledger_entries"}\`;
    const assignments = [Prisma.sql\`count = 0\`, Prisma.sql\`url = \${""}\`];
    await prisma.$executeRaw\`UPDATE "URLHit" SET \${Prisma.join(assignments)}\`; // expect: no-bypass-write
    await prisma.$executeRaw\`UPDATE "URLHit" SET count = 0 WHERE id IN (\${Prisma.join([1, 2])})\`;
    await prisma.$executeRaw\`UPDATE "Invoice" SET total = 0 WHERE status = \${"DRAFT"}\`;
    await prisma.$executeRawUnsafe('UPDATE "Invoice" SET total = $1 WHERE status = $2', 0, "DRAFT");
    await prisma.$executeRawUnsafe('UPDATE "Invoice" SET total = $1 WHERE status = $2', 0, "SENT"); // expect: no-bypass-write
    const run = (statement: Prisma.Sql) => prisma.$executeRaw(statement);
    await run(Prisma.sql\`TRUNCATE ledger_entries\`); // expect: no-bypass-write
    await run(Prisma.sql\`TRUNCATE "Label"\`);`,
};

describe.each(["prisma-client", "prisma-client-js"] as const)("%s", (generator) => {
  it("follows clients, delegates, results and SQL to their model", () => {
    check({ ...shop(generator), ...withImports(CLIENTS) });
  });
});

it("reads nested writes and wrappers", () => {
  const files = {
    "nested-writes.ts": `
      await prisma.owner.update({ where, data: { accounts: { update: { where, data: { entries: { deleteMany: {} } } } } } }); // expect: no-entity-write
      await prisma.owner.update({ where, data: { accounts: { update: { where, data: { name: "x" } } } } });
      await prisma.owner.create({ data: { name: "", accounts: { create: [{ name: "", entries: { connect: where } }] } } }); // expect: no-entity-write
      await prisma.account.update({ where, data: { entries: { set: [] } } }); // expect: no-entity-write
      await prisma.account.update({ where, data: { entries: { createMany: { data: [] } } } });
      await prisma.account.update({ where, data: { entries: id ? { delete: where } : undefined } }); // expect: no-entity-write
      await prisma.account.update({ where, data: { seal: { delete: false, disconnect: false } } });
      await prisma.account.update({ where, data: { seal: { update: { note: "" } } } });
      await prisma.account.update({ where, data: { seal: { update: { data: { note: "" } } } } });
      await prisma.account.update({ where, data: { seal: { update: { data: { signer: "a Json column" } } } } }); // expect: no-entity-write
      await prisma.entry.update({ where, data: { account: { update: { name: "x" } } } });
      await prisma.entry.update({ where, data: { labels: { connect: where } } });
      await prisma.label.update({ where, data: { entries: { set: [] } } });
      await prisma.seal.update({ where, data: { note: "", updatedAt: new Date() } });
      await prisma.seal.update({ where, data: { account: { disconnect: true } } }); // expect: no-entity-write`,
    "upserts.ts": `
      declare const hit: { url: string; count: number };
      await prisma.entry.upsert({ where, create: { amount: 1, accountId: 1 }, update: {} });
      await prisma.uRLHit.upsert({ where: { url: hit.url }, create: hit, update: hit });
      await prisma.uRLHit.upsert({ where: { url: hit.url }, create: hit, update: { url: "other" } }); // expect: no-entity-write
      await prisma.uRLHit.upsert({ where, create: hit, update: hit }); // expect: no-entity-write`,
    "a-default-cascade-is-for-strict.ts": `
      await prisma.owner.delete({ where });`,
    "generated-input-types-are-read-at-the-caller.ts": `
      const edit = (data: Prisma.AccountUpdateInput) => prisma.account.update({ where, data });
      await edit({ name: "x" });
      await edit({ entries: { deleteMany: {} } }); // expect: no-entity-write
      const open = (args: Prisma.AccountCreateArgs) => prisma.account.create(args);
      await open({ data: { name: "x" } });
      await open({ data: { name: "x", entries: { connect: where } } }); // expect: no-entity-write
      export async function byType(data: Prisma.URLHitUpdateInput, own: { entries: { deleteMany: { id: number } } }) {
        await prisma.uRLHit.update({ where, data }); // expect: no-entity-write
        await prisma.account.update({ where, data: own }); // expect: no-entity-write
      }`,
    "base-classes.ts": `
      abstract class Untyped {
        constructor(protected readonly model: any) {}
        edit(data: object) { return this.model.update({ where, data }); }
      }
      class Hits extends Untyped { constructor(db: PrismaClient) { super(db.uRLHit); } }
      await new Hits(prisma).edit({ count: 1 });
      await new Hits(prisma).edit({ url: "" }); // expect: no-entity-write

      class Generic<D extends { delete(args: any): unknown }> {
        constructor(private readonly delegate: D) {}
        remove() { return this.delegate.delete({ where }); }
      }
      export function injected(entries: Generic<Prisma.EntryDelegate>, labels: Generic<Prisma.LabelDelegate>) {
        entries.remove(); // expect: no-entity-write
        labels.remove();
      }

      abstract class Named {
        protected abstract readonly model: Uncapitalize<Prisma.ModelName>;
        clear() { return (prisma[this.model] as any).deleteMany(); }
      }
      class Notes extends Named { protected readonly model = "note"; }
      class Labels extends Named { protected readonly model = "label"; }
      await new Notes().clear(); // expect: no-bypass-write
      await new Labels().clear();`,
    "helpers.ts": `
      interface Port { update(change: { data: { amount: number } }): void }
      export class InMemory implements Port { update({ data }: { data: { amount: number } }) { data.amount = 0; } }
      export function notADelegate(port: Port, entry: Entry) {
        port.update({ data: entry }); // expect: no-entity-write
      }
      const purge = (model: "entry" | "label") => (prisma[model] as any).deleteMany({});
      await purge("label");
      await purge("entry"); // expect: no-bypass-write
      const clear = (tx: any) => tx.entry.deleteMany({ where });
      await clear(prisma); // expect: no-bypass-write
      for (const model of [prisma.label, prisma.note]) {
        await (model as any).deleteMany(); // expect: no-bypass-write
      }`,
  };
  check({ ...shop(), ...withImports(files) });
});

it("allows a write only where its state is ruled out or a hatch covers it", () => {
  const files = {
    "filters.ts": `
      const data = { total: 1 };
      await prisma.invoice.update({ where, data }); // expect: no-entity-write
      await prisma.invoice.update({ where: { id, status: "DRAFT" }, data });
      await prisma.invoice.updateMany({ where: { status: { not: "SENT" } }, data });
      await prisma.invoice.updateMany({ where: { NOT: [{ status: { in: ["SENT"] } }] }, data });
      await prisma.invoice.updateMany({ where: { NOT: { status: "SENT", total: 0 } }, data }); // expect: no-bypass-write
      await prisma.invoice.updateMany({ where: { AND: [{ total: 0 }, { status: { equals: "DRAFT" } }] }, data });
      await prisma.invoice.updateMany({ where: { OR: [{ total: 0 }, { status: "DRAFT" }] }, data }); // expect: no-bypass-write
      await prisma.line.deleteMany({ where: { invoice: { is: { status: "DRAFT" } } } });
      await prisma.line.deleteMany({ where: { invoice: { isNot: { status: "DRAFT" } } } }); // expect: no-bypass-write
      await prisma.invoice.delete({ where: { id, status: "DRAFT" } });
      await prisma.invoice.update({ where: { id, status: "DRAFT" }, data: { lines: { deleteMany: {} } } });
      await prisma.invoice.update({ where, data: { lines: { deleteMany: {} } } }); // expect: no-entity-write`,
    "entering-the-state.ts": `
      await prisma.invoice.update({ where, data: { status: "SENT" } });
      await prisma.invoice.update({ where, data: { status: { set: "SENT" } } });
      await prisma.invoice.update({ where, data: { status: { set: "DRAFT" } } }); // expect: no-entity-write`,
    "guards-on-the-loaded-row.ts": `
      export async function byItsKey(invoice: Invoice, other: Invoice) {
        if (invoice.status !== "DRAFT") return;
        await prisma.invoice.update({ where: { id: invoice.id }, data: { total: 1 } });
        await prisma.invoice.update({ where: { id: other.id }, data: { total: 1 } }); // expect: no-entity-write
      }
      export async function byTheSameKey(number: string, another: string) {
        const invoice = await prisma.invoice.findUnique({ where: { number }, select: { status: true } });
        await prisma.invoice.delete({ where: { number } }); // expect: no-entity-write
        if (invoice?.status !== "DRAFT") throw new Error("sent");
        await prisma.$transaction((tx) => tx.invoice.delete({ where: { number } }));
        await prisma.invoice.delete({ where: { number: another } }); // expect: no-entity-write
      }
      export async function byTheParent(invoiceId: number) {
        const invoice = await prisma.invoice.findUniqueOrThrow({ where: { id: invoiceId } });
        await prisma.line.deleteMany({ where: { invoiceId } }); // expect: no-bypass-write
        if (invoice.status === "SENT") throw new Error("sent");
        await prisma.line.deleteMany({ where: { invoiceId } });
        await prisma.line.update({ where: { id, invoiceId: invoice.id }, data: { price: 0 } });
        await prisma.line.deleteMany({ where: { invoiceId: id } }); // expect: no-bypass-write
        await prisma.invoice.update({ where: { id: invoiceId }, data: { lines: { deleteMany: {} } } });
      }
      export async function byTheLoadsFilter() {
        for (const draft of await prisma.invoice.findMany({ where: { status: "DRAFT" } })) {
          draft.total = 0;
          await prisma.invoice.update({ where: { id: draft.id }, data: { total: 0 } });
        }
        const made = await prisma.invoice.create({ data: { number: "1", total: 0, status: "DRAFT" } });
        await prisma.invoice.update({ where: { id: made.id }, data: { total: 1 } });
        const sent = await prisma.invoice.update({ where, data: { status: "SENT" } });
        sent.total = 0; // expect: no-entity-write
      }`,
    "a-literal-with-a-key-is-no-new-row.ts": `
      const entry: Entry = { id, amount: 1, tags: [], accountId: 1 };
      await prisma.entry.update({ where: { id: entry.id }, data: entry }); // expect: no-entity-write
      const store = (changed: Entry) => prisma.entry.update({ where: { id: changed.id }, data: changed }); // expect: no-entity-write
      await store({ ...entry, amount: 2 });`,
    "hatches.test.ts": `
      declare function withWritable<T>(model: unknown, run: () => T): T;
      declare function allowMutation<T>(record: unknown, run: () => T): T;
      await withWritable("Entry", () => prisma.entry.deleteMany());
      await withWritable(Prisma.ModelName.Entry, () => prisma.note.deleteMany()); // expect: no-bypass-write
      await withWritable(prisma.entry, () => prisma.entry.deleteMany());
      await withWritable(prisma.entry, () => prisma.note.deleteMany()); // expect: no-bypass-write
      const entry = await prisma.entry.findFirstOrThrow();
      await allowMutation(entry, () => prisma.entry.delete({ where: { id: entry.id } }));
      await allowMutation(entry, () => prisma.entry.delete({ where })); // expect: no-entity-write`,
    "locks.ts": `
      declare function markReadonly(record: unknown): void;
      const account = await prisma.account.findFirstOrThrow();
      await prisma.account.update({ where: { id: account.id }, data: { name: "" } });
      markReadonly(account);
      account.name = ""; // expect: no-entity-write
      await prisma.account.update({ where: { id: account.id }, data: { name: "" } }); // expect: no-entity-write`,
  };
  check({ ...shop(), ...withImports(files) });
});

it("takes markers from the settings, and under strict follows default cascades and doubts unreadable data", () => {
  const files = {
    "main.ts": `
      await prisma.label.deleteMany(); // expect: no-bypass-write
      await prisma.account.update({ where, data: { name: "" } }); // expect: no-entity-write
      await prisma.account.update({ where, data: { ownerId: 1 } });
      await prisma.owner.delete({ where }); // expect: no-entity-write
      declare const body: any;
      await prisma.uRLHit.update({ where, data: body }); // expect: no-entity-write
      await prisma.uRLHit.update(body); // expect: no-entity-write
      await prisma.uRLHit.create(body);`,
  };
  const settings = { entities: { Label: "" }, tables: { "account.name": "" } };
  check({ ...shop(), ...withImports(files) }, { preset: "strict", settings });
});
