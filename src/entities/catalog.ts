import ts from "typescript";
import { type EntityKey, entityKeys, type Settings } from "../policy/settings";
import { isPlatform, packageOf } from "../program/packages";
import { anyOfWords, type Project } from "../program/project";
import { genericOf, isUntyped } from "../program/types";
import type { DeclaredKey } from "../sql/foreign-keys";
import { memo, once } from "../support/memo";
import { extendsClause } from "../syntax/classes";
import { findAll, nameOf } from "../syntax/nodes";
import { type Entity, type Field, sqlName } from "./entity";
import { buildEntity, configuredTable, declaredName, isInFileOf } from "./entity-builder";
import {
  aliasAround,
  dataMembersOf,
  IMMUTABLE_DECORATOR,
  isTypeDeclaration,
  MARKER_HINT,
  markerOn,
  taggedAliases,
  taggedTypes,
  type TypeDeclaration,
} from "./markers";
import type { Model, ModelSource, Relation } from "./model";
import { indexModels, type ModelIndex } from "./model-index";
import { taggedIn } from "./tags";
import { isDraftAlias, keepsRecord } from "./type-aliases";

/** Finds the entity behind a declaration, a type or a table name. Each is built when it is first asked for. */
export class Catalog {
  private readonly index: () => ModelIndex;
  private readonly built: (key: Model | ts.Node) => Entity | undefined;
  private readonly bareTable: (name: string) => Entity;

  constructor(
    readonly project: Project,
    private readonly settings: Settings,
    private readonly sources: readonly ModelSource[],
    /** Stands for the settings and for the schema files. */
    name: string,
    /** The foreign keys that the migrations leave. */
    readonly declaredKeys: () => readonly DeclaredKey[],
  ) {
    this.index = once(() => indexModels(sources.flatMap((source) => source.models(project))));
    this.built = project.query(`entities ${name}`, (key: Model | ts.Node) => this.build(key), { inCycle: undefined });
    this.bareTable = project.query(`tables ${name}`, (table: string) => this.buildTable(table));
  }

  readonly filesWithMarkers = once(() => this.project.filesMatching(MARKER_HINT, "all"));

  /** An alias of a computed type, such as `z.infer<…>`, leaves no trace on the type but its identity. */
  private readonly computedAliases = once(() => {
    const aliases = taggedAliases(this.project).filter(({ type }) => !ts.isTypeLiteralNode(type));
    return new Map(aliases.map((alias) => [this.project.types.at(alias.name), alias]));
  });

  /** Whether anything but constants may be protected. It reads the models only where their text suggests a marker. */
  readonly mayProtect = once((): boolean => {
    const { project, settings, sources } = this;
    const tagged = this.filesWithMarkers().flatMap((file) => taggedIn(file, "immutable"));
    const isMarked =
      Object.keys({ ...settings.entities, ...settings.tables }).length > 0 ||
      this.filesWithMarkers().some((file) => IMMUTABLE_DECORATOR.test(file.text)) ||
      tagged.some((node) => !ts.isVariableDeclaration(node));
    const isHinted = ({ hasSchemaFiles, markerHint }: ModelSource): boolean =>
      hasSchemaFiles === true ||
      tagged.length > 0 ||
      (markerHint !== undefined && project.filesMatching(markerHint, "all").some(isOutsideLibraries));
    const isOutsideLibraries = (file: ts.SourceFile): boolean =>
      !sources.some(({ packages }) => packages.includes(packageOf(file) ?? ""));
    return isMarked || (sources.some(isHinted) && this.models().some(({ isProtected }) => isProtected));
  });

  /** The types that have a tag, or a name in the `entities` setting. Their subclasses are not among them. */
  private readonly markedTypes = once((): TypeDeclaration[] => {
    const names = entityKeys(this.settings).map(({ name }) => name);
    const files = names.length > 0 ? this.project.filesMatching(anyOfWords(names), "all") : [];
    const declared = [...new Set([...files, ...this.filesWithMarkers()])].flatMap(({ statements }) =>
      (statements as readonly ts.Node[]).filter(isTypeDeclaration),
    );
    const isMarked = (each: TypeDeclaration): boolean =>
      [each, ...dataMembersOf(each)].some(markerOn) || names.includes(nameOf(each) ?? "");
    return [...new Set([...declared.filter(isMarked), ...taggedTypes(this.project)])];
  });

  /** The protected models and the marked types. */
  readonly protectedEntities = once((): Entity[] => {
    const all = this.mayProtect()
      ? [...this.models(), ...this.markedTypes().flatMap((each) => this.ofDeclaration(each) ?? [])]
      : [];
    return [...new Set(all)].filter(({ isProtected }) => isProtected);
  });

  /** Whether a change to a property of this name may be one to a protected field. */
  readonly mayProtectField = memo((name: string): boolean =>
    this.protectedEntities().some((entity) => !entity.listsAllFields || entity.field(name) !== undefined),
  );

  readonly generatedKeys = once(() => new Set(this.models().flatMap((entity) => entity.generatedKeys)));

  hasSubclasses(entity: Entity): boolean {
    return this.extended().has(entity);
  }

  private readonly extended = once(() => new Set(this.models().map(({ base }) => base)));

  /** Whether a key of the settings names a type or a model of this program. */
  declares(key: EntityKey): boolean {
    const isNamed = (node: ts.Node): boolean =>
      nameOf(node) === key.name && isInFileOf(key, [node.getSourceFile().fileName]);
    const isModel = ({ name, declarations }: Model): boolean =>
      (name === key.name && !key.file) || declarations.some(isNamed);
    const files = this.project.filesMatching(anyOfWords([key.name]), "all");
    return this.index().models.some(isModel) || files.some((file) => findAll(file, isTypeDeclaration).some(isNamed));
  }

  /** Whether some type or model of this name declares the field. */
  hasNamesakeWith(name: string, field: string): boolean {
    const { types } = this.project;
    const isIn = (each: TypeDeclaration): boolean =>
      nameOf(each) === name && types.member(types.at(each.name ?? each), field) !== undefined;
    const models = this.index().byName.get(name) ?? [];
    return this.markedTypes().some(isIn) || models.some(({ fields }) => fields.some((each) => each.name === field));
  }

  /** Whether a marked class may have a method of this name: one of its own members, or one of any subclass's. */
  mayBeValueMethod(name: string): boolean {
    const isInSubclass = ({ parent }: ts.Node): boolean => extendsClause(parent) !== undefined;
    const isInMarked = (each: TypeDeclaration): boolean =>
      ((each as Partial<ts.ClassDeclaration>).members ?? []).some((member) => nameOf(member) === name);
    const marked = this.markedTypes();
    return (
      marked.length > 0 &&
      (marked.some(isInMarked) || (this.project.members().methods.get(name)?.some(isInSubclass) ?? false))
    );
  }

  /** The markers in schema files. */
  markersOutsideCode(): string[] {
    const models = this.sources
      .filter((source) => source.hasSchemaFiles)
      .flatMap((source) => source.models(this.project));
    return models
      .flatMap((model) => [model, ...model.fields])
      .flatMap(({ marker }) => (marker ? [marker, ...(marker.others ?? [])].map(({ text }) => text) : []));
  }

  models(): Entity[] {
    return this.index().models.flatMap((model) => this.ofModel(model) ?? []);
  }

  /** Every model, marked type and configured table. */
  all(): Entity[] {
    const files = Object.keys(this.settings.entities).length > 0 ? this.project.allFiles : this.filesWithMarkers();
    const declarations = [...new Set([...files, ...this.project.sourceFiles])].flatMap((file) =>
      findAll(file, isTypeDeclaration),
    );
    const marked = declarations.flatMap((declaration) => this.ofDeclaration(declaration) ?? []);
    const tables = Object.keys(this.settings.tables).flatMap((key) => this.ofTable(configuredTable(key)));
    return [...new Set([...this.models(), ...marked, ...tables])];
  }

  ofDeclaration(declaration: ts.Node): Entity | undefined {
    const model = this.index().byDeclaration.get(declaration)?.[0];
    if (model) return this.ofModel(model);
    const isMarkedLiteral = ts.isTypeLiteralNode(declaration) && declaration.members.some(markerOn);
    if ((!isTypeDeclaration(declaration) && !isMarkedLiteral) || isPlatform(declaration)) return undefined;
    return this.built(this.mergedWith(declaration)[0] ?? declaration);
  }

  ofName(name: string): Entity | undefined {
    const model = this.index().byName.get(name)?.[0];
    return model && this.ofModel(model);
  }

  /** Always gives an entity: a table that no model names is one with no fields. */
  ofTable(name: string): Entity[] {
    const table = name.slice(name.lastIndexOf(".") + 1);
    const modelled = (this.index().byTable.get(sqlName(table)) ?? []).flatMap((model) => this.ofModel(model) ?? []);
    return modelled.length > 0 ? modelled : [this.bareTable(this.spellingOf(table))];
  }

  /** A table that no model names is spelt as in the settings, or else as here. */
  private spellingOf(table: string): string {
    return (
      Object.keys(this.settings.tables)
        .map(configuredTable)
        .find((each) => sqlName(each) === sqlName(table)) ?? table
    );
  }

  /** The entities that a value of this type may be. */
  readonly ofType = memo((type: ts.Type): readonly Entity[] => [...new Set(this.findInType(type))], { inCycle: [] });

  /** The entities that a value of this type stands for, without being one of their records. */
  ofModelType(type: ts.Type): Entity[] {
    const declarations = this.sources.flatMap((source) => source.behindModelType?.(type, this.project) ?? []);
    return declarations.flatMap((declaration) => this.ofDeclaration(declaration) ?? []);
  }

  /** Of several models of the target's name, the one that is declared nearest to the relation. */
  targetOf(relation: Relation): Entity | undefined {
    const { target } = relation;
    if (typeof target !== "string") return target && this.ofDeclaration(target);
    const model = this.index().nearest(target, relation);
    return model ? this.ofModel(model) : this.ofTable(target)[0];
  }

  /** For a relation that does not hold the key: the entity and the field that do. */
  keyHolderOf(owner: Entity, { relation, name }: Field): { entity: Entity; field: Field } | undefined {
    const entity = relation && !relation.manyToMany && !relation.holdsKey ? this.targetOf(relation) : undefined;
    const candidates = entity?.fields.filter((each) => {
      const target = each.relation?.holdsKey ? this.targetOf(each.relation) : undefined;
      return target !== undefined && owner.is(target);
    });
    const field =
      candidates?.find((each) => each.name === relation?.inverse || each.relation?.inverse === name) ?? candidates?.[0];
    return entity && field && { entity, field };
  }

  private findInType(type: ts.Type): readonly Entity[] {
    if (isUntyped(type) || !(type.flags & (ts.TypeFlags.StructuredType | ts.TypeFlags.Instantiable))) return [];
    const [alias] = type.aliasSymbol?.declarations ?? [];
    if (alias && isDraftAlias(alias)) return [];
    const aliases = [...(type.aliasSymbol?.declarations ?? []), this.computedAliases().get(type)];
    const aliased = aliases.map((each) => each && this.ofDeclaration(each)).find(Boolean);
    if (aliased) return [aliased];
    const alternatives = this.project.types.alternatives(type);
    if (alternatives.length !== 1 || alternatives[0] !== type) return alternatives.flatMap((each) => this.ofType(each));
    const [wrapped] = type.aliasTypeArguments ?? [];
    if (alias && wrapped && keepsRecord(alias)) return this.ofType(wrapped);
    const own = type.isIntersection() ? type.types.flatMap((part) => this.ofType(part)) : this.declaredBy(type);
    if (own.length > 0) return own;
    const behind = this.sources.flatMap((source) => source.behindType?.(type, this.project) ?? []);
    return behind.flatMap((each) => ("kind" in each ? (this.ofDeclaration(each) ?? []) : this.ofType(each)));
  }

  private declaredBy(type: ts.Type): Entity[] {
    const declarations = type.getSymbol()?.declarations ?? [];
    const entity = declarations
      .map((each) => this.ofDeclaration((ts.isTypeLiteralNode(each) ? aliasAround(each) : undefined) ?? each))
      .find(Boolean);
    if (!entity) return [];
    // The constructor shares the class's symbol, but is no record.
    const isInstance =
      genericOf(type).isClass() || (type.getConstructSignatures().length === 0 && !type.getProperty("prototype"));
    return isInstance ? [entity] : [];
  }

  private ofModel(model: Model): Entity | undefined {
    return this.built(model);
  }

  private build(key: Model | ts.Node): Entity | undefined {
    const { project, settings } = this;
    if ("kind" in key) {
      const declarations = this.mergedWith(key);
      const entity = buildEntity(project, settings, {
        name: declaredName(key),
        declarations,
        bases: this.basesOf(declarations),
        isOfNamesake: (field) => this.hasNamesakeWith(declaredName(key), field),
      });
      return entity.isProtected || entity.base ? entity : undefined;
    }
    const declaredBase = key.base && this.ofDeclaration(key.base);
    const bases = [...(declaredBase ? [declaredBase] : []), ...this.basesOf(key.declarations)];
    return buildEntity(project, settings, {
      ...key,
      model: key,
      bases,
      isOfNamesake: (field) => this.hasNamesakeWith(key.name, field),
    });
  }

  private buildTable(table: string): Entity {
    // A class from a declaration file has lost its decorators, which leaves the default table name.
    const compiled = taggedTypes(this.project).find(
      (each) =>
        ts.isClassLike(each) &&
        each.getSourceFile().isDeclarationFile &&
        sqlName(nameOf(each) ?? "") === sqlName(table),
    );
    const declarations = compiled ? [compiled] : [];
    return buildEntity(this.project, this.settings, {
      name: compiled ? declaredName(compiled) : table,
      declarations,
      table,
      bases: [],
    });
  }

  private mergedWith(declaration: ts.Node): ts.Node[] {
    const name = isTypeDeclaration(declaration) ? declaration.name : undefined;
    const merged = name ? this.project.types.declarationsAt(name).filter(isTypeDeclaration) : [];
    return merged.length > 0 ? merged : [declaration];
  }

  private basesOf(declarations: readonly ts.Node[]): Entity[] {
    const { types } = this.project;
    const extending = declarations.filter(
      (each) => (ts.isClassLike(each) || ts.isInterfaceDeclaration(each)) && each.heritageClauses,
    );
    const baseTypes = extending.flatMap((each) => {
      const type = types.at(each);
      return types.bases((ts.isClassExpression(each) ? types.instance(type) : undefined) ?? type);
    });
    return baseTypes.flatMap((base) => this.findInType(base));
  }
}
