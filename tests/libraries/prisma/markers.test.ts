import fs from "node:fs";
import path from "node:path";
import parser from "@typescript-eslint/parser";
import { Linter } from "eslint";
import { expect, it } from "vitest";
import { analysisOf } from "../../../src/engine/analysis";
import { plugin } from "../../../src/plugin";
import { readSettings } from "../../../src/policy/settings";
import { check } from "../../support/cases";
import { compile, layOut } from "../../support/project";
import { DATASOURCE, GENERATORS } from "./shop";

const CLIENT = `import { PrismaClient } from "./generated/client";
export const prisma = new PrismaClient({} as never);
`;

const WRITES = `${CLIENT}await prisma.entry.deleteMany();
await prisma.note.deleteMany();
await prisma.note.updateMany({ data: { text: "" } });
`;

const MODELS = `
/// @immutable
model Entry {
  id Int @id
}

model Note {
  id   Int    @id
  text String /// @immutable
}
`;

/** Lints a project that is already laid out, so that its files can be changed after the client was generated. */
function lintIn(root, program = compile(root, ["main.ts"]), name = "main.ts") {
  const config = [
    { files: ["**/*.ts"], languageOptions: { parser, parserOptions: { programs: [program] } } },
    plugin.configs.recommended,
  ];
  const file = path.join(root, name);
  return new Linter({ cwd: root })
    .verify(fs.readFileSync(file, "utf8"), config, file)
    .map(({ line, message }) => `${line} ${/[\w./]+:\d+/.exec(message)}`);
}

function rewrite(root, name, change) {
  const file = path.join(root, name);
  fs.writeFileSync(file, change(fs.readFileSync(file, "utf8")));
}

it.each([
  ["prisma-client", /^3 generated\/internal\/class\.ts:\d+$/],
  ["prisma-client-js", /^3 generated\/schema\.prisma:\d+$/],
] as const)("%s: goes by the schema as it is now, and by the client's copy without it", (generator, inCopy) => {
  const head = `${GENERATORS[generator]}\n${DATASOURCE}\n`;
  const line = (offset) => head.split("\n").length + offset;
  const root = layOut({ "prisma/schema.prisma": head + MODELS, "main.ts": WRITES });
  // An editor keeps its program while only the schema changes.
  const program = compile(root, ["main.ts"]);
  expect(lintIn(root, program)).toEqual([`3 prisma/schema.prisma:${line(1)}`, `5 prisma/schema.prisma:${line(8)}`]);

  rewrite(root, "prisma/schema.prisma", (text) =>
    text.replaceAll("/// @immutable", "").replace("model Note", "/// @immutable except text\nmodel Note"),
  );
  expect(lintIn(root, program)).toEqual([`4 prisma/schema.prisma:${line(6)}`]);

  fs.rmSync(path.join(root, "prisma"), { recursive: true });
  expect(lintIn(root, program)).toEqual([expect.stringMatching(inCopy), expect.stringMatching(/^5 generated/)]);
});

it("places each model of a schema folder in its own file, and makes one entity of it", () => {
  const root = layOut({
    "prisma/schema.prisma": `${GENERATORS["prisma-client"]}\n${DATASOURCE}\n/// @immutable`,
    "prisma/models/entry.prisma":
      "\r\n/// A posting.\r\n/// @immutable\r\nmodel Entry {\r\n  id Int @id\r\n  note Note?\r\n}",
    "prisma/models/note.prisma": `model Note {
      id   Int    @id
      text String /// @immutable
      /// @immutable
      entry Entry @relation(fields: [id], references: [id])
    }`,
    "main.ts": `${WRITES}import "./generated/browser";`,
  });
  const program = compile(root, ["main.ts"]);
  expect(lintIn(root, program)).toEqual([
    "2 prisma/schema.prisma:9",
    "3 prisma/models/entry.prisma:3",
    "5 prisma/models/note.prisma:3",
  ]);
  const entities = analysisOf(program, readSettings(undefined)).services.catalog.all();
  expect(entities.map(({ name, model }) => [name, model?.place])).toEqual([
    ["Entry", { file: `${root}/prisma/models/entry.prisma`, line: 4 }],
    ["Note", { file: `${root}/prisma/models/note.prisma`, line: 1 }],
  ]);
});

it("finds the schema of a client in node_modules/.prisma, in whichever workspace package it is", () => {
  const generator = (output) => `generator client {\n  provider = "prisma-client-js"\n  ${output}\n}\n${DATASOURCE}\n`;
  const root = layOut({
    "prisma/schema.prisma": generator('output = "../node_modules/.prisma/client"') + MODELS,
    "apps/blog/schema.prisma": `${generator("")}model Post {\n  id Int @id\n}\nmodel Note {\n  id Int @id\n}`,
    "packages/db/schema.prisma": generator("") + MODELS,
    "main.ts": WRITES.replace("./generated/client", "./node_modules/.prisma/client"),
  });
  // Generating with no `output` would write to this repository's own node_modules. The client is the same.
  fs.rmSync(path.join(root, "prisma"), { recursive: true });
  rewrite(root, "node_modules/.prisma/client/schema.prisma", (text) => text.replace(/output.*/, ""));
  expect(lintIn(root)).toEqual(["3 packages/db/schema.prisma:9", "5 packages/db/schema.prisma:16"]);
});

it("reports each bad marker of the schema once, at the application's client", () => {
  const { length } = `${GENERATORS["prisma-client"]}\n${DATASOURCE}`.split("\n");
  const reports = check({
    "prisma/schema.prisma": `${GENERATORS["prisma-client"]}\n${DATASOURCE}
      /// @imutable
      model A {
        id Int @id
      }`,
    "a-script.ts": `import { PrismaClient } from "./generated/client";\nnew PrismaClient({} as never);`,
    "service.ts": `import { PrismaClient as Base } from "./generated/client";
      export class Service extends Base {} // expect: valid-marker
      export const replica = new Base({} as never);`,
  });
  expect(reports[0].message).toContain(`In prisma/schema.prisma:${length + 1}: @imutable is not a marker`);
});

it("tells a dropped, misplaced or mistaken marker from a sound one", () => {
  const model = (comment, name) => `${comment}\nmodel ${name} {\n  id Int @id\n  note String\n}\n`;
  const schema = [
    `${GENERATORS["prisma-client-js"]}\n\n${DATASOURCE}\n`,
    model("// @immutable", "Plain"),
    model("/// @immutable\n", "Apart"),
    model("/// @immutable except nte", "Unknown"),
    model("/// @immutable except scalars", "Internal"),
    model("/// Unlike the others, not `@immutable`.\n/// @zod.strict()", "Prose"),
    model("/** @immutable except note */", "Sound"),
    "/// @immutable\nenum Kind {\n  A\n}",
  ];
  const root = layOut({ "prisma/schema.prisma": schema.join(""), "main.ts": CLIENT });
  const program = compile(root, ["main.ts"]);
  expect(lintIn(root, program)).toEqual([9, 14, 20, 25, 41].map((line) => `2 prisma/schema.prisma:${line}`));
  expect(lintIn(root, program, "generated/index.d.ts")).toEqual([]);
});

it("reads MongoDB commands, and covers a composite type as part of its row", () => {
  check({
    "prisma/schema.prisma": `${GENERATORS["prisma-client"]}
      datasource db {
        provider = "mongodb"
      }
      type Address {
        city String
      }
      /// @immutable except note
      model Receipt {
        id      String  @id @map("_id")
        note    String
        address Address
        @@map("receipts")
      }`,
    "main.ts": `${CLIENT}
      (await prisma.receipt.findFirstOrThrow()).address.city = ""; // expect: no-entity-write
      await prisma.receipt.updateMany({ data: { address: { update: { city: "" } } } }); // expect: no-bypass-write
      await prisma.$runCommandRaw({ delete: "receipts", deletes: [{ q: {}, limit: 0 }] }); // expect: no-bypass-write
      await prisma.$runCommandRaw({ update: "receipts", updates: [{ q: {}, u: { $set: { note: "" } } }] });
      await prisma.$runCommandRaw({ findAndModify: "receipts", update: { $unset: { address: 1 } } }); // expect: no-bypass-write
      await prisma.$runCommandRaw({ find: "receipts" });`,
  });
});
