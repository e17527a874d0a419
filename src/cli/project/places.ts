import ts from "typescript";
import { spanOf } from "../../../rules/support/wording";
import { relativePath } from "../../policy/paths";
import type { WriteFinding } from "../../records/findings";
import { positionIn } from "../../syntax/components";
import { isFunction, lineOf, nameOf, wrapped } from "../../syntax/nodes";
import { byText, type ProjectFile } from "./load";

export interface FilePlace {
  readonly file: string;
  readonly line: number;
}

/** Its file is relative to the root. */
export interface CodePlace extends FilePlace {
  readonly column: number;
}

const MAX_CODE = 100;

/** Where a rule would report the node. */
export function placeIn({ file, source }: ProjectFile, site: ts.Node): CodePlace {
  return { file, ...positionIn(source, spanOf(site)[0]) };
}

/** For a write made in a helper or a wrapper: where the assignment or the library call itself stands. */
export function innerPlace(root: string, { node, site }: WriteFinding): FilePlace | undefined {
  if (node === site) return undefined;
  return { file: relativePath(root, node.getSourceFile().fileName), line: lineOf(node, spanOf(node)[0]) };
}

export function byPlace(a: CodePlace, b: CodePlace): number {
  return byText(a.file, b.file) || a.line - b.line || a.column - b.column;
}

export function fileAndLine({ file, line }: FilePlace): string {
  return `${file}:${line}`;
}

/** The code on one line. Of a long chain, the part from the link that writes. */
export function codeOf(site: ts.Node): string {
  const oneLine = (start: number): string =>
    site
      .getSourceFile()
      .text.slice(start, site.end)
      .replaceAll(/\s*\n\s*(?=\??\.\w)/g, "")
      .replaceAll(/\s+/g, " ");
  const [start] = spanOf(site);
  const whole = oneLine(site.getStart());
  const text = whole.length > MAX_CODE && start > site.getStart() ? `…${oneLine(start)}` : whole;
  return text.length > MAX_CODE ? `${text.slice(0, MAX_CODE - 1)}…` : text;
}

/** `LedgerService.correct`: the nearest function around the node that has a name. */
export function functionAround(site: ts.Node): string | undefined {
  for (let node = site.parent; !ts.isSourceFile(node); node = node.parent) {
    if (!isFunction(node)) continue;
    const holder = nameOf(node) === undefined && !ts.isConstructorDeclaration(node) ? wrapped(node).parent : node;
    const name = ts.isConstructorDeclaration(node)
      ? "constructor"
      : ts.isExpression(holder)
        ? undefined
        : nameOf(holder);
    const owner = ts.isClassLike(holder.parent) ? nameOf(holder.parent) : undefined;
    if (name !== undefined) return owner === undefined ? name : `${owner}.${name}`;
  }
  return undefined;
}
