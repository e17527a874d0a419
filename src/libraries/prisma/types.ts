// From the type of a delegate or of a result to its model.
import ts from "typescript";
import type { Needs } from "../../evaluate/context";
import { Operand } from "../../evaluate/operand";
import { textsOf } from "../../evaluate/text";
import type { Project } from "../../program/project";
import { isUntyped } from "../../program/types";
import { isAccess, isCall, keyOf, nameOf, wrapped } from "../../syntax/nodes";
import { clientsOf, type GeneratedModel, isGenerated, isInRuntime, modelAt } from "./clients";

function declarationOf(type: ts.Type | undefined): ts.Node | undefined {
  return type?.getSymbol()?.declarations?.[0];
}

interface Mapper {
  readonly targets?: readonly ts.Type[];
  readonly mapper2?: Mapper;
}

/** What a mapped type was instantiated with. The compiler has no public way to ask, so the answer may be nothing. */
function instantiatedWith(type: ts.Type): readonly ts.Type[] {
  const { mapper } = type as { mapper?: Mapper };
  return (mapper?.mapper2 ?? mapper)?.targets ?? [];
}

/**
 * A result is a type that Prisma's runtime has mapped from a payload. `Partial<Row>` and `{ ...row }` have the same
 * properties, but were made elsewhere.
 */
export function modelOfResult(type: ts.Type, project: Project): GeneratedModel | undefined {
  const mapped = declarationOf(type);
  if (!mapped || !ts.isMappedTypeNode(mapped) || !isInRuntime(project, mapped)) return undefined;
  const isSelection = nameOf(ts.findAncestor(mapped, ts.isTypeAliasDeclaration) ?? mapped) === "GetFindResult";
  const traces = isSelection
    ? instantiatedWith(type).map(declarationOf)
    : project.types.members(type).map(({ declarations }) => declarations?.[0]?.parent);
  return traces.map((trace) => modelAt(project, trace)).find(Boolean);
}

/** One of the argument types that the generator declares, which allow every write there is. */
export function hasGeneratedType(operand: Operand): boolean {
  const type = operand.type();
  const parts = (type ? operand.types.alternatives(type) : []).flatMap((each) =>
    each.isIntersection() ? each.types : each,
  );
  return parts.some((part) => {
    const declaration = declarationOf(part);
    return declaration !== undefined && isGenerated(declaration.getSourceFile(), operand.context.project);
  });
}

/** On an extended client only the field references have a declaration, and `Pick` may have kept only the method. */
export function modelOfDelegateType(type: ts.Type, project: Project, method = "findMany"): GeneratedModel | undefined {
  const { types } = project;
  return (
    modelAt(project, types.member(type, method)?.declarations?.[0]?.parent) ??
    modelAt(project, declarationOf(types.property(type, "fields")))
  );
}

function modelsOfType({ types, context }: Operand, type: ts.Type | undefined, method: string): GeneratedModel[] {
  const alternatives = type && !isUntyped(type) ? types.alternatives(type) : [];
  return alternatives.flatMap((each) => modelOfDelegateType(each, context.project, method) ?? []);
}

/** Asks whether the value waits for a caller, whatever else the reading has needed so far. */
function isCallersChoice({ context, written }: Operand): boolean {
  const needs: Needs = { argument: false, typeArgument: false };
  new Operand({ ...context, needs }, written).origins();
  context.needs.argument ||= needs.argument;
  context.needs.parameter ||= needs.parameter;
  return needs.argument;
}

function delegateName(model: string): string {
  return model.replace(/^./, (first) => first.toLowerCase());
}

/** The names in `prisma[name]`. Where the type allows several, it is left to the callers to fix one. */
function namesIn(key: Operand): readonly string[] {
  const names = textsOf(key);
  // A model's name is often lowered on the way to its delegate.
  return names.length > 1 && isCallersChoice(key) ? [] : names.map(delegateName);
}

/** The model that `tx.order` names, where nothing is known of `tx`. */
export function modelsNamedBy(delegate: Operand): GeneratedModel[] {
  const { node, context } = delegate;
  if (!node || !isAccess(node)) return [];
  const named = clientsOf(context.project).flatMap(({ models }) =>
    models.filter(({ name }) => delegateName(name) === keyOf(node)),
  );
  const client = delegate.at(node.expression);
  const type = named.length > 0 ? client.type() : undefined;
  return type && isUntyped(type) && !client.origins().some(isNamedFunctionsParameter) ? named : [];
}

/** Its callers can be found, and they say what it is. */
function isNamedFunctionsParameter(operand: Operand): boolean {
  const declaration = operand.declaration();
  return declaration !== undefined && ts.isParameter(declaration) && !isCall(wrapped(declaration.parent).parent);
}

/** The models whose delegate this may be, such as `prisma.order`. Nothing where that is not known yet. */
export function modelsOfDelegate(delegate: Operand, method: string): GeneratedModel[] {
  return delegate.find((each) => {
    const { node } = each;
    const type = each.type();
    const isComputed = node !== undefined && ts.isElementAccessExpression(node) && keyOf(node) === undefined;
    const typed = isComputed ? [] : modelsOfType(each, type, method);
    // `A | B` says less than the value that a caller gives.
    if (typed.length === 1 || (typed.length > 1 && each.sources().length === 0 && !isCallersChoice(each))) return typed;
    if (!node || !isAccess(node) || (!isComputed && type && !isUntyped(type))) return [];
    const names = ts.isElementAccessExpression(node) ? namesIn(each.at(node.argumentExpression)) : [node.name.text];
    return each.at(node.expression).find((client) => {
      const holder = client.realType();
      return names.flatMap((name) => modelsOfType(client, holder && client.types.property(holder, name), method));
    });
  });
}
