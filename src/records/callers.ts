// A helper may write to a record that its callers only ever hand over new, guarded, or inside a hatch.
import type ts from "typescript";
import { summarise } from "../interpreter/functions";
import type { HeapObject } from "../interpreter/heap";
import { ALL_INPUTS } from "../interpreter/reach";
import type { Flow, Run } from "../interpreter/run";
import { State } from "../interpreter/state";
import { SAVED } from "../interpreter/traits";
import { Translation } from "../interpreter/translation";
import { unitOf } from "../syntax/units";
import { functionName, usesIn } from "../program/call-search";
import { anyOfWords } from "../program/project";
import { type Call, contains } from "../syntax/nodes";

export interface CallerCheck {
  /** The record, as a parameter of the helper or a part of one. */
  readonly record: HeapObject;
  isAllowed(run: Run, record: HeapObject): boolean;
}

const MAX_HELPERS = 16;

/** The calls that run `fn`, or that take it as a callback. */
function usesOf({ project }: Flow, fn: ts.Node): Call[] {
  const name = functionName(fn);
  if (name === undefined) return [];
  const uses = project.filesMatching(anyOfWords([name])).flatMap((file) => usesIn(project.resolver, file, name));
  return uses.filter(({ targets }) => targets.includes(fn)).map(({ call }) => call);
}

export function allCallersAllow(flow: Flow, check: CallerCheck, seen = new Set<ts.Node>()): boolean {
  const fn = check.record.root.input?.fn;
  if (!fn || seen.size > MAX_HELPERS) return false;
  if (seen.has(fn)) return true;
  const uses = usesOf(flow, fn);
  if (uses.every((use) => contains(fn, use))) return false;
  return [...new Set(uses.map(unitOf))].every((unit) => {
    const verdicts: (boolean | HeapObject)[] = [];
    summarise(flow, unit, ALL_INPUTS, {
      fn,
      onCall(run, inputs) {
        const records = new Translation(run, fn, new State(), inputs).of([check.record]);
        verdicts.push(
          true,
          ...records.map((record) => check.isAllowed(run, record) || (!run.state.trait(record, SAVED) && record)),
        );
      },
    });
    const passesOn = (record: HeapObject): boolean =>
      allCallersAllow(flow, { ...check, record }, new Set(seen).add(fn));
    return (
      verdicts.length > 0 && verdicts.every((verdict) => (typeof verdict === "boolean" ? verdict : passesOn(verdict)))
    );
  });
}
