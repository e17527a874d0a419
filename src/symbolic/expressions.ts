import ts from "typescript";
import { literalOf } from "../evaluate/literals";
import { isEquals } from "../interpreter/guards";
import type { Referent } from "../program/resolver";
import { isImport } from "../syntax/imports";
import { isJsxTag } from "../syntax/jsx";
import {
  type Access,
  initializerOf,
  isAccess,
  isAssignment,
  isCall,
  isFunction,
  isIncrement,
  isThis,
  isUndefined,
  nameOf,
  rootOf,
  unwrap,
} from "../syntax/nodes";
import { declarationOf } from "../syntax/scope";
import { callValue, renderTag } from "./calls";
import { hasType, isInstanceOf, isNullish, isSame, isTruthy, oddsFor, operate } from "./conditions";
import { callFunction, closureOf } from "./functions";
import { copyProperties, getProperty, hasOwn, iterate, putProperty, removeProperty } from "./objects";
import { externalValue, sharedValue } from "./outer-state";
import { EVEN, LIKELY, type Path, SURELY } from "./path";
import { patternOf } from "./predicates";
import { arrayOf, asObject, asUnknown, HeapObject, Lazy, resolved, type Scope, type Term, unknown } from "./terms";

const { SyntaxKind } = ts;

/** `odds` is how much the path would like the result to be truthy. */
export function evaluateTerm(path: Path, scope: Scope, expression: ts.Expression, odds = EVEN): Term {
  path.step();
  const node = unwrap(expression);
  const inner = (each: ts.Expression, wish = EVEN): Term => evaluateTerm(path, scope, each, wish);
  if (isUndefined(node)) return ts.isVoidExpression(node) ? void inner(node.expression) : undefined;
  const literal = literalOf(node);
  if (literal !== undefined) return literal;
  if (ts.isIdentifier(node)) return nameValue(path, scope, node);
  if (isThis(node)) return scope.self;
  if (isAccess(node)) return accessValue(path, scope, node);
  if (isCall(node)) return path.arrive(node, callValue(path, scope, node, odds));
  if (ts.isBinaryExpression(node)) return binaryValue(path, scope, node, odds);
  if (ts.isAwaitExpression(node)) return inner(node.expression, odds);
  if (ts.isConditionalExpression(node)) {
    const holds = testCondition(path, scope, node.condition, oddsFor(path, scope, node.whenTrue, node.whenFalse));
    return inner(holds ? node.whenTrue : node.whenFalse, odds);
  }
  if (ts.isObjectLiteralExpression(node)) return objectValue(path, scope, node);
  if (ts.isArrayLiteralExpression(node)) {
    const { items, isOpen } = listValues(path, scope, node.elements);
    return arrayOf(items, isOpen);
  }
  if (isFunction(node) || ts.isClassExpression(node)) return closureOf(path, { node, scope });
  if (ts.isRegularExpressionLiteral(node)) return patternOf(node.text.slice(node.text.lastIndexOf("/") + 1));
  if (ts.isTemplateExpression(node)) {
    const parts = node.templateSpans.flatMap((span) => [inner(span.expression), span.literal.text]);
    return parts.reduce((text, part) => operate(SyntaxKind.PlusToken, text, part), node.head.text);
  }
  return unaryValue(path, scope, node, odds);
}

export function testCondition(path: Path, scope: Scope, condition: ts.Expression, odds: number): boolean {
  return isTruthy(path, evaluateTerm(path, scope, condition, odds), odds);
}

function unaryValue(path: Path, scope: Scope, node: ts.Expression, odds: number): Term {
  if (isIncrement(node)) {
    const { operand, operator } = node as ts.PostfixUnaryExpression;
    const before = evaluateTerm(path, scope, operand);
    const after = operate(SyntaxKind.PlusToken, before, operator === SyntaxKind.PlusPlusToken ? 1 : -1);
    assignTo(path, scope, operand, after, node);
    return ts.isPostfixUnaryExpression(node) ? before : after;
  }
  if (ts.isPrefixUnaryExpression(node) && node.operator === SyntaxKind.ExclamationToken)
    return !testCondition(path, scope, node.operand, 1 - odds);
  const deleted = ts.isDeleteExpression(node) ? unwrap(node.expression) : undefined;
  if (deleted && isAccess(deleted)) {
    const holder = evaluateTerm(path, scope, deleted.expression);
    if (removeProperty(path, holder, keyValue(path, scope, deleted))) path.change(node, holder);
    return true;
  }
  if (ts.isTypeOfExpression(node)) {
    const value = evaluateTerm(path, scope, node.expression);
    return (
      ["object", "function", "string", "number", "boolean", "undefined"].find((type) =>
        hasType(path, value, type, EVEN),
      ) ?? "symbol"
    );
  }
  if (ts.isYieldExpression(node) && node.expression) {
    const value = evaluateTerm(path, scope, node.expression);
    scope.yielded.push(...(node.asteriskToken ? iterate(path, value) : [value]));
    return unknown(node);
  }
  if (isJsxTag(node)) {
    renderTag(path, scope, node);
    return undefined;
  }
  // Markup and the like matter only for the code inside them.
  ts.forEachChild(node, (child) => {
    if (path.leadsOn(child)) evaluateTerm(path, scope, child as ts.Expression);
  });
  return unknown();
}

function scopeWith(scope: Scope, declaration: ts.Node): Scope | undefined {
  let found: Scope | undefined = scope;
  while (found && !found.variables.has(declaration)) found = found.parent;
  return found;
}

function referentValue(path: Path, { declaration, external }: Referent): Term {
  if (external !== undefined && declaration !== path.goal.source) return externalValue(path, external);
  return declaration ? sharedValue(path, declaration) : unknown();
}

function nameValue(path: Path, scope: Scope, name: ts.Identifier): Term {
  const local = declarationOf(name);
  const owner = local && !isImport(local) ? scopeWith(scope, local) : undefined;
  if (local && owner) return owner.variables.get(local);
  return name.text === "arguments" ? arrayOf(scope.args) : referentValue(path, path.project.resolver.referent(name));
}

/** `ns.NAME` or `Class.NAME`, which are variables under another spelling. */
export function staticValue(path: Path, scope: Scope, access: Access): { value: Term } | undefined {
  const root = rootOf(access);
  const local = ts.isIdentifier(root) ? declarationOf(root) : undefined;
  if (local && !isImport(local) && scopeWith(scope, local)) return undefined;
  const referent = path.project.resolver.referent(access);
  const { declaration } = referent;
  if (!declaration || ts.isAccessor(declaration)) return undefined;
  return { value: referentValue(path, referent) };
}

export function keyValue(path: Path, scope: Scope, access: Access): Term {
  if (ts.isPropertyAccessExpression(access)) return access.name.text;
  const key = evaluateTerm(path, scope, access.argumentExpression);
  // Its type here may allow fewer keys than where it was made.
  const vague = asUnknown(key);
  if (vague) vague.typedAt = access.argumentExpression;
  return key;
}

function accessValue(path: Path, scope: Scope, access: Access): Term {
  const named = staticValue(path, scope, access);
  if (named) return named.value;
  const holder = evaluateTerm(path, scope, access.expression);
  if (ts.isOptionalChain(access) && !asUnknown(holder) && isNullish(path, holder, EVEN)) return undefined;
  return getProperty(path, holder, keyValue(path, scope, access), access);
}

function isEqual(path: Path, scope: Scope, { left, right, operatorToken }: ts.BinaryExpression, odds: number): boolean {
  const [tested, other] = ts.isTypeOfExpression(unwrap(right)) ? [unwrap(right), left] : [unwrap(left), right];
  const a = evaluateTerm(path, scope, ts.isTypeOfExpression(tested) ? tested.expression : tested);
  const b = resolved(evaluateTerm(path, scope, other));
  if (ts.isTypeOfExpression(tested)) return typeof b === "string" ? hasType(path, a, b, odds) : path.flip(odds);
  const isLoose = operatorToken.kind <= SyntaxKind.ExclamationEqualsToken;
  if (isLoose && (a === null || b === null || b === undefined)) return isNullish(path, a === null ? b : a, odds);
  return isSame(path, a, b, odds);
}

/** The left side of `&&`, `||` or `??`, if that is the result. */
function shortCircuit(path: Path, scope: Scope, node: ts.BinaryExpression, odds: number): { value: Term } | undefined {
  const operator = node.operatorToken.getText().replace("=", "");
  const forRight = isAssignment(node) && path.leadsOn(node) ? SURELY : oddsFor(path, scope, node.right, node.left);
  const isAnd = operator === "&&";
  const goesOn = forRight === EVEN ? Math.max(EVEN, isAnd ? odds : 1 - odds) : Math.max(forRight, 1 - LIKELY);
  const wish = isAnd ? goesOn : 1 - goesOn;
  const value = evaluateTerm(path, scope, node.left, wish);
  const isResult = operator === "??" ? !isNullish(path, value, goesOn) : isTruthy(path, value, wish) !== isAnd;
  return isResult ? { value } : undefined;
}

function binaryValue(path: Path, scope: Scope, node: ts.BinaryExpression, odds: number): Term {
  const { left, right, operatorToken } = node;
  const { kind } = operatorToken;
  if (kind >= SyntaxKind.EqualsEqualsToken && kind <= SyntaxKind.ExclamationEqualsEqualsToken)
    return isEquals(operatorToken) ? isEqual(path, scope, node, odds) : !isEqual(path, scope, node, 1 - odds);
  const isLogical = /^(?:&&|\|\||\?\?)/.test(operatorToken.getText());
  const early = isLogical ? shortCircuit(path, scope, node, odds) : undefined;
  if (early) return early.value;
  const takesRight = isLogical || kind === SyntaxKind.EqualsToken;
  const a = takesRight ? undefined : evaluateTerm(path, scope, left);
  const b = evaluateTerm(path, scope, right, odds);
  if (kind === SyntaxKind.InstanceOfKeyword) return isInstanceOf(path, a, b, odds);
  if (kind === SyntaxKind.InKeyword)
    return hasOwn(path, b, a, odds) || (!asObject(b)?.isOpen && getProperty(path, b, a) !== undefined);
  const value = takesRight || kind === SyntaxKind.CommaToken ? b : operate(kind, a, b);
  if (isAssignment(node)) assignTo(path, scope, left, value, node);
  return value;
}

export function assignTo(path: Path, scope: Scope, target: ts.Expression, value: Term, node: ts.Node): void {
  const left = unwrap(target);
  if (isAccess(left)) {
    const holder = evaluateTerm(path, scope, left.expression);
    const key = keyValue(path, scope, left);
    path.change(node, holder);
    const { declaration } = staticValue(path, scope, left)
      ? path.project.resolver.referent(left)
      : { declaration: undefined };
    if (declaration) path.shared.set(declaration, path.arrive(declaration, value));
    putProperty(holder, key, value);
  } else if (ts.isIdentifier(left)) {
    const declaration = declarationOf(left);
    if (declaration) (scopeWith(scope, declaration)?.variables ?? path.shared).set(declaration, value);
  } else if (isAssignment(left)) {
    assignTo(
      path,
      scope,
      left.left,
      isNullish(path, value, EVEN) ? evaluateTerm(path, scope, left.right) : value,
      node,
    );
  } else if (ts.isArrayLiteralExpression(left)) {
    left.elements.forEach((element, at) => assignTo(path, scope, element, getProperty(path, value, at), node));
  } else if (ts.isObjectLiteralExpression(left)) {
    for (const property of left.properties) {
      const inner = initializerOf(property);
      if (inner) assignTo(path, scope, inner, getProperty(path, value, nameOf(property) ?? unknown()), node);
    }
  }
}

function objectValue(path: Path, scope: Scope, node: ts.ObjectLiteralExpression): HeapObject {
  const home = new HeapObject("object");
  for (const property of node.properties) {
    if (ts.isSpreadAssignment(property)) {
      copyProperties(path, home, evaluateTerm(path, scope, property.expression));
      continue;
    }
    const { name } = property;
    const key = ts.isComputedPropertyName(name) ? evaluateTerm(path, scope, name.expression) : nameOf(property);
    const code = unwrap(initializerOf(property) ?? (property as ts.Node as ts.Expression));
    const value = isFunction(code) ? closureOf(path, { node: code, scope, home }) : evaluateTerm(path, scope, code);
    if (ts.isGetAccessor(property))
      home.slots.set(key, new Lazy(undefined, () => callFunction(path, value, home, []), true));
    else if (!ts.isSetAccessor(property)) putProperty(home, key, path.arrive(property, value));
  }
  return home;
}

/** Arguments or elements. They are open if an open list is spread among them. */
export function listValues(
  path: Path,
  scope: Scope,
  elements: readonly ts.Expression[],
): { items: Term[]; isOpen: boolean } {
  let isOpen = false;
  const items = elements.flatMap((element) => {
    if (!ts.isSpreadElement(element))
      return [ts.isOmittedExpression(element) ? undefined : evaluateTerm(path, scope, element)];
    const list = evaluateTerm(path, scope, element.expression);
    isOpen ||= asObject(list)?.isOpen === true;
    return iterate(path, list);
  });
  return { items, isOpen };
}
