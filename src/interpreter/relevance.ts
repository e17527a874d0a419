import ts from "typescript";
import type { Constants } from "../constants/constants";
import { type ClassNode, ownerOfField } from "../syntax/classes";
import { mentionsOf, within } from "../syntax/file-index";
import { memo } from "../support/memo";
import type { Project } from "../program/project";
import { declarationOf, isModuleLevel } from "../syntax/scope";
import { FOUND, searcher, type Step } from "../program/search";
import {
  argumentsOf,
  branchesOf,
  type Call,
  calledName,
  calleeOf,
  isAccess,
  isCall,
  isFunction,
  isThis,
  isWrapper,
  keyOf,
  receiverOf,
  unwrap,
} from "../syntax/nodes";
import { isDeclaredPrimitive } from "./annotations";
import { FUNCTIONS, METHODS } from "../libraries/builtins";
import { candidatesIn } from "./candidates";
import { ConstantFields } from "./constant-fields";
import { ANY_KEY } from "./heap";
import { givenTo, givenToField, holdsData, namedRoot, resultsOf, storedBy } from "./suppliers";

const { SyntaxKind } = ts;
const MAX_NAMESAKES = 2;

/**
 * A filter that spares the checker. It walks back from a value by names alone, taking any method or field of the
 * right name for the one meant, and so may say yes too often. Where it says no, no constant can arrive.
 */
export class Relevance {
  readonly fields: ConstantFields;
  private readonly search: (node: ts.Node) => boolean;

  constructor(
    private readonly project: Project,
    private readonly constants: Constants,
  ) {
    this.fields = new ConstantFields(project, constants);
    this.search = searcher(project.carryover.steps("relevance", (node: ts.Node) => this.sourcesOf(node)));
  }

  mayHoldConstant(expression: ts.Expression): boolean {
    return this.search(expression);
  }

  /** A readonly result counts for this call alone, since it is not followed out of the caller. */
  returnsConstant(fn: ts.Node): boolean {
    return this.search(fn) || this.returnsView(fn);
  }

  /** Whether something else than its own protection can reach this variable. */
  mayBeGivenConstant(declaration: ts.Node): boolean {
    return givenTo(declaration).some((node) => this.search(node));
  }

  /** A name from outside the function. What a local holds was mentioned where the local got it. */
  mayBeOuterConstant(identifier: ts.Identifier): boolean {
    const local = declarationOf(identifier);
    if (!local || ts.isParameter(local)) return false;
    const isLocal = (ts.isVariableDeclaration(local) || ts.isBindingElement(local)) && !isModuleLevel(local);
    const isOwn = isLocal && ts.findAncestor(identifier, ts.isClassLike) === ts.findAncestor(local, ts.isClassLike);
    const { declaration } = isOwn ? { declaration: undefined } : this.project.resolver.referent(identifier);
    return declaration !== undefined && this.mayHoldVariable(declaration);
  }

  /** A function that is named as a callback, as in `ids.map(defaultsFor)`. */
  namesSupplier(expression: ts.Expression): boolean {
    const { declaration } = this.project.resolver.definition(expression);
    return declaration !== undefined && isFunction(declaration) && this.returnsConstant(declaration);
  }

  private mayHoldVariable(declaration: ts.Node): boolean {
    return !isFunction(declaration) && !ts.isClassLike(declaration) && this.search(declaration);
  }

  /** A static member, a module's export or a field of `this`. */
  mayBeSharedMember(access: ts.AccessExpression): boolean {
    const { resolver } = this.project;
    const { declaration } = resolver.referent(access);
    if (declaration) return this.mayHoldVariable(declaration);
    const owner = resolver.classOfThis(unwrap(access.expression));
    return owner !== undefined && this.fieldMayHoldConstant(owner, keyOf(access) ?? "");
  }

  /** Some field or getter of this name, in any class. */
  namesakeMayGiveConstant(access: ts.AccessExpression, name: string): boolean {
    if (this.fields.mayBeReadBy(access, name)) return true;
    const own = this.project.members().getters.has(name) ? this.project.resolver.ownMember(access) : undefined;
    return own ? ts.isGetAccessor(own) && this.returnsConstant(own) : this.getterMayGiveConstant(name);
  }

  /** The very field or getter that is read, which may cost a type. */
  memberMayGiveConstant(access: ts.AccessExpression): boolean {
    const { resolver, members } = this.project;
    const name = keyOf(access) ?? "";
    const member = resolver.instanceMember(access, members().fields.has(name) ? members().fields : members().getters);
    if (!member || ts.isGetAccessor(member)) return member !== undefined && this.returnsConstant(member);
    const owner = ownerOfField(member);
    return this.constants.of(member) !== undefined || (owner !== undefined && this.fieldMayHoldConstant(owner, name));
  }

  /** What the arguments bring is the caller's to check. */
  mayReturnConstant(call: Call, countsViews: boolean): boolean {
    return countsViews ? this.anyReturnsConstant(this.calledBy(call)) : this.calledBy(call).some(this.search);
  }

  /** Among many methods of one name, some readonly result is too weak a reason to ask for a type. */
  private anyReturnsConstant(candidates: readonly ts.Node[]): boolean {
    return candidates.some((fn) => (candidates.length > MAX_NAMESAKES ? this.search(fn) : this.returnsConstant(fn)));
  }

  mayStoreConstant(call: Call): boolean {
    const isSuper = calleeOf(call).kind === SyntaxKind.SuperKeyword;
    return this.calledBy(call).some((fn) => (isSuper ? this.search(fn) : this.storesConstant(fn)));
  }

  readonly getterMayGiveConstant = memo((name: string) =>
    this.anyReturnsConstant(this.project.members().getters.get(name) ?? []),
  );

  fieldMayHoldConstant(owner: ClassNode, field: string): boolean {
    return this.heldInFields(owner)(field);
  }

  private readonly heldInFields = memo((owner: ClassNode) =>
    memo((name: string) => this.fieldSources(owner, name).some(this.search)),
  );

  private isSharedConstant(node: ts.Node): boolean {
    const constant = this.constants.of(node);
    return constant !== undefined && constant.isLocal !== true;
  }

  private readonly storesConstant = memo(
    (fn: ts.Node) => isFunction(fn) && storedBy(fn).some((node) => this.search(node)),
  );

  private readonly returnsView = memo(
    (fn: ts.Node) =>
      this.constants.of(fn) !== undefined ||
      (isFunction(fn) && within(fn, mentionsOf("freeze", fn.getSourceFile())).length > 0),
  );

  private sourcesOf(node: ts.Node): Step<ts.Node> {
    this.project.carryover.noteNode(node);
    if (node.kind < SyntaxKind.FirstNode && !ts.isIdentifier(node)) return [];
    if (isWrapper(node) || ts.isAwaitExpression(node)) return [(node as ts.AwaitExpression).expression];
    if (ts.isSpreadElement(node) || ts.isSpreadAssignment(node)) return this.insideOf(node.expression);
    if (ts.isIdentifier(node) || isAccess(node)) return this.named(node);
    if (isCall(node)) return this.sourcesOfResult(node);
    if (ts.isObjectLiteralExpression(node)) return node.properties.filter(holdsData);
    if (ts.isArrayLiteralExpression(node)) return node.elements;
    if (ts.isPropertyAssignment(node) && !ts.isBinaryExpression(node.parent.parent)) return [node.initializer];
    if (this.isSharedConstant(node)) return FOUND;
    if (isDeclaredPrimitive(node)) return [];
    if (isFunction(node)) return resultsOf(node);
    if (ts.isClassLike(node)) return this.fields.areReachableIn(node) ? FOUND : [];
    return branchesOf(node as ts.Expression) ?? givenTo(node);
  }

  /** What is copied out of a constant that holds only primitives is no part of it. */
  private insideOf(whole: ts.Expression): ts.Node[] {
    const constant = this.constants.of(this.project.resolver.referent(whole).declaration ?? whole);
    return constant && !constant.isLocal && !this.constants.mayHoldObjectAt(constant, [ANY_KEY]) ? [] : [whole];
  }

  private named(node: ts.Identifier | ts.AccessExpression): Step<ts.Node> {
    const { resolver, members } = this.project;
    const { root, declaration, path } = namedRoot(resolver, node);
    const owner = declaration ? undefined : resolver.classOfThis(root);
    const [field = ANY_KEY, ...below] = path;
    if ((owner ? below : path).some(this.fields.isPublicName)) return FOUND;
    if (owner) {
      const getter = members().getters.has(field) ? resolver.inheritedMember(owner, field) : undefined;
      return getter ? [getter] : this.fieldSources(owner, field, below[0] === ANY_KEY ? undefined : below[0]);
    }
    if (!declaration) return root === node ? [] : [root];
    const constant = this.constants.of(declaration);
    if (constant && !constant.isLocal) return this.constants.mayHoldObjectAt(constant, path) ? FOUND : [];
    return ts.isClassLike(declaration) || isFunction(declaration) ? [] : [declaration];
  }

  /** A method of another object is not looked into here: a constant is followed out of one object, not on through more. */
  private sourcesOfResult(call: Call): ts.Node[] {
    const [callee, receiver] = [calleeOf(call), receiverOf(call)];
    const { declaration, external } = this.project.resolver.definition(callee);
    const own = this.calledBy(call).filter((fn) => !isDeclaredPrimitive(fn));
    const builtin = external === undefined ? METHODS.get(calledName(call) ?? "") : FUNCTIONS.get(external);
    const passesOn = builtin
      ? builtin.returns !== "primitive" && builtin.returns !== "deepCopy"
      : /freeze/i.test(external ?? "");
    if (own.length === 0 && !passesOn) return [];
    const isCertain = !receiver || isThis(receiver) || declaration !== undefined;
    const handed = ts.isNewExpression(call) && own.length > 0 ? [] : argumentsOf(call);
    if (isCertain) return [...own, ...handed];
    const takesElements = own.length === 0 && builtin?.returns !== "subject" && builtin?.calls !== "then";
    return [...handed, ...(takesElements ? this.insideOf(receiver) : [receiver])];
  }

  private calledBy(call: Call): readonly ts.Node[] {
    return candidatesIn(this.project)(call);
  }

  private fieldSources(owner: ClassNode, name: string, key?: string): ts.Node[] {
    return this.project.resolver.lineage(owner).flatMap((each) => givenToField(each, name, key));
  }
}
