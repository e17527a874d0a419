// A helper may write to a record that its callers only ever hand over new, guarded, or inside a hatch.
import ts from "typescript";
import type { Domain, Finding } from "../interpreter/domain";
import type { AbstractObject } from "../interpreter/heap";
import { stepsOf } from "../interpreter/mutations";
import { State } from "../interpreter/state";
import { Substitution } from "../interpreter/substitution";
import { interpret } from "../interpreter/summarise";
import type { CallTrace } from "../interpreter/summary";
import { functionName, usesIn } from "../program/call-search";
import { packageOf } from "../program/packages";
import { anyOfWords, type Project } from "../program/project";
import { WIDENINGS } from "../support/limits";
import { type Call, contains, decoratorsOf, nameOf } from "../syntax/nodes";
import { referencesTo } from "../syntax/scope";
import { unitOf } from "../syntax/units";
import { isCallee } from "../syntax/uses";
import type { RecordsEnvironment } from "./environment";
import type { CallerCheck } from "./findings";
import { SAVED } from "./traits";

/** What one call hands over: an allowed record, a forbidden one, or one of the caller's own inputs. */
interface Handover extends Finding {
  readonly kind: "handover";
  readonly verdicts: readonly (boolean | AbstractObject)[];
}

/** A library calls what is decorated, and what implements one of its own interfaces. */
function isCalledByLibrary({ types }: Project, fn: ts.Node): boolean {
  const member = ts.isPropertyDeclaration(fn.parent) ? fn.parent : fn;
  const { parent } = member;
  if (!ts.isClassLike(parent)) return false;
  const contracts = (parent.heritageClauses ?? []).flatMap((clause) => clause.types);
  const inherited = contracts.flatMap((contract) => types.declarationsOf(types.at(contract), nameOf(member) ?? ""));
  return decoratorsOf(member).length > 0 || inherited.some(packageOf);
}

/** The calls that run `fn` or take it as a callback. Absent if it also gets to callers that cannot be seen. */
function callsOf(project: Project, fn: ts.Node, counts: (file: ts.SourceFile) => boolean): Call[] | undefined {
  const name = functionName(fn);
  if (name === undefined || isCalledByLibrary(project, fn)) return undefined;
  const files = project.filesMatching(anyOfWords([name])).filter(counts);
  const uses = files
    .flatMap((file) => usesIn(project.resolver, file, name))
    .filter(({ targets }) => targets.includes(fn));
  const calls = uses.flatMap(({ call }) => call ?? []);
  return calls.length === uses.length ? calls : undefined;
}

function handoversIn(env: RecordsEnvironment, unit: ts.Node, fn: ts.Node, check: CallerCheck): Handover[] {
  const watcher: Domain<RecordsEnvironment> = {
    onApply(exec, callee, inputs, site) {
      if (callee !== fn) return;
      const records = new Substitution(exec, fn, new State(), inputs).of([check.record]);
      exec.demand(records);
      const verdicts = records.map(
        (record) => check.isAllowed(exec, record) || (!exec.state.trait(record, SAVED) && record),
      );
      exec.report<Handover>({ kind: "handover", site, verdicts });
    },
  };
  const { findings } = interpret({ ...env, domains: [...env.domains, watcher] }, unit, { isReporting: true });
  return findings.filter((finding): finding is Handover => finding.kind === "handover");
}

/** Callers in tests prove nothing of a helper that stands outside them. */
export function allCallersAllow(
  env: RecordsEnvironment,
  check: CallerCheck,
  isTest: (file: ts.SourceFile) => boolean,
  seen: readonly ts.Node[] = [],
): boolean {
  const fn = check.record.root.input?.fn;
  if (!fn || seen.length > WIDENINGS.helpers.most) return false;
  if (seen.includes(fn)) return true;
  const calls = callsOf(env.project, fn, (file) => !isTest(file) || isTest(fn.getSourceFile()));
  if (!calls || calls.every((call) => contains(fn, call))) return false;
  const allows = (verdict: boolean | AbstractObject): boolean =>
    typeof verdict === "boolean" ? verdict : allCallersAllow(env, { ...check, record: verdict }, isTest, [...seen, fn]);
  return [...new Set(calls.map(unitOf))].every((unit) => {
    const handovers = handoversIn(env, unit, fn, check);
    // A call that was never seen to run it has registered it for later.
    const isSeen = (call: Call): boolean => unitOf(call) !== unit || handovers.some(({ site }) => site === call);
    return calls.every(isSeen) && handovers.every(({ verdicts }) => verdicts.every(allows));
  });
}

/** Only its own file can call it. */
function isPrivate(fn: ts.Node): boolean {
  const declaration = ts.isVariableDeclaration(fn.parent) || ts.isPropertyDeclaration(fn.parent) ? fn.parent : fn;
  const flags = ts.getCombinedModifierFlags(declaration as ts.Declaration);
  if (ts.isClassElement(declaration))
    return (flags & ts.ModifierFlags.Private) !== 0 || nameOf(declaration)?.startsWith("#") === true;
  const isNamed = ts.isFunctionDeclaration(declaration) || ts.isVariableDeclaration(declaration);
  return isNamed && !(flags & ts.ModifierFlags.Export) && referencesTo(declaration).every(isCallee);
}

/** The ways into a private helper on which no guard was passed. Absent if it has callers that cannot be seen. */
export function carelessCalls(
  env: RecordsEnvironment,
  check: CallerCheck,
  isTest: (file: ts.SourceFile) => boolean,
  next: CallTrace | undefined,
): CallTrace[] | undefined {
  const fn = check.record.root.input?.fn;
  const steps = stepsOf(next);
  if (!fn || !isPrivate(fn) || steps.length > WIDENINGS.helpers.most || steps.some((step) => step.fn === fn))
    return undefined;
  const calls = callsOf(env.project, fn, (file) => file === fn.getSourceFile()) ?? [];
  const handovers = [...new Set(calls.map(unitOf))].flatMap((unit) => handoversIn(env, unit, fn, check));
  if (calls.length === 0 || !calls.every((call) => handovers.some(({ site }) => site === call))) return undefined;
  return handovers.flatMap(({ site, verdicts }) =>
    verdicts.flatMap((verdict) => {
      const trace = { call: site, fn, isDirect: true, next };
      if (typeof verdict === "boolean") return verdict ? [] : trace;
      const outer = { ...check, record: verdict };
      return allCallersAllow(env, outer, isTest) ? [] : (carelessCalls(env, outer, isTest, trace) ?? trace);
    }),
  );
}
