// ts-morph has a compiler of its own, so only text and offsets cross this file's edge.
import type { CommentRange, Node, SourceFile, ts } from "ts-morph";

export interface SourceMarker {
  /** The offsets of the declaration, without the comments above it. */
  readonly start: number;
  readonly end: number;
  readonly tag: string;
}

interface Edit {
  readonly range: [start: number, end: number];
  readonly text: string;
}

/** Such a comment is about the line below it, and has to stay directly above that line. */
const ABOUT_NEXT_LINE = /^\/[/*]\s*(?:eslint-disable-next-line|@ts-(?:ignore|expect-error)|[\w-]+[- ]ignore\b)/;
const DECLARES_TYPES = /@(?:typedef|callback|import|file|fileoverview|license|module|packageDocumentation)\b/;

/** The white space before this offset, if nothing else stands between it and the start of its line. */
function indentAt(text: string, offset: number): string | undefined {
  const before = text.slice(text.lastIndexOf("\n", offset - 1) + 1, offset);
  return /^[ \t]*$/.test(before) ? before : undefined;
}

/** What a comment about the declaration stands above: for a variable, its whole statement. */
function documentedNode(file: SourceFile, { start, end }: SourceMarker): Node | undefined {
  const token = file.getDescendantAtPos(start);
  const declaration = [token ?? [], token?.getAncestors() ?? []].flat().findLast((node) => {
    return node !== file && node.getStart() === start && node.getEnd() === end;
  });
  const list = declaration?.getParent();
  const isOnlyVariable = list?.getKindName() === "VariableDeclarationList" && list.forEachChildAsArray().length === 1;
  return isOnlyVariable ? list.getParent() : declaration;
}

function intoComment(text: string, comment: CommentRange, tag: string): Edit {
  const [start, end] = [comment.getPos(), comment.getEnd()];
  const closing = start + text.slice(start, end).search(/(?<=^\/\*\*[^]*)\*+\/$/);
  const closingIndent = indentAt(text, closing);
  if (closingIndent !== undefined) return { range: [closing, closing], text: `* ${tag}\n${closingIndent}` };
  const body = text.slice(start + "/**".length, closing);
  const bodyEnd = start + "/**".length + body.trimEnd().length;
  const indent = indentAt(text, start);
  if (indent === undefined || body.trim() === "") return { range: [bodyEnd, closing], text: ` ${tag} ` };
  const tagLines = `\n${indent} * ${tag}\n${indent} `;
  return body.includes("\n")
    ? { range: [bodyEnd, closing], text: tagLines }
    : { range: [start, closing], text: `/**\n${indent} * ${body.trim()}${tagLines}` };
}

function editFor(node: Node, tag: string): Edit {
  const text = node.getSourceFile().getFullText();
  let start = node.getStart();
  if (indentAt(text, start) === undefined) return { range: [start, start], text: `/** ${tag} */ ` };
  let adjoins = start;
  for (const comment of node.getLeadingCommentRanges().toReversed()) {
    const isApart = /\n\s*\n/.test(text.slice(comment.getEnd(), adjoins));
    if (isApart || indentAt(text, comment.getPos()) === undefined) break;
    const words = comment.getText();
    if (/^\/\*\*[^/]/.test(words) && !DECLARES_TYPES.test(words)) return intoComment(text, comment, tag);
    if (adjoins === start && ABOUT_NEXT_LINE.test(words)) start = comment.getPos();
    adjoins = comment.getPos();
  }
  return { range: [start, start], text: `/** ${tag} */\n${indentAt(text, start) ?? ""}` };
}

/** How the line at this offset ends. The last line goes by the first. */
export function lineEndAt(text: string, offset: number): string {
  return /\r?\n/.exec(text.slice(offset))?.[0] ?? /\r?\n/.exec(text)?.[0] ?? "\n";
}

/** Adds the tags, and leaves every other character as it is. The text has no byte-order mark. */
export async function withSourceMarkers(name: string, text: string, markers: readonly SourceMarker[]): Promise<string> {
  const { Project } = await import("ts-morph");
  const file = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true }).createSourceFile(name, text);
  const changes = markers.map((marker): ts.TextChange => {
    const node = documentedNode(file, marker);
    if (!node) throw new Error(`ts-morph finds no declaration at offset ${marker.start}.`);
    const { range, text: newText } = editFor(node, marker.tag);
    const [start, end] = range;
    return { span: { start, length: end - start }, newText: newText.replaceAll("\n", lineEndAt(text, start)) };
  });
  // Its JSDoc methods would print the whole comment anew.
  return file.applyTextChanges(changes).getFullText();
}
