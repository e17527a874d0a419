// Whether a finding is a fault, and how sure that is.
import type ts from "typescript";
import { confirm } from "../constants/contents";
import type { ConstantFinding } from "../constants/domain";
import { judgeConstant } from "../constants/verdict";
import { UNKNOWN_TABLE } from "../entities/entity";
import { asHatch } from "../hatches/casts";
import { doubtAbout } from "../interpreter/mutations";
import { isIn } from "../policy/paths";
import { allCallersAllow, carelessCalls } from "../records/callers";
import type { WriteFinding } from "../records/findings";
import { cached } from "../support/memo";
import type { Outcome } from "../symbolic/search";
import { allowanceFor } from "./allowances";
import type { AnyFinding, Fault, Grade } from "./findings";
import type { Services } from "./services";

/** Each caller on the way asks again about the same change. */
const outcomes = new WeakMap<ConstantFinding, Outcome>();

export function gradeOfConstant(services: Services, finding: ConstantFinding): Grade | undefined {
  const verdict = judgeConstant(services, finding);
  // A marker on a schema or a table is about its rows.
  if (verdict === "fine" || services.catalog.ofDeclaration(finding.constant.declaration)?.model) return undefined;
  if (doubtAbout(finding)) return verdict === "borrowed" ? undefined : "cannotTell";
  const outcome = cached(outcomes, finding, () => confirm(services, finding));
  if (outcome !== "witnessed") return outcome === "inconclusive" && verdict === "fault" ? "cannotTell" : undefined;
  return ({ fault: "certain", borrowed: "borrowed", all: "anyConstant" } as const)[verdict];
}

function gradeOfWrite(finding: WriteFinding): Grade | undefined {
  const { breach, entity, operation, cascade, isRawSql, gaveUp, isDeferred, trace } = finding;
  if (gaveUp && (breach ?? !entity)) return "cannotTell";
  if (breach) return breach.uncertain ? "cannotTell" : cascade === "implied" ? "impliedCascade" : "certain";
  if (operation === "insert" || cascade) return undefined;
  // A wrapper that only hands the name on adds nothing to the report at the call that it wraps.
  if (entity === UNKNOWN_TABLE) return isDeferred && trace ? undefined : "cannotTell";
  return isRawSql && entity?.isProtected === false ? "unmarkedTable" : undefined;
}

function gradeOf(services: Services, finding: AnyFinding): Grade | undefined {
  if (finding.kind === "constant") return gradeOfConstant(services, finding);
  return finding.kind === "write" ? gradeOfWrite(finding) : "certain";
}

/** `isRepeat` and a helper's callers are dear to ask, so they come last. */
export function faultsOf(services: Services, finding: AnyFinding, root: string, isRepeat: () => boolean): Fault[] {
  const grade = gradeOf(services, finding);
  if (!grade || isRepeat()) return [];
  const write = finding.kind === "write" ? finding : undefined;
  const isTest = ({ fileName }: ts.SourceFile): boolean => isIn("tests", services.settings, root, fileName);
  if (write?.callers && !write.isInHatch && allCallersAllow(services, write.callers, isTest)) return [];
  const allowedBy = allowanceFor(services, root, finding);
  const hatch = write && grade === "certain" && allowedBy !== "hatch" ? asHatch(services, write) : undefined;
  if (hatch) return [{ finding: hatch, grade, allowedBy: allowanceFor(services, root, hatch) }];
  const reliesOnGuards = write?.breach?.policy.when !== undefined && !allowedBy;
  const careless = reliesOnGuards && write.callers && carelessCalls(services, write.callers, isTest, write.trace);
  if (!careless || careless.length === 0) return [{ finding, grade, allowedBy }];
  return careless.map((trace) => {
    const atCall = { ...write, site: trace.call, trace };
    return { finding: atCall, grade, allowedBy: allowanceFor(services, root, atCall), inHelper: write };
  });
}
