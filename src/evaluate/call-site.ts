import ts from "typescript";
import { packageOf } from "../program/packages";
import type { Project } from "../program/project";
import {
  argumentsOf,
  type Call,
  calledName,
  calleeOf,
  contains,
  isAccess,
  isCall,
  nameOf,
  receiverOf,
  wrapped,
} from "../syntax/nodes";
import { assignmentTo, declarationOf, referencesTo } from "../syntax/scope";
import { type Context, contextOf, exceeds, following } from "./context";
import { Operand } from "./operand";
import { firstValues, forwarded } from "./sources";

/** A call, a `new` or a tagged template, as an adapter sees it. */
export class CallSite {
  readonly receiver: Operand;
  /** For a tagged template: the template, then its holes. */
  readonly args: readonly Operand[];
  private declared?: readonly ts.Node[];

  constructor(
    readonly context: Context,
    readonly node: Call,
    /** Set for a call on a builder variable that only some paths make. */
    readonly isConditional = false,
    /** The method's or function's name. */
    readonly name = calledName(node) ?? "",
  ) {
    this.receiver = new Operand(context, receiverOf(node));
    this.args = argumentsOf(node).map((argument) => new Operand(context, argument));
  }

  /** The calls that an operand may be the result of, past the project's own factories. */
  static behind(operand: Operand): CallSite[] {
    return operand.origins().flatMap(({ node, context }) => (node && isCall(node) ? new CallSite(context, node) : []));
  }

  get callee(): Operand {
    return new Operand(this.context, calleeOf(this.node));
  }

  arg(index: number): Operand {
    const spreadAt = this.args.findIndex(({ node }) => node && ts.isSpreadElement(node));
    const spread = spreadAt <= index ? this.args[spreadAt] : undefined;
    if (!spread) return this.args[index] ?? new Operand(this.context);
    return forwarded(spread, index - spreadAt)[0] ?? spread.at((spread.node as ts.SpreadElement).expression);
  }

  /** Where the called method or function is declared. A receiver typed `any` is followed to its value. */
  declarations(): readonly ts.Node[] {
    if (this.declared) return this.declared;
    const { types } = this.context.project;
    const ofMethod = (holder: Operand): readonly ts.Node[] | undefined => {
      const type = holder.realType();
      return type && types.declarationsOf(type, this.name);
    };
    const ofCallable = (callee: Operand): ts.Node[] => {
      const type = callee.realType();
      const signatures = (type ? types.alternatives(type) : []).flatMap((each) =>
        ts.isNewExpression(this.node) ? each.getConstructSignatures() : each.getCallSignatures(),
      );
      return signatures.flatMap(({ declaration }) => declaration ?? []);
    };
    const methods = this.receiver.exists ? this.receiver.find(ofMethod) : [];
    // A field such as `this.db` in `this.db("orders")` is the project's, but what it holds is the library's.
    const isHeld = methods.every((each) => !packageOf(each) && !ts.isFunctionLike(each));
    return (this.declared = isHeld ? [...methods, ...this.callee.find(ofCallable)] : methods);
  }

  isFrom(packages: readonly string[]): boolean {
    return this.declarations().some((declaration) => packages.includes(packageOf(declaration) ?? ""));
  }

  /** The name of the class, interface or type alias that declares the method. */
  owner(): string | undefined {
    const declaration = this.declarations().find(packageOf) ?? this.declarations()[0];
    const isOwner = (node: ts.Node): boolean =>
      ts.isClassLike(node) || ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node);
    const owner = ts.findAncestor(declaration, isOwner);
    return owner && nameOf(owner);
  }

  /** All the calls on one builder in order, this one among them, through variables, getters and factories. */
  chain(): CallSite[] {
    return [...this.callsBefore(), this, ...this.callsAfter()];
  }

  private callsBefore(): CallSite[] {
    const links: CallSite[] = [];
    let builder: Operand | undefined = this.receiver;
    for (let step = 0; builder?.node && !exceeds(this.context, "sources", step); step++) {
      const { node, context }: Operand & { node: ts.Expression } = builder as Operand & { node: ts.Expression };
      const variable = ts.isIdentifier(node) ? declarationOf(node) : undefined;
      if (variable) links.unshift(...callsOnVariable(context, variable, node, false));
      const inner = variable && following(context, node);
      const source: Operand | undefined =
        (variable && inner && firstValues(inner, variable)[0]) ?? builder.sources()[0];
      if (source || !isCall(node)) {
        builder = source;
        continue;
      }
      const link = new CallSite(context, node);
      links.unshift(link);
      builder = link.receiver;
    }
    return links;
  }

  private callsAfter(): CallSite[] {
    const later = callsOn(this.node);
    const { parent } = wrapped(later.at(-1) ?? this.node);
    const onVariable = ts.isVariableDeclaration(parent) ? callsOnVariable(this.context, parent, this.node, true) : [];
    return [...later.map((call) => new CallSite(this.context, call)), ...onVariable];
  }
}

/** The names that a call may go by: its own, or those that `query[up ? "increment" : "decrement"]()` spells. */
export function namesCalledBy(project: Project, call: Call): readonly string[] {
  const [name, callee] = [calledName(call), calleeOf(call)];
  if (name !== undefined || !ts.isElementAccessExpression(callee)) return [name ?? ""];
  const keys = new Operand(contextOf(project), callee.argumentExpression).origins();
  return keys.flatMap(({ node }) => (node && ts.isStringLiteralLike(node) ? node.text : []));
}

/** `b()` and `c()` for the `a` of `a.b().c()`. */
export function callsOn(start: ts.Node): ts.CallExpression[] {
  const calls: ts.CallExpression[] = [];
  for (let outer = wrapped(start); isAccess(outer.parent) && outer.parent.expression === outer;) {
    const callee = wrapped(outer.parent);
    if (!ts.isCallExpression(callee.parent) || callee.parent.expression !== callee) break;
    calls.push(callee.parent);
    outer = wrapped(callee.parent);
  }
  return calls;
}

/** Other statements that go on building: `query.where(…);` and `query = query.where(…)`. */
function callsOnVariable(context: Context, variable: ts.Node, from: ts.Node, includesRuns: boolean): CallSite[] {
  return referencesTo(variable).flatMap((reference) => {
    const calls = reference === from ? [] : callsOn(reference);
    const last = calls.at(-1);
    if (!last) return [];
    const { parent } = wrapped(last);
    const isKept =
      ts.isBinaryExpression(parent) && assignmentTo(parent.left) === parent && parent.left.getText() === reference.text;
    if (!includesRuns && !ts.isExpressionStatement(parent) && !isKept) return [];
    const statement = ts.findAncestor(last, ts.isStatement);
    const isAlwaysMade = statement !== undefined && ts.isBlock(statement.parent) && contains(statement.parent, from);
    return calls.map((call) => new CallSite(context, call, !isAlwaysMade));
  });
}
