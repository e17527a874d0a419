import { blindSpotText } from "../project/coverage";
import { fileAndLine } from "../project/places";
import { counted, type Paint, printable, shortened, type Style } from "../terminal";
import type { Audit, AuditedEntity, AuditedPolicy, AuditedWrite, Located, Status } from "./report";
import { markerPlace, noteOn, summaryText, UNTIED } from "./wording";

const STYLES: Readonly<Record<Status, Style>> = {
  violation: "red",
  warning: "yellow",
  suppressed: "yellow",
  unresolved: "yellow",
  hatch: "yellow",
  migration: "dim",
  test: "dim",
  permitted: "green",
};

const STATUS_WIDTH = 10;
const BELOW_STATUS = " ".repeat(STATUS_WIDTH + 4);

function row(paint: Paint, entry: Located & { status: Status }, text: string): string {
  return `  ${paint(STYLES[entry.status], entry.status.padEnd(STATUS_WIDTH))}  ${printable(`${fileAndLine(entry)}  ${text}`)}`;
}

function writeLines(paint: Paint, write: AuditedWrite): string[] {
  const note = noteOn(write);
  const first = row(paint, write, `${write.description}${note === undefined ? "" : ` (${note})`}`);
  return write.status === "permitted"
    ? [first]
    : [
        first,
        BELOW_STATUS +
          paint("dim", printable(`${write.code}${write.writtenAt ? ` → ${fileAndLine(write.writtenAt)}` : ""}`)),
        ...(write.calledFrom.length > 0
          ? [BELOW_STATUS + paint("dim", printable(`called from ${write.calledFrom.map(fileAndLine).join(", ")}`))]
          : []),
      ];
}

function policyLines(policy: AuditedPolicy): string[] {
  const { field, marker, description, reason } = policy;
  return [
    `  ${field === null ? "" : `${field}: `}${marker} (${markerPlace(policy)})`,
    `    ${description}`,
    ...(reason === null ? [] : [`    Reason: ${reason}`]),
  ].map(printable);
}

function entityLines(audit: Audit, entity: AuditedEntity, paint: Paint, showsAll: boolean): string[] {
  const { id, name, table, place, subclasses, policies, writes } = entity;
  const details = [
    table !== null && table !== name && `table ${table}`,
    place && id === name && fileAndLine(place),
  ].filter(Boolean);
  const linesOf = (isPermitted: boolean): string[] =>
    writes.filter(({ status }) => (status === "permitted") === isPermitted).flatMap((each) => writeLines(paint, each));
  const loose = audit.unattributed.filter(({ couldReach }) => couldReach.includes(id)).length;
  return [
    paint("bold", printable(id)) + (details.length > 0 ? `  ${paint("dim", printable(details.join(", ")))}` : ""),
    ...policies.flatMap(policyLines),
    ...linesOf(false),
    ...shortened(linesOf(true), showsAll, BELOW_STATUS),
    ...(writes.length === 0 ? [`  ${entity.isTied ? "No write names it." : UNTIED}`] : []),
    ...(subclasses.length > 0 ? [printable(`  See also its subclasses: ${subclasses.join(", ")}.`)] : []),
    ...(loose > 0 ? [`  ${counted(loose, "write")} with an unknown target, listed below, could reach it.`] : []),
  ];
}

export function auditText(audit: Audit, paint: Paint, showsAll: boolean): string {
  const { entities, unattributed, otherReports, unreadFiles, summary } = audit;
  const section = (title: string, lines: readonly string[]): string[] =>
    lines.length > 0 ? [paint("bold", title), ...lines] : [];
  const unread = unreadFiles.map(({ file, error }) => printable(`  ${file}  ${error ?? "No type information."}`));
  return [
    ...entities.map((entity) => entityLines(audit, entity, paint, showsAll)),
    section(
      "Writes with an unknown target",
      unattributed.flatMap((write) => writeLines(paint, write)),
    ),
    section(
      "Other reports",
      otherReports.map((report) => row(paint, report, `${report.message} (${report.rule})`)),
    ),
    section(
      "Blind spots",
      shortened(
        audit.blindSpots.filter(({ cause }) => cause !== "unreadable").map((each) => `  ${blindSpotText(each)}`),
        showsAll,
        "  ",
      ),
    ),
    section("Files that were not read", shortened(unread, showsAll, "  ")),
    [paint(summary.violation > 0 ? "red" : "bold", printable(summaryText(audit)))],
  ]
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join("\n"))
    .join("\n\n");
}
