import ts from "typescript";
import { isPlatform } from "../program/packages";
import type { Project } from "../program/project";
import { cached, memo, weakMemo } from "../support/memo";
import { hasModifier } from "../syntax/nodes";
import { moduleNames, typeParameterNamed } from "../syntax/scope";

const READONLY_NAME = /^(?:(?:Deep)?Readonly(?:Deep|Array|Map|Set|Record)?|Immutable)$/;

/** Common enough to spare the checker, unless the name is imported. */
const STANDARD_NAME = /^(?:Promise|Array|Record|Map|Set|Date|Partial|Required|Pick|Omit|Error|Buffer|Uint8Array)$/;

const firstUses = weakMemo<ts.SourceFile, Map<string, ts.EntityName>>(() => new Map());

/** Reads from annotations alone whether a type is readonly at its top, so that no type has to be computed. */
export class ReadonlyTypes {
  /** Keyed by a name's first use in its file. */
  private readonly isReadonlyAt: (name: ts.EntityName) => boolean;
  private readonly isReadonlyDeclaration: (declaration: ts.Node) => boolean;

  constructor({ types }: Project) {
    this.isReadonlyAt = memo((name: ts.EntityName) => {
      const declarations = types.declarationsAt(name);
      return declarations.length > 0 && declarations.every(this.isReadonlyDeclaration);
    });
    this.isReadonlyDeclaration = memo((node: ts.Node) => this.judge(node), {
      inCycle: false,
    });
  }

  isReadonly(type: ts.TypeNode | undefined): boolean {
    if (!type) return false;
    if (ts.isTypeReferenceNode(type)) return this.isReadonlyName(type);
    if (ts.isTypeOperatorNode(type)) return type.operator === ts.SyntaxKind.ReadonlyKeyword;
    if (ts.isParenthesizedTypeNode(type)) return this.isReadonly(type.type);
    if (ts.isUnionTypeNode(type) || ts.isIntersectionTypeNode(type))
      return type.types.some((member) => this.isReadonly(member));
    if (ts.isMappedTypeNode(type))
      return type.readonlyToken !== undefined && type.readonlyToken.kind !== ts.SyntaxKind.MinusToken;
    if (ts.isConditionalTypeNode(type)) return this.isReadonly(type.trueType) || this.isReadonly(type.falseType);
    return ts.isTypeLiteralNode(type) && allReadonly(type.members);
  }

  private isReadonlyName({ typeName }: ts.TypeReferenceNode): boolean {
    const name = ts.isIdentifier(typeName) ? typeName.text : typeName.getText();
    if (READONLY_NAME.test(name)) return true;
    if (STANDARD_NAME.test(name) && !moduleNames(typeName.getSourceFile()).has(name)) return false;
    const parameter = typeParameterNamed(name, typeName);
    if (parameter) return this.isReadonlyDeclaration(parameter);
    return this.isReadonlyAt(cached(firstUses(typeName.getSourceFile()), name, () => typeName));
  }

  private judge(declaration: ts.Node): boolean {
    if (ts.isTypeAliasDeclaration(declaration)) return this.isReadonly(declaration.type);
    if (ts.isTypeParameterDeclaration(declaration)) return this.isReadonly(declaration.constraint);
    return ts.isInterfaceDeclaration(declaration) && !isPlatform(declaration) && allReadonly(declaration.members);
  }
}

/** A type with methods describes behaviour, and its readonly properties say nothing of its state. */
function allReadonly(members: readonly ts.TypeElement[]): boolean {
  return members.length > 0 && members.every((member) => hasModifier(member, ts.SyntaxKind.ReadonlyKeyword));
}
