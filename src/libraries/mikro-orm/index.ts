import ts from "typescript";
import { CallSite } from "../../evaluate/call-site";
import type { Operand } from "../../evaluate/operand";
import { fieldsNamedBy, fieldsOf, isString, itemsOf, propertyOf } from "../../evaluate/structure";
import { textsOf } from "../../evaluate/text";
import { mergeFields, withoutFields } from "../../policy/fields";
import { matcherFor } from "../../program/project";
import { isUntyped } from "../../program/types";
import { calledName, isStatic, nameOf, wrapped } from "../../syntax/nodes";
import type { Adapter, CallReader, Reading, Write } from "../adapter";
import { libraryDecorators } from "../decorators";
import { isCreateHook } from "../hooks";
import { mongoFilter } from "../mongo";
import { parametersIn, taggedTexts } from "../sql-text";
import { asReading, deletes, inferredConflict, inserts, updates, upserts } from "../writes";
import { BUILDER_CALLS, builderInsert } from "./builders";
import { behindType, models } from "./models";
import { MIKRO_ORM } from "./properties";
import { changesCollection, nestedWrites, persists } from "./relations";
import { ofRecords, type Use, useOf } from "./targets";

const IMPORTS_LIBRARY = /@mikro-orm\//;

function onEntity(read: (use: Use) => Reading | Write[]): CallReader {
  return (call, lookup) => {
    const use = useOf(call, lookup);
    return asReading(use && read(use));
  };
}

/** In version 5, a repository has the manager's unit-of-work methods too. */
function onManager(read: CallReader): CallReader {
  return (call, lookup) => (/Entity(?:Manager|Repository)$/.test(call.owner() ?? "") ? read(call, lookup) : undefined);
}

const loads = (filterOf: (argument: Operand) => Operand, many: boolean): CallReader =>
  onEntity(({ entities, arg }) => ({
    result: { kind: "stored", entities, where: mongoFilter(filterOf(arg(0))), many },
  }));

const flushes = onManager(() => ({ flushes: true }));

const persisting = (isFlushed: boolean): CallReader =>
  onManager((call, lookup) => ({ saves: persists(lookup, call.arg(0)), flushes: isFlushed }));

const removing = (isFlushed: boolean): CallReader =>
  onManager((call, lookup) => ({
    writes: deletes(ofRecords(lookup, call.arg(0)), { route: "record", record: call.arg(0) }),
    flushes: isFlushed,
  }));

const inserting = onEntity(({ entities }) => inserts(entities));

const upserting = (many: boolean): CallReader =>
  onEntity(({ entities, arg }) => {
    const result = { kind: "stored", entities, many } as const;
    const option = (key: string): Operand => propertyOf(arg(1), `onConflict${key}`);
    if (option("Action").literal() === "ignore") return { writes: inserts(entities), result };
    const given = mergeFields(itemsOf(arg(0)).map(fieldsOf));
    const stored = withoutFields(
      given,
      given.names.filter((name) => entities.some((each) => each.field(name)?.stored === false)),
    );
    const fields = option("MergeFields").node
      ? fieldsNamedBy(option("MergeFields"))
      : withoutFields(stored, option("ExcludeFields").node ? fieldsNamedBy(option("ExcludeFields")).names : []);
    const keys = option("Fields").node ? fieldsNamedBy(option("Fields")).names : inferredConflict(entities, given);
    return { writes: upserts(entities, fields, keys, { where: mongoFilter(option("Where")) }), result };
  });

/** `em.assign(book, data)` and the exported function take the record first; `wrap(book)` and a `BaseEntity` are it. */
const assigning: CallReader = (call, lookup) => {
  const isOnRecord = /^(?:IWrappedEntity|WrappedEntity|BaseEntity)/.test(call.owner() ?? "");
  const [record, data] = isOnRecord ? [call.receiver, call.arg(0)] : [call.arg(0), call.arg(1)];
  return {
    changes: [{ target: record, fields: fieldsOf(data) }],
    writes: nestedWrites(lookup, unwrapped(record), data),
    result: { kind: "same", as: record },
  };
};

function unwrapped(record: Operand): Operand {
  return (
    CallSite.behind(record)
      .find(({ name }) => name === "wrap")
      ?.arg(0) ?? record
  );
}

/** A Knex builder that is handed over in place of text was judged where it was built. */
function rawSql(call: CallSite): Reading | undefined {
  const tagged = CallSite.behind(call.arg(0)).filter(
    ({ name, node }) => name === "sql" && ts.isTaggedTemplateExpression(node),
  );
  if (tagged.length > 0) return { sql: { texts: tagged.flatMap((each) => taggedTexts(each)) } };
  const type = call.arg(0).type();
  const isText = isString(call.arg(0)) || (type !== undefined && isUntyped(type));
  if (!isText || call.owner()?.endsWith("QueryBuilder")) return undefined;
  return { sql: { texts: textsOf(call.arg(0)), parameter: parametersIn(call.arg(1)) } };
}

const clearsDatabase: CallReader = (call, { catalog }) => {
  if (!call.owner()?.endsWith("SchemaGenerator")) return undefined;
  const own = models(call.context.project);
  return {
    writes: deletes(
      catalog.models().filter(({ model, isRow }) => model && isRow && !model.isView && own.includes(model)),
    ),
  };
};

export const mikroOrm: Adapter = {
  packages: MIKRO_ORM,
  migrationTypes: ["Migration", "Seeder"],
  models,
  behindType,
  markerHint: /\b(?:readonly|expression|view|virtual)\s*:/,
  loads: "find findAll findOne findOneOrFail getReference wrap ref getItems".split(" "),
  changesArgument: ["assign"],
  calls: {
    ...BUILDER_CALLS,
    find: loads((filter) => filter, true),
    findAll: loads((options) => propertyOf(options, "where"), true),
    findOne: loads((filter) => filter, false),
    findOneOrFail: loads((filter) => filter, false),
    getReference: onEntity(({ entities, arg }) =>
      propertyOf(arg(1), "wrapped").literal() === true ? [] : { result: { kind: "stored", entities } },
    ),
    create: onEntity(({ entities, arg }) => {
      if (propertyOf(arg(1), "managed").literal() === true) return { result: { kind: "stored", entities } };
      const atFlush = propertyOf(arg(1), "persist").literal() !== false;
      return {
        writes: atFlush ? inserts(entities, { route: "record" }) : [],
        result: { kind: "new", from: arg(0), atFlush },
      };
    }),
    wrap: (call) => ({ result: { kind: "same", as: call.arg(0) } }),
    ref: (call) =>
      call.args.length === 1 && !call.owner() ? { result: { kind: "same", as: call.arg(0) } } : undefined,
    getItems: (call) => ({ result: { kind: "same", as: call.receiver } }),
    assign: assigning,
    persist: persisting(false),
    persistAndFlush: persisting(true),
    remove: (call, lookup) => changesCollection(call, lookup) ?? removing(false)(call, lookup),
    removeAndFlush: removing(true),
    flush: flushes,
    commit: flushes,
    transactional: flushes,
    add: changesCollection,
    removeAll: changesCollection,
    set: (call, lookup) =>
      call.owner() === "ScalarReference" ? { changes: [{ target: call.receiver }] } : changesCollection(call, lookup),
    insert: (call, lookup) => builderInsert(call, lookup) ?? inserting(call, lookup),
    insertMany: inserting,
    nativeInsert: inserting,
    nativeInsertMany: inserting,
    upsert: upserting(false),
    upsertMany: upserting(true),
    nativeUpdate: onEntity(({ entities, arg }) => updates(entities, fieldsOf(arg(1)), { where: mongoFilter(arg(0)) })),
    nativeUpdateMany: onEntity(({ entities, arg }) =>
      updates(entities, mergeFields(itemsOf(arg(1)).map(fieldsOf)), { where: mongoFilter(arg(0)) }),
    ),
    nativeDelete: onEntity(({ entities, arg }) => deletes(entities, { where: mongoFilter(arg(0)) })),
    execute: rawSql,
    clearDatabase: clearsDatabase,
    clear: clearsDatabase,
  },
  newRecordIn(fn, project) {
    const name = nameOf(fn) ?? nameOf(wrapped(fn).parent);
    const builder = wrapped(fn).parent;
    if (name === "onCreate" || (ts.isCallExpression(builder) && calledName(builder) === "onCreate"))
      return matcherFor(IMPORTS_LIBRARY)(fn.getSourceFile()) ? { at: 0 } : undefined;
    const isSubscriber =
      ts.isMethodDeclaration(fn) && ts.isClassLike(fn.parent) && !isStatic(fn) && name === "beforeCreate";
    const hooks = ts.isMethodDeclaration(fn) ? libraryDecorators(project, fn, MIKRO_ORM) : [];
    if (hooks.length > 0) return hooks.every((hook) => hook.name === "BeforeCreate") ? { at: "this" } : undefined;
    const isHook = (isSubscriber && fn.parameters.length > 0) || isCreateHook(project, fn, MIKRO_ORM);
    return isHook ? { at: 0, path: ["entity"] } : undefined;
  },
};
