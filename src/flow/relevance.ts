import ts from "typescript";
import type { Constants } from "../constants/constants";
import { type ClassNode, fieldAssignments, instanceMembers, ownerOfField } from "../program/classes";
import { memo } from "../program/memo";
import type { Project } from "../program/project";
import { mentionsOf, within } from "../program/file-index";
import { declarationOf, isModuleLevel } from "../program/scope";
import {
  argumentsOf,
  branchesOf,
  type Call,
  calledName,
  calleeOf,
  hasModifier,
  isAccess,
  isAssignment,
  isCall,
  isFunction,
  isThis,
  isWrapper,
  keyOf,
  nameOf,
  receiverOf,
  unwrap,
} from "../program/syntax";
import { FOUND, searcher, type Step } from "../program/search";
import { isDeclaredPrimitive } from "./annotations";
import { candidatesIn } from "./candidates";
import { FUNCTIONS, METHODS } from "./builtin-table";
import { ANY_KEY } from "./heap";
import { firstValueOf, givenTo, givenToField, givenToWhole, holdsData, resultsOf, storedBy } from "./suppliers";

const { SyntaxKind } = ts;
const MAX_NAMESAKES = 2;

/**
 * A filter that spares the checker. It walks back from a value by names alone, taking any method or field of the
 * right name for the one meant, and so may say yes too often. Where it says no, no constant can arrive.
 */
export class Relevance {
  private readonly search: (node: ts.Node) => boolean;

  constructor(
    private readonly project: Project,
    private readonly constants: Constants,
  ) {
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
    if (this.anyFieldMayHoldConstant(access, name)) return true;
    const own = this.project.members().getters.has(name) ? this.ownMember(access, name) : undefined;
    return own ? ts.isGetAccessor(own) && this.returnsConstant(own) : this.getterMayGiveConstant(name);
  }

  private ownMember({ expression }: ts.AccessExpression, name: string): ts.Node | undefined {
    const { resolver } = this.project;
    const owner = resolver.classOfThis(expression);
    return owner && resolver.inheritedMember(owner, name);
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

  /** Whether a subclass sets a field to a constant by name, which its parent's methods know nothing of. */
  readonly givesParentConstant = memo((owner: ClassNode): boolean => {
    const parents = this.project.resolver.lineage(owner).slice(1);
    const isSeen = (name: string): boolean =>
      name === ANY_KEY ||
      parents.some(
        (parent) => within(parent, mentionsOf(name, parent.getSourceFile())).length > 0 || !ts.isClassLike(parent),
      );
    return parents.length > 0 && this.fieldsSetToConstants(owner).some(isSeen);
  });

  fieldMayHoldConstant(owner: ClassNode, field: string): boolean {
    return this.fields(owner)(field);
  }

  private readonly fields = memo((owner: ClassNode) =>
    memo((name: string) => this.fieldSources(owner, name).some(this.search)),
  );

  anyFieldMayHoldConstant(access: ts.AccessExpression, name: string): boolean {
    if (!this.project.members().fields.has(name)) return false;
    if (!isThis(access.expression)) return this.isPublicName(name);
    const own = this.ownMember(access, name);
    return own ? this.constants.of(own) !== undefined : this.isViewName(name);
  }

  private readonly isViewName = memo((name: string) =>
    this.fieldsNamed(name).some((field) => this.constants.of(field)),
  );

  /** From outside its class, a field is followed only if it is set to a constant by name. */
  private readonly isPublicName = memo((name: string) => {
    const fields = this.fieldsNamed(name);
    const declared = fields.filter((field) => !isAssignment(field));
    const values = fields.flatMap((field) => firstValueOf(field) ?? []);
    return (declared.length === 0 || !declared.every(isHidden)) && values.some((value) => this.namesConstant(value));
  });

  private namesConstant(expression: ts.Expression): boolean {
    const node = unwrap(expression);
    const branches = branchesOf(node);
    if (branches) return branches.some((branch) => this.namesConstant(branch));
    if (ts.isObjectLiteralExpression(node))
      return node.properties.some((each) => ts.isSpreadAssignment(each) && this.namesConstant(each.expression));
    const path: string[] = [];
    for (let each = node; ; each = unwrap(each.expression)) {
      const { declaration } = this.project.resolver.referent(each);
      const constant = declaration && this.constants.of(declaration);
      if (declaration || !isAccess(each))
        return constant !== undefined && !constant.isLocal && this.constants.mayHoldObjectAt(constant, path);
      path.unshift(keyOf(each) ?? ANY_KEY);
    }
  }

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

  private fieldsNamed(name: string): readonly ts.Node[] {
    return this.project.members().fields.get(name) ?? [];
  }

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
    if (ts.isClassLike(node)) return this.isBuiltWithConstant(node) ? FOUND : [];
    return branchesOf(node as ts.Expression) ?? givenTo(node);
  }

  /** What is copied out of a constant that holds only primitives is no part of it. */
  private insideOf(whole: ts.Expression): ts.Node[] {
    const constant = this.constants.of(this.project.resolver.referent(whole).declaration ?? whole);
    return constant && !constant.isLocal && !this.constants.mayHoldObjectAt(constant, [ANY_KEY]) ? [] : [whole];
  }

  private named(node: ts.Identifier | ts.AccessExpression): Step<ts.Node> {
    const { resolver, members } = this.project;
    const path: string[] = [];
    for (let each: ts.Expression = node; ; each = unwrap(each.expression)) {
      const { declaration } = resolver.referent(each);
      const constant = declaration && this.constants.of(declaration);
      if (constant && !constant.isLocal) return this.constants.mayHoldObjectAt(constant, path) ? FOUND : [];
      if (declaration) return ts.isClassLike(declaration) || isFunction(declaration) ? [] : [declaration];
      if (!isAccess(each)) return each === node ? [] : [each];
      const name = keyOf(each) ?? ANY_KEY;
      const owner = resolver.classOfThis(unwrap(each.expression));
      const getter = owner && members().getters.has(name) ? resolver.inheritedMember(owner, name) : undefined;
      if (owner) return getter ? [getter] : this.fieldSources(owner, name, path[0] === ANY_KEY ? undefined : path[0]);
      if (this.isPublicName(name)) return FOUND;
      path.unshift(name);
    }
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
    return [
      ...(isCertain ? own : []),
      ...handed,
      ...(receiver && !isCertain
        ? own.length === 0 && builtin?.returns !== "subject" && builtin?.calls !== "then"
          ? this.insideOf(receiver)
          : [receiver]
        : []),
    ];
  }

  private calledBy(call: Call): readonly ts.Node[] {
    return candidatesIn(this.project)(call);
  }

  /** Code outside a class can reach a constant that a field is set to by name, if the field is public or a parent's. */
  private isBuiltWithConstant(owner: ClassNode): boolean {
    return this.project.resolver.lineage(owner).some((each) => {
      const isPublic = (name: string): boolean => !isHidden(this.project.resolver.inheritedMember(each, name));
      return this.fieldsSetToConstants(each).some(isPublic) || this.givesParentConstant(each);
    });
  }

  private readonly fieldsSetToConstants = memo((owner: ClassNode): string[] => {
    const isSet = (field: ts.Node): boolean => {
      const value = isFunction(field) ? undefined : firstValueOf(field);
      this.project.carryover.noteNode(value);
      return value !== undefined && this.namesConstant(value);
    };
    return [
      ...instanceMembers(owner).flatMap((member) => (isSet(member) ? (nameOf(member) ?? []) : [])),
      ...[...fieldAssignments(owner)].flatMap(([name, assignments]) => (assignments.some(isSet) ? name : [])),
      ...(givenToWhole(owner).some((value) => this.namesConstant(value)) ? [ANY_KEY] : []),
    ];
  });

  private fieldSources(owner: ClassNode, name: string, key?: string): ts.Node[] {
    return this.project.resolver.lineage(owner).flatMap((each) => givenToField(each, name, key));
  }
}

function isHidden(field: ts.Node | undefined): boolean {
  return (
    field !== undefined &&
    (hasModifier(field, SyntaxKind.PrivateKeyword) || hasModifier(field, SyntaxKind.ProtectedKeyword))
  );
}
