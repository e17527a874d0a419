// Gives each fault its status. What is a violation is taken from ESLint's own reports, never decided again.
import type ts from "typescript";
import { type Fault, GRADES, reportedNode } from "../../engine/findings";
import { UNKNOWN_TABLE } from "../../entities/entity";
import { GUARDING_RULES } from "../../hatches/directives";
import type { HatchFinding } from "../../hatches/domain";
import type { WriteFinding } from "../../records/findings";
import { addTo } from "../../support/memo";
import type { ProjectFile } from "../project/load";
import { byPlace, placeIn } from "../project/places";
import type { Report } from "../project/reports";
import type { Cause, Status } from "./report";

export interface Verdict {
  readonly status: Status;
  readonly cause?: Cause;
  readonly report?: Report;
}

export interface JudgedFault extends Verdict {
  readonly finding: WriteFinding | HatchFinding;
}

type EntityFault = Fault<WriteFinding | HatchFinding>;

export function verdictOfReport(report: Report): Verdict {
  const { hiddenBy, isError } = report;
  return { status: hiddenBy ? "suppressed" : isError ? "violation" : "warning", cause: hiddenBy, report };
}

export function allowedStatus(allowedBy: NonNullable<Fault["allowedBy"]>): Status {
  return allowedBy === "allowedPath" ? "hatch" : allowedBy;
}

function verdictOf(at: ProjectFile, { finding, grade, allowedBy }: EntityFault, report?: Report): Verdict {
  if (allowedBy) return { status: allowedStatus(allowedBy) };
  if (report) return verdictOfReport(report);
  if (finding.kind === "write" && finding.gaveUp) return { status: "unresolved", cause: "gaveUp" };
  if (grade === "certain") return { status: "suppressed", cause: at.rules ? "ruleOff" : "notLinted" };
  if (grade === "impliedCascade") return { status: "unresolved", cause: "defaultCascade" };
  return {
    status: "unresolved",
    cause: finding.kind === "write" && finding.entity === UNKNOWN_TABLE ? "table" : "payload",
  };
}

/** The rules make one report for a chain of calls, and it speaks for every fault there that is as sure. */
export function judgedFaultsIn(at: ProjectFile, reports: readonly Report[]): JudgedFault[] {
  const byChain = new Map<ts.Node, EntityFault[]>();
  for (const fault of at.analysis.faultsIn(at.source, at.globRoot, "all")) {
    const { kind } = fault.finding;
    if ((kind === "write" || kind === "hatch") && fault.grade !== "unmarkedTable")
      addTo(byChain, reportedNode(fault.finding), fault as EntityFault);
  }
  const guarding = reports.filter(({ rule }) => GUARDING_RULES.includes(rule));
  return [...byChain.values()].flatMap((faults) => {
    const open = faults.filter(({ allowedBy }) => !allowedBy);
    const surest = GRADES.find((grade) => open.some((fault) => fault.grade === grade));
    const isHatch = open.some(({ finding }) => finding.kind === "hatch");
    const places = open.map(({ finding }) => placeIn(at, finding.site));
    const report = guarding.find(
      (each) => (each.rule === "no-escape-hatch") === isHatch && places.some((place) => byPlace(place, each) === 0),
    );
    return faults.map((fault) => ({
      finding: fault.inHelper ?? fault.finding,
      ...verdictOf(at, fault, fault.grade === surest ? report : undefined),
    }));
  });
}
