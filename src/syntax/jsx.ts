import ts from "typescript";
import { calledName } from "./nodes";

export type JsxTag = ts.JsxOpeningElement | ts.JsxSelfClosingElement;

export function isJsxTag(node: ts.Node): node is JsxTag {
  return ts.isJsxOpeningElement(node) || ts.isJsxSelfClosingElement(node);
}

/** The attributes that hold an expression. A spread has no name. */
export function propsOf({ attributes }: JsxTag): { name: string | undefined; value: ts.Expression }[] {
  return attributes.properties.flatMap((attribute) => {
    if (ts.isJsxSpreadAttribute(attribute)) return { name: undefined, value: attribute.expression };
    const { name, initializer } = attribute;
    const value = initializer && ts.isJsxExpression(initializer) ? initializer.expression : initializer;
    return value ? { name: name.getText(), value } : [];
  });
}

/** `memo(fn)` and `forwardRef(fn)` hand the props on to `fn`. */
export function isComponentWrapper(node: ts.Node): node is ts.CallExpression {
  return ts.isCallExpression(node) && /^(?:memo|forwardRef|observer)$/.test(calledName(node) ?? "");
}
