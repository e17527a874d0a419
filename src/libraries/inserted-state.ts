import type { Entity } from "../entities/entity";
import { isSameField } from "../entities/judge";
import type { Operand } from "../evaluate/operand";
import { fieldsOf, itemsOf } from "../evaluate/structure";
import { allOf, anyOf, isIn, not, type Predicate, UNKNOWN } from "../policy/predicate";

function stateOf(entity: Entity, row: Operand): Predicate {
  const { names, rest, assigned } = fieldsOf(row);
  return allOf(
    entity.stateFields.map((condition) => {
      const [field = "", ...deeper] = condition.path;
      const name = names.find((each) => isSameField(entity, each, field));
      if (deeper.length > 0 || (name === undefined && rest !== "none")) return UNKNOWN;
      const known = name === undefined ? condition.locked : assigned?.(name);
      const among = known && isIn(condition.path, known.values);
      return !among ? UNKNOWN : known.oneOf === (name !== undefined) ? among : not(among);
    }),
  );
}

/** The `when` state of rows just inserted. As for a save, one that is inserted without the field starts out open. */
export function insertedState(entities: readonly Entity[], rows: Operand): Predicate {
  const states = entities.flatMap((entity) =>
    (rows.exists ? itemsOf(rows) : [rows]).map((row) => stateOf(entity, row)),
  );
  return states.length > 0 ? anyOf(states) : UNKNOWN;
}
