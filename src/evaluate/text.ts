import ts from "typescript";
import { HOLE } from "../sql/nodes";
import { readSql } from "../sql/reader";
import { LIMITS } from "../support/limits";
import { calledName, calleeOf, isFunction, receiverOf, unwrap } from "../syntax/nodes";
import { reassignmentsOf } from "../syntax/scope";
import { exceeds } from "./context";
import type { Operand } from "./operand";
import { itemsOf } from "./structure";

/** The texts that an expression may give. What is only known at run time is a `HOLE`. */
export type Texts = readonly string[];

/** Reads a library's own way to build text, or returns nothing to leave the operand to the general rules. */
export type FragmentReader = (operand: Operand) => Texts | undefined;

const MAX_VARIANTS = LIMITS.textVariants.most;
const SAME_TEXT = new Set(["trim", "trimStart", "trimEnd", "toString", "toLowerCase", "toUpperCase"]);
/** A regular expression with no operator in it, and its flags. */
const PLAIN_PATTERN = /^\/((?:[^\\^$.*+?()[\]|]|\\[^\w]|\\b)+)\/(\w*)$/;
/** Tags that only re-indent, or that mark a template as SQL for the editor. */
const PLAIN_TAGS = /^(?:String\.raw|(?:ts-)?dedent\b|outdent\b|common-tags\.)/;

/** Starts a variant that stands for those that were dropped. */
export const TOO_MANY = `${HOLE}${HOLE}…`;

export function concatenate(parts: readonly Texts[]): Texts {
  let variants: Texts = [""];
  for (const part of parts) {
    variants = fewest(variants.flatMap((start) => part.map((end) => start + end)));
  }
  return variants;
}

/** Past the limit, one variant stays for each set of writes that they make, and the longest of the others. */
function fewest(texts: Texts): Texts {
  const distinct = [...new Set(texts)];
  if (distinct.length <= MAX_VARIANTS) return distinct;
  const byWrites = new Map<string, string>();
  for (const text of distinct.toSorted((a, b) => a.length - b.length)) {
    const { writes } = readSql(text);
    byWrites.set(JSON.stringify(writes.map(({ operation, table }) => [operation, table])), text);
  }
  const kept = [...byWrites.values()];
  return kept.length <= MAX_VARIANTS ? kept : [...kept.slice(0, MAX_VARIANTS - 1), TOO_MANY];
}

export function templateTexts(template: ts.TemplateLiteral, hole: (expression: ts.Expression) => Texts): Texts {
  if (!ts.isTemplateExpression(template)) return [template.text];
  const spans = template.templateSpans.flatMap(({ expression, literal }) => [hole(expression), [literal.text]]);
  return concatenate([[template.head.text], ...spans]);
}

export function joinTexts(items: readonly Texts[], separator: Texts): Texts {
  return concatenate(items.flatMap((item, index) => (index === 0 ? [item] : [separator, item])));
}

export function textsOf(operand: Operand, fragment?: FragmentReader): Texts {
  return new TextReader(fragment).read(operand);
}

class TextReader {
  private readonly reading = new Set<ts.Node>();
  private parts = 0;

  constructor(private readonly fragment?: FragmentReader) {}

  read(operand: Operand): Texts {
    const { node } = operand;
    if (!node) return this.byType(operand);
    if (this.reading.has(node) || exceeds(operand.context, "textParts", this.parts++)) return [HOLE];
    this.reading.add(node);
    const texts =
      this.fragment?.(operand) ??
      operand.context.knownText?.(operand) ??
      this.spelled(operand, node) ??
      this.followed(operand);
    this.reading.delete(node);
    return texts;
  }

  private spelled(operand: Operand, node: ts.Expression): Texts | undefined {
    const read = (expression: ts.Expression | undefined): Texts => this.read(operand.at(expression));
    if (ts.isNumericLiteral(node) || ts.isStringLiteral(node)) return [node.text];
    if (ts.isTemplateLiteral(node)) return templateTexts(node, read);
    if (isSum(node)) return concatenate(termsOf(node).map(read));
    if (ts.isTaggedTemplateExpression(node))
      return isPlainTag(operand, node) ? templateTexts(node.template, read) : undefined;
    const receiver = ts.isCallExpression(node) ? receiverOf(node) : undefined;
    if (!ts.isCallExpression(node) || !receiver) return undefined;
    const name = calledName(node) ?? "";
    if (SAME_TEXT.has(name)) return read(receiver);
    if (name === "replace" || name === "replaceAll") return this.replaced(operand, node, read(receiver));
    if (name === "concat") return concatenate([receiver, ...node.arguments].map(read));
    if (name !== "join") return undefined;
    const items = itemsOf(operand.at(receiver)).map((item) => this.read(item));
    return joinTexts(items, node.arguments[0] ? read(node.arguments[0]) : [","]);
  }

  /** A pattern from the source is never run, since it could take for ever. Only one that is a plain text is applied. */
  private replaced(operand: Operand, call: ts.CallExpression, texts: Texts): Texts {
    const [pattern, replacement] = call.arguments.map((argument) => operand.at(argument));
    const [source] = pattern?.origins() ?? [];
    const literal =
      source?.node && ts.isRegularExpressionLiteral(source.node) ? PLAIN_PATTERN.exec(source.node.text) : null;
    const search = literal?.[1]?.replaceAll(/\\b|\\(.)/g, "$1") ?? pattern?.string();
    if (search === undefined || search === "" || !replacement) return texts;
    const everywhere = calledName(call) === "replaceAll" || literal?.[2]?.includes("g") === true;
    const fillings =
      replacement.node && isFunction(replacement.node)
        ? replacement.returned().flatMap((each) => this.read(each))
        : this.read(replacement);
    const fill = (text: string, filling: string): string =>
      everywhere ? text.replaceAll(search, () => filling) : text.replace(search, () => filling);
    return fewest(texts.flatMap((text) => fillings.map((filling) => fill(text, filling))));
  }

  /** A variable is its first value with everything appended to it: a clause added under an `if` may be there. */
  private followed(operand: Operand): Texts {
    const declaration = operand.declaration();
    const appended = (declaration ? reassignmentsOf(declaration) : []).filter(
      ({ operatorToken, end }) =>
        operatorToken.kind === ts.SyntaxKind.PlusEqualsToken && end <= (operand.node?.pos ?? 0),
    );
    const sources = operand.sources().filter(({ node }) => !node || !this.reading.has(node));
    const texts = fewest(sources.flatMap((source) => this.read(source)));
    const start = texts.some((text) => text !== HOLE) ? texts : this.byType(operand);
    return concatenate([start, ...appended.map(({ right }) => this.read(operand.at(right)))]);
  }

  private byType(operand: Operand): Texts {
    const literals = operand.exists ? operand.literals() : [""];
    return literals && literals.length <= MAX_VARIANTS ? literals.map((literal) => String(literal ?? "")) : [HOLE];
  }
}

function isPlainTag(operand: Operand, node: ts.TaggedTemplateExpression): boolean {
  const { external } = operand.context.project.resolver.definition(calleeOf(node));
  return external === undefined ? operand.types.print(operand.types.at(node)) === "string" : PLAIN_TAGS.test(external);
}

function isSum(node: ts.Node): node is ts.BinaryExpression {
  return ts.isBinaryExpression(node) && node.operatorToken.kind === ts.SyntaxKind.PlusToken;
}

/** A long concatenation leans left, so a loop takes it apart where recursion would overflow. */
function termsOf(sum: ts.BinaryExpression): ts.Expression[] {
  const terms: ts.Expression[] = [];
  let left: ts.Expression = sum;
  for (; isSum(left); left = unwrap(left.left)) terms.push(left.right);
  return [left, ...terms.reverse()];
}
