import ts from "typescript";
import { decoratorsOf } from "../entities/markers";
import { packageOf } from "../program/libraries";
import type { Project } from "../program/project";
import { argumentsOf, calleeOf, isCall, isFunction, nameOf, returnedExpressions, unwrap } from "../program/syntax";
import { contextOf } from "../reading/context";
import { insideCall, Operand } from "../reading/operand";
import { spelledProperty } from "../reading/structure";

/** One of a library's decorators, by the name that the library gives it. */
export interface Decorator {
  readonly name: string;
  readonly node: ts.Node;
  readonly args: readonly Operand[];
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
