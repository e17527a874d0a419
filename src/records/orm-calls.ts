// Applies what an adapter read of a library call.
import type ts from "typescript";
import { cascadesOf } from "../entities/cascades";
import { type Entity, UNKNOWN_TABLE } from "../entities/entity";
import { type Inputs, listOf } from "../flow/calls";
import { peek } from "../flow/expressions";
import { ANY_KEY, NOTHING, unionOf, type Value } from "../flow/heap";
import { mutate } from "../flow/mutations";
import { copyInto, initialise, read } from "../flow/properties";
import type { Run } from "../flow/run";
import type { DeferredCall, Trail } from "../flow/summary";
import type { Translation } from "../flow/translation";
import type { Change, Reading, Result, Save, Write } from "../orms/adapter";
import { readStatements } from "../orms/raw-sql";
import { type Fields, UNKNOWN_FIELDS } from "../policy/fields";
import { below } from "../policy/predicate";
import { argumentsOf, type Call, receiverOf } from "../program/syntax";
import type { Context } from "../reading/context";
import type { Operand } from "../reading/operand";
import { noteAssignedFields, noteFilteredState } from "./conditions";
import { entitiesOf, isList, isNew } from "./identity";
import { contextAlong } from "./in-memory";
import { reportIfLocked } from "./locks";
import { flush, markSaved, orphanWrites, planSave, queue } from "./saves";
import { type Attempt, weigh } from "./verdict";

const MAX_DEFERRED = 24;
const MAX_WRAPPERS = 8;

/** A library call, made here or in a wrapper that is called here. */
interface Occasion {
  readonly call: Call;
  readonly trail?: Trail;
  readonly values: ReadonlyMap<ts.Node, Value>;
  readonly context: Context;
}

/** Gives the call's result if an adapter knows the call. */
export function applyOrmCall(run: Run, call: Call, inputs: Inputs): Value | undefined {
  const { orms } = run.flow;
  if (!orms.mayRead(call)) return undefined;
  const context = contextAlong(run, undefined);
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
  if (reading.flushes) flush(run);
  return reading.result ? resultOf(run, occasion, reading.result) : run.unknown(call);
}

export function replayDeferred(run: Run, { call, values }: DeferredCall, trail: Trail, translation: Translation): void {
  const context = contextAlong(run, trail);
  const reading = run.flow.orms.read(context, call);
  const translated = new Map([...values].map(([node, value]) => [node, translation.of(value)]));
  if (reading) judgeReading(run, { call, trail, values: translated, context }, reading);
}

function valueOf(run: Run, { values, trail }: Occasion, { written }: Operand): Value {
  return written ? (values.get(written) ?? (trail ? NOTHING : peek(run, written))) : NOTHING;
}

/** A record, or the records in a list. */
function recordsIn(run: Run, occasion: Occasion, operand: Operand): Value {
  return unionOf(valueOf(run, occasion, operand), (object) => {
    if (!isList(run, object)) return [object];
    const elements = read(run, [object], ANY_KEY);
    return object.origin === "fresh" && !object.clonedFrom
      ? elements.filter(({ holder }) => holder !== object)
      : elements;
  });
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

/** Notes the call's writes. If they depend on a caller and are not forbidden already, the callers get to judge it too. */
function judgeReading(run: Run, occasion: Occasion, reading: Reading): void {
  const { call, trail, context } = occasion;
  const site = trail?.call ?? call;
  const statements = reading.sql && readStatements(run.flow.catalog, reading.sql);
  const writes = [...(reading.writes ?? []), ...(statements?.writes ?? [])];
  const saves = reading.saves ?? [];
  const base = { site, trail, node: call };
  const attempts = [
    ...writes.flatMap((write) =>
      attemptsOf(run, occasion, write, { ...base, isRawSql: statements?.writes.includes(write) }),
    ),
    ...saves.flatMap((save) => attemptsOfSave(run, occasion, save, base)),
  ];
  const isVague = ({ entities, fields }: Pick<Save, "entities" | "fields">): boolean =>
    entities.length === 0 || entities.includes(UNKNOWN_TABLE) || fields?.rest === "unknown";
  const isPayload = (save: Save): boolean =>
    recordsIn(run, occasion, save.record).some((each) => run.isInput(each) && entitiesOf(run, each).length === 0);
  const needsArgument =
    context.needs.argument && (statements?.isIncomplete === true || [...writes, ...saves].some(isVague));
  const isDeferred =
    writes.length + saves.length + Number(statements !== undefined) > 0 &&
    (context.needs.typeArgument || needsArgument || saves.some(isPayload));
  const verdicts = attempts.map((attempt) => weigh(run, { ...attempt, isDeferred }));
  for (const { operation, fields, route } of [
    ...writes,
    ...saves.map((save) => ({ ...save, operation: "update", fields: UNKNOWN_FIELDS, route: "record" }) as const),
  ].filter(({ entities }) => entities.length === 0)) {
    run.findings.push({ ...base, kind: "write", entity: undefined, operation, fields, route, isDeferred });
  }
  if (statements?.isIncomplete) {
    const unread = { entity: undefined, operation: "update", fields: UNKNOWN_FIELDS, route: "bypass" } as const;
    run.findings.push({ ...base, ...unread, kind: "write", isRawSql: true, isDeferred });
  }
  if (statements?.guardOff)
    run.findings.push({ kind: "hatch", site, trail, form: "sql", name: statements.guardOff, entities: [] });
  for (const { record } of [...writes, ...saves]) {
    for (const object of record ? recordsIn(run, occasion, record) : []) reportIfLocked(run, object, call, trail);
  }
  if (!isDeferred || verdicts.includes("forbidden") || statements?.guardOff || context.bindings.length >= MAX_WRAPPERS)
    return;
  const isKnown = run.deferred.some((each) => each.call === call && each.trail?.call === trail?.call);
  if (!isKnown && run.deferred.length < MAX_DEFERRED)
    run.deferred.push({ call, trail, values: occasion.values, state: run.state.fork() });
}

type Base = Pick<Attempt, "site" | "trail" | "node" | "isRawSql">;

function attemptsOf(run: Run, occasion: Occasion, write: Write, base: Base): Attempt[] {
  const { operation, fields, route, where } = write;
  const records = write.record ? recordsIn(run, occasion, write.record) : NOTHING;
  const through = write.through && [write.through];
  return write.entities.flatMap((entity): Attempt[] => {
    const own = (records.length > 0 ? records : [undefined])
      .filter((record) => !record || operation !== "update" || !isNew(run, record))
      .map((record) => ({ ...base, entity, operation, fields, route, where, through, record }));
    if (operation !== "delete") return own;
    const how = {
      byRecord: write.record !== undefined,
      soft: write.soft === true,
      emptiesReferrers: write.emptiesReferrers === true,
    };
    const cascades = cascadesOf(run.flow.catalog, entity, how).map(({ implied, ...cascade }): Attempt => ({
      ...base,
      ...cascade,
      route,
      cascade: implied ? "implied" : "declared",
      ...seenFromChild(run, cascade.entity, entity, records[0], where),
    }));
    return [...own, ...cascades];
  });
}

/** Deleting an invoice that is known to be open may delete lines that are immutable `when invoice.sent`. */
function seenFromChild(
  run: Run,
  child: Entity,
  parent: Entity,
  record: Attempt["record"],
  where: Write["where"],
): Pick<Attempt, "record"> {
  const link = child.fields.find(
    ({ relation }) => relation?.holdsKey && run.flow.catalog.targetOf(relation) === parent,
  );
  if (!link || !run.flow.hasConditions() || !(record ?? where)) return {};
  const standIn = run.create("unknown", run.unit);
  if (record) initialise(standIn, link.name, [record]);
  else if (where) noteFilteredState(run, child, standIn, below(link.name, where));
  return { record: standIn };
}

function attemptsOfSave(run: Run, occasion: Occasion, save: Save, base: Base): Attempt[] {
  const records = recordsIn(run, occasion, save.record);
  return records.flatMap((object) => {
    // A list may mix entities, and each record then goes by its own.
    const own =
      save.entities.length > 1 ? entitiesOf(run, object).filter((entity) => save.entities.includes(entity)) : [];
    return (own.length > 0 ? own : save.entities).flatMap((entity): Attempt[] => {
      const planned = planSave(run, object, entity, save);
      const orphans = orphanWrites(run, object, entity).flatMap((write) => attemptsOf(run, occasion, write, base));
      return [...(planned ? [{ ...base, ...planned, route: "record" } as const] : []), ...orphans];
    });
  });
}

function resultOf(run: Run, occasion: Occasion, result: Result): Value {
  const { call } = occasion;
  switch (result.kind) {
    case "same":
      return valueOf(run, occasion, result.as);
    case "copy":
      return [Object.assign(run.create("fresh", call), { clonedFrom: occasion.values.get(receiverOf(call) ?? call) })];
    case "new": {
      const given = result.from ? valueOf(run, occasion, result.from) : NOTHING;
      const sources = result.from ? recordsIn(run, occasion, result.from) : NOTHING;
      const record = run.create("fresh", call);
      copyInto(run, record, sources, true);
      if (result.atFlush) queue(run, [record]);
      return given.some((each) => !sources.includes(each)) ? [listOf(run, call, [], [record])] : [record];
    }
    case "stored": {
      const loaded = run.create("unknown", call);
      const record = result.many ? loaded.part(ANY_KEY) : loaded;
      record.unsaved = result.unsaved;
      if (result.entities.length > 0) record.entities = result.entities;
      for (const entity of result.entities) if (result.where) noteFilteredState(run, entity, record, result.where);
      return [loaded];
    }
  }
}
