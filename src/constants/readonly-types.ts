import ts from "typescript";
import { isPlatform } from "../program/libraries";
import type { Types } from "../program/types";
import { hasModifier } from "../program/syntax";

const READONLY_NAME = /^(?:(?:Deep)?Readonly(?:Deep|Array|Map|Set|Record)?|Immutable)$/;

/** Reads from annotations alone whether a type is readonly at its top, so that no type has to be computed. */
export class ReadonlyTypes {
  private readonly declarations = new Map<ts.Node, boolean>();
  private readonly namesByFile = new Map<ts.SourceFile, Map<string, boolean>>();

  constructor(private readonly types: Types) {}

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
    const file = typeName.getSourceFile();
    const names = this.namesByFile.get(file) ?? new Map<string, boolean>();
    const known = names.get(name);
    if (known !== undefined) return known;
    const declarations = this.types.declarationsAt(typeName);
    const verdict =
      declarations.length > 0 && declarations.every((declaration) => this.isReadonlyDeclaration(declaration));
    if (!declarations.some(ts.isTypeParameterDeclaration)) this.namesByFile.set(file, names.set(name, verdict));
    return verdict;
  }

  private isReadonlyDeclaration(declaration: ts.Node): boolean {
    const known = this.declarations.get(declaration);
    if (known !== undefined) return known;
    this.declarations.set(declaration, false);
    let verdict = false;
    if (ts.isTypeAliasDeclaration(declaration)) verdict = this.isReadonly(declaration.type);
    else if (ts.isTypeParameterDeclaration(declaration)) verdict = this.isReadonly(declaration.constraint);
    else if (ts.isInterfaceDeclaration(declaration))
      verdict = !isPlatform(declaration) && allReadonly(declaration.members);
    this.declarations.set(declaration, verdict);
    return verdict;
  }
}

/** A type with methods describes behaviour, and its readonly properties say nothing of its state. */
function allReadonly(members: readonly ts.TypeElement[]): boolean {
  return members.length > 0 && members.every((member) => hasModifier(member, ts.SyntaxKind.ReadonlyKeyword));
}
