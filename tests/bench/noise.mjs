// Counts reports on healthy code, beside eslint-plugin-functional's, and prints ours to be read.
import { HEALTHY, install, measure, packageProject, printTable } from "./corpus.mjs";

const MOST_REPORTS = 15;

// A step that the analysis gives up on must show here as a crash.
process.env.WRITE_ONCE_DEBUG = "1";
install();
const rows = HEALTHY.map(packageProject).map(({ name, folder, lines }) => {
  const [ours, theirs] = ["unmarked", "functional"].map(
    (variant) => measure("lint-once.mjs", [variant, JSON.stringify({ folder })]).reports,
  );
  for (const report of ours) console.log(`${name}: ${report}\n`);
  return { package: name, lines, "write-once": ours.length, functional: theirs.length };
});
const sum = (column) => rows.reduce((total, row) => total + row[column], 0);
const totals = ["lines", "write-once", "functional"].map((column) => [column, sum(column)]);
printTable([...rows, { package: "all", ...Object.fromEntries(totals) }]);
process.exitCode = sum("write-once") > MOST_REPORTS ? 1 : 0;
