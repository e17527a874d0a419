import ts from "typescript";
import { contextOf } from "../evaluate/context";
import { insideCall, Operand } from "../evaluate/operand";
import { spelledProperty } from "../evaluate/structure";
import { packageOf } from "../program/packages";
import type { Project } from "../program/project";
import { isParameterProperty } from "../syntax/classes";
import { indexOf } from "../syntax/file-index";
import { importOf } from "../syntax/imports";
import {
  argumentsOf,
  calleeOf,
  decoratorsOf,
  isCall,
  isFunction,
  nameOf,
  returnedExpressions,
  unwrap,
} from "../syntax/nodes";
import { declarationOf } from "../syntax/scope";

/** One of a library's decorators, by the name that the library gives it. */
export interface Decorator {
  readonly name: string;
  readonly node: ts.Node;
  readonly args: readonly Operand[];
}

/** Nest decorates every service, and never an entity. */
function isNests({ expression }: ts.Decorator): boolean {
  const name = isCall(expression) ? calleeOf(expression) : expression;
  const declaration = ts.isIdentifier(name) ? declarationOf(name) : undefined;
  return /^@nestjs\/|^@mikro-orm\/nestjs$/.test((declaration && importOf(declaration))?.specifier ?? "");
}

function isDecorated(node: ts.Node): boolean {
  return !decoratorsOf(node).every(isNests);
}

export function decoratedMembersOf({ members }: ts.ClassDeclaration): ts.Node[] {
  return members
    .flatMap((member): ts.Node[] =>
      ts.isConstructorDeclaration(member) ? member.parameters.filter(isParameterProperty) : [member],
    )
    .filter(isDecorated);
}

export function decoratedClassesIn(file: ts.SourceFile): ts.ClassDeclaration[] {
  const classes = indexOf(file).classes.filter(ts.isClassDeclaration);
  return classes.filter((node) => isDecorated(node) || decoratedMembersOf(node).length > 0);
}

/** The decorators on a class or member that come from one of `packages`, also through the project's own wrappers. */
export function libraryDecorators(project: Project, node: ts.Node, packages: readonly string[]): Decorator[] {
  return decoratorsOf(node).flatMap(({ expression }) =>
    decoratorsIn(new Operand(contextOf(project), expression), packages, expression),
  );
}

function decoratorsIn({ node, context }: Operand, packages: readonly string[], written: ts.Node): Decorator[] {
  if (!node) return [];
  const { declaration } = context.project.resolver.definition(isCall(node) ? calleeOf(node) : node);
  if (!declaration) return [];
  if (packages.includes(packageOf(declaration) ?? "")) {
    const args = isCall(node) ? argumentsOf(node).map((argument) => new Operand(context, argument)) : [];
    return [{ name: nameOf(declaration) ?? "", node: written, args }];
  }
  if (!isCall(node) || !isFunction(declaration) || context.bindings.length > 2) return [];
  const inside = insideCall(context, node, declaration);
  return returnedExpressions(declaration).flatMap((each) => decoratorsIn(new Operand(inside, each), packages, written));
}

/** The value of an option, in whichever argument is the options object. */
export function optionIn(args: readonly Operand[], key: string): Operand | undefined {
  return args.flatMap((argument) => spelledProperty(argument, key))[0];
}

/** The class in `() => Order` or `Order`, or the name in `"Order"`. */
export function referencedModel(reference: Operand | undefined): ts.Node | string | undefined {
  if (!reference?.node) return undefined;
  const [returned] = isFunction(reference.node) ? returnedExpressions(reference.node) : [];
  const named = returned ? reference.at(returned) : reference;
  return named.node && ts.isStringLiteralLike(named.node) ? named.node.text : (named.declaration() ?? named.string());
}

/** `entries` of `(account) => account.entries` or of `"entries"`. */
export function referencedField(reference: Operand | undefined): string | undefined {
  if (!reference?.node || ts.isObjectLiteralExpression(reference.node)) return undefined;
  const [returned] = isFunction(reference.node) ? returnedExpressions(reference.node) : [];
  return returned ? nameOf(unwrap(returned)) : reference.string();
}

export function snakeCase(name: string): string {
  return name
    .replaceAll(/([A-Z])([A-Z][a-z])|([a-z\d])(?=[A-Z])/g, (_, upper?: string, word?: string, lower?: string) =>
      lower ? `${lower}_` : `${upper ?? ""}_${word ?? ""}`,
    )
    .toLowerCase();
}
