import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { tagsIn } from "../../src/policy/tags";

const RUNS = { seed: 1, numRuns: 300 };

const block = (...lines: string[]) => `/**\n${lines.map((line) => ` * ${line}\n`).join("")} */`;
const read = (comment: string) => tagsIn(comment).map(({ name, text }) => `${name}|${text}`);

describe("tagsIn", () => {
  it.each([
    ["a one-line comment", "/** @immutable */", ["immutable|"]],
    ["a comment without spaces", "/**@immutable readonly**/", ["immutable|readonly"]],
    ["a plain block", "/* @Immutable */", ["Immutable|"]],
    ["a line comment", "// @immutable deletable", ["immutable|deletable"]],
    ["triple slashes", "/// A row.\r\n  /// @immutable except a,\r\n  /// b", ["immutable|except a, b"]],
    ["an unclosed comment", "/** @immutable readonly", ["immutable|readonly"]],
    ["tags in mid-line", "/** A row. @immutable @see Other */", ["immutable|", "see|Other"]],
    ["a dash against the name", "/** @immutable--why */", ["immutable|--why"]],
    ["backticks", "/** Use ` @immutable ` or ``a ` @b``. */", []],
    ["a lone backtick", "/** It`s a row. @immutable */", ["immutable|"]],
    ["a fence", block("```ts", "@immutable", "```", "@mutable"), ["mutable|"]],
    ["an unclosed fence", block("```ts", "@immutable"), ["immutable|"]],
    ["links, addresses and packages", "/** {@link A @b} me@immutable.dev @immutable/core */", []],
    ["a mention in a reason", block("@immutable -- ask @finance", "@see A"), ["immutable|-- ask @finance", "see|A"]],
    ["a mention in a literal", '/** @immutable when a == "x @y" */', ['immutable|when a == "x @y"']],
    ["a wrapped reason", block("@immutable -- kept for", "seven years"), ["immutable|-- kept for seven years"]],
    ["a following paragraph", block("@immutable -- why", "", "More."), ["immutable|-- why"]],
    ["prose on the next line", block("@immutable readonly", "Loaded nightly."), ["immutable|readonly"]],
    ["a sentence that opens with a keyword", block("@immutable", "When an order ships, it stays."), ["immutable|"]],
    ["a list on the next line", block("@immutable", "- readonly rows"), ["immutable|"]],
    ["a clause on the next line", block("@immutable", "When sent", "-- why"), ["immutable|When sent -- why"]],
    ["a faulty clause on the next line", block("@immutable", "when a > 1"), ["immutable|when a > 1"]],
    ["a dangling keyword and operator", block("@immutable when", "a !=", "1", "Prose."), ["immutable|when a != 1"]],
    ["a leading operator", block("@immutable when a", "!== 1"), ["immutable|when a !== 1"]],
    ["another tag's paragraphs", block("@remarks One.", "", "Two."), ["remarks|One. Two."]],
  ])("reads %s", (_, comment, expected) => {
    expect(read(comment)).toEqual(expected);
  });

  it("spans from the @ to the last word", () => {
    const comment = block("A row. @immutable except a,", "  b  ", "Prose.", "@internal");
    const spans = tagsIn(comment).map(({ start, end }) => comment.slice(start, end));
    expect(spans).toEqual(["@immutable except a,\n *   b", "@internal"]);
  });

  it("reads the same marker however its lines wrap", () => {
    const words = ["deletable", "except", "a,", "b", "when", "s", "!=", '"x"', "--", "kept", "long"];
    const gap = fc.constantFrom(" ", "\n * ", "\r\n\t*\t", "\n   ", "\r *\u00A0");
    fc.assert(
      fc.property(fc.array(gap, { minLength: words.length, maxLength: words.length }), (gaps) => {
        const comment = `\uFEFF/** @immutable${words.map((word, at) => gaps[at] + word).join("")} */`;
        expect(read(comment)).toEqual([`immutable|${words.join(" ")}`]);
      }),
      RUNS,
    );
  });

  it("never throws, and gives true offsets", () => {
    const unit = fc.constantFrom("/**", "*/", "///", "@immutable", "@a", " ", "\n", "*", "`", "```", "{", "--", '"');
    fc.assert(
      fc.property(fc.string({ unit, maxLength: 30, size: "max" }), (comment) => {
        for (const { name, start, end } of tagsIn(comment)) {
          expect(comment.slice(start, end).startsWith(`@${name}`)).toBe(true);
        }
      }),
      RUNS,
    );
  });
});
