import ts from "typescript";
import { CallSite } from "../evaluate/call-site";
import { exceeds } from "../evaluate/context";
import type { Operand } from "../evaluate/operand";
import { isString, itemsOf, propertyOf } from "../evaluate/structure";
import { type FragmentReader, templateTexts, type Texts, textsOf } from "../evaluate/text";
import { type Literal, SOME_MOMENT } from "../policy/predicate";
import { HOLE } from "../sql/nodes";
import { isCall } from "../syntax/nodes";
import type { Sql } from "./adapter";

const PLACEHOLDER = ":value";

function sqlLiteral(value: Literal): string {
  return typeof value === "string" ? `'${value.replaceAll(/['\\]/g, "$&$&")}'` : String(value);
}

function boundLiteral(value: Operand): Literal | undefined {
  if (!value.exists) return undefined;
  const literal = value.literal();
  return literal === undefined && value.type()?.getSymbol()?.name === "Date" ? SOME_MOMENT : literal;
}

/** A bound value: it can never be SQL, but a known one may rule a state out. */
export function boundValue(value: Operand): Texts {
  const literal = boundLiteral(value);
  return [literal === undefined ? PLACEHOLDER : sqlLiteral(literal)];
}

/** A name that the library quotes, such as `sql.identifier(name)`. */
export function identifierTexts(name: Operand): Texts {
  return textsOf(name).map((text) =>
    text
      .split(".")
      .map((part) => (part.includes(HOLE) ? HOLE : `"${part.replaceAll('"', "")}"`))
      .join("."),
  );
}

/** Reads the calls of one library that build SQL. */
export function fragmentsOf(packages: readonly string[], read: (call: CallSite) => Texts | undefined): FragmentReader {
  return ({ node, context }) => {
    const call = node && isCall(node) ? new CallSite(context, node) : undefined;
    return call?.isFrom(packages) ? read(call) : undefined;
  };
}

/** A library's own SQL value, wherever it was built: what `fragment` reads of this operand or of its sources. */
export function fragmentTexts(operand: Operand, fragment: FragmentReader): Texts | undefined {
  const texts = operand.find(fragment);
  return texts.length > 0 ? texts : undefined;
}

/** A tagged template in which each hole is a bound value, unless `fragment` knows it as text to splice in. */
export function taggedTexts({ node, callee }: CallSite, fragment: FragmentReader = () => undefined): Texts {
  if (!ts.isTaggedTemplateExpression(node)) return [HOLE];
  return templateTexts(node.template, (expression) => {
    const hole = callee.at(expression);
    return (
      (exceeds(callee.context, "nesting", callee.context.depth) ? undefined : fragmentTexts(hole, fragment)) ??
      boundValue(hole)
    );
  });
}

/** SQL given as a string, or as an object that has it under one of `keys`. */
export function statementTexts(statement: Operand, keys: readonly string[], fragment?: FragmentReader): Texts {
  const texts = statement.find((each) => {
    const inner =
      each.node && ts.isObjectLiteralExpression(each.node)
        ? keys.map((key) => propertyOf(each, key)).find(({ exists }) => exists)
        : undefined;
    if (inner) return textsOf(inner, fragment);
    return (
      fragment?.(each) ??
      (isString(each) && each.types.alternatives(each.type() as ts.Type).length === 1
        ? textsOf(each, fragment)
        : undefined)
    );
  });
  return texts.length > 0 ? texts : textsOf(statement, fragment);
}

/** A placeholder's operand in a list or an object of values. */
export function boundOperand(values: Operand, key: number | string): Operand {
  if (typeof key === "string") return propertyOf(values, key);
  const [list] = values.origins();
  const isPlain =
    list?.node && ts.isArrayLiteralExpression(list.node) && !list.node.elements.slice(0, key).some(ts.isSpreadElement);
  return (isPlain ? itemsOf(list)[key] : undefined) ?? values.at(undefined);
}

export function parametersIn(values: Operand): Sql["parameter"] {
  return (key) => boundLiteral(boundOperand(values, key));
}

/** Fills in the placeholders that stand for SQL rather than for a value, such as `??`. */
export function withPlaceholders(
  texts: Texts,
  values: Operand,
  fill: (placeholder: string, value: Operand, before: string) => Texts | undefined,
): Texts {
  return texts.map((text) => {
    let position = 0;
    return text.replaceAll(/'(?:[^'\\]|\\.)*'|\\\?|\?\??|(?<![:\w]):\w+:?(?!:)/g, (placeholder, offset: number) => {
      if (/^['\\]/.test(placeholder)) return placeholder;
      const value = boundOperand(values, placeholder.startsWith("?") ? position++ : placeholder.replaceAll(":", ""));
      return (fill(placeholder, value, text.slice(Math.max(0, offset - 16), offset)) ?? boundValue(value))[0] ?? HOLE;
    });
  });
}
