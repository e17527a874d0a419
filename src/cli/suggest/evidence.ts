// What the code does to each entity, as far as a marker on it would care.
import type ts from "typescript";
import { Analysis } from "../../analysis";
import { unitOf } from "../../flow/functions";
import { orGiveUp } from "../../program/give-up";
import { addTo } from "../../program/memo";
import { allCallersAllow } from "../../records/callers";
import { isIn } from "../../settings/paths";
import type { ProjectFile } from "../project/load";
import type { Subject, Subjects } from "../project/subjects";
import { couldReach, type ProjectWrite } from "../project/writes";

export interface Evidence {
  /** The subject and its subclasses, which would inherit its markers. */
  readonly family: readonly Subject[];
  /** In application code. */
  readonly inserts: readonly ProjectWrite[];
  /** In application code, and in tests outside their hooks. */
  readonly updates: readonly ProjectWrite[];
  readonly deletes: readonly ProjectWrite[];
  /** Updates and deletes in application code that name none of the family, and could reach it. */
  readonly unresolved: readonly ProjectWrite[];
}

export function isTest({ analysis, globRoot, source }: ProjectFile): boolean {
  return isIn("tests", analysis.flow.settings, globRoot, source.fileName);
}

function counts({ allowedBy, at }: ProjectWrite): boolean {
  return allowedBy === undefined || (allowedBy === "hatch" && !isTest(at));
}

/**
 * The writes in helpers that are only ever handed new records. The analysis looks at a helper's callers only
 * where a marker forbids its write, so it is run once more as if every entity in question had one.
 */
function sitesOnNewRecords(writes: readonly ProjectWrite[]): Set<ts.Node> {
  const byAnalysis = new Map<Analysis, ProjectWrite[]>();
  for (const write of writes) {
    const { route, operation, cascade } = write.finding;
    if (route === "record" && operation === "update" && !cascade && write.subject && !write.subject.entity.policy)
      addTo(byAnalysis, write.at.analysis, write);
  }
  const sites = [...byAnalysis].flatMap(([{ flow }, own]) => {
    const markers = Object.fromEntries(own.map(({ finding }) => [finding.entity?.name ?? "", ""]));
    const trial = new Analysis(flow.project, { ...flow.settings, entities: { ...markers, ...flow.settings.entities } });
    const units = new Set(own.map(({ finding }) => unitOf(finding.site)));
    return [...units]
      .flatMap((unit) => trial.flow.summaries.of(unit, "inputs").findings)
      .flatMap((found) => {
        const callers = found.kind === "write" ? found.callers : undefined;
        return callers && orGiveUp(() => allCallersAllow(trial.flow, callers), false) ? found.site : [];
      });
  });
  return new Set(sites);
}

/** Setting only what the ORM maintains, such as `updatedAt`, is allowed under any marker. */
function isTouch({ finding: { entity, fields } }: ProjectWrite): boolean {
  return fields.rest === "none" && fields.names.every((name) => entity?.field(name)?.maintained);
}

export function gatherEvidence(subjects: Subjects, allWrites: readonly ProjectWrite[]): Map<Subject, Evidence> {
  const counted = allWrites.filter(counts);
  const onNewRecords = sitesOnNewRecords(counted);
  const writes = counted.flatMap((write): ProjectWrite | [] => {
    const { finding } = write;
    if (finding.operation !== "update" || !write.subject) return write;
    if (onNewRecords.has(finding.site)) return finding.mutation ? [] : { ...write, operations: ["insert"] };
    return isTouch(write) ? [] : write;
  });
  const changes = writes.filter(({ at, operations }) => !isTest(at) && operations.some((each) => each !== "insert"));

  const families = new Map<Subject, Subject[]>();
  for (const subject of subjects.all()) for (const head of subjects.lineage(subject)) addTo(families, head, subject);
  return new Map(
    [...families].map(([head, family]) => {
      const isOwn = ({ subject }: ProjectWrite): boolean => subject !== undefined && family.includes(subject);
      const own = writes.filter(isOwn);
      const evidence: Evidence = {
        family,
        inserts: own.filter(({ at, operations }) => operations.includes("insert") && !isTest(at)),
        updates: own.filter(({ operations }) => operations.includes("update")),
        deletes: own.filter(({ operations }) => operations.includes("delete")),
        unresolved: changes.filter((each) => !isOwn(each) && family.some((one) => couldReach(subjects, each, one))),
      };
      return [head, evidence];
    }),
  );
}
