import { it } from "vitest";
import { check } from "../../support/cases";

const IMPORTS = `import mongoose, { type HydratedDocument, type InferSchemaType, type Model, model, models, Schema } from "mongoose";\n`;
const checkCode = (code, options) => check(IMPORTS + code, options);

it("takes the marker from the type, the schema or the model", () => {
  checkCode(`
    /** @immutable */
    interface OnType { text: string }
    const A = model("A", new Schema<OnType>({ text: String }));
    interface OnSchema { text: string }
    /** @immutable */
    const schema = new Schema<OnSchema>({ text: String });
    const B = model("B", schema);
    interface OnModel { text: string }
    /** @immutable */
    const C = model<OnModel>("C", new Schema({ text: String }));
    await A.deleteMany(); // expect: no-bypass-write
    await B.deleteMany(); // expect: no-bypass-write
    await C.deleteMany(); // expect: no-bypass-write
    export function byType(b: Model<OnSchema>, c: HydratedDocument<OnModel, { shout(): void }>) {
      b.deleteMany(); // expect: no-bypass-write
      c.text = ""; // expect: no-entity-write
    }`);
});

it("leads an inferred document type back to its schema", () => {
  checkCode(`
    const schema = new Schema({
      code: { type: String, immutable: true, alias: "sku" },
      /** @immutable */
      origin: String,
      name: String,
    });
    const Part = model("Part", schema);
    export function edit(part: InstanceType<typeof Part>) {
      part.name = "";
      part.code = ""; // expect: no-entity-write
      part.origin = ""; // expect: no-entity-write
      part.set("sku", ""); // expect: no-entity-write
    }
    const noteSchema = new Schema({ text: String });
    /** @immutable */
    type Note = InferSchemaType<typeof noteSchema>;
    await model("Note", noteSchema).deleteMany(); // expect: no-bypass-write`);
});

it("lets a marked schema and model be configured", () => {
  checkCode(`
    /** @immutable */
    const schema = new Schema({ text: String });
    schema.set("toJSON", { virtuals: true });
    schema.add({ extra: String });
    schema.index({ text: 1 });
    export const Note = model("Note", schema);`);
});

it("protects stored paths only", () => {
  checkCode(`
    /** @immutable */
    interface Log { text: string; extra: string; preview: string; changed: Date }
    const schema = new Schema<Log>({ text: String }, { timestamps: { updatedAt: "changed" } });
    schema.add({ extra: String });
    const log = await model("Log", schema).findOne().orFail();
    log.preview = "";
    log.changed = new Date();
    log.$locals.seen = true;
    log.increment();
    log.extra = ""; // expect: no-entity-write

    /** @immutable */
    interface Trace { text: string; addedByPlugin: string }
    const open = new Schema<Trace>({ text: String });
    open.plugin((each) => each.add({ addedByPlugin: String }));
    const trace = await model("Trace", open).findOne().orFail();
    trace.$locals.seen = true;
    trace.addedByPlugin = ""; // expect: no-entity-write`);
});

it("reads a flag that is set later, and one in a subdocument", () => {
  checkCode(`
    const line = new Schema({ sku: { type: String, immutable: true }, count: Number });
    const schema = new Schema({ code: String, lines: [line] });
    schema.path("code").immutable(true);
    const order = await model("Order", schema).findOne().orFail();
    order.code = ""; // expect: no-entity-write
    order.lines[0].count = 1;
    order.lines[0].sku = ""; // expect: no-entity-write
    order.lines[0].deleteOne();`);
});

it("names the collection by the model, the schema's option or the third argument", () => {
  checkCode(
    `
    /** @immutable */
    const Person = model("Person", new Schema({ name: String }));
    /** @immutable */
    const Sale = model("Sale", new Schema({ name: String }, { collection: "till" }));
    const Call = model("Call", new Schema({ name: String }), "phone_log");
    const { connection } = mongoose;
    await connection.collection("people").deleteMany({}); // expect: no-bypass-write
    await connection.collection("till").deleteMany({}); // expect: no-bypass-write
    await connection.collection("sales").deleteMany({});
    await connection.collection(Sale.collection.name).deleteMany({}); // expect: no-bypass-write
    await connection.model("Person").deleteMany({}); // expect: no-bypass-write
    await connection.models.Person.deleteMany({}); // expect: no-bypass-write
    await connection.models.Other.deleteMany({});
    await Call.deleteMany(); // expect: no-bypass-write`,
    { settings: { tables: { phone_log: "" } } },
  );
});

it("keeps apart two models of one schema", () => {
  checkCode(`
    interface Order { total: number }
    const schema = new Schema<Order>({ total: Number });
    /** @immutable */
    const Archived = model("Archived", schema);
    const Current = model("Order", schema);
    await Current.deleteMany();
    await Archived.deleteMany(); // expect: no-bypass-write
    (await Current.findOne().orFail()).total = 1;
    (await Archived.findOne().orFail()).total = 1; // expect: no-entity-write
    export function either(order: HydratedDocument<Order>) { order.total = 1; }`);
});

it("follows a model that a helper registers", () => {
  checkCode(`
    const define = (name: string, schema: Schema) => models[name] ?? model(name, schema);
    /** @immutable */
    const auditSchema = new Schema({ text: String });
    const Audit = define("Audit", auditSchema);
    const Cart = define("Cart", new Schema({ text: String }));
    await Cart.deleteMany();
    await Audit.deleteMany(); // expect: no-bypass-write
    const visitsOf = (tenant: mongoose.Connection) => tenant.model("Visit", auditSchema);
    await visitsOf(mongoose.connection).deleteMany(); // expect: no-bypass-write`);
});

it("reads schemas and models that a dependency declares", () => {
  check(
    {
      "node_modules/shared/index.d.ts": `
        import mongoose from "mongoose";
        export interface Visit { url: string }
        /** @immutable */
        export declare const visitSchema: mongoose.Schema<Visit>;
        export declare const ReceiptModel: import("mongoose").Model<{ total: number }>;
        export declare const CartModel: mongoose.Model<{ total: number }>;`,
      "main.ts": `${IMPORTS}
        import { CartModel, ReceiptModel, visitSchema } from "shared";
        const Visits = models.Visit || model("Visit", visitSchema);
        await Visits.deleteMany(); // expect: no-bypass-write
        await ReceiptModel.deleteMany(); // expect: no-bypass-write
        await CartModel.deleteMany();`,
    },
    { settings: { entities: { Receipt: "" } } },
  );
});

it("reads CommonJS", () => {
  check({
    "audit.js": `
      const mongoose = require("mongoose");
      /** @immutable */
      const schema = mongoose.Schema({ text: String });
      module.exports = mongoose.model("Audit", schema);`,
    "main.js": `
      const Audit = require("./audit");
      async function edit(id) {
        const audit = await Audit.findById(id);
        audit.text = ""; // expect: no-entity-write
        await audit.save(); // expect: no-entity-write
        await Audit.deleteMany({}); // expect: no-bypass-write
        await new Audit({ text: "" }).save();
      }`,
  });
});

it("takes a marked schema for no constant, and follows an untyped model's documents", () => {
  check(`
    import { model, models, Schema } from "mongoose";
    /** @immutable */
    const schema = new Schema({ text: String, user: { type: Schema.Types.ObjectId, ref: "User" } });
    schema.methods.shout = function () { return this.text; };
    export const User = model("User", new Schema({ name: String }));
    const Log: any = models.Log || model("Log", schema);
    export async function f() {
      const made = new Log();
      made.text = "a";
      await made.save();
      made.text = "b"; // expect: no-entity-write
      const loaded = await Log.findOne().populate("user");
      loaded.user.name = "x";
      loaded.user = null; // expect: no-entity-write
    }`);
});
