import ts from "typescript";
import type { Project } from "../../program/project";
import { type FunctionNode, nameOf, wrapped } from "../../syntax/nodes";
import type { NewRecord } from "../adapter";
import { libraryDecorators } from "../decorators";
import { isCreateHook } from "../hooks";
import { SEQUELIZE } from "./definitions";
import { schemaOf } from "./models";

/** An attribute's setter runs on an assignment, which is judged where it stands. */
function isAttributeSetter(fn: FunctionNode, project: Project): boolean {
  if (ts.isSetAccessor(fn)) return /\bsetDataValue\b/.test(fn.body.getText());
  const entry = ts.isMethodDeclaration(fn) ? fn : wrapped(fn).parent;
  if (!ts.isObjectLiteralElement(entry) || !ts.isObjectLiteralExpression(entry.parent)) return false;
  if (nameOf(entry.parent.parent) === "setterMethods") return true;
  const attribute = nameOf(entry) === "set" ? entry.parent : undefined;
  const holds = (node: ts.Node | undefined): boolean =>
    ts.findAncestor(attribute, (each) => each === node) !== undefined;
  return (
    attribute !== undefined &&
    schemaOf(project).models.some(({ fields }) => fields.some(({ declaration }) => holds(declaration)))
  );
}

export function newRecordIn(fn: FunctionNode, project: Project): NewRecord | undefined {
  if (isAttributeSetter(fn, project)) return { at: "this" };
  const hooks = ts.isMethodDeclaration(fn) ? libraryDecorators(project, fn, SEQUELIZE) : [];
  const isDecorated = hooks.length > 0 && hooks.every(({ name }) => /^Before(?:Bulk)?Create$/.test(name));
  return isDecorated || isCreateHook(project, fn, SEQUELIZE) ? { at: 0 } : undefined;
}
