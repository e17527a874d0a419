import { isPropertyReadonlyInType } from "ts-api-utils";
import ts from "typescript";
import { memo } from "../support/memo";
import { keyOf } from "../syntax/nodes";
import { Names } from "./names";
import { isPlatform } from "./packages";
import type { Revision } from "./revision";

const LISTS = new Set(["Array", "ReadonlyArray", "Set", "ReadonlySet", "Iterable", "AsyncIterable"]);
const MAPS = new Set(["Map", "ReadonlyMap", "WeakMap"]);
const READONLY_COLLECTIONS = new Set(["ReadonlyArray", "ReadonlySet", "ReadonlyMap"]);

/** With `Names`, the only place that talks to the checker: its calls are the expensive ones, and differ between backends. */
export class Types {
  readonly names: Names;

  private readonly checker: ts.TypeChecker;

  constructor(
    program: ts.Program,
    private readonly revision: Revision,
  ) {
    this.checker = program.getTypeChecker();
    this.names = new Names(program, this.checker, revision);
  }

  /** The declarations of what a name refers to, past any imports. */
  declarationsAt(name: ts.Node): readonly ts.Declaration[] {
    return this.names.declarationsAt(name);
  }

  /** The checker works an expression's type out anew each time it is asked. */
  readonly at = memo((node: ts.Node): ts.Type => this.checker.getTypeAtLocation(this.asked(node)));

  /** The declarations of the member that `holder.name` or `holder["name"]` reads. */
  memberAt(access: ts.AccessExpression): readonly ts.Node[] {
    const name = ts.isPropertyAccessExpression(access) ? access.name : access.argumentExpression;
    if (ts.isPrivateIdentifier(name)) return this.declarationsAt(name);
    const declarations = this.declarationsOf(this.at(access.expression), keyOf(access) ?? "");
    this.revision.readCode(declarations);
    return declarations;
  }

  apparentMember(type: ts.Type, name: string): ts.Symbol | undefined {
    return this.checker.getApparentType(type).getProperty(name);
  }

  /** The type of the value that a declaration's name stands for: an enum's object, and not one of its members. */
  ofName(name: ts.Node): ts.Type | undefined {
    const symbol = this.names.symbolAt(name);
    return symbol && this.ofSymbol(symbol);
  }

  /** What the callback's expected type says of the parameter, whatever its own annotation says. */
  expectedOf(parameter: ts.ParameterDeclaration, callback?: ts.Type): ts.Type | undefined {
    const fn = parameter.parent;
    const expected = callback ?? (ts.isExpression(fn) ? this.checker.getContextualType(this.asked(fn)) : undefined);
    const [signature] = (expected ? this.alternatives(expected) : []).flatMap((each) => each.getCallSignatures());
    const symbol = signature?.parameters[fn.parameters.indexOf(parameter)];
    return symbol && this.ofSymbol(symbol);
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
    return (this.declarationsOf(type, "then").length > 0 ? this.checker.getAwaitedType(type) : undefined) ?? type;
  });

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

  private implemented(type: ts.Type): ts.Type[] {
    const declaration = type.getSymbol()?.valueDeclaration;
    const clauses = declaration && ts.isClassLike(declaration) ? (declaration.heritageClauses ?? []) : [];
    return [...clauses]
      .filter(({ token }) => token === ts.SyntaxKind.ImplementsKeyword)
      .flatMap(({ types }) => types.map((each) => this.at(each)));
  }

  /**
   * The type arguments that `type` gives to one of its ancestors, or to itself:
   * `[Order]` for `class Orders extends Repository<Order>` and the ancestor `Repository`.
   */
  argumentsFor(
    type: ts.Type,
    isAncestor: (declaration: ts.Node) => boolean,
    seen = new Set<ts.Type>(),
  ): readonly ts.Type[] | undefined {
    if (seen.has(type)) return undefined;
    seen.add(type);
    for (const part of this.alternatives(type).flatMap((each) => (each.isIntersection() ? each.types : [each]))) {
      const given = this.typeArguments(part);
      if (part.getSymbol()?.declarations?.some(isAncestor)) return given;
      const parameters: readonly ts.Type[] = (part as Partial<ts.TypeReference>).target?.typeParameters ?? [];
      for (const base of [...this.bases(part), ...this.implemented(part)]) {
        const inherited = this.argumentsFor(base, isAncestor, seen);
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

  private asked<T extends ts.Node>(node: T): T {
    this.revision.readTypeAt(node);
    return node;
  }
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
