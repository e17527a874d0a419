import ts from "typescript";
import type { ConstantFinding } from "../constants/domain";
import type { BlindSpot } from "../interpreter/domain";
import { stepsOf } from "../interpreter/mutations";
import { interpret } from "../interpreter/summarise";
import { ADAPTERS } from "../libraries/adapters";
import { migrationsIn } from "../libraries/migrations";
import { type Settings, settingsKey } from "../policy/settings";
import { anyOfWords, matcherFor, type Project, projectOf } from "../program/project";
import type { Tables } from "../records/environment";
import { GUARD_OFF_HINT } from "../sql/guards";
import { type Cause, orGiveUp } from "../support/give-up";
import { addTo, cached, memo, weakMemo } from "../support/memo";
import { isJsxTag } from "../syntax/jsx";
import { unitOf, unitsOf } from "../syntax/units";
import { type AnyFinding, type Fault, unknownWrite } from "./findings";
import { faultsOf, gradeOfConstant } from "./grades";
import { createServices, type Services, type Setup } from "./services";

/** What one reporting execution leaves. */
interface Executed {
  readonly findings: readonly AnyFinding[];
  /** The changes that a marker has judged, and the changes to constants, by site. A unit may have thousands. */
  readonly claimed: ReadonlyMap<ts.Node, ReadonlySet<ts.Node>>;
  readonly constants: ReadonlyMap<ts.Node, readonly ConstantFinding[]>;
}

const execute = weakMemo((services: Services) =>
  memo((unit: ts.Node): Executed => {
    const { findings, claims } = interpret(services, unit, { isReporting: true });
    const known = (findings as (AnyFinding | BlindSpot)[]).map((each) =>
      each.kind === "blindSpot" ? unknownWrite(each) : each,
    );
    const overridden = services.tables !== "none" && ts.isClassLike(unit) ? services.guards.overriddenIn(unit) : [];
    const [claimed, constants] = [new Map<ts.Node, Set<ts.Node>>(), new Map<ts.Node, ConstantFinding[]>()];
    for (const { site, node } of claims) cached(claimed, site, () => new Set<ts.Node>()).add(node);
    for (const each of known) if (each.kind === "constant") addTo(constants, each.site, each);
    return { findings: [...known, ...overridden], claimed, constants };
  }),
);

/** Whether a function on the way has judged the same change already, so that its callers have nothing to answer for. */
function isRepeat(services: Services, finding: AnyFinding): boolean {
  const node = finding.kind === "constant" || finding.kind === "write" ? finding.mutation?.node : finding.node;
  if (!node) return false;
  return stepsOf(finding.trace).some(({ next }) => {
    const site = next?.call ?? node;
    if (site === finding.site) return false;
    const { claimed, constants } = execute(services)(unitOf(site));
    const isSame = (inner: ConstantFinding): boolean =>
      finding.kind === "constant" &&
      inner.constant === finding.constant &&
      inner.mutation.node === node &&
      gradeOfConstant(services, inner) === gradeOfConstant(services, finding);
    return (
      claimed.get(site)?.has(node) === true || (finding.kind === "constant" && (constants.get(site) ?? []).some(isSame))
    );
  });
}

/** Whether a function on the way is reported for making this change to what it has borrowed. */
function isLent(services: Services, { trace, mutation: { node } }: ConstantFinding): boolean {
  const isBorrowed = (inner: AnyFinding): boolean =>
    inner.kind === "constant" &&
    inner.mutation.node === node &&
    inner.constant.loan !== undefined &&
    gradeOfConstant(services, inner) === "borrowed";
  return stepsOf(trace).some(({ next }) => execute(services)(unitOf(next?.call ?? node)).findings.some(isBorrowed));
}

/** The one analysis behind every rule and command, for one version of a program. */
export class Analysis {
  private readonly servicesFor: (tables: Services["tables"]) => Services;

  constructor(project: Project, setup: Setup) {
    this.servicesFor = createServices(project, setup);
  }

  /** With every write read. */
  get services(): Services {
    return this.servicesFor("all");
  }

  /** A library's write can be a fault only if it reaches something protected or locked, or turns a guard off. */
  servicesIn(file: ts.SourceFile, tables: Tables): Services {
    const { project, settings, catalog, libraries } = this.services;
    const mayLock = matcherFor(anyOfWords([...settings.locks, "reeze"]))(file);
    const mayMatter = catalog.mayProtect() || mayLock || project.filesMatching(GUARD_OFF_HINT).length > 0;
    if (tables === "all" && libraries.adapters.length > 0) return this.services;
    return this.servicesFor(mayMatter ? "marked" : "none");
  }

  /** Every write, hatch and change to a constant in the unit, whether or not anything is wrong with it. */
  findingsOf(unit: ts.Node): AnyFinding[] {
    const services = this.servicesIn(unit.getSourceFile(), "all");
    return execute(services)(unit).findings.filter((finding) => !isRepeat(services, finding));
  }

  findingsIn(file: ts.SourceFile): AnyFinding[] {
    return unitsOf(file).flatMap((unit) => this.findingsOf(unit));
  }

  /** Everything in the file that goes against a marker or a constant, allowed or not. */
  faultsIn(file: ts.SourceFile, root: string, tables: Tables): Fault[] {
    const services = this.servicesIn(file, tables);
    const blindAt =
      (site: ts.Node) =>
      (cause: Cause): Fault[] => [
        { finding: unknownWrite({ site, cause }), grade: "cannotTell", allowedBy: undefined },
      ];
    // Confirming a change to a constant is dear, and one is enough for a site.
    const confirmed = new Set<ts.Node>();
    const judged = (finding: AnyFinding): Fault[] => {
      if (finding.kind === "constant" && confirmed.has(finding.site)) return [];
      const faults = faultsOf(services, finding, root, () => isRepeat(services, finding));
      const [fault] = faults;
      if (!fault || finding.kind !== "constant") return faults;
      if (fault.grade === "certain") confirmed.add(finding.site);
      if (!isJsxTag(finding.site) || !isLent(services, finding)) return faults;
      return fault.grade === "certain" ? [{ ...fault, grade: "lent" }] : [];
    };
    return unitsOf(file).flatMap((unit) =>
      orGiveUp(
        () => execute(services)(unit).findings.flatMap((each) => orGiveUp(() => judged(each), blindAt(each.site))),
        blindAt(unit),
      ),
    );
  }
}

const analyses = weakMemo<ts.Program, Map<string, { schemaVersion: string; analysis: Analysis }>>(() => new Map());

export function analysisOf(program: ts.Program, settings: Settings, root?: string): Analysis {
  const [project, key] = [projectOf(program), `${settingsKey(settings)} ${root ?? ""}`];
  const migrations = root === undefined ? undefined : migrationsIn(root);
  // An editor keeps its program when only a schema file changes.
  const schemaVersion = [
    ...ADAPTERS.map((adapter) => adapter.schemaVersion?.(project)),
    root,
    migrations?.version(),
  ].join();
  const known = analyses(program).get(key);
  if (known?.schemaVersion === schemaVersion) return known.analysis;
  const analysis = new Analysis(project, { settings, schemaVersion, migrations, isEager: false });
  analyses(program).set(key, { schemaVersion, analysis });
  return analysis;
}
