import ts from "typescript";
import { isTypeDeclaration } from "../../entities/markers";
import type { Model, ModelField, Relation } from "../../entities/model";
import type { Operand } from "../../evaluate/operand";
import { packageOf } from "../../program/packages";
import { type Project, projectQuery } from "../../program/project";
import { isUntyped } from "../../program/types";
import { cached, weakMemo } from "../../support/memo";
import { optionIn } from "../decorators";
import { type Association, associations, finderOf, isKey, namesOf } from "./associations";
import { type Attribute, type Definition, definitions, isLibraryModel, recordTypeOf, SEQUELIZE } from "./definitions";
import { plural, underscored } from "./names";

type FieldMap = Map<string, ModelField>;

export interface Schema {
  readonly models: readonly Model[];
  /** By the name of the model, and of its class or constant. */
  readonly byName: ReadonlyMap<string, Model>;
  /** Each `define` call whose record type has no name of its own, such as `Model<Attributes>`. */
  readonly anonymous: readonly Pick<Definition, "typed" | "declarations">[];
}

function columnOf({ option }: Definition, attribute: string): string {
  return option("underscored")?.literal() === true ? underscored(attribute) : attribute;
}

function tableOf(definition: Definition): string {
  const { name, option } = definition;
  const isFrozen = option("freezeTableName")?.literal() === true;
  return option("tableName")?.string() ?? (isFrozen ? name : columnOf(definition, plural(name)));
}

function actionOf(onDelete: Operand | undefined): Relation["onDelete"] {
  const action = onDelete?.string()?.toUpperCase();
  return action === "CASCADE" ? "cascade" : action === "SET NULL" || action === "SET DEFAULT" ? "setNull" : undefined;
}

function has({ decorators }: Attribute, decorator: string): boolean {
  return decorators.some(({ name }) => name === decorator);
}

function isColumn({ option, decorators }: Attribute): boolean {
  const isAssociation = decorators.some(({ name }) => /^(?:Has|Belongs)/.test(name));
  return !isAssociation && !/\bVIRTUAL\b/.test(option("type")?.node?.getText() ?? "");
}

/** The columns that Sequelize adds, each of which an option or a decorator may rename. */
function addedFields(definition: Definition): ModelField[] {
  const { option, attributes } = definition;
  const added = (key: string, isOn: boolean, details: Partial<ModelField>): ModelField[] => {
    const decorated = attributes.find((each) => has(each, key.charAt(0).toUpperCase() + key.slice(1)));
    const name = decorated?.name ?? option(key)?.string() ?? key;
    const isAdded = decorated !== undefined || (isOn && option(key)?.literal() !== false);
    return isAdded ? [{ name, column: columnOf(definition, name), ...details }] : [];
  };
  const hasTimestamps = option("timestamps")?.literal() !== false;
  return [
    ...added("id", !attributes.some(isKey), { key: "generated" }),
    ...added("createdAt", hasTimestamps, {}),
    ...added("updatedAt", hasTimestamps, { maintained: true }),
    ...added("deletedAt", hasTimestamps && option("paranoid")?.literal() === true, { softDelete: true }),
    ...added("version", Boolean(option("version")?.literal()), { maintained: true }),
  ];
}

function ownFields(definition: Definition, find: ReturnType<typeof finderOf>): FieldMap {
  const added = definition.isAbstract ? [] : addedFields(definition);
  const fields: FieldMap = new Map(added.map((field) => [field.name, field]));
  for (const attribute of definition.attributes.filter(isColumn)) {
    const { name, declaration, option } = attribute;
    const isSet = (key: string, decorator: string): boolean =>
      Boolean(option(key)?.literal()) || has(attribute, decorator);
    const references = option("references");
    const referred = references && optionIn([references], "model");
    const target =
      referred && (find(referred)?.declarations[0] ?? referred.string() ?? optionIn([referred], "tableName")?.string());
    fields.set(name, {
      ...fields.get(name),
      ...(isKey(attribute) && { key: isSet("autoIncrement", "AutoIncrement") ? "generated" : "natural" }),
      name,
      declaration,
      column: option("field")?.string() ?? columnOf(definition, name),
      unique: isSet("unique", "Unique"),
      relation: target ? { target, holdsKey: true, onDelete: actionOf(option("onDelete")) } : undefined,
    });
  }
  return fields;
}

function isRequired(holder: Definition, key: string, { option }: Association): boolean {
  const attribute = holder.attributes.findLast(({ name }) => name === key);
  const decorator = attribute?.decorators.find(({ name }) => name === "AllowNull");
  const foreignKey = option("foreignKey");
  const allowNull =
    attribute?.option("allowNull") ?? decorator?.args[0] ?? (foreignKey && optionIn([foreignKey], "allowNull"));
  return allowNull?.literal() === false;
}

/** Gathers each model's fields, to which associations add from either side. */
class FieldCollector {
  private readonly fields = new Map<Definition, FieldMap>();
  /** The keys whose `onDelete` is settled, and whether it was spelt out. */
  private readonly settled = new Map<Relation | undefined, boolean>();
  private readonly find: ReturnType<typeof finderOf>;
  readonly joinTables = new Map<string, Definition>();

  constructor(all: readonly Definition[]) {
    this.find = finderOf(all);
  }

  of(definition: Definition): FieldMap {
    return cached(this.fields, definition, () => ownFields(definition, this.find));
  }

  add(association: Association): void {
    const { kind, source, target, name, foreignKey, join } = association;
    const declaration = source.attributes.find((each) => each.name === name)?.declaration;
    const link = (relation: Omit<Relation, "target">, column?: string): void =>
      void this.of(source).set(name, {
        name,
        column,
        declaration,
        stored: false,
        relation: { ...relation, target: target.declarations[0] },
      });
    if (join) {
      const through = typeof join.through === "string" ? this.joinTable(join.through, source) : join.through;
      link({ manyToMany: true, through: through && (through.declarations[0] ?? through.name) });
      if (!through) return;
      this.addKey(through, foreignKey, source, association, "cascade");
      this.addKey(through, join.otherKey, target, association, "cascade");
    } else if (kind === "belongsTo") {
      const byDefault = isRequired(source, foreignKey, association) ? undefined : "setNull";
      const { column } = this.addKey(source, foreignKey, target, association, byDefault);
      if (name !== foreignKey) link({ holdsKey: true }, column);
    } else {
      this.addKey(
        target,
        foreignKey,
        source,
        association,
        isRequired(target, foreignKey, association) ? "cascade" : "setNull",
      );
      link({ inverse: foreignKey });
    }
  }

  private joinTable(name: string, source: Definition): Definition {
    const option: Definition["option"] = (key) => (key === "underscored" ? source.option(key) : undefined);
    return cached(this.joinTables, name, () => ({ name, declarations: [], isAbstract: false, option, attributes: [] }));
  }

  /** Of two associations over one key, a spelt `onDelete` goes before a default, and otherwise the first holds. */
  private addKey(
    holder: Definition,
    name: string,
    referred: Definition,
    { option }: Association,
    byDefault: Relation["onDelete"],
  ): ModelField {
    const fields = this.of(holder);
    const given = option("foreignKey");
    const column = (given && optionIn([given], "field")?.string()) ?? columnOf(holder, name);
    const field = fields.get(name) ?? [...fields.values()].find((each) => each.column === name) ?? { name, column };
    const spelt = holder.attributes.findLast((each) => each.name === name)?.option("onDelete") ?? option("onDelete");
    const wasSpelt = this.settled.get(field.relation);
    if (wasSpelt === true || (wasSpelt === false && !spelt)) return field;
    const isConstrained = option("constraints")?.literal() !== false;
    const onDelete = !isConstrained ? undefined : spelt ? actionOf(spelt) : byDefault;
    const relation = { target: referred.declarations[0], holdsKey: true, onDelete, implied: !spelt };
    if (isConstrained) this.settled.set(relation, spelt !== undefined);
    else if (field.relation) return field;
    fields.set(field.name, { ...field, relation });
    return field;
  }
}

function attributesType({ types }: Project, record: ts.Type): ts.Type | undefined {
  const declaration = record.getSymbol()?.valueDeclaration;
  const [attributes] = declaration && isLibraryModel(declaration) ? types.typeArguments(record) : [];
  return attributes && !isUntyped(attributes) ? attributes : undefined;
}

/** The interface or alias in `Model<Attributes>`, whose marker the model takes. */
function attributesDeclaration(project: Project, record: ts.Type | undefined): ts.Node | undefined {
  const attributes = record && attributesType(project, record);
  const declaration = (attributes?.aliasSymbol ?? attributes?.getSymbol())?.declarations?.[0];
  const isOwn = declaration && isTypeDeclaration(declaration) && !SEQUELIZE.includes(packageOf(declaration) ?? "");
  return isOwn && !ts.isClassLike(declaration) ? declaration : undefined;
}

export const schemaOf = projectQuery((project): Schema => {
  const all = definitions(project);
  const collector = new FieldCollector(all);
  for (const association of associations(project, all)) collector.add(association);
  const models = [...all, ...collector.joinTables.values()].map((definition): Model => {
    const { name, declarations, isAbstract, option, typed } = definition;
    return {
      name,
      declarations,
      table: isAbstract ? undefined : declarations.length === 0 ? name : tableOf(definition),
      schema: option("schema")?.string(),
      base: attributesDeclaration(project, recordTypeOf(project, typed)),
      // A filter on a parent reaches its children by the first relation to it, which must be the association.
      fields: [...collector.of(definition).values()].sort(
        (a, b) => Number(b.stored === false) - Number(a.stored === false),
      ),
    };
  });
  const anonymous = all.flatMap(({ typed, declarations }) => {
    const record = recordTypeOf(project, typed);
    return record && attributesType(project, record) ? { typed, declarations } : [];
  });
  return {
    models,
    byName: new Map(models.flatMap((model) => namesOf(model).map((name) => [name, model] as const))),
    anonymous,
  };
});

const byRecordType = weakMemo(
  (project: Project) =>
    new Map(schemaOf(project).anonymous.map(({ typed, declarations }) => [recordTypeOf(project, typed), declarations])),
);

export function behindType(type: ts.Type, project: Project): readonly ts.Node[] | undefined {
  if (!attributesType(project, type)) return undefined;
  return byRecordType(project).get(type) ?? [attributesDeclaration(project, type) ?? []].flat();
}
