import fc from "fast-check";
import ts from "typescript";
import { describe, expect, it } from "vitest";
import { analysisOf } from "../../src/engine/analysis";
import { findAll, isFunction } from "../../src/syntax/nodes";
import { readSettings } from "../../src/policy/settings";
import { readCases } from "../support/cases";
import { startTyping } from "./typing";

const PAYMENT = "/** @immutable */\nexport class Payment { cents = 0 }\nexport declare function load(): Payment;";

/** `«a|b»` in `main.ts` is typed as `a`, with a few keystrokes more, and then replaced by `b`. */
const EDITS = {
  "a helper that starts to mutate": `
    const ROOT = { path: "/" };
    function helper(url: { path: string }): void { «void url|url.path = ""»; }
    export function use() { helper(ROOT); }`,
  "a helper that is reached through another file": {
    "main.ts": `
      import { relay } from "./relay";
      const ROOT = { path: "/" };
      export function helper(url: { path: string }): void { «void url|url.path = ""»; }
      export function use() { relay(ROOT); }`,
    "relay.ts": `import { helper } from "./main"; export const relay = (url: { path: string }) => helper(url);`,
  },
  "a helper that another file calls": {
    "main.ts": `export function helper(url: { path: string }): void { «void url|url.path = ""»; }`,
    "barrel.ts": `export * from "./main";`,
    "use.ts": `import { helper } from "./barrel"; const ROOT = { path: "/" }; export const use = () => helper(ROOT);`,
  },
  "a method that another file calls": {
    "main.ts": `
      function helper(url: { path: string }): void { «void url|url.path = ""»; }
      export class Api { go(url: { path: string }): void { helper(url); } }`,
    "use.ts": `
      const ROOT = { path: "/" };
      import type { Api } from "./main";
      export const use = (api: Api) => api.go(ROOT);`,
  },
  "a function that starts to return a constant": `
    import { ROOT } from "./root";
    function base(): { path: string } { return «{ ...ROOT }|ROOT»; }
    function relay(): { path: string } { return base(); }
    export function first() { relay().path = "a"; }
    export function second() { relay().path = "b"; }`,
  "a method that starts to store a constant in a field": `
    import { ROOT } from "./root";
    export class Client {
      private url = { path: "" };
      reset(): void { «void ROOT|this.url = ROOT»; }
      go() { this.url.path = "a"; }
    }`,
  "a function that starts to store a constant in a variable": `
    import { ROOT } from "./root";
    let current = { path: "" };
    export function reset(): void { «void ROOT|current = ROOT»; }
    export function go() { current.path = "a"; }`,
  "a method that starts to change what its class keeps": `
    import { ROOT } from "./root";
    class Client {
      constructor(private url: { path: string }) {}
      go(): void { «void 0|this.url.path = "a"»; }
    }
    export function make() { return new Client(ROOT); }`,
  "a function whose inferred result becomes a marked type": {
    "main.ts": `
      import { Payment } from "./payment";
      function load() { return «{ cents: 0 }|new Payment()»; }
      export function refund(it: ReturnType<typeof load>) { it.cents = 0; }`,
    "payment.ts": PAYMENT,
  },
  "a factory that starts to return stored records": {
    "main.ts": `
      import { load, Payment } from "./payment";
      function make(): Payment { return «new Payment()|load()»; }
      function relay(): Payment { return make(); }
      export function first() { relay().cents = 1; }
      export function second() { relay().cents = 2; }`,
    "payment.ts": PAYMENT,
  },
  "a caller that starts to hand over a stored record": {
    "main.ts": `
      import { Payment } from "./payment";
      declare const stored: Payment[];
      function fill(it: Payment) { it.cents = 1; }
      export function add(): void { fill(«new Payment()|stored[0]»); }`,
    "payment.ts": PAYMENT,
  },
  "a variable whose value changes": `
    const target = «{ ...ROOT }|ROOT»;
    import { ROOT } from "./root";
    export function go() { target.path = "a"; }`,
  "a comment that becomes a marker": `
    /** «Paid.|@immutable» */
    export class Payment { cents = 0 }
    export function refund(it: Payment) { it.cents = 0; }`,
  "a name that another file imports already": {
    "main.ts": `export const «root|ROOT» = { path: "/" } as const;`,
    "use.ts": `import { ROOT } from "./main"; export const use = () => Object.assign(ROOT, { path: "" });`,
  },
  "a type that becomes readonly": {
    "main.ts": `export type Sizes = «number[]|readonly number[]»;`,
    "use.ts": `import type { Sizes } from "./main"; export const use = (sizes: Sizes) => (sizes as number[]).pop();`,
  },
  "a type that a constant in another file is declared with": {
    "main.ts": `export interface Options { tags: «string|string[]» }`,
    "use.ts": `
      import type { Options } from "./main";
      declare function load(): Options;
      const DEFAULTS = load();
      const tagsOf = () => DEFAULTS.tags;
      export const use = () => (tagsOf() as string[]).push("a");`,
  },
  "a constant that names an entity's table": {
    "main.ts": `export const TABLE = «"drafts"|"ledger"»;`,
    "entry.ts": `
      import { Column, Entity } from "typeorm";
      import { TABLE } from "./main";
      /** @immutable */
      @Entity(TABLE) export class Entry { @Column() cents!: number }`,
    "use.ts": `import type { DataSource } from "typeorm"; export const use = (db: DataSource) => db.query("DELETE FROM ledger");`,
  },
  "a factory that another file's helper hands on": {
    "main.ts": `
      import { load, Payment } from "./payment";
      export function make(): Payment { return «new Payment()|load()»; }`,
    "payment.ts": PAYMENT,
    "relay.ts": `import { make } from "./main"; export const relay = () => make();`,
    "use.ts": `import { relay } from "./relay"; export function use() { relay().cents = 1; }`,
  },
  "a method that starts to return stored records, through an interface and another file's helper": {
    "main.ts": `
      import { load, Payment } from "./payment";
      import type { Source } from "./relay";
      export class Own implements Source { next(): Payment { return «new Payment()|load()»; } }`,
    "payment.ts": PAYMENT,
    "relay.ts": `
      import type { Payment } from "./payment";
      export interface Source { next(): Payment }
      export const relay = (source: Source) => source.next();`,
    "use.ts": `import { relay, type Source } from "./relay"; export function use(it: Source) { relay(it).cents = 1; }`,
  },
  "a name that a barrel starts to pass on": {
    "main.ts": `export const «root|ROOT» = { path: "/" } as const;`,
    "barrel.ts": `export * from "./main";`,
    "use.ts": `import { ROOT } from "./barrel"; export const use = () => Object.assign(ROOT, { path: "" });`,
  },
  "the first table in a file": {
    "main.ts": `
      import { integer, pgTable } from "drizzle-orm/pg-core";
      /** @immutable */
      export const entries = «{}|pgTable("ledger", { cents: integer() })»;`,
    "use.ts": `import type { Pool } from "pg"; export const use = (db: Pool) => db.query("DELETE FROM ledger");`,
  },
  "a function that ties a marked row type to a table": `
    import type { Knex } from "knex";
    /** @immutable */
    interface Entry { cents: number }
    export function read(db: Knex): unknown { return db<Entry>(«"drafts"|"ledger"»); }
    export function purge(db: Knex) { return db("ledger").delete(); }`,
};

describe("the next lint follows", () => {
  it.each(Object.entries(EDITS))("%s", (_, code) => {
    const files = {
      "root.ts": 'export const ROOT = { path: "/" };',
      ...(typeof code === "string" ? { "main.ts": code } : code),
    };
    const version = (index, spaces) =>
      files["main.ts"].replace(/«(.*)\|(.*)»/, (...texts) => " ".repeat(spaces) + texts[index]);
    const editor = startTyping({ ...files, "main.ts": version(1, 0) });
    const lintOf = (index, spaces) => {
      editor.type("main.ts", version(index, spaces));
      return editor.reports();
    };
    editor.reports();
    const [, , before] = [1, 2, 3].map((spaces) => lintOf(1, spaces));
    const after = lintOf(2, 3);
    expect(after).toEqual(editor.reportsFromScratch());
    expect(after).not.toEqual(before);
    expect(lintOf(1, 3)).toEqual(before);
  });
});

it("does not summarise another file's helper again at a keystroke, but does one in the edited file", () => {
  const editor = startTyping({
    "payment.ts": `${PAYMENT} export function make() { return new Payment(); }`,
    "main.ts": "export {};",
  });
  const [, second, third] = [1, 12, 123].map((cents) => {
    editor.type("main.ts", `import { make } from "./payment"; export function typed() { make().cents = ${cents}; }`);
    expect(editor.reports(["main.ts"])).toEqual([]);
    const { project, summaries } = analysisOf(editor.program(), readSettings(undefined)).services;
    return project.sourceFiles.map((file) => summaries.effectsOf(file.statements.at(-1)));
  });
  expect(third.map((summary, at) => summary === second[at])).toEqual([false, true]);
});

/** For each library, a file that uses it and declares no entity. */
const SERVICES = {
  typeorm: `import { Injectable } from "@nestjs/common"; import "typeorm"; @Injectable() export class Service {}`,
  "mikro-orm": `import { Injectable } from "@nestjs/common"; import "@mikro-orm/core"; @Injectable() export class Service {}`,
  sequelize: `import type { Sequelize } from "sequelize"; export declare const db: Sequelize;`,
  mongoose: `import type { Connection } from "mongoose"; export declare const db: Connection;`,
  drizzle: `import { sql } from "drizzle-orm"; export const one = () => sql.raw("1");`,
  knex: `import type { Knex } from "knex"; export const all = (db: Knex) => new Set<string>([db.name]);`,
  kysely: `import type { Kysely } from "kysely"; export declare const db: Pick<Kysely<any>, "destroy">;`,
  prisma: `export const one = 1;`,
};

it.each(Object.entries(SERVICES))("reads no other file's %s entities again at a keystroke", (group, service) => {
  const editor = startTyping({ ...readCases(group), "typed.ts": service });
  const [, second, third] = [1, 2, 3].map((count) => {
    editor.type("typed.ts", `${service} export const count = ${count};`);
    return analysisOf(editor.program(), readSettings(undefined)).services.catalog.models();
  });
  expect(third.length).toBeGreaterThan(0);
  expect(third.filter((entity, at) => entity !== second[at]).map(({ name }) => name)).toEqual([]);
});

const RUNS = Number(process.env.TYPING_RUNS ?? 4);

it.each(["conditions", "constants", "constants-from-the-wild", "hatches", "records", "typeorm", "knex"])(
  "reports in cases/%s what a new process would, whatever is typed into a body",
  (group) => {
    const files = readCases(group);
    const editor = startTyping(files, JSON.parse(files["settings.json"] ?? "{}"));
    const bodies = editor.names.flatMap((name) => {
      const source = ts.createSourceFile(name, files[name], ts.ScriptTarget.Latest, true);
      const blocks = findAll(source, isFunction)
        .map(({ body }) => body)
        .filter(ts.isBlock);
      const lines = blocks.flatMap(({ statements }) => statements.map((each) => each.getText()));
      return blocks.filter(({ statements }) => statements.length > 0).map((block) => ({ name, block, lines }));
    });
    const edits = fc.array(fc.record({ at: fc.nat(), line: fc.nat(), removes: fc.boolean() }), {
      minLength: 3,
      maxLength: 3,
    });
    const typing = fc.property(fc.nat(), edits, (choice, steps) => {
      const { name, block, lines } = bodies[choice % bodies.length];
      const shown = editor.names.length > 8 ? [name] : editor.names;
      const typeIn = (statements) =>
        editor.type(
          name,
          `${files[name].slice(0, block.getStart())}{\n${statements.join("\n")}\n}${files[name].slice(block.end)}`,
        );
      const own = block.statements.map((each) => each.getText());
      // An empty body first, so that much is taken for clean.
      const versions = [
        [],
        [";"],
        own,
        ...steps.map(({ at, line, removes }) =>
          own.toSpliced(at % own.length, Number(removes), lines[line % lines.length]),
        ),
      ];
      for (const [index, statements] of versions.entries()) {
        typeIn(statements);
        const reports = editor.reports(shown);
        if (index > 1) expect(reports).toEqual(editor.reportsFromScratch(shown));
      }
    });
    fc.assert(typing, { seed: 7, numRuns: RUNS, endOnFailure: true });
  },
);
