import ts from "typescript";
import { constructorOf, isParameterProperty, ownerOf } from "../syntax/classes";
import { indexOf, mentionsOf, within } from "../syntax/file-index";
import { weakMemo } from "../support/memo";
import type { Project } from "../program/project";
import { declarationOf, isModuleLevel, referencesTo } from "../syntax/scope";
import { FOUND, searcher, type Step } from "../program/search";
import {
  argumentsOf,
  branchesOf,
  type Call,
  calledName,
  calleeOf,
  enclosingFunction,
  isAccess,
  isAssignment,
  isCall,
  isFunction,
  isThis,
  isVariable,
  isWrapper,
  keyOf,
  keyTakenBy,
  nameOf,
  parametersOf,
  unwrap,
  wrapped,
} from "../syntax/nodes";
import { isOnlyInspected, isWritten } from "../syntax/uses";
import { isDeclaredPrimitive } from "./annotations";
import { type Builtin, FUNCTIONS, METHODS } from "../libraries/builtins";
import { candidatesIn } from "./candidates";

/** An expression, a variable, or a function's `this`, with the object in question somewhere in it. */
interface Place {
  readonly node: ts.Node;
  /** How many levels inside the object is. In a shallow copy of it, its parts are one level inside. */
  readonly depth: number;
  /** The property that leads to it from the outermost level, where that is known. */
  readonly key: string | undefined;
  /** Whether being returned or stored counts too, as it does for a function whose caller uses its outputs. */
  readonly mayLeave: boolean;
}

const MAX_DEPTH = 3;

const selvesIn = weakMemo((fn: ts.Node) => within(fn, indexOf(fn.getSourceFile()).selves));

const argumentsObjectsIn = weakMemo((fn: ts.Node) => within(fn, mentionsOf("arguments", fn.getSourceFile())));

/**
 * A filter that spares the checker. It walks forward from a value by names alone, and so may say yes too often.
 * Where it says no, the value is only read, and need not be computed.
 */
export class Demand {
  private readonly placesAt: (node: ts.Node) => Place[];
  private readonly search: (place: Place) => boolean;

  constructor(private readonly project: Project) {
    this.placesAt = project.carryover.memo("demand places", (): Place[] => []);
    this.search = searcher(project.carryover.steps("demand", (place: Place) => this.next(place)));
  }

  /** For an expression, a variable or a parameter. */
  mayChange(node: ts.Node, mayLeave: boolean, depth = 0): boolean {
    return this.at(node, depth, mayLeave).some(this.search);
  }

  /** Whether a function that the call may run could change what it is handed as its receiver or at this position. */
  mayBeChangedBy(call: Call, at: number | "this", depth: number): boolean {
    return this.inCallees(call, at, depth).some(this.search);
  }

  mayChangeField(owner: ts.Node, field: string): boolean {
    return this.inField(owner, field, 0).some(this.search);
  }

  private at(node: ts.Node, depth: number, mayLeave: boolean, key?: string): Place[] {
    if (depth > MAX_DEPTH || isOnlyInspected(node)) return [];
    const level = Math.max(depth, 0);
    const places = this.placesAt(node);
    for (const each of places)
      if (each.depth === level && each.mayLeave === mayLeave && each.key === key) return [each];
    const place = { node, depth: level, key, mayLeave };
    places.push(place);
    return [place];
  }

  private next(place: Place): Step<Place> {
    const { node, depth, key, mayLeave } = place;
    this.project.carryover.noteNode(node);
    if (isVariable(node)) return this.fromVariable(node, place);
    if (isFunction(node)) return selvesIn(node).flatMap((each) => this.at(each, depth, false, key));
    const { parent } = node;
    const on = (to: ts.Node, change = 0): Place[] =>
      this.at(to, depth + change, mayLeave, change === 0 ? key : undefined);
    if (isWrapper(parent) || ts.isAwaitExpression(parent)) return on(parent);
    if (isAccess(parent)) return parent.expression === node ? this.fromMember(parent, place) : [];
    if (isCall(parent))
      return calleeOf(parent) === unwrap(node as ts.Expression) ? [] : this.fromArgument(parent, place);
    if (isAssignment(parent) && parent.right === node) return this.storedIn(parent.left, place, on(parent));
    if (ts.isSpreadAssignment(parent) || ts.isSpreadElement(parent))
      return isCall(parent.parent) ? on(parent, -1) : on(parent.parent, depth === 0 ? 1 : 0);
    if (ts.isArrayLiteralExpression(parent)) return on(parent, 1);
    if (ts.isPropertyAssignment(parent) || ts.isShorthandPropertyAssignment(parent))
      return this.at(parent.parent, depth + 1, mayLeave, nameOf(parent));
    if (isVariable(parent)) return on(parent);
    if (ts.isForOfStatement(parent))
      return ts.isVariableDeclarationList(parent.initializer)
        ? parent.initializer.declarations.flatMap((each) => on(each, -2))
        : FOUND;
    if (ts.isReturnStatement(parent) || ts.isYieldExpression(parent) || ts.isArrowFunction(parent))
      return this.returned(place);
    if (ts.isPropertyDeclaration(parent) || ts.isExportAssignment(parent)) return mayLeave ? FOUND : [];
    return branchesOf(parent as ts.Expression)?.includes(node as ts.Expression) ? on(parent) : [];
  }

  private returned({ node, depth, mayLeave }: Place): Step<Place> {
    const fn = enclosingFunction(node);
    const holder = fn && wrapped(fn).parent;
    if (holder && isCall(holder)) return this.at(holder, depth, mayLeave);
    if (mayLeave) return FOUND;
    // A method may hand a field to another method of its class.
    const owner = fn && ownerOf(fn);
    const uses = fn && owner ? this.accessesTo(owner, nameOf(fn) ?? "") : [];
    return uses.flatMap((use) => this.at(isCall(use.parent) ? use.parent : use, depth, false));
  }

  private fromVariable(
    variable: ts.VariableDeclaration | ts.ParameterDeclaration | ts.BindingElement,
    place: Place,
  ): Step<Place> {
    const { depth, key, mayLeave } = place;
    const { name } = variable;
    if (isDeclaredPrimitive(variable)) return [];
    if (!ts.isIdentifier(name)) {
      return [...name.elements].filter(ts.isBindingElement).flatMap((element) => {
        if (element.dotDotDotToken) return this.at(element, Math.max(depth, 1), mayLeave, key);
        const isElsewhere = ts.isObjectBindingPattern(name) && this.isOtherKey(place, keyTakenBy(element));
        return isElsewhere ? [] : this.at(element, depth - 1, mayLeave);
      });
    }
    const isField = isParameterProperty(variable);
    if (mayLeave && (isField || isModuleLevel(variable))) return FOUND;
    const uses = referencesTo(variable).flatMap((reference) => this.at(reference, depth, mayLeave, key));
    return isField ? [...uses, ...this.inField(variable.parent.parent, name.text, depth, key)] : uses;
  }

  /** A getter may give what is kept under any key. */
  private isOtherKey({ key }: Place, taken: string | undefined): boolean {
    return key !== undefined && taken !== undefined && taken !== key && !this.project.members().getters.has(taken);
  }

  private inField(owner: ts.Node, field: string, depth: number, key?: string): Place[] {
    return this.accessesTo(owner, field).flatMap((each) => this.at(each, depth, false, key));
  }

  private accessesTo(owner: ts.Node, member: string): ts.Node[] {
    const files = new Set(this.project.resolver.lineage(owner).map((each) => each.getSourceFile()));
    const mentions = [...files].flatMap((file) => mentionsOf(member, file)).map(({ parent }) => parent);
    return mentions.filter((each) => (isAccess(each) && isThis(each.expression)) || ts.isBindingElement(each));
  }

  private fromMember(access: ts.AccessExpression, place: Place): Step<Place> {
    const { depth, mayLeave } = place;
    const { parent } = wrapped(access);
    if (depth === 0 && isWritten(access)) return FOUND;
    if (!isCall(parent) || calleeOf(parent) !== access)
      return this.isOtherKey(place, keyOf(access)) ? [] : this.at(access, depth - 1, mayLeave);
    const builtin = this.inBuiltin(parent, METHODS.get(keyOf(access) ?? ""), place);
    return builtin === FOUND
      ? FOUND
      : [...builtin, ...this.inCallees(parent, "this", depth), ...this.resultOf(parent, place)];
  }

  private fromArgument(call: Call, place: Place): Step<Place> {
    const { node, depth, mayLeave } = place;
    const callee = calleeOf(call);
    const at = argumentsOf(call).indexOf(node as ts.Expression);
    const { external } = this.project.resolver.definition(callee);
    const name = calledName(call) ?? "";
    if (isAccess(callee) && (name === "call" || name === "apply"))
      return /^Object\.prototype\./.test(external ?? "") ? [] : FOUND;
    if (/freeze/i.test(name)) return this.at(call, depth, mayLeave);
    const asFunction = FUNCTIONS.get(external ?? "");
    if (asFunction && at === 0 && !ts.isSpreadElement(node)) return this.inBuiltin(call, asFunction, place);
    const builtin = asFunction ?? (isAccess(callee) && external === undefined ? METHODS.get(name) : undefined);
    const own = [...this.inCallees(call, at, depth, place.key), ...this.resultOf(call, place)];
    if (!builtin) return own;
    if (builtin.calls) return [...this.inCallbacks(call, depth, mayLeave), ...this.at(call, depth, mayLeave)];
    const subject = asFunction ? argumentsOf(call)[0] : (callee as ts.AccessExpression).expression;
    const inside = { ...place, key: undefined, depth: builtin.keeps === undefined ? Math.max(depth, 1) : depth + 1 };
    const isKept = builtin.keeps !== undefined || builtin.merges === "shallow";
    const result = [...own, ...this.at(call, inside.depth, mayLeave)];
    return isKept && subject ? this.storedIn(subject, inside, result) : builtin.returns === "joined" ? result : own;
  }

  /** One of the project's functions may hand back what it was given, or a part of it. */
  private resultOf(call: Call, { mayLeave }: Place): Place[] {
    const mayReturn = candidatesIn(this.project)(call).some((fn) => !isDeclaredPrimitive(fn));
    return mayReturn ? this.at(call, 0, mayLeave) : [];
  }

  private inCallees(call: Call, at: number | "this", depth: number, key?: string): Place[] {
    const callees = candidatesIn(this.project)(call);
    const handedOn = callees.length > 0 ? this.inCallbacks(call, 0, false) : [];
    return [...handedOn, ...callees.flatMap((callee) => this.inCallee(call, callee, at, depth, key))];
  }

  /** The callee may hand what it is given to a callback that it is given too. */
  private inCallbacks(call: Call, depth: number, mayLeave: boolean): Place[] {
    const callbacks = argumentsOf(call).map((each) => this.project.resolver.definition(each).declaration);
    return callbacks
      .flatMap((fn) => (fn && isFunction(fn) ? fn.parameters : []))
      .flatMap((each) => this.at(each, depth, mayLeave));
  }

  private inCallee(call: Call, callee: ts.Node, at: number | "this", depth: number, key?: string): Place[] {
    const fn = ts.isClassLike(callee) ? this.project.resolver.lineage(callee).map(constructorOf).find(Boolean) : callee;
    if (!fn || !isFunction(fn)) return [];
    if (at === "this") return this.at(fn, depth, false);
    const parameters = parametersOf(fn);
    const isSpread = argumentsOf(call)
      .slice(0, at + 1)
      .some(ts.isSpreadElement);
    const taking = parameters.filter((each, index) => index === at || isSpread || (index < at && each.dotDotDotToken));
    const unnamed = argumentsObjectsIn(fn);
    return [...taking, ...unnamed].flatMap((each) =>
      ts.isParameter(each) && !each.dotDotDotToken
        ? this.at(each, depth, false, isSpread ? undefined : key)
        : this.at(each, depth + 1, false),
    );
  }

  private inBuiltin(call: Call, builtin: Builtin | undefined, { depth, mayLeave }: Place): Step<Place> {
    if (!builtin) return [];
    const reachesInside = builtin.merges === "deep" || builtin.key !== undefined;
    if (builtin.mutates && (depth === 0 || reachesInside)) return FOUND;
    const given = builtin.calls ? this.inCallbacks(call, builtin.calls === "then" ? depth : depth - 2, mayLeave) : [];
    if (builtin.returns === "primitive" || builtin.returns === "deepCopy") return given;
    const resultDepth =
      builtin.returns === "subject" ? depth : builtin.returns === "element" || builtin.returns === "result" ? 0 : 1;
    return [...given, ...this.at(call, resultDepth, mayLeave)];
  }

  /** What is stored in a variable or a field, or below one, shares its fate. */
  private storedIn(target: ts.Expression, { depth, key, mayLeave }: Place, also: readonly Place[]): Step<Place> {
    let [root, inside, outerKey] = [unwrap(target), depth, key];
    for (; isAccess(root) && !isThis(unwrap(root.expression)); root = unwrap(root.expression)) {
      inside++;
      outerKey = ts.isPropertyAccessExpression(root) ? root.name.text : undefined;
    }
    if (ts.isArrayLiteralExpression(root) || ts.isObjectLiteralExpression(root))
      return root.parent === target.parent && isAssignment(root.parent) ? FOUND : also;
    const variable = ts.isIdentifier(root) ? declarationOf(root) : undefined;
    if (variable && !(ts.isParameter(variable) && inside > depth))
      return [...also, ...this.at(variable, inside, mayLeave, outerKey)];
    const owner = isAccess(root) ? this.project.resolver.classOfThis(unwrap(root.expression)) : undefined;
    // Stored in an argument or merged onto `this`, it may be changed by whoever owns that.
    return mayLeave || !owner ? FOUND : [...also, ...this.inField(owner, nameOf(root) ?? "", inside, outerKey)];
  }
}
