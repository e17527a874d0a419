import { describe, it } from "vitest";
import { check } from "../../support/cases";

const models = `
import * as S from "sequelize";
export const db = new S.Sequelize({ dialect: "postgres" });
const { INTEGER, TEXT, BOOLEAN, VIRTUAL } = S.DataTypes;

/** @immutable when status != "draft" */
export class Invoice extends S.Model {
  declare status: "draft" | "sent" | "paid";
  declare total: number;
}
Invoice.init({ status: TEXT, total: INTEGER }, { sequelize: db });

/** @immutable when invoice.status != "draft" */
export class Line extends S.Model {
  declare price: number;
  declare invoice: Invoice;
}
Line.init({ price: INTEGER }, { sequelize: db });
Line.belongsTo(Invoice, { as: "invoice", onDelete: "CASCADE" });

/** @immutable */
export class Entry extends S.Model {
  declare amount: number;
  declare shown: string;
  declare cached?: string;
  declare note?: Note;
  markReadonly() {}
}
Entry.init({ amount: INTEGER, shown: VIRTUAL }, { sequelize: db, paranoid: true });

export class Note extends S.Model {
  declare text: string;
  markReadonly() {}
}
Note.init({ text: TEXT, pinned: BOOLEAN }, { sequelize: db });
Entry.belongsTo(Note, { as: "note" });`;

const checkMain = (code, options?) =>
  check(
    {
      "models.ts": models,
      "main.ts": `import { and, col, literal, Op, or, where, type Model, type ModelStatic } from "sequelize";
        import { db, Entry, Invoice, Line, Note } from "./models";\n${code}`,
    },
    options,
  );

describe("a `when` marker", () => {
  it("is ruled out by a filter, minding OR and NOT", () => {
    checkMain(`export async function f(id: number) {
      const set = { total: 0 };
      await Invoice.update(set, { where: { id, status: "draft" } });
      await Invoice.update(set, { where: { id } }); // expect: no-bypass-write
      await Invoice.update(set, { where: { status: { [Op.notIn]: ["sent", "paid"] } } });
      await Invoice.update(set, { where: { status: { [Op.ne]: "sent" } } }); // expect: no-bypass-write
      await Invoice.update(set, { where: { status: ["draft", "sent"] } }); // expect: no-bypass-write
      await Invoice.update(set, { where: { [Op.or]: [{ status: "draft" }, { id }] } }); // expect: no-bypass-write
      await Invoice.update(set, { where: { [Op.and]: [{ status: "draft" }, { id: { [Op.gt]: id } }] } });
      await Invoice.update(set, { where: { [Op.not]: { status: { [Op.ne]: "draft" } } } });
      await Invoice.update(set, { where: { [Op.not]: [{ status: ["sent", "paid"] }, { id }] } }); // expect: no-bypass-write
      await Invoice.update(set, { where: and({ id }, { status: "draft" }) });
      await Invoice.update(set, { where: or({ id }, { status: "draft" }) }); // expect: no-bypass-write
      await Invoice.update(set, { where: literal("status = 'draft'") });
      await Invoice.update(set, { where: where(col("status"), "draft") });
      await Invoice.destroy({ where: { status: "draft" } });
      await Invoice.destroy({ where: { status: "draft" }, truncate: true }); // expect: no-bypass-write
      await db.query('UPDATE "Invoices" SET total = 0 WHERE status = :s', { replacements: { s: "draft" } });
      await db.query('UPDATE "Invoices" SET total = 0 WHERE status = $1', { bind: ["sent"] }); // expect: no-bypass-write
    }`);
  });

  it("follows a record from its load or its creation into the state", () => {
    checkMain(`export async function f(id: number) {
      const draft = await Invoice.findOne({ where: { id, status: "draft" }, rejectOnEmpty: true });
      await draft.update({ total: 1 });
      await draft.update({ status: "sent" });
      await draft.update({ total: 2 }); // expect: no-entity-write
      const [open, sent] = [await Invoice.create({ total: 1 }), await Invoice.create({ status: "sent" })];
      await open.increment("total");
      await sent.increment("total"); // expect: no-entity-write
      const built = await new Invoice({ status: "sent" }).save();
      built.total = 3; // expect: no-entity-write
      const any = await Invoice.findByPk(id, { rejectOnEmpty: true });
      if (any.status === "draft") await any.destroy();
      else await any.destroy(); // expect: no-entity-write
    }`);
  });

  it("is ruled out across an association by an inner join only", () => {
    checkMain(`export async function f() {
      const draft = { model: Invoice, as: "invoice", where: { status: "draft" } };
      for (const line of await Line.findAll({ include: [draft] })) line.price = 0;
      for (const line of await Line.findAll({ where: { "$invoice.status$": "draft" } })) line.price = 0;
      for (const line of await Line.findAll({ include: { ...draft, required: false } })) line.price = 0; // expect: no-entity-write
    }`);
  });
});

it("protects columns, but not virtual attributes, plain members, loaded associations or copies", () => {
  checkMain(`export async function f(entry: Entry, note: Note) {
    entry.shown = entry.cached = "";
    entry.note = note;
    entry.note.text = "";
    entry.get({ plain: true }).amount = 0;
    for (const row of await Entry.findAll({ raw: true })) row.amount = 0;
    entry.changed("amount");
    entry.changed("amount", true); // expect: no-entity-write
    entry.set("noteId", 1); // expect: no-entity-write
    await entry.restore(); // expect: no-entity-write
    await Entry.destroy({ where: {} }); // expect: no-bypass-write
  }`);
});

it("takes what `findOrBuild` gives for stored, unless the code asks whether it was built", () => {
  checkMain(`export async function f() {
    const [fresh, isBuilt] = await Entry.findOrBuild({ where: {} });
    if (isBuilt) await fresh.set({ amount: 1 }).save();
    const [either] = await Entry.findOrBuild({ where: {} });
    if (either.isNewRecord) either.amount = 1;
    either.amount = 2; // expect: no-entity-write
  }`);
});

it("lets insert hooks fill a record in, but not hooks that run for updates too", () => {
  checkMain(`
    function round(entry: Entry) { entry.amount = Math.round(entry.amount); }
    Entry.beforeCreate(round);
    Entry.addHook("beforeCreate", "zero", (entry: Entry) => { entry.amount = 0; });
    Entry.beforeBulkCreate((entries) => { for (const entry of entries) entry.amount = 0; });
    Entry.beforeSave((entry) => { if (entry.isNewRecord) entry.amount = 0; });
    Entry.beforeSave((entry) => { entry.amount = 0; }); // expect: no-entity-write
    Entry.afterCreate((entry) => { entry.amount = 0; }); // expect: no-entity-write
  `);
});

it("follows a default cascade under strict only", () => {
  checkMain(`export const f = () => Note.destroy({ where: {} });`);
  checkMain(`export const f = () => Note.destroy({ where: {} }); // expect: no-bypass-write`, { preset: "strict" });
});

it("lets a migration's key overrule the default cascade", () => {
  const key = "ALTER TABLE entries ADD FOREIGN KEY (note_id) REFERENCES notes ON DELETE RESTRICT;";
  const main = `import { Note } from "./models";\nexport const f = () => Note.destroy({ where: {} });`;
  check({ "models.ts": models, "db/1.sql": key, "main.ts": main }, { preset: "strict" });
});

it("reports a generic helper at the call that names the model", () => {
  checkMain(`
    const wipe = <M extends Model>(model: ModelStatic<M>) => model.destroy({ where: {} });
    const wipeAny = (model: ModelStatic<Model>) => model.truncate();
    const wipeNamed = (name: string) => db.model(name).destroy({ where: {} });
    const discard = (record: Model) => record.destroy();
    export async function f(entry: Entry, note: Note) {
      await Promise.all([wipe(Note), wipeAny(Note), wipeNamed("Note"), discard(note)]);
      await wipe(Entry); // expect: no-bypass-write
      await wipeAny(Entry); // expect: no-bypass-write
      await wipeNamed("Entry"); // expect: no-bypass-write
      await discard(entry); // expect: no-entity-write
      await (Entry as any).destroy({ where: {} }); // expect: no-bypass-write|no-escape-hatch
    }`);
});

it("opens a hatch for its model only, and locks one instance", () => {
  checkMain(
    `declare function withWritable<T>(model: unknown, run: () => T): T;
    export async function f(entry: Entry, note: Note) {
      await withWritable(Entry, async () => {
        await entry.update({ amount: 0 });
        await Entry.destroy({ where: {} });
        await Invoice.truncate(); // expect: no-bypass-write
      });
      await note.update({ text: "a" });
      note.markReadonly();
      await note.update({ text: "b" }); // expect: no-entity-write
    }`,
    { settings: { allowHatchesIn: ["main.ts"] } },
  );
});

it("takes markers from the settings", () => {
  checkMain(
    `export async function f(note: Note) {
      await note.update({ createdAt: new Date() });
      await note.update({ text: "" }); // expect: no-entity-write
      await Note.update({ pinned: true }, { where: {} }); // expect: no-bypass-write
      await db.getQueryInterface().bulkDelete("audit_log", {}); // expect: no-bypass-write
    }`,
    { settings: { entities: { "Note.text": "" }, tables: { "notes.pinned": "", audit_log: "" } } },
  );
});

it("sees writes through dataValues and into what get returns", () => {
  check(`
    import { DataTypes, Model, Sequelize } from "sequelize";
    /** @immutable except note */
    class Receipt extends Model<{ total: number; note: string; details: { brand: string } }> {}
    Receipt.init({ total: DataTypes.INTEGER, note: DataTypes.TEXT, details: DataTypes.JSON }, { sequelize: new Sequelize() });
    export function f(receipt: Receipt) {
      receipt.dataValues.total = 0; // expect: no-entity-write
      receipt.dataValues.note = "x";
      receipt.getDataValue("details").brand = "x"; // expect: no-entity-write
      receipt.get({ plain: true }).total = 0;
    }`);
});
