// Builders are immutable: a call counts only if its result goes on towards the query that is run.
import ts from "typescript";
import { CallSite, callsOn } from "../../evaluate/call-site";
import type { Operand } from "../../evaluate/operand";
import { wrapped } from "../../syntax/nodes";

export const STARTS = ["insertInto", "replaceInto", "updateTable", "deleteFrom", "mergeInto"];

function lastCallOf({ node }: CallSite): ts.Node {
  return callsOn(node).at(-1) ?? node;
}

/** The calls on this call's builder, from the one that names its table. */
export function builderChain(call: CallSite): CallSite[] {
  const isDiscarded = (link: CallSite): boolean =>
    lastCallOf(link) !== lastCallOf(call) && ts.isExpressionStatement(wrapped(lastCallOf(link)).parent);
  const chain = call.chain();
  const start = chain.slice(0, chain.indexOf(call) + 1).findLastIndex(({ name }) => STARTS.includes(name));
  return chain.slice(Math.max(start, 0)).filter((link) => /^execute|^stream$/.test(link.name) || !isDiscarded(link));
}

/** For each builder that a callback may return, the calls that it adds to the one it was handed. */
export function returnedChains(callback: Operand): CallSite[][] {
  const returned = callback.returned().flatMap((each) => {
    const [source, ...others] = each.sources();
    // A variable that is built up step by step is one chain, which any of its steps leads to.
    const isVariable = each.node !== undefined && ts.isIdentifier(each.node);
    return isVariable && source && others.length > 0 ? [each] : each.origins();
  });
  return returned.map((each) => {
    const [last] = CallSite.behind(each);
    return last ? builderChain(last) : [];
  });
}

/** The callback of `$if`, `$call`, `onConflict` or `thenUpdate`. */
export function callbackOf(link: CallSite): Operand {
  return link.arg(link.name === "$if" ? 1 : 0);
}
