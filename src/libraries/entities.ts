import ts from "typescript";
import type { Catalog } from "../entities/catalog";
import { type Entity, UNKNOWN_TABLE } from "../entities/entity";
import { concreteType } from "../evaluate/context";
import type { Operand } from "../evaluate/operand";
import { isString, itemsOf } from "../evaluate/structure";
import { textsOf } from "../evaluate/text";
import { declaredAs } from "../program/packages";
import { HOLE } from "../sql/nodes";
import { isAccess, keyOf, unwrap } from "../syntax/nodes";

/** The ways in which a call names its entity. Each follows the operand until it finds one. */
export class Entities {
  constructor(readonly catalog: Catalog) {}

  /** A type met while reading `from`, in which a wrapper's `T` is what its caller fixed. */
  ofType(from: Operand, type: ts.Type | undefined): readonly Entity[] {
    return type ? this.catalog.ofType(concreteType(from.context, type)) : [];
  }

  /** A record, or a list of them. */
  ofRecord(record: Operand): Entity[] {
    return record.find((each) => {
      const type = each.type();
      const own = this.ofType(each, type);
      if (own.length > 0 || !type) return own;
      const parts = type.isUnion() ? type.types : [];
      return [...parts, ...each.types.elements(type)].flatMap((part) => this.ofType(each, part));
    });
  }

  /** A class, a schema, model or table constant, or a string with a model's or a table's name. */
  ofModel(model: Operand): Entity[] {
    const bases: Entity[] = [];
    const found = model.find((each) => {
      const declaration = each.declaration();
      const declared = declaration && this.catalog.ofDeclaration(declaration);
      if (declared) return declared;
      const type = each.type();
      const alternatives = type ? each.types.alternatives(type) : [];
      const [only, other] = alternatives.flatMap((alternative) => this.catalog.ofModelType(alternative));
      if (only && !other) return only;
      const instances = alternatives.flatMap((alternative) => this.ofType(each, each.types.instance(alternative)));
      // `typeof Base` may hold a subclass, which the value itself then names.
      if (instances.some(({ isRow }) => isRow) || each.sources().length === 0) return instances;
      bases.push(...instances);
      return [];
    });
    if (found.length > 0 || !model.exists) return found;
    if (bases.length > 0) return [...new Set(bases)];
    const isName = model.origins().some(isString);
    return isName ? textsOf(model).flatMap((name) => this.catalog.ofName(name) ?? this.ofTableName(name)) : [];
  }

  /** A table's name, a list of them, or `"orders as o"`. */
  ofTable(table: Operand): Entity[] {
    return itemsOf(table)
      .flatMap((item) => textsOf(item))
      .flatMap((name) => this.ofTableName(name));
  }

  /** `Order.tableName`, `Order.getTableName()` and `orders.metadata.tableName`. */
  tableNamesIn(operand: Operand): string[] | undefined {
    const access = operand.node && ts.isCallExpression(operand.node) ? operand.node.expression : operand.node;
    if (!access || !isAccess(access) || !/^(?:tableName|tablePath|getTableName)$/.test(keyOf(access) ?? ""))
      return undefined;
    const holder = unwrap(access.expression);
    const entities =
      isAccess(holder) && keyOf(holder) === "metadata"
        ? this.ofTypeArgument(operand.at(holder.expression), ["typeorm"], ["Repository"])
        : this.ofModel(operand.at(holder));
    const names = entities.flatMap(({ table }) => table ?? []);
    return names.length > 0 ? names : undefined;
  }

  ofTableName(text: string): Entity[] {
    const [qualified = ""] = text.trim().split(/\s+/);
    const name = qualified.slice(qualified.lastIndexOf(".") + 1);
    return name.includes(HOLE) || name === "" ? [UNKNOWN_TABLE] : this.catalog.ofTable(name);
  }

  /** `E` of a `Repository<E>`, where `Repository` is one of `names` in one of `packages`, or an ancestor that is. */
  ofTypeArgument(holder: Operand, packages: readonly string[], names: readonly string[], index = 0): Entity[] {
    const isNamed = declaredAs(packages, ...names);
    return holder.find((each) => {
      const type = each.type();
      const alternatives = type ? each.types.alternatives(type) : [];
      return alternatives.flatMap((alternative) =>
        this.ofType(each, each.types.argumentsFor(alternative, isNamed)?.[index]),
      );
    });
  }
}
