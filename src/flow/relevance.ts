import ts from "typescript";
import type { Constants } from "../constants/constants";
import {
  type ClassNode,
  fieldAssignments,
  instanceMembers,
  isParameterProperty,
  constructorOf,
} from "../program/classes";
import { packageOf } from "../program/libraries";
import { cached, memo } from "../program/memo";
import type { Project } from "../program/project";
import { initializerOf } from "../program/resolver";
import { assignmentTo, bindingRoot, longestAccess, referencesTo } from "../program/scope";
import {
  argumentsOf,
  branchesOf,
  type Call,
  calledName,
  calleeOf,
  findOwn,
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
  returnedExpressions,
  unwrap,
} from "../program/syntax";

const { SyntaxKind } = ts;
const PRIMITIVE_TYPE =
  /^(?:Promise<)?(?:void|boolean|string|number|never|undefined|null|bigint|\w+ is .*|asserts .*|[ |])+>?$/;
const FOUND = "constant";

/**
 * A filter that spares the checker. It walks back from a value by names alone, taking any method or field of the
 * right name for the one meant, and so may say yes too often. Where it says no, no constant can arrive.
 */
export class Relevance {
  private readonly verdicts = new Map<ts.Node, boolean>();
  private readonly fields = new Map<ClassNode, (field: string) => boolean>();

  constructor(
    private readonly project: Project,
    private readonly constants: Constants,
  ) {}

  mayHoldConstant(expression: ts.Expression): boolean {
    return this.search(expression);
  }

  returnsConstant(fn: ts.Node): boolean {
    return this.search(fn);
  }

  /** Whether something else than its own protection can reach this variable. */
  mayBeGivenConstant(declaration: ts.Node): boolean {
    return this.givenTo(declaration).some((node) => this.search(node));
  }

  /** Through its result, or by storing one in an argument. What the arguments bring is the caller's to check. */
  mayGiveConstant(call: Call, isResultUsed: boolean): boolean {
    if (!isResultUsed && argumentsOf(call).length === 0) return false;
    return this.calledBy(call).some((fn) => (isResultUsed ? this.search(fn) : this.storesConstant(fn)));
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

  private readonly isPublicName = memo((name: string) => {
    const fields = this.fieldsNamed(name);
    const isHidden = (field: ts.Node): boolean =>
      hasModifier(field, SyntaxKind.PrivateKeyword) || hasModifier(field, SyntaxKind.ProtectedKeyword);
    const declared = fields.filter((field) => !isAssignment(field));
    return (declared.length === 0 || !declared.every(isHidden)) && fields.some((field) => this.search(field));
  });

  private readonly storesConstant = memo(
    (fn: ts.Node) => isFunction(fn) && this.storedBy(fn).some((node) => this.search(node)),
  );

  private fieldsNamed(name: string): ts.Node[] {
    return this.project.members().fields.get(name) ?? [];
  }

  private search(start: ts.Node): boolean {
    const known = this.verdicts.get(start);
    if (known !== undefined) return known;
    const cameFrom = new Map<ts.Node, ts.Node | undefined>([[start, undefined]]);
    for (const node of cameFrom.keys()) {
      const verdict = this.verdicts.get(node);
      const sources = verdict === undefined ? this.sourcesOf(node) : verdict ? FOUND : [];
      if (sources === FOUND) {
        for (let each: ts.Node | undefined = node; each; each = cameFrom.get(each)) this.verdicts.set(each, true);
        return true;
      }
      for (const source of sources) if (!cameFrom.has(source)) cameFrom.set(source, node);
    }
    for (const node of cameFrom.keys()) this.verdicts.set(node, false);
    return false;
  }

  private sourcesOf(node: ts.Node): readonly ts.Node[] | typeof FOUND {
    if (isWrapper(node) || ts.isAwaitExpression(node) || ts.isSpreadElement(node) || ts.isSpreadAssignment(node))
      return [(node as ts.AwaitExpression).expression];
    if (ts.isIdentifier(node) || isAccess(node)) return this.named(node);
    if (isCall(node))
      return /freeze/i.test(calledName(node) ?? "")
        ? FOUND
        : [...this.calledBy(node), ...argumentsOf(node), ...this.receiverSources(node)];
    if (ts.isObjectLiteralExpression(node))
      return node.properties.filter((property) => !isFunction(unwrap(initializerOf(property) ?? (property as never))));
    if (ts.isArrayLiteralExpression(node)) return node.elements;
    if (this.constants.of(node)) return FOUND;
    if (isFunction(node)) return node.type && PRIMITIVE_TYPE.test(node.type.getText()) ? [] : this.resultsOf(node);
    if (ts.isClassLike(node)) return this.constructionOf(node);
    return branchesOf(node as ts.Expression) ?? this.givenTo(node);
  }

  private named(node: ts.Identifier | ts.AccessExpression): readonly ts.Node[] {
    const { declaration } = this.project.resolver.referent(node);
    if (declaration) return ts.isClassLike(declaration) ? [] : [declaration];
    if (!isAccess(node)) return [];
    const name = keyOf(node) ?? "";
    const getters = this.project.members().getters.get(name) ?? [];
    const owner = this.project.resolver.classOfThis(unwrap(node.expression));
    return owner
      ? [...this.fieldSources(owner, name), ...getters]
      : [node.expression, ...this.fieldsNamed(name), ...getters];
  }

  private receiverSources(call: Call): ts.Node[] {
    const receiver = receiverOf(call);
    return receiver && !isThis(receiver) ? [receiver] : [];
  }

  private calledBy(call: Call): readonly ts.Node[] {
    const callee = calleeOf(call);
    const { resolver, members } = this.project;
    if (callee.kind === SyntaxKind.SuperKeyword) return resolver.implementations(call);
    const { declaration, external } = resolver.definition(callee);
    if (declaration && (isFunction(declaration) || ts.isClassLike(declaration)))
      return packageOf(declaration) ? [] : [declaration];
    if (external !== undefined || !isAccess(callee)) return [];
    const name = keyOf(callee) ?? "";
    const owner = resolver.classOfThis(unwrap(callee.expression));
    const own = owner && resolver.inheritedMember(owner, name);
    const methods = own && isFunction(own) ? [own] : (members().methods.get(name) ?? []);
    return methods.map((method) => unwrap(initializerOf(method) ?? (method as ts.Expression)));
  }

  private resultsOf(fn: ts.Node): ts.Node[] {
    if (!isFunction(fn)) return [];
    const yielded = fn.asteriskToken
      ? findOwn(fn, ts.isYieldExpression).flatMap(({ expression }) => expression ?? [])
      : [];
    return [...returnedExpressions(fn), ...yielded];
  }

  /** What a function assigns to the properties of its parameters. */
  private storedBy(fn: ts.SignatureDeclaration): ts.Node[] {
    return fn.parameters.flatMap((parameter) => this.assignedTo(parameter));
  }

  private constructionOf(owner: ts.ClassLikeDeclaration): ts.Node[] {
    return this.project.resolver.lineage(owner).flatMap((each) => [
      ...instanceMembers(each)
        .filter((member) => ts.isPropertyDeclaration(member) || isParameterProperty(member))
        .flatMap((field) => this.givenTo(field)),
      ...[...fieldAssignments(each).values()].flat().map(({ right }) => right),
      ...this.givenToWhole(each),
    ]);
  }

  private fieldSources(owner: ClassNode, name: string): ts.Node[] {
    return this.project.resolver
      .lineage(owner)
      .flatMap((each) => [
        ...instanceMembers(each).filter((member) => !isFunction(member) && nameOf(member) === name),
        ...(fieldAssignments(each).get(name) ?? []).map(({ right }) => right),
        ...this.givenToWhole(each),
      ]);
  }

  /** What a constructor passes to its parent's or merges onto `this`, either of which may end up in any field. */
  private readonly givenToWhole = memo((owner: ClassNode): readonly ts.Node[] => {
    const constructor = constructorOf(owner);
    const calls = constructor ? findOwn(constructor, ts.isCallExpression) : [];
    return calls
      .filter((call) => [call.expression, call.arguments[0]].some((node) => node && isThis(node)))
      .flatMap((call) => call.arguments);
  });

  /** The expressions that a variable, a parameter or a field is set to, or has stored into it. */
  private givenTo(declaration: ts.Node): ts.Node[] {
    const isVariable =
      ts.isVariableDeclaration(declaration) || ts.isParameter(declaration) || ts.isBindingElement(declaration);
    const first = isVariable ? declaration.initializer : initializerOf(declaration);
    const sources: ts.Node[] = first && !isFunction(unwrap(first)) ? [first] : [];
    if (!isVariable || declaration.getSourceFile().isDeclarationFile) return sources;
    const root = bindingRoot(declaration);
    if (root !== declaration) sources.push(root);
    if (ts.isForOfStatement(root.parent.parent)) sources.push(root.parent.parent.expression);
    return [...sources, ...this.assignedTo(declaration)];
  }

  private assignedTo(variable: ts.Node): ts.Node[] {
    return referencesTo(variable).flatMap((reference): readonly ts.Node[] => {
      const target = longestAccess(reference);
      const { parent } = target;
      if (!ts.isCallExpression(parent)) return [assignmentTo(target)?.right ?? []].flat();
      const isStoring =
        parent.expression === target
          ? STORING_METHODS.has(calledName(parent) ?? "")
          : parent.arguments[0] === target && STORING_FUNCTIONS.test(calledName(parent) ?? "");
      return isStoring ? parent.arguments : [];
    });
  }
}

const STORING_METHODS = new Set(["push", "unshift", "set", "add", "splice"]);
const STORING_FUNCTIONS = /assign|merge|extend|defaults/i;
