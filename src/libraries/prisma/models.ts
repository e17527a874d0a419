import type { DeclaredMarker, Model, ModelField, Relation } from "../../entities/model";
import { tagName } from "../../entities/tags";
import { type Tag, tagsIn } from "../../policy/tags";
import type { Project } from "../../program/project";
import { weakMemo } from "../../support/memo";
import type { SchemaComment, SchemaField, SchemaModel } from "./schema";
import { type ClientSchema, schemasOf } from "./schemas";

const ACTIONS: Readonly<Record<string, Relation["onDelete"]>> = {
  Cascade: "cascade",
  SetNull: "setNull",
  SetDefault: "setNull",
};

export function lineOfTag({ text, line }: SchemaComment, tag: Tag): number {
  return line + text.slice(0, tag.start).split("\n").length - 1;
}

function markerIn(schema: ClientSchema, comments: readonly SchemaComment[]): DeclaredMarker | undefined {
  const [first, ...others] = comments
    .filter(({ attached }) => attached)
    .flatMap((comment) =>
      tagsIn(comment.text)
        .filter((tag) => tagName(tag) === "immutable")
        .map((tag) => ({ text: tag.text, place: schema.placeOf(lineOfTag(comment, tag)) })),
    );
  return first && { ...first, others };
}

function keysOf(owner: SchemaModel, { relation }: SchemaField): SchemaField[] {
  return owner.fields.filter(({ name }) => relation?.fields.includes(name));
}

function relationOf(schema: ClientSchema, owner: SchemaModel, field: SchemaField): Relation | undefined {
  if (!field.relation) return undefined;
  const { name, onDelete } = field.relation;
  const keys = keysOf(owner, field);
  const inverse = schema.models
    .find((model) => model.name === field.type)
    ?.fields.find((each) => each !== field && each.type === owner.name && each.relation?.name === name);
  const implied = onDelete === undefined && keys.length > 0 && keys.every(({ optional }) => optional);
  return {
    target: schema.client.models.find((model) => model.name === field.type)?.scalars ?? field.type,
    holdsKey: keys.length > 0,
    inverse: inverse?.name,
    manyToMany: field.list && inverse?.list,
    onDelete: implied ? "setNull" : ACTIONS[onDelete ?? ""],
    implied,
  };
}

/** Of a composite key, a column such as `tenantId` serves several relations, and so stands for none. */
function columnOf(owner: SchemaModel, field: SchemaField): string {
  const isShared = ({ name }: SchemaField): boolean =>
    owner.fields.some((each) => each !== field && each.relation?.fields.includes(name));
  const keys = keysOf(owner, field);
  return (keys.findLast((key) => !isShared(key)) ?? keys.at(-1) ?? field).column;
}

function fieldOf(schema: ClientSchema, owner: SchemaModel, field: SchemaField): ModelField {
  return {
    name: field.name,
    column: columnOf(owner, field),
    place: schema.files.length > 0 ? schema.placeOf(field.line) : undefined,
    marker: markerIn(schema, field.comments),
    key: field.id ? (field.generated ? "generated" : "natural") : undefined,
    maintained: field.updatedAt,
    relation: relationOf(schema, owner, field),
  };
}

function modelOf(schema: ClientSchema, model: SchemaModel): Model {
  const place = schema.placeOf(model.line);
  const isView = model.kind === "view";
  // SQL names a column, and a column belongs to its scalar field rather than to the relation over it.
  const fields = model.fields.toSorted((a, b) => Number(a.relation !== undefined) - Number(b.relation !== undefined));
  return {
    name: model.name,
    declarations: schema.client.models.find(({ name }) => name === model.name)?.declarations ?? [],
    hasCopiedTags: true,
    place: schema.files.length > 0 ? place : undefined,
    table: model.table,
    schema: model.schema,
    fields: fields.map((field) => fieldOf(schema, model, field)),
    marker: markerIn(schema, model.comments) ?? (isView ? { text: "readonly", place, flag: "view" } : undefined),
    isView,
  };
}

const modelsOf = weakMemo((schema: ClientSchema): Model[] => {
  // With no schema to read, the tags that were copied into the types are all there is.
  const typesOnly = schema.client.models
    .filter(({ name }) => !schema.models.some((model) => model.name === name))
    .map(({ name, declarations }) => ({ name, declarations, table: name, fields: [] }));
  return [...schema.models.map((model) => modelOf(schema, model)), ...typesOnly];
});

export function models(project: Project): Model[] {
  return schemasOf(project).flatMap(modelsOf);
}
