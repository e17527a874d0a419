import ts from "typescript";
import { inserting } from "../src/constants/remedies";
import { type Unfrozen, unfrozenConstantsIn } from "../src/constants/unfrozen";
import { createRule, type Suggestion } from "./support/create-rule";

function suggestionsFor({ constant, literals, isTopFrozen }: Unfrozen): Suggestion<"freeze" | "asConst">[] {
  const { type } = constant.declaration as ts.VariableDeclaration;
  // A frozen array is not assignable to the mutable one that an annotation may ask for.
  const arrays = literals.filter(ts.isArrayLiteralExpression);
  if (type && arrays.some((array) => array !== literals[0] || constant.declaredBy !== "readonlyType")) return [];
  const edits = literals.flatMap((literal) => [
    inserting(literal.getStart(), "Object.freeze("),
    inserting(literal.end, ")"),
  ]);
  const [top] = literals;
  const canBeConst = top?.parent === constant.declaration && !type && !isTopFrozen;
  return [
    { messageId: "freeze", edits },
    ...(canBeConst ? [{ messageId: "asConst" as const, edits: [inserting(top.end, " as const")] }] : []),
  ];
}

export default createRule({
  name: "require-frozen-constant",
  description: "Require constants to be frozen at every level, or declared as const",
  hasSuggestions: true,
  messages: {
    unfrozen: "Nothing stops {{name}} from changing. Freeze it, declare it as const, or mark it @mutable.",
    shallow:
      "{{name}} is frozen only at its top level, so what it holds can still change. Freeze every level, or declare it as const.",
    freeze: "Freeze every level.",
    asConst: "Declare it as const.",
  },
  reports: ({ services, source }) =>
    unfrozenConstantsIn(services, source).map((unfrozen) => {
      const { declaration, name } = unfrozen.constant;
      const node = (declaration as ts.VariableDeclaration).name;
      return {
        messageId: unfrozen.isTopFrozen ? "shallow" : "unfrozen",
        data: { name },
        span: [node.getStart(), node.end],
        suggest: suggestionsFor(unfrozen),
      };
    }),
});
