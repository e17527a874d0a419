// Judges the writes of one library call.
import { cascadesOf } from "../entities/cascades";
import { type Entity, UNKNOWN_TABLE } from "../entities/entity";
import { NOTHING } from "../interpreter/heap";
import { initialise } from "../interpreter/properties";
import type { Run } from "../interpreter/run";
import type { Reading, Save, Write } from "../libraries/adapter";
import { readStatements, type Statements } from "../libraries/raw-sql";
import { updates } from "../libraries/writes";
import { UNKNOWN_FIELDS } from "../policy/fields";
import { below } from "../policy/predicate";
import { noteFilteredState } from "./conditions";
import { entitiesOf, isNew } from "./identity";
import { reportIfLocked } from "./locks";
import { type Occasion, recordsIn } from "./occasion";
import { orphanWrites, planSave } from "./saves";
import { type Attempt, weigh } from "./verdict";

const MAX_DEFERRED = 24;
const MAX_WRAPPERS = 8;

/** Notes the call's writes. If they depend on a caller and are not forbidden already, the callers judge it too. */
export function judgeReading(run: Run, occasion: Occasion, reading: Reading): void {
  const { call, trail } = occasion;
  const { writes = [], saves = [] } = reading;
  const statements = reading.sql && readStatements(run.flow.catalog, reading.sql);
  const isDeferred = dependsOnCaller(run, occasion, reading, statements);
  const base = { site: trail?.call ?? call, trail, node: call, isDeferred };
  const rawBase = { ...base, isRawSql: true };
  const verdicts = [
    ...writes.flatMap((write) => attemptsOf(run, occasion, write, base)),
    ...(statements?.writes ?? []).flatMap((write) => attemptsOf(run, occasion, write, rawBase)),
    ...saves.flatMap((save) => attemptsOfSave(run, occasion, save, base)),
  ].map((attempt) => weigh(run, attempt));

  const asWrites = saves.flatMap(({ entities }) => updates(entities, UNKNOWN_FIELDS, { route: "record" }));
  noteUnresolved(run, [...writes, ...asWrites], base);
  if (statements?.isIncomplete) noteUnresolved(run, updates([], UNKNOWN_FIELDS), rawBase);
  if (statements?.guardOff) {
    run.findings.push({ kind: "hatch", site: base.site, trail, form: "sql", name: statements.guardOff, entities: [] });
  }
  const operands = [
    ...writes.flatMap(({ record, parent }) => [record, parent?.record]),
    ...saves.map(({ record }) => record),
  ];
  for (const operand of operands) {
    for (const object of operand ? recordsIn(run, occasion, operand) : []) reportIfLocked(run, object, call, trail);
  }
  if (isDeferred && !verdicts.includes("forbidden") && !statements?.guardOff) defer(run, occasion);
}

function dependsOnCaller(run: Run, occasion: Occasion, reading: Reading, statements: Statements | undefined): boolean {
  const { needs } = occasion.context;
  const { writes = [], saves = [] } = reading;
  if (writes.length + saves.length === 0 && !statements) return false;
  const isVague = ({ entities, fields }: Pick<Save, "entities" | "fields">): boolean =>
    entities.length === 0 || entities.includes(UNKNOWN_TABLE) || fields?.rest === "unknown";
  const isUnread =
    statements?.isIncomplete === true || [...writes, ...(statements?.writes ?? []), ...saves].some(isVague);
  // Whether a payload carries a key, and so is inserted or updated, is up to the caller.
  const savesPayload = ({ record }: Save): boolean =>
    recordsIn(run, occasion, record).some((each) => run.isInput(each) && entitiesOf(run, each).length === 0);
  return needs.typeArgument || (needs.argument && isUnread) || saves.some(savesPayload);
}

function defer(run: Run, { call, trail, values, context }: Occasion): void {
  // A closure that is only defined here writes when it is called, and not when its factory is.
  if (run.definitions > 0) return;
  const isKnown = run.deferred.some((each) => each.call === call && each.trail?.call === trail?.call);
  if (isKnown || run.deferred.length >= MAX_DEFERRED || context.bindings.length >= MAX_WRAPPERS) return;
  run.deferred.push({ call, trail, values, state: run.state.fork() });
}

function noteUnresolved(run: Run, writes: readonly Write[], base: Base): void {
  for (const { entities, operation, fields, route } of writes) {
    if (entities.length === 0)
      run.findings.push({ ...base, kind: "write", entity: undefined, operation, fields, route });
  }
}

type Base = Pick<Attempt, "site" | "trail" | "node" | "isRawSql" | "isDeferred">;

function attemptsOf(run: Run, occasion: Occasion, write: Write, base: Base): Attempt[] {
  const { operation, fields, route, where } = write;
  const records = write.record ? recordsIn(run, occasion, write.record) : NOTHING;
  const through = write.through && [write.through];
  const [parent] = write.parent ? recordsIn(run, occasion, write.parent.record) : NOTHING;
  // A parent that is not stored yet has no stored children to unlink.
  if (parent && !write.byKey && operation !== "insert" && isNew(run, parent)) return [];
  const wouldInsert = write.byKey ? (): boolean => false : undefined;
  return write.entities.flatMap((entity): Attempt[] => {
    const fromParent = write.parent && seenFromChild(run, entity, write.parent.entity, parent, undefined);
    const own = (records.length > 0 ? records : [undefined])
      .filter((record) => !record || operation !== "update" || write.byKey === true || !isNew(run, record))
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
): Pick<Attempt, "standIn"> {
  const link = child.fields.find(
    ({ relation }) => relation?.holdsKey && run.flow.catalog.targetOf(relation) === parent,
  );
  if (!link || !(record ?? where) || !child.conditions.some(({ path }) => path[0] === link.name)) return {};
  const standIn = run.create("unknown", run.unit);
  if (record) initialise(standIn, link.name, [record]);
  else if (where) noteFilteredState(run, child, standIn, below(link.name, where));
  return { standIn };
}

function attemptsOfSave(run: Run, occasion: Occasion, save: Save, base: Base): Attempt[] {
  const records = recordsIn(run, occasion, save.record);
  return records.flatMap((object) => {
    // A list may mix entities, and each record then goes by its own.
    const own =
      save.entities.length > 1 ? entitiesOf(run, object).filter((entity) => save.entities.includes(entity)) : [];
    return (own.length > 0 ? own : save.entities).flatMap((entity): Attempt[] => {
      const planned = planSave(run, object, entity, save);
      const orphans = orphanWrites(run, object, entity, save).flatMap((write) =>
        attemptsOf(run, occasion, write, base),
      );
      return [...(planned ? [{ ...base, ...planned, route: "record" } as const] : []), ...orphans];
    });
  });
}
