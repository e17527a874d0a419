// Asked for an expression's type, the checker follows the control flow before it and checks the call around it.
// Most often the declarations alone give the same answer, for a fraction of the work.
import ts from "typescript";
import { type Derivation, derivationOf, firstDerivationOf, LIST } from "./derivation";
import { memo } from "../support/memo";
import type { Signature, TypeTests } from "./type-tests";
import { genericOf, isUntyped, type Types } from "./types";

const { SyntaxKind, TypeFlags } = ts;

interface Declared {
  readonly type: ts.Type;
  /** Its type arguments were not inferred, so it only tells the class or interface. */
  readonly isRough: boolean;
}

function isNamedObject(type: ts.Type): boolean {
  const flags = type.flags & TypeFlags.Object ? (type.getSymbol()?.flags ?? 0) : 0;
  return (flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface)) !== 0;
}

export class DeclaredTypes {
  constructor(
    private readonly types: Types,
    private readonly tests: TypeTests,
  ) {}

  signaturesAt(callee: ts.Node): (Signature | undefined)[] | undefined {
    return this.present(callee)
      ?.type.getCallSignatures()
      .map(({ declaration }) => declaration);
  }

  /** The type that the checker would give, where nothing can have narrowed it. */
  exact(node: ts.Node): ts.Type | undefined {
    // In a heritage clause, a name stands for a type.
    const declared =
      ts.isOptionalChain(node) || (node.parent as ts.Node | undefined)?.kind === SyntaxKind.ExpressionWithTypeArguments
        ? undefined
        : this.declared(node);
    if (!declared || declared.isRough || isUntyped(declared.type)) return undefined;
    const isOpen = declared.type.flags & (TypeFlags.Union | TypeFlags.Instantiable | TypeFlags.ESSymbolLike);
    return isOpen || this.tests.mayNarrowWayTo(node) ? undefined : declared.type;
  }

  /** A type whose members are declared where those of the expression are. Its type arguments may be anything. */
  rough(node: ts.Node): ts.Type | undefined {
    const type = this.present(node)?.type;
    return type && !this.tests.mayNarrowWayTo(node) ? type : undefined;
  }

  private readonly declared = memo((node: ts.Node): Declared | undefined => this.workOut(derivationOf(node)), {
    inCycle: undefined,
  });

  /** Its one type besides null and undefined. */
  private present(node: ts.Node): Declared | undefined {
    const declared = this.declared(node);
    if (!declared || isUntyped(declared.type)) return undefined;
    const [only, other] = this.types.alternatives(declared.type);
    if (!only || other) return undefined;
    return only === declared.type || declared.type.flags & TypeFlags.Instantiable
      ? declared
      : { ...declared, type: only };
  }

  /** A step from one expression's type to another's. */
  private derived(from: ts.Node, step: (type: ts.Type) => ts.Type | undefined, isGuess = false): Declared | undefined {
    const basis = this.present(from);
    const type = basis && step(basis.type);
    if (!basis || !type) return undefined;
    const isRough = isGuess || basis.isRough;
    const isCertain = (each: ts.Type): boolean => isNamedObject(each) || each.getCallSignatures().length > 0;
    const hasParameters =
      isRough && (type.isUnion() ? type.types : [type]).some(({ flags }) => flags & TypeFlags.Instantiable);
    if (hasParameters || (isRough && !this.types.alternatives(type).every(isCertain))) return undefined;
    return { type, isRough };
  }

  private workOut(derivation: Derivation | undefined): Declared | undefined {
    const { types } = this;
    const exactly = (type: ts.Type | undefined): Declared | undefined => type && { type, isRough: false };
    switch (derivation?.by) {
      case undefined:
        return undefined;
      case "this":
        return exactly(types.thisOf(derivation.owner));
      case "cast":
        return exactly(types.at(derivation.type));
      case "name": {
        const { declaration, name } = derivation;
        const symbol = types.names.symbolAt((declaration && ts.getNameOfDeclaration(declaration)) ?? name);
        return exactly(symbol && types.ofSymbol(symbol));
      }
      case "variable": {
        const value = this.workOut(firstDerivationOf(derivation.variable));
        // The type of a primitive may be widened, and that of a union narrowed, on its way into the variable.
        return value && (value.isRough || value.type.flags & TypeFlags.Object) ? value : undefined;
      }
      case "member":
      case "pattern":
        return this.derived(derivation.from, (holder) => {
          const member = types.apparentMember(holder, derivation.name);
          return member && types.ofSymbol(member);
        });
      case "call":
      case "new":
        return this.ofResult(derivation.from, derivation.by === "new");
      case "element":
        return this.derived(derivation.from, (list) =>
          LIST.test(list.getSymbol()?.name ?? "") ? types.typeArguments(list)[0] : undefined,
        );
      case "await":
        return this.isAlwaysThere(derivation.from) ? this.derived(derivation.from, types.awaited) : undefined;
      case "nonNull":
        return this.derived(derivation.from, (type) => type);
      case "same":
        return this.isAlwaysThere(derivation.from)
          ? this.derived(derivation.from, (type) => type)
          : this.ofBranches([derivation.from]);
      case "branches":
        return this.ofBranches(derivation.branches);
    }
  }

  private isAlwaysThere(node: ts.Node): boolean {
    return !ts.isOptionalChain(node) && this.declared(node)?.type.isUnion() === false;
  }

  private ofBranches(branches: readonly ts.Node[]): Declared | undefined {
    const [type, ...others] = branches.map((branch) => this.present(branch)?.type);
    const isOne = type && isNamedObject(type) && others.every((other) => other?.getSymbol() === type.getSymbol());
    // The branches may differ in their type arguments, which a generic class as it was declared leaves open.
    return isOne ? { type: genericOf(type), isRough: true } : undefined;
  }

  private ofResult(callee: ts.Node, isNew: boolean): Declared | undefined {
    const type = this.present(callee)?.type;
    const [first, ...others] = (isNew ? type?.getConstructSignatures() : type?.getCallSignatures()) ?? [];
    const result = first?.getReturnType();
    if (!first || !result) return undefined;
    const differing = others.map((each) => each.getReturnType()).filter((each) => each !== result);
    if (differing.some((each) => !isNamedObject(each) || each.getSymbol() !== result.getSymbol())) return undefined;
    const open = differing.length > 0 ? genericOf(result) : result;
    const isGeneric = [first, ...others].some(({ typeParameters }) => typeParameters?.length);
    return this.derived(callee, () => open, isGeneric || differing.length > 0);
  }
}
