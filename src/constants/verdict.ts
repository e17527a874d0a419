// Whether a change to a constant is a fault, by the kind of constant.
import ts from "typescript";
import { contextOf } from "../evaluate/context";
import { fieldsChangedBy, isBuiltinMethod } from "../interpreter/mutations";
import { UNKNOWN_FIELDS } from "../policy/fields";
import type { Project } from "../program/project";
import { type HeapObject, objectsIn } from "../symbolic/terms";
import { argumentsOf, contains, enclosingFunction, isCall, receiverOf } from "../syntax/nodes";
import { referencesTo } from "../syntax/scope";
import { runsAtLoad, topStatementOf } from "../syntax/units";
import { isResultUnused } from "../syntax/uses";
import { breaksLoan } from "./borrowed";
import { contentsOf, declaredType, holdsObjectAt, isFilledData, typesAt } from "./contents";
import type { ConstantFinding, ConstantsEnvironment } from "./domain";
import { fitsTarget, isHousekeeping, landsOnLiveResource } from "./instances";
import { isSetUp, isWrittenByName, namesConstant } from "./named-writes";
import { managesPosition } from "./patterns";
import { isEmptyBuffer } from "./sentinels";
import { isDistantUpkeep, isOwnState, isSpentSeed, isStore } from "./state";
import { breaksView } from "./views";

/** `all` is a fault only when every module-level constant counts as a named one. */
export type ConstantVerdict = "fault" | "borrowed" | "all" | "fine";

export function judgeConstant(env: ConstantsEnvironment, finding: ConstantFinding): ConstantVerdict {
  const { project, constants } = env;
  const { constant, path, mutation } = finding;
  const { names: keys, rest } =
    mutation.kind === "assign" ? fieldsChangedBy(mutation, contextOf(project)) : UNKNOWN_FIELDS;
  if (mutation.kind === "match") return movesPattern(env, finding) ? "fault" : "fine";
  if (constant.kind === "pattern" || keys.includes("lastIndex")) return "fine";
  if (constant.kind === "other" && !isFilledData(env, constant)) return "fine";
  const type = declaredType(project, constant);
  const targets = typesAt(project, type, path);
  if (
    !holdsObjectAt(project, constant.declaration, type, path) ||
    !isBuiltinMethod(project, mutation, () => targets[0])
  )
    return "fine";
  if (!fitsTarget(project, targets, finding) || isEmptyBuffer(project, finding)) return "fine";
  const isUpkeep = (): boolean =>
    isHousekeeping(project, type, finding, keys) || landsOnLiveResource(project, type, finding);
  if (constant.declaredBy !== "marker" && isUpkeep()) return "fine";
  if (constant.isLocal && constant.declaredBy !== "marker") {
    if (constant.declaredBy && breaksView(project, finding, targets, rest === "none" ? keys : [undefined]))
      return "fault";
    return breaksLoan(project, type, finding, keys) ? "borrowed" : "fine";
  }
  if (constant.kind === "declared" || (constants.isFrozenLater(constant) && enclosingFunction(finding.site)))
    return "fault";
  if (isOwnState(env, constant)) return "fine";
  const isByName = namesConstant(project, finding.trace ? receiverIn(finding) : mutation.target, constant.declaration);
  const isNamedFault =
    !(isByName && isSetUp(finding.site, constant.declaration)) && !isStore(project, constant, isByName);
  if (isDistantUpkeep(finding) || isSpentSeed(finding)) return isNamedFault ? "all" : "fine";
  if (constant.kind === "named") return isNamedFault ? "fault" : "fine";
  const readsAsCopy =
    (mutation.kind === "reorder" || mutation.kind === "merge") && !isResultUnused(mutation.node) && !finding.trace;
  const isState = isWrittenByName(project, constant.declaration, [constant.declaration.getSourceFile()]);
  return (!isByName || readsAsCopy) && !isState && !isFinishedAtLoad(project, finding) && !isFilledAtLoad(finding)
    ? "fault"
    : isNamedFault
      ? "all"
      : "fine";
}

/** A loop at the top level of its own module builds it, as it does a trie through a cursor. */
function isFilledAtLoad({ site, constant }: ConstantFinding): boolean {
  return isSetUp(site, constant.declaration) && ts.isIterationStatement(topStatementOf(site), false);
}

/** `register(task)` at load, as a statement or its one use, where the callee adds to the object: its only user completes it. */
function isFinishedAtLoad(project: Project, { site, trace, constant, path }: ConstantFinding): boolean {
  const given =
    trace?.isDirect && isCall(site) && typeof trace.at === "number" ? argumentsOf(site)[trace.at] : undefined;
  if (path.length > 0 || !runsAtLoad(site) || !namesConstant(project, given, constant.declaration)) return false;
  const uses = referencesTo(constant.declaration);
  return isResultUnused(site) || (uses.length > 0 && uses.every((use) => contains(topStatementOf(site), use)));
}

/** `COUNTER` of `COUNTER.bump()`, where the method changes its own receiver. */
function receiverIn({ trace }: ConstantFinding): ts.Expression | undefined {
  return trace?.at === "this" && isCall(trace.call) ? receiverOf(trace.call) : undefined;
}

function movesPattern(env: ConstantsEnvironment, { constant, mutation, site }: ConstantFinding): boolean {
  if (constant.isLocal === true || !mutation.target || !enclosingFunction(site)) return false;
  const isGlobal = ({ madeBy, slots }: HeapObject): boolean => {
    const flags = slots.get("flags");
    return madeBy === "RegExp" && typeof flags === "string" && /[gy]/.test(flags);
  };
  const isManagedByCaller =
    isCall(site) &&
    site !== mutation.node &&
    ts.isCallExpression(site) &&
    site.arguments.some((argument) => managesPosition(site, argument));
  return (
    [...objectsIn([contentsOf(env, constant)])].some(isGlobal) &&
    !managesPosition(mutation.node, mutation.target) &&
    !isManagedByCaller
  );
}
