import type { BlindSpotNote } from "../../engine/blind-spots";
import { type Field, sqlName } from "../../entities/entity";
import { isSameField } from "../../entities/judge";
import { argumentsOf, isCall, receiverOf } from "../../syntax/nodes";
import { unitOf } from "../../syntax/units";
import { keeperOf } from "../project/coverage";
import { byText, type LoadedProject, mentions, type UnreadFile } from "../project/load";
import type { Subject, Subjects } from "../project/subjects";
import { callsOnWay, type ProjectWrite } from "../project/writes";
import { type Evidence, gatherEvidence, isTest } from "./evidence";
import { type Home, Homes } from "./homes";
import { isParameter } from "./new-records";

/** Most useful first. */
export const KINDS = ["appendOnly", "deletable", "column"] as const;

export interface Suggestion {
  readonly kind: (typeof KINDS)[number];
  readonly subject: Subject;
  readonly field?: Field;
  /** `Order`, or `Order.code`. */
  readonly name: string;
  /** What follows `@immutable`. */
  readonly words: string;
  readonly home: Home;
  readonly evidence: Evidence;
  /** The writes that could contradict it. */
  readonly doubts: readonly ProjectWrite[];
  /** The files that name the entity, and could not be read. */
  readonly unread: readonly UnreadFile[];
  /** Libraries whose writes cannot be seen. */
  readonly blindSpots: readonly BlindSpotNote[];
}

/** An entity that gets no suggestion, for a reason that its maintainer may want to remove. */
export interface Obstacle {
  readonly kind: "few" | "tests" | "payload";
  readonly subject: Subject;
  readonly writes: readonly ProjectWrite[];
}

export interface Survey {
  readonly suggestions: readonly Suggestion[];
  readonly obstacles: readonly Obstacle[];
}

/** Names that say a table is a record of what happened. */
const RECORD_OF_EVENTS =
  /audit|ledger|journal|histor|event|(?<!cata|b|dia)log(?!in|o)|transaction|movement|revision|snapshot/i;

/** With more changes than this, a table is not meant to be append-only, whatever its name. */
const FEW_CHANGES = 3;

export function looksLikeLedger({ entity }: Subject): boolean {
  return RECORD_OF_EVENTS.test(entity.name);
}

/** Where a team finds its bug: a table of events that hardly anything changes. */
function fewChangesTo(subject: Subject, { inserts, updates, deletes }: Evidence): Obstacle | [] {
  const changes = [...updates, ...deletes].filter(({ at }) => !isTest(at));
  const count = new Set(changes.map(({ finding }) => finding.node)).size;
  const isLedger = subject.entity.isRow && looksLikeLedger(subject) && inserts.length > 0 && updates.length > 0;
  return isLedger && count > 0 && count <= FEW_CHANGES ? { kind: "few", subject, writes: changes } : [];
}

export function isProven({ doubts, unread, blindSpots }: Suggestion): boolean {
  return doubts.length + unread.length + blindSpots.length === 0;
}

function maySet({ entity }: Subject, field: Field, { operations, fields }: ProjectWrite): boolean {
  const isNamed = fields.names.some((name) => isSameField(entity, name, field.name));
  return operations.includes("update") && (isNamed || fields.rest === "all" || fields.rest === "unknown");
}

/** Deleting a row that cannot be told may be deleting the one that this key refers to. */
function mayClear({ entity }: Subject, field: Field, write: ProjectWrite): boolean {
  const isCleared = entity.fieldsSharing(field).some(({ relation }) => relation?.onDelete === "setNull");
  return isCleared && !write.subject && write.operations.includes("delete");
}

/** The columns that are the entity's own and worth a marker, with one name for a relation and its key. */
function columnsOf({ entity }: Subject): Field[] {
  const isFixedByOrm = ({ key, maintained, softDelete, name }: Field): boolean =>
    key !== undefined || maintained === true || softDelete === true || sqlName(name) === "id";
  return entity.fields.filter((field) => {
    const sharing = entity.fieldsSharing(field);
    const isInherited = entity.base?.fields.some(({ name }) => name === field.name) === true;
    return (
      field.stored &&
      !isInherited &&
      field === (sharing.find(({ relation }) => !relation) ?? sharing[0]) &&
      !sharing.some((each) => each.policy ?? isFixedByOrm(each))
    );
  });
}

/**
 * A record is saved because something has changed it. If no such change was found, it could be to any column.
 * It is looked for in the functions on the way to the save, or anywhere if the record is handed in.
 */
function savesUnseenChanges({ fields, subject, finding }: ProjectWrite, updates: readonly ProjectWrite[]): boolean {
  if (fields.rest !== "changed") return false;
  const { node, site } = finding;
  const units = callsOnWay(finding).map(unitOf);
  const [saved] = isCall(node) ? [...argumentsOf(node), receiverOf(node)] : [];
  const isHandedIn = node === site && saved !== undefined && isParameter(saved);
  return !updates.some(
    (each) =>
      each.subject === subject && each.finding.mutation && (isHandedIn || units.includes(unitOf(each.finding.site))),
  );
}

type Claim = Pick<Suggestion, "kind" | "field" | "doubts">;

function claimsAbout(subject: Subject, evidence: Evidence): readonly Claim[] | Obstacle {
  const { inserts, updates, deletes, unresolved } = evidence;
  const changes = [...updates, ...deletes];
  if (subject.entity.isRow && inserts.length > 0) {
    if (changes.length === 0) return [{ kind: "appendOnly", doubts: unresolved }];
    if (changes.every(({ at }) => isTest(at))) return { kind: "tests", subject, writes: changes };
    if (updates.length === 0) {
      const mayUpdate = (write: ProjectWrite): boolean =>
        write.operations.includes("update") || subject.entity.fields.some((field) => mayClear(subject, field, write));
      return [{ kind: "deletable", doubts: unresolved.filter(mayUpdate) }];
    }
  }
  // Whoever inserts the rows may update them too.
  if (updates.length === 0 || inserts.length === 0) return [];
  const columns = columnsOf(subject);
  const unreadable = updates.filter((write) => write.unknown === "payload" || savesUnseenChanges(write, updates));
  if (unreadable.length > 0) return columns.length > 0 ? { kind: "payload", subject, writes: unreadable } : [];
  return columns
    .filter((field) => !updates.some((write) => maySet(subject, field, write)))
    .map((field) => ({
      kind: "column",
      field,
      doubts: unresolved.filter((write) => maySet(subject, field, write) || mayClear(subject, field, write)),
    }));
}

/** Fields keep the order of their declarations. */
function byUsefulness(a: Suggestion, b: Suggestion): number {
  const score = ({ kind, subject, evidence }: Suggestion): number[] => [
    KINDS.indexOf(kind),
    -Number(looksLikeLedger(subject)),
    -(evidence.inserts.length + evidence.updates.length),
  ];
  const other = score(b);
  const difference = score(a)
    .map((each, index) => each - (other[index] ?? 0))
    .find(Boolean);
  return difference ?? byText(a.subject.entity.name, b.subject.entity.name);
}

/** What to paste under `settings["write-once"]`, for what has no declaration that could carry the marker. */
export function settingsFor(suggestions: readonly Suggestion[]): Record<string, Record<string, string>> {
  const settings: Record<string, Record<string, string>> = {};
  for (const {
    home,
    subject: { entity },
    field,
    words,
  } of suggestions) {
    if (home.kind !== "setting") continue;
    const parts = home.setting === "tables" ? [entity.table, field?.column] : [entity.name, field?.name];
    (settings[home.setting] ??= {})[parts.filter(Boolean).join(".")] = words;
  }
  return settings;
}

export function survey(
  project: LoadedProject,
  subjects: Subjects,
  writes: readonly ProjectWrite[],
  blindSpots: readonly BlindSpotNote[],
): Survey {
  const all = subjects.all();
  const homes = new Homes(project, all);
  const modelledTables = new Set(all.flatMap(({ entity, place }) => (place ? sqlName(entity.table ?? "") : [])));
  const suggestions: Suggestion[] = [];
  const obstacles: Obstacle[] = [];
  for (const [subject, evidence] of gatherEvidence(project.files, subjects, writes)) {
    const { entity, place } = subject;
    const isAnotherName = !place && modelledTables.has(sqlName(entity.table ?? ""));
    const hasRows = evidence.family.some((each) => each.entity.isRow);
    if (entity.policy || isAnotherName || !hasRows || !homes.isWanted(subject)) continue;
    obstacles.push(...[fewChangesTo(subject, evidence)].flat());
    const claims = claimsAbout(subject, evidence);
    if ("kind" in claims) {
      obstacles.push(claims);
      continue;
    }
    const unread = project.unread.filter((file) => evidence.family.some((each) => mentions(file, each.entity)));
    const blindTo = [...blindSpots, ...keeperOf(project, entity)];
    for (const claim of claims) {
      const name = claim.field ? `${entity.name}.${claim.field.name}` : entity.name;
      const home = homes.of(subject, evidence.family, claim.field);
      suggestions.push({
        ...claim,
        subject,
        name,
        words: claim.kind === "deletable" ? "deletable" : "",
        home,
        evidence,
        unread,
        blindSpots: blindTo,
      });
    }
  }
  // A subclass inherits what is suggested for its base, unless its own case is the stronger one.
  const isInherited = (suggestion: Suggestion): boolean =>
    suggestions.some(
      (base) =>
        !base.field &&
        base.subject !== suggestion.subject &&
        base.evidence.family.includes(suggestion.subject) &&
        (isProven(base) || !isProven(suggestion)),
    );
  return {
    suggestions: suggestions.filter((each) => !isInherited(each)).sort(byUsefulness),
    obstacles: obstacles.sort((a, b) => byText(a.subject.entity.name, b.subject.entity.name)),
  };
}
