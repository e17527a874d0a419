import type { Entity } from "../../entities/entity";
import type { CallSite } from "../../evaluate/call-site";
import type { Operand } from "../../evaluate/operand";
import { propertyOf } from "../../evaluate/structure";
import type { CallReader, Reading, Write } from "../adapter";
import type { Entities } from "../entities";
import { asReading } from "../writes";
import { schemaOf } from "./models";
import { entitiesOfModels, isModel, isRecord, modelEntities, recordEntities } from "./receivers";

type Reader = (entities: readonly Entity[], call: CallSite, lookup: Entities) => Reading | Write[] | undefined;

/** One name may be a method of a model, of a record, of the query interface and of the connection. */
export function on(readers: { model?: Reader; record?: Reader; table?: Reader; connection?: Reader }): CallReader {
  return (call, lookup) => {
    const read = (): ReturnType<Reader> => {
      const { receiver, name } = call;
      if (isModel(receiver)) return readers.model?.(modelEntities(lookup, receiver), call, lookup);
      if (isRecord(receiver)) return readers.record?.(recordEntities(lookup, receiver), call, lookup);
      if (call.owner() === "QueryInterface")
        return readers.table?.(tableIn(lookup, call.arg(/^bulk|^upsert$/.test(name) ? 0 : 1)), call, lookup);
      if (call.owner() !== "Sequelize") return undefined;
      return readers.connection?.(entitiesOfModels(lookup, schemaOf(call.context.project).models), call, lookup);
    };
    return asReading(read());
  };
}

/** A name, or `{ tableName, schema }`. */
function tableIn(lookup: Entities, table: Operand): Entity[] {
  const name = propertyOf(table, "tableName");
  return lookup.ofTable(name.node ? name : table);
}
