import ts from "typescript";
import type { Project } from "../program/project";
import { type Limit, LIMITS } from "../support/limits";
import { thisContainer } from "../syntax/classes";
import { type Call, nameOf } from "../syntax/nodes";
import type { Operand } from "./operand";
import type { FragmentReader } from "./text";

/** What one call hands to the function being read. */
export interface Binding {
  readonly fn: ts.Node;
  readonly call: Call;
  readonly args: readonly Operand[];
  readonly receiver: Operand | undefined;
  readonly caller: Context;
}

/** What a reading needed and did not have: something that only a caller can supply, or room past a limit. */
export interface Needs {
  argument: boolean;
  typeArgument: boolean;
  /** Set besides `argument` where a table or a text is an argument of the call itself, and not of a constructor. */
  parameter?: boolean;
  limit?: Limit;
}

/** Where an expression is read from: on its own, or inside a wrapper on behalf of one of its callers. */
export interface Context {
  readonly project: Project;
  readonly bindings: readonly Binding[];
  readonly needs: Needs;
  /** Set where no marker has a `when`, so that no filter is worth reading. */
  readonly skipsFilters?: boolean;
  /** Reads the text that a library gives, such as a model's `tableName`. */
  readonly knownText?: FragmentReader;
  /** How many names and calls were followed to get here. */
  readonly depth: number;
  /** The last of them, and the context that it was read in. */
  readonly via?: { readonly node: ts.Node; readonly context: Context };
}

/** Whether a count is past its limit, which the reading is then known to have hit. */
export function exceeds({ needs }: Context, limit: Limit, count: number): boolean {
  const isPast = count > LIMITS[limit].most;
  if (isPast) needs.limit ??= limit;
  return isPast;
}

/** The context in which the sources of this expression are read. Absent if it is its own source, or too far away. */
export function following(context: Context, node: ts.Node): Context | undefined {
  for (let step = context.via; step; step = step.context.via)
    if (step.node === node && step.context.bindings.at(-1)?.call === context.bindings.at(-1)?.call) return undefined;
  return exceeds(context, "indirection", context.depth)
    ? undefined
    : { ...context, depth: context.depth + 1, via: { node, context } };
}

export function contextOf(project: Project): Context {
  return { project, bindings: [], needs: { argument: false, typeArgument: false }, depth: 0 };
}

export function bindingOfThis({ bindings }: Context, node: ts.Node): Binding | undefined {
  const container = thisContainer(node);
  return bindings.findLast(({ fn }) => fn === container || fn.parent === container || fn === container?.parent);
}

/** The type that a caller fixes for `T` or `this`. Any other type comes back as it is. */
export function concreteType(context: Context, type: ts.Type): ts.Type {
  const declaration = type.flags & ts.TypeFlags.TypeParameter ? type.getSymbol()?.declarations?.[0] : undefined;
  if (!declaration) return type;
  const owner = ts.isTypeParameterDeclaration(declaration) ? declaration.parent : declaration;
  const isOfClass = ts.isClassLike(owner);
  const binding = context.bindings.findLast(({ fn }) =>
    isOfClass ? ts.findAncestor(fn, (n) => n === owner) : fn === owner,
  );
  const index =
    (owner as ts.SignatureDeclaration).typeParameters?.indexOf(declaration as ts.TypeParameterDeclaration) ?? -1;
  const fixed = binding && (isOfClass ? fixedByReceiver(binding, owner, index) : fixedByCall(binding, index));
  if (binding && fixed) return concreteType(binding.caller, fixed);
  // With no subclass, no caller can make `this` anything else.
  const isFinal = owner === declaration && !context.project.members().heirs.has(nameOf(owner) ?? "");
  if (!isFinal) context.needs.typeArgument = true;
  return type;
}

function fixedByReceiver({ receiver, call, caller }: Binding, owner: ts.Node, index: number): ts.Type | undefined {
  const { types } = caller.project;
  const isOwner = (declaration: ts.Node): boolean => declaration === owner;
  const holder = ts.isNewExpression(call) ? types.at(call) : receiver?.type();
  if (!holder || index < 0) return holder;
  return (
    types.argumentsFor(holder, isOwner)?.[index] ??
    caller.project.resolver.implementers.argumentFor(holder, owner, index)
  );
}

function fixedByCall({ call, caller }: Binding, index: number): ts.Type | undefined {
  return caller.project.types.callTypeArguments(call)[index];
}
