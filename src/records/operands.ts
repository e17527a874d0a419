import type ts from "typescript";
import type { Context } from "../evaluate/context";
import type { Operand } from "../evaluate/operand";
import { peek } from "../interpreter/expressions";
import { NOTHING, unionOf, type Value } from "../interpreter/heap";
import { ANY_KEY } from "../interpreter/keys";
import { read } from "../interpreter/properties";
import type { CallTrace } from "../interpreter/summary";
import { type Call, isAccess } from "../syntax/nodes";
import type { RecordsExecution } from "./environment";
import { isList, isModuleView } from "./identity";

/** A library call, made here or in a wrapper that is called here. */
export interface LibraryCall {
  readonly call: Call;
  readonly trace?: CallTrace;
  readonly values: ReadonlyMap<ts.Node, Value>;
  readonly context: Context;
}

export function valueOf(exec: RecordsExecution, libraryCall: LibraryCall, operand: Operand): Value {
  const value = givenValue(exec, libraryCall, operand);
  exec.demand(value);
  return value;
}

function givenValue(exec: RecordsExecution, { values, trace }: LibraryCall, { written }: Operand): Value {
  if (!written) return NOTHING;
  const given = values.get(written);
  if (given ?? trace) return given ?? NOTHING;
  // The `x` of `x.lines.add()` was stepped through with the receiver, and is what holds it.
  const holders = (isAccess(written.parent) && values.get(written.parent)) || NOTHING;
  const named = peek(exec, written);
  return named.length > 0 ? named : holders.flatMap(({ holder }) => holder ?? []);
}

/** A record, or the records in a list. */
export function recordsIn(exec: RecordsExecution, libraryCall: LibraryCall, operand: Operand): Value {
  const records = unionOf(valueOf(exec, libraryCall, operand), (object) => {
    if (!isList(exec, object)) return [object];
    const elements = read(exec, [object], ANY_KEY);
    return object.origin === "fresh" && !object.clonedFrom
      ? elements.filter(({ holder }) => holder !== object)
      : elements;
  });
  // Whether a copy carries a key is up to its original.
  exec.demand(records.flatMap((record) => [record, ...record.copies, ...(record.clonedFrom ?? [])]));
  return records.filter((record) => !isModuleView(record));
}
