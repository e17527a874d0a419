// Plain sentences, for a reader who has neither the code nor the plugin's docs.
import { listText } from "../../../rules/support/wording";
import type { HatchFinding } from "../../hatches/domain";
import { formatCondition } from "../../policy/marker-condition";
import type { Policy } from "../../policy/policy";
import type { WriteFinding } from "../../records/findings";
import { describeCause } from "../../support/give-up";
import { counted } from "../terminal";
import { type Audit, type AuditedPolicy, type AuditedWrite, type Cause, type Status, STATUSES } from "./report";

export const STATUS_WORDS: Readonly<Record<Status, { label: string; one: string; many?: string; meaning: string }>> = {
  violation: { label: "Violation", one: "violation", meaning: "Goes against a policy, and fails the lint check." },
  warning: {
    label: "Warning",
    one: "warning",
    meaning: "Goes against a policy, but the lint check is set to only warn of it.",
  },
  suppressed: {
    label: "Suppressed",
    one: "suppressed",
    many: "suppressed",
    meaning: "Goes against a policy, but the lint check was told to pass over it.",
  },
  unresolved: {
    label: "Unresolved",
    one: "unresolved",
    many: "unresolved",
    meaning: "May go against a policy. The code alone does not tell, so a person has to check it.",
  },
  hatch: {
    label: "Escape hatch",
    one: "through an escape hatch",
    many: "through escape hatches",
    meaning: "A deliberate exception, made with a function that lifts the protection for a moment.",
  },
  migration: {
    label: "Migration",
    one: "in a migration",
    many: "in migrations",
    meaning: "In a script that changes or seeds the database, where every write is allowed.",
  },
  test: { label: "Test", one: "in a test", many: "in tests", meaning: "In a test's set-up, clean-up or escape hatch." },
  permitted: {
    label: "Permitted",
    one: "permitted",
    many: "permitted",
    meaning: "What the policy allows, such as adding a row.",
  },
};

export const CAUSE_WORDS: Readonly<Record<Cause, string>> = {
  comment: "hidden by an eslint-disable comment",
  suppressionsFile: "listed in the suppressions file",
  ruleOff: "the rule is off for this file",
  notLinted: "the file is not linted",
  sql: "the SQL is put together at run time",
  table: "the table is chosen at run time",
  entity: "the entity cannot be told",
  payload: "the fields are chosen at run time",
  defaultCascade: "only if the database has that cascade",
  gaveUp: "the analysis gave up",
  otherName: "the marker is not in force under that name or in that file",
};

const HATCH_WORDS: Readonly<Record<HatchFinding["form"], (name: string) => string>> = {
  call: (name) => `Lifts the protection with ${name}()`,
  cast: (name) => `Writes through a cast to ${name}`,
  tsComment: (name) => `Writes under ${name}`,
  guard: (name) => `Replaces the guard ${name}`,
  flag: (name) => `Sets the bypass flag ${name}`,
  sql: (name) => `Turns the database's guard off with ${name}`,
};

export function describePolicy({ readonly, deletable, except, when }: Policy, isField: boolean): string {
  const state = when && `while ${formatCondition(when)} holds`;
  if (isField) return state ? `Never changed ${state}.` : "Set when the record is created, and never changed.";
  const forbidden = [
    ...(readonly ? ["created"] : []),
    ...(except.length > 0 ? [] : ["changed"]),
    ...(deletable ? [] : ["deleted"]),
  ];
  const allowed = [...(readonly ? [] : ["created"]), ...(deletable ? ["deleted"] : [])];
  const never = new Intl.ListFormat("en", { type: "disjunction" }).format(forbidden);
  const clauses = [
    ...(forbidden.length > 0 ? [`a record is never ${never}`] : []),
    ...(except.length > 0 ? [`only ${listText(except)} may change`] : []),
  ];
  const rule = `${state ? `${state}, ` : ""}${clauses.join(", and ")}.`;
  return `${allowed.length > 0 ? `Records may be ${listText(allowed)}. ` : ""}${rule.replace(/^./, (first) => first.toUpperCase())}`;
}

/** `named` is the entity that the code names, where that is not the one being audited. */
export function describeWrite(finding: WriteFinding | HatchFinding, named?: string): string {
  if (finding.kind === "hatch") return HATCH_WORDS[finding.form](finding.name);
  const { entity, operation, fields, mutation, cascade, isRawSql, through = [], gaveUp } = finding;
  if (gaveUp) return `May write, behind ${describeCause(gaveUp)}`;
  if (!entity && isRawSql) return "Runs SQL";
  const verb = { insert: "Inserts", update: mutation ? "Changes" : "Updates", delete: "Deletes" }[operation];
  const object = operation === "update" && fields.names.length > 0 ? listText(fields.names) : "records";
  const origin = through.map(({ name }) => name).join(" → ");
  return [
    `${verb} ${object}`,
    named !== undefined && `as ${named}`,
    mutation && "in memory",
    origin !== "" && `${cascade ? "by a cascade from" : "through"} ${origin}`,
    isRawSql && "with raw SQL",
  ]
    .filter(Boolean)
    .join(" ");
}

export function noteOn({ cause, justification }: AuditedWrite): string | undefined {
  return cause === null ? undefined : `${CAUSE_WORDS[cause]}${justification === null ? "" : `: "${justification}"`}`;
}

export function markerPlace({ place }: AuditedPolicy): string {
  return "setting" in place ? `the ${place.setting} setting` : `${place.file}:${place.line}`;
}

export function summaryText({ entities, filesRead, paths, summary }: Audit): string {
  const counts = STATUSES.filter((status) => status === "violation" || summary[status] > 0).map((status) =>
    counted(summary[status], STATUS_WORDS[status].one, STATUS_WORDS[status].many),
  );
  const scope = `${counted(filesRead, "file")}${paths.length > 0 ? ` (only ${listText(paths)})` : ""}`;
  return `${counted(entities.length, "protected entity", "protected entities")} in ${scope}: ${counts.join(", ")}.`;
}

export const UNTIED =
  "No write or read could be tied to it. If it is stored, mark its model, or name its table in the settings.";
