import ts from "typescript";
import { ANY_VALUE, type Constraint, either, exactly, TRUTHY } from "../policy/constraint";
import type { Literal } from "../policy/predicate";
import { isUntyped, type Types } from "../program/types";
import {
  argumentsOf,
  type Call,
  calledName,
  isFunction,
  isUndefined,
  receiverOf,
  returnedExpressions,
  unwrap,
  wrapped,
} from "../syntax/nodes";
import { concreteType, type Context, exceeds, following } from "./context";
import { literalOf } from "./literals";
import { sourcesOf } from "./sources";

/**
 * An expression read without running it. It is followed through constants, imports, fields, factories
 * and, inside a wrapper, to the caller's argument. One that is missing answers every question with nothing.
 */
export class Operand {
  /** Without parentheses and casts. */
  readonly node: ts.Expression | undefined;
  private followed?: readonly Operand[];

  constructor(
    readonly context: Context,
    readonly written?: ts.Expression,
    /** Set for a part of a value of which only the type is known. */
    private readonly knownType?: ts.Type,
  ) {
    this.node = written && unwrap(written);
  }

  get exists(): boolean {
    return this.node ? !isUndefined(this.node) : this.knownType !== undefined;
  }

  get types(): Types {
    return this.context.project.types;
  }

  /** Another expression, read from the same place. */
  at(node: ts.Expression | undefined): Operand {
    return new Operand(this.context, node);
  }

  typed(type: ts.Type | undefined): Operand {
    return new Operand(this.context, undefined, type);
  }

  /** The type before any cast, unless the cast is all there is. */
  type(): ts.Type | undefined {
    if (!this.node || !this.written) return this.knownType && concreteType(this.context, this.knownType);
    const own = this.types.at(this.node);
    return concreteType(this.context, isUntyped(own) && this.written !== this.node ? this.types.at(this.written) : own);
  }

  /** Like `type`, but sees past an `any` on a callback's parameter, and on the calls that follow a cast to it. */
  realType(): ts.Type | undefined {
    const type = this.type();
    const { node, types } = this;
    if (!node || !type || !isUntyped(type)) return type;
    const declaration = ts.isIdentifier(node) ? this.declaration() : undefined;
    if (declaration && ts.isParameter(declaration))
      return types.expectedOf(declaration) ?? this.handedTo(declaration) ?? type;
    // What `await` gives is the query's result, and no builder.
    const isCallResult = ts.isCallExpression(node) && !ts.isAwaitExpression(wrapped(node).parent);
    return (isCallResult && this.sources().length === 0 && this.realSignatures(node)[0]?.getReturnType()) || type;
  }

  /** The type of `tx` in `db.transaction((tx) => …)`, where `db` is typed `any`. */
  private handedTo(parameter: ts.ParameterDeclaration): ts.Type | undefined {
    const callback = wrapped(parameter.parent);
    const { parent: call } = callback;
    if (!ts.isCallExpression(call)) return undefined;
    const position = call.arguments.findIndex((argument) => argument === callback);
    return this.realSignatures(call)
      .flatMap(({ parameters }) => parameters[position] ?? [])
      .map((each) => this.types.expectedOf(parameter, this.types.ofSymbol(each)))
      .find(Boolean);
  }

  private realSignatures(call: ts.CallExpression): ts.Signature[] {
    const { types } = this;
    const inner = following(this.context, call);
    const receiver = receiverOf(call);
    if (!inner) return [];
    return new Operand(inner, receiver ?? call.expression).find((each) => {
      const held = each.realType();
      const callable = held && receiver ? types.property(held, calledName(call) ?? "") : held;
      return callable && types.alternatives(callable).flatMap((alternative) => alternative.getCallSignatures());
    });
  }

  /** One step back: the expressions this one may get its value from. */
  sources(): readonly Operand[] {
    const { context, node } = this;
    const inner = node && !this.followed ? following(context, node) : undefined;
    this.followed ??= node && inner ? sourcesOf(inner, node) : [];
    return this.followed;
  }

  /** Asks this operand, and where it has no answer, each of its sources in turn. */
  find<T>(ask: (operand: Operand) => readonly T[] | T | undefined): T[] {
    const found = new Set<T>();
    const seen = new Set<unknown>();
    const pending: Operand[] = [this];
    for (const operand of pending) {
      if (exceeds(this.context, "sources", seen.size)) break;
      const identity = operand.context.bindings.length === 0 ? (operand.node ?? operand) : operand;
      if (seen.has(identity)) continue;
      seen.add(identity);
      const answer = ask(operand);
      const answers = (Array.isArray(answer) ? answer : answer === undefined ? [] : [answer]) as T[];
      for (const each of answers) found.add(each);
      if (answers.length === 0) pending.push(...operand.sources());
    }
    return [...found];
  }

  /** The expressions at the far end of every source. */
  origins(): Operand[] {
    return this.find((operand) => (operand.sources().length === 0 ? operand : undefined));
  }

  /** Whether every origin passes. It spares asking for a type, which for a literal means resolving the call around it. */
  isSpelledAs(test: (node: ts.Expression) => boolean): boolean {
    const origins = this.origins();
    return origins.length > 0 && origins.every(({ node }) => node !== undefined && test(node));
  }

  /** The declaration that this very expression names. */
  declaration(): ts.Node | undefined {
    return this.node && this.context.project.resolver.referent(this.node).declaration;
  }

  /** Every value it may have, if each of them is a literal. */
  literals(): Literal[] | undefined {
    const { oneOf, values } = this.constraint();
    return oneOf && values.length > 0 ? [...values] : undefined;
  }

  literal(): Literal | undefined {
    const literals = this.literals();
    return literals?.length === 1 ? literals[0] : undefined;
  }

  string(): string | undefined {
    const literal = this.literal();
    return typeof literal === "string" ? literal : undefined;
  }

  /** What is known of the value, from its spelling or else from its type. */
  constraint(): Constraint {
    const spelt = this.origins().map(({ node }) => (node ? literalOf(node) : undefined));
    if (spelt.length > 0 && !spelt.includes(undefined)) return exactly(...new Set(spelt as Literal[]));
    if (
      this.isSpelledAs(
        (node) => ts.isObjectLiteralExpression(node) || ts.isArrayLiteralExpression(node) || isFunction(node),
      )
    )
      return TRUTHY;
    const type = this.type();
    return type ? constraintOfType(this.types, type) : ANY_VALUE;
  }

  /** What the function returns, if this is one. */
  returned(): Operand[] {
    return this.origins().flatMap((origin) => {
      const fn = origin.node && isFunction(origin.node) ? origin.node : origin.declaration();
      return fn && isFunction(fn) ? returnedExpressions(fn).map((expression) => origin.at(expression)) : [];
    });
  }
}

/** The context inside `fn`, as called by `call`. */
export function insideCall(caller: Context, call: Call, fn: ts.Node): Context {
  const receiver = receiverOf(call);
  const args = argumentsOf(call).map((argument) => new Operand(caller, argument));
  const binding = { fn, call, args, receiver: receiver && new Operand(caller, receiver), caller };
  return { ...caller, bindings: [...caller.bindings, binding] };
}

/** A union of literals gives its members, and a type that cannot be absent counts as set. */
export function constraintOfType(types: Types, type: ts.Type): Constraint {
  const members = (type.isUnion() ? type.types : [type]).map((member): Constraint => {
    const plain =
      (member.isIntersection() ? member.types.find((part) => !(part.flags & ts.TypeFlags.Object)) : member) ?? member;
    if (plain.isStringLiteral() || plain.isNumberLiteral()) return exactly(plain.value);
    if (plain.flags & ts.TypeFlags.BooleanLiteral) return exactly(types.print(plain) === "true");
    if (plain.flags & (ts.TypeFlags.Null | ts.TypeFlags.Undefined)) return exactly(null);
    return plain.flags & (ts.TypeFlags.Object | ts.TypeFlags.String | ts.TypeFlags.Number) ? TRUTHY : ANY_VALUE;
  });
  return members.reduce(either);
}
