// The uses of a function, found by its name.
import ts from "typescript";
import { mentionsOf } from "../syntax/file-index";
import { type Call, calleeOf, isAccess, isCall, keyOf, nameOf, wrapped } from "../syntax/nodes";
import { referencesTo } from "../syntax/scope";
import type { Resolver } from "./resolver";

export interface Use {
  /** Absent where the function is only stored or handed on, as in a table of hooks. */
  readonly call: Call | undefined;
  /** The name is not what the call runs. */
  readonly isCallback: boolean;
  /** The functions that the name stands for there. */
  readonly targets: readonly ts.Node[];
}

/** Its own name, or that of the variable or property that holds it. */
export function functionName(fn: ts.Node): string | undefined {
  return ts.isSourceFile(fn) ? undefined : (nameOf(fn) ?? nameOf(wrapped(fn).parent));
}

/** An export only gives it another name, and the search finds the uses of that. */
function isStored(use: ts.Node): boolean {
  const { parent } = use;
  const isEntry =
    ts.isShorthandPropertyAssignment(parent) || (ts.isPropertyAssignment(parent) && parent.initializer === use);
  if (isEntry) return isCall(wrapped(ts.findAncestor(parent, isWholeLiteral) ?? parent).parent);
  return ts.isArrayLiteralExpression(parent) || (isAccess(parent) && keyOf(parent) === "bind");
}

function isWholeLiteral(node: ts.Node): boolean {
  return ts.isObjectLiteralExpression(node) && !ts.isPropertyAssignment(node.parent);
}

/** The places that run something of this name or hand it on, also where it is imported under another. */
export function usesIn(resolver: Resolver, file: ts.SourceFile, name: string): Use[] {
  const mentions = mentionsOf(name, file).flatMap((mention): readonly ts.Node[] =>
    ts.isImportSpecifier(mention.parent) && mention.parent.propertyName === mention
      ? referencesTo(mention.parent)
      : [mention],
  );
  return mentions.flatMap((mention) => {
    const access = isAccess(mention.parent) && mention.parent.expression !== mention ? mention.parent : undefined;
    const use = wrapped(access ?? mention);
    const call = isCall(use.parent) ? use.parent : undefined;
    if (call && wrapped(calleeOf(call)) === use)
      return { call, isCallback: false, targets: resolver.implementations(call) };
    if (!call && !isStored(use)) return [];
    const target = resolver.definition(use as ts.Expression).declaration ?? (access && resolver.method(access));
    return { call, isCallback: true, targets: target ? [target] : [] };
  });
}
