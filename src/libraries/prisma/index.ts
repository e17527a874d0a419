import type { Entity } from "../../entities/entity";
import { CallSite } from "../../evaluate/call-site";
import type { Operand } from "../../evaluate/operand";
import { entriesOf, type Entry, propertyOf } from "../../evaluate/structure";
import { UNKNOWN_FIELDS } from "../../policy/fields";
import { anyOf, type Predicate, UNKNOWN } from "../../policy/predicate";
import { isPlatform, packageOf } from "../../program/packages";
import { isAccess, isFunction } from "../../syntax/nodes";
import type { Adapter, CallReader, Write } from "../adapter";
import type { Entities } from "../entities";
import { insertedState } from "../inserted-state";
import { keyedRows, primaryKeyIn } from "../keyed-record";
import { updatedState } from "../updated-state";
import { deletes, inserts, updates } from "../writes";
import { clientsOf, type GeneratedModel, isGenerated, PRISMA } from "./clients";
import { schemaCommentsAt } from "./comments";
import { models } from "./models";
import { isRawCall, RAW_CALLS } from "./raw";
import { schemaVersion } from "./schemas";
import { modelOfDelegateType, modelOfResult, modelsNamedBy, modelsOfDelegate } from "./types";
import { filterAt, type Target, valuesAt, WriteReader } from "./writes";

const SINGLE_LOADS = ["findUnique", "findUniqueOrThrow", "findFirst", "findFirstOrThrow"];
const ARGUMENT_KEYS = new Set(["where", "data", "create", "update", "select", "include", "omit", "skipDuplicates"]);

/** By the method and the shape of its argument, where the receiver's type does not say. */
function looksLikePrismas(call: CallSite): boolean {
  if (call.name.startsWith("find")) return false;
  const isAnothers = call.declarations().some((each) => {
    const isPrismas = isGenerated(each.getSourceFile(), call.context.project) || packageOf(each) === PRISMA;
    return !isPrismas && (isFunction(each) || isPlatform(each) || packageOf(each) !== undefined);
  });
  const isImplemented = call.context.project.resolver.implementations(call.node).length > 0;
  if (isAnothers || isImplemented || call.args.length > 1) return false;
  const names = entriesOf(call.arg(0)).map(({ name }) => name);
  if (names.some((name) => name !== undefined)) return names.some((name) => ARGUMENT_KEYS.has(name ?? ""));
  // An untyped `seen.delete(key)` is more likely a set's.
  const isField = call.receiver.node !== undefined && isAccess(call.receiver.node);
  return call.name === "deleteMany" || (names.length > 0 && (isField || call.name !== "delete"));
}

function modelsAt(call: CallSite): GeneratedModel[] {
  const typed = modelsOfDelegate(call.receiver, call.name);
  if (typed.length > 0) return typed;
  const named = modelsNamedBy(call.receiver);
  return named.length > 0 && looksLikePrismas(call) ? named : [];
}

function entitiesAt(call: CallSite, { catalog }: Entities): Entity[] {
  return modelsAt(call).flatMap(({ scalars }) => catalog.ofDeclaration(scalars) ?? []);
}

/** A base class often holds its delegate as `any` or under an interface of its own, and a caller says which it is. */
function mayBeCallersDelegate(call: CallSite): boolean {
  const { needs } = call.context;
  return (needs.argument || needs.typeArgument) && looksLikePrismas(call);
}

/** A compound key is spelt `{ a_b: { a, b } }`. */
function equalitiesIn(entity: Entity, args: Operand): Entry[] {
  return entriesOf(propertyOf(args, "where")).flatMap((entry) =>
    entity.fields.some(({ name }) => name === entry.name)
      ? entry
      : entry.name?.includes("_")
        ? entriesOf(entry.value)
        : [],
  );
}

function rowsAt(call: CallSite, entity: Entity, lookup: Entities): Partial<Target> {
  const where = filterAt(call.arg(0));
  const filter = equalitiesIn(entity, call.arg(0));
  const primary = primaryKeyIn(entity, filter);
  // The filter of a single write is unique, whichever fields it has.
  const keys = primary.length > 0 || call.name.includes("Many") ? primary : filter;
  return keyedRows({ call, entity, where, equalities: filter, keys }, lookup, (value, model) => {
    const [load, other] = CallSite.behind(value);
    const isLoad = load && !other && SINGLE_LOADS.includes(load.name) && entitiesAt(load, lookup).includes(model);
    return isLoad ? equalitiesIn(model, load.arg(0)) : undefined;
  });
}

interface Method {
  readonly route: Write["route"];
  readonly operation: Write["operation"];
  readonly writes: (reader: WriteReader, target: Target, args: Operand) => Write[];
}

/** The state of the rows that come back. An upsert may have taken either way. */
function stateAfter(entities: readonly Entity[], writes: readonly Write[], args: Operand): Predicate {
  const created = ["create", "data"].flatMap((key) => valuesAt(args, key));
  const own = writes.filter(({ through }) => !through);
  return anyOf(
    own.map((write) => {
      if (write.operation !== "insert") return write.operation === "update" ? updatedState(write) : UNKNOWN;
      const findsOnly = own.length === 1 && valuesAt(args, "update").length > 0;
      return findsOnly ? UNKNOWN : anyOf(created.map((data) => insertedState(entities, data)));
    }),
  );
}

function writing({ route, operation, writes }: Method): CallReader {
  return (call, lookup) => {
    const [entities, args] = [entitiesAt(call, lookup), call.arg(0)];
    if (entities.length === 0) {
      const unknown = { insert: inserts([]), update: updates([], UNKNOWN_FIELDS), delete: deletes([]) }[operation];
      return { writes: unknown.map((write) => ({ ...write, route })) };
    }
    const all = entities.flatMap((entity) => {
      const rows = operation === "insert" ? {} : rowsAt(call, entity, lookup);
      return writes(new WriteReader(lookup), { ...rows, entity, route, depth: 0 }, args);
    });
    if (call.name.endsWith("Many")) return { writes: all };
    const many = route === "bypass";
    return { writes: all, result: { kind: "stored", entities, where: stateAfter(entities, all, args), many } };
  };
}

function loading(many: boolean): CallReader {
  return (call, lookup) => ({
    result: { kind: "stored", entities: entitiesAt(call, lookup), where: filterAt(call.arg(0)), many },
  });
}

type Reader = Pick<Method, "operation" | "writes">;

const CREATE: Reader = {
  operation: "insert",
  writes: (reader, row, args) => reader.create(row, valuesAt(args, "data")),
};
const CREATE_MANY: Reader = { operation: "insert", writes: (reader, row) => reader.create(row, []) };
const UPDATE: Reader = {
  operation: "update",
  writes: (reader, row, args) => reader.update(row, valuesAt(args, "data")),
};
const UPSERT: Reader = { operation: "update", writes: (reader, row, args) => reader.upsert(row, args) };
const DELETE: Reader = { operation: "delete", writes: (reader, row) => reader.delete(row) };

export const prisma: Adapter = {
  packages: [PRISMA],
  hasSchemaFiles: true,
  hasNestedWrites: true,
  isUsedIn: (project) => project.packages.has(PRISMA) || clientsOf(project).length > 0,
  models,
  schemaVersion,
  schemaCommentsAt,
  isGenerated,
  behindType(type, project) {
    const model = modelOfResult(type, project);
    return model && [model.scalars];
  },
  behindModelType: (type, project) => modelOfDelegateType(type, project)?.scalars,
  owns: (call) =>
    call.receiver.exists &&
    (call.name.startsWith("$") ? isRawCall(call) : modelsAt(call).length > 0 || mayBeCallersDelegate(call)),
  loads: [...SINGLE_LOADS, "findMany"],
  calls: {
    ...Object.fromEntries(SINGLE_LOADS.map((name) => [name, loading(false)])),
    findMany: loading(true),
    create: writing({ ...CREATE, route: "record" }),
    createMany: writing({ ...CREATE_MANY, route: "bypass" }),
    createManyAndReturn: writing({ ...CREATE_MANY, route: "bypass" }),
    update: writing({ ...UPDATE, route: "record" }),
    updateMany: writing({ ...UPDATE, route: "bypass" }),
    updateManyAndReturn: writing({ ...UPDATE, route: "bypass" }),
    upsert: writing({ ...UPSERT, route: "record" }),
    delete: writing({ ...DELETE, route: "record" }),
    deleteMany: writing({ ...DELETE, route: "bypass" }),
    ...RAW_CALLS,
  },
};
