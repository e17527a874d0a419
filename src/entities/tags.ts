// Tags are read from the comment text. The compiler's JSDoc misses some places, such as one-line object literals.
import ts from "typescript";
import { type Tag, tagsIn } from "../policy/tags";
import { addTo, weakMemo } from "../support/memo";
import { isAssignment } from "../syntax/nodes";

export type TagName = "immutable" | "mutable" | "escapehatch";

export interface Comment {
  readonly start: number;
  readonly end: number;
}

export interface PlacedTag {
  readonly text: string;
  /** The offset of its `@` in the file. */
  readonly position: number;
}

export const ANY_TAG = /@(?:(?:im)?mutable|escapeHatch)\b/i;

const TRIVIA = /\s+|#!.*|\/\/.*|\/\*[^]*?\*\//y;

function commentAt(text: string, triviaStart: number, position: number): Comment | undefined {
  TRIVIA.lastIndex = triviaStart;
  for (let match = TRIVIA.exec(text); match; match = TRIVIA.exec(text)) {
    if (TRIVIA.lastIndex > position) return { start: match.index, end: TRIVIA.lastIndex };
  }
  return undefined;
}

/** The outermost node that starts right after this position, or the declaration whose head it stands in. */
function nodeAfter(file: ts.SourceFile, position: number): { node: ts.Node; triviaStart: number } | undefined {
  for (let node: ts.Node = file; ;) {
    let previousEnd = node.pos;
    const child: ts.Node | undefined = ts.forEachChild(node, (each) => {
      if (each.end > position) return each;
      previousEnd = each.end;
      return undefined;
    });
    if (!child) return undefined;
    const isInHead = child === (node as ts.NamedDeclaration).name || ts.isModifierLike(child);
    if (child.pos > position) return isInHead ? { node, triviaStart: previousEnd } : undefined;
    if (child.getStart(file) > position) return { node: isInHead ? node : child, triviaStart: child.pos };
    node = child;
  }
}

/** `a: 1, /** tag *\/` at the end of a line is about `a`, and must not be pinned on the next line's member. */
function trailsCode(text: string, { start, end }: Comment): boolean {
  const before = text.slice(text.lastIndexOf("\n", start) + 1, start).trim();
  return before !== "" && !/[{([]$|\*\/$|^@/.test(before) && /^[ \t]*(?:\r|\n|$)/.test(text.slice(end, end + 200));
}

/** The declarations that a comment documents. */
export function subjectsOf(file: ts.SourceFile, comment: Comment): readonly ts.Node[] {
  const node = trailsCode(file.text, comment) ? undefined : nodeAfter(file, comment.start)?.node;
  const typedefs = (node as { jsDoc?: ts.JSDoc[] } | undefined)?.jsDoc
    ?.find(({ pos }) => pos === comment.start)
    ?.tags?.filter(ts.isJSDocTypedefTag);
  if (typedefs?.length) return typedefs;
  if (!node || node === file.endOfFileToken) return [];
  if (ts.isVariableStatement(node)) return node.declarationList.declarations;
  if (ts.isVariableDeclarationList(node)) return node.declarations;
  return ts.isExpressionStatement(node) && isAssignment(node.expression) ? [node.expression] : [node];
}

export function isDocComment(text: string): boolean {
  return text.startsWith("/**");
}

export function tagName(tag: Tag): string {
  return tag.name.toLowerCase();
}

const tagsOfFile = weakMemo((file: ts.SourceFile) => {
  const bySubject = new Map<ts.Node, (PlacedTag & { name: string })[]>();
  let readUpTo = 0;
  for (const { index } of file.text.matchAll(new RegExp(ANY_TAG, "gi"))) {
    const trivia = index < readUpTo ? undefined : nodeAfter(file, index);
    const comment = trivia && commentAt(file.text, trivia.triviaStart, index);
    if (!comment) continue;
    readUpTo = comment.end;
    const text = file.text.slice(comment.start, comment.end);
    for (const tag of isDocComment(text) ? tagsIn(text) : []) {
      const placed = { name: tagName(tag), text: tag.text, position: comment.start + tag.start };
      for (const subject of subjectsOf(file, comment)) addTo(bySubject, subject, placed);
    }
  }
  return bySubject;
});

export function tagsOn(declaration: ts.Node, name: TagName): PlacedTag[] {
  return (tagsOfFile(declaration.getSourceFile()).get(declaration) ?? []).filter((tag) => tag.name === name);
}

export function tagOn(declaration: ts.Node, name: TagName): PlacedTag | undefined {
  return tagsOn(declaration, name)[0];
}

export function taggedIn(file: ts.SourceFile, name: TagName): ts.Node[] {
  return [...tagsOfFile(file)].filter(([, tags]) => tags.some((tag) => tag.name === name)).map(([subject]) => subject);
}
