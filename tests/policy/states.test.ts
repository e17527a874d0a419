import { expect, it } from "vitest";
import { formatCondition, parseMarker } from "../../src/policy/marker";
import { implies } from "../../src/policy/states";

const when = (text) => parseMarker(`when ${text}`).marker.when;

it.each([
  ["a||b&&!c", "a || b && !c"],
  ["(a || b) && c", "(a || b) && c"],
  ["!(a == 1 || !b)", "a != 1 && b"],
  ["s in ('x', 'y') && a", 's in ("x", "y") && a'],
  ["s == Status.Paid", "s == Status.Paid"],
])("reads %s as %s", (text, plain) => {
  expect(formatCondition(when(text))).toBe(plain);
  expect(when(plain)).toEqual(when(text));
});

it.each(["a &&", "(a", "a) || (b", "s in ()", "s in 1", "()", Array(8).fill("(a || b)").join(" && ")])(
  "refuses %s",
  (text) => {
    expect(parseMarker(`when ${text}`).problem.kind).toBe("badCondition");
  },
);

it.each([
  ["a && b", ["a"], true],
  ["a", ["a && b"], false],
  ["a || b", ["a", "b"], true],
  ["a || b", ["a"], false],
  ["s in (1, 2)", ["s != 3"], true],
  ["s in (1, 2)", ["s == 1"], false],
])("knows whether %s is covered by %j", (old, now, isCovered) => {
  expect(implies(when(old), now.map(when))).toBe(isCovered);
});
