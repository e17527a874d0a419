import ts from "typescript";
import { CallSite } from "../evaluate/call-site";
import { contextOf } from "../evaluate/context";
import type { Project } from "../program/project";
import { weakMemo } from "../support/memo";
import { calledName, type FunctionNode, nameOf, wrapped } from "../syntax/nodes";
import { referencesTo } from "../syntax/scope";

const CREATE_HOOKS = ["beforeCreate", "beforeBulkCreate"];

const mentionsHooks = weakMemo(({ text }: ts.SourceFile) => CREATE_HOOKS.some((hook) => text.includes(hook)));

/** The places where a function is handed over: where it stands, or each mention of its name in its file. */
function usesOf(fn: FunctionNode): readonly ts.Node[] {
  const { parent } = wrapped(fn);
  if (ts.isFunctionDeclaration(fn)) return referencesTo(fn);
  return ts.isVariableDeclaration(parent) ? referencesTo(parent) : [fn];
}

function isEntryOfHooks(entry: ts.Node): boolean {
  return ts.isObjectLiteralElement(entry) && nameOf(wrapped(entry.parent).parent) === "hooks";
}

function registers(project: Project, use: ts.Node, packages: readonly string[], hook: string): boolean {
  const given = ts.isArrayLiteralExpression(wrapped(use).parent) ? wrapped(use).parent : wrapped(use);
  const { parent } = given;
  if (!ts.isCallExpression(parent))
    return [given, parent].some((each) => nameOf(each) === hook && isEntryOfHooks(each));
  const name = calledName(parent);
  if (name !== hook && name !== "addHook") return false;
  const call = new CallSite(contextOf(project), parent);
  return (name === hook || call.arg(0).string() === hook) && call.isFrom(packages);
}

/** Whether the function runs only before inserts: `hooks: { name: fn }`, `x.name(fn)` or `x.addHook("name", fn)`. */
export function isCreateHook(project: Project, fn: FunctionNode, packages: readonly string[]): boolean {
  const uses = fn.parameters.length > 0 && mentionsHooks(fn.getSourceFile()) ? usesOf(fn) : [];
  return uses.length > 0 && uses.every((use) => CREATE_HOOKS.some((hook) => registers(project, use, packages, hook)));
}
