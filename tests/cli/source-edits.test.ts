import ts from "typescript";
import { expect, it } from "vitest";
import { withSourceMarkers } from "../../src/cli/suggest/source-edits";
import { tagOn } from "../../src/entities/tags";
import { findAll, nameOf } from "../../src/syntax/nodes";

function targetIn(text) {
  const source = ts.createSourceFile("main.ts", text, ts.ScriptTarget.Latest, true);
  return findAll(source, (node) => !ts.isIdentifier(node) && nameOf(node) === "x")[0];
}

it.each([
  ["no comment", "export class x {}", "/** @immutable */\nexport class x {}"],
  ["decorators", "@A()\n@B()\nclass x {}", "/** @immutable */\n@A()\n@B()\nclass x {}"],
  ["tabs", "class A {\n\t@C() x = 1;\n}", "class A {\n\t/** @immutable */\n\t@C() x = 1;\n}"],
  ["a variable", "export const x = table();", "/** @immutable */\nexport const x = table();"],
  ["one of two variables", "const a = 1, x = t();", "const a = 1, /** @immutable */ x = t();"],
  ["a member on a shared line", "t({ a: 1, x: 2 });", "t({ a: 1, /** @immutable */ x: 2 });"],
  ["JSDoc on one line", "  /** A row. */\n  class x {}", "  /**\n   * A row.\n   * @immutable\n   */\n  class x {}"],
  [
    "JSDoc with tags",
    "/**\n * A row.\n *\n * @see B\n */\nclass x {}",
    "/**\n * A row.\n *\n * @see B\n * @immutable\n */\nclass x {}",
  ],
  [
    "JSDoc that closes after its text",
    "/** A\n * row. */\nclass x {}",
    "/** A\n * row.\n * @immutable\n */\nclass x {}",
  ],
  ["CRLF", "/** A row. */\r\nclass x {}\r\n", "/**\r\n * A row.\r\n * @immutable\r\n */\r\nclass x {}\r\n"],
  ["mixed line ends", "a;\r\nclass x {}\nb;\r\n", "a;\r\n/** @immutable */\nclass x {}\nb;\r\n"],
  ["a file's header", "/** MIT */\n\nclass x {}", "/** MIT */\n\n/** @immutable */\nclass x {}"],
  ["a typedef", "/** @typedef {1} A */\nclass x {}", "/** @typedef {1} A */\n/** @immutable */\nclass x {}"],
  ["a line comment", "// A row.\nclass x {}", "// A row.\n/** @immutable */\nclass x {}"],
  [
    "a comment about the next line",
    "// @ts-expect-error\nclass x {}",
    "/** @immutable */\n// @ts-expect-error\nclass x {}",
  ],
  [
    "a comment that ends the line before",
    "type A = {\n  a: 1; /** A. */\n  x: 2;\n};",
    "type A = {\n  a: 1; /** A. */\n  /** @immutable */\n  x: 2;\n};",
  ],
])("adds a marker that takes effect, with %s", async (_, before, after) => {
  const target = targetIn(before);
  const marker = { start: target.getStart(), end: target.end, tag: "@immutable" };
  const edited = await withSourceMarkers("main.ts", before, [marker]);
  expect(edited).toBe(after);
  expect(tagOn(targetIn(edited), "immutable")).toMatchObject({ text: "" });
});
