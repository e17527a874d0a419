// Usage: speed.mjs [--rounds N] [lint] [scale] [editor] [effect]. With no section named, it runs them all.
import { parseArgs } from "node:util";
import { install, measure, packageProject, printTable } from "./corpus.mjs";
import { ormProject } from "./orm-app.mjs";
import { median } from "./variants.mjs";

const EDITS = 200;
const PLUGINS = ["write-once", "functional"];
/** Compiled code lives on the heap too, and would pass for a leak. */
const WITHOUT_COMPILERS = ["--no-opt", "--no-sparkplug", "--no-flush-bytecode"];

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { rounds: { type: "string", default: "5" } },
});
const rounds = Number(values.rounds);

/** Each round runs every variant back to back, in a rotating order, and a ratio is taken within its round. */
function paired(variants, count, run) {
  const results = Array.from({ length: count }, (_, round) => {
    const order = variants.map((_, index) => variants[(index + round) % variants.length]);
    return Object.fromEntries(order.map((variant) => [variant, run(variant)]));
  });
  return (pick) => median(results.map(pick));
}

const times = (ratio) => `${ratio.toFixed(2)}×`;

function lintRow({ name, folder, lines }, variants, count = rounds) {
  const typical = paired(["floor", ...variants], count, (variant) => measure("lint-once.mjs", [variant, folder]));
  const ratios = (figure, label) =>
    Object.fromEntries(
      variants.map((variant) => [
        `${variant} ${label}`,
        times(typical((round) => round[variant][figure] / round.floor[figure])),
      ]),
    );
  return {
    project: name,
    lines,
    "floor CPU": `${typical(({ floor }) => floor.cpu).toFixed(1)} s`,
    ...ratios("cpu", "CPU"),
    "floor memory": `${typical(({ floor }) => floor.megabytes).toFixed(0)} MB`,
    ...ratios("megabytes", "memory"),
  };
}

function scaleRow({ name, folder, files }) {
  const typical = paired(["floor", "write-once"], rounds, (variant) => measure("lint-once.mjs", [variant, folder]));
  const added = (figure) => typical((round) => round["write-once"][figure] - round.floor[figure]);
  return {
    project: name,
    files,
    "added CPU": `${added("cpu").toFixed(1)} s`,
    "added memory": `${added("megabytes").toFixed(0)} MB`,
  };
}

function editorRow({ name, folder }, file) {
  const run = (variant, flags) => measure("edit-loop.mjs", [variant, folder, file, String(EDITS)], flags);
  const typical = paired(["floor", "write-once"], rounds, run);
  const growth = (variant) => `${run(variant, WITHOUT_COMPILERS).growth.toFixed(1)} MB`;
  return {
    project: name,
    file,
    floor: `${typical(({ floor }) => floor.median).toFixed(0)} ms`,
    "write-once, median": times(typical((round) => round["write-once"].median / round.floor.median)),
    "write-once, mean": times(typical((round) => round["write-once"].mean / round.floor.mean)),
    "floor heap growth": growth("floor"),
    "write-once heap growth": growth("write-once"),
  };
}

const SECTIONS = {
  lint: () =>
    [packageProject("rxjs"), packageProject("mongodb"), ormProject(200)].map((project) =>
      lintRow(project, ["no-debugger", ...PLUGINS]),
    ),
  scale: () => [ormProject(100), ormProject(1000)].map(scaleRow),
  editor: () => [
    editorRow(packageProject("rxjs"), "src/internal/Observable.ts"),
    editorRow(packageProject("mongodb"), "src/collection.ts"),
    editorRow(ormProject(200), "src/m0/service.ts"),
  ],
  effect: () => [lintRow(packageProject("effect"), PLUGINS, 1)],
};

const unknown = positionals.find((name) => !Object.hasOwn(SECTIONS, name));
if (unknown || !(rounds >= 1)) throw new Error(`Usage: speed.mjs [--rounds N] [${Object.keys(SECTIONS).join("] [")}]`);
// With CI set, typescript-eslint assumes a single run and would never see an edit.
process.env.TSESTREE_SINGLE_RUN = "false";
install();
for (const name of positionals.length > 0 ? positionals : Object.keys(SECTIONS)) printTable(SECTIONS[name]());
