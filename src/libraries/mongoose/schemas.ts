import ts from "typescript";
import { isTypeDeclaration, placeOf } from "../../entities/markers";
import type { DeclaredMarker, ModelField } from "../../entities/model";
import { CallSite, callsOn } from "../../evaluate/call-site";
import type { Operand } from "../../evaluate/operand";
import { entriesOf, itemsOf, propertyOf, spelledProperty } from "../../evaluate/structure";
import { nameOf } from "../../syntax/nodes";
import { referencesTo } from "../../syntax/scope";
import { documentTypesOf, holdersOf, inferredTypesOf } from "./declarations";

export interface Schema {
  /** The types that describe its documents. */
  readonly types: readonly ts.Node[];
  /** Its constant, its `new` expression and its definition. */
  readonly values: readonly ts.Node[];
  readonly fields: readonly ModelField[];
  readonly collection?: string;
}

export function flagAt(node: ts.Node): DeclaredMarker {
  return { text: "", place: placeOf(node), flag: "immutable: true" };
}

/** The paths below a field that say `immutable: true`. An object with a `type` is a path's options, and ends the way. */
function nestedFlags(path: readonly string[], definition: Operand): { path: readonly string[]; node: ts.Node }[] {
  const { node } = definition;
  if (!node || !ts.isObjectLiteralExpression(node)) return [];
  if (spelledProperty(definition, "type").length > 0)
    return path.length > 0 && spelledProperty(definition, "immutable")[0]?.literal() === true ? [{ path, node }] : [];
  return entriesOf(definition).flatMap(({ name, value }) =>
    name === undefined ? [] : nestedFlags([...path, name], value),
  );
}

function pathFields(name: string, definition: Operand): ModelField[] {
  const declaration = definition.written?.parent;
  const option = (key: string, holder = definition): Operand | undefined => spelledProperty(holder, key)[0];
  const [item] = definition.node && ts.isArrayLiteralExpression(definition.node) ? itemsOf(definition) : [];
  const target = option("ref", item)?.string();
  const alias = option("alias")?.string();
  const [own = name, ...inner] = name.split(".");
  const nested = nestedFlags(inner, definition);
  const onNested = nested[0] && {
    marker: flagAt(nested[0].node),
    protectedPaths: nested.map(({ path }) => path.join(".")),
  };
  // Of a dotted path only the first segment is a field, and a flag on the rest must not cover all of it.
  if (inner.length > 0) return [{ name: own, ...onNested }];
  const field: ModelField = {
    name,
    declaration,
    marker: declaration && option("immutable")?.literal() === true ? flagAt(declaration) : undefined,
    relation: target === undefined ? undefined : { target, holdsKey: true },
    ...onNested,
  };
  return alias === undefined ? [field] : [field, { name: alias, column: name }];
}

/** `_id`, the version key and the timestamps. */
export function addedFields(option: (name: string) => Operand): ModelField[] {
  const timestamps = option("timestamps");
  const stamps = (timestamps.exists && timestamps.literal() !== false ? ["createdAt", "updatedAt"] : []).flatMap(
    (stamp) => {
      const setting = propertyOf(timestamps, stamp);
      return setting.literal() === false ? [] : { name: setting.string() ?? stamp, maintained: stamp === "updatedAt" };
    },
  );
  const version = { name: option("versionKey").string() ?? "__v", maintained: true };
  return [{ name: "_id", key: "natural" }, version, ...stamps];
}

/** Reads `new Schema(definition, options)`, and the calls that go on to configure it in the same file. */
export function readSchema(creation: CallSite): Schema {
  const { context, node } = creation;
  const { project } = context;
  const holders = holdersOf(project, node);
  const chains = [node, ...holders.flatMap((holder) => referencesTo(holder))].map((start) =>
    callsOn(start).map((call) => new CallSite(context, call)),
  );
  const later = (name: string): CallSite[] => chains.flat().filter((call) => call.name === name);
  const option = (name: string): Operand =>
    later("set")
      .findLast((call) => call.arg(0).string() === name)
      ?.arg(1) ?? propertyOf(creation.arg(1), name);

  const definitions = [creation, ...later("add")].flatMap((call) => itemsOf(call.arg(0)));
  const entries = definitions.flatMap((definition) => entriesOf(definition));
  const types = [...documentTypesOf(project, node), ...holders.flatMap(inferredTypesOf)];
  // Plugins and loose schemas store paths that are not spelt here, so then every member of the type counts.
  const isOpen =
    entries.some(({ name, value }) => name === undefined || !value.node) ||
    later("plugin").length > 0 ||
    option("strict").literal() === false;
  const virtuals = later("virtual").map((call) => call.arg(0).string());
  const typed = (isOpen ? types.filter(isTypeDeclaration) : [])
    .flatMap((type) => project.types.members(project.types.at(type.name ?? type)))
    .filter(({ name, declarations = [] }) => !virtuals.includes(name) && declarations.some(isOwnProperty))
    .map(({ name }) => ({ name }));

  const spelled = entries.flatMap(({ name, value }) =>
    name !== undefined && value.node ? pathFields(name, value) : [],
  );
  const flagged = chains.flatMap(([path, ...rest]) => {
    const flag = rest.find((call) => call.name === "immutable" && call.arg(0).literal() === true);
    const name = path?.name === "path" ? path.arg(0).string() : undefined;
    return flag && name !== undefined && !name.includes(".") ? [{ name, marker: flagAt(flag.node) }] : [];
  });
  const fields = new Map<string, ModelField>();
  for (const field of [...typed, ...spelled, ...addedFields(option), ...flagged] as ModelField[]) {
    const earlier = fields.get(field.name);
    const protectedPaths = field.marker
      ? field.protectedPaths && [...(earlier?.protectedPaths ?? []), ...field.protectedPaths]
      : earlier?.protectedPaths;
    fields.set(field.name, { ...earlier, ...field, protectedPaths });
  }

  const literals = creation
    .arg(0)
    .origins()
    .flatMap((origin) => origin.node ?? [])
    .filter(ts.isObjectLiteralExpression);
  return {
    types,
    values: [...holders, node, ...literals],
    fields: isOpen && typed.length + spelled.length === 0 ? [] : [...fields.values()],
    collection: option("collection").string(),
  };
}

/** Declared by the project, not inherited from `Document`. */
function isOwnProperty(member: ts.Node): boolean {
  return (ts.isPropertySignature(member) || ts.isPropertyDeclaration(member)) && nameOf(member.parent) !== "Document";
}
