import { fileAndLine } from "../project/places";
import { counted, printable } from "../terminal";
import { type Audit, type AuditedEntity, type AuditedWrite, STATUSES, type UnattributedWrite } from "./report";
import { markerPlace, noteOn, STATUS_WORDS, summaryText, UNTIED } from "./wording";

const WRITE_COLUMNS = ["Status", "Place", "What it does", "Code"];

const LIMITS = `## What this report does not cover

It comes from reading the source code, and says nothing of what has been run. It does not see schema changes (DDL),
the writes in \`.sql\` files, stored procedures, libraries that the tool does not know,
other programs, or people with access to the database.`;

/** Text from the project stays text: it cannot start a link, a tag, an emphasis or a table cell. */
function text(raw: string): string {
  return printable(raw).replaceAll(/[\\`*[\]<>|~&#$]|(?<![a-z\d])_|_(?![a-z\d])|:(?=\/\/)|(?<=www)\./gi, "\\$&");
}

/** For a table cell, where a bar needs a backslash even in code. One that the code has already would cancel it. */
function code(raw: string): string {
  const content = printable(raw);
  if (content.includes("\\|")) return text(content);
  const longestRun = Math.max(0, ...(content.match(/`+/g) ?? []).map((run) => run.length));
  const [fence, padding] = ["`".repeat(longestRun + 1), longestRun > 0 ? " " : ""];
  return `${fence}${padding}${content.replaceAll("|", "\\|")}${padding}${fence}`;
}

function table(columns: readonly string[], rows: readonly (readonly string[])[]): string {
  return [columns, columns.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function writeCells(write: AuditedWrite): string[] {
  const { label } = STATUS_WORDS[write.status];
  const note = noteOn(write);
  return [
    write.status === "violation" ? `**${label}**` : label,
    `${code(fileAndLine(write))}${write.function === null ? "" : ` in ${code(write.function)}`}`,
    text(`${write.description}${note === undefined ? "" : ` (${note})`}`),
    `${code(write.code)}${write.writtenAt ? `, which writes at ${code(fileAndLine(write.writtenAt))}` : ""}`,
  ];
}

function looseWrites({ unattributed }: Audit, { id }: AuditedEntity): UnattributedWrite[] {
  return unattributed.filter(({ couldReach }) => couldReach.includes(id));
}

function overview(audit: Audit): string[] {
  const used = STATUSES.filter((status) => status === "violation" || audit.summary[status] > 0);
  const rows = audit.entities.map((entity) => {
    const writes = [...entity.writes, ...looseWrites(audit, entity)];
    return [text(entity.id), ...used.map((status) => String(writes.filter((each) => each.status === status).length))];
  });
  return [
    table(["Entity", ...used.map((status) => STATUS_WORDS[status].label)], rows),
    used.map((status) => `- **${STATUS_WORDS[status].label}:** ${STATUS_WORDS[status].meaning}`).join("\n"),
  ];
}

function entitySection(audit: Audit, entity: AuditedEntity): string[] {
  const { id, table: tableName, place, subclasses, policies, writes } = entity;
  const loose = looseWrites(audit, entity).length;
  const facts = [
    tableName !== null && `Stored as ${text(tableName)}.`,
    place && `Declared at ${text(fileAndLine(place))}.`,
    subclasses.length > 0 && `These kinds of it have sections of their own: ${text(subclasses.join(", "))}.`,
  ];
  const rows = policies.map((policy) => [
    policy.field === null ? "The whole record" : code(policy.field),
    text(policy.description),
    text(policy.reason ?? "None given"),
    `${code(policy.marker)} in ${text(markerPlace(policy))}`,
  ]);
  return [
    `## ${text(id)}`,
    facts.filter(Boolean).join(" "),
    table(["Applies to", "Policy", "Reason", "Marker"], rows),
    writes.length > 0
      ? table(WRITE_COLUMNS, writes.map(writeCells))
      : entity.isTied
        ? "No write in the code names it."
        : UNTIED,
    loose > 0 ? `${counted(loose, "write")} with an unknown target, listed further down, could reach it too.` : "",
  ];
}

function section(title: string, lead: string, columns: readonly string[], rows: readonly string[][]): string[] {
  return rows.length > 0 ? [`## ${title}`, lead, table(columns, rows)] : [];
}

export function auditMarkdown(audit: Audit): string {
  const { tool, entities, unattributed, otherReports, unreadFiles } = audit;
  const reachOf = ({ couldReach }: UnattributedWrite): string =>
    couldReach.length === entities.length ? "Any" : text(couldReach.join(", "));
  return [
    "# Audit of immutable data",
    `This report lists the data that the code declares immutable, and every place found in the code that can write to it. It was made by ${tool.name} ${tool.version}.`,
    `**${text(summaryText(audit))}**`,
    ...overview(audit),
    ...entities.flatMap((entity) => entitySection(audit, entity)),
    ...section(
      "Writes with an unknown target",
      "The code does not tell which data these reach.",
      [...WRITE_COLUMNS, "Could reach"],
      unattributed.map((write) => [...writeCells(write), reachOf(write)]),
    ),
    ...section(
      "Other reports",
      "The lint check also found these, such as a faulty marker or a comment that turns the check off.",
      ["Status", "Place", "Report"],
      otherReports.map((each) => [STATUS_WORDS[each.status].label, code(fileAndLine(each)), text(each.message)]),
    ),
    ...section(
      "Blind spots",
      "Each of these could hide a write.",
      ["What", "Remedy"],
      audit.blindSpots
        .filter(({ cause }) => cause !== "unreadable")
        .map(({ message, remedy }) => [text(message), text(remedy)]),
    ),
    ...section(
      "Files that were not read",
      "A write in one of these may be missing from this report.",
      ["File", "Why"],
      unreadFiles.map(({ file, error }) => [code(file), text(error ?? "No type information.")]),
    ),
    LIMITS,
  ]
    .filter(Boolean)
    .join("\n\n");
}
