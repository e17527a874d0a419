import type ts from "typescript";
import { parseMarker } from "../policy/marker";
import { type Marker, type Place, PLAIN_MARKER, type Policy } from "../policy/policy";
import { type EntityKey, entityKeys, type Settings, withoutTag } from "../policy/settings";
import type { Project } from "../program/project";
import { addTo } from "../support/memo";
import { nameOf } from "../syntax/nodes";
import { Entity, type Field, sqlName } from "./entity";
import { firstImpossibleValue, firstMissingField, type Shape, withValues } from "./field-check";
import { dataMembersOf, markerOn, placeOf } from "./markers";
import type { DeclaredMarker, Model, ModelField } from "./model";

export interface Blueprint {
  readonly name: string;
  readonly declarations: readonly ts.Node[];
  readonly model?: Model;
  readonly table?: string;
  readonly bases: readonly Entity[];
  /** Whether a namesake has this field, so that a setting for it is about that one. */
  readonly isOfNamesake?: (field: string) => boolean;
}

/** Gathers an entity's markers. The settings come first, then its own tag, its ORM's flag and its ancestors. */
export function buildEntity(project: Project, settings: Settings, blueprint: Blueprint): Entity {
  const { name, declarations, model, bases } = blueprint;
  const base = bases.find((each) => each.isProtected) ?? bases[0];
  const table = blueprint.table ?? (model?.sharesTable ? base?.table : undefined);
  const names = [name, ...declarations.flatMap((declaration) => nameOf(declaration) ?? [])];
  const plainFields = fieldsOf(blueprint);
  const shape: Shape = { name, declarations, fields: plainFields, model };

  const policyFor = (subject: string, declared: DeclaredMarker | undefined): Policy | undefined => {
    if (!declared || declared === SWITCHED_OFF) return undefined;
    const { marker } = parseMarker(withoutTag(declared.text));
    const understood: Marker =
      (firstMissingField(project, shape, marker) ?? firstImpossibleValue(project, shape, marker))
        ? { ...PLAIN_MARKER, reason: marker.reason }
        : withValues(project, shape, marker);
    const others = declared.others?.flatMap((each) => policyFor(subject, each) ?? []);
    return { ...understood, subject, place: declared.place, flag: declared.flag, others };
  };

  const configured = configuredMarkers(settings, names, table, [
    ...declarations.map((each) => placeOf(each)),
    model?.place,
  ]);
  const known = new Entity({ name, declarations, fields: plainFields, listsAllFields: false });
  const isAnothers = (key: string): boolean =>
    entityKeys(settings).some((each) => each.name === name && each.field === key) &&
    blueprint.isOfNamesake?.(key) === true;
  const extraFields = [...configured.keys()].flatMap((key): Field[] =>
    key === "" || known.field(key) || isAnothers(key) ? [] : [{ name: key, column: key, stored: true }],
  );
  const members = new Map<string | undefined, ts.Node[]>();
  for (const member of declarations.flatMap(dataMembersOf)) addTo(members, nameOf(member), member);
  const ownTag = model?.hasCopiedTags ? (): undefined => undefined : markerOn;
  const fields = [...plainFields, ...extraFields].map((field): Field => {
    const key = [...configured.keys()].find((each) => each !== "" && (known.field(each)?.name ?? each) === field.name);
    const own = members.get(field.name) ?? [];
    const tagged = (field.policy ? own : [...own, field.declaration]).map((each) => each && ownTag(each)).find(Boolean);
    const declared =
      (key === undefined ? undefined : configured.get(key)) ?? tagged ?? (field.policy ? undefined : field.marker);
    const protectedPaths = declared === field.marker || !declared ? field.protectedPaths : undefined;
    return { ...field, protectedPaths, policy: declared ? policyFor(`${name}.${field.name}`, declared) : field.policy };
  });
  const own =
    configured.get("") ??
    (model?.marker?.flag ? undefined : model?.marker) ??
    declarations.map(ownTag).find(Boolean) ??
    model?.marker;
  const policy = own ? policyFor(name, own) : base?.policy;
  const listsAllFields = (model?.fields.length ?? 0) > 0 || (base?.listsAllFields === true && model !== undefined);
  return new Entity({ name, declarations, model, base, table, policy, fields, listsAllFields });
}

function fieldsOf({ declarations, model, bases }: Blueprint): Field[] {
  const fields = new Map<string, Field>();
  for (const field of bases.flatMap((base) => base.fields)) fields.set(field.name, field);
  const listed = model?.fields ?? [];
  const isStoredByDefault = listed.length === 0 && !(model && bases.some((base) => base.listsAllFields));
  for (const declaration of declarations.flatMap(dataMembersOf)) {
    const name = nameOf(declaration);
    if (name !== undefined && !fields.has(name))
      fields.set(name, { name, column: name, declaration, stored: isStoredByDefault });
  }
  for (const field of listed) {
    const earlier = fields.get(field.name);
    const declaration = field.declaration ?? earlier?.declaration;
    fields.set(field.name, {
      ...field,
      declaration,
      column: field.column ?? field.name,
      stored: isStored(field),
      policy: earlier?.policy,
    });
  }
  return [...fields.values()];
}

function isStored({ relation, stored }: ModelField): boolean {
  return stored ?? (!relation || relation.holdsKey === true);
}

/** The markers that the settings give this entity, by field name; its own is under `""`. */
function configuredMarkers(
  settings: Settings,
  names: readonly string[],
  table: string | undefined,
  places: readonly (Place | undefined)[],
): Map<string, DeclaredMarker> {
  const markers = new Map<string, DeclaredMarker>();
  for (const [key, text] of Object.entries(settings.tables)) {
    const parts = key.split(".");
    // `a.b` is a column of `a`, or table `b` in schema `a`.
    const at =
      table === undefined ? -1 : parts.findIndex((part, index) => index < 2 && sqlName(part) === sqlName(table));
    const isAnotherTablesColumn = at === 1 && parts.length === 2 && !SCHEMA_NAMES.test(parts[0] ?? "");
    if (at >= 0 && !isAnotherTablesColumn) markers.set(parts[at + 1] ?? "", settingMarker(text, "tables"));
  }
  const files = places.flatMap((place) => (place && "file" in place ? place.file : []));
  for (const key of entityKeys(settings))
    if (names.includes(key.name) && isInFileOf(key, files))
      markers.set(key.field ?? "", settingMarker(key.text, "entities"));
  return markers;
}

const SWITCHED_OFF: DeclaredMarker = { text: "", place: { setting: "entities" } };

function settingMarker(text: string | false, setting: "entities" | "tables"): DeclaredMarker {
  return text === false ? SWITCHED_OFF : { text, place: { setting } };
}

export function isInFileOf({ file }: EntityKey, files: readonly string[]): boolean {
  return file === undefined || files.some((each) => each.endsWith(`/${file}`));
}

const SCHEMA_NAMES = /^(?:public|dbo|main)$/i;

/** The table that a key of the `tables` setting names. */
export function configuredTable(key: string): string {
  const [first = "", second, third] = key.split(".");
  return second !== undefined && (third !== undefined || SCHEMA_NAMES.test(first)) ? second : first;
}

export function declaredName(declaration: ts.Node): string {
  return nameOf(declaration) ?? nameOf(declaration.parent) ?? "default";
}
