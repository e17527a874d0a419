import ts from "typescript";
import { addTo, weakMemo } from "../support/memo";
import { indexOf, within } from "./file-index";
import {
  calledName,
  findOwn,
  type FunctionNode,
  initializerOf,
  isAccess,
  isAssignment,
  isFunction,
  isStatic,
  keyOf,
  nameOf,
  unwrap,
  wrapped,
} from "./nodes";
import { assignmentTo, declarationOf, longestAccess } from "./scope";

/** A class, or a function used as one, whose methods are on its `prototype`. */
export type ClassNode = ts.Node;

export function isParameterProperty(node: ts.Node): node is ts.ParameterDeclaration {
  return ts.isParameter(node) && ts.isParameterPropertyDeclaration(node, node.parent);
}

/** `Job` of `Job.prototype`. */
function prototypeOwner(expression: ts.Expression): ClassNode | undefined {
  if (!isAccess(expression) || keyOf(expression) !== "prototype") return undefined;
  return ts.isIdentifier(expression.expression) ? functionOrClass(declarationOf(expression.expression)) : undefined;
}

function functionOrClass(declaration: ts.Node | undefined): ts.Node | undefined {
  const value = declaration && ts.isVariableDeclaration(declaration) && declaration.initializer;
  return value && (isFunction(value) || ts.isClassLike(value)) ? value : declaration;
}

/** `Object.assign(Job.prototype, { … })`, also where a variable of this file holds the literal. */
function mixinIn(call: ts.Expression): { owner: ClassNode; literals: ts.ObjectLiteralExpression[] } | undefined {
  const [target, ...sources] =
    ts.isCallExpression(call) && /^(?:assign|extend)$/.test(calledName(call) ?? "") ? call.arguments : [];
  const owner = target && prototypeOwner(target);
  const values = sources.map((each) =>
    unwrap((ts.isIdentifier(each) && initializerOf(declarationOf(each) ?? each)) || each),
  );
  return owner && { owner, literals: values.filter(ts.isObjectLiteralExpression) };
}

interface Assigned {
  readonly instance: Map<ts.Node, ts.Node[]>;
  readonly statics: Map<ts.Node, ts.Node[]>;
}

/** Members added by top-level statements: `Job.prototype.run = …`, `Job.prototype = { … }`, `Job.DEFAULTS = …`. */
const assignedMembers = weakMemo((file: ts.SourceFile): Assigned => {
  const assigned: Assigned = { instance: new Map(), statics: new Map() };
  for (const statement of file.statements) {
    const mixin = ts.isExpressionStatement(statement) ? mixinIn(statement.expression) : undefined;
    if (mixin)
      for (const { properties } of mixin.literals)
        for (const member of properties) addTo(assigned.instance, mixin.owner, member);
    if (!ts.isExpressionStatement(statement) || !isAssignment(statement.expression)) continue;
    const { left, right } = statement.expression;
    if (!isAccess(left)) continue;
    const whole = prototypeOwner(left);
    const owner = prototypeOwner(left.expression);
    if (whole && ts.isObjectLiteralExpression(right)) {
      for (const member of right.properties) addTo(assigned.instance, whole, member);
    } else if (owner) {
      addTo(assigned.instance, owner, statement.expression);
    } else if (ts.isIdentifier(left.expression)) {
      const holder = functionOrClass(declarationOf(left.expression));
      if (holder && (isFunction(holder) || ts.isClassLike(holder)))
        addTo(assigned.statics, holder, statement.expression);
    }
  }
  return assigned;
});

export const instanceMembers = weakMemo((owner: ClassNode): readonly ts.Node[] => {
  const assigned = assignedMembers(owner.getSourceFile()).instance.get(owner) ?? [];
  if (ts.isObjectLiteralExpression(owner)) return owner.properties;
  if (!ts.isClassLike(owner)) return assigned;
  const parameters = owner.members.filter(ts.isConstructorDeclaration).flatMap((each) => each.parameters);
  return [
    ...owner.members.filter((member) => !isStatic(member)),
    ...parameters.filter(isParameterProperty),
    ...assigned,
  ];
});

export const membersByName = weakMemo((owner: ClassNode): ReadonlyMap<string | undefined, readonly ts.Node[]> => {
  const byName = new Map<string | undefined, ts.Node[]>();
  for (const member of instanceMembers(owner)) addTo(byName, nameOf(member), member);
  return byName;
});

export function staticMembers(owner: ClassNode): readonly ts.Node[] {
  const assigned = assignedMembers(owner.getSourceFile()).statics.get(owner) ?? [];
  return ts.isClassLike(owner) ? [...owner.members.filter(isStatic), ...assigned] : assigned;
}

/** Of overloads, the one with the body. */
export function memberNamed(members: readonly ts.Node[], name: string): ts.Node | undefined {
  const named = members.filter((member) => nameOf(member) === name);
  return named.find(isFunction) ?? named[0];
}

/** The class of which this function or field is a member. */
export function ownerOf(member: ts.Node): ClassNode | undefined {
  const holder =
    ts.isPropertyDeclaration(member.parent) || ts.isPropertyAssignment(member.parent) ? member.parent : member;
  const { parent } = holder;
  if (ts.isClassLike(parent)) return parent;
  if (isParameterProperty(holder)) return parent.parent;
  if (ts.isObjectLiteralExpression(parent)) {
    const [owner] =
      [...assignedMembers(member.getSourceFile()).instance].find(([, members]) => members.includes(holder)) ?? [];
    return owner ?? parent;
  }
  if (isAssignment(parent) && isAccess(parent.left)) return prototypeOwner(parent.left.expression);
  return assignedMembers(member.getSourceFile()).instance.has(member) ? member : undefined;
}

/** Like `ownerOf`, and for a `this.name = …` that declares a field too. */
export function ownerOfField(field: ts.Node): ClassNode | undefined {
  const onPrototype = isAssignment(field) && isAccess(field.left) ? prototypeOwner(field.left.expression) : undefined;
  if (onPrototype) return onPrototype;
  const container = ts.isBinaryExpression(field) ? thisContainer(field) : field;
  return container && ownerOf(container);
}

/** The function or class member that gives `this` its meaning here. */
export function thisContainer(node: ts.Node): ts.Node | undefined {
  return ts.findAncestor(
    node.parent,
    (each) =>
      (isFunction(each) && !ts.isArrowFunction(each)) ||
      ts.isPropertyDeclaration(each) ||
      ts.isClassStaticBlockDeclaration(each),
  );
}

export function constructorOf(owner: ClassNode): (FunctionNode & { readonly body: ts.Block }) | undefined {
  const isConstructor = (member: ts.Node): boolean => ts.isConstructorDeclaration(member) && isFunction(member);
  return ts.isClassLike(owner) ? (owner.members.find(isConstructor) as ReturnType<typeof constructorOf>) : undefined;
}

export function superCallIn(owner: ClassNode): ts.CallExpression | undefined {
  const constructor = extendsClause(owner) && constructorOf(owner);
  return (
    constructor &&
    findOwn(constructor, ts.isCallExpression).find(({ expression }) => expression.kind === ts.SyntaxKind.SuperKeyword)
  );
}

export function extendsClause(owner: ClassNode): ts.ExpressionWithTypeArguments | undefined {
  if (!ts.isClassLike(owner)) return undefined;
  return owner.heritageClauses?.find(({ token }) => token === ts.SyntaxKind.ExtendsKeyword)?.types[0];
}

/** The assignments in a class to `this.a` or below it, by `a`. */
export const fieldAssignments = weakMemo((owner: ClassNode): ReadonlyMap<string, readonly ts.BinaryExpression[]> => {
  const byField = new Map<string, ts.BinaryExpression[]>();
  const bodies =
    ts.isClassLike(owner) || ts.isObjectLiteralExpression(owner) ? [owner] : [owner, ...instanceMembers(owner)];
  for (const self of bodies.flatMap((body) => within(body, indexOf(body.getSourceFile()).selves))) {
    const { parent } = wrapped(self);
    const field = isAccess(parent) ? keyOf(parent) : undefined;
    const assignment = field === undefined ? undefined : assignmentTo(longestAccess(self));
    if (field !== undefined && assignment) addTo(byField, field, assignment);
  }
  return byField;
});
