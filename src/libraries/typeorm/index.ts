import ts from "typescript";
import type { Entity } from "../../entities/entity";
import { CallSite } from "../../evaluate/call-site";
import type { Operand } from "../../evaluate/operand";
import { fieldsNamedBy, fieldsOf, isString, itemsOf, propertyOf } from "../../evaluate/structure";
import { type FragmentReader, textsOf } from "../../evaluate/text";
import { mergeFields } from "../../policy/fields";
import { nameOf } from "../../syntax/nodes";
import type { Adapter, CallReader, Reading, Write } from "../adapter";
import { libraryDecorators } from "../decorators";
import type { Entities } from "../entities";
import { MONGO_WRITES } from "../mongo";
import { parametersIn, taggedTexts } from "../sql-text";
import { asReading, deletes, inserts, relinks, restores, updates, upserts } from "../writes";
import { builderFilter, criteria } from "./filters";
import { models, TYPEORM } from "./models";
import { filteredRelations, nestedUpdates } from "./relations";

const REPOSITORIES = ["Repository", "AbstractRepository"];
const BUILDERS = ["QueryBuilder"];
const TAKE_RECORDS = ["save", "remove", "softRemove", "recover"];

/** A call on a repository, a manager or an active record, with the entity argument taken off. */
interface Use {
  readonly entities: readonly Entity[];
  readonly arg: (index: number) => Operand;
  /** For `save` and `remove`. */
  readonly record: Operand;
}

function ofTarget(lookup: Entities, target: Operand): Entity[] {
  const named = lookup.ofModel(target);
  return named.length > 0 ? named : lookup.ofTypeArgument(target, TYPEORM, ["EntitySchema"]);
}

function ofRepository(lookup: Entities, repository: Operand): Entity[] {
  const typed = lookup.ofTypeArgument(repository, TYPEORM, REPOSITORIES);
  if (typed.some(({ isRow }) => isRow)) return typed;
  const named = CallSite.behind(repository).flatMap((call) =>
    /^get\w*Repository$/.test(call.name) ? ofTarget(lookup, call.arg(0)) : [],
  );
  return named.length > 0 ? named : typed;
}

function useOf(call: CallSite, lookup: Entities): Use | undefined {
  const owner = call.owner() ?? "";
  const own = (index: number): Operand => call.arg(index);
  if (owner.endsWith("Repository")) {
    const entities = ofRepository(lookup, call.receiver);
    const isOnRecord = entities.length === 0 && TAKE_RECORDS.includes(call.name);
    return { entities: isOnRecord ? lookup.ofRecord(call.arg(0)) : entities, arg: own, record: call.arg(0) };
  }
  if (owner === "BaseEntity") {
    const entities = lookup.ofModel(call.receiver);
    const isOnClass = call
      .declarations()
      .some((each) => ts.getCombinedModifierFlags(each as ts.Declaration) & ts.ModifierFlags.Static);
    return isOnClass
      ? { entities, arg: own, record: call.arg(0) }
      : { entities: lookup.ofRecord(call.receiver), arg: own, record: call.receiver };
  }
  if (!owner.endsWith("EntityManager")) return undefined;
  const mayOmitEntity = TAKE_RECORDS.includes(call.name);
  const isOnRecord =
    mayOmitEntity && (call.args.length === 1 || (!isString(call.arg(0)) && lookup.ofRecord(call.arg(0)).length > 0));
  if (isOnRecord) return { entities: lookup.ofRecord(call.arg(0)), arg: own, record: call.arg(0) };
  return { entities: ofTarget(lookup, call.arg(0)), arg: (index) => call.arg(index + 1), record: call.arg(1) };
}

function onEntity(read: (use: Use, call: CallSite, lookup: Entities) => Reading | Write[]): CallReader {
  return (call, lookup) => {
    const use = useOf(call, lookup);
    return asReading(use && read(use, call, lookup));
  };
}

/** The last entity that a builder's chain names, or else the one it was made for. */
function builderEntities(chain: readonly CallSite[], call: CallSite, lookup: Entities): Entity[] {
  const naming = chain.filter((link) => {
    const takesEntity =
      ["into", "from", "update"].includes(link.name) ||
      (["relation", "createQueryBuilder"].includes(link.name) && link.args.length > 1);
    return (
      takesEntity &&
      link.args.length > 0 &&
      link.isFrom(TYPEORM) &&
      (link.name !== "update" || link.args.length > 1 || !isPayload(link.arg(0)))
    );
  });
  const last = naming.at(-1);
  const named =
    last && (last.name !== "createQueryBuilder" || !isString(last.arg(0))) ? ofTarget(lookup, last.arg(0)) : [];
  if (named.length > 0 || (last && last.name !== "createQueryBuilder")) return named;
  const start = chain.find(({ name }) => name === "createQueryBuilder");
  const ofStart = start ? ofRepository(lookup, start.receiver) : [];
  const origin = start && ofStart.length === 0 ? lookup.ofModel(start.receiver) : ofStart;
  return origin.length > 0 ? origin : lookup.ofTypeArgument(chain[0]?.receiver ?? call.receiver, TYPEORM, BUILDERS);
}

function isPayload(operand: Operand): boolean {
  const type = operand.type();
  if (!type || isString(operand)) return false;
  const isSchema = (each: ts.Type): boolean => each.getSymbol()?.name === "EntitySchema";
  return !operand.types.alternatives(type).some((each) => operand.types.instance(each) ?? isSchema(each));
}

function onBuilder(
  read: (entities: Entity[], chain: readonly CallSite[], lookup: Entities, call: CallSite) => Reading | Write[],
): CallReader {
  return (call, lookup) => {
    if (!call.owner()?.endsWith("QueryBuilder")) return undefined;
    const chain = call.chain();
    return asReading(read(builderEntities(chain, call, lookup), chain, lookup, call));
  };
}

const either =
  (...readers: CallReader[]): CallReader =>
  (call, lookup) =>
    readers.map((read) => read(call, lookup)).find(Boolean);

const loads = (filterOf: (argument: Operand) => Operand, many = false): CallReader =>
  onEntity(({ entities, arg }) => ({
    result: { kind: "stored", entities, where: criteria(filterOf(arg(0))), many, partial: filteredRelations(arg(0)) },
  }));
const byOptions = (options: Operand): Operand => propertyOf(options, "where");
const byFilter = (filter: Operand): Operand => filter;

const builderLoads = (many: boolean): CallReader =>
  onBuilder((entities, chain) => ({ result: { kind: "stored", entities, where: builderFilter(chain), many } }));

const changesBy = onEntity(({ entities, arg }) =>
  updates(entities, fieldsNamedBy(arg(1)), { where: criteria(arg(0)) }),
);

const relation: CallReader = (call, lookup) =>
  call.owner() !== "RelationQueryBuilder"
    ? undefined
    : onBuilder((entities, chain) => {
        const name = chain
          .findLast((link) => link.name === "relation")
          ?.args.at(-1)
          ?.string();
        return name === undefined ? [] : relinks(lookup, entities, name);
      })(call, lookup);

const splicedText: FragmentReader = (hole) => {
  const texts =
    hole.node && ts.isArrowFunction(hole.node)
      ? hole
          .returned()
          .filter(isString)
          .flatMap((each) => textsOf(each))
      : [];
  return texts.length > 0 ? texts : undefined;
};

const rawSql: CallReader = (call) =>
  call.owner()?.endsWith("QueryBuilder")
    ? undefined
    : { sql: { texts: textsOf(call.arg(0)), parameter: parametersIn(call.arg(1)) } };

export const typeorm: Adapter = {
  packages: TYPEORM,
  migrationTypes: ["MigrationInterface"],
  models,
  markerHint: /\b(?:update\s*:|readonly\s*:|ViewEntity\b|type\s*:\s*.view)/,
  loads: "create preload find findBy findOne findOneOrFail findOneBy findOneByOrFail getOne getOneOrFail getMany".split(
    " ",
  ),
  changesArgument: ["merge"],
  calls: {
    ...Object.fromEntries(
      Object.entries(MONGO_WRITES).map(([name, read]) => [name, onEntity(({ entities, arg }) => read(entities, arg))]),
    ),
    create: onEntity(({ arg }) => ({ result: { kind: "new", from: arg(0) } })),
    preload: onEntity(({ entities, arg }) => ({ result: { kind: "stored", entities, unsaved: fieldsOf(arg(0)) } })),
    merge: onEntity(({ arg }, call) => {
      const parts = call.args.map((_, index) => arg(index + 1));
      return {
        changes: [{ target: arg(0), fields: mergeFields(parts.map(fieldsOf)) }],
        result: { kind: "same", as: arg(0) },
      };
    }),
    find: loads(byOptions, true),
    findBy: loads(byFilter, true),
    findOne: loads(byOptions),
    findOneOrFail: loads(byOptions),
    findOneBy: loads(byFilter),
    findOneByOrFail: loads(byFilter),
    getOne: builderLoads(false),
    getOneOrFail: builderLoads(false),
    getMany: builderLoads(true),
    save: onEntity(({ entities, record }, _call, lookup) => ({
      writes: entities.flatMap((owner) => nestedUpdates(lookup, owner, record)),
      saves: [{ entities, record, keyDecides: true }],
      result: { kind: "same", as: record },
    })),
    remove: either(
      relation,
      onEntity(({ entities, record }) => deletes(entities, { route: "record", record })),
    ),
    softRemove: onEntity(({ entities, record }) => deletes(entities, { route: "record", record, soft: true })),
    recover: onEntity(({ entities, record }) => restores(entities, { route: "record", record })),
    insert: either(
      onEntity(({ entities }) => inserts(entities)),
      onBuilder((entities, chain) => [
        ...chain
          .filter(({ name }) => name === "orUpdate")
          .flatMap((link) => {
            const legacy = propertyOf(link.arg(0), "overwrite");
            return updates(entities, fieldsNamedBy(legacy.exists ? legacy : link.arg(0)));
          }),
        ...inserts(entities),
      ]),
    ),
    onConflict: onBuilder((entities, _chain, _lookup, call) => ({
      sql: {
        texts: entities.flatMap(({ table = "" }) =>
          textsOf(call.arg(0)).map((text) => `INSERT INTO "${table}" VALUES (1) ON CONFLICT ${text}`),
        ),
      },
    })),
    update: either(
      onEntity(({ entities, arg }) => updates(entities, fieldsOf(arg(1)), { where: criteria(arg(0)) })),
      onBuilder((entities, chain, _lookup, call) => {
        const payload =
          chain.findLast(({ name }) => name === "set")?.arg(0) ??
          (call.args.length > 1 || isPayload(call.arg(0)) ? call.args.at(-1) : undefined);
        return payload ? updates(entities, fieldsOf(payload), { where: builderFilter(chain) }) : [];
      }),
    ),
    updateAll: onEntity(({ entities, arg }) => updates(entities, fieldsOf(arg(0)))),
    upsert: onEntity(({ entities, arg }) => {
      const paths = propertyOf(arg(1), "conflictPaths");
      const conflict = paths.exists ? paths : arg(1);
      const keys = itemsOf(conflict).every(isString) ? fieldsNamedBy(conflict) : fieldsOf(conflict);
      // An `update: false` column is inserted, and never overwritten.
      const spared = entities.flatMap(({ fields }) =>
        fields.filter(({ marker }) => marker?.flag).map(({ name }) => name),
      );
      return upserts(entities, mergeFields(itemsOf(arg(0)).map(fieldsOf)), [...keys.names, ...spared]);
    }),
    increment: changesBy,
    decrement: changesBy,
    delete: either(
      onEntity(({ entities, arg }) => deletes(entities, { where: criteria(arg(0)) })),
      onBuilder((entities, chain) => deletes(entities, { where: builderFilter(chain) })),
    ),
    softDelete: either(
      onEntity(({ entities, arg }) => deletes(entities, { where: criteria(arg(0)), soft: true })),
      onBuilder((entities, chain) => deletes(entities, { where: builderFilter(chain), soft: true })),
    ),
    restore: either(
      onEntity(({ entities, arg }) => restores(entities, { where: criteria(arg(0)) })),
      onBuilder((entities, chain) => restores(entities, { where: builderFilter(chain) })),
    ),
    deleteAll: onEntity(({ entities }) => deletes(entities)),
    clear: onEntity(({ entities, arg }) =>
      deletes(entities, { emptiesReferrers: propertyOf(arg(0), "cascade").literal() === true }),
    ),
    clearTable: (call, lookup) => ({ writes: deletes(lookup.ofTable(call.arg(0))) }),
    set: relation,
    add: relation,
    addAndRemove: relation,
    query: rawSql,
    stream: rawSql,
    sql: (call) => ({ sql: { texts: taggedTexts(call, splicedText) } }),
  },
  newRecordIn(fn, project) {
    if (!ts.isMethodDeclaration(fn)) return undefined;
    if (nameOf(fn) === "beforeInsert" && fn.parameters.length > 0) return { at: 0, path: ["entity"] };
    const hooks = libraryDecorators(project, fn, TYPEORM).map(({ name }) => name);
    return hooks.length > 0 && hooks.every((name) => name === "BeforeInsert") ? { at: "this" } : undefined;
  },
};
