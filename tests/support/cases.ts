// Cases carry their own answers. A statement that ends in `// expect: RULE` must get exactly one report
// (`a|b`: from either rule), and every other line must be clean.
import fs from "node:fs";
import path from "node:path";
import ts from "typescript";
import { expect } from "vitest";
import { lint, typeErrors } from "./project";

const EXPECT = /\s*\/\/ expect: (.+)$/gm;

function expectationsIn(file, text) {
  const source = ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true);
  const lineOf = (position) => source.getLineAndCharacterOfPosition(position).line + 1;
  const firstLines = new Map();
  (function visit(node) {
    if (ts.isStatement(node) && !firstLines.has(lineOf(node.end)))
      firstLines.set(lineOf(node.end), lineOf(node.getStart()));
    ts.forEachChild(node, visit);
  })(source);
  return [...text.matchAll(EXPECT)].map((match) => {
    const last = lineOf(match.index + match[0].length);
    return {
      file,
      first: firstLines.get(last) ?? last,
      last,
      rules: match[1].trim().split("|"),
      code: text.split("\n")[last - 1].trim(),
    };
  });
}

/**
 * Takes one file's code, or files by name, and the options of `lint`, whose result it returns.
 * The code must compile, so that no case passes on a type that failed to resolve, unless `hasTypeErrors` is set.
 */
export function checkProject(code, { hasTypeErrors = false, ...options } = {}) {
  const files = typeof code === "string" ? { "main.ts": code } : code;
  const plain = Object.fromEntries(Object.entries(files).map(([name, text]) => [name, text.replaceAll(EXPECT, "")]));
  const { reports, program, root } = lint(plain, options);
  const unexpected = [...reports];
  const missed = Object.entries(files)
    .flatMap(([name, text]) => (text.includes("// expect:") ? expectationsIn(name, text) : []))
    .filter(({ file, first, last, rules }) => {
      const index = unexpected.findIndex(
        (each) => each.file === file && each.line >= first && each.line <= last && rules.includes(each.rule),
      );
      if (index >= 0) unexpected.splice(index, 1);
      return index < 0;
    });
  expect([
    ...(hasTypeErrors ? [] : typeErrors(program, root).map((error) => `type error ${error}`)),
    ...missed.map(({ file, last, code: line }) => `missed ${file}:${last} ${line}`),
    ...unexpected.map(
      ({ file, line, rule, message }) =>
        `false ${file}:${line} ${plain[file].split("\n")[line - 1].trim()} <- ${rule}: ${message}`,
    ),
  ]).toEqual([]);
  return { reports, program, root };
}

/** As `checkProject`, but returns only the reports. */
export function check(code, options = {}) {
  return checkProject(code, options).reports;
}

/** The files of a folder in `tests/cases`, by name. */
export function readCases(group) {
  const folder = path.join(__dirname, "../cases", group);
  const names = fs
    .readdirSync(folder, { recursive: true })
    .filter((name) => fs.statSync(path.join(folder, name)).isFile());
  return Object.fromEntries(
    names.map((name) => [name.replaceAll("\\", "/"), fs.readFileSync(path.join(folder, name), "utf8")]),
  );
}

export function groupsOfCases({ hasClients }) {
  const needsClients = (group) => JSON.parse(readCases(group)["group.json"] ?? "{}").hasClients === true;
  return fs.readdirSync(path.join(__dirname, "../cases")).filter((group) => needsClients(group) === hasClients);
}

/** A folder's `settings.json` holds its settings, and its `group.json` the options of `check`. */
export function optionsOfCases(files) {
  return { settings: JSON.parse(files["settings.json"] ?? "{}"), ...JSON.parse(files["group.json"] ?? "{}") };
}

export function checkCases(group, options = {}) {
  const files = readCases(group);
  return check(files, { ...optionsOfCases(files), ...options });
}
