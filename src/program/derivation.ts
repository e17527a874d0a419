// Where an expression or a variable gets its type from, by syntax alone.
import ts from "typescript";
import { thisContainer } from "../syntax/classes";
import { declarationOf } from "../syntax/scope";
import {
  branchesOf,
  calledName,
  isFunction,
  isStatic,
  isVariable,
  keyTakenBy,
  nameOf,
  receiverOf,
} from "../syntax/nodes";

const { SyntaxKind } = ts;

export type Derivation =
  | { readonly by: "this"; readonly owner: ts.ClassLikeDeclaration }
  | { readonly by: "cast"; readonly type: ts.TypeNode }
  /** A variable with no annotation, whose own derivation tells. */
  | { readonly by: "variable"; readonly variable: ts.Node }
  /** Any other name. `declaration` is the one in this file, if there is one. */
  | { readonly by: "name"; readonly name: ts.Identifier; readonly declaration: ts.Declaration | undefined }
  /** `from.name`, or `name` in a pattern that takes `from` apart. */
  | { readonly by: "member" | "pattern"; readonly from: ts.Node; readonly name: string }
  | { readonly by: "call" | "new" | "await" | "nonNull" | "same" | "element"; readonly from: ts.Node }
  | { readonly by: "branches"; readonly branches: readonly ts.Node[] };

/** The types whose one argument is what an `element` step gives. */
export const LIST = /^(?:Readonly)?Array$/;

const TAKES_ELEMENTS = /^(?:forEach|map|flatMap|filter|find(?:Last)?(?:Index)?|some|every)$/;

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

function ofName(name: ts.Identifier): Derivation | undefined {
  const { parent } = name;
  const isDeclaring = (isVariable(parent) || ts.isPropertyDeclaration(parent)) && parent.name === name;
  if (!isDeclaring && !isValueName(name)) return undefined;
  const declaration = isDeclaring ? parent : declarationOf(name);
  if (!declaration && ts.isShorthandPropertyAssignment(parent)) return undefined;
  const isInferred =
    declaration && (isDeclaring || isVariable(declaration)) && !(declaration as ts.VariableDeclaration).type;
  return isInferred ? { by: "variable", variable: declaration } : { by: "name", name, declaration };
}

function ofThis(node: ts.Node): Derivation | undefined {
  const member = thisContainer(node);
  if (!member || !ts.isClassLike(member.parent) || isStatic(member) || ts.isClassStaticBlockDeclaration(member))
    return undefined;
  const [first] = isFunction(member) ? member.parameters : [];
  return first && nameOf(first) === "this" ? undefined : { by: "this", owner: member.parent };
}

/** None in JavaScript, where assignments declare too. */
export function derivationOf(node: ts.Node): Derivation | undefined {
  if (node.flags & ts.NodeFlags.JavaScriptFile) return undefined;
  switch (node.kind) {
    case SyntaxKind.Identifier:
      return ofName(node as ts.Identifier);
    case SyntaxKind.ThisKeyword:
      return ofThis(node);
    case SyntaxKind.PropertyAccessExpression: {
      const { expression, name } = node as ts.PropertyAccessExpression;
      return { by: "member", from: expression, name: name.text };
    }
    case SyntaxKind.CallExpression:
      return { by: "call", from: (node as ts.CallExpression).expression };
    case SyntaxKind.NewExpression:
      return { by: "new", from: (node as ts.NewExpression).expression };
    case SyntaxKind.AwaitExpression:
      return { by: "await", from: (node as ts.AwaitExpression).expression };
    case SyntaxKind.NonNullExpression:
      return { by: "nonNull", from: (node as ts.NonNullExpression).expression };
    case SyntaxKind.ParenthesizedExpression:
      return { by: "same", from: (node as ts.ParenthesizedExpression).expression };
    case SyntaxKind.AsExpression:
    case SyntaxKind.TypeAssertionExpression: {
      const { type } = node as ts.AsExpression;
      return ts.isConstTypeReference(type) ? undefined : { by: "cast", type };
    }
    default: {
      const branches = branchesOf(node as ts.Expression);
      return branches && { by: "branches", branches };
    }
  }
}

/** For a variable, a parameter or a field with no annotation. */
export function firstDerivationOf(variable: ts.Node): Derivation | undefined {
  const { parent } = variable;
  const { initializer, dotDotDotToken, questionToken } = variable as Partial<ts.ParameterDeclaration>;
  if (dotDotDotToken ?? questionToken) return undefined;
  if (ts.isBindingElement(variable)) {
    const whole = parent.parent as ts.VariableDeclaration;
    const isPlain = !initializer && ts.isObjectBindingPattern(parent) && ts.isVariableDeclaration(whole) && !whole.type;
    const [from, name] = [isPlain ? whole.initializer : undefined, keyTakenBy(variable)];
    return from && name !== undefined ? { by: "pattern", from, name } : undefined;
  }
  if (ts.isParameter(variable)) {
    const call = parent.parent;
    const isElement =
      !initializer &&
      variable.parent.parameters[0] === variable &&
      ts.isCallExpression(call) &&
      call.arguments[0] === parent &&
      TAKES_ELEMENTS.test(calledName(call) ?? "");
    const from = isElement ? receiverOf(call) : undefined;
    return from && { by: "element", from };
  }
  if (ts.isForOfStatement(parent.parent) && ts.isVariableDeclaration(variable))
    return parent.parent.awaitModifier ? undefined : { by: "element", from: parent.parent.expression };
  return initializer && { by: "same", from: initializer };
}
