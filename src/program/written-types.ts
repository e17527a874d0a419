// Which class or interface an expression is an instance of, read from the annotations behind it.
import ts from "typescript";
import { type Derivation, derivationOf, firstDerivationOf, LIST } from "./derivation";
import { memo } from "../support/memo";
import { instanceOf, type Scope, type Shape, Shapes, substituted } from "./shapes";
import { isFunction } from "../syntax/nodes";
import type { TypeTests } from "./type-tests";
import type { Types } from "./types";

const PROMISE = /^Promise$/;

function isSignature(node: ts.Node): node is ts.SignatureDeclaration {
  return ts.isFunctionLike(node) && !ts.isAccessor(node);
}

function isGeneric(owner: ts.Node): boolean {
  return (owner as Partial<ts.SignatureDeclaration>).typeParameters !== undefined;
}

/** The one class that all of them are instances of, whatever their type arguments. */
function commonTo([first, ...others]: readonly (Shape | undefined)[]): Shape | undefined {
  if (!first || others.length === 0) return first;
  return others.every((other) => other?.declarations[0] === first.declarations[0])
    ? instanceOf(first.declarations)
    : undefined;
}

/** The cheapest way to a member. It has no answer where a type is inferred or computed, or may have been narrowed. */
export class WrittenTypes {
  private readonly shapes: Shapes;

  constructor(
    private readonly types: Types,
    private readonly tests: TypeTests,
  ) {
    this.shapes = new Shapes(
      (name) => types.declarationsAt(name),
      () => types.names.arrayDeclarations(),
    );
  }

  /** The declarations of its class or interface or, if it is awaited, of what it promises. */
  classOf(node: ts.Node, isAwaited: boolean): readonly ts.Node[] | undefined {
    const shape = this.settled(node);
    return (shape && isAwaited ? this.awaited(shape) : shape)?.declarations;
  }

  /** Whether this class or interface surely has no such member. */
  lacks(declarations: readonly ts.Node[], name: string): boolean {
    const instance = instanceOf(declarations);
    return instance !== undefined && this.shapes.member(instance, name)?.declarations.length === 0;
  }

  /** The declarations of `node.name`. */
  memberOf(node: ts.Node, name: string): readonly ts.Node[] | undefined {
    const holder = this.settled(node);
    const declarations = holder && this.shapes.member(holder, name)?.declarations;
    return declarations?.length ? declarations : undefined;
  }

  /** What it gives to a generic class that it is, or descends from, if that is a plain name. */
  argumentOf(node: ts.Node, isAncestor: (declaration: ts.Node) => boolean, index: number): ts.TypeNode | undefined {
    const shape = this.settled(node);
    const type = substituted(shape && this.shapes.ancestor(shape, isAncestor)?.scope?.args[index])?.type;
    return type && ts.isTypeReferenceNode(type) && !type.typeArguments ? type : undefined;
  }

  signaturesAt(callee: ts.Node): ts.SignatureDeclaration[] | undefined {
    return this.signaturesOf(this.shapeOf(callee));
  }

  private settled(node: ts.Node): Shape | undefined {
    const shape = this.shapeOf(node);
    return shape && !this.tests.mayNarrowWayTo(node) ? shape : undefined;
  }

  private readonly shapeOf = memo((node: ts.Node): Shape | undefined => this.workOut(derivationOf(node)), {
    inCycle: undefined,
  });

  private workOut(derivation: Derivation | undefined): Shape | undefined {
    if (!derivation) return undefined;
    const { shapes, types } = this;
    switch (derivation.by) {
      case "this": {
        const { name } = derivation.owner;
        const instance = instanceOf(name ? types.declarationsAt(name) : [derivation.owner]);
        return instance && { ...instance, scope: undefined };
      }
      case "cast":
        return shapes.of({ type: derivation.type, scope: undefined });
      case "variable":
        return this.workOut(firstDerivationOf(derivation.variable));
      case "name": {
        const { declaration, name } = derivation;
        const isLocal = declaration && (ts.isParameter(declaration) || ts.isVariableDeclaration(declaration));
        return this.valueOf({ declarations: isLocal ? [declaration] : types.declarationsAt(name), scope: undefined });
      }
      case "branches":
        return commonTo(derivation.branches.map(this.shapeOf));
      case "new":
        return this.madeBy(derivation.from);
      default: {
        const basis = this.shapeOf(derivation.from);
        return basis && this.stepFrom(basis, derivation);
      }
    }
  }

  private stepFrom(basis: Shape, derivation: Derivation): Shape | undefined {
    const { shapes } = this;
    switch (derivation.by) {
      case "member":
      case "pattern": {
        const member = shapes.member(basis, derivation.name);
        return member && this.valueOf(member);
      }
      case "call":
        return commonTo(this.signaturesOf(basis)?.map((each) => this.resultOf(each, basis.scope)) ?? []);
      case "element":
        return shapes.of(shapes.argumentOf(basis, LIST));
      case "await":
        return this.awaited(basis);
      default:
        return basis;
    }
  }

  private awaited(shape: Shape): Shape | undefined {
    const value = this.shapes.of(this.shapes.argumentOf(shape, PROMISE)) ?? shape;
    return this.shapes.member(value, "then")?.declarations.length === 0 ? value : undefined;
  }

  /** What a variable or a member holds. A function stands for itself. */
  private valueOf({ declarations, scope }: Shape): Shape | undefined {
    const signatures = declarations.filter(isSignature);
    if (signatures.length > 0) return { declarations: signatures, scope };
    const holder = declarations.find(
      (each) => ts.isVariableDeclaration(each) || ts.isParameter(each) || ts.isGetAccessor(each) || isProperty(each),
    );
    if (!holder || holder.flags & ts.NodeFlags.JavaScriptFile) return undefined;
    const { type, initializer } = holder as Partial<ts.VariableDeclaration>;
    if (type) return this.shapes.of({ type, scope });
    if (initializer && isFunction(initializer)) return { declarations: [initializer], scope };
    const value = initializer && this.settled(initializer);
    // It was read inside its class, where `this` and the type parameters are open.
    if (value && !value.scope && value.declarations.includes(holder.parent)) return scope?.self;
    const isBound = scope?.outer?.owners.some(isGeneric) === true;
    return value && isBound ? instanceOf(value.declarations) : value;
  }

  private madeBy(callee: ts.Node): Shape | undefined {
    const declarations = ts.isIdentifier(callee) ? this.types.declarationsAt(callee) : [];
    const given = (callee.parent as ts.NewExpression).typeArguments ?? [];
    const args = given.map((type) => ({ type, scope: undefined }));
    if (declarations.some(ts.isClassLike)) return instanceOf(declarations, args);
    const constructor = this.shapeOf(callee);
    const parts = (constructor?.declarations ?? []) as readonly Partial<ts.InterfaceDeclaration>[];
    if (parts.some(({ heritageClauses }) => heritageClauses)) return undefined;
    const signatures = parts
      .flatMap(({ members = [] }): readonly ts.Node[] => members)
      .filter(ts.isConstructSignatureDeclaration);
    return commonTo(signatures.map((each) => this.resultOf(each, constructor?.scope)));
  }

  /** An implementation is hidden by its overloads. */
  private signaturesOf(callee: Shape | undefined): ts.SignatureDeclaration[] | undefined {
    const signatures = callee?.declarations.filter(isSignature) ?? [];
    if (signatures.length === 0) return undefined;
    return signatures.length > 1 ? signatures.filter((each) => !isFunction(each)) : signatures;
  }

  private resultOf(signature: ts.SignatureDeclaration, outer: Scope | undefined): Shape | undefined {
    const { type } = signature;
    return type && this.shapes.of({ type, scope: { owners: [signature], args: [], outer, self: outer?.self } });
  }
}

function isProperty(node: ts.Node): boolean {
  return ts.isPropertyDeclaration(node) || ts.isPropertySignature(node);
}
