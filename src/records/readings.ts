// Judges the writes of one library call.
import type ts from "typescript";
import { cascadesOf } from "../entities/cascades";
import type { Entity } from "../entities/entity";
import { NOTHING } from "../interpreter/heap";
import { doubtAbout, stepsOf } from "../interpreter/mutations";
import { initialise } from "../interpreter/properties";
import type { CallTrace } from "../interpreter/summary";
import type { Reading, Save, Write } from "../libraries/adapter";
import { readStatements, type Statements } from "../libraries/raw-sql";
import { updates } from "../libraries/writes";
import { UNKNOWN_FIELDS } from "../policy/fields";
import { below } from "../policy/predicate";
import { type Limit, LIMITS } from "../support/limits";
import { contains, isCall, isFunction, isThis, receiverOf, returnedExpressions, unwrap } from "../syntax/nodes";
import { adoptionWrites, orphanWrites } from "./children";
import { noteFilteredState } from "./conditions";
import type { RecordsExecution } from "./environment";
import type { GuardOffFinding, WriteFinding } from "./findings";
import { entitiesOf, isNew } from "./identity";
import { reportIfLocked } from "./locks";
import { type LibraryCall, recordsIn } from "./operands";
import { planSave } from "./saves";
import { type Attempt, weigh } from "./verdict";

/** Notes the call's writes. If they depend on a caller and are not forbidden already, the callers judge it too. */
export function judgeReading(exec: RecordsExecution, libraryCall: LibraryCall, reading: Reading): void {
  const { call, trace } = libraryCall;
  const { writes = [], saves = [] } = reading;
  const statements = reading.sql && readStatements(exec.env.catalog, reading.sql);
  const { needs } = libraryCall.context;
  const operands = [
    ...writes.flatMap(({ record, parent }) => [record, parent?.record]),
    ...saves.map(({ record }) => record),
  ];
  const records = operands.flatMap((operand) => (operand ? recordsIn(exec, libraryCall, operand) : []));
  const isOpen = dependsOnCaller(exec, libraryCall, reading, statements);
  if (!exec.isReporting && !isOpen) return;
  const wrapperLimit = isOpen ? limitOnWrappers(libraryCall, [...writes, ...saves].some(isKnown)) : undefined;
  const isDeferred = isOpen && !wrapperLimit;
  const base = { site: trace?.call ?? call, trace, node: call, isDeferred, gaveUp: doubtAbout({ trace }) };
  const rawBase = { ...base, isRawSql: true };
  const verdicts = [
    ...writes.flatMap((write) => attemptsOf(exec, libraryCall, write, base)),
    ...(statements?.writes ?? []).flatMap((write) => attemptsOf(exec, libraryCall, write, rawBase)),
    ...saves.flatMap((save) => attemptsOfSave(exec, libraryCall, save, base)),
  ].map((attempt) => weigh(exec, attempt));

  const asWrites = saves.flatMap(({ entities }) => updates(entities, UNKNOWN_FIELDS, { route: "record" }));
  noteUnresolved(exec, [...writes, ...asWrites], base);
  if (statements?.isIncomplete) noteUnresolved(exec, updates([], UNKNOWN_FIELDS), rawBase);
  const mayWrite =
    writes.length + saves.length + (statements?.writes.length ?? 0) > 0 || statements?.isIncomplete === true;
  const limit = wrapperLimit ?? statements?.limit ?? needs.limit;
  if (limit && (mayWrite || statements?.limit) && !verdicts.includes("forbidden"))
    noteUnresolved(exec, updates([], UNKNOWN_FIELDS), { ...base, isDeferred: false, gaveUp: { limit } });
  if (statements?.guardOff)
    exec.report<GuardOffFinding>({
      kind: "hatch",
      site: base.site,
      trace,
      form: "sql",
      name: statements.guardOff,
      entities: [],
    });
  for (const object of records) reportIfLocked(exec, object, call, trace);
  if (isDeferred && !verdicts.includes("forbidden") && !statements?.guardOff) defer(exec, libraryCall);
}

/** A base class with no table of its own stands for a subclass that a caller may name. */
function isKnown({ entities }: Pick<Save, "entities">): boolean {
  return entities.length > 0 && entities.every(({ isRow }) => isRow);
}

function dependsOnCaller(
  exec: RecordsExecution,
  libraryCall: LibraryCall,
  reading: Reading,
  statements: Statements | undefined,
): boolean {
  const { needs } = libraryCall.context;
  const { writes = [], saves = [] } = reading;
  if (writes.length + saves.length === 0 && !statements) return false;
  const { tables, libraries } = exec.env;
  const matters = (entity: Entity): boolean =>
    tables === "all" || entity.isProtected || libraries.adapters.some((each) => each.hasNestedWrites);
  const isVague = ({ entities, fields }: Pick<Save, "entities" | "fields">): boolean =>
    !isKnown({ entities }) || (fields?.rest === "unknown" && entities.some(matters));
  const isUnread =
    statements?.isIncomplete === true || [...writes, ...(statements?.writes ?? []), ...saves].some(isVague);
  // Whether a payload carries a key, and so is inserted or updated, is up to the caller.
  const savesPayload = ({ record, entities }: Save): boolean =>
    entities.some(matters) &&
    recordsIn(exec, libraryCall, record).some((each) => exec.isInput(each) && entitiesOf(exec, each).length === 0);
  return needs.typeArgument || (needs.argument && isUnread) || saves.some(savesPayload);
}

/** A service holds a store, and is held by another service: none of their callers is likely to name the table. */
function limitOnWrappers({ trace, context: { needs } }: LibraryCall, isNamed: boolean): Limit | undefined {
  const steps = stepsOf(trace);
  if (steps.length >= LIMITS.wrappers.most) return "wrappers";
  const isOnOther = ({ call }: CallTrace): boolean => {
    const receiver = isCall(call) ? receiverOf(call) : undefined;
    return receiver !== undefined && !isThis(receiver);
  };
  const waitsForHolder = !isNamed && !needs.typeArgument && needs.parameter !== true;
  return waitsForHolder && steps.filter(isOnOther).length >= LIMITS.holders.most ? "holders" : undefined;
}

/** Whether the node stands in a function that the factory returns. */
export function isInProductOf(factory: ts.Node, node: ts.Node): boolean {
  const returned = isFunction(factory) ? returnedExpressions(factory).map(unwrap) : [];
  return returned.some((each) => isFunction(each) && contains(each, node));
}

function defer(exec: RecordsExecution, { call, trace, values }: LibraryCall): void {
  const { deferred } = exec;
  // A closure that is only defined here writes when it is called, unless it is all that its factory makes.
  const isElsewhere = exec.definitions > 0 && !isInProductOf(exec.unit, trace?.call ?? call);
  if (isElsewhere || deferred.some((each) => each.call === call && each.trace?.call === trace?.call)) return;
  if (deferred.length < LIMITS.wrappedCalls.most)
    return void deferred.push({ call, trace, values, state: exec.state.fork() });
  const base = { site: trace?.call ?? call, trace, node: call, gaveUp: { limit: "wrappedCalls" } } as const;
  noteUnresolved(exec, updates([], UNKNOWN_FIELDS), base);
}

function noteUnresolved(exec: RecordsExecution, writes: readonly Write[], base: Base): void {
  for (const { entities, operation, fields, route } of writes) {
    if (entities.length === 0)
      exec.report<WriteFinding>({ ...base, kind: "write", entity: undefined, operation, fields, route });
  }
}

type Base = Pick<Attempt, "site" | "trace" | "node" | "isRawSql" | "isDeferred" | "gaveUp">;

function attemptsOf(exec: RecordsExecution, libraryCall: LibraryCall, write: Write, base: Base): Attempt[] {
  const { operation, fields, route, where } = write;
  const records = write.record ? recordsIn(exec, libraryCall, write.record) : NOTHING;
  const through = write.through && [write.through];
  const [parent] = write.parent ? recordsIn(exec, libraryCall, write.parent.record) : NOTHING;
  // A parent that is not stored yet has no stored children to unlink.
  if (parent && !write.byKey && operation !== "insert" && isNew(exec, parent)) return [];
  const wouldInsert = write.byKey ? (): boolean => false : undefined;
  return write.entities.flatMap((entity): Attempt[] => {
    const fromParent = write.parent && seenFromChild(exec, entity, write.parent.entity, parent, undefined);
    const own = (records.length > 0 ? records : [undefined])
      .filter((record) => !record || operation !== "update" || write.byKey === true || !isNew(exec, record))
      .map((record) => ({
        ...base,
        ...fromParent,
        entity,
        operation,
        fields,
        route,
        where,
        through,
        record,
        wouldInsert,
      }));
    if (operation !== "delete") return own;
    const how = {
      byRecord: write.record !== undefined && !write.byKey,
      soft: write.soft === true,
      emptiesReferrers: write.emptiesReferrers === true,
    };
    const cascades = cascadesOf(exec.env.catalog, entity, how).map(({ implied, ...cascade }): Attempt => ({
      ...base,
      ...cascade,
      route,
      cascade: implied ? "implied" : "declared",
      ...seenFromChild(exec, cascade.entity, entity, records[0], where),
    }));
    return [...own, ...cascades];
  });
}

/** Deleting an invoice that is known to be open may delete lines that are immutable `when invoice.sent`. */
function seenFromChild(
  exec: RecordsExecution,
  child: Entity,
  parent: Entity,
  record: Attempt["record"],
  where: Write["where"],
): Pick<Attempt, "standIn"> {
  const link = child.fields.find(
    ({ relation }) => relation?.holdsKey && exec.env.catalog.targetOf(relation) === parent,
  );
  if (!link || !(record ?? where) || !child.stateFields.some(({ path }) => path[0] === link.name)) return {};
  const standIn = exec.create("unknown", exec.unit);
  if (record) initialise(standIn, link.name, [record]);
  else if (where) noteFilteredState(exec, child, standIn, below(link.name, where));
  return { standIn };
}

function attemptsOfSave(exec: RecordsExecution, libraryCall: LibraryCall, save: Save, base: Base): Attempt[] {
  const records = recordsIn(exec, libraryCall, save.record);
  return records.flatMap((object) => {
    // A list may mix entities, and each record then goes by its own.
    const own =
      save.entities.length > 1 ? entitiesOf(exec, object).filter((entity) => save.entities.includes(entity)) : [];
    return (own.length > 0 ? own : save.entities).flatMap((entity): Attempt[] => {
      const planned = planSave(exec, object, entity, save);
      const onChildren = [orphanWrites, adoptionWrites]
        .flatMap((writesOf) => writesOf(exec, object, entity, save))
        .flatMap((write) => attemptsOf(exec, libraryCall, write, base));
      return [...(planned ? [{ ...base, ...planned, route: "record" } as const] : []), ...onChildren];
    });
  });
}
