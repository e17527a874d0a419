// Asked for an expression's type, the checker follows the control flow before it and checks the call around it.
// Most often the declarations alone give the same answer, for a fraction of the work.
import ts from "typescript";
import { thisContainer } from "./classes";
import { memo } from "./memo";
import { declarationOf } from "./scope";
import { branchesOf, calledName, isFunction, isStatic, keyTakenBy, nameOf, receiverOf } from "./syntax";
import { TypeTests } from "./type-tests";
import { genericOf, isUntyped, type Types } from "./types";

const { SyntaxKind, TypeFlags } = ts;

interface Declared {
  readonly type: ts.Type;
  /** The expressions that it was worked out from. */
  readonly from: readonly ts.Node[];
  /** Its type arguments were not inferred, so it only tells the class or interface. */
  readonly isRough: boolean;
}

const TAKES_ELEMENTS = /^(?:forEach|map|flatMap|filter|find(?:Last)?(?:Index)?|some|every)$/;

function isNamedObject(type: ts.Type): boolean {
  const flags = type.flags & TypeFlags.Object ? (type.getSymbol()?.flags ?? 0) : 0;
  return (flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface)) !== 0;
}

function isValueName(name: ts.Identifier): boolean {
  const { parent } = name;
  if (ts.isShorthandPropertyAssignment(parent) || (parent as ts.VariableDeclaration).initializer === name) return true;
  if ((parent as ts.NamedDeclaration).name === name) return false;
  return (
    ts.isExpression(parent) ||
    ts.isReturnStatement(parent) ||
    ts.isForOfStatement(parent) ||
    ts.isIfStatement(parent) ||
    ts.isSpreadAssignment(parent)
  );
}

export class DeclaredTypes {
  private readonly tests = new TypeTests((callee) => this.present(callee)?.type.getCallSignatures());

  constructor(
    private readonly types: Types,
    /** Reads a member from its generic class as that was declared, which is rougher but instantiates nothing. */
    private readonly erases: boolean,
  ) {}

  /** The type that the checker would give, where nothing can have narrowed it. */
  exact(node: ts.Node): ts.Type | undefined {
    // In a heritage clause, a name stands for a type.
    const declared =
      ts.isOptionalChain(node) || (node.parent as ts.Node | undefined)?.kind === SyntaxKind.ExpressionWithTypeArguments
        ? undefined
        : this.declared(node);
    if (!declared || declared.isRough || isUntyped(declared.type)) return undefined;
    const isOpen = declared.type.flags & (TypeFlags.Union | TypeFlags.Instantiable | TypeFlags.ESSymbolLike);
    return isOpen || this.mayBeNarrowed(node) ? undefined : declared.type;
  }

  /** A type whose members are declared where those of the expression are. Its type arguments may be anything. */
  rough(node: ts.Node): ts.Type | undefined {
    const type = this.present(node)?.type;
    return type && !this.mayBeNarrowed(node) ? type : undefined;
  }

  /** In JavaScript, assignments declare too. */
  private readonly declared = memo(
    (node: ts.Node): Declared | undefined =>
      node.flags & ts.NodeFlags.JavaScriptFile ? undefined : this.workOut(node),
    { inCycle: undefined },
  );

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
    return { type, from: [from], isRough };
  }

  private workOut(node: ts.Node): Declared | undefined {
    const { expression } = node as ts.AwaitExpression;
    switch (node.kind) {
      case SyntaxKind.Identifier:
        return this.ofName(node as ts.Identifier);
      case SyntaxKind.ThisKeyword:
        return this.ofThis(node);
      case SyntaxKind.PropertyAccessExpression:
        return this.ofMember(expression, (node as ts.PropertyAccessExpression).name.text);
      case SyntaxKind.CallExpression:
      case SyntaxKind.NewExpression:
        return this.ofResult(expression, ts.isNewExpression(node));
      case SyntaxKind.AwaitExpression:
        return this.isAlwaysThere(expression) ? this.derived(expression, this.types.awaited) : undefined;
      case SyntaxKind.NonNullExpression:
        return this.derived(expression, (type) => type);
      case SyntaxKind.ParenthesizedExpression:
        return this.isAlwaysThere(expression)
          ? this.derived(expression, (type) => type)
          : this.ofBranches([expression]);
      case SyntaxKind.AsExpression:
      case SyntaxKind.TypeAssertionExpression: {
        const { type } = node as ts.AsExpression;
        return ts.isConstTypeReference(type) ? undefined : { type: this.types.at(type), from: [], isRough: false };
      }
      default:
        return this.ofBranches(branchesOf(node as ts.Expression) ?? []);
    }
  }

  private isAlwaysThere(node: ts.Node): boolean {
    return !ts.isOptionalChain(node) && this.declared(node)?.type.isUnion() === false;
  }

  private ofBranches(branches: readonly ts.Node[]): Declared | undefined {
    const [type, ...others] = branches.map((branch) => this.present(branch)?.type);
    const isOne = type && isNamedObject(type) && others.every((other) => other?.getSymbol() === type.getSymbol());
    // The branches may differ in their type arguments, which a generic class as it was declared leaves open.
    return isOne ? { type: genericOf(type), from: branches, isRough: true } : undefined;
  }

  private ofThis(node: ts.Node): Declared | undefined {
    const member = thisContainer(node);
    if (!member || !ts.isClassLike(member.parent) || isStatic(member) || ts.isClassStaticBlockDeclaration(member))
      return undefined;
    const [first] = isFunction(member) ? member.parameters : [];
    const type = first && nameOf(first) === "this" ? undefined : this.types.thisOf(member.parent);
    return type && { type, from: [], isRough: false };
  }

  private ofMember(holder: ts.Node, name: string | undefined): Declared | undefined {
    const type = this.present(holder)?.type;
    if (!type || name === undefined) return undefined;
    const asked = this.erases ? genericOf(type) : type;
    const member = this.types.apparentMember(asked, name);
    return member && this.derived(holder, () => this.types.ofSymbol(member), asked !== type);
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

  private ofElements(list: ts.Node | undefined): Declared | undefined {
    const elementOf = (type: ts.Type): ts.Type | undefined =>
      /^(?:Readonly)?Array$/.test(type.getSymbol()?.name ?? "") ? this.types.typeArguments(type)[0] : undefined;
    return list && this.derived(list, elementOf);
  }

  private ofName(name: ts.Identifier): Declared | undefined {
    const { parent } = name;
    const isDeclaring =
      (ts.isVariableDeclaration(parent) ||
        ts.isPropertyDeclaration(parent) ||
        ts.isParameter(parent) ||
        ts.isBindingElement(parent)) &&
      parent.name === name;
    if (!isDeclaring && !isValueName(name)) return undefined;
    const declaration = isDeclaring ? parent : declarationOf(name);
    if (!declaration && ts.isShorthandPropertyAssignment(parent)) return undefined;
    const isVariable =
      declaration &&
      (isDeclaring ||
        ts.isVariableDeclaration(declaration) ||
        ts.isParameter(declaration) ||
        ts.isBindingElement(declaration));
    if (isVariable && !(declaration as ts.VariableDeclaration).type) {
      const value = this.firstValueOf(declaration);
      // The type of a primitive may be widened, and that of a union narrowed, on its way into the variable.
      const isKept = value && (value.isRough || value.type.flags & TypeFlags.Object);
      return isKept ? value : undefined;
    }
    const symbol = this.types.symbolAt((declaration && ts.getNameOfDeclaration(declaration)) ?? name);
    return symbol && { type: this.types.ofSymbol(symbol), from: [], isRough: false };
  }

  private firstValueOf(variable: ts.Node): Declared | undefined {
    const { parent } = variable;
    const { initializer, dotDotDotToken, questionToken } = variable as Partial<ts.ParameterDeclaration>;
    if (dotDotDotToken ?? questionToken) return undefined;
    if (ts.isBindingElement(variable)) {
      const whole = parent.parent as ts.VariableDeclaration;
      const isPlain =
        !initializer && ts.isObjectBindingPattern(parent) && ts.isVariableDeclaration(whole) && !whole.type;
      const source = isPlain ? whole.initializer : undefined;
      const name = keyTakenBy(variable);
      return source && !this.tests.mayNarrow(source, name ?? "") ? this.ofMember(source, name) : undefined;
    }
    if (ts.isParameter(variable)) {
      const call = parent.parent;
      const isElement =
        !initializer &&
        variable.parent.parameters[0] === variable &&
        ts.isCallExpression(call) &&
        call.arguments[0] === parent &&
        TAKES_ELEMENTS.test(calledName(call) ?? "");
      return isElement ? this.ofElements(receiverOf(call)) : undefined;
    }
    if (ts.isForOfStatement(parent.parent) && ts.isVariableDeclaration(variable))
      return parent.parent.awaitModifier ? undefined : this.ofElements(parent.parent.expression);
    if (!initializer) return undefined;
    return this.isAlwaysThere(initializer) ? this.derived(initializer, (type) => type) : this.ofBranches([initializer]);
  }

  private readonly mayBeNarrowed: (node: ts.Node) => boolean = memo(
    (node) => this.tests.mayNarrow(node) || (this.declared(node)?.from.some(this.mayBeNarrowed) ?? false),
    { inCycle: true },
  );
}
