// `no-entity-write` and `no-bypass-write` word a forbidden write in the same way.
import type { JSONSchema } from "@typescript-eslint/utils";
import type { Fault } from "../../src/engine/findings";
import type { Entity } from "../../src/entities/entity";
import type { Breach } from "../../src/entities/judge";
import { formatTag } from "../../src/policy/marker";
import { formatCondition } from "../../src/policy/marker-condition";
import type { Policy } from "../../src/policy/policy";
import { mapCondition, negated } from "../../src/policy/states";
import type { Tables } from "../../src/records/environment";
import type { WriteFinding } from "../../src/records/findings";
import { describeCause } from "../../src/support/give-up";
import { isAccess, isCall, receiverOf, rootOf, unwrap } from "../../src/syntax/nodes";
import type { Report } from "./create-rule";
import type { LintedFile } from "./linted-file";
import { listText, placeText, snippet, spanOf, wayText } from "./wording";

export interface UncertainOption {
  /** Whether to report what cannot be told: an unread payload or table, a default cascade, code past a limit. */
  readonly uncertain: "ignore" | "report";
}

export const UNCERTAIN_SCHEMA: JSONSchema.JSONSchema4 = {
  type: "string",
  enum: ["ignore", "report"],
  description:
    "Whether to report what cannot be told: an unread payload or table, a default cascade, code past a limit.",
};

export const GAVE_UP =
  "Cannot tell whether this changes {{subject}}: the analysis gave up on {{cause}}. Check it by hand, or simplify the way to the write.";

export const WRITE_MESSAGES = {
  gaveUp: GAVE_UP,
  forbidden: "This {{action}}, but {{protection}}. {{way}}. {{advice}}",
  cannotTell:
    "Cannot tell which fields of {{entity}} this sets, and {{protection}}. {{way}}. Spell out the fields, or give the payload a type.",
};

export function writeFaults(
  file: LintedFile,
  route: WriteFinding["route"],
  { uncertain, tables = "marked" }: UncertainOption & { readonly tables?: Tables },
): Fault<WriteFinding>[] {
  return file
    .faults(uncertain === "report" ? "all" : tables)
    .filter((fault): fault is Fault<WriteFinding> => fault.finding.kind === "write" && fault.finding.route === route)
    .filter(({ grade }) => uncertain === "report" || (grade !== "cannotTell" && grade !== "impliedCascade"));
}

export function protectionText(root: string, policy: Policy): string {
  const marker = policy.flag ?? formatTag(policy);
  const reason = policy.reason === undefined ? "" : `: "${policy.reason}"`;
  return `${policy.subject} is ${policy.flag ? `declared ${marker}` : marker} (${placeText(root, policy.place)}${reason})`;
}

function actionText(
  root: string,
  { operation, through = [], cascade, keyPlace }: WriteFinding,
  entity: Entity,
  { fields }: Breach,
): string {
  const what =
    operation === "update" && fields.length > 0
      ? `changes ${listText(fields.map((field) => `${entity.name}.${field}`))}`
      : undefined;
  const action =
    what ?? `${{ insert: "inserts into", update: "updates", delete: "deletes from" }[operation]} ${entity.name}`;
  const origin = through.map(({ name }) => name).join(" → ");
  const key = keyPlace ? ` (the foreign key at ${placeText(root, keyPlace)})` : "";
  if (cascade) return `${action} by ${cascade === "implied" ? "a possible" : "a"} cascade from ${origin}${key}`;
  return through.length > 0 ? `${action} through ${origin}` : action;
}

/** The record as the code names it, for a guard that can be pasted. */
function recordText({ mutation, trace, site }: WriteFinding, entity: Entity): string {
  const written = trace
    ? undefined
    : mutation
      ? mutation.target
      : isCall(site) && site.getText().endsWith("()")
        ? receiverOf(site)
        : undefined;
  const isRecord =
    written !== undefined && (!isAccess(unwrap(written)) || mutation?.kind === "assign") && !isCall(rootOf(written));
  return isRecord ? snippet(written) : entity.name.replace(/^./, (first) => first.toLowerCase());
}

function adviceText(finding: WriteFinding, entity: Entity, { when, except, subject }: Policy): string {
  const { operation, route, mutation, cascade } = finding;
  if (when && operation !== "insert") {
    if (route === "bypass" && !cascade)
      return `Rule that state out in the query's own filter: ${formatCondition(negated(when))}.`;
    const record = recordText(finding, entity);
    const guard = formatCondition(
      mapCondition(when, (each) => ({ ...each, path: [record, ...each.path] })),
      true,
    );
    return `Rule that state out first: if (${guard}) throw ….`;
  }
  if (cascade) {
    const key = operation === "update" ? listText(finding.fields.names) : "the key";
    return `Keep the parent row, and make the foreign key RESTRICT. If it has to go, use SET NULL, with "except" for ${key}.`;
  }
  if (operation === "insert") return "Leave its rows to the system that owns them.";
  if (operation === "delete") return "Keep the row, and record the correction in a new one.";
  if (except.length > 0) return `Only ${listText(except)} may change.`;
  if (subject.includes(".")) return "Set it only when the record is created.";
  return mutation ? "Change a copy, or make a new record." : "Insert a new row instead, or move this into a migration.";
}

export function writeReport({ root }: LintedFile, finding: WriteFinding): Report<keyof typeof WRITE_MESSAGES>[] {
  const { entity, breach, site, trace, node, gaveUp } = finding;
  if (gaveUp) {
    const subject = entity?.name ?? "protected data";
    return [{ messageId: "gaveUp", data: { subject, cause: describeCause(gaveUp) }, span: spanOf(site) }];
  }
  if (!entity || !breach) return [];
  const data = {
    entity: entity.name,
    action: actionText(root, finding, entity, breach),
    protection: protectionText(root, breach.policy),
    way: wayText(entity.name, trace, node),
    advice: adviceText(finding, entity, breach.policy),
  };
  return [{ messageId: breach.uncertain ? "cannotTell" : "forbidden", data, span: spanOf(site) }];
}
