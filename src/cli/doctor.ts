import type { BlindSpotNote } from "../engine/blind-spots";
import { sqlName } from "../entities/entity";
import { configuredTable } from "../entities/entity-builder";
import { didYouMean, oneOf } from "./arguments";
import { buildAudit } from "./audit/build";
import type { Audit } from "./audit/report";
import { UNTIED } from "./audit/wording";
import { EXIT } from "./errors";
import { NO_MARKERS } from "./help";
import { isSameCode } from "./lock/compare";
import { readLock } from "./lock/format";
import type { RunCommand } from "./main";
import { blindSpotKey, blindSpotText, librariesOf, programsOf, type UsedLibrary } from "./project/coverage";
import type { LoadedProject } from "./project/load";
import { counted, type Paint, printable, shortened } from "./terminal";

/** As `--format json` prints it. */
interface Diagnosis {
  readonly schemaVersion: 1;
  readonly filesChecked: number;
  readonly libraries: readonly UsedLibrary[];
  readonly markers: readonly {
    readonly entity: string;
    readonly table: string | null;
    readonly markers: readonly string[];
    readonly writes: number;
  }[];
  readonly blindSpots: readonly (BlindSpotNote & { readonly isKnown: boolean })[];
  /** Worth a look, but they hide no write. */
  readonly notes: readonly string[];
}

function unmentionedTables(project: LoadedProject, { entities }: Audit): string[] {
  const programs = programsOf(project);
  const names = new Set(programs.flatMap(({ settings }) => Object.keys(settings.tables).map(configuredTable)));
  const known = programs.flatMap(({ catalog }) => catalog.models().flatMap(({ table }) => table ?? []));
  return [...names].flatMap((name) => {
    if (!entities.some(({ table, isTied }) => !isTied && sqlName(table ?? "") === sqlName(name))) return [];
    const words = project.files.flatMap(
      ({ source }) => source.text.match(/(?<=\b(?:from|into|update)\s+["`]?|\(["'])\w+/gi) ?? [],
    );
    return `No code mentions the table ${name}, which only "write-once sql" can guard.${didYouMean(name, new Set([...known, ...words]))}`;
  });
}

function gaveUpIn({ entities, unattributed }: Audit): BlindSpotNote[] {
  return [...entities.flatMap(({ writes }) => writes), ...unattributed]
    .filter(({ cause }) => cause === "gaveUp")
    .map(({ file, line, code, description }) => ({
      cause: "gaveUp",
      subject: code,
      place: { file, line },
      message: `The analysis gave up at ${file}:${line}. ${description}.`,
      remedy: "Check it by hand, and record it with audit --update-lock.",
    }));
}

function diagnose(project: LoadedProject, audit: Audit): Diagnosis {
  const lock = readLock(project.target.root);
  const known = new Set(lock?.blindSpots.map(blindSpotKey));
  const isKnown = (note: BlindSpotNote): boolean =>
    note.cause === "gaveUp"
      ? lock?.exceptions.some(({ code }) => isSameCode(code, note.subject)) === true
      : known.has(blindSpotKey(note));
  const untied = audit.entities.filter(({ isTied, place }) => !isTied && place);
  return {
    schemaVersion: 1,
    filesChecked: project.files.filter(({ rules }) => rules?.size).length,
    libraries: librariesOf(project),
    markers: audit.entities.map(({ id, table, policies, writes }) => ({
      entity: id,
      table,
      markers: policies.map(({ field, marker }) => (field === null ? marker : `${field}: ${marker}`)),
      writes: writes.length,
    })),
    blindSpots: [...audit.blindSpots, ...gaveUpIn(audit)].map((note) => ({ ...note, isKnown: isKnown(note) })),
    notes: [
      ...(audit.entities.length === 0 ? [`Nothing has a marker, so only constants are checked. ${NO_MARKERS}`] : []),
      ...untied.map(({ id }) => `${id}: ${UNTIED}`),
      ...unmentionedTables(project, audit),
    ],
  };
}

function diagnosisText(
  { filesChecked, libraries, markers, blindSpots, notes }: Diagnosis,
  paint: Paint,
  showsAll: boolean,
): string {
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? [[paint("bold", title), ...lines.map((line) => `  ${printable(line)}`)].join("\n")] : [];
  const causes = [...new Set(blindSpots.map(({ cause }) => cause))];
  const spots = causes.flatMap((cause) => {
    const lines = blindSpots
      .filter((each) => each.cause === cause)
      .map((each) => `${each.isKnown ? "Known: " : ""}${blindSpotText(each)}`);
    return shortened(lines, showsAll, "");
  });
  const open = blindSpots.filter(({ isKnown }) => !isKnown).length;
  return [
    ...section(
      "Libraries",
      libraries.map(
        ({ name, version, status }) =>
          `${name} ${version ?? "(not installed)"}${status === "covered" ? "" : "  see below"}`,
      ),
    ),
    ...section(
      "Markers",
      markers.map((each) => `${each.entity}  ${each.markers.join("; ")}  ${counted(each.writes, "write")}`),
    ),
    ...section("Blind spots", spots),
    ...section("Notes", notes),
    paint(
      open > 0 ? "red" : "green",
      `${counted(filesChecked, "file")} checked. ${counted(open, "blind spot")} could hide a write.`,
    ),
  ].join("\n\n");
}

export const doctor: RunCommand = async (flags, load, terminal) => {
  const format = oneOf("format", flags.format ?? "text", ["text", "json"]);
  const project = await load();
  const diagnosis = diagnose(project, buildAudit(project, terminal));
  terminal.print(
    format === "json"
      ? JSON.stringify(diagnosis, undefined, 2)
      : diagnosisText(diagnosis, terminal.paint, flags.all === true),
  );
  return diagnosis.blindSpots.some(({ isKnown }) => !isKnown) ? EXIT.violations : EXIT.ok;
};
