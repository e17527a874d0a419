// Associations, from calls anywhere in the project and from decorators.
import ts from "typescript";
import type { Operand } from "../../evaluate/operand";
import { spelledProperty } from "../../evaluate/structure";
import type { Project } from "../../program/project";
import { isAccess, isFunction, keyOf, nameOf } from "../../syntax/nodes";
import { optionIn } from "../decorators";
import { type Attribute, callsNamed, classBehind, type Definition, type Option } from "./definitions";
import { defaultForeignKey, plural, singular } from "./names";

const ASSOCIATION = /^(?:hasMany|hasOne|belongsTo|belongsToMany)$/;

export interface Association {
  readonly kind: string;
  readonly source: Definition;
  readonly target: Definition;
  /** The property under which the target is loaded. */
  readonly name: string;
  readonly foreignKey: string;
  readonly option: Option;
  /** For `belongsToMany`: the join table, and its key to the target. */
  readonly join?: { readonly through: Definition | string | undefined; readonly otherKey: string };
}

type Finder = (reference: Operand | undefined) => Definition | undefined;

/** Model files pass each other around untyped, as `models.Order`, which leaves only the name. */
export function finderOf(all: readonly Definition[]): Finder {
  const byDeclaration = new Map(all.flatMap((each) => each.declarations.map((node) => [node, each] as const)));
  const byName = new Map(all.flatMap((each) => namesOf(each).map((name) => [name, each] as const)));
  const find: Finder = (reference) => {
    if (!reference?.node) return undefined;
    if (isFunction(reference.node)) return find(reference.returned()[0]);
    const [declared] = reference.find((each) =>
      [classBehind(each), each.declaration(), each.node].flatMap((node) => (node && byDeclaration.get(node)) ?? []),
    );
    const { node } = reference;
    const name = isAccess(node) ? keyOf(node) : ts.isIdentifier(node) ? node.text : undefined;
    return declared ?? byName.get(reference.string() ?? name ?? "");
  };
  return find;
}

export function namesOf({ name, declarations }: Pick<Definition, "name" | "declarations">): string[] {
  return [...declarations.flatMap((each) => nameOf(each) ?? []), name];
}

export function isKey({ option, decorators }: Attribute): boolean {
  return option("primaryKey")?.literal() === true || decorators.some(({ name }) => name === "PrimaryKey");
}

/** The key in `holder` that refers to `referred`: as given, as marked by `@ForeignKey`, or by default. */
function keyName(
  given: Operand | undefined,
  holder: Definition | undefined,
  referred: Definition,
  find: Finder,
  prefix?: string,
): string {
  const spelt =
    given && (given.string() ?? optionIn([given], "name")?.string() ?? optionIn([given], "fieldName")?.string());
  const marked = holder?.attributes.find(({ decorators }) =>
    decorators.some(({ name, args }) => name === "ForeignKey" && find(args[0]) === referred),
  );
  return (
    spelt ??
    marked?.name ??
    defaultForeignKey(prefix ?? singular(referred.name), referred.attributes.find(isKey)?.name ?? "id")
  );
}

function associationOf(
  kind: string,
  source: Definition,
  target: Definition,
  option: Option,
  find: Finder,
  property?: string,
): Association {
  const as = option("as");
  const isMany = kind.endsWith("Many");
  const alias = as?.string() ?? (as && optionIn([as], isMany ? "plural" : "singular")?.string()) ?? property;
  const common = { kind, source, target, option, name: alias ?? (isMany ? plural : singular)(target.name) };
  const key = option("foreignKey");
  if (kind === "belongsTo") return { ...common, foreignKey: keyName(key, source, target, find, alias) };
  if (kind !== "belongsToMany")
    return { ...common, foreignKey: keyName(key, target, source, find, isMany ? undefined : alias) };
  const given = option("through");
  const reference = given && (spelledProperty(given, "model")[0] ?? given);
  const model = find(reference);
  return {
    ...common,
    foreignKey: keyName(key, model, source, find),
    join: { through: model ?? reference?.string(), otherKey: keyName(option("otherKey"), model, target, find) },
  };
}

function decorated(source: Definition, find: Finder): Association[] {
  return source.attributes.flatMap(({ name: property, decorators }) =>
    decorators.flatMap(({ name, args: [reference, ...rest] }) => {
      const kind = name.charAt(0).toLowerCase() + name.slice(1);
      const target = ASSOCIATION.test(kind) ? find(reference) : undefined;
      const positional = kind === "belongsToMany" ? ["through", "foreignKey", "otherKey"] : ["foreignKey"];
      const hasOptions = rest[0]?.origins().some(({ node }) => node && ts.isObjectLiteralExpression(node));
      const option: Option = (key) => (hasOptions ? optionIn(rest, key) : rest[positional.indexOf(key)]);
      return target ? [associationOf(kind, source, target, option, find, property)] : [];
    }),
  );
}

export function associations(project: Project, all: readonly Definition[]): Association[] {
  const find = finderOf(all);
  const called = callsNamed(project, ASSOCIATION).flatMap((call) => {
    const [source, target] = [find(call.receiver), find(call.arg(0))];
    return source && target
      ? [associationOf(call.name, source, target, (key) => optionIn([call.arg(1)], key), find)]
      : [];
  });
  return [...all.flatMap((each) => (each.isAbstract ? [] : decorated(each, find))), ...called];
}
