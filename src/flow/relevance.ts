import ts from "typescript";
import type { Constants } from "../constants/constants";
import { type ClassNode, extendsClause, fieldAssignments, instanceMembers } from "../program/classes";
import { cached, memo } from "../program/memo";
import type { Project } from "../program/project";
import { initializerOf } from "../program/resolver";
import { declarationOf, isModuleLevel, mentionsOf } from "../program/scope";
import {
  argumentsOf,
  branchesOf,
  type Call,
  calledName,
  calleeOf,
  contains,
  rootOf,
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
import { candidatesIn, returnsPrimitive } from "./candidates";
import { FUNCTIONS, METHODS } from "./builtin-table";
import { ANY_KEY } from "./heap";
import { firstValueOf, givenTo, givenToWhole, resultsOf, storedBy } from "./suppliers";

const { SyntaxKind } = ts;
const MAX_NAMESAKES = 2;

/**
 * A filter that spares the checker. It walks back from a value by names alone, taking any method or field of the
 * right name for the one meant, and so may say yes too often. Where it says no, no constant can arrive.
 */
export class Relevance {
  private readonly search = searcher<ts.Node>((node) => this.sourcesOf(node));
  private readonly fields = new Map<ClassNode, (field: string) => boolean>();

  constructor(
    private readonly project: Project,
    private readonly constants: Constants,
  ) {}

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

  private mayHoldVariable(declaration: ts.Node): boolean {
    return !isFunction(declaration) && !ts.isClassLike(declaration) && this.search(declaration);
  }

  /** A static member, a module's export, a field or a getter. */
  mayBeConstantMember(access: ts.AccessExpression): boolean {
    const { resolver } = this.project;
    const name = keyOf(access) ?? "";
    const { declaration } = resolver.referent(access);
    if (declaration) return this.mayHoldVariable(declaration);
    const owner = resolver.classOfThis(unwrap(access.expression));
    const isHeld = owner !== undefined && this.fieldMayHoldConstant(owner, name);
    return isHeld || this.anyFieldMayHoldConstant(name, isThis(access.expression)) || this.getterMayGiveConstant(name);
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
  givesParentConstant(owner: ClassNode): boolean {
    return extendsClause(owner) !== undefined && this.setsFieldToConstant(owner);
  }

  fieldMayHoldConstant(owner: ClassNode, field: string): boolean {
    return cached(this.fields, owner, () =>
      memo((name: string) => this.fieldSources(owner, name).some((node) => this.search(node))),
    )(field);
  }

  anyFieldMayHoldConstant(name: string, isOwn: boolean): boolean {
    return this.project.members().fields.has(name) && (isOwn ? this.isViewName(name) : this.isPublicName(name));
  }

  private readonly isViewName = memo((name: string) =>
    this.fieldsNamed(name).some((field) => this.constants.of(field)),
  );

  /** From outside its class, a field is followed only if it is set to a constant by name. */
  private readonly isPublicName = memo((name: string) => {
    const fields = this.fieldsNamed(name);
    const isHidden = (field: ts.Node): boolean =>
      hasModifier(field, SyntaxKind.PrivateKeyword) || hasModifier(field, SyntaxKind.ProtectedKeyword);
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
    const root = rootOf(node);
    const isNamed = [node, root].some((each) =>
      this.isSharedConstant(this.project.resolver.referent(each).declaration ?? each),
    );
    return isNamed && this.search(node);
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
      (isFunction(fn) && mentionsOf("freeze", fn.getSourceFile()).some((each) => contains(fn, each))),
  );

  private fieldsNamed(name: string): ts.Node[] {
    return this.project.members().fields.get(name) ?? [];
  }

  private sourcesOf(node: ts.Node): Step<ts.Node> {
    if (isWrapper(node) || ts.isAwaitExpression(node) || ts.isSpreadElement(node) || ts.isSpreadAssignment(node))
      return [(node as ts.AwaitExpression).expression];
    if (ts.isIdentifier(node) || isAccess(node)) return this.named(node);
    if (isCall(node)) return this.sourcesOfResult(node);
    if (ts.isObjectLiteralExpression(node))
      return node.properties.filter((property) => !isFunction(unwrap(initializerOf(property) ?? (property as never))));
    if (ts.isArrayLiteralExpression(node)) return node.elements;
    if (this.isSharedConstant(node)) return FOUND;
    if (isFunction(node)) return returnsPrimitive(node) ? [] : resultsOf(node);
    if (ts.isClassLike(node)) return this.isBuiltWithConstant(node) ? FOUND : [];
    return branchesOf(node as ts.Expression) ?? givenTo(node);
  }

  private named(node: ts.Identifier | ts.AccessExpression): Step<ts.Node> {
    const { resolver, members } = this.project;
    const path: string[] = [];
    for (let each: ts.Expression = node; ; each = unwrap(each.expression)) {
      const { declaration } = resolver.referent(each);
      const constant = declaration && this.constants.of(declaration);
      if (constant && !constant.isLocal) return this.constants.protectsObjectAt(constant, path) ? FOUND : [];
      if (declaration) return ts.isClassLike(declaration) || isFunction(declaration) ? [] : [declaration];
      if (!isAccess(each)) return each === node ? [] : [each];
      const name = keyOf(each) ?? ANY_KEY;
      const owner = resolver.classOfThis(unwrap(each.expression));
      const getter = owner && members().getters.has(name) ? resolver.inheritedMember(owner, name) : undefined;
      if (owner) return getter ? [getter] : this.fieldSources(owner, name);
      if (this.isPublicName(name)) return FOUND;
      path.unshift(name);
    }
  }

  /** A method of another object is not looked into here: a constant is followed out of one object, not on through more. */
  private sourcesOfResult(call: Call): ts.Node[] {
    const [callee, receiver] = [calleeOf(call), receiverOf(call)];
    const { declaration, external } = this.project.resolver.definition(callee);
    const own = this.calledBy(call).filter((fn) => !isFunction(fn) || !returnsPrimitive(fn));
    const builtin = external === undefined ? METHODS.get(calledName(call) ?? "") : FUNCTIONS.get(external);
    const passesOn = builtin
      ? builtin.returns !== "primitive" && builtin.returns !== "deepCopy"
      : /freeze/i.test(external ?? "");
    if (own.length === 0 && !passesOn) return [];
    const isCertain = !receiver || isThis(receiver) || declaration !== undefined;
    const handed = ts.isNewExpression(call) && own.length > 0 ? [] : argumentsOf(call);
    return [...(isCertain ? own : []), ...handed, ...(receiver && !isCertain ? [receiver] : [])];
  }

  private calledBy(call: Call): readonly ts.Node[] {
    return candidatesIn(this.project)(call);
  }

  /** An instance's constants are followed outside its class only where a field is set to one by name. */
  private isBuiltWithConstant(owner: ClassNode): boolean {
    return this.project.resolver.lineage(owner).some((each) => this.setsFieldToConstant(each));
  }

  private readonly setsFieldToConstant = memo((owner: ClassNode) => {
    const fields = [
      ...instanceMembers(owner).filter((member) => !isFunction(member)),
      ...[...fieldAssignments(owner).values()].flat(),
    ];
    return [...fields.flatMap((field) => firstValueOf(field) ?? []), ...givenToWhole(owner)].some((value) =>
      this.namesConstant(value),
    );
  });

  private fieldSources(owner: ClassNode, name: string): ts.Node[] {
    return this.project.resolver
      .lineage(owner)
      .flatMap((each) => [
        ...instanceMembers(each).filter((member) => !isFunction(member) && nameOf(member) === name),
        ...(fieldAssignments(each).get(name) ?? []).map(({ right }) => right),
        ...givenToWhole(each),
      ]);
  }
}
