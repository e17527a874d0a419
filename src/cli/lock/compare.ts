// What a lock records of an audit, and how protection has weakened since.
import { listText } from "../../../rules/support/wording";
import type { BlindSpotNote } from "../../engine/blind-spots";
import { sqlName } from "../../entities/entity";
import { formatMarker, parseMarker } from "../../policy/marker";
import type { Marker } from "../../policy/policy";
import { withoutTag } from "../../policy/settings";
import { implies } from "../../policy/states";
import type { Audit, AuditedWrite, Status } from "../audit/report";
import { blindSpotKey, programsOf } from "../project/coverage";
import { byText, type LoadedProject } from "../project/load";
import { type Lock, LOCK_VERSION, LOCKED_SETTINGS, type LockedException, type LockedPolicy } from "./format";

const EXCEPTIONS: readonly Status[] = ["warning", "suppressed", "unresolved", "hatch"];

function sorted<T>(items: readonly T[]): T[] {
  return items.toSorted((a, b) => byText(JSON.stringify(a), JSON.stringify(b)));
}

export function lockOf(project: LoadedProject, { entities, unattributed, otherReports, blindSpots }: Audit): Lock {
  const exceptionsIn = (writes: readonly AuditedWrite[], entity: string | null): LockedException[] =>
    writes.flatMap(({ status, operation, file, code }) =>
      EXCEPTIONS.includes(status) ? { status, entity, operation, file, code } : [],
    );
  const policies = entities.flatMap(({ name: entity, table, policies: own }) =>
    own.map(({ field, readonly, deletable, except, when }) => {
      const words = formatMarker({ readonly, deletable, except });
      return { entity, table, field, marker: ["@immutable", words, when && `when ${when}`].filter(Boolean).join(" ") };
    }),
  );
  const hidden = otherReports.flatMap(({ status, file, rule }) =>
    EXCEPTIONS.includes(status) ? { status, entity: null, operation: "report", file, code: rule } : [],
  );
  const all = programsOf(project).map(({ settings }) => settings);
  return {
    version: LOCK_VERSION,
    policies: sorted(policies),
    exceptions: sorted([
      ...entities.flatMap(({ name, writes }) => exceptionsIn(writes, name)),
      ...exceptionsIn(unattributed, null),
      ...hidden,
    ]),
    blindSpots: sorted(blindSpots.map(({ cause, subject }) => ({ cause, subject }))),
    settings: Object.fromEntries(
      LOCKED_SETTINGS.map((key) => [key, [...new Set(all.flatMap((each) => each[key]))].sort()]),
    ) as Record<keyof Lock["settings"], string[]>,
  };
}

/** A formatter's changes make no new exception. Long code is cut short, so the start of it has to do. */
export function isSameCode(a: string, b: string): boolean {
  const bare = (code: string): string => code.replaceAll(/[\s,;'"`…]/g, "");
  const length = a.endsWith("…") || b.endsWith("…") ? Math.min(bare(a).length, bare(b).length) : Infinity;
  return bare(a).slice(0, length) === bare(b).slice(0, length);
}

/** Whether the policy forbids an insert, a delete, or an update of this field. */
function forbids({ field, marker }: LockedPolicy, write: "insert" | "delete" | { readonly field: string }): boolean {
  const { readonly, deletable, except } = parseMarker(withoutTag(marker)).marker;
  if (typeof write === "string") return field === null && (write === "insert" ? readonly : !deletable);
  return field === null
    ? !except.some((name) => sqlName(name) === sqlName(write.field))
    : sqlName(field) === sqlName(write.field);
}

function weakened(old: LockedPolicy, now: readonly LockedPolicy[]): string | [] {
  const own = now.filter(({ entity, table }) =>
    old.table === null
      ? entity === old.entity
      : sqlName(table ?? "") === sqlName(old.table) &&
        (entity === old.entity || !now.some((each) => each.entity === old.entity)),
  );
  const markerOf = ({ marker }: LockedPolicy): Marker => parseMarker(withoutTag(marker)).marker;
  const fields = [old, ...own].flatMap((each) => [each.field ?? "(any other)", ...markerOf(each).except]);
  const isKept = (["insert", "delete", ...fields.map((field) => ({ field }))] as const).every(
    (write) =>
      !forbids(old, write) ||
      implies(
        markerOf(old).when,
        own.filter((each) => forbids(each, write)).map((each) => markerOf(each).when),
      ),
  );
  if (isKept) return [];
  const subject = [old.entity, old.field].filter(Boolean).join(".");
  const current = own.filter(({ field }) => field === old.field).map(({ marker }) => marker);
  return current.length === 0
    ? `${subject} is no longer ${old.marker}.`
    : `${subject} was ${old.marker}, and is now only ${listText(current)}.`;
}

/** Each recorded exception excuses one that is like it, wherever that has moved. */
function newExceptions(old: Lock, now: Lock): LockedException[] {
  const left = [...old.exceptions];
  const take = (exception: LockedException, isInPlace: boolean): boolean => {
    const { status, operation, code, file, entity } = exception;
    const isSameEntity = (name: string | null): boolean =>
      name === entity || !now.policies.some((each) => each.entity === name);
    const at = left.findIndex(
      (each) =>
        each.status === status &&
        each.operation === operation &&
        isSameEntity(each.entity) &&
        isSameCode(each.code, code) &&
        (!isInPlace || each.file === file),
    );
    return at >= 0 && left.splice(at, 1).length > 0;
  };
  return now.exceptions.filter((each) => !take(each, true)).filter((each) => !take(each, false));
}

/** A glob exempts more by being added, and one that excludes, like a lock function, by being removed. */
function loosenedSettings(old: Lock, now: Lock): string[] {
  return LOCKED_SETTINGS.flatMap((key) => {
    const protects = (entry: string): boolean => key === "locks" || entry.startsWith("!");
    const added = now.settings[key].filter((entry) => !protects(entry) && !old.settings[key].includes(entry));
    const removed = old.settings[key].filter((entry) => protects(entry) && !now.settings[key].includes(entry));
    return [
      ...added.map((entry) => `The ${key} setting now has "${entry}".`),
      ...removed.map((entry) => `The ${key} setting no longer has "${entry}".`),
    ];
  });
}

/** One sentence for each way in which protection is weaker than the lock records. */
export function weakenings(old: Lock, now: Lock, blindSpots: readonly BlindSpotNote[]): string[] {
  const known = new Set(old.blindSpots.map(blindSpotKey));
  return [
    ...old.policies.flatMap((policy) => weakened(policy, now.policies)),
    ...newExceptions(old, now).map(
      ({ status, entity, file, code }) =>
        `New ${status === "hatch" ? "hatch" : `${status} write`}${entity === null ? "" : ` on ${entity}`} in ${file}: ${code}`,
    ),
    ...blindSpots.filter((note) => !known.has(blindSpotKey(note))).map(({ message }) => `New blind spot: ${message}`),
    ...loosenedSettings(old, now),
  ];
}
