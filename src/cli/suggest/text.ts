import { relativePath } from "../../policy/paths";
import { addTo } from "../../support/memo";
import { CAUSE_WORDS } from "../audit/wording";
import { byPlace, codeOf, fileAndLine, innerPlace, placeIn } from "../project/places";
import type { Subject } from "../project/subjects";
import { callsOnWay, type ProjectWrite } from "../project/writes";
import { counted, type Paint, printable, shortened } from "../terminal";
import {
  isProven,
  KINDS,
  looksLikeLedger,
  type Obstacle,
  settingsFor,
  type Suggestion,
  type Survey,
} from "./suggestions";

export interface Layout {
  readonly root: string;
  readonly paint: Paint;
  readonly showsAll: boolean;
  readonly showsColumns: boolean;
}

const SHORT_PLACES = 2;

const TITLES: Readonly<Record<Suggestion["kind"], readonly [proven: string, unproven: string, marker: string]>> = {
  appendOnly: ["Inserted, and never updated or deleted", "Inserted, with no update or delete found", "@immutable"],
  deletable: [
    "Inserted and deleted, but never updated",
    "Inserted and deleted, with no update found",
    "@immutable deletable",
  ],
  column: ["Columns that are never updated", "Columns with no update found", "@immutable on each"],
};

const OBSTACLE_TITLES: Readonly<Record<Obstacle["kind"], string>> = {
  few: "Append-only but for these writes: check that each is meant, and then mark the entity @immutable",
  tests: "Changed only by tests: move these writes into a before or after hook, and run suggest again",
  payload: "Columns not judged: it cannot be told which fields these updates set",
};

/** One write for each line of code, in order. */
export function byLine(writes: readonly ProjectWrite[]): Map<string, ProjectWrite> {
  const placed = writes.map((write) => ({ write, place: placeIn(write.at, write.finding.site) }));
  return new Map(
    placed.sort((a, b) => byPlace(a.place, b.place)).map(({ write, place }) => [fileAndLine(place), write]),
  );
}

function listed(places: readonly string[], { showsAll }: Layout): string {
  const shown = showsAll ? places : places.slice(0, SHORT_PLACES);
  return `${shown.join(", ")}${places.length > shown.length ? ` and ${places.length - shown.length} more` : ""}`;
}

/** A write is found again at the callers of its function, which adds nothing to the evidence. */
function placesText(writes: readonly ProjectWrite[], layout: Layout): string {
  const sites = new Set(writes.map(({ finding }) => finding.site));
  const isEcho = ({ finding }: ProjectWrite): boolean =>
    callsOnWay(finding).some((call) => call !== finding.site && sites.has(call));
  const places = [...byLine(writes.filter((write) => !isEcho(write)))].map(([place, { finding }]) =>
    finding.cascade ? `${place} (cascade from ${finding.through?.at(-1)?.name ?? "?"})` : place,
  );
  return listed(places, layout);
}

/** Many calls may lead to one write in a wrapper, and that write is what there is to check. */
function doubtsOf(suggestions: readonly Suggestion[], { root }: Layout): Map<string, ProjectWrite[]> {
  const byWrite = new Map<string, ProjectWrite[]>();
  for (const write of new Set(suggestions.flatMap(({ doubts }) => doubts)))
    addTo(byWrite, fileAndLine(innerPlace(root, write.finding) ?? placeIn(write.at, write.finding.site)), write);
  return byWrite;
}

function heading({ entity, place }: Subject, { root, paint }: Layout): string {
  const where = place ? fileAndLine({ ...place, file: relativePath(root, place.file) }) : "a table with no model";
  return `  ${paint("bold", printable(entity.name))}  ${paint("dim", printable(where))}`;
}

/** One entity's suggestions of one kind. */
function entryLines(group: readonly Suggestion[], layout: Layout): string[] {
  const [first] = group;
  if (!first) return [];
  const { inserts, updates, deletes } = first.evidence;
  const details: [string, string][] = [
    ["columns", group.flatMap(({ field }) => field?.name ?? []).join(", ")],
    ["inserted at", placesText(inserts, layout)],
    ["others set at", placesText(updates, layout)],
    ["deleted at", first.field ? "" : placesText(deletes, layout)],
    ["unproven by", listed([...doubtsOf(group, layout).keys()], layout)],
    ["blind to", first.blindSpots.map(({ subject }) => subject).join(", ")],
    [
      "named in",
      listed(
        first.unread.map(({ file }) => `${file} (not read)`),
        layout,
      ),
    ],
  ];
  return [
    heading(first.subject, layout),
    ...details.flatMap(([label, text]) => (text === "" ? [] : `    ${label.padEnd(14)} ${printable(text)}`)),
  ];
}

function suggestionSections(suggestions: readonly Suggestion[], proven: boolean, layout: Layout): string[][] {
  return KINDS.flatMap((kind) => {
    const groups = new Map<Subject, Suggestion[]>();
    for (const each of suggestions)
      if (each.kind === kind && isProven(each) === proven) addTo(groups, each.subject, each);
    const [provenTitle, unprovenTitle, marker] = TITLES[kind];
    const title = layout.paint(
      proven ? "green" : "yellow",
      `${proven ? provenTitle : `Unproven. ${unprovenTitle}`}: ${marker}`,
    );
    return groups.size > 0 ? [[title, ...[...groups.values()].flatMap((group) => entryLines(group, layout))]] : [];
  });
}

function doubtSection(suggestions: readonly Suggestion[], layout: Layout): string[][] {
  const { paint, showsAll } = layout;
  const lines = [...doubtsOf(suggestions, layout)].map(([place, writes]) => {
    const [{ finding, subject, unknown }] = writes as [ProjectWrite];
    const cause = finding.cascade === "implied" ? "defaultCascade" : subject ? undefined : unknown;
    const named = finding.mayOverwrite
      ? "it updates a row that has the key already"
      : `it is made as ${subject?.entity.name ?? ""}`;
    const why = cause ? CAUSE_WORDS[cause] : named;
    const calls = writes.filter((each) => each.finding.site !== each.finding.node);
    return [
      `  ${printable(`${place}  ${why}`)}`,
      `    ${paint("dim", printable(codeOf(finding.node)))}`,
      ...(calls.length > 0 ? [`    called from ${printable(placesText(calls, layout))}`] : []),
    ].join("\n");
  });
  const title = paint("yellow", "Unresolved writes: check that these leave the unproven entities alone");
  return lines.length > 0 ? [[title, ...shortened(lines, showsAll, "  ")]] : [];
}

function obstacleSections(obstacles: readonly Obstacle[], layout: Layout): string[][] {
  return Object.entries(OBSTACLE_TITLES).flatMap(([kind, title]) => {
    const lines = obstacles
      .filter((obstacle) => obstacle.kind === kind)
      .map(({ subject, writes }) => printable(`  ${subject.entity.name}  ${placesText(writes, layout)}`));
    return lines.length > 0 ? [[layout.paint("yellow", title), ...shortened(lines, layout.showsAll, "  ")]] : [];
  });
}

function settingsSection(suggestions: readonly Suggestion[], { paint }: Layout): string[][] {
  const groups = Object.entries(settingsFor(suggestions)).flatMap(([setting, markers]) => [
    `  ${setting}: {`,
    ...Object.entries(markers).map(([key, words]) =>
      printable(`    ${JSON.stringify(key)}: ${JSON.stringify(words)},`),
    ),
    "  },",
  ]);
  const title = paint(
    "green",
    'No declaration can carry these. Paste them under settings["write-once"] in the ESLint config',
  );
  return groups.length > 0 ? [[title, ...groups]] : [];
}

/** Tables that look like ledgers come first, whether or not they are proven. */
export function surveyText({ suggestions, obstacles }: Survey, layout: Layout): string {
  const proven = suggestions.filter(isProven).length;
  const unproven = suggestions.length - proven;
  const total =
    suggestions.length === 0
      ? "Nothing to suggest."
      : `${counted(proven, "proven marker")}${unproven > 0 ? `, ${unproven} unproven` : ""}.`;
  const shown = suggestions.filter(({ field }) => !field || layout.showsColumns);
  const hidden = suggestions.filter((each) => !shown.includes(each));
  const tables = new Set(hidden.map(({ subject }) => subject)).size;
  const summary = `No update was found for ${counted(hidden.length, "column")} of ${counted(tables, "table")}. To list them: write-once suggest --columns`;
  const leads = (each: Suggestion): boolean => !each.field && looksLikeLedger(each.subject);
  const hasUnprovenLead = shown.some((each) => leads(each) && !isProven(each));
  const first = shown.filter((each) => !each.field && (leads(each) || (isProven(each) && !hasUnprovenLead)));
  const sections = (some: readonly Suggestion[]): string[][] =>
    [true, false].flatMap((each) => suggestionSections(some, each, layout));
  const inTheWay = (...kinds: Obstacle["kind"][]): string[][] =>
    obstacleSections(
      obstacles.filter(({ kind }) => kinds.includes(kind)),
      layout,
    );
  return [
    ...sections(first),
    ...inTheWay("few"),
    ...sections(shown.filter((each) => !first.includes(each))),
    ...doubtSection(shown, layout),
    ...(layout.showsColumns ? inTheWay("tests", "payload") : inTheWay("tests")),
    ...settingsSection(shown, layout),
    [...(hidden.length > 0 ? [summary] : []), layout.paint("bold", total)],
  ]
    .map((lines) => lines.join("\n"))
    .join("\n\n");
}
