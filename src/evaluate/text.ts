import ts from "typescript";
import { reassignmentsOf } from "../syntax/scope";
import { calledName, calleeOf, receiverOf, unwrap } from "../syntax/nodes";
import { HOLE } from "../sql/reader";
import type { Operand } from "./operand";
import { itemsOf } from "./structure";

/** The texts that an expression may give. What is only known at run time is a `HOLE`. */
export type Texts = readonly string[];

/** Reads a library's own way to build text, or returns nothing to leave the operand to the general rules. */
export type FragmentReader = (operand: Operand) => Texts | undefined;

const MAX_VARIANTS = 32;
const SAME_TEXT = new Set([
  "trim",
  "trimStart",
  "trimEnd",
  "toString",
  "toLowerCase",
  "toUpperCase",
  "replace",
  "replaceAll",
]);
/** Tags that only re-indent, or that mark a template as SQL for the editor. */
const PLAIN_TAGS = /^(?:String\.raw|(?:ts-)?dedent\b|outdent\b|common-tags\.)/;

export function concatenate(parts: readonly Texts[]): Texts {
  let variants: Texts = [""];
  for (const part of parts) {
    const choices = variants.length * part.length > MAX_VARIANTS ? [longest(part)] : part;
    variants = variants.flatMap((start) => choices.map((end) => start + end));
  }
  return variants;
}

function longest(texts: Texts): string {
  return texts.reduce((a, b) => (b.length > a.length ? b : a), "");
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
  private budget = 20_000;

  constructor(private readonly fragment?: FragmentReader) {}

  read(operand: Operand): Texts {
    const { node } = operand;
    if (!node) return this.byType(operand);
    if (this.reading.has(node) || this.budget-- < 0) return [HOLE];
    this.reading.add(node);
    const texts = this.fragment?.(operand) ?? this.spelled(operand, node) ?? this.followed(operand);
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
    if (name === "concat") return concatenate([receiver, ...node.arguments].map(read));
    if (name !== "join") return undefined;
    const items = itemsOf(operand.at(receiver)).map((item) => this.read(item));
    return joinTexts(items, node.arguments[0] ? read(node.arguments[0]) : [","]);
  }

  /** A variable is its first value with everything appended to it: a clause added under an `if` may be there. */
  private followed(operand: Operand): Texts {
    const declaration = operand.declaration();
    const appended = (declaration ? reassignmentsOf(declaration) : []).filter(
      ({ operatorToken, end }) =>
        operatorToken.kind === ts.SyntaxKind.PlusEqualsToken && end <= (operand.node?.pos ?? 0),
    );
    const sources = operand.sources().filter(({ node }) => !node || !this.reading.has(node));
    const texts = [...new Set(sources.flatMap((source) => this.read(source)))].slice(0, MAX_VARIANTS);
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
