import type ts from "typescript";
import type { Entity } from "../../entities/entity";
import { GUARDING_RULES } from "../../hatches/directives";
import { formatTag } from "../../policy/marker";
import { formatCondition } from "../../policy/marker-condition";
import { relativePath } from "../../policy/paths";
import { type Policy, withOthers } from "../../policy/policy";
import { manifest } from "../../support/manifest";
import { addTo } from "../../support/memo";
import { mentionsOf } from "../../syntax/file-index";
import { nameOf } from "../../syntax/nodes";
import { blindSpotsOf } from "../project/coverage";
import { byText, type LoadedProject } from "../project/load";
import { byPlace, codeOf, fileAndLine, functionAround, innerPlace, placeIn } from "../project/places";
import { type Subject, Subjects } from "../project/subjects";
import { callsOnWay, writesIn } from "../project/writes";
import type { Terminal } from "../terminal";
import { entriesOf, type Entry } from "./entries";
import {
  type Audit,
  type AuditedEntity,
  type AuditedPolicy,
  type AuditedWrite,
  type Located,
  type OtherReport,
  SCHEMA_VERSION,
  STATUSES,
} from "./report";
import { verdictOfReport } from "./verdicts";
import { describePolicy, describeWrite } from "./wording";

/** The rules about constants and discarded results say nothing about stored data. */
const AUDITED_RULES = [...GUARDING_RULES, "safe-escape-hatch", "valid-marker"];

function located(root: string, { file, line }: Located): Located {
  return { file: relativePath(root, file), line };
}

function policyOf(root: string, policy: Policy, field: string | null): AuditedPolicy {
  const { flag, readonly, deletable, except, when, reason = null, place } = policy;
  return {
    field,
    marker: flag ?? formatTag(policy),
    readonly,
    deletable,
    except,
    when: when ? formatCondition(when) : null,
    description: describePolicy(policy, field !== null),
    reason,
    place: "setting" in place ? place : located(root, place),
  };
}

function policiesOf(root: string, { policy, fields }: Entity): AuditedPolicy[] {
  return [
    ...withOthers(policy).map((each) => policyOf(root, each, null)),
    ...fields.flatMap((field) => withOthers(field.policy).map((each) => policyOf(root, each, field.name))),
  ];
}

function operationOf({ finding }: Entry): AuditedWrite["operation"] {
  if (finding.kind === "hatch") return "hatch";
  return !finding.entity && (finding.isRawSql ?? finding.gaveUp) ? "unknown" : finding.operation;
}

/** A write that is found again at the callers of its function is listed once, unless ESLint has a word to say there. */
function writesOf(root: string, entries: readonly Entry[]): [AuditedWrite, Entry][] {
  const bySite = new Map<ts.Node, Entry[]>();
  for (const entry of entries) addTo(bySite, entry.finding.site, entry);
  const innerOf = (entry: Entry): Entry | undefined => {
    const { finding, report, status } = entry;
    const way = finding.kind === "write" && !report ? callsOnWay(finding).filter((call) => call !== finding.site) : [];
    const isSame = (inner: Entry): boolean =>
      inner.status === status && inner.finding.node === finding.node && operationOf(inner) === operationOf(entry);
    return way.flatMap((call) => bySite.get(call) ?? []).findLast(isSame);
  };
  const callers = new Map<Entry | undefined, Entry[]>();
  for (const entry of entries) addTo(callers, innerOf(entry), entry);
  return (callers.get(undefined) ?? []).map((entry) => {
    const places = (callers.get(entry) ?? []).map(({ at, finding }) => placeIn(at, finding.site)).sort(byPlace);
    const calledFrom = [
      ...new Map(places.map(({ file, line }) => [fileAndLine({ file, line }), { file, line }])).values(),
    ];
    return [{ ...writeOf(root, entry), calledFrom }, entry];
  });
}

/** Whether code outside its own declaration names the entity or its table. */
function isMentioned({ files }: LoadedProject, { entity }: Subject): boolean {
  const own = new Set(entity.declarations.map((each) => (each as ts.NamedDeclaration).name as ts.Node | undefined));
  const names = [
    entity.name,
    entity.name.replace(/^./, (first) => first.toLowerCase()),
    ...entity.declarations.flatMap((each) => nameOf(each) ?? []),
  ];
  const isQueried = (text: string): boolean => !entity.model && text.includes(entity.table ?? "");
  return files.some(
    ({ source }) =>
      isQueried(source.text) || names.some((name) => mentionsOf(name, source).some((each) => !own.has(each))),
  );
}

function writeOf(root: string, entry: Entry): Omit<AuditedWrite, "calledFrom"> {
  const { at, finding, status, cause = null, report, named } = entry;
  return {
    ...placeIn(at, finding.site),
    status,
    cause,
    justification: report?.justification ?? null,
    operation: operationOf(entry),
    fields: finding.kind === "write" ? finding.fields.names : [],
    description: describeWrite(finding, named),
    function: functionAround(finding.site) ?? null,
    code: codeOf(finding.site),
    writtenAt: (finding.kind === "write" ? innerPlace(root, finding) : undefined) ?? null,
    rule: report?.rule ?? null,
  };
}

/** Most pressing first. One call may be met on several ways, and is listed once for each thing it does. */
function tidied<T extends AuditedWrite>(writes: readonly T[]): T[] {
  const rank = ({ status }: T): number => STATUSES.indexOf(status);
  const sorted = writes.toSorted((a, b) => rank(a) - rank(b) || byPlace(a, b) || byText(a.description, b.description));
  const seen = new Set<string>();
  return sorted.filter(({ file, line, column, description }) => {
    const key = `${file}:${line}:${column} ${description}`;
    return !seen.has(key) && seen.add(key);
  });
}

function idsOf(root: string, subjects: readonly Subject[]): Map<Subject, string> {
  return new Map(
    subjects.map((subject) => {
      const { entity, place } = subject;
      const isShared = subjects.some((other) => other !== subject && other.entity.name === entity.name);
      return [subject, isShared && place ? `${entity.name} (${fileAndLine(located(root, place))})` : entity.name];
    }),
  );
}

export function buildAudit(project: LoadedProject, terminal: Terminal): Audit {
  const { root, paths } = project.target;
  const subjects = new Subjects(project.catalogs);
  const isInScope = ({ rules }: Entry["at"]): boolean => paths.length === 0 || rules !== undefined;
  const files = project.files.filter(isInScope);
  const writes = writesIn(project.files, subjects, terminal).filter(({ at }) => isInScope(at));
  const entries = entriesOf(files, project.reports, writes, subjects);
  const entriesAt = (subject: Subject): Entry[] =>
    entries.filter((entry) => entry.isAttributed && entry.subjects.includes(subject));

  // A dependency may use the tag for purposes of its own.
  const isOfInterest = (subject: Subject): boolean =>
    subject.entity.isRow || !subject.place?.file.includes("/node_modules/") || entriesAt(subject).length > 0;
  const ids = idsOf(
    root,
    subjects.all().filter((subject) => subject.entity.isProtected && isOfInterest(subject)),
  );
  const isUsed = (subject: Subject): boolean =>
    entriesAt(subject).length > 0 || (subject.entity.isRow && isMentioned(project, subject));
  const entities = [...ids].map(([subject, id]): AuditedEntity => {
    const { entity, place } = subject;
    const subclasses = [...ids].flatMap(([other, otherId]) =>
      other !== subject && subjects.lineage(other).includes(subject) ? otherId : [],
    );
    return {
      id,
      name: entity.name,
      table: entity.table ?? null,
      place: place ? located(root, place) : null,
      subclasses: subclasses.sort(),
      isTied: subclasses.length > 0 || subjects.lineage(subject).some((each) => ids.has(each) && isUsed(each)),
      policies: policiesOf(root, entity),
      writes: tidied(writesOf(root, entriesAt(subject)).map(([write]) => write)),
    };
  });
  const unattributed = tidied(
    writesOf(
      root,
      entries.filter(({ isAttributed }) => !isAttributed),
    ).map(([write, entry]) => ({
      ...write,
      couldReach: entry.subjects.flatMap((each) => ids.get(each) ?? []).sort(),
    })),
  );
  const listed = new Set(entries.map(({ report }) => report));
  const otherReports = project.reports
    .filter((report) => AUDITED_RULES.includes(report.rule) && !listed.has(report))
    .map((report): OtherReport => {
      const { file, line, column, rule, message } = report;
      return { file, line, column: Math.max(column, 1), status: verdictOfReport(report).status, rule, message };
    })
    .sort(byPlace);

  const places = [...entities.flatMap((entity) => entity.writes), ...unattributed, ...otherReports];
  const countOf = (status: string): number =>
    new Set(places.filter((each) => each.status === status).map((each) => `${fileAndLine(each)}:${each.column}`)).size;
  return {
    schemaVersion: SCHEMA_VERSION,
    tool: { name: manifest.name, version: manifest.version },
    paths,
    filesRead: files.length,
    summary: Object.fromEntries(STATUSES.map((status) => [status, countOf(status)])) as Audit["summary"],
    entities: entities.sort((a, b) => byText(a.id.toLowerCase(), b.id.toLowerCase()) || byText(a.id, b.id)),
    unattributed,
    otherReports,
    blindSpots: blindSpotsOf(project),
    unreadFiles: project.unread.map(({ file, error = null }) => ({ file, error })),
  };
}
