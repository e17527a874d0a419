import { isSameField } from "../entities/judge";
import { allOf, isIn, not, type Predicate, UNKNOWN } from "../policy/predicate";
import type { Write } from "./adapter";

/** The `when` state of the rows that an update returns: what it sets, or else what its filter found. */
export function updatedState({
  entities,
  fields,
  where = UNKNOWN,
}: Pick<Write, "entities" | "fields" | "where">): Predicate {
  const states = entities.flatMap((entity) =>
    entity.stateFields.flatMap(({ path }): Predicate | [] => {
      const name = fields.names.find((each) => path[0] !== undefined && isSameField(entity, each, path[0]));
      if (name === undefined) return [];
      const known = path.length === 1 ? fields.assigned?.(name) : undefined;
      return !known ? UNKNOWN : known.oneOf ? isIn(path, known.values) : not(isIn(path, known.values));
    }),
  );
  return states.length > 0 ? allOf(states) : fields.rest === "none" ? where : UNKNOWN;
}
