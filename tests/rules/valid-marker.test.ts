import rule from "../../rules/valid-marker";
import { typedRuleTester } from "../support/rule-tester";

const ROW = "export interface Row { status: string; parent: { sent: boolean } }";
const bad = (name, code, messageId, data, more = {}) => ({
  name,
  code,
  errors: [{ messageId, data: { where: "", ...data }, ...more }],
});

typedRuleTester().run("valid-marker", rule, {
  valid: [
    { name: "every word", code: `/** @immutable readonly deletable except status when parent.sent -- why */\n${ROW}` },
    {
      name: "an inherited field",
      code: `${ROW}\n/** @immutable except status */\nexport interface Child extends Row {}`,
    },
    { name: "a conditional field", code: "export class A { sent = false; /** @immutable when sent */ total = 0; }" },
    { name: "between decorator and class", code: "declare const d: any;\n@d\n/** @immutable */\nexport class A {}" },
    {
      name: "variables",
      code: "/** @immutable -- shared */\nexport const a = [1];\n/** @mutable */\nexport const B = [1];",
    },
    {
      name: "hatches",
      code: "/** @escapeHatch */\nexport const a = () => {};\nexport class B { /** @escapeHatch */ open() {} }",
    },
    {
      name: "prose",
      code: "// Rows are marked @immutable elsewhere.\n/** Unlike `@immutable`, see a@immutable.example. */\nexport {};",
    },
    { name: "other tags", code: "/** @nullable\n * @mutation\n * @mutates a\n * @table */\nexport const a = 1;" },
    { name: "a decorator that is commented out", code: "// @Immutable()\nexport class A {}" },
  ],
  invalid: [
    bad(
      "a misspelt tag",
      `/** @imutable */\n${ROW}`,
      "misspelt",
      { tag: "imutable", meant: "immutable" },
      {
        column: 5,
        endColumn: 14,
        suggestions: [{ messageId: "respell", output: `/** @immutable */\n${ROW}` }],
      },
    ),
    bad("a plain block comment", `/* @immutable */\n${ROW}`, "notDocComment", { tag: "immutable" }),
    bad("a field that does not exist", `/** @immutable except stauts */\n${ROW}`, "missingField", {
      on: "Row",
      name: "stauts",
      hint: ' Did you mean "status"?',
    }),
    bad("a path that does not exist", `/** @immutable when parent.snt */\n${ROW}`, "missingField", {
      on: "parent",
      name: "snt",
      hint: ' Did you mean "sent"?',
    }),
    bad("a misspelt word", `/** @immutable deleteable */\n${ROW}`, "grammar", {
      problem: '"deleteable" is not a marker word. Did you mean "deletable"?',
    }),
    bad("an entity's word on a field", "export class A { /** @immutable deletable */ a = 0; }", "wrongWord", {
      word: "deletable",
      on: "field",
    }),
    bad("an entity's word on a variable", "/** @immutable except a */\nexport const a = { a: 1 };", "wrongWord", {
      word: "except",
      on: "variable",
    }),
    ...[
      ["a function", "/** @immutable */\nexport function f() {}"],
      ["a method", "export class A { /** @immutable */ f() {} }"],
      ["the end of a line", "export interface A {\n  a: number; /** @immutable */\n  b: number;\n}"],
      ["a plain object's property", "export const a = { /** @immutable */ b: 1 };"],
      ["nothing", "export {};\n/** @immutable */"],
      ["a class, for @mutable", "/** @mutable */\nexport class A {}"],
      ["a class, for @escapeHatch", "/** @escapeHatch */\nexport class A {}"],
    ].map(([name, code]) => ({ name: `a tag on ${name}`, code, errors: [{ messageId: "misplaced" }] })),
    {
      ...bad("a setting's field", ROW, "missingField", {
        where: "In the entities setting: ",
        on: "Row",
        name: "stats",
        hint: ' Did you mean "status"?',
      }),
      settings: { "write-once": { entities: { "Row.stats": "" } } },
    },
  ],
});
