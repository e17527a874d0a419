// Usage: speed.mjs [--rounds N] [--path DIR]… [--settings JSON] [--edit FILE] [FOLDER]
// FOLDER is any project with a tsconfig.json and its dependencies installed. With none, it measures growth.
import path from "node:path";
import { parseArgs } from "node:util";
import { install, measure, printTable } from "./corpus.mjs";
import { ormProject } from "./orm-app.mjs";
import { median } from "./variants.mjs";

const EDITS = 40;

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: "string", default: "3" },
    path: { type: "string", multiple: true, default: ["."] },
    settings: { type: "string", default: "{}" },
    edit: { type: "string" },
  },
});
const rounds = Number(values.rounds);
if (!(rounds >= 1)) throw new Error("--rounds takes a number from 1 up.");

/** Each round runs every variant back to back, in a rotating order, and a ratio is taken within its round. */
function paired(variants, run) {
  const results = Array.from({ length: rounds }, (_, round) => {
    const order = variants.map((_, index) => variants[(index + round) % variants.length]);
    return Object.fromEntries(order.map((variant) => [variant, run(variant)]));
  });
  const typical = (pick) => median(results.map(pick));
  const ratio = (a, b, figure) => `${typical((round) => round[a][figure] / round[b][figure]).toFixed(2)}×`;
  return { typical, ratio };
}

const lint = (project) => (variant) => measure("lint-once.mjs", [variant, JSON.stringify(project)]);

function lintRow(project) {
  const { typical, ratio } = paired(["typed", "typed+marked", "functional", "marked", "unmarked"], lint(project));
  return {
    files: typical(({ typed }) => typed.files),
    "typed CPU": `${typical(({ typed }) => typed.cpu).toFixed(0)} s`,
    "added to typed, CPU": ratio("typed+marked", "typed", "cpu"),
    "added to typed, memory": ratio("typed+marked", "typed", "megabytes"),
    "alone / functional": ratio("marked", "functional", "cpu"),
    "nothing marked / functional": ratio("unmarked", "functional", "cpu"),
  };
}

function editorRow(project, file) {
  const run = (variant) => measure("edit-loop.mjs", [variant, JSON.stringify(project), file, String(EDITS)]);
  const { typical, ratio } = paired(["typed", "typed+marked"], run);
  return {
    file,
    typed: `${typical(({ typed }) => typed.median).toFixed(0)} ms`,
    "added, median": ratio("typed+marked", "typed", "median"),
    "added, mean": ratio("typed+marked", "typed", "mean"),
    "heap growth": `${typical((round) => round["typed+marked"].growth - round.typed.growth).toFixed(1)} MB`,
  };
}

function growthRow(project) {
  const { typical } = paired(["floor", "marked"], lint(project));
  const added = (figure) => typical(({ floor, marked }) => marked[figure] - floor[figure]);
  return {
    project: project.name,
    files: project.files,
    "added CPU": `${added("cpu").toFixed(1)} s`,
    "added memory": `${added("megabytes").toFixed(0)} MB`,
  };
}

// With CI set, typescript-eslint assumes a single run and would never see an edit.
process.env.TSESTREE_SINGLE_RUN = "false";
const [folder] = positionals;
if (folder === undefined) {
  printTable([ormProject(100), ormProject(1000)].map(growthRow));
} else {
  install();
  const project = { folder: path.resolve(folder), paths: values.path, settings: JSON.parse(values.settings) };
  printTable([values.edit ? editorRow(project, values.edit) : lintRow(project)]);
}
