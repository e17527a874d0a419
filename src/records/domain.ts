// Records: which objects are stored rows or instances of marked types, and which writes to them are forbidden.
import type ts from "typescript";
import { stateKey } from "../entities/condition-fields";
import { sqlName } from "../entities/entity";
import type { Domain, WatchedFields } from "../interpreter/domain";
import { NOTHING, type Value } from "../interpreter/heap";
import { isEscape } from "../interpreter/mutations";
import { read } from "../interpreter/properties";
import { readVariable } from "../interpreter/variables";
import { excludes, FALSY } from "../policy/constraint";
import type { LockedState } from "../policy/states";
import { isFunction, parametersOf } from "../syntax/nodes";
import { noteShrinking } from "./children";
import type { RecordsEnvironment, RecordsExecution } from "./environment";
import { NEWNESS_FLAGS } from "./identity";
import { judgeChange } from "./in-memory";
import { applyLibraryCall, replayLibraryCall } from "./library-calls";
import { applyLock, mayBeLocked, reportIfLocked } from "./locks";
import { flush, noteGivenKey, savedByCallee } from "./saves";
import { BEING_CREATED, FLUSHED, SAVED } from "./traits";

/** `this` in a constructor, and the record that a library hands to an insert hook. */
function newRecordIn(exec: RecordsExecution, fn: ts.Node): Value {
  const self = exec.frame.self ?? NOTHING;
  if (!isFunction(fn)) return self;
  const hook = exec.env.tables !== "none" ? exec.env.libraries.newRecordIn(fn) : undefined;
  if (!hook) return NOTHING;
  const parameter = hook.at === "this" ? undefined : parametersOf(fn)[hook.at];
  return (hook.path ?? []).reduce(
    (value, key) => read(exec, value, key),
    parameter ? readVariable(exec, parameter) : self,
  );
}

export const records: Domain<RecordsEnvironment> = {
  // Only a type tells what is a record, and types are dear.
  needsAllInputs: ({ tables, catalog }) => tables === "all" || catalog.mayProtect(),
  caresAbout: mayBeLocked,
  onEnter(exec, fn) {
    for (const object of newRecordIn(exec, fn)) exec.state.setTrait(object, BEING_CREATED, true);
  },
  onCall: (exec, call, inputs, proceed) =>
    applyLock(exec, call, inputs) ?? applyLibraryCall(exec, call, inputs, proceed),
  onDeferredCall: replayLibraryCall,
  onTrait(exec, trait, object, call) {
    if (trait === SAVED) savedByCallee(exec, object, call);
    else if (trait === FLUSHED) flush(exec);
    return trait === SAVED || trait === FLUSHED;
  },
  onChange(exec, change) {
    if (exec.env.tables !== "none") {
      noteShrinking(exec, change);
      noteGivenKey(exec, change);
    }
    // A record is known by its type wherever it turns up again.
    if (!exec.isReporting || change.isClaimed || isEscape(change.mutation)) return;
    const { target, mutation, trace } = change;
    change.isClaimed =
      (exec.env.tables !== "none" && judgeChange(exec, change)) || reportIfLocked(exec, target, mutation, trace);
  },
};

/** Besides those that `when` markers name, the fields that tell whether a record is stored yet. */
export function watchedFields(conditionFields: ReadonlySet<string>, states: readonly LockedState[]): WatchedFields {
  const hasAny = conditionFields.size > 0;
  return {
    hasAny,
    consequencesOf: ({ object, constraint }) =>
      states.flatMap((state) =>
        state.flatMap(({ path, locked }) => {
          const way = object.ancestry();
          const isField = path.toReversed().every((key, at) => sqlName(way[at]?.key ?? "") === sqlName(key));
          const record = isField && excludes(constraint, locked) ? way[path.length] : undefined;
          return record ? { object: record.part(stateKey(state)), constraint: FALSY } : [];
        }),
      ),
    of(field) {
      if (hasAny && conditionFields.has(sqlName(field))) return "value";
      return field === "id" || NEWNESS_FLAGS.includes(field) ? "presence" : undefined;
    },
  };
}
