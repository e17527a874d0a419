import { relativePath } from "../../policy/paths";
import { didYouMean, oneOf } from "../arguments";
import { CommandError, EXIT } from "../errors";
import type { RunCommand } from "../main";
import { blindSpotsOf, blindSpotText } from "../project/coverage";
import { Subjects } from "../project/subjects";
import { writesIn } from "../project/writes";
import { counted, printable } from "../terminal";
import { tagOf } from "./files";
import { surveyJson } from "./json";
import { scopeNotes } from "./scope";
import { isProven, type Suggestion, survey, type Survey } from "./suggestions";
import { surveyText } from "./text";
import { type Outcome, writeMarkers } from "./write";

/** A name with no suggestion is no error, or a second run of the same command would fail. */
function narrowed(found: Survey, only: readonly string[] | undefined, subjects: Subjects): Survey {
  if (!only) return found;
  const known = subjects
    .all()
    .flatMap(({ entity }) => [entity.name, ...entity.fields.map(({ name }) => `${entity.name}.${name}`)]);
  const unknown = only.find((name) => !known.includes(name));
  if (unknown !== undefined) {
    throw new CommandError(
      `There is no entity or field "${unknown}".${didYouMean(unknown, known)} Run suggest without --only for the names.`,
    );
  }
  return {
    suggestions: found.suggestions.filter(
      ({ name, subject }) => only.includes(name) || only.includes(subject.entity.name),
    ),
    obstacles: found.obstacles.filter(({ subject }) => only.some((name) => name.split(".")[0] === subject.entity.name)),
  };
}

function outcomeLines(root: string, { added, takenBack }: Outcome): string[] {
  const fileOf = ({ home }: Suggestion): string => ("file" in home ? relativePath(root, home.file) : "");
  const fileCount = new Set(added.map(fileOf)).size;
  return [
    added.length > 0
      ? `Added ${counted(added.length, "marker")} to ${counted(fileCount, "file")}:`
      : "No file was changed.",
    ...added.map((each) => `  ${each.name}  ${tagOf(each)}  ${fileOf(each)}`),
    ...[...takenBack].map(
      ([{ name }, report]) => `Left out ${name}: with it, ${report.rule} has a new report in ${report.file}.`,
    ),
  ];
}

export const suggest: RunCommand = async (flags, load, terminal) => {
  if (flags.unproven && !flags.write) throw new CommandError("--unproven chooses what --write adds. Give both.");
  const format = oneOf("format", flags.format ?? "text", ["text", "json"]);
  const project = await load();
  const { root } = project.target;
  const subjects = new Subjects(project.catalogs);
  const writes = writesIn(project.files, subjects, terminal);
  const blindSpots = blindSpotsOf(project).filter(
    ({ cause }) => cause === "unresolvedTypes" || cause === "unsupportedLibrary",
  );
  for (const note of blindSpots) terminal.note(blindSpotText(note));
  for (const note of scopeNotes(project)) terminal.note(note);
  terminal.announce("Weighing the evidence");
  const found = narrowed(survey(project, subjects, writes, blindSpots), flags.only, subjects);
  for (const { file, error } of project.unread)
    if (error !== undefined) terminal.note(`ESLint fails on ${file}. ${error}`);
  if (!subjects.all().some(({ entity }) => entity.isRow)) {
    terminal.note(
      "Found no model and no table. Check that the project's packages are installed, that a Prisma client is generated, and that ESLint does not ignore the code.",
    );
  }

  const wanted = found.suggestions.filter((each) => flags.unproven === true || isProven(each));
  const writable = wanted.filter(({ home }) => home.kind !== "setting");
  const outcome = flags.write ? await writeMarkers(project, writable, terminal) : undefined;
  if (format === "json") {
    terminal.print(surveyJson(found, outcome));
    return EXIT.ok;
  }
  const advice = [
    ...(outcome ? outcomeLines(root, outcome) : []),
    !flags.write && writable.length > 0 && `To add the proven ones: write-once suggest --write`,
    wanted.length < found.suggestions.length &&
      "To add an unproven one that you have checked: write-once suggest --write --unproven --only NAME",
  ];
  const showsAll = flags.all === true;
  const showsColumns = showsAll || flags.columns === true || flags.only !== undefined;
  const text = surveyText(found, { root, paint: terminal.paint, showsAll, showsColumns });
  terminal.print([text, ...advice.flatMap((line) => (line ? printable(line) : []))].join("\n"));
  return EXIT.ok;
};
