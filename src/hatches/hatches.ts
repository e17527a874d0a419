import ts from "typescript";
import { ANY_TAG, taggedIn, tagOn } from "../entities/tags";
import type { Settings } from "../policy/settings";
import { anyOfWords, type Project } from "../program/project";
import { once } from "../support/memo";
import { mentionsOf } from "../syntax/file-index";
import {
  type Call,
  calledName,
  calleeOf,
  type FunctionNode,
  initializerOf,
  isAccess,
  isFunction,
  nameOf,
  unwrap,
  wrapped,
} from "../syntax/nodes";

/** Knows the functions that open a window for mutation. */
export class Hatches {
  /** The names of the functions that have the tag. */
  readonly taggedNames: ReadonlySet<string>;

  /** The hatches that the project itself defines. */
  readonly definitions = once(() => {
    const mention = anyOfWords([...this.settings.hatches, ...this.taggedNames]);
    return this.project.filesMatching(mention).flatMap((file) => this.definedIn(file));
  });

  constructor(
    private readonly project: Project,
    private readonly settings: Settings,
  ) {
    const tagged = project.filesMatching(ANY_TAG, "all").flatMap((file) => taggedIn(file, "escapehatch"));
    this.taggedNames = new Set(tagged.flatMap((declaration) => nameOf(declaration) ?? []));
  }

  /** The hatch's own name, whatever it was imported as. */
  calledBy(call: Call): string | undefined {
    if (!ts.isCallExpression(call)) return undefined;
    const callee = calleeOf(call);
    const spelled = calledName(call);
    if (spelled !== undefined && this.settings.hatches.includes(spelled)) return spelled;
    if (isAccess(callee) && !this.taggedNames.has(spelled ?? "")) return undefined;
    const { resolver, types } = this.project;
    const { declaration, external } = resolver.definition(callee);
    const name = external?.split(".").at(-1) ?? (declaration && this.nameOfDefinition(declaration)) ?? spelled ?? "";
    if (this.settings.hatches.includes(name)) return name;
    if (!this.taggedNames.has(name)) return undefined;
    const declarations = [
      declaration ?? [],
      types.declarationsAt(ts.isPropertyAccessExpression(callee) ? callee.name : callee),
    ].flat();
    return declarations.some((each) => this.isTagged(each)) ? name : undefined;
  }

  isHatch(fn: ts.Node): boolean {
    const name = this.nameOfDefinition(fn) ?? "";
    return this.settings.hatches.includes(name) || (this.taggedNames.has(name) && this.isTagged(fn));
  }

  isInsideHatch(node: ts.Node): boolean {
    return ts.findAncestor(node.parent, (each) => isFunction(each) && this.isHatch(each)) !== undefined;
  }

  definedIn(file: ts.SourceFile): FunctionNode[] {
    const names = [...this.settings.hatches, ...this.taggedNames];
    const declarations = names
      .flatMap((name) => mentionsOf(name, file))
      .flatMap((mention) => {
        const { parent } = mention;
        if ((parent as ts.NamedDeclaration).name !== mention) return [];
        const value = initializerOf(ts.isPropertyAccessExpression(parent) ? parent.parent : parent);
        return [value ? unwrap(value) : parent];
      });
    return [...new Set(declarations)].filter(isFunction).filter((fn) => this.isHatch(fn));
  }

  private nameOfDefinition(node: ts.Node): string | undefined {
    return nameOf(node) ?? (isFunction(node) ? nameOf(wrapped(node).parent) : undefined);
  }

  /** On the function, on the variable that holds it, or on one of its overloads. */
  private isTagged(node: ts.Node): boolean {
    const { name } = node as ts.NamedDeclaration;
    const declarations = [
      node,
      wrapped(node).parent,
      ...(name && isFunction(node) ? this.project.types.declarationsAt(name) : []),
    ];
    return declarations.some(
      (each) => (each === node || !ts.isClassLike(each)) && tagOn(each, "escapehatch") !== undefined,
    );
  }
}
