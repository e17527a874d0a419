// Asked for an expression's type, the checker follows the control flow before it and checks the call around it.
// Most often the declarations alone give the same answer, for a fraction of the work.
import ts from "typescript";
import { cached, memo } from "./memo";
import { declarationOf } from "./scope";
import { contains, isFunction, isStatic } from "./syntax";
import { testsOn } from "./type-tests";
import type { Types } from "./types";
import { thisContainer } from "./classes";

const { SyntaxKind, TypeFlags } = ts;

interface Declared {
  readonly type: ts.Type;
  /** The expression that it was worked out from. */
  readonly from?: ts.Expression;
}

export class DeclaredTypes {
  private readonly known = new Map<ts.Node, Declared | undefined>();

  constructor(private readonly types: Types) {}

  /** The expression's type, where nothing can have narrowed it. */
  exact(node: ts.Node): ts.Type | undefined {
    const type = ts.isOptionalChain(node) ? undefined : this.declared(node)?.type;
    const isSettled =
      type && !(type.flags & (TypeFlags.Union | TypeFlags.Instantiable | TypeFlags.Any | TypeFlags.Unknown));
    return isSettled && !this.mayBeNarrowed(node) ? type : undefined;
  }

  /** The member that `holder.name` reads. */
  member(holder: ts.Expression, name: string): ts.Symbol | undefined {
    const type = this.present(holder);
    return type && !this.mayBeNarrowed(holder) ? this.types.apparentMember(type, name) : undefined;
  }

  private declared(node: ts.Node): Declared | undefined {
    return cached(this.known, node, () => {
      // Variables that are declared by each other end here.
      this.known.set(node, undefined);
      // In JavaScript, assignments declare too.
      return node.flags & ts.NodeFlags.JavaScriptFile ? undefined : this.workOut(node);
    });
  }

  /** Its one type besides null and undefined. */
  private present(node: ts.Expression): ts.Type | undefined {
    const type = this.declared(node)?.type;
    if (!type || type.flags & (TypeFlags.Any | TypeFlags.Unknown)) return undefined;
    const [only, other] = this.types.alternatives(type);
    return other ? undefined : type.flags & TypeFlags.Instantiable ? type : only;
  }

  private workOut(node: ts.Node): Declared | undefined {
    const { types } = this;
    const from = (node as ts.AwaitExpression).expression;
    const derived = (type: ts.Type | undefined): Declared | undefined => type && { type, from };
    switch (node.kind) {
      case SyntaxKind.Identifier:
        return this.ofName(node as ts.Identifier);
      case SyntaxKind.ThisKeyword: {
        const member = thisContainer(node);
        const isOfInstance =
          member && ts.isClassLike(member.parent) && !isStatic(member) && !ts.isClassStaticBlockDeclaration(member);
        const isAnnotated = member && isFunction(member) && member.parameters[0]?.name.getText() === "this";
        const type = isOfInstance && !isAnnotated ? types.thisOf(member.parent as ts.ClassLikeDeclaration) : undefined;
        return type && { type };
      }
      case SyntaxKind.PropertyAccessExpression: {
        const holder = this.present(from);
        const member = holder && types.apparentMember(holder, (node as ts.PropertyAccessExpression).name.text);
        return derived(member && types.ofSymbol(member));
      }
      case SyntaxKind.CallExpression:
      case SyntaxKind.NewExpression: {
        const callee = this.present(from);
        const [only, other] =
          (ts.isNewExpression(node) ? callee?.getConstructSignatures() : callee?.getCallSignatures()) ?? [];
        return derived(other || only?.typeParameters?.length ? undefined : only?.getReturnType());
      }
      case SyntaxKind.AwaitExpression: {
        const promise = this.declared(from)?.type;
        return derived(promise && promise.flags & TypeFlags.Object ? types.awaited(promise) : undefined);
      }
      case SyntaxKind.NonNullExpression:
        return derived(this.present(from));
      case SyntaxKind.ParenthesizedExpression:
        return derived(this.declared(from)?.type);
      case SyntaxKind.AsExpression:
      case SyntaxKind.TypeAssertionExpression: {
        const { type } = node as ts.AsExpression;
        return ts.isConstTypeReference(type) ? undefined : { type: types.at(type) };
      }
      default:
        return undefined;
    }
  }

  private ofName(name: ts.Identifier): Declared | undefined {
    const { parent } = name;
    const isLabel = (parent as ts.NamedDeclaration).name === name && !ts.isShorthandPropertyAssignment(parent);
    const isValue =
      !isLabel &&
      (ts.isExpression(parent) ||
        ts.isShorthandPropertyAssignment(parent) ||
        (parent as ts.VariableDeclaration).initializer === name ||
        ts.isStatement(parent));
    if (!isValue || ts.isExpressionWithTypeArguments(parent) || ts.isExportAssignment(parent)) return undefined;
    const declaration = declarationOf(name);
    if (declaration ? ts.isBindingElement(declaration) : ts.isShorthandPropertyAssignment(parent)) return undefined;
    if (declaration && (ts.isVariableDeclaration(declaration) || ts.isParameter(declaration)) && !declaration.type) {
      const from = ts.isVariableDeclaration(declaration) ? declaration.initializer : undefined;
      const type = from && !ts.isOptionalChain(from) ? this.declared(from)?.type : undefined;
      // The type of a primitive may be widened, and that of a union narrowed, on its way into the variable.
      return type && type.flags & TypeFlags.Object ? { type, from } : undefined;
    }
    const symbol = this.types.symbolAt((declaration as ts.NamedDeclaration | undefined)?.name ?? name);
    return symbol && { type: this.types.ofSymbol(symbol) };
  }

  private mayBeNarrowed(start: ts.Node): boolean {
    for (let node: ts.Node | undefined = start; node; node = this.declared(node)?.from) {
      const name = ts.isPropertyAccessExpression(node) ? node.name : node;
      const word = ts.isMemberName(name) ? name.text : name.kind === SyntaxKind.ThisKeyword ? "this" : undefined;
      if (word !== undefined && this.isTestedBefore(node, word)) return true;
    }
    return false;
  }

  private readonly testsIn = memo((file: ts.SourceFile) => memo((word: string) => testsOn(word, file)));

  private isTestedBefore(node: ts.Node, word: string): boolean {
    return this.testsIn(node.getSourceFile())(word).some(
      (test) =>
        test.end <= node.pos + (ts.isSwitchStatement(test) ? test.caseBlock.getFullWidth() : 0) &&
        contains(ts.findAncestor(test, isFunction) ?? test.getSourceFile(), node) &&
        (!ts.isCallExpression(test) || this.mayBeGuard(test)),
    );
  }

  /** The compiler infers a guard where no result is declared, but an assertion has to be spelt out. */
  private readonly mayBeGuard = memo((call: ts.CallExpression): boolean => {
    const isStatement = ts.isExpressionStatement(call.parent);
    const signatures = this.present(call.expression)?.getCallSignatures();
    if (!signatures) return !isStatement;
    return signatures.some(({ declaration }) =>
      declaration?.type ? ts.isTypePredicateNode(declaration.type) : !isStatement,
    );
  });
}
