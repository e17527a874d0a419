// What a call is made on. `models.X || model(…)` makes every document `any`, so values are followed before types.
import ts from "typescript";
import type { Entity } from "../../entities/entity";
import { CallSite } from "../../evaluate/call-site";
import { exceeds } from "../../evaluate/context";
import type { Operand } from "../../evaluate/operand";
import { hasMemberFrom } from "../../evaluate/structure";
import {
  calledName,
  initializerOf,
  isAccess,
  isAssignment,
  isCall,
  isFunction,
  isThis,
  keyOf,
  nameOf,
  receiverOf,
  rootOf,
} from "../../syntax/nodes";
import type { Entities } from "../entities";

/** A `document` may be a list of them. A `part` is a subdocument, an array or a map inside one. */
export type Kind = "model" | "query" | "document" | "part" | "collection";

export interface Handle {
  readonly kind: Kind;
  readonly entities: readonly Entity[];
}

export const LIBRARIES = ["mongoose", "mongodb"];

/** A member that only this kind has, and the generic type whose argument describes the documents. */
const KINDS: readonly (readonly [Kind, member: string, generic?: string, position?: number])[] = [
  ["model", "findById", "Model", 0],
  ["query", "allowDiskUse", "Query", 1],
  ["part", "ownerDocument"],
  ["part", "nonAtomicPush"],
  ["document", "markModified"],
  ["collection", "initializeOrderedBulkOp", "Collection", 0],
];

const GIVE_DOCUMENTS = /^(?:create|insertOne|insertMany|hydrate)$/;
const KEEP_DOCUMENTS =
  /^(?:save|populate|set|\$set|\$clone|filter|slice|sort|reverse|find|findLast|at|pop|shift|next)$/;
const HAND_OVER_DOCUMENTS = /^(?:then|forEach|map|flatMap|filter|find|some|every|eachAsync)$/;

function typedKind(operand: Operand): (typeof KINDS)[number] | undefined {
  const has = (name: string): boolean => hasMemberFrom(LIBRARIES, operand, name);
  // A query has the model's `findById` too.
  return KINDS.find(([kind, member]) => has(member) && (kind !== "model" || !has("allowDiskUse")));
}

export function handleOf(lookup: Entities, operand: Operand): Handle | undefined {
  const handles = new Tracer(lookup).read(operand);
  const kind = handles[0]?.kind;
  return kind && { kind, entities: [...new Set(handles.flatMap((each) => (each.kind === kind ? each.entities : [])))] };
}

/** The model that the operand names through constants and imports alone, which costs no type. */
export function namedModel({ catalog }: Entities, { node, context }: Operand): Handle | undefined {
  const { resolver } = context.project;
  const declaration = node && !isCall(node) ? resolver.definition(node).declaration : undefined;
  const entity = declaration && !ts.isClassLike(declaration) ? catalog.ofDeclaration(declaration) : undefined;
  return entity?.isRow ? { kind: "model", entities: [entity] } : undefined;
}

/** A collection's name: a string, or `Model.collection.name`. */
export function ofCollectionName(lookup: Entities, name: Operand): Entity[] {
  const ofModels = name.origins().flatMap((origin) => {
    const isName = origin.node && isAccess(origin.node) && /^(?:name|collectionName)$/.test(keyOf(origin.node) ?? "");
    const holder = isName ? handleOf(lookup, origin.at(origin.node.expression)) : undefined;
    return holder?.kind === "collection" ? holder.entities : [];
  });
  return ofModels.length > 0 ? ofModels : lookup.ofTable(name);
}

/** The models registered under a name, not a type that happens to share it. */
export function ofModelName({ catalog }: Entities, names: Operand | string): Entity[] {
  const wanted = typeof names === "string" ? [names] : (names.literals() ?? []);
  return catalog.models().filter(({ name, isRow }) => isRow && wanted.includes(name));
}

/** The list that is destructured, or in `await Promise.all([a, b])` the element's own. */
function listBehind(element: ts.BindingElement, pattern: ts.ArrayBindingPattern): ts.Expression | undefined {
  const list = initializerOf(pattern.parent);
  const call = list && ts.isAwaitExpression(list) ? list.expression : undefined;
  const [given] = call && ts.isCallExpression(call) && calledName(call) === "all" ? call.arguments : [];
  return given && ts.isArrayLiteralExpression(given) ? given.elements[pattern.elements.indexOf(element)] : list;
}

class Tracer {
  private readonly reading = new Set<ts.Node>();
  private visits = 0;

  constructor(private readonly lookup: Entities) {}

  read(operand: Operand): Handle[] {
    const { node } = operand;
    if (node && (this.reading.has(node) || exceeds(operand.context, "sources", this.visits++))) return [];
    if (node) this.reading.add(node);
    const traced = node ? this.byValue(operand, node) : [];
    if (node) this.reading.delete(node);
    // Inferring the type of `model(name, schema)` can take the compiler seconds.
    if (traced.length > 0 && traced.every(({ kind, entities }) => kind === "model" && entities.length > 0))
      return traced;
    const [kind, , generic, position] = typedKind(operand) ?? [];
    if (!kind) return traced;
    const known = traced.filter((each) => each.kind === kind && each.entities.length > 0);
    if (known.length > 0 || kind === "part") return kind === "part" ? [{ kind, entities: [] }] : known;
    const entities = generic
      ? this.lookup.ofTypeArgument(operand, LIBRARIES, [generic], position)
      : this.lookup.ofType(operand, operand.type());
    return [{ kind, entities }];
  }

  private as(kind: Kind, operand: Operand, from: readonly Kind[]): Handle[] {
    return this.read(operand).flatMap((each) => (from.includes(each.kind) ? { ...each, kind } : []));
  }

  private byValue(operand: Operand, node: ts.Expression): Handle[] {
    if (ts.isAwaitExpression(node)) return this.awaited(operand.at(node.expression));
    const declaration = isCall(node) ? node : operand.declaration();
    const isValue = declaration && !ts.isClassLike(declaration) && !ts.isNewExpression(node);
    const declared = isValue ? this.lookup.catalog.ofDeclaration(declaration) : undefined;
    if (declared?.model) return [{ kind: "model", entities: [declared] }];
    const followed = operand.sources().flatMap((source) => this.read(source));
    if (followed.length > 0) return followed;
    if (isThis(node)) return this.ofThis(operand, node);
    if (isCall(node)) return this.ofCall(new CallSite(operand.context, node));
    if (isAccess(node)) return this.ofAccess(operand, node);
    return declaration ? this.ofItem(operand, declaration) : [];
  }

  private awaited(operand: Operand): Handle[] {
    return this.read(operand).map((each) => (each.kind === "query" ? { ...each, kind: "document" } : each));
  }

  private ofCall(call: CallSite): Handle[] {
    if (ts.isNewExpression(call.node)) return this.as("document", call.callee, ["model"]);
    if (call.name === "collection" && call.isFrom(LIBRARIES))
      return [
        { kind: "collection", entities: [...ofCollectionName(this.lookup, call.arg(0)), ...this.markedTypeOf(call)] },
      ];
    if (/^\$?model$/.test(call.name) && call.arg(0).exists && (call.isFrom(LIBRARIES) || this.read(call.receiver)[0]))
      return [{ kind: "model", entities: ofModelName(this.lookup, call.arg(0)) }];
    if (!call.receiver.exists) return [];
    return this.read(call.receiver).flatMap(({ kind, entities }): Handle | [] => {
      if (kind === "collection" || /^(?:lean|toObject|toJSON|aggregate)$/.test(call.name)) return [];
      if (kind === "part") return call.name === "id" || KEEP_DOCUMENTS.test(call.name) ? { kind, entities } : [];
      if (kind === "document") return KEEP_DOCUMENTS.test(call.name) ? { kind, entities } : [];
      if (kind === "query") return call.name === "then" ? [] : { kind, entities };
      if (GIVE_DOCUMENTS.test(call.name)) return { kind: "document", entities };
      return call.isFrom(LIBRARIES) ||
        /^(?:find(?:One|ById)?(?:And\w+)?|where|(?:update|delete)(?:One|Many))$/.test(call.name)
        ? { kind: "query", entities }
        : [];
    });
  }

  /** `T` of `db.collection<T>(name)`, where no model ties it to a collection of its own. */
  private markedTypeOf({ node, callee }: CallSite): Entity[] {
    const types = (node.typeArguments ?? []).slice(0, 1).map((each) => callee.types.at(each));
    return types.flatMap((type) => this.lookup.ofType(callee, type)).filter(({ isRow }) => !isRow);
  }

  private ofAccess(operand: Operand, access: ts.AccessExpression): Handle[] {
    const holder = operand.at(access.expression);
    const key = keyOf(access);
    const name = holder.node && (ts.isIdentifier(holder.node) ? holder.node.text : nameOf(holder.node));
    if (name === "models" && typedKind(operand)?.[0] === "model") {
      const computed = ts.isElementAccessExpression(access) ? operand.at(access.argumentExpression) : "";
      return [{ kind: "model", entities: ofModelName(this.lookup, key ?? computed) }];
    }
    return this.read(holder).flatMap(({ kind, entities }): Handle | [] => {
      if (kind === "model") return key === "collection" ? { kind: "collection", entities } : [];
      if (kind === "query") return key === "model" ? { kind: "model", entities } : [];
      if (kind === "collection") return [];
      if (kind === "part" || key === undefined || /^\d+$/.test(key)) return { kind, entities };
      if (key === "constructor" || key === "collection")
        return { kind: key === "collection" ? key : "model", entities };
      const relations = entities.flatMap((entity) => entity.field(key)?.relation ?? []);
      const populated = relations.flatMap((relation) => this.lookup.catalog.targetOf(relation) ?? []);
      return populated.length > 0 ? { kind, entities: populated } : { kind: "part", entities: [] };
    });
  }

  /** A loop's variable, an element of a destructured list, or a callback's parameter. */
  private ofItem(operand: Operand, declaration: ts.Node): Handle[] {
    const { parent } = declaration;
    let list: ts.Expression | undefined;
    if (ts.isVariableDeclaration(declaration) && ts.isForOfStatement(parent.parent)) list = parent.parent.expression;
    else if (ts.isBindingElement(declaration) && ts.isArrayBindingPattern(parent))
      list = listBehind(declaration, parent);
    else if (ts.isParameter(declaration) && declaration === declaration.parent.parameters[0]) {
      const call = parent.parent;
      list = isCall(call) && HAND_OVER_DOCUMENTS.test(calledName(call) ?? "") ? receiverOf(call) : undefined;
    }
    return list ? this.awaited(operand.at(list)) : [];
  }

  /** `this` is the model in a schema's static, and the document in its method. */
  private ofThis(operand: Operand, node: ts.Node): Handle[] {
    const fn = ts.findAncestor(node, (each) => isFunction(each) && !ts.isArrowFunction(each));
    const words: (string | undefined)[] = [];
    let outer = fn?.parent;
    for (; outer && (ts.isPropertyAssignment(outer) || ts.isObjectLiteralExpression(outer)); outer = outer.parent)
      words.push(nameOf(outer));
    if (!outer || !(isAssignment(outer) || isCall(outer))) return [];
    const target = isAssignment(outer) ? outer.left : ts.isNewExpression(outer) ? outer : receiverOf(outer);
    if (ts.isCallExpression(outer)) words.push(calledName(outer), operand.at(outer.arguments[0]).string());
    else if (isAssignment(outer)) words.push(...outer.left.getText().split("."));
    const schema = target && (isCall(target) ? target : operand.at(rootOf(target)).declaration());
    const entity = schema && this.lookup.catalog.ofDeclaration(schema);
    const has = (pattern: RegExp): boolean => words.some((word) => pattern.test(word ?? ""));
    const kind = has(/^statics?$/) ? "model" : has(/^(?:methods?|save|validate)$/) ? "document" : undefined;
    return entity?.model && kind ? [{ kind, entities: [entity] }] : [];
  }
}
