import ts from "typescript";
import type { Entity } from "../../entities/entity";
import { CallSite, callsOn } from "../../evaluate/call-site";
import { contextOf } from "../../evaluate/context";
import { fieldsNamedBy, fieldsOfEither, isUntypedValue, itemsOf } from "../../evaluate/structure";
import { ALL_FIELDS, type Fields, mergeFields } from "../../policy/fields";
import { isCall, parametersOf, wrapped } from "../../syntax/nodes";
import type { Adapter, CallReader, Reading } from "../adapter";
import type { Entities } from "../entities";
import { MONGO_WRITES, pipelineWrites, replacesAll, updatedFields } from "../mongo";
import { deletes, inserts, restores, updates } from "../writes";
import { MONGOOSE } from "./declarations";
import { type Handle, handleOf, type Kind, LIBRARIES, namedModel, ofCollectionName } from "./handles";
import { behindType, models } from "./models";
import { NATIVE_WRITES } from "./native";
import { afterInsert, chainedFields, QUERY_CALLS, QUERY_WRITES, queryResult, queryWrites } from "./queries";

type Reader = (call: CallSite, entities: readonly Entity[], lookup: Entities) => Reading | undefined;
type Readers = Readonly<Record<string, Reader>>;

function each(names: readonly string[], read: Reader): Readers {
  return Object.fromEntries(names.map((name) => [name, read]));
}

const same: Reader = ({ receiver }) => ({ result: { kind: "same", as: receiver } });
const copy: Reader = () => ({ result: { kind: "copy" } });

const changes =
  (fieldsOf: (call: CallSite) => Fields): Reader =>
  (call) => ({
    changes: [{ target: call.receiver, fields: fieldsOf(call) }],
    result: { kind: "same", as: call.receiver },
  });

const onQuery: Reader = (call, entities) => {
  const isWrite = QUERY_WRITES.includes(call.name);
  const goesOn = QUERY_CALLS.includes(new CallSite(call.context, callsOn(call.node)[0] ?? call.node).name);
  const isLast = callsOn(call.node).length === 0 || !goesOn;
  const chain = isWrite || isLast ? call.chain() : [];
  return {
    writes: isWrite ? queryWrites(call, chain, entities) : [],
    result: isLast ? queryResult(call, chain, entities) : undefined,
  };
};

/** Given documents rather than data, `create` saves them. */
const create: Reader = (call, entities, lookup) => {
  const data = call.arg(0);
  const items = itemsOf(data);
  const isDocument = (item: typeof data): boolean =>
    !item.isSpelledAs(ts.isObjectLiteralExpression) && handleOf(lookup, item)?.kind === "document";
  if (call.name !== "insertMany" && items.length > 0 && items.every(isDocument))
    return { saves: [{ record: data, entities }], result: { kind: "same", as: data } };
  const many = call.name === "insertMany" || items[0] !== data;
  return { writes: inserts(entities), result: { kind: "stored", entities, where: afterInsert(entities, data), many } };
};

const aggregate: Reader = (call, _entities, lookup) => ({
  writes: pipelineWrites(
    call.args.flatMap((_, index) => itemsOf(call.arg(index))),
    (name) => ofCollectionName(lookup, name),
  ),
  result: { kind: "copy" },
});

const ON_PIPELINE: Readers = {
  append: aggregate,
  out: (call, _entities, lookup) => ({ writes: replacesAll(ofCollectionName(lookup, call.arg(0))) }),
};

const updateRecord =
  (fieldsOf: (call: CallSite) => Fields): Reader =>
  (call, entities) => {
    const later = callsOn(call.node).map((link) => new CallSite(call.context, link));
    const fields = mergeFields([fieldsOf(call), chainedFields(later)]);
    return { writes: updates(entities, fields, { route: "record", record: call.receiver }) };
  };

const IN_MEMORY: Readers = {
  ...each(
    ["set", "$set"],
    changes((call) => fieldsOfEither(call.arg(0), call.arg(1))),
  ),
  ...each(
    ["$inc", "markModified"],
    changes((call) => fieldsNamedBy(call.arg(0))),
  ),
  overwrite: changes(() => ALL_FIELDS),
  ...each(["toObject", "toJSON"], copy),
};

const CHANGE_PARTS = "push nonAtomicPush unshift shift splice addToSet pull remove $pop $shift delete deleteOne";

const READERS: Readonly<Record<Kind, Readers>> = {
  model: {
    ...each(
      QUERY_CALLS.filter((name) => name !== "populate"),
      onQuery,
    ),
    ...each(["create", "insertOne", "insertMany"], create),
    hydrate: (_call, entities) => ({ result: { kind: "stored", entities } }),
    bulkSave: (call, entities) => ({ saves: [{ record: call.arg(0), entities }] }),
    bulkWrite: (call, entities) => ({
      writes: MONGO_WRITES.bulkWrite?.(entities, (index) => call.arg(index), { sparesImmutable: true }),
    }),
    aggregate,
    // The mongoose-delete plugin adds these.
    ...each(["delete", "deleteById"], (_call, entities) => ({ writes: deletes(entities, { soft: true }) })),
    restore: (_call, entities) => ({ writes: restores(entities) }),
  },
  query: { ...each(QUERY_CALLS, onQuery), append: aggregate },
  document: {
    ...IN_MEMORY,
    ...each(["populate", "depopulate", "$clone"], same),
    save: ({ receiver }, entities) => ({
      saves: [{ record: receiver, entities }],
      result: { kind: "same", as: receiver },
    }),
    ...each(
      ["updateOne", "update"],
      updateRecord((call) => updatedFields(call.arg(0))),
    ),
    replaceOne: updateRecord(() => ALL_FIELDS),
    ...each(["deleteOne", "remove", "delete"], ({ receiver }, entities) => ({
      writes: deletes(entities, { route: "record", record: receiver }),
    })),
  },
  // Whatever changes a part, deleting it included, updates the document that holds it.
  part: {
    ...IN_MEMORY,
    ...each(CHANGE_PARTS.split(" "), ({ receiver }) => ({ changes: [{ target: receiver }] })),
    ...each(["id", "get"], (call, ...rest) => (call.owner() === "Document" ? undefined : same(call, ...rest))),
    create: () => ({ result: { kind: "new" } }),
  },
  collection: {
    ...each(Object.keys(MONGO_WRITES), (call, entities) => ({
      writes: MONGO_WRITES[call.name]?.(entities, (index) => call.arg(index)),
    })),
    ...each(["drop", "rename"], (_call, entities) => ({ writes: deletes(entities) })),
    aggregate,
  },
};

/** An untyped parameter may be a model or a document, which its callers will tell. */
function awaitedFromCallers({ name, context }: CallSite): Handle | undefined {
  if (!context.needs.argument) return undefined;
  if (name === "save") return { kind: "document", entities: [] };
  return QUERY_WRITES.includes(name) && /[A-Z]/.test(name) ? { kind: "model", entities: [] } : undefined;
}

const read: CallReader = (call, lookup) => {
  const model = namedModel(lookup, call.receiver);
  if (model) return READERS.model[call.name]?.(call, model.entities, lookup);
  const owner = call.owner() ?? "";
  if (owner === "Aggregate") return ON_PIPELINE[call.name]?.(call, [], lookup);
  const native = Object.hasOwn(NATIVE_WRITES, owner) ? NATIVE_WRITES[owner]?.[call.name] : undefined;
  if (native) return { writes: native(call, lookup) };
  const handle = owner === "Map" ? ({ kind: "part", entities: [] } as const) : handleOf(lookup, call.receiver);
  const known = handle ?? (isUntypedValue(call.receiver) ? awaitedFromCallers(call) : undefined);
  return known && READERS[known.kind][call.name]?.(call, known.entities, lookup);
};

const LOADS = "hydrate toObject toJSON depopulate $clone id get";

const NAMES = [...Object.values(READERS), ON_PIPELINE, ...Object.values(NATIVE_WRITES)].flatMap((readers) =>
  Object.keys(readers),
);

export const mongoose: Adapter = {
  packages: LIBRARIES,
  models,
  behindType,
  calls: Object.fromEntries(NAMES.map((name) => [name, read])),
  loads: [...QUERY_CALLS.filter((name) => !QUERY_WRITES.includes(name)), ...LOADS.split(" ")],
  markerHint: /\bimmutable\b/,
  unnamed: {
    mayMatch: ts.isNewExpression,
    read(call, lookup) {
      const handle = handleOf(lookup, call.callee);
      if (handle?.kind !== "model") return undefined;
      // A document holds copies of the lists it is given, so its data matters only for the state it starts in.
      return {
        result: {
          kind: "new",
          from: handle.entities.some((each) => each.stateFields.length > 0) ? call.arg(0) : undefined,
        },
      };
    },
  },
  owns(call, lookup) {
    if (!ts.isNewExpression(call.node))
      return (
        call.receiver.exists &&
        (namedModel(lookup, call.receiver) !== undefined ||
          isUntypedValue(call.receiver) ||
          call.isFrom([...LIBRARIES, "mongoose-delete"]))
      );
    const { declaration, external } = call.context.project.resolver.definition(call.node.expression);
    return declaration ? !ts.isClassLike(declaration) : external === undefined;
  },
  // `pre("insertMany")` gets the documents, after `next` before version 9.
  newRecordIn(fn, project) {
    const { parent } = wrapped(fn);
    const call = isCall(parent) ? new CallSite(contextOf(project), parent) : undefined;
    if (call?.name !== "pre" || call.arg(0).string() !== "insertMany" || !call.isFrom(MONGOOSE)) return undefined;
    const [first] = parametersOf(fn);
    return { at: first && /^_?next$/.test(first.name.getText()) ? 1 : 0 };
  },
};
