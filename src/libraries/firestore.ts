// Firestore names the collection on the way to a reference: by methods in the server's library, by functions in the web's.
import type { Entity } from "../entities/entity";
import { CallSite } from "../evaluate/call-site";
import { exceeds } from "../evaluate/context";
import type { Operand } from "../evaluate/operand";
import { fieldsNamedBy, fieldsOf, fieldsOfEither, propertyOf } from "../evaluate/structure";
import { concatenate, type Texts, textsOf } from "../evaluate/text";
import { ALL_FIELDS } from "../policy/fields";
import { HOLE } from "../sql/nodes";
import type { Adapter, CallReader, Write } from "./adapter";
import { noModels } from "./drivers";
import { deletes, inserts, updates } from "./writes";

const SERVER = "@google-cloud/firestore";
const FIRESTORE = [SERVER, "@firebase/firestore"];
/** Stands for the id that Firestore picks, which no document has yet. */
const NEW_ID = "(new)";

/** `/orders/17/lines`. Nothing for a reference that comes from elsewhere, such as a snapshot's. */
function pathsOf(reference: Operand, depth = 0): Texts {
  const calls = exceeds(reference.context, "nesting", depth) ? [] : CallSite.behind(reference);
  return calls.flatMap((call) => {
    if (call.name === "withConverter") return pathsOf(call.receiver, depth + 1);
    if (!/^(?:collection|doc)$/.test(call.name) || !call.isFrom(FIRESTORE)) return [];
    const [parent = call.receiver, ...segments] = call.isFrom([SERVER]) ? [call.receiver, ...call.args] : call.args;
    const above = pathsOf(parent, depth + 1);
    const isInUnknown = call.name === "doc" && parent.type()?.getSymbol()?.name !== "Firestore";
    const own = segments.length > 0 ? segments.map((each) => textsOf(each)) : [[NEW_ID]];
    return concatenate([
      above.length > 0 ? above : [isInUnknown ? HOLE : ""],
      ...own.flatMap((texts) => [["/"], texts]),
    ]);
  });
}

/** A batch, a transaction and the web's functions take the reference first. */
const on =
  (read: (entities: Entity[], arg: (index: number) => Operand, isNew: boolean) => Write[]): CallReader =>
  (call, lookup) => {
    const owner = call.owner() ?? "";
    const isOnReference = owner.endsWith("Reference");
    if (!isOnReference && !/^(?:WriteBatch|Transaction|BulkWriter)$/.test(owner) && !/Doc$|^recursive/.test(call.name))
      return undefined;
    const paths = pathsOf(isOnReference ? call.receiver : call.arg(0)).map((each) => each.split("/").filter(Boolean));
    // Collections and documents take turns.
    const entities = paths.flatMap((parts) => lookup.ofTableName(parts.at(parts.length % 2 === 0 ? -2 : -1) ?? ""));
    const isNew = paths.length > 0 && paths.every((parts) => parts.at(-1) === NEW_ID);
    return { writes: read([...new Set(entities)], (index) => call.arg(index + Number(!isOnReference)), isNew) };
  };

const insert = on((entities) => inserts(entities));
const remove = on((entities) => deletes(entities));
const update = on((entities, arg) => updates(entities, fieldsOfEither(arg(0), arg(1))));
const set = on((entities, arg, isNew) => {
  const [merge, only] = [propertyOf(arg(1), "merge"), propertyOf(arg(1), "mergeFields")];
  const fields = only.exists ? fieldsNamedBy(only) : merge.literal() === true ? fieldsOf(arg(0)) : ALL_FIELDS;
  return [...(isNew ? [] : updates(entities, fields)), ...inserts(entities)];
});

export const firestore: Adapter = {
  packages: FIRESTORE,
  models: noModels,
  calls: {
    add: insert,
    create: insert,
    set,
    update,
    delete: remove,
    recursiveDelete: remove,
    addDoc: insert,
    setDoc: set,
    updateDoc: update,
    deleteDoc: remove,
  },
};
