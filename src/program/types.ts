import { isPropertyReadonlyInType } from "ts-api-utils";
import ts from "typescript";
import type { Carryover } from "./carryover";
import { DeclaredTypes } from "./declared-types";
import { isPlatform } from "./packages";
import { memo } from "../support/memo";
import { Names } from "./names";
import { TypeTests } from "./type-tests";
import { WrittenTypes } from "./written-types";

const LISTS = new Set(["Array", "ReadonlyArray", "Set", "ReadonlySet", "Iterable", "AsyncIterable"]);
const MAPS = new Set(["Map", "ReadonlyMap", "WeakMap"]);
const READONLY_COLLECTIONS = new Set(["ReadonlyArray", "ReadonlySet", "ReadonlyMap"]);

/** With `Names`, the only place that talks to the checker: its calls are the expensive ones, and differ between backends. */
export class Types {
  private readonly tests: TypeTests = new TypeTests(
    (callee) => this.written.signaturesAt(callee) ?? this.declared.signaturesAt(callee),
  );
  private readonly declared = new DeclaredTypes(this, this.tests);
  private readonly written = new WrittenTypes(this, this.tests);
  readonly names: Names;

  constructor(
    private readonly checker: ts.TypeChecker,
    private readonly carryover: Carryover,
  ) {
    this.names = new Names(checker, carryover, (node) => this.asked(node));
  }

  /** The declarations of what a name refers to, past any imports. */
  declarationsAt(name: ts.Node): readonly ts.Declaration[] {
    return this.names.declarationsAt(name);
  }

  /** The checker works an expression's type out anew each time it is asked. */
  readonly at = memo(
    (node: ts.Node): ts.Type => this.declared.exact(this.asked(node)) ?? this.checker.getTypeAtLocation(node),
  );

  /** The declarations of the member that `holder.name` or `holder["name"]` reads. */
  memberAt(access: ts.AccessExpression): readonly ts.Node[] {
    if (!ts.isPropertyAccessExpression(access))
      return this.names.symbolAt(access.argumentExpression)?.declarations ?? [];
    const { expression, name } = access;
    const written = this.writtenMember(expression, name.text);
    if (written) return written;
    const holder = this.declared.rough(expression);
    return ((holder && this.apparentMember(holder, name.text)) ?? this.names.symbolAt(name))?.declarations ?? [];
  }

  /** The declarations of `holder.name`, where annotations alone tell them. */
  writtenMember(holder: ts.Node, name: string): readonly ts.Node[] | undefined {
    return this.written.memberOf(this.asked(holder), name);
  }

  /** Like one of `argumentsFor`, where annotations alone tell it. */
  writtenArgument(holder: ts.Node, isAncestor: (declaration: ts.Node) => boolean, index: number): ts.Type | undefined {
    const argument = this.written.argumentOf(this.asked(holder), isAncestor, index);
    return argument && this.at(argument);
  }

  /** The expression's class or interface, whatever its type arguments, where declarations alone tell it. */
  roughlyAt(node: ts.Node): ts.Type | undefined {
    return this.writtenClass(node, false) ?? this.declared.rough(node);
  }

  /** The same for what a promise gives, or for any other value itself. */
  roughlyAwaitedAt(node: ts.Node): ts.Type | undefined {
    const rough = this.writtenClass(node, true) ?? this.declared.rough(node);
    return rough && !this.isThenable(rough) ? rough : undefined;
  }

  private writtenClass(node: ts.Node, isAwaited: boolean): ts.Type | undefined {
    this.asked(node);
    const owner = node.kind === ts.SyntaxKind.ThisKeyword ? undefined : this.written.classOf(node, isAwaited)?.[0];
    const name = owner && (ts.isClassDeclaration(owner) || ts.isInterfaceDeclaration(owner)) ? owner.name : undefined;
    const symbol = name && this.names.symbolAt(name);
    return symbol && this.checker.getDeclaredTypeOfSymbol(symbol);
  }

  /** The expression's type, for a caller that does not look at its type arguments. */
  classAt(node: ts.Node): ts.Type {
    return this.roughlyAt(node) ?? this.at(node);
  }

  /** The type of `this` in a class's instance members. */
  thisOf(node: ts.ClassLikeDeclaration): ts.Type | undefined {
    const symbol = node.name && this.names.symbolAt(node.name);
    return symbol && (this.checker.getDeclaredTypeOfSymbol(symbol) as ts.InterfaceType).thisType;
  }

  apparentMember(type: ts.Type, name: string): ts.Symbol | undefined {
    return this.checker.getApparentType(type).getProperty(name);
  }

  ofSymbol(symbol: ts.Symbol): ts.Type {
    if (symbol.valueDeclaration) this.asked(symbol.valueDeclaration);
    return this.checker.getTypeOfSymbol(symbol);
  }

  /** What a value of this type may be: the members of a union, less null and undefined, and a constraint for `T`. */
  alternatives(type: ts.Type): ts.Type[] {
    const concrete =
      type.flags & ts.TypeFlags.Instantiable ? (this.checker.getBaseConstraintOfType(type) ?? type) : type;
    const members = concrete.isUnion() ? concrete.types : [concrete];
    return members.filter(({ flags }) => !(flags & (ts.TypeFlags.Null | ts.TypeFlags.Undefined | ts.TypeFlags.Void)));
  }

  member(type: ts.Type, name: string): ts.Symbol | undefined {
    for (const alternative of this.alternatives(type)) {
      const symbol = this.apparentMember(alternative, name);
      if (symbol) return symbol;
    }
    return undefined;
  }

  /** Where the member is declared. A generic class is asked as it was declared, which instantiates nothing. */
  declarationsOf(type: ts.Type, name: string): ts.Node[] {
    return this.alternatives(type).flatMap((each) => {
      const generic = genericOf(each);
      const member = this.apparentMember(generic, name);
      return (
        (member ?? (this.hasFixedMembers(generic) ? undefined : this.apparentMember(each, name)))?.declarations ?? []
      );
    });
  }

  /** Only a base that is a type parameter or a mapped type gains members by being instantiated. */
  private readonly hasFixedMembers: (generic: ts.Type) => boolean = memo(
    (generic) => generic.isClassOrInterface() && this.bases(generic).map(genericOf).every(this.hasFixedMembers),
    { inCycle: false },
  );

  members(type: ts.Type): ts.Symbol[] {
    return this.alternatives(type).flatMap((alternative) => this.checker.getPropertiesOfType(alternative));
  }

  property(type: ts.Type, name: string): ts.Type | undefined {
    const symbol = this.member(type, name);
    return symbol && this.ofSymbol(symbol);
  }

  typeArguments(type: ts.Type): readonly ts.Type[] {
    const isReference =
      type.flags & ts.TypeFlags.Object && (type as ts.ObjectType).objectFlags & ts.ObjectFlags.Reference;
    return isReference ? this.checker.getTypeArguments(type as ts.TypeReference) : [];
  }

  /** The items of a list, the values of a map, or what an index signature gives. */
  readonly elements = memo((type: ts.Type): readonly ts.Type[] => {
    return this.alternatives(type).flatMap((alternative) => {
      const name = alternative.getSymbol()?.name ?? "";
      const element =
        LISTS.has(name) || MAPS.has(name) ? this.typeArguments(alternative)[MAPS.has(name) ? 1 : 0] : undefined;
      return element ?? alternative.getNumberIndexType() ?? alternative.getStringIndexType() ?? [];
    });
  });

  readonly awaited: (type: ts.Type) => ts.Type = memo((type: ts.Type): ts.Type => {
    const symbol = type.getSymbol();
    const [promised] =
      symbol?.name === "Promise" && symbol.declarations?.some(isPlatform) ? this.typeArguments(type) : [];
    if (promised && !(promised.flags & (ts.TypeFlags.Union | ts.TypeFlags.Instantiable))) return this.awaited(promised);
    return (this.isThenable(type) ? this.checker.getAwaitedType(type) : undefined) ?? type;
  });

  private isThenable(type: ts.Type): boolean {
    const generic = genericOf(type);
    const isPlain = generic.isClassOrInterface() && this.written.lacks(generic.symbol.declarations ?? [], "then");
    return !isPlain && this.declarationsOf(type, "then").length > 0;
  }

  /** The instance type of a class or of anything else that can be constructed. */
  instance(type: ts.Type): ts.Type | undefined {
    const [alternative] = this.alternatives(type);
    if (!alternative) return undefined;
    if ((alternative.getSymbol()?.flags ?? 0) & ts.SymbolFlags.Class && alternative.getProperty("prototype")) {
      return this.property(alternative, "prototype");
    }
    return alternative.getConstructSignatures()[0]?.getReturnType();
  }

  bases(type: ts.Type): ts.Type[] {
    const declared = genericOf(type);
    return declared.isClassOrInterface() ? this.checker.getBaseTypes(declared) : [];
  }

  /**
   * The type arguments that `type` gives to one of its ancestors, or to itself:
   * `[Order]` for `class Orders extends Repository<Order>` and the ancestor `Repository`.
   */
  argumentsFor(
    type: ts.Type,
    isAncestor: (declaration: ts.Node) => boolean,
    depth = 0,
  ): readonly ts.Type[] | undefined {
    for (const part of this.alternatives(type).flatMap((each) => (each.isIntersection() ? each.types : [each]))) {
      const given = this.typeArguments(part);
      if (part.getSymbol()?.declarations?.some(isAncestor)) return given;
      const parameters: readonly ts.Type[] = (part as Partial<ts.TypeReference>).target?.typeParameters ?? [];
      for (const base of depth < 16 ? this.bases(part) : []) {
        const inherited = this.argumentsFor(base, isAncestor, depth + 1);
        if (inherited) return inherited.map((argument) => given[parameters.indexOf(argument)] ?? argument);
      }
    }
    return undefined;
  }

  /** What a call gives, or lets the compiler infer, for its function's type parameters. */
  callTypeArguments(call: ts.CallLikeExpression): readonly ts.Type[] {
    const signature = this.checker.getResolvedSignature(this.asked(call));
    // Older compilers lack the method; there, explicit type arguments and the arguments' own types remain.
    const { checker } = this as unknown as { checker: Partial<ts.TypeChecker> };
    const inferred = signature && checker.getTypeArgumentsForResolvedSignature?.(signature);
    return inferred ?? (call as ts.CallExpression).typeArguments?.map((argument) => this.at(argument)) ?? [];
  }

  signatureDeclaration(call: ts.CallLikeExpression): ts.Node | undefined {
    return this.checker.getResolvedSignature(this.asked(call))?.declaration;
  }

  /** Whether the type forbids writing this key or, with no key, writing anything. */
  isReadonly(type: ts.Type, key?: string): boolean {
    return this.alternatives(type).some((each) => {
      if (READONLY_COLLECTIONS.has(each.getSymbol()?.name ?? "")) return true;
      if (((each as Partial<ts.TypeReference>).target as Partial<ts.TupleType> | undefined)?.readonly) return true;
      const named = key === undefined ? undefined : each.getProperty(key);
      if (named && each.isIntersection())
        return each.types.every((part) => !part.getProperty(named.name) || this.isReadonly(part, key));
      if (named) return isPropertyReadonlyInType(each, named.escapedName, this.checker);
      if (this.checker.getIndexInfosOfType(each).some((index) => index.isReadonly)) return true;
      const properties = key === undefined ? each.getProperties() : [];
      return (
        properties.length > 0 && properties.every((p) => isPropertyReadonlyInType(each, p.escapedName, this.checker))
      );
    });
  }

  hasGlobal(name: string, from: ts.Node): boolean {
    return this.checker.getSymbolsInScope(from, ts.SymbolFlags.Value).some((symbol) => symbol.name === name);
  }

  print(type: ts.Type): string {
    return this.checker.typeToString(type);
  }

  printSignature(fn: ts.SignatureDeclaration): string {
    const signature = this.checker.getSignatureFromDeclaration(this.asked(fn));
    const { NoTruncation, UseFullyQualifiedType } = ts.TypeFormatFlags;
    return signature ? this.checker.signatureToString(signature, undefined, NoTruncation | UseFullyQualifiedType) : "";
  }

  private asked<T extends ts.Node>(node: T): T {
    this.carryover.noteTypeAt(node, this.importedBy);
    return node;
  }

  /** The compiler lists every specifier in a file, also those in types and calls, but not through its public types. */
  private readonly importedBy = (file: ts.SourceFile & { imports?: readonly ts.Node[] }): ts.SourceFile[] | undefined =>
    file.imports
      ?.flatMap((specifier) => this.checker.getSymbolAtLocation(specifier)?.declarations ?? [])
      .map((declaration) => declaration.getSourceFile());
}

/** `Repository<T>` for `Repository<Order>`. Anything but a class's or an interface's instance comes back as it is. */
export function genericOf(type: ts.Type): ts.Type {
  const { target } = type as Partial<ts.TypeReference>;
  return type.flags & ts.TypeFlags.Object && target?.isClassOrInterface() ? target : type;
}

export function isUntyped(type: ts.Type): boolean {
  return (type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) !== 0;
}

/** Whether a value of this type can have an inside to change. */
export function mayBeObject(type: ts.Type): boolean {
  if (type.isUnion()) return type.types.some(mayBeObject);
  if (type.isIntersection()) return type.types.every(mayBeObject);
  if (type.flags & ts.TypeFlags.Object) return type.getCallSignatures().length === 0;
  return isUntyped(type) || (type.flags & (ts.TypeFlags.NonPrimitive | ts.TypeFlags.InstantiableNonPrimitive)) !== 0;
}
