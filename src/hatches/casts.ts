// A write that only compiles because its author overrode the compiler is a hatch rather than a slip.
import ts from "typescript";
import type { WriteFinding } from "../records/findings";
import { argumentsOf, initializerOf, isAccess, isCall, isWrapper, receiverOf, unwrap } from "../syntax/nodes";
import { declarationOf } from "../syntax/scope";
import type { HatchesEnvironment, HatchFinding } from "./domain";

const UNPROTECTING_TYPE = /^any$|Mutable|Write?able|-readonly/;

/** The cast on the way to the written object, also where a local was declared with it. */
function strippingCast(
  { catalog, project }: HatchesEnvironment,
  start: ts.Expression | undefined,
): ts.TypeNode | undefined {
  const seen = new Set<ts.Node>();
  for (let node = start; node && !seen.has(node);) {
    seen.add(node);
    if (ts.isAssertionExpression(node)) {
      const wasRecord = catalog.ofType(project.types.at(unwrap(node))).some(({ isProtected }) => isProtected);
      const isStillRecord = catalog.ofType(project.types.at(node)).length > 0;
      if (UNPROTECTING_TYPE.test(node.type.getText()) || (wasRecord && !isStillRecord)) return node.type;
    }
    const declaration: ts.Node | undefined = ts.isIdentifier(node) ? declarationOf(node) : undefined;
    node =
      isWrapper(node) || isAccess(node)
        ? (node as ts.AsExpression).expression
        : declaration && initializerOf(declaration);
  }
  return undefined;
}

function suppressionAbove(site: ts.Node): string | undefined {
  const file = site.getSourceFile();
  const starts = file.getLineStarts();
  for (let { line } = file.getLineAndCharacterOfPosition(site.getStart()); line > 0; line--) {
    const above = file.text.slice(starts[line - 1], starts[line]).trim();
    const directive = /^(?:\/\/+|\/\*+)\s*(@ts-(?:ignore|expect-error))/.exec(above)?.[1];
    if (directive !== undefined || (above !== "" && !above.startsWith("//"))) return directive;
  }
  return undefined;
}

export function asHatch(
  env: HatchesEnvironment,
  { site, trace, mutation, entity, route }: WriteFinding,
): HatchFinding | undefined {
  if (route !== "record" || !entity || !mutation) return undefined;
  const handed =
    trace && isCall(trace.call)
      ? typeof trace.at === "number"
        ? argumentsOf(trace.call)[trace.at]
        : receiverOf(trace.call)
      : undefined;
  const cast = strippingCast(env, trace ? handed : mutation.target);
  const name = cast?.getText() ?? suppressionAbove(site);
  return name === undefined
    ? undefined
    : { kind: "hatch", site, trace, form: cast ? "cast" : "tsComment", name, entities: [entity] };
}
