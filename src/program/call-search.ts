// The calls of a function, found by its name.
import ts from "typescript";
import { mentionsOf } from "../syntax/file-index";
import type { Resolver } from "./resolver";
import { referencesTo } from "../syntax/scope";
import { type Call, calleeOf, isAccess, isCall, nameOf, wrapped } from "../syntax/nodes";

export interface Use {
  readonly call: Call;
  /** The name stands among the arguments. */
  readonly isCallback: boolean;
  /** The functions that the name stands for there. */
  readonly targets: readonly ts.Node[];
}

/** Its own name, or that of the variable or property that holds it. */
export function functionName(fn: ts.Node): string | undefined {
  return ts.isSourceFile(fn) ? undefined : (nameOf(fn) ?? nameOf(wrapped(fn).parent));
}

/** The calls that run something of this name, or take it as a callback, also where it is imported under another. */
export function usesIn(resolver: Resolver, file: ts.SourceFile, name: string): Use[] {
  const mentions = mentionsOf(name, file).flatMap((mention): readonly ts.Node[] =>
    ts.isImportSpecifier(mention.parent) && mention.parent.propertyName === mention
      ? referencesTo(mention.parent)
      : [mention],
  );
  return mentions.flatMap((mention) => {
    const use = wrapped(isAccess(mention.parent) && mention.parent.expression !== mention ? mention.parent : mention);
    const call = use.parent;
    if (!isCall(call)) return [];
    const isCallback = wrapped(calleeOf(call)) !== use;
    const targets = isCallback
      ? [resolver.definition(use as ts.Expression).declaration ?? []].flat()
      : resolver.implementations(call);
    return { call, isCallback, targets };
  });
}
