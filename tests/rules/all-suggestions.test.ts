// Applies every suggestion that the cases get, and has the compiler check the result.
import { expect, it } from "vitest";
import { readCases } from "../support/cases";
import { compile, layOut, lint, typeErrors } from "../support/project";

const GROUPS = ["constants", "constants-from-the-wild", "healthy-code", "strict-constants", "frameworks"];

/** Edits that overlap go to different rounds. */
function roundsOf(fixes) {
  const rounds = [];
  for (const fix of fixes) {
    const isApart = (other) =>
      other.file !== fix.file || other.range[1] < fix.range[0] || fix.range[1] < other.range[0];
    const round = rounds.find((each) => each.every(isApart));
    if (round) round.push(fix);
    else rounds.push([fix]);
  }
  return rounds;
}

it.each(GROUPS)("every suggestion in cases/%s compiles", (group) => {
  const files = readCases(group);
  const { reports } = lint(files, { preset: "strict" });
  const fixes = reports.flatMap(({ file, suggestions = [] }) => suggestions.map(({ fix }) => ({ file, ...fix })));
  expect(fixes.length).toBeGreaterThan(0);
  // Freezing a constant is meant to make its writers fail.
  const copying = fixes.filter(({ text }) => !/Object\.freeze|as const$/.test(text));
  for (const round of roundsOf(copying)) {
    const edited = { ...files };
    for (const { file, range, text } of round.toSorted((a, b) => b.range[0] - a.range[0]))
      edited[file] = edited[file].slice(0, range[0]) + text + edited[file].slice(range[1]);
    const root = layOut(edited);
    const names = Object.keys(files).filter((name) => /\.[cm]?[jt]sx?$/.test(name));
    expect(typeErrors(compile(root, names), root)).toEqual([]);
  }
});
