// Models whose rows are described by a plain type, which several of them may share.
import ts from "typescript";
import { sqlName } from "../entities/entity";
import { aliasAround, isTypeDeclaration } from "../entities/markers";
import type { Model } from "../entities/model";
import { isPlatform, packageOf } from "../program/packages";
import type { Types } from "../program/types";
import { addTo } from "../support/memo";
import { nameOf } from "../syntax/nodes";

/** The declarations that make up a row type, other than the library's own. */
export function rowDeclarations(
  types: Types,
  packages: readonly string[],
  type: ts.Type,
  written?: ts.TypeNode,
): ts.Node[] {
  const behind = (each: ts.Type): ts.Node[] => {
    const [wrapped] = each.aliasTypeArguments ?? [];
    if (wrapped && each.aliasSymbol?.name === "Readonly") return behind(wrapped);
    const inner = each.isUnionOrIntersection() ? each.types.flatMap(behind) : (each.getSymbol()?.declarations ?? []);
    return [...(each.aliasSymbol?.declarations ?? []), ...inner];
  };
  // An alias of a computed type leaves no trace on the type, so the spelling is read too.
  const spelled = written && ts.isTypeReferenceNode(written) ? types.declarationsAt(written.typeName) : [];
  const found = [...spelled, ...behind(type)]
    .map((each) => (ts.isTypeLiteralNode(each) ? (aliasAround(each) ?? each) : each))
    .filter((each) => isTypeDeclaration(each) || ts.isTypeLiteralNode(each))
    .filter((each) => !isPlatform(each) && !packages.includes(packageOf(each) ?? ""));
  return [...new Set(found)];
}

/**
 * A declaration that serves several tables stands for none of them: it becomes a model of its own, listed first,
 * so that what marks only one of the tables does not reach every value of the type.
 */
export function withSharedTypes(models: readonly Model[]): Model[] {
  const users = new Map<ts.Node, Model[]>();
  for (const model of models) for (const declaration of model.declarations) addTo(users, declaration, model);
  const shared = new Map<string, ts.Node[]>();
  for (const [declaration, owners] of users) {
    const tables = new Set(owners.flatMap(({ table }) => (table === undefined ? [] : sqlName(table))));
    if (tables.size > 1) addTo(shared, [...tables].join(), declaration);
  }
  const standIns = [...shared.values()].map((declarations): Model => {
    const [first, ...others] = declarations.flatMap((each) => users.get(each) ?? []);
    const fields = first && others.every((other) => other.fields === first.fields) ? first.fields : [];
    return { name: declarations.map(nameOf).find(Boolean) ?? first?.name ?? "", declarations, fields };
  });
  return [...standIns, ...models];
}

const rowModels = new WeakSet<Model>();

export function isRowModel(model: Model | undefined): boolean {
  return model !== undefined && rowModels.has(model);
}

/** `key` is the table's name, and `keyDeclarations` the members of a table map that spell it. */
export function rowModel(key: string, row: readonly ts.Node[], keyDeclarations: readonly ts.Node[] = []): Model {
  const [table = key, schema] = key.split(".").reverse();
  const name = row.map(nameOf).find(Boolean) ?? table;
  const model = { name, declarations: [...row, ...keyDeclarations], table, schema, fields: [] };
  rowModels.add(model);
  return model;
}

/** The members of types that map each table's name to its row type. */
export function tableMapModels(
  types: Types,
  packages: readonly string[],
  maps: readonly ts.Type[],
  rowOf: (entry: ts.Type) => ts.Type = (entry) => entry,
): Model[] {
  const seen = new Set<unknown>();
  return maps
    .flatMap((map) => types.members(map))
    .flatMap((member) => {
      const keys = member.declarations?.filter(ts.isPropertySignature) ?? [];
      if (seen.has(keys[0] ?? member)) return [];
      seen.add(keys[0] ?? member);
      const row = rowDeclarations(types, packages, rowOf(types.ofSymbol(member)), keys[0]?.type);
      return rowModel(member.name, row, keys);
    });
}
