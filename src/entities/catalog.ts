import ts from "typescript";
import { extendsClause } from "../syntax/classes";
import { isPlatform, packageOf } from "../program/packages";
import { cached, memo, once } from "../support/memo";
import { anyOfWords, lasting, type Project } from "../program/project";
import { findAll, nameOf } from "../syntax/nodes";
import { tieTo, withoutTies } from "../support/ties";
import { genericOf, isUntyped } from "../program/types";
import { settingsKey, type Settings } from "../policy/settings";
import { type Entity, type Field, sqlName } from "./entity";
import { buildEntity, configuredTable, declaredName } from "./entity-builder";
import { aliasAround, IMMUTABLE_DECORATOR, isTypeDeclaration, markerOn, type TypeDeclaration } from "./markers";
import type { Model, Relation } from "./model";
import { indexModels, type ModelIndex } from "./model-index";
import { taggedIn } from "./tags";

/** What the catalog needs of the libraries in use. */
export interface ModelSource {
  /** It is used only in a program that holds one of these, and reads only the calls that they declare. */
  readonly packages: readonly string[];
  models(project: Project): readonly Model[];
  /** Its markers stand in schema files rather than in the code. */
  readonly hasSchemaFiles?: boolean;
  /** The declarations, or the inner types, behind one of the library's own types. */
  behindType?(type: ts.Type, project: Project): readonly (ts.Node | ts.Type)[] | undefined;
  /** A model's declaration, from the type of the value that stands for it: a table, or Prisma's `prisma.order`. */
  behindModelType?(type: ts.Type, project: Project): ts.Node | undefined;
}

const MARKER_HINT = /@immutable|\.Immutable\b/i;

/** Mapped types that still describe the record itself. `Partial`, `Pick` and `Omit` describe a payload instead. */
const SAME_RECORD =
  /^(?:Deep)?(?:Readonly|Required|NonNullable|Mutable|Write?able|Immutable|Prettify|Simplify)(?:Deep)?$/;
/** Immer's drafts stand in for a copy. */
const DRAFT = /^(?:Writable)?(?:NonArray)?Draft$/;
const COLLECTION = /^(?:Readonly)?(?:Array|Set|Map)$/;

const taggedTypesIn = (file: ts.SourceFile): TypeDeclaration[] => taggedIn(file, "immutable").filter(isTypeDeclaration);
const taggedTypes = lasting((project) => project.found(MARKER_HINT, taggedTypesIn, "all"));
const taggedAliases = lasting((project) => taggedTypes(project).filter(ts.isTypeAliasDeclaration));

/** Finds the entity behind a declaration, a type or a table name. Each is built when it is first asked for. */
export class Catalog {
  private readonly bareTables = new Map<string, Entity>();
  private readonly namesInMarkedTypes: () => ReadonlySet<string | undefined> | undefined;

  constructor(
    readonly project: Project,
    private readonly settings: Settings,
    private readonly sources: readonly ModelSource[],
  ) {
    this.namesInMarkedTypes = project.carryover.once(`marked members ${settingsKey(settings)}`, () =>
      this.findNamesInMarkedTypes(),
    );
  }

  /** Entities are carried over to the next edit for as long as it leaves every model the very same. */
  private readonly index = once((): ModelIndex => {
    const models = withoutTies(() => this.sources.flatMap((source) => source.models(this.project)));
    const last = this.project.carryover.slot(
      `models ${settingsKey(this.settings)}`,
      (): { index?: ModelIndex } => ({}),
    );
    const isSame =
      last.index?.models.length === models.length && last.index.models.every((model, at) => model === models[at]);
    return (last.index = (isSame ? last.index : undefined) ?? indexModels(models));
  });

  private readonly built = once(() =>
    this.project.carryover.memo(this.index(), (key: Model | ts.Node) => this.build(key), { inCycle: undefined }),
  );

  readonly filesWithMarkers = once(() => this.project.filesMatching(MARKER_HINT, "all"));

  /** An alias of a computed type, such as `z.infer<…>`, leaves no trace on the type but its identity. */
  private readonly computedAliases = once(() => {
    const aliases = taggedAliases(this.project).filter(({ type }) => !ts.isTypeLiteralNode(type));
    return new Map(aliases.map((alias) => [this.project.types.at(alias.name), alias]));
  });

  /** A marker on a variable makes a constant, and needs no records to be followed. */
  hasMarkedTypes(): boolean {
    return this.filesWithMarkers().some(
      (file) =>
        IMMUTABLE_DECORATOR.test(file.text) ||
        taggedIn(file, "immutable").some((node) => !ts.isVariableDeclaration(node)),
    );
  }

  /** Whether a marked class may have a method of this name: one of its own members, or one of any subclass's. */
  mayBeValueMethod(name: string): boolean {
    const names = this.namesInMarkedTypes();
    const isInSubclass = ({ parent }: ts.Node): boolean => extendsClause(parent) !== undefined;
    return (
      names !== undefined &&
      (names.has(name) || (this.project.members().methods.get(name)?.some(isInSubclass) ?? false))
    );
  }

  private findNamesInMarkedTypes(): ReadonlySet<string | undefined> | undefined {
    const { entities } = this.settings;
    const files =
      Object.keys(entities).length > 0 ? this.project.filesMatching(anyOfWords(Object.keys(entities)), "all") : [];
    const declared = [...files, ...this.filesWithMarkers()].flatMap(({ statements }) =>
      statements.filter(isTypeDeclaration),
    );
    const marked = declared.filter((each) => markerOn(each) ?? Object.hasOwn(entities, nameOf(each) ?? ""));
    const members = marked.flatMap((each): readonly ts.Node[] => (each as Partial<ts.ClassDeclaration>).members ?? []);
    return marked.length > 0 ? new Set(members.map(nameOf)) : undefined;
  }

  /** The markers in schema files. */
  markersOutsideCode(): string[] {
    const models = this.sources
      .filter((source) => source.hasSchemaFiles)
      .flatMap((source) => source.models(this.project));
    return models.flatMap((model) => [model, ...model.fields]).flatMap(({ marker }) => marker?.text ?? []);
  }

  modelsAsRead(): readonly Model[] {
    return this.index().models;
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
    return this.built()(this.mergedWith(declaration)[0] ?? declaration);
  }

  ofName(name: string): Entity | undefined {
    const model = this.index().byName.get(name)?.[0];
    return model && this.ofModel(model);
  }

  /** Always gives an entity: a table that no model names is one with no fields. */
  ofTable(name: string): Entity[] {
    const table = name.slice(name.lastIndexOf(".") + 1);
    const modelled = (this.index().byTable.get(sqlName(table)) ?? []).flatMap((model) => this.ofModel(model) ?? []);
    if (modelled.length > 0) return modelled;
    // It is made anew for each program, and so must be whatever holds it.
    tieTo("file");
    return [cached(this.bareTables, sqlName(table), () => this.buildTable(table))];
  }

  /** The entities that a value of this type may be. */
  readonly ofType = memo((type: ts.Type): readonly Entity[] => [...new Set(this.findInType(type))], { inCycle: [] });

  /** Enough of an expression's type to tell its entity once awaited. Type arguments matter only in an ORM's own types. */
  tellingType(node: ts.Node): ts.Type {
    const { types } = this.project;
    const rough = types.roughlyAwaitedAt(node);
    if (rough && this.isPlainCollection(rough)) return rough;
    const declaration = rough?.getSymbol()?.valueDeclaration;
    const isPlain = declaration && ts.isClassLike(declaration);
    const library = isPlain ? (packageOf(declaration) ?? "") : "";
    const isSettled = isPlain && !this.sources.some((source) => source.behindType && source.packages.includes(library));
    return isSettled ? rough : types.at(node);
  }

  /** A list, a set or a map is a record only under a marked alias. */
  private isPlainCollection(type: ts.Type): boolean {
    const mayBeAliased = taggedAliases(this.project).length > 0 || Object.keys(this.settings.entities).length > 0;
    const symbol = type.getSymbol();
    return !mayBeAliased && COLLECTION.test(symbol?.name ?? "") && symbol?.declarations?.some(isPlatform) === true;
  }

  /** The entities that a value of this type stands for, without being one of their records. */
  ofModelType(type: ts.Type): Entity[] {
    const declarations = this.sources.flatMap((source) => source.behindModelType?.(type, this.project) ?? []);
    return declarations.flatMap((declaration) => this.ofDeclaration(declaration) ?? []);
  }

  targetOf({ target }: Relation): Entity | undefined {
    if (typeof target !== "string") return target && this.ofDeclaration(target);
    return this.ofName(target) ?? this.ofTable(target)[0];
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
    const aliasName = type.aliasSymbol?.name ?? "";
    if (DRAFT.test(aliasName)) return [];
    const aliases = [...(type.aliasSymbol?.declarations ?? []), this.computedAliases().get(type)];
    const aliased = aliases.map((alias) => alias && this.ofDeclaration(alias)).find(Boolean);
    if (aliased) return [aliased];
    const alternatives = this.project.types.alternatives(type);
    if (alternatives.length !== 1 || alternatives[0] !== type) return alternatives.flatMap((each) => this.ofType(each));
    const [wrapped] = type.aliasTypeArguments ?? [];
    if (wrapped && SAME_RECORD.test(aliasName)) return this.ofType(wrapped);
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
    return this.built()(model);
  }

  private build(key: Model | ts.Node): Entity | undefined {
    const { project, settings } = this;
    if ("kind" in key) {
      const declarations = this.mergedWith(key);
      const entity = buildEntity(project, settings, {
        name: declaredName(key),
        declarations,
        bases: this.basesOf(declarations),
      });
      return entity.isProtected || entity.base ? entity : undefined;
    }
    const declaredBase = key.base && this.ofDeclaration(key.base);
    const bases = [...(declaredBase ? [declaredBase] : []), ...this.basesOf(key.declarations)];
    return buildEntity(project, settings, { ...key, model: key, bases });
  }

  private buildTable(table: string): Entity {
    // A class from a declaration file has lost its decorators, which leaves the default table name.
    const compiled = taggedTypes(this.project).find(
      (each) =>
        ts.isClassLike(each) &&
        each.getSourceFile().isDeclarationFile &&
        sqlName(nameOf(each) ?? "") === sqlName(table),
    );
    const spelling =
      Object.keys(this.settings.tables)
        .map(configuredTable)
        .find((each) => sqlName(each) === sqlName(table)) ?? table;
    const declarations = compiled ? [compiled] : [];
    return buildEntity(this.project, this.settings, {
      name: compiled ? declaredName(compiled) : spelling,
      declarations,
      table: spelling,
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
