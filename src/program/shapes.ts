// What an annotation says of a value's members. Reading it takes names to be resolved, but no type to be made.
import ts from "typescript";
import { extendsClause, isParameterProperty } from "../syntax/classes";
import { isPlatform } from "./packages";
import { addTo, weakMemo } from "../support/memo";
import { typeParameterNamed } from "../syntax/scope";
import { isStatic, nameOf } from "../syntax/nodes";

const { SyntaxKind } = ts;

/** A type as it is written. With no scope, it stands in the code at hand, and its type parameters are open. */
export interface Written {
  readonly type: ts.TypeNode;
  readonly scope: Scope | undefined;
}

/** What the type parameters of `owners` stand for. Those with no argument are unknown. */
export interface Scope {
  readonly owners: readonly ts.Node[];
  readonly args: readonly (Written | undefined)[];
  readonly outer?: Scope;
  /** What the type `this` stands for. */
  readonly self?: Shape;
}

/** An instance of one class, interface or type literal, or one of the members or functions that these declare. */
export interface Shape {
  readonly declarations: readonly ts.Node[];
  readonly scope: Scope | undefined;
}

const MAX_DEPTH = 16;
const EMPTY_KEYWORDS = new Set([SyntaxKind.UndefinedKeyword, SyntaxKind.NullKeyword, SyntaxKind.VoidKeyword]);

function isEmpty(type: ts.TypeNode): boolean {
  return EMPTY_KEYWORDS.has(ts.isLiteralTypeNode(type) ? type.literal.kind : type.kind);
}

function hasMembers(node: ts.Node): boolean {
  return ts.isClassLike(node) || ts.isInterfaceDeclaration(node);
}

const membersIn = weakMemo((owner: ts.Node) => {
  const byName = new Map<string | undefined, ts.Node[]>();
  for (const member of (owner as Partial<ts.ClassDeclaration>).members ?? []) {
    if (ts.isConstructorDeclaration(member))
      for (const field of member.parameters.filter(isParameterProperty)) addTo(byName, nameOf(field), field);
    else if (!isStatic(member)) addTo(byName, nameOf(member), member);
  }
  return byName;
});

/** An instance whose type arguments are as given, or else unknown. */
export function instanceOf(declarations: readonly ts.Node[], args: Scope["args"] = []): Shape | undefined {
  const owners = declarations.filter(hasMembers);
  const isRead = owners.length > 0 && !owners.some(({ flags }) => flags & ts.NodeFlags.JavaScriptFile);
  return isRead ? { declarations: owners, scope: { owners, args } } : undefined;
}

/** The argument that the caller of a generic class or alias gave, for a type that only names its parameter. */
export function substituted(written: Written | undefined): Written | undefined {
  const type = written?.type;
  const name = type && ts.isTypeReferenceNode(type) && ts.isIdentifier(type.typeName) ? type.typeName : undefined;
  const parameter = written?.scope && name && typeParameterNamed(name.text, name);
  if (!parameter) return written;
  const owner = parameter.parent as ts.SignatureDeclaration;
  for (let scope: Scope | undefined = written.scope; scope; scope = scope.outer)
    if (scope.owners.includes(owner)) return substituted(scope.args[owner.typeParameters?.indexOf(parameter) ?? -1]);
  return written;
}

/** Gives up, with `undefined`, on all that takes a computation: unions, mapped and conditional types, mixins. */
export class Shapes {
  constructor(
    private readonly declarationsAt: (name: ts.Node) => readonly ts.Node[],
    private readonly arrayDeclarations: () => readonly ts.Node[],
  ) {}

  /** Null and undefined aside. */
  of(given: Written | undefined, depth = 0): Shape | undefined {
    const written = substituted(given);
    if (!written || depth > MAX_DEPTH) return undefined;
    const { type, scope } = written;
    const inner = (part: ts.TypeNode): Shape | undefined => this.of({ type: part, scope }, depth + 1);
    if (ts.isTypeReferenceNode(type)) return this.named(type.typeName, type, scope, depth);
    if (ts.isArrayTypeNode(type)) return instanceOf(this.arrayDeclarations(), [{ type: type.elementType, scope }]);
    if (ts.isTypeLiteralNode(type) || ts.isFunctionTypeNode(type)) return { declarations: [type], scope };
    if (ts.isParenthesizedTypeNode(type)) return inner(type.type);
    if (ts.isThisTypeNode(type)) return scope?.self;
    const [only, other] = ts.isUnionTypeNode(type) ? type.types.filter((each) => !isEmpty(each)) : [];
    return only && !other ? inner(only) : undefined;
  }

  /** The member of this name, with no declarations if there is surely none. */
  member(holder: Shape, name: string, self = holder, depth = 0): Shape | undefined {
    // A private name belongs to the class that spells it, which only `this` is sure to be.
    if (name.startsWith("#") && holder.scope) return undefined;
    const declarations = holder.declarations.flatMap((owner) => membersIn(owner).get(name) ?? []);
    if (declarations.length > 0) return { declarations, scope: { owners: [], args: [], outer: holder.scope, self } };
    for (const base of this.bases(holder)) {
      const inherited = base && depth < MAX_DEPTH ? this.member(base, name, self, depth + 1) : undefined;
      if (inherited?.declarations.length !== 0) return inherited;
    }
    return { declarations, scope: undefined };
  }

  /** The shape itself or the nearest of its ancestors that passes. */
  ancestor(shape: Shape, passes: (declaration: ts.Node) => boolean, depth = 0): Shape | undefined {
    if (shape.declarations.some(passes)) return shape;
    const [base] = depth < MAX_DEPTH ? this.bases(shape) : [];
    return base && this.ancestor(base, passes, depth + 1);
  }

  /** The first type argument of one of the language's own generic types. */
  argumentOf({ declarations: [first], scope }: Shape, generic: RegExp): Written | undefined {
    return first && generic.test(nameOf(first) ?? "") && isPlatform(first) ? scope?.args[0] : undefined;
  }

  /** A class's own base comes first, and is a value: a variable by a type's name may construct anything. */
  private *bases({ declarations, scope }: Shape): Generator<Shape | undefined> {
    const owner = declarations.find(ts.isClassLike);
    const parent = owner && extendsClause(owner);
    if (parent)
      yield this.declarationsAt(parent.expression).some(ts.isClassLike)
        ? this.named(parent.expression, parent, scope, 0)
        : undefined;
    for (const { heritageClauses } of declarations.filter(ts.isInterfaceDeclaration))
      for (const base of heritageClauses?.[0]?.types ?? []) yield this.named(base.expression, base, scope, 0);
  }

  private named(
    name: ts.Node,
    { typeArguments }: ts.NodeWithTypeArguments,
    scope: Scope | undefined,
    depth: number,
  ): Shape | undefined {
    const declarations = this.declarationsAt(name);
    const args = typeArguments?.map((type) => ({ type, scope })) ?? [];
    const alias = declarations.find(ts.isTypeAliasDeclaration);
    return alias
      ? this.of({ type: alias.type, scope: { owners: [alias], args } }, depth + 1)
      : instanceOf(declarations, args);
  }
}
