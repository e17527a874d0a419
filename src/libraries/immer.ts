import ts from "typescript";
import type { Project } from "../program/project";
import { weakMemo } from "../support/memo";
import { calleeOf, type FunctionNode, wrapped } from "../syntax/nodes";

const TAKES_RECIPE = /^(?:immer(?:\.produce(?:WithPatches)?)?|mutative\.create|@reduxjs\/toolkit\.createNextState)$/;
const TAKES_REDUCERS = /^@reduxjs\/toolkit\.create(?:Slice|Reducer)$/;

const importsDrafts = weakMemo((file: ts.SourceFile) => /["'](?:immer|mutative|@reduxjs\/toolkit)["']/.test(file.text));

/** Whether Immer calls this function, so that its first parameter is a draft whatever its type or default says. */
export function receivesDraft({ resolver }: Project, fn: FunctionNode): boolean {
  if (fn.parameters.length === 0 || !importsDrafts(fn.getSourceFile())) return false;
  const isCallOf = (node: ts.Node, name: RegExp): boolean =>
    ts.isCallExpression(node) && name.test(resolver.definition(calleeOf(node)).external ?? "");
  return (
    isCallOf(wrapped(fn).parent, TAKES_RECIPE) ||
    ts.findAncestor(fn, (node) => isCallOf(node, TAKES_REDUCERS)) !== undefined
  );
}
