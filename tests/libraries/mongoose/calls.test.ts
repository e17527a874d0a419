import { describe, it } from "vitest";
import { check } from "../../support/cases";

const models = `
import mongoose, { model, Schema, type Types } from "mongoose";

/** @immutable except note */
export interface Entry {
  amount: number;
  note: string;
  tags: Types.Array<string>;
  lines: Types.DocumentArray<{ sku: string }>;
  extras: Types.Map<string>;
}
export const entrySchema = new Schema<Entry>({
  amount: Number,
  note: String,
  tags: [String],
  lines: [{ sku: String }],
  extras: { type: Map, of: String },
});
export const Entries = model("Entry", entrySchema);

/** @immutable when state == "sent" */
export interface Invoice { total: number; state: string }
export const Invoices = model<Invoice>("Invoice", new Schema({ total: Number, state: String }));

/** @immutable when paidAt */
export const Bills = model("Bill", new Schema({ total: Number, paidAt: Date }));
export const Tickets = model("Ticket", new Schema({ code: { type: Number, immutable: true }, title: String }));

/** @immutable */
export const visitSchema = new Schema({ url: String, tags: [String] });
export default mongoose.models.Visit || model("Visit", visitSchema);`;

const IMPORTS = `import mongoose from "mongoose"; import Visits, { Bills, Entries, entrySchema, Invoices, Tickets, visitSchema } from "./models";`;
const checkCalls = (code, options) => check({ "models.ts": models, "main.ts": `${IMPORTS}\n${code}` }, options);

describe("documents", () => {
  it("counts a change to an array, a map or a subdocument as one to its holder", () => {
    checkCalls(`
      const entry = await Entries.findOne().orFail();
      entry.tags.pull("a"); // expect: no-entity-write
      entry.tags.addToSet("a"); // expect: no-entity-write
      entry.tags.push("a"); // expect: no-entity-write
      entry.extras.set("note", "a"); // expect: no-entity-write
      entry.lines[0].deleteOne(); // expect: no-entity-write
      entry.lines.id("a")?.set({ sku: "" }); // expect: no-entity-write
      entry.lines.create({}).sku = "";
      entry.$inc("amount", 1); // expect: no-entity-write
      entry.overwrite({ note: "" }); // expect: no-entity-write
      entry.set("note", "").markModified("note");
      await entry.lines[0].save();
      await entry.updateOne({ note: "" });
      await entry.replaceOne({ note: "" }); // expect: no-entity-write`);
  });

  it("leaves copies to the copier", () => {
    checkCalls(`
      (await Entries.findOne().lean().orFail().exec()).amount = 1;
      (await Entries.findOne({}, null, { lean: true }).orFail()).amount = 1;
      for (const each of await Entries.find().lean().sort("amount")) each.amount = 1;
      await Entries.find().lean().then((all) => { all[0].amount = 1; });
      const load = () => Entries.find().lean();
      (await load()).forEach((each) => { each.amount = 1; });
      const entry = await Entries.findOne().lean(false).orFail();
      entry.toObject().tags.push("a");
      entry.amount = 1; // expect: no-entity-write`);
  });

  it("tells saving a new document from saving a stored one", () => {
    checkCalls(`
      const fresh = new Visits({ url: "" });
      const stored = await Visits.findOne();
      await Visits.bulkSave([fresh]);
      await Visits.bulkSave([stored]); // expect: no-entity-write
      await Visits.create(new Visits());
      await Visits.create(stored); // expect: no-entity-write
      await Visits.hydrate({}).save(); // expect: no-entity-write`);
  });

  it("allows what a hook does to a new document", () => {
    checkCalls(`
      entrySchema.pre("save", function () {
        if (this.isNew) this.amount = 0;
        this.amount = 1; // expect: no-entity-write
      });
      entrySchema.pre("insertMany", function (docs: import("./models").Entry[]) {
        for (const doc of docs) doc.amount = 0;
      });`);
  });

  it("scopes a hatch to its model, and holds a lock", () => {
    checkCalls(
      `
      declare function withWritable(model: unknown, run: () => Promise<unknown>): Promise<void>;
      declare function markReadonly(document: object): void;
      await withWritable(Visits, async () => {
        await Visits.deleteMany();
        await Entries.deleteMany(); // expect: no-bypass-write
      });
      const ticket = await Tickets.findOne().orFail();
      ticket.title = "";
      markReadonly(ticket);
      await ticket.save(); // expect: no-entity-write`,
      { settings: { allowHatchesIn: ["main.ts"] } },
    );
  });
});

describe("a model typed any", () => {
  it("follows its documents", () => {
    checkCalls(`
      const visit = await Visits.findById("a").populate("user").exec();
      visit.url = ""; // expect: no-entity-write
      visit.set({ url: "" }); // expect: no-entity-write
      visit.tags.pull("a"); // expect: no-entity-write
      visit.toObject().url = "";
      await visit.updateOne({ url: "" }); // expect: no-entity-write
      await visit.deleteOne(); // expect: no-entity-write
      const visits = await Visits.find().limit(2);
      for (const each of visits) await each.save(); // expect: no-entity-write
      await Promise.all(visits.map((each) => each.deleteOne())); // expect: no-entity-write
      const [ticket, latest] = await Promise.all([Tickets.findOne(), Visits.findOne()]);
      await ticket?.deleteOne();
      await latest.deleteOne(); // expect: no-entity-write
      const created = await Visits.create({ url: "" });
      created.url = ""; // expect: no-entity-write
      const plain: any = await Visits.findOne().lean();
      plain.url = "";
      const cache: any = new Map();
      cache.set("url", "");`);
  });

  it("follows it into helpers, statics and methods", () => {
    checkCalls(`
      const wipe = (model: any) => model.deleteMany({});
      await wipe(Tickets);
      await wipe(Visits); // expect: no-bypass-write
      const load = async () => await Visits.findOne();
      await (await load()).save(); // expect: no-entity-write
      await (Visits as any).updateMany({}, { url: "" }); // expect: no-bypass-write
      visitSchema.static("prune", function () {
        return this.deleteMany({}); // expect: no-bypass-write
      });
      visitSchema.method("discard", function (this: any) {
        return this.deleteOne(); // expect: no-entity-write
      });`);
  });
});

describe("queries", () => {
  it("reads every shape of update", () => {
    checkCalls(`
      await Entries.updateOne({ amount: 1 }, { $unset: { note: 1 } });
      await Entries.updateOne({}, { $set: { "lines.$[].sku": "" } }); // expect: no-bypass-write
      await Entries.updateOne({}, { $rename: { note: "amount" } }); // expect: no-bypass-write
      await Entries.updateOne({}, [{ $set: { note: "$amount" } }, { $unset: "note" }]);
      await Entries.updateOne({}, [{ $unset: ["amount"] }]); // expect: no-bypass-write
      await Entries.updateOne({}, [{ $project: { note: 1 } }]); // expect: no-bypass-write
      await Entries.updateOne({}, { note: "" }).set("amount", 1); // expect: no-bypass-write
      await Entries.find({ amount: 1 }).updateOne({}, { note: "" });
      await (Entries.find() as any).updateOne({ amount: 1 }); // expect: no-bypass-write
      await Entries.findOneAndReplace({}, { note: "" }); // expect: no-bypass-write`);
  });

  it("lets an upsert set an immutable path, which Mongoose does only on insert", () => {
    checkCalls(`
      await Tickets.updateOne({}, { $set: { code: 1 } }, { upsert: true });
      await Tickets.findOneAndUpdate({}, { code: 1 }).setOptions({ upsert: true });
      await Tickets.updateOne({}, { $inc: { code: 1 } }, { upsert: true }); // expect: no-bypass-write
      await Tickets.updateOne({}, { code: 1 }, { upsert: true, overwriteImmutable: true }); // expect: no-bypass-write
      await Tickets.collection.updateOne({}, { $set: { code: 1 } }, { upsert: true }); // expect: no-bypass-write`);
  });

  it("reads bulk operations that are mapped, pushed or handed over", () => {
    checkCalls(`
      await Entries.bulkWrite([1].map((amount) => ({ updateOne: { filter: { amount }, update: { note: "" } } })));
      await Entries.bulkWrite([1].map((amount) => ({ updateOne: { filter: {}, update: { amount } } }))); // expect: no-bypass-write
      const operations: mongoose.AnyBulkWriteOperation[] = [];
      operations.push({ deleteOne: { filter: {} } });
      await Visits.bulkWrite(operations); // expect: no-bypass-write
      const send = (given: mongoose.AnyBulkWriteOperation[]) => Visits.bulkWrite(given);
      await send([{ insertOne: { document: {} } }]);
      await send([{ deleteMany: { filter: {} } }]); // expect: no-bypass-write
      await mongoose.connection.bulkWrite([{ model: "Ticket", name: "deleteOne", filter: {} }]);
      await mongoose.connection.bulkWrite([{ model: "Entry", name: "deleteOne", filter: {} }]); // expect: no-bypass-write`);
  });

  it("judges a pipeline by the collection that it writes to", () => {
    checkCalls(`
      await Entries.aggregate([{ $set: { amount: 1 } }, { $out: "report" }]);
      await Tickets.aggregate([{ $out: "entries" }]); // expect: no-bypass-write
      await Tickets.aggregate([{ $merge: { into: "entries" } }]); // expect: no-bypass-write
      await Tickets.aggregate([{ $merge: { into: "entries", whenMatched: "keepExisting" } }]);
      await Tickets.aggregate().append({ $out: { db: "main", coll: "entries" } }); // expect: no-bypass-write`);
  });

  it("reads the driver's own calls", () => {
    checkCalls(`
      const db = mongoose.connection.db!;
      await db.collection("entries").updateMany({}, { $set: { note: "" } });
      await db.collection("entries").updateMany({}, { $set: { amount: 1 } }); // expect: no-bypass-write
      await Visits.collection.drop(); // expect: no-bypass-write
      await mongoose.connection.dropCollection("entries"); // expect: no-bypass-write
      await db.command({ delete: "entries", deletes: [{ q: {}, limit: 0 }] }); // expect: no-bypass-write
      await db.command({ collStats: "entries" });
      const bulk = Entries.collection.initializeOrderedBulkOp();
      bulk.insert({});
      bulk.find({}).updateOne({ $set: { note: "" } });
      bulk.find({}).delete(); // expect: no-bypass-write`);
  });
});

describe("when", () => {
  it("is ruled out by the filter", () => {
    checkCalls(`
      await Invoices.deleteMany({ state: "draft" });
      await Invoices.deleteMany({ state: { $nin: ["sent"] } });
      await Invoices.deleteMany({ $nor: [{ state: "sent" }] });
      await Invoices.deleteMany({ $or: [{ state: "draft" }, { total: 0 }] }); // expect: no-bypass-write
      await Invoices.deleteMany({ state: { $not: { $eq: "draft" } } }); // expect: no-bypass-write
      await Invoices.where("state").ne("sent").deleteMany();
      await Invoices.findByIdAndDelete("a").where("state", "draft");
      await Invoices.find({ state: "draft" }).deleteMany({ state: "sent" }); // expect: no-bypass-write
      await Invoices.updateMany({}, { state: "sent" });
      await Bills.deleteMany({ paidAt: { $exists: false } });
      await Bills.deleteMany({ paidAt: { $exists: true } }); // expect: no-bypass-write`);
  });

  it("is known of the documents that a call gives", () => {
    checkCalls(`
      (await Invoices.findOne({ state: "draft" }).orFail()).total = 1;
      for (const each of await Invoices.find().where("state").in(["draft"])) each.total = 1;
      (await Invoices.findOne().orFail()).total = 1; // expect: no-entity-write
      (await Invoices.create({ total: 1 })).total = 2;
      (await Invoices.create({ state: "sent" })).total = 2; // expect: no-entity-write
      (await new Invoices({ state: "sent" }).save()).total = 2; // expect: no-entity-write
      const sent = await Invoices.findOneAndUpdate({ state: "draft" }, { state: "sent" }).orFail();
      sent.total = 2; // expect: no-entity-write`);
  });
});

it("reads the soft deletes of the mongoose-delete plugin", () => {
  check(`
    import { model, Schema } from "mongoose";
    /** @immutable */
    const Message = model("Message", new Schema({ body: String }));
    const Draft = model("Draft", new Schema({ body: String }));
    export class Inbox {
      private messages: any = Message;
      private drafts: any = Draft;
      async clear() {
        await this.messages.delete({ body: "" }); // expect: no-bypass-write
        await this.messages.restore({ body: "" }); // expect: no-bypass-write
        await this.messages.findDeleted({});
        await this.drafts.delete({});
      }
    }`);
});
