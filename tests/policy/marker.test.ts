import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { formatCondition, formatMarker, parseMarker } from "../../src/policy/marker";
import { type Condition, type Marker, PLAIN_MARKER } from "../../src/policy/policy";

const RUNS = { seed: 1, numRuns: 500 };

describe("parseMarker", () => {
  it.each<[string, Partial<Marker>]>([
    ["", {}],
    ["readonly", { readonly: true }],
    ["deletable except a, b -- kept", { deletable: true, except: ["a", "b"], reason: "kept" }],
    ["when invoice.sentAt", { when: { path: ["invoice", "sentAt"], test: "truthy" } }],
    ["when !draft", { when: { path: ["draft"], test: "falsy" } }],
    ['when status != "draft"', { when: { path: ["status"], test: "differs", value: "draft" } }],
    ["when level == -1.5", { when: { path: ["level"], test: "equals", value: -1.5 } }],
    ["when open == false", { when: { path: ["open"], test: "equals", value: false } }],
    ['when a == "x -- y" -- why', { when: { path: ["a"], test: "equals", value: "x -- y" }, reason: "why" }],
    ["except größe, 状態", { except: ["größe", "状態"] }],
    ["-- it's the buyer's -- really", { reason: "it's the buyer's -- really" }],
    ["except when", { except: ["when"] }],
    ["except a, readonly, b", { except: ["a", "readonly", "b"] }],
    ['except a, "deletable"', { except: ["a", "deletable"] }],
    ["except when when sent", { except: ["when"], when: { path: ["sent"], test: "truthy" } }],
    ["when readonly", { when: { path: ["readonly"], test: "truthy" } }],
  ])("reads `%s`", (text, says) => {
    expect(parseMarker(text)).toStrictEqual({ marker: { ...PLAIN_MARKER, ...says } });
  });

  it.each([
    ["odd white space", "\uFEFFexcept\ta,\r\n\u00A0b --\u00A0x\r\n y ", "except a, b -- x y"],
    ["single quotes", "when s != 'a'", 'when s != "a"'],
    ["curly quotes", "when s != “a”", 'when s != "a"'],
    ["one curled quote", "when s != 'a’", 'when s != "a"'],
    ["backticks", "except `a` when `s` != `a`", 'except a when s != "a"'],
    ["trailing commas", "deletable, except a, b, when sent,", "deletable except a, b when sent"],
    ["a keyword after a trailing comma", "except a, deletable", "deletable except a"],
    ["capitals", "Deletable EXCEPT a When b == NULL", "deletable except a when b == null"],
    ["another order", "when sent except a deletable", "deletable except a when sent"],
    ["===", "when a===1", "when a == 1"],
    ["=", "when a = 1", "when a == 1"],
    ["!== undefined", "when a!==undefined", "when a != null"],
    ["this and ?.", "except this.a when !!this.b?.c", "except a when b.c"],
    ["an em dash", "readonly—why", "readonly -- why"],
    ["an en dash", "– why", "-- why"],
    ["a lone hyphen", "- why", "-- why"],
    ["a full stop", "except a.", "except a"],
    ["an empty reason", "readonly --", "readonly"],
  ])("is not put off by %s", (_, typed, clean) => {
    expect(parseMarker(typed)).toStrictEqual({ marker: parseMarker(clean).marker });
  });

  it.each([
    ["deleteable", { kind: "unknownWord", word: "deleteable", nearest: "deletable" }],
    ["read-only", { kind: "unknownWord", word: "read-only", nearest: "readonly" }],
    ["don't touch", { kind: "unknownWord", word: "don't" }],
    ["except status note", { kind: "unknownWord", word: "note" }],
    ["when sent exept note", { kind: "unknownWord", word: "exept", nearest: "except" }],
    ["except", { kind: "missingFields" }],
    ["except when sent", { kind: "missingFields" }],
    ["when", { kind: "badCondition", text: "" }],
    ["when total > 0 deletable", { kind: "badCondition", text: "total > 0" }],
    ["when a & b", { kind: "badCondition", text: "a & b" }],
    ["when a, b", { kind: "badCondition", text: "a, b" }],
    ["when status == sent", { kind: "badCondition", text: "status == sent" }],
    ['when status == "sent', { kind: "badCondition", text: 'status == "sent' }],
    ["when !a == 1", { kind: "badCondition", text: "!a == 1" }],
    ["when a WHEN b", { kind: "repeated", word: "when" }],
  ])("names the problem in `%s`, and keeps the reason", (text, problem) => {
    expect(parseMarker(`${text} -- why`)).toStrictEqual({ marker: { ...PLAIN_MARKER, reason: "why" }, problem });
  });

  it("never throws, and falls back to the plain marker", () => {
    const piece = fc.constantFrom("when", "except", "readonly", "a", " ", " ", ",", "!", "=", '"', "`", "-", ".", "\\");
    const text = fc.oneof(fc.string({ unit: piece, maxLength: 20 }), fc.string({ unit: "binary" }));
    fc.assert(
      fc.property(text, (typed) => {
        const { marker, problem } = parseMarker(typed);
        if (problem) expect(formatMarker(marker)).toBe("");
      }),
      RUNS,
    );
  });
});

describe("formatMarker", () => {
  it("writes the clauses in order, without the reason", () => {
    const { marker } = parseMarker("when s!=='draft' except a,b deletable -- why");
    expect(formatMarker(marker)).toBe('deletable except a, b when s != "draft"');
    expect(formatCondition({ path: ["a", "b"], test: "falsy" })).toBe("!a.b");
  });

  it("writes what parseMarker reads back", () => {
    const name = fc.constantFrom("a", "größe", "$x", "when", "except", "readonly", "Deletable", "this", "null");
    const path = fc.array(name, { minLength: 1, maxLength: 3 });
    const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
    const value = fc.oneof(fc.string(), fc.string({ unit: "binary" }), number, fc.boolean(), fc.constant(null));
    const when: fc.Arbitrary<Condition> = fc.oneof(
      fc.record({ path, test: fc.constantFrom("truthy", "falsy") }),
      fc.record({ path, test: fc.constantFrom("equals", "differs"), value }),
    );
    const except = fc.uniqueArray(fc.oneof(name, fc.string()), { maxLength: 3 });
    fc.assert(
      fc.property(fc.record({ deletable: fc.boolean(), except, when }), (says) => {
        const marker = { ...PLAIN_MARKER, ...says };
        expect(parseMarker(formatMarker(marker))).toEqual({ marker });
      }),
      RUNS,
    );
  });
});
