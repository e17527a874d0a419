// Applies what an adapter read of a library call.
import ts from "typescript";
import type { Context } from "../evaluate/context";
import { builtinFunction } from "../interpreter/builtins";
import { inlineCallbacks, type Inputs, isListLiteral, listOf } from "../interpreter/calls";
import { holdsInterest } from "../interpreter/focus";
import { NOTHING, type Value } from "../interpreter/heap";
import { ANY_KEY } from "../interpreter/keys";
import { mutate } from "../interpreter/mutations";
import { copyInto, read } from "../interpreter/properties";
import type { CallTrace } from "../interpreter/summary";
import type { FieldChange, Reading, Result } from "../libraries/adapter";
import { UNKNOWN_FIELDS } from "../policy/fields";
import { argumentsOf, type Call, calleeOf, receiverOf, wrapped } from "../syntax/nodes";
import { referencesTo } from "../syntax/scope";
import { isCallee } from "../syntax/uses";
import { contextAlong } from "./bindings";
import { noteAssignedFields, noteFilteredState } from "./conditions";
import type { RecordsEnvironment, RecordsExecution } from "./environment";
import { entitiesOf } from "./identity";
import { type LibraryCall, recordsIn, valueOf } from "./operands";
import { isInProductOf, judgeReading } from "./readings";
import { flush, markSaved, queue } from "./saves";
import { LOADED_AS, SHRUNK, UNSAVED_FIELDS } from "./traits";

interface Read {
  readonly context: Context;
  readonly reading: Reading | undefined;
}

function readAlong({ libraries, project, watched }: RecordsEnvironment, call: Call, trace?: CallTrace): Read {
  const context = { ...contextAlong(project, trace), skipsFilters: !watched.hasAny };
  return { context, reading: libraries.read(context, call) };
}

/** Reads the call if it may write, or if its result is written to. Any other call goes on its usual way. */
export function applyLibraryCall(exec: RecordsExecution, call: Call, inputs: Inputs, proceed: () => Value): Value {
  const role = exec.env.libraries.roleOf(call);
  const isOnList = inputs.receiver.length > 0 && inputs.receiver.every(isListLiteral);
  if (!role || isOnList || builtinFunction(exec, calleeOf(call))) return proceed();
  const isRead =
    role === "changesArgument" || (role === "writes" && exec.env.tables !== "none") || exec.isDemanded(call);
  if (!isRead) {
    const isPlain = !holdsInterest(exec, [proceed(), inputs.receiver, ...inputs.args].flat());
    return [Object.assign(exec.create("placeholder", call), { isPlain })];
  }
  const { context, reading } = readAlong(exec.env, call);
  if (!reading) return proceed();
  const values = new Map<ts.Node, Value>(
    argumentsOf(call).map((argument, index) => [argument, inputs.args[index] ?? inputs.spread ?? NOTHING]),
  );
  values.set(receiverOf(call) ?? call, inputs.receiver);
  const libraryCall = { call, values, context };
  reading.changes?.forEach((change, index) => applyChange(exec, libraryCall, change, index));
  if (exec.env.tables !== "none") judgeReading(exec, libraryCall, reading);
  for (const { record, entities, fields, atFlush } of reading.saves ?? []) {
    const objects = recordsIn(exec, libraryCall, record);
    if (atFlush) queue(exec, objects);
    else markSaved(exec, objects, entities, fields);
  }
  if (reading.flushes) {
    // A transaction flushes when its callback is done.
    inlineCallbacks(exec, call);
    flush(exec);
  }
  return reading.result ? resultOf(exec, libraryCall, reading.result) : exec.unknown(call);
}

function isResultCalled(call: ts.Node): boolean {
  const { parent } = wrapped(call);
  return isCallee(call) || (ts.isVariableDeclaration(parent) && referencesTo(parent).some(isCallee));
}

export function replayLibraryCall(
  exec: RecordsExecution,
  call: Call,
  values: LibraryCall["values"],
  trace: CallTrace,
): void {
  // What a factory makes answers for itself where it is seen to be called.
  if (isInProductOf(trace.fn, trace.next?.call ?? call) && isResultCalled(trace.call)) return;
  const { context, reading } = readAlong(exec.env, call, trace);
  if (reading) judgeReading(exec, { call, trace, values, context }, reading);
}

function applyChange(
  exec: RecordsExecution,
  libraryCall: LibraryCall,
  { target, fields }: FieldChange,
  index: number,
): void {
  const objects = valueOf(exec, libraryCall, target);
  mutate(exec, objects, { node: libraryCall.call, target: target.written, kind: "library", index });
  for (const object of fields && exec.env.watched.hasAny ? objects : []) {
    for (const entity of entitiesOf(exec, object)) noteAssignedFields(exec, entity, object, fields ?? UNKNOWN_FIELDS);
  }
}

function resultOf(exec: RecordsExecution, libraryCall: LibraryCall, result: Result): Value {
  const { call } = libraryCall;
  switch (result.kind) {
    case "same":
      return valueOf(exec, libraryCall, result.as);
    case "part":
      return result.path.reduce((value, key) => read(exec, value, key), valueOf(exec, libraryCall, result.of));
    case "copy":
      return [
        Object.assign(exec.create("fresh", call), { clonedFrom: libraryCall.values.get(receiverOf(call) ?? call) }),
      ];
    case "new": {
      const given = result.from ? valueOf(exec, libraryCall, result.from) : NOTHING;
      const sources = result.from ? recordsIn(exec, libraryCall, result.from) : NOTHING;
      const record = Object.assign(exec.create("fresh", call), { isInstance: true });
      copyInto(exec, record, sources, true);
      if (result.atFlush) queue(exec, [record]);
      return given.some((each) => !sources.includes(each)) ? [listOf(exec, call, [], [record])] : [record];
    }
    case "stored": {
      const loaded = exec.create("unknown", call);
      // `const [row] = …` reads a part of its own.
      for (const record of result.many ? [loaded.part(ANY_KEY), loaded.part("0")] : [loaded]) {
        for (const relation of result.partial ?? []) exec.state.initialiseTrait(record.part(relation), SHRUNK, true);
        if (result.unsaved) exec.state.initialiseTrait(record, UNSAVED_FIELDS, result.unsaved);
        if (result.entities.length > 0 && !libraryCall.context.needs.typeArgument)
          exec.state.initialiseTrait(record, LOADED_AS, result.entities);
        for (const entity of result.entities) if (result.where) noteFilteredState(exec, entity, record, result.where);
      }
      return [loaded];
    }
  }
}
