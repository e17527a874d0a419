import ts from "typescript";
import type { Constants } from "../constants/constants";
import { type ClassNode, fieldAssignments, instanceMembers } from "../syntax/classes";
import { mentionsOf, within } from "../syntax/file-index";
import { memo } from "../support/memo";
import type { Project } from "../program/project";
import { branchesOf, hasModifier, isAssignment, isFunction, isThis, nameOf, unwrap } from "../syntax/nodes";
import { ANY_KEY } from "./heap";
import { firstValueOf, givenToWhole, namedRoot } from "./suppliers";

function isHidden(field: ts.Node | undefined): boolean {
  const { PrivateKeyword, ProtectedKeyword } = ts.SyntaxKind;
  return field !== undefined && (hasModifier(field, PrivateKeyword) || hasModifier(field, ProtectedKeyword));
}

/** The fields that are readonly or set to a constant by name, which are the only ones followed from outside a class. */
export class ConstantFields {
  readonly isPublicName: (name: string) => boolean;
  private readonly isViewName: (name: string) => boolean;

  constructor(
    private readonly project: Project,
    private readonly constants: Constants,
  ) {
    const fieldsNamed = (name: string): readonly ts.Node[] => project.members().fields.get(name) ?? [];
    this.isViewName = project.carryover.memo("readonly fields", (name: string) =>
      fieldsNamed(name).some((field) => constants.of(field)),
    );
    this.isPublicName = project.carryover.memo("public constant fields", (name: string) => {
      const declared = fieldsNamed(name).filter((field) => !isAssignment(field));
      return (
        (declared.length === 0 || !declared.every(isHidden)) && fieldsNamed(name).some((field) => this.isSet(field))
      );
    });
  }

  /** Short of a type, any field of this name stands for the one that is read. */
  mayBeReadBy(access: ts.AccessExpression, name: string): boolean {
    if (!this.project.members().fields.has(name)) return false;
    if (!isThis(access.expression)) return this.isPublicName(name);
    const own = this.project.resolver.ownMember(access);
    return own ? this.constants.of(own) !== undefined : this.isViewName(name);
  }

  /** Whether a subclass sets one that its parent's methods use, knowing nothing of the constant. */
  readonly isGivenToParent = memo((owner: ClassNode): boolean => {
    const parents = this.project.resolver.lineage(owner).slice(1);
    const uses = (parent: ClassNode, name: string): boolean =>
      name === ANY_KEY ||
      !ts.isClassLike(parent) ||
      within(parent, mentionsOf(name, parent.getSourceFile())).length > 0;
    return parents.some((parent) => this.setBy(owner).some((name) => uses(parent, name)));
  });

  /** Whether code outside the class can reach one in an instance. */
  areReachableIn(owner: ClassNode): boolean {
    const { resolver } = this.project;
    const isPublicIn = (each: ClassNode): boolean =>
      this.setBy(each).some((name) => !isHidden(resolver.inheritedMember(each, name)));
    return resolver.lineage(owner).some((each) => isPublicIn(each) || this.isGivenToParent(each));
  }

  private readonly setBy = memo((owner: ClassNode): string[] => [
    ...instanceMembers(owner).flatMap((member) => (this.isSet(member) ? (nameOf(member) ?? []) : [])),
    ...[...fieldAssignments(owner)].flatMap(([name, all]) => (all.some((each) => this.isSet(each)) ? name : [])),
    ...(givenToWhole(owner).some((value) => this.namesConstant(value)) ? [ANY_KEY] : []),
  ]);

  private isSet(field: ts.Node): boolean {
    const value = isFunction(field) ? undefined : firstValueOf(field);
    if (!value || isFunction(value)) return false;
    this.project.carryover.noteNode(value);
    return this.namesConstant(value);
  }

  private namesConstant(expression: ts.Expression): boolean {
    const node = unwrap(expression);
    const branches = branchesOf(node);
    if (branches) return branches.some((branch) => this.namesConstant(branch));
    if (ts.isObjectLiteralExpression(node))
      return node.properties.some((each) => ts.isSpreadAssignment(each) && this.namesConstant(each.expression));
    const { declaration, path } = namedRoot(this.project.resolver, node);
    const constant = declaration && this.constants.of(declaration);
    return constant !== undefined && !constant.isLocal && this.constants.mayHoldObjectAt(constant, path);
  }
}
