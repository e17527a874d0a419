// Whether a change to a constant is a fault, by the kind of constant.
import ts from "typescript";
import { contextOf } from "../evaluate/context";
import { fieldsChangedBy, isBuiltinMethod } from "../interpreter/mutations";
import { UNKNOWN_FIELDS } from "../policy/fields";
import { anyOfWords, type Project } from "../program/project";
import { calledName, enclosingFunction, isCall, nameOf, receiverOf, unwrap, wrapped } from "../syntax/nodes";
import { isResultUnused } from "../syntax/uses";
import type { Constant } from "./constant";
import { wordsOf } from "./constants";
import { declaredType, holdsObjectAt, initialValue, spelledAt, startsEmpty, typesAt } from "./contents";
import type { ConstantFinding, ConstantsEnvironment } from "./domain";
import { fitsTarget, isHousekeeping, isImpossible } from "./instances";
import { isWrittenByName, namesConstant } from "./named-writes";
import { keepsPosition, managesPosition } from "./patterns";
import { isUnreachedSentinel } from "./sentinels";
import { breaksView } from "./views";

/** `all` is a fault only when every module-level constant counts as a named one. */
export type ConstantVerdict = "fault" | "all" | "fine";

export function judgeConstant({ project, constants }: ConstantsEnvironment, finding: ConstantFinding): ConstantVerdict {
  const { constant, path, mutation } = finding;
  const { names: keys, rest } =
    mutation.kind === "assign" ? fieldsChangedBy(mutation, contextOf(project)) : UNKNOWN_FIELDS;
  if (mutation.kind === "match") return movesPattern(project, finding) ? "fault" : "fine";
  if (constant.kind === "pattern" || keys.includes("lastIndex")) return "fine";
  const type = declaredType(project, constant);
  const targets = typesAt(project, type, path);
  if (
    !holdsObjectAt(project, constant.declaration, type, path) ||
    !isBuiltinMethod(project, mutation, () => targets[0])
  )
    return "fine";
  if (!fitsTarget(project, targets, finding) || isImpossible(project, type, finding, keys)) return "fine";
  if (isUnreachedSentinel(project, finding)) return "fine";
  if (constant.declaredBy !== "marker" && isHousekeeping(project, type, finding, keys)) return "fine";
  if (constant.isLocal && constant.declaredBy !== "marker")
    return breaksView(project, finding, targets, rest === "none" ? keys : [undefined]) ? "fault" : "fine";
  if (constant.kind === "declared" || (constants.isFrozenLater(constant) && enclosingFunction(finding.site)))
    return "fault";
  const isByName = namesConstant(project, finding.trace ? receiverIn(finding) : mutation.target, constant.declaration);
  const isNamedFault = !(isByName && isSetUp(finding)) && !isStore(project, constant, isByName);
  if (constant.kind === "named") return isNamedFault ? "fault" : "fine";
  const readsAsCopy =
    (mutation.kind === "reorder" || mutation.kind === "merge") && !isResultUnused(mutation.node) && !finding.trace;
  const isState = isWrittenByName(project, constant.declaration, [constant.declaration.getSourceFile()]);
  return (!isByName || readsAsCopy) && !isState ? "fault" : isNamedFault ? "all" : "fine";
}

/** `COUNTER` of `COUNTER.bump()`, where the method changes its own receiver. */
function receiverIn({ trace }: ConstantFinding): ts.Expression | undefined {
  return trace?.at === "this" && isCall(trace.call) ? receiverOf(trace.call) : undefined;
}

function movesPattern(project: Project, { constant, path, mutation, site }: ConstantFinding): boolean {
  if (constant.isLocal === true || !mutation.target || !enclosingFunction(site)) return false;
  const patterns = spelledAt(initialValue(project, constant.declaration), path) ?? [];
  const isManagedByCaller =
    isCall(site) &&
    site !== mutation.node &&
    ts.isCallExpression(site) &&
    site.arguments.some((argument) => managesPosition(site, argument));
  return patterns.some(keepsPosition) && !managesPosition(mutation.node, mutation.target) && !isManagedByCaller;
}

/** While its own module loads, in a statement, a loop, or a callback that runs there and then. */
function isSetUp({ site, constant }: ConstantFinding): boolean {
  if (site.getSourceFile() !== constant.declaration.getSourceFile()) return false;
  for (let fn = enclosingFunction(site); fn; fn = enclosingFunction(fn)) {
    const { parent } = wrapped(fn);
    const runsAtOnce =
      ts.isCallExpression(parent) &&
      (unwrap(parent.expression) === fn || /^(?:forEach|each|map|reduce|flatMap)$/.test(calledName(parent) ?? ""));
    if (!runsAtOnce) return false;
  }
  return true;
}

export function isStore(project: Project, { declaration, name }: Constant, isByName: boolean): boolean {
  if (wordsOf(name).includes("empty")) return false;
  const value = initialValue(project, declaration);
  // A declaration file does not say how a constant starts.
  if (value.exists && !startsEmpty(value)) return false;
  return (
    isByName || isWrittenByName(project, declaration, project.filesMatching(anyOfWords([nameOf(declaration) ?? ""])))
  );
}
