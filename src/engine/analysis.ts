import ts from "typescript";
import { type Allowance, allowanceFor } from "./allowances";
import { CleanUnits } from "./clean-units";
import { Constants } from "../constants/constants";
import { judgeConstant } from "../constants/verdict";
import { conditionFieldNames } from "../entities/condition-fields";
import { sqlName, UNKNOWN_TABLE } from "../entities/entity";
import type { Finding } from "./findings";
import { CarriedSummaries } from "../interpreter/carried-summaries";
import { Demand } from "../interpreter/demand";
import { summarise } from "../interpreter/functions";
import { ALL_INPUTS, NO_INPUTS } from "../interpreter/reach";
import { Relevance } from "../interpreter/relevance";
import type { Flow } from "../interpreter/run";
import { Summaries } from "../interpreter/summaries";
import { needsRun } from "../interpreter/triage";
import { unitsOf } from "../syntax/units";
import { asHatch } from "../hatches/casts";
import { overriddenGuards } from "../hatches/guards";
import { Hatches } from "../hatches/hatches";
import { ADAPTERS } from "../libraries/adapters";
import { Orms } from "../libraries/orms";
import { orGiveUp } from "../support/give-up";
import { addTo, weakMemo } from "../support/memo";
import { type Project, projectOf } from "../program/project";
import { tieCounts, tiedUnlessTrue } from "../support/ties";
import { callsOn } from "../evaluate/call-site";
import { allCallersAllow } from "../records/callers";
import { settingsKey, type Settings } from "../policy/settings";

/** How sure a fault is, surest first. All but the first are reported only where an option asks for them. */
export const GRADES = ["certain", "anyConstant", "impliedCascade", "unmarkedTable", "cannotTell"] as const;
export type Grade = (typeof GRADES)[number];

export interface Fault<F extends Finding = Finding> {
  readonly finding: F;
  readonly grade: Grade;
  /** What allows it where it stands. */
  readonly allowedBy: Allowance | undefined;
}

function createFlow(project: Project, settings: Settings): Flow {
  const orms = new Orms(project, settings);
  const constants = new Constants(project);
  const { catalog } = orms.entities;
  const isConfigured = Object.keys({ ...settings.entities, ...settings.tables }).length > 0;
  const conditionFields = project.carryover.once(`condition fields ${settingsKey(settings)}`, () =>
    conditionFieldNames(settings, catalog),
  );
  const hasRecords = isConfigured || orms.adapters.length > 0 || catalog.hasMarkedTypes();
  const flow: Flow = {
    project,
    settings,
    constants,
    catalog,
    orms,
    hatches: new Hatches(project, settings),
    demand: new Demand(project),
    relevance: new Relevance(project, constants),
    summaries: new Summaries(
      (unit, reach) => summarise(flow, unit, reach),
      hasRecords ? ALL_INPUTS : NO_INPUTS,
      new CarriedSummaries(catalog, `${settingsKey(settings)} ${hasRecords}`),
    ),
    hasRecords,
    hasConditions: () => conditionFields().size > 0,
    isConditionField: (name) => conditionFields().size > 0 && conditionFields().has(sqlName(name)),
  };
  return flow;
}

/** The one analysis behind every rule and command, for one version of a program. */
export class Analysis {
  readonly flow: Flow;

  constructor(project: Project, settings: Settings) {
    this.flow = createFlow(project, settings);
  }

  /** Every write, hatch and change to a constant in the file, whether or not anything is wrong with it. */
  findingsIn(file: ts.SourceFile): Finding[] {
    return unitsOf(file).flatMap((unit) => this.findingsOf(unit));
  }

  /** Everything in the file that goes against a marker or a constant, allowed or not. */
  allFaultsIn(file: ts.SourceFile, root: string): Fault[] {
    const { part } = this.flow.project.carryover;
    const clean = part?.file === file ? orGiveUp(() => new CleanUnits(this.flow, part), undefined) : undefined;
    return unitsOf(file).flatMap((unit) => {
      if (clean?.has(unit)) return [];
      const { toPart } = tieCounts;
      const findings = this.findingsOf(unit);
      // The verdict on a breach or on a constant may rest on code anywhere, even when it is not a fault.
      const isPlain = (found: Finding): boolean => found.kind === "write" && !found.breach;
      const faults = findings.flatMap((found) => orGiveUp(() => this.faultOf(found, root) ?? [], []));
      if (faults.length === 0 && tieCounts.toPart === toPart && findings.every(isPlain)) clean?.add(unit);
      return faults;
    });
  }

  /** One fault for each place: the surest of those that are not allowed. */
  faultsIn(file: ts.SourceFile, root: string): readonly Fault[] {
    const byPlace = new Map<ts.Node, Fault[]>();
    for (const fault of this.allFaultsIn(file, root)) addTo(byPlace, reportedNode(fault.finding), fault);
    return [...byPlace.values()].map((faults) => faults.reduce((a, b) => (rank(b) < rank(a) ? b : a)));
  }

  private findingsOf(unit: ts.Node): readonly Finding[] {
    const { flow } = this;
    if (!flow.hasRecords && !tiedUnlessTrue(() => needsRun(flow, unit))) return [];
    const findings = flow.summaries.findingsOf(unit);
    if (!flow.hasRecords || !ts.isClassLike(unit)) return findings;
    return [...findings, ...orGiveUp(() => overriddenGuards(flow, unit), [])];
  }

  private faultOf(found: Finding, root: string): Fault | undefined {
    const grade = this.gradeOf(found);
    if (!grade) return undefined;
    const allowedBy = allowanceFor(this.flow, root, found);
    const hatch =
      found.kind === "write" && grade === "certain" && allowedBy !== "hatch" ? asHatch(this.flow, found) : undefined;
    return hatch
      ? { finding: hatch, grade, allowedBy: allowanceFor(this.flow, root, hatch) }
      : { finding: found, grade, allowedBy };
  }

  private gradeOf(finding: Finding): Grade | undefined {
    if (finding.kind === "constant")
      return ({ fault: "certain", all: "anyConstant", fine: undefined } as const)[judgeConstant(this.flow, finding)];
    if (finding.kind !== "write") return "certain";
    const { breach, entity, operation, callers, cascade, isRawSql } = finding;
    if (breach) {
      if (callers && !finding.isInHatch && allCallersAllow(this.flow, callers)) return undefined;
      return breach.uncertain ? "cannotTell" : cascade === "implied" ? "impliedCascade" : "certain";
    }
    if (operation === "insert" || cascade) return undefined;
    if (entity === UNKNOWN_TABLE) return "cannotTell";
    return isRawSql && entity?.isProtected === false ? "unmarkedTable" : undefined;
  }
}

/** The calls of one chain are one place. */
export function reportedNode({ site, kind }: Finding): ts.Node {
  return kind === "hatch" ? site : (callsOn(site).at(-1) ?? site);
}

const KINDS: readonly Finding["kind"][] = ["hatch", "write", "lock", "constant"];

function rank({ finding, grade, allowedBy }: Fault): number {
  return (allowedBy ? 100 : 0) + GRADES.indexOf(grade) * 10 + KINDS.indexOf(finding.kind);
}

const analyses = weakMemo<ts.Program, Map<string, { version: string; analysis: Analysis }>>(() => new Map());

export function analysisOf(program: ts.Program, settings: Settings): Analysis {
  const [project, key] = [projectOf(program), settingsKey(settings)];
  // An editor keeps its program when only a schema file changes.
  const version = ADAPTERS.map((adapter) => adapter.schemaVersion?.(project)).join();
  const known = analyses(program).get(key);
  if (known?.version === version) return known.analysis;
  const analysis = new Analysis(project, settings);
  analyses(program).set(key, { version, analysis });
  return analysis;
}
