// Sorts the project's writes and hatches by the protected entity that they reach.
import type { AnyFinding } from "../../engine/findings";
import { UNKNOWN_TABLE } from "../../entities/entity";
import { judge } from "../../entities/judge";
import { addTo } from "../../support/memo";
import type { ProjectFile } from "../project/load";
import type { Report } from "../project/reports";
import type { Subject, Subjects } from "../project/subjects";
import { couldReach, type ProjectWrite } from "../project/writes";
import { allowedStatus, type JudgedFault, judgedFaultsIn, type Verdict } from "./verdicts";

export interface Entry extends JudgedFault {
  readonly at: ProjectFile;
  /** The protected entities that it reaches, or where `isAttributed` is false, could reach. */
  readonly subjects: readonly Subject[];
  readonly isAttributed: boolean;
  /** The entity that the code names, where that is another one. */
  readonly named?: string;
}

function couldBreak({ entity }: Subject, { operations, fields }: ProjectWrite): boolean {
  return operations.some((operation) => judge(entity, operation, fields).length > 0);
}

export function entriesOf(
  files: readonly ProjectFile[],
  reports: readonly Report[],
  writes: readonly ProjectWrite[],
  subjects: Subjects,
): Entry[] {
  const guarded = subjects.all().filter(({ entity }) => entity.isProtected);
  const reportsByFile = new Map<string, Report[]>();
  for (const report of reports) addTo(reportsByFile, report.file, report);
  const faults = files.flatMap((at) =>
    judgedFaultsIn(at, reportsByFile.get(at.file) ?? []).map((fault) => ({ ...fault, at })),
  );
  const verdicts = new Map<AnyFinding, Verdict>(faults.map((fault) => [fault.finding, fault]));

  const hatches = faults.flatMap((fault): Entry | [] => {
    if (fault.finding.kind !== "hatch") return [];
    const named = fault.finding.entities.filter((entity) => entity !== UNKNOWN_TABLE);
    if (named.length === 0) return { ...fault, subjects: guarded, isAttributed: false };
    const opened = named.map((entity) => subjects.of(entity)).filter(({ entity }) => entity.isProtected);
    return opened.length > 0 ? { ...fault, subjects: opened, isAttributed: true } : [];
  });

  const entriesOfWrite = (write: ProjectWrite): Entry[] => {
    const { at, finding, subject, allowedBy, unknown } = write;
    const verdict = verdicts.get(finding);
    const unsure: Verdict = allowedBy
      ? { status: allowedStatus(allowedBy) }
      : { status: "unresolved", cause: subject ? "otherName" : unknown };
    const others = guarded.filter((each) => couldReach(subjects, write, each) && couldBreak(each, write));
    if (!subject) {
      const known = verdict?.report ? verdict : unsure;
      return others.length > 0 ? [{ ...known, at, finding, subjects: others, isAttributed: false }] : [];
    }
    const base = { at, finding, isAttributed: true };
    // A subclass that only inherits the policy is covered by the entry of its base.
    const aside = others.filter((each) => !(verdict && subjects.lineage(each).includes(subject)));
    const entries: Entry[] = aside.map((each) => ({
      ...base,
      ...unsure,
      subjects: [each],
      named: subject.entity.name,
    }));
    const own = ownVerdict(write, subject, verdict, unsure);
    return own ? [...entries, { ...own, ...base, subjects: [subject] }] : entries;
  };
  return [...hatches, ...writes.flatMap(entriesOfWrite)];
}

function ownVerdict(
  write: ProjectWrite,
  subject: Subject,
  verdict: Verdict | undefined,
  unsure: Verdict,
): Verdict | undefined {
  const { finding, isLeftToCallers } = write;
  if (!subject.entity.isProtected) return undefined;
  if (verdict) return verdict.cause === "payload" && isLeftToCallers ? undefined : verdict;
  if (!finding.entity?.isProtected && couldBreak(subject, write)) return unsure;
  // What is left of the breaches is listed as a hatch, or only ever fills in a new record.
  return finding.breach || isLeftToCallers ? undefined : { status: "permitted" };
}
