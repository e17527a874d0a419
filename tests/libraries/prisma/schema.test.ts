import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { readPrismaSchema } from "../../../src/libraries/prisma/schema";

const RUNS = { seed: 1, numRuns: 200 };
const SCHEMA = `generator client {
  provider = "prisma-client"
}
datasource db {
  provider = "postgresql"
}
/// A posting.
/// @immutable
model Entry {
  id Int @id @default(autoincrement())
  /** @immutable */
  note String? @default("}//\\"{") @map("note_text") /// Free text.
  tags String[] @default([])
  changedAt DateTime @default(now()) @updatedAt @db.Timestamptz(3)
  account Account? @relation("owner", fields: [bank, no], references: [b, n], onDelete: Cascade)
  @@map(name: "entries")
  @@schema("books")
}
view Account {
  bank String @default("x")
  no Int
  entries Entry[]
  @@id([bank, no(sort: Desc)])
}
`;

const outline = (text: string) =>
  readPrismaSchema(text).models.map(({ name, fields }) => `${name}: ${fields.map((field) => field.name).join(" ")}`);

describe("readPrismaSchema", () => {
  const { provider, models, strayComments } = readPrismaSchema(SCHEMA);
  const field = (name: string) => models.flatMap(({ fields }) => fields).find((found) => found.name === name);

  it("takes the datasource's provider, not the generator's", () => {
    expect(provider).toBe("postgresql");
  });

  it("reads models and views with their SQL names", () => {
    expect(models).toMatchObject([
      { kind: "model", name: "Entry", line: 9, table: "entries", schema: "books" },
      { kind: "view", name: "Account", line: 19, table: "Account", schema: undefined },
    ]);
  });

  it.each([
    ["id", { line: 10, type: "Int", column: "id", id: true, generated: true, relation: undefined }],
    ["note", { optional: true, list: false, column: "note_text", id: false }],
    ["tags", { list: true, optional: false }],
    ["changedAt", { updatedAt: true, generated: false }],
    ["account", { relation: { name: "owner", fields: ["bank", "no"], references: ["b", "n"], onDelete: "Cascade" } }],
    ["entries", { list: true, relation: { name: undefined, fields: [], references: [], onDelete: undefined } }],
    ["bank", { id: true, generated: false }],
    ["no", { id: true }],
  ])("reads the field %s", (name, expected) => {
    expect(field(name)).toMatchObject(expected);
  });

  it("gives comments to their model or field", () => {
    expect(models[0]?.comments).toEqual([{ text: "/// A posting.\n/// @immutable", line: 7, attached: true }]);
    expect(field("note")?.comments).toEqual([
      { text: "/** @immutable */", line: 11, attached: true },
      { text: "/// Free text.", line: 12, attached: true },
    ]);
    expect(strayComments).toEqual([]);
  });

  it.each([
    ["a plain comment", "// a\n", [false]],
    ["a blank line", "/// a\n\n/// b\n", [false, true]],
    ["a plain comment in between", "/// a\n// b\n", [true, false]],
    ["a block of several lines", "/**\n * a\n */\n", [true]],
    ["a comment after the last block's brace", "enum E {\n} /// a\n", [true]],
  ])("knows what Prisma keeps above a model with %s", (_, above, expected) => {
    const [model] = readPrismaSchema(`${above}model A {\n}`).models;
    expect(model?.comments.map(({ attached }) => attached)).toEqual(expected);
  });

  it("keeps a field's comment across a blank line or a block attribute, as Prisma does", () => {
    const [model] = readPrismaSchema('model A {\n/// a\n\na Int\n/// b\n@@map("x")\nb Int\n}').models;
    expect(model?.fields.map(({ comments }) => comments)).toEqual([
      [{ text: "/// a", line: 2, attached: true }],
      [{ text: "/// b", line: 5, attached: true }],
    ]);
  });

  it("collects comments on nothing that can be marked", () => {
    const text = '/// a\nenum E {\nX /// b\n}\nmodel A { /// c\nid Int\n@@map("x") /// d\n/// e\n}\n/// f';
    const stray = readPrismaSchema(text).strayComments.map((comment) => comment.text.at(-1));
    expect(stray).toEqual(["a", "b", "c", "d", "e", "f"]);
  });

  it("reads arguments wrapped over lines", () => {
    const text = "model A {\na A @relation(\nfields: [\nx,\ny\n], // why\nonDelete: SetNull\n)\n}";
    const [model] = readPrismaSchema(text).models;
    expect(model?.fields).toMatchObject([{ relation: { fields: ["x", "y"], onDelete: "SetNull" } }]);
  });

  it.each([
    ["blocks on one line", "model A { a Int } model B { b Int }", ["A: a", "B: b"]],
    ["a brace on the next line", "model A\n{\na Int\n}", ["A: a"]],
    ["fields named like keywords", "model A {\nmodel String\nview Int\n}", ["A: model view"]],
    ["a missing brace", "model A {\na Int\nmodel B {\nb Int", ["A: a", "B: b"]],
    ["a missing type", "model A {\na\nb Int\n}", ["A: a b"]],
    ["an open parenthesis", "model A {\na Int @default(\nb Int\n}", ["A: a b"]],
    ["an open string", 'model A {\na Int @map("x\nb Int\n}', ["A: a b"]],
    ["a model with no name", "model {\na Int\n}\nmodel B {\n}", ["B: "]],
  ])("copes with %s", (_, text, expected) => {
    expect(outline(text)).toEqual(expected);
  });

  it("reads the same through line endings, indentation and a byte-order mark", () => {
    const noise = [fc.constantFrom("", "\uFEFF"), fc.constantFrom("\n", "\r\n", " \n", "\r\n\t")] as const;
    fc.assert(
      fc.property(...noise, (start, lineEnd) => {
        expect(readPrismaSchema(start + SCHEMA.replaceAll("\n", lineEnd))).toEqual(readPrismaSchema(SCHEMA));
      }),
      RUNS,
    );
  });

  it("never throws, whatever is cut out or typed in", () => {
    const offset = fc.nat(SCHEMA.length);
    fc.assert(
      fc.property(offset, offset, fc.string(), (from, to, typed) => {
        readPrismaSchema(SCHEMA.slice(0, from) + typed + SCHEMA.slice(to));
      }),
      RUNS,
    );
  });
});
