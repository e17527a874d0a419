// Applies what an adapter read of a library call.
import type ts from "typescript";
import { inlineCallbacks, type Inputs, listOf } from "../interpreter/calls";
import { ANY_KEY, NOTHING, type Value } from "../interpreter/heap";
import { mutate } from "../interpreter/mutations";
import { copyInto, read } from "../interpreter/properties";
import type { Run } from "../interpreter/run";
import type { DeferredCall, Trail } from "../interpreter/summary";
import type { Translation } from "../interpreter/translation";
import type { Change, Result } from "../libraries/adapter";
import { type Fields, UNKNOWN_FIELDS } from "../policy/fields";
import { argumentsOf, type Call, receiverOf } from "../syntax/nodes";
import type { Context } from "../evaluate/context";
import { contextAlong } from "./bindings";
import { noteAssignedFields, noteFilteredState } from "./conditions";
import { entitiesOf } from "./identity";
import { type Occasion, recordsIn, valueOf } from "./occasion";
import { judgeReading } from "./readings";
import { flush, markSaved, queue } from "./saves";

function readingContext({ flow }: Run, trail: Trail | undefined): Context {
  return { ...contextAlong(flow.project, trail), skipsFilters: !flow.hasConditions() };
}

/** Gives the call's result if an adapter knows the call. */
export function applyOrmCall(run: Run, call: Call, inputs: Inputs): Value | undefined {
  const { orms } = run.flow;
  if (!orms.mayRead(call)) return undefined;
  const context = readingContext(run, undefined);
  const reading = orms.read(context, call);
  if (!reading) return undefined;
  const values = new Map<ts.Node, Value>(
    argumentsOf(call).map((argument, index) => [argument, inputs.args[index] ?? inputs.spread ?? NOTHING]),
  );
  values.set(receiverOf(call) ?? call, inputs.receiver);
  const occasion = { call, values, context };
  reading.changes?.forEach((change, index) => applyChange(run, occasion, change, index));
  judgeReading(run, occasion, reading);
  for (const { record, entities, fields, atFlush } of reading.saves ?? []) {
    const objects = recordsIn(run, occasion, record);
    if (atFlush) queue(run, objects);
    else markSaved(run, objects, entities, fields);
  }
  if (reading.flushes) {
    // A transaction flushes when its callback is done.
    inlineCallbacks(run, call);
    flush(run);
  }
  return reading.result ? resultOf(run, occasion, reading.result) : run.unknown(call);
}

export function replayDeferred(run: Run, { call, values }: DeferredCall, trail: Trail, translation: Translation): void {
  const context = readingContext(run, trail);
  const reading = run.flow.orms.read(context, call);
  const translated = new Map([...values].map(([node, value]) => [node, translation.of(value)]));
  if (reading) judgeReading(run, { call, trail, values: translated, context }, reading);
}

function applyChange(run: Run, occasion: Occasion, { target, fields }: Change, index: number): void {
  const { call } = occasion;
  const objects = valueOf(run, occasion, target);
  const reread = (context: Context): Fields =>
    (context.bindings.length > 0 ? run.flow.orms.read(context, call)?.changes?.[index]?.fields : fields) ??
    UNKNOWN_FIELDS;
  mutate(run, objects, { node: call, target: target.written, kind: "method", fields: reread });
  for (const object of fields && run.flow.hasConditions() ? objects : []) {
    for (const entity of entitiesOf(run, object)) noteAssignedFields(run, entity, object, fields ?? UNKNOWN_FIELDS);
  }
}

function resultOf(run: Run, occasion: Occasion, result: Result): Value {
  const { call } = occasion;
  switch (result.kind) {
    case "same":
      return valueOf(run, occasion, result.as);
    case "part":
      return result.path.reduce((value, key) => read(run, value, key), valueOf(run, occasion, result.of));
    case "copy":
      return [Object.assign(run.create("fresh", call), { clonedFrom: occasion.values.get(receiverOf(call) ?? call) })];
    case "new": {
      const given = result.from ? valueOf(run, occasion, result.from) : NOTHING;
      const sources = result.from ? recordsIn(run, occasion, result.from) : NOTHING;
      const record = Object.assign(run.create("fresh", call), { isInstance: true });
      copyInto(run, record, sources, true);
      if (result.atFlush) queue(run, [record]);
      return given.some((each) => !sources.includes(each)) ? [listOf(run, call, [], [record])] : [record];
    }
    case "stored": {
      const loaded = run.create("unknown", call);
      // `const [row] = …` reads a part of its own.
      for (const record of result.many ? [loaded.part(ANY_KEY), loaded.part("0")] : [loaded]) {
        if (result.unsaved) run.unsaved.set(record, result.unsaved);
        if (result.entities.length > 0 && !occasion.context.needs.typeArgument) record.entities = result.entities;
        for (const entity of result.entities) if (result.where) noteFilteredState(run, entity, record, result.where);
      }
      return [loaded];
    }
  }
}
