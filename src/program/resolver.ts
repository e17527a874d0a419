import ts from "typescript";
import { memo } from "../support/memo";
import {
  type ClassNode,
  extendsClause,
  memberNamed,
  membersByName,
  ownerOf,
  staticMembers,
  thisContainer,
} from "../syntax/classes";
import { commonJsExports, importOf, isExportsObject, isImport, libraryName, requiredModule } from "../syntax/imports";
import { isComponentWrapper, type JsxTag } from "../syntax/jsx";
import {
  type Access,
  type Call,
  calleeOf,
  type FunctionNode,
  initializerOf,
  isAccess,
  isAssignment,
  isFunction,
  isJsonFile,
  isStatic,
  isThis,
  keyOf,
  keyTakenBy,
  nameOf,
  unwrap,
} from "../syntax/nodes";
import { bindingRoot, declarationOf, reassignmentsOf } from "../syntax/scope";
import { isExportOnly, valueDeclarationOf } from "./declarations";
import { Implementers } from "./implementers";
import type { ByName, Members } from "./members";
import { packageOf } from "./packages";
import type { Revision } from "./revision";
import type { Types } from "./types";

/** What a name stands for. */
export interface Referent {
  readonly declaration?: ts.Node;
  /** For a global or a library's export: `Object.assign`, `lodash.merge`. */
  readonly external?: string;
}

const NOTHING: Referent = {};
const GLOBAL_OBJECTS = new Set(["globalThis", "window", "global", "self"]);

/** Follows names across files. It asks for a type only to tell which of the project's methods is called. */
export class Resolver {
  readonly implementers: Implementers;

  constructor(
    private readonly types: Types,
    private readonly members: () => Members,
    private readonly revision: Revision,
  ) {
    this.implementers = new Implementers(types, members);
  }

  /** A variable, an import, a module's export or a static member. Needs no types. */
  referent(expression: ts.Expression): Referent {
    const node = unwrap(expression);
    if (ts.isIdentifier(node)) {
      const declaration = declarationOf(node);
      return declaration ? this.throughImport(declaration) : { external: node.text === "_" ? "lodash" : node.text };
    }
    if (isAccess(node)) return this.staticMember(node);
    const specifier = requiredModule(node);
    if (!specifier) return NOTHING;
    const file = this.types.names.plainFileAt(specifier);
    if (file) return { declaration: file };
    return this.ofSymbol(this.types.names.symbolAt(specifier), libraryName({ specifier: specifier.text }));
  }

  /** Like `referent`, but goes on through `const a = b` and into object literals, to the thing itself. */
  definition(expression: ts.Expression): Referent {
    const node = unwrap(expression);
    if (isFunction(node) || ts.isClassExpression(node) || ts.isObjectLiteralExpression(node))
      return { declaration: node };
    const referent = this.referent(node);
    const isInLiteral = referent === NOTHING && isAccess(node);
    return this.throughAliases(
      isInLiteral ? this.memberOf(this.definition(node.expression), keyOf(node), true) : referent,
    );
  }

  /** The project's functions, or the class, that a call may run. Through an interface, those of its implementers. */
  readonly implementations = memo((call: Call): readonly ts.Node[] => {
    const callee = calleeOf(call);
    const isCode = (node: ts.Node | undefined): node is ts.Node =>
      node !== undefined && (isFunction(node) || ts.isClassLike(node));
    let target =
      callee.kind === ts.SyntaxKind.SuperKeyword ? this.superclassAt(callee) : this.definition(callee).declaration;
    if (!isCode(target) && isAccess(callee)) target = this.method(callee);
    if (!target || packageOf(target) || target.getSourceFile().isDeclarationFile) return [];
    return isCode(target) ? [target] : this.implementersAt(callee, target);
  });

  /** The one function or class that a call runs, where that can be told. */
  callee(call: Call): ts.Node | undefined {
    const found = this.implementations(call);
    return found.length === 1 ? found[0] : undefined;
  }

  /** The function that an element renders. */
  component({ tagName }: JsxTag): FunctionNode | undefined {
    let named: ts.Node | undefined = /^[a-z][^.]*$/.test(tagName.getText()) ? undefined : tagName;
    for (const seen = new Set<ts.Node>(); named && !seen.has(named);) {
      seen.add(named);
      const found: ts.Node = this.definition(named as ts.Expression).declaration ?? unwrap(named as ts.Expression);
      if (isFunction(found)) return found;
      const value = unwrap(initializerOf(found) ?? (found as ts.Expression));
      named = isComponentWrapper(value) ? value.arguments[0] : undefined;
    }
    return undefined;
  }

  method(access: Access): ts.Node | undefined {
    return this.instanceMember(access, this.members().methods);
  }

  /** The member behind `x.name`, if the project has any member of that name among `candidates`. */
  instanceMember(access: Access, candidates: ByName): ts.Node | undefined {
    const name = keyOf(access);
    if (name === undefined || !candidates.has(name)) return undefined;
    const receiver = unwrap(access.expression);
    const owner =
      receiver.kind === ts.SyntaxKind.SuperKeyword ? this.superclassAt(receiver) : this.classOfThis(receiver);
    const member =
      (owner && this.inheritedMember(owner, name)) ??
      valueDeclarationOf(this.types.memberAt(access)) ??
      this.mixedIn(access, name);
    const value = member && initializerOf(member);
    const held =
      value && ts.isShorthandPropertyAssignment(member) ? this.definition(value).declaration : value && unwrap(value);
    return held && isFunction(held) ? held : member;
  }

  /** The checker does not see what `Object.assign` adds to a prototype. */
  private mixedIn({ expression }: Access, name: string): ts.Node | undefined {
    const owner = this.types.at(expression).getSymbol()?.valueDeclaration;
    return owner && this.inheritedMember(owner, name);
  }

  /** The class whose instance `this` is. */
  classOfThis(node: ts.Node): ClassNode | undefined {
    const container = isThis(node) ? thisContainer(node) : undefined;
    return container && !isStatic(container) && !ts.isClassStaticBlockDeclaration(container)
      ? ownerOf(container)
      : undefined;
  }

  /** The class and its ancestors, nearest first. */
  readonly lineage = memo((owner: ClassNode): readonly ClassNode[] => {
    const classes: ClassNode[] = [];
    for (let each: ClassNode | undefined = owner; each && !classes.includes(each); each = this.superclass(each))
      classes.push(each);
    this.revision.readCode(classes);
    return classes;
  });

  superclass(owner: ClassNode): ClassNode | undefined {
    const base = extendsClause(owner);
    const declaration = base && this.definition(base.expression).declaration;
    return declaration && (ts.isClassLike(declaration) || isFunction(declaration)) ? declaration : undefined;
  }

  inheritedMember(owner: ClassNode, name: string): ts.Node | undefined {
    const named = this.lineage(owner).find((each) => membersByName(each).has(name));
    return named && memberNamed(membersByName(named).get(name) ?? [], name);
  }

  private implementersAt(callee: ts.Expression, signature: ts.Node): readonly ts.Node[] {
    if (!isAccess(callee) || !(ts.isTypeElement(signature) || ts.isClassElement(signature))) return [];
    const members = this.implementers
      .behind(this.types.at(callee.expression), signature)
      .flatMap((owner) => this.inheritedMember(owner, nameOf(signature) ?? "") ?? []);
    return [
      ...new Set(members.map((member): ts.Node => unwrap(initializerOf(member) ?? (member as ts.Expression)))),
    ].filter(isFunction);
  }

  private superclassAt(node: ts.Node): ClassNode | undefined {
    const owner = this.classOfThis(node);
    return owner && this.superclass(owner);
  }

  private throughAliases(referent: Referent): Referent {
    const { declaration, external } = referent;
    return (declaration && !external ? this.aliased(declaration) : undefined) ?? referent;
  }

  private readonly aliased = memo(
    (declaration: ts.Node): Referent | undefined => {
      if (ts.isBindingElement(declaration)) return this.destructured(declaration);
      const value = initializerOf(declaration);
      const target = value && reassignmentsOf(declaration).length === 0 ? this.definition(value) : NOTHING;
      return target.declaration || target.external ? target : undefined;
    },
    { inCycle: undefined },
  );

  /** `const { merge } = lodash`. */
  private destructured(element: ts.BindingElement): Referent | undefined {
    const source = initializerOf(element.parent.parent);
    if (!source || !ts.isObjectBindingPattern(element.parent) || element.dotDotDotToken) return undefined;
    const member = this.memberOf(this.definition(source), (element.propertyName ?? element.name).getText(), true);
    return member === NOTHING ? undefined : this.throughAliases(member);
  }

  private staticMember(access: Access): Referent {
    const receiver = unwrap(access.expression);
    const key = keyOf(access);
    const isOwnExport = access.flags & ts.NodeFlags.JavaScriptFile && isExportsObject(receiver);
    const own = isOwnExport ? commonJsExports(access.getSourceFile()).get(key) : undefined;
    if (own) return this.throughExport(own);
    if (!isThis(receiver)) return this.memberOf(this.referent(receiver), key, false);
    const container = thisContainer(receiver);
    const isOnClass = container && (isStatic(container) || ts.isClassStaticBlockDeclaration(container));
    return isOnClass ? this.memberOf({ declaration: container.parent }, key, false) : NOTHING;
  }

  private memberOf({ declaration, external }: Referent, key: string | undefined, intoLiterals: boolean): Referent {
    if (key === undefined || (!declaration && !external)) return NOTHING;
    const name = external && (GLOBAL_OBJECTS.has(external) ? key : key === "default" ? external : `${external}.${key}`);
    if (!declaration) return { external: name };
    if (isJsonFile(declaration)) return NOTHING;
    if (ts.isSourceFile(declaration) || ts.isModuleDeclaration(declaration)) {
      const exported = this.types.names.exportOf(declaration, key);
      const assigned = exported || !ts.isSourceFile(declaration) ? undefined : commonJsExports(declaration).get(key);
      if (assigned) return this.throughExport(assigned);
      const whole = exported ? undefined : this.types.names.exportOf(declaration, "export=");
      return whole ? this.memberOf(this.ofSymbol(whole, external), key, intoLiterals) : this.ofSymbol(exported, name);
    }
    if (name) return { external: name };
    const value = initializerOf(declaration);
    const holder = value ? unwrap(value) : declaration;
    let member: ts.Node | undefined;
    if (ts.isEnumDeclaration(holder)) member = memberNamed(holder.members, key);
    else if (ts.isObjectLiteralExpression(holder)) {
      const isNamespace = isAssignment(declaration) && declaration.left.getText() === "module.exports";
      if (intoLiterals || isNamespace) member = memberNamed(holder.properties, key);
    } else if (ts.isClassLike(holder) || isFunction(holder)) {
      member = this.lineage(holder)
        .map((each) => memberNamed(staticMembers(each), key))
        .find(Boolean);
    }
    return member ? this.throughExport(member) : NOTHING;
  }

  private throughImport(declaration: ts.Node): Referent {
    return isImport(declaration) ? this.imported(declaration) : { declaration };
  }

  private readonly imported = memo(
    (declaration: ts.Node & { name?: ts.Node }): Referent => {
      const found = this.ofSymbol(declaration.name && this.types.names.symbolAt(declaration.name), undefined);
      // The checker does not follow every form of `require` and of CommonJS exports.
      const value = found.declaration ? undefined : initializerOf(bindingRoot(declaration));
      const required = value && this.referent(value);
      const own =
        required && ts.isBindingElement(declaration)
          ? this.memberOf(required, keyTakenBy(declaration), false)
          : required;
      return own?.declaration ? own : found;
    },
    { inCycle: NOTHING },
  );

  /** `external` is kept only if the symbol turns out to be a library's, or cannot be found at all. */
  private ofSymbol(start: ts.Symbol | undefined, external: string | undefined): Referent {
    let name = external;
    let declaration: ts.Node | undefined;
    const seen = new Set<ts.Symbol>();
    for (let symbol = start; symbol && !seen.has(symbol); symbol = this.types.names.nextAlias(symbol)) {
      seen.add(symbol);
      declaration = valueDeclarationOf(symbol.declarations, symbol.valueDeclaration);
      const imported = declaration && !packageOf(declaration) ? importOf(declaration) : undefined;
      if (imported) [name, declaration] = [libraryName(imported), undefined];
    }
    if (!declaration) return name === undefined ? NOTHING : { external: name };
    const isAmbient = declaration.getSourceFile().isDeclarationFile && name?.startsWith("lodash");
    return packageOf(declaration) || isAmbient
      ? { declaration, external: name ?? nameOf(declaration) }
      : this.throughExport(declaration);
  }

  private throughExport(declaration: ts.Node): Referent {
    const target = isExportOnly(declaration) ? this.exported(declaration) : NOTHING;
    return target === NOTHING ? { declaration } : target;
  }

  private readonly exported = memo(
    (declaration: ts.Node): Referent => {
      const value = initializerOf(declaration);
      return value ? this.referent(value) : NOTHING;
    },
    { inCycle: NOTHING },
  );
}
