// Writes that reach the rows of a relation.
import ts from "typescript";
import type { Entity } from "../../entities/entity";
import type { Operand } from "../../evaluate/operand";
import { fieldsOf, fieldsOfEither, itemsOf, spelledProperty } from "../../evaluate/structure";
import { withoutFields } from "../../policy/fields";
import type { Write } from "../adapter";
import type { Entities } from "../entities";
import { updates } from "../writes";

/** A condition on a relation that is loaded also leaves out those of its rows that do not meet it. */
export function filteredRelations(options: Operand): string[] {
  const relations = spelledProperty(options, "relations").flatMap((each) => fieldsOfEither(each).names);
  return relations.filter((name) => spelledProperty(options, "where").some((where) => spelledProperty(where, name)[0]));
}

/** With an update cascade, a nested literal that carries its key is saved too. */
export function nestedUpdates({ catalog }: Entities, owner: Entity, record: Operand): Write[] {
  return owner.fields.flatMap(({ name, relation }) => {
    const target = relation?.updatesTarget ? catalog.targetOf(relation) : undefined;
    if (!target) return [];
    return itemsOf(record)
      .flatMap((item) => spelledProperty(item, name))
      .flatMap((value) => itemsOf(value))
      .filter((item) => item.isSpelledAs(ts.isObjectLiteralExpression))
      .map(fieldsOf)
      .filter(({ names }) => target.fields.some((field) => field.key === "generated" && names.includes(field.name)))
      .flatMap((fields) => updates([target], withoutFields(fields, target.keys), { route: "record", through: owner }));
  });
}
