// A helper that is only ever handed new records updates nothing. The analysis looks at a helper's callers only
// where a marker forbids its write, so it is asked again as if the entities in question had one.
import ts from "typescript";
import { type Analysis, analysisOf } from "../../engine/analysis";
import { isIn } from "../../policy/paths";
import { allCallersAllow } from "../../records/callers";
import type { WriteFinding } from "../../records/findings";
import { orGiveUp } from "../../support/give-up";
import { memo } from "../../support/memo";
import { isThis, rootOf } from "../../syntax/nodes";
import { declarationOf } from "../../syntax/scope";
import { unitOf } from "../../syntax/units";
import type { ProjectWrite } from "../project/writes";

/** A parameter or `this`, or a part of one. */
export function isParameter(expression: ts.Expression): boolean {
  const root = rootOf(expression);
  const declaration = ts.isIdentifier(root) ? declarationOf(root) : undefined;
  return isThis(root) || (declaration !== undefined && ts.isParameter(declaration));
}

function changesParameter({ mutation, trace }: WriteFinding): boolean {
  return !trace && mutation?.target !== undefined && isParameter(mutation.target);
}

export function writesOnNewRecords(writes: readonly ProjectWrite[]): Set<ProjectWrite> {
  const updates = writes.filter(
    ({ finding, subject }) => finding.operation === "update" && subject && !subject.entity.policy,
  );
  const isOnRecord = ({ finding }: ProjectWrite): boolean => finding.route === "record" && !finding.cascade;
  const markers = Object.fromEntries(updates.filter(isOnRecord).map(({ finding }) => [finding.entity?.name ?? "", ""]));
  const trialOf = memo(({ services: { project, settings } }: Analysis) =>
    analysisOf(project.program, { ...settings, entities: { ...markers, ...settings.entities } }),
  );
  const isOnNewRecord = ({ at, finding: { site, entity } }: ProjectWrite): boolean => {
    const trial = trialOf(at.analysis);
    const isTest = ({ fileName }: ts.SourceFile): boolean =>
      isIn("tests", trial.services.settings, at.globRoot, fileName);
    const checks = trial
      .findingsOf(unitOf(site))
      .flatMap((each) =>
        each.kind === "write" && each.site === site && each.entity?.name === entity?.name ? [each.callers] : [],
      );
    return (
      checks.length > 0 &&
      checks.every(
        (check) =>
          check &&
          orGiveUp(
            () => allCallersAllow(trial.services, check, isTest),
            () => false,
          ),
      )
    );
  };

  // Asking is dear. Once an entity is known to be updated, only the likeliest helpers are worth it for their columns.
  const updated = new Set(updates.filter((write) => !isOnRecord(write)).map(({ subject }) => subject));
  const found = new Set<ProjectWrite>();
  for (const write of updates.filter(isOnRecord)) {
    if (updated.has(write.subject) && !changesParameter(write.finding)) continue;
    if (isOnNewRecord(write)) found.add(write);
    else updated.add(write.subject);
  }
  return found;
}
