import ts from "typescript";
import type { Carryover } from "./carryover";
import {
  type ClassNode,
  extendsClause,
  memberNamed,
  membersByName,
  ownerOf,
  staticMembers,
  thisContainer,
} from "../syntax/classes";
import { importOf, isImport, libraryName, requiredModule } from "../syntax/imports";
import { packageOf } from "./packages";
import type { ByName, Members } from "./members";
import { memo } from "../support/memo";
import { assignmentTo, declarationOf, reassignmentsOf } from "../syntax/scope";
import {
  type Access,
  type Call,
  calleeOf,
  isAccess,
  isAssignment,
  isFunction,
  isStatic,
  isThis,
  keyOf,
  nameOf,
  unwrap,
} from "../syntax/nodes";
import type { Types } from "./types";

/** What a name stands for. */
export interface Referent {
  readonly declaration?: ts.Node;
  /** For a global or a library's export: `Object.assign`, `lodash.merge`. */
  readonly external?: string;
}

const NOTHING: Referent = {};
const GLOBAL_OBJECTS = new Set(["globalThis", "window", "global", "self"]);
const MAX_ALIASES = 32;
const MAX_HERITAGE = 6;
/** With more, a call through the interface says little about what any one of them does. */
const MAX_IMPLEMENTERS = 4;

/** The expression that gives a declaration its first value. */
export function initializerOf(declaration: ts.Node): ts.Expression | undefined {
  if (ts.isExportAssignment(declaration)) return declaration.expression;
  if (ts.isShorthandPropertyAssignment(declaration)) return declaration.name;
  if (isAssignment(declaration)) return declaration.right;
  if (ts.isParameter(declaration) || ts.isBindingElement(declaration)) return undefined;
  return (declaration as Partial<ts.VariableDeclaration>).initializer;
}

function valueDeclarationOf(declarations: readonly ts.Node[] = [], ofValue?: ts.Node): ts.Node | undefined {
  const declaration = declarations.find(isFunction) ?? ofValue ?? declarations[0];
  return declaration && isAccess(declaration) ? (assignmentTo(declaration) ?? declaration) : declaration;
}

/** Whether this only gives another name to something: `export default x`, `exports.x = x`, `module.exports = { x }`. */
function isExportOnly(declaration: ts.Node): boolean {
  if (ts.isExportAssignment(declaration)) return true;
  const assignment = ts.isObjectLiteralElement(declaration) ? declaration.parent.parent : declaration;
  return isAssignment(assignment) && /^(?:module\.)?exports\b/.test(assignment.left.getText());
}

/** Follows names across files. It asks for a type only to tell which of the project's methods is called. */
export class Resolver {
  /** The class and its ancestors, nearest first. */
  readonly lineage: (owner: ClassNode) => readonly ClassNode[];
  private readonly imported: (declaration: ts.Node) => Referent;

  constructor(
    private readonly types: Types,
    private readonly members: () => Members,
    private readonly carryover: Carryover,
  ) {
    this.lineage = carryover.memo("lineage", (owner: ClassNode) => this.findLineage(owner));
    this.imported = carryover.memo(
      "imports",
      ({ name }: ts.Node & { name?: ts.Node }) => this.ofSymbol(name && types.names.symbolAt(name), undefined),
      { inCycle: NOTHING },
    );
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
    const module = this.types.names.symbolAt(specifier);
    return this.ofSymbol(module, libraryName({ specifier: specifier.text }));
  }

  /** Like `referent`, but goes on through `const a = b` and into object literals, to the thing itself. */
  definition(expression: ts.Expression, depth = 0): Referent {
    const node = unwrap(expression);
    if (isFunction(node) || ts.isClassExpression(node) || ts.isObjectLiteralExpression(node))
      return { declaration: node };
    if (depth > MAX_ALIASES) return NOTHING;
    let referent = this.referent(node);
    if (referent === NOTHING && isAccess(node)) {
      referent = this.memberOf(this.definition(node.expression, depth + 1), keyOf(node), true);
    }
    return this.throughAliases(referent, depth);
  }

  /** The project's functions, or the class, that a call may run. Through an interface, those of its implementers. */
  readonly implementations = memo((call: Call): readonly ts.Node[] => {
    const callee = calleeOf(call);
    const isCode = (node: ts.Node | undefined): node is ts.Node =>
      node !== undefined && (isFunction(node) || ts.isClassLike(node));
    let target =
      callee.kind === ts.SyntaxKind.SuperKeyword ? this.superclassAt(callee) : this.definition(callee).declaration;
    if (!isCode(target) && isAccess(callee)) target = this.instanceMember(callee, this.members().methods);
    if (!target || packageOf(target) || target.getSourceFile().isDeclarationFile) return [];
    return isCode(target) ? [target] : this.implementersOf(target);
  });

  /** The one function or class that a call runs, where that can be told. */
  callee(call: Call): ts.Node | undefined {
    const found = this.implementations(call);
    return found.length === 1 ? found[0] : undefined;
  }

  /** The member behind `x.name`, if the project has any member of that name among `candidates`. */
  instanceMember(access: Access, candidates: ByName): ts.Node | undefined {
    const name = keyOf(access);
    if (name === undefined || !candidates.has(name)) return undefined;
    const receiver = unwrap(access.expression);
    const owner =
      receiver.kind === ts.SyntaxKind.SuperKeyword ? this.superclassAt(receiver) : this.classOfThis(receiver);
    const member = (owner && this.inheritedMember(owner, name)) ?? valueDeclarationOf(this.types.memberAt(access));
    this.carryover.noteNode(member);
    const value = member && initializerOf(member);
    return value && isFunction(unwrap(value)) ? unwrap(value) : member;
  }

  /** The member behind `this.name`, where its class or an ancestor declares one. */
  ownMember(access: Access): ts.Node | undefined {
    const owner = this.classOfThis(unwrap(access.expression));
    return owner && this.inheritedMember(owner, keyOf(access) ?? "");
  }

  /** The class whose instance `this` is. */
  classOfThis(node: ts.Node): ClassNode | undefined {
    const container = isThis(node) ? thisContainer(node) : undefined;
    return container && !isStatic(container) && !ts.isClassStaticBlockDeclaration(container)
      ? ownerOf(container)
      : undefined;
  }

  private findLineage(owner: ClassNode): ClassNode[] {
    const classes: ClassNode[] = [];
    for (let each: ClassNode | undefined = owner; each && !classes.includes(each); each = this.superclass(each))
      classes.push(each);
    return classes;
  }

  superclass(owner: ClassNode): ClassNode | undefined {
    const base = extendsClause(owner);
    const declaration = base && this.definition(base.expression).declaration;
    return declaration && (ts.isClassLike(declaration) || isFunction(declaration)) ? declaration : undefined;
  }

  inheritedMember(owner: ClassNode, name: string): ts.Node | undefined {
    const named = this.lineage(owner).find((each) => membersByName(each).has(name));
    const member = named && memberNamed(membersByName(named).get(name) ?? [], name);
    this.carryover.noteNode(member);
    return member;
  }

  private readonly implementersOf = memo((signature: ts.Node): readonly ts.Node[] => {
    const contract = ts.isTypeLiteralNode(signature.parent) ? signature.parent.parent : signature.parent;
    const fulfils = (owner: ts.Node, depth: number): boolean =>
      owner === contract ||
      (depth < MAX_HERITAGE &&
        ((owner as ts.ClassDeclaration).heritageClauses ?? []).some(({ types }) =>
          types.some(({ expression }) =>
            this.types.declarationsAt(expression).some((each) => fulfils(each, depth + 1)),
          ),
        ));
    const methods = this.members().methods.get(nameOf(signature) ?? "") ?? [];
    const found = methods.filter(({ parent }) => ts.isClassLike(parent) && fulfils(parent, 0));
    return found.length > MAX_IMPLEMENTERS
      ? []
      : found.map((method) => unwrap(initializerOf(method) ?? (method as ts.Expression)));
  });

  private superclassAt(node: ts.Node): ClassNode | undefined {
    const owner = this.classOfThis(node);
    return owner && this.superclass(owner);
  }

  private throughAliases(referent: Referent, depth: number): Referent {
    const { declaration, external } = referent;
    if (!declaration || external) return referent;
    if (ts.isBindingElement(declaration)) return this.destructured(declaration, depth) ?? referent;
    const value = initializerOf(declaration);
    if (!value || reassignmentsOf(declaration).length > 0) return referent;
    const target = this.definition(value, depth + 1);
    return target.declaration || target.external ? target : referent;
  }

  /** `const { merge } = lodash`. */
  private destructured(element: ts.BindingElement, depth: number): Referent | undefined {
    const source = initializerOf(element.parent.parent);
    if (!source || !ts.isObjectBindingPattern(element.parent) || element.dotDotDotToken) return undefined;
    const member = this.memberOf(
      this.definition(source, depth + 1),
      (element.propertyName ?? element.name).getText(),
      true,
    );
    return member === NOTHING ? undefined : this.throughAliases(member, depth + 1);
  }

  private staticMember(access: Access): Referent {
    const receiver = unwrap(access.expression);
    const key = keyOf(access);
    if (!isThis(receiver)) return this.memberOf(this.referent(receiver), key, false);
    const container = thisContainer(receiver);
    const isOnClass = container && (isStatic(container) || ts.isClassStaticBlockDeclaration(container));
    return isOnClass ? this.memberOf({ declaration: container.parent }, key, false) : NOTHING;
  }

  private memberOf({ declaration, external }: Referent, key: string | undefined, intoLiterals: boolean): Referent {
    if (key === undefined || (!declaration && !external)) return NOTHING;
    const name = external && (GLOBAL_OBJECTS.has(external) ? key : key === "default" ? external : `${external}.${key}`);
    if (!declaration) return { external: name };
    if (ts.isSourceFile(declaration) || ts.isModuleDeclaration(declaration)) {
      const exported = this.types.names.exportOf(declaration, key);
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
    this.carryover.noteNode(declaration);
    return isImport(declaration) ? this.imported(declaration) : { declaration };
  }

  /** `external` is kept only if the symbol turns out to be a library's, or cannot be found at all. */
  private ofSymbol(start: ts.Symbol | undefined, external: string | undefined): Referent {
    let name = external;
    let declaration: ts.Node | undefined;
    let symbol = start;
    for (let step = 0; symbol && step < MAX_ALIASES; step++, symbol = this.types.names.nextAlias(symbol)) {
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
    this.carryover.noteNode(declaration);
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
