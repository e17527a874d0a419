// The ways in which a call names its entity.
import ts from "typescript";
import type { Entity } from "../../entities/entity";
import { CallSite } from "../../evaluate/call-site";
import type { Operand } from "../../evaluate/operand";
import { isString, itemsOf } from "../../evaluate/structure";
import type { Entities } from "../entities";
import { MIKRO_ORM } from "./properties";

/** A call on a repository, a manager or a driver, with the entity argument taken off. */
export interface Use {
  readonly entities: readonly Entity[];
  readonly arg: (index: number) => Operand;
}

const MAY_OMIT_ENTITY = /^(?:(?:insert|upsert)(?:Many)?|merge)$/;

/** A class, a schema, an entity's or a table's name, `Book.name`, or an `EntityName<Book>`. */
export function ofEntityName(lookup: Entities, name: Operand): Entity[] {
  const typed = name.find((each) => {
    const { node } = each;
    if (
      node &&
      ts.isPropertyAccessExpression(node) &&
      node.name.text === "name" &&
      !isString(each.at(node.expression))
    ) {
      const declaration = each.at(node.expression).declaration();
      const ofClass =
        declaration && ts.isClassLike(declaration) ? lookup.catalog.ofDeclaration(declaration) : undefined;
      if (ofClass) return ofClass;
    }
    const type = each.type();
    const isEntityClass = ({ aliasSymbol }: ts.Type): boolean => aliasSymbol?.name === "EntityClass";
    const classes = type ? [type, ...each.types.alternatives(type)].filter(isEntityClass) : [];
    return classes.flatMap(({ aliasTypeArguments }) => lookup.ofType(each, aliasTypeArguments?.[0]));
  });
  const named = lookup.ofModel(name);
  const candidates = [named.filter(({ model }) => model), typed, named];
  return candidates.find(({ length }) => length > 0) ?? lookup.ofTypeArgument(name, MIKRO_ORM, ["EntitySchema"]);
}

/** A record, a reference to one, or a list or collection of either. */
export function ofRecords(lookup: Entities, records: Operand): Entity[] {
  const found = itemsOf(records).flatMap((item) => {
    const own = lookup.ofRecord(item);
    return own.length > 0 ? own : lookup.ofTypeArgument(item, MIKRO_ORM, ["Reference"]);
  });
  return [...new Set(found.length > 0 ? found : lookup.ofRecord(records))];
}

export function ofRepository(lookup: Entities, repository: Operand): Entity[] {
  const typed = lookup.ofTypeArgument(repository, MIKRO_ORM, ["EntityRepository"]);
  if (typed.some(({ isRow }) => isRow)) return typed;
  const named = CallSite.behind(repository).flatMap((call) =>
    call.name === "getRepository" || call.name === "repo" ? ofEntityName(lookup, call.arg(0)) : [],
  );
  return named.length > 0 ? named : typed;
}

export function useOf(call: CallSite, lookup: Entities): Use | undefined {
  const owner = call.owner() ?? "";
  const own = (index: number): Operand => call.arg(index);
  if (owner.endsWith("Repository")) return { entities: ofRepository(lookup, call.receiver), arg: own };
  if (!/(?:EntityManager|Driver)$/.test(owner)) return undefined;
  if (MAY_OMIT_ENTITY.test(call.name) && !call.arg(1).exists)
    return { entities: ofRecords(lookup, call.arg(0)), arg: (index) => call.arg(index === 0 ? 0 : index + 1) };
  return { entities: ofEntityName(lookup, call.arg(0)), arg: (index) => call.arg(index + 1) };
}
