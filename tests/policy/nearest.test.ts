import { describe, expect, it } from "vitest";
import { nearest } from "../../src/policy/nearest";

describe("nearest", () => {
  it.each([
    ["swapped letters", "stauts", ["state", "status"], "status"],
    ["swapped letters in a short word", "wehn", ["except", "when"], "when"],
    ["a wrong ending", "postedOn", ["amount", "postedAt"], "postedAt"],
    ["a dropped letter", "imutable", ["immutable", "mutable"], "immutable"],
    ["another case", "PONUMBER", ["poNumber"], "poNumber"],
    ["snake case", "po_number", ["poNumber"], "poNumber"],
    ["nothing for an unrelated word", "colour", ["status", "note"], undefined],
    ["nothing for two short words", "id", ["at"], undefined],
    ["nothing among no candidates", "status", [], undefined],
  ])("finds %s", (_, word, candidates, expected) => {
    expect(nearest(word, new Set(candidates))).toBe(expected);
  });
});
