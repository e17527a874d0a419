// Maps offsets between the compiler's text and the file's, which differ under the Vue and Svelte parsers.
import type { TSESLint, TSESTree } from "@typescript-eslint/utils";
import type ts from "typescript";
import { registerComponent } from "../../src/syntax/components";

type SourceCode = Readonly<TSESLint.SourceCode>;

export type Span = readonly [start: number, end: number];

export interface Offsets {
  /** Absent unless the whole span stands in the file as it does in the compiler's text. */
  inFile(span: Span): Span | undefined;
  inSource(span: Span): Span | undefined;
}

/** A stretch of the compiler's text that stands in the file too, `shift` characters further on. */
interface Stretch {
  readonly start: number;
  readonly end: number;
  readonly shift: number;
}

const SAME: Offsets = { inFile: (span) => span, inSource: (span) => span };

/** The parser's own map of nodes gives the outermost ones that are spelt alike, and the text around them the rest. */
function stretchesOf(sourceCode: SourceCode, source: ts.SourceFile): Stretch[] {
  const { text, visitorKeys, parserServices } = sourceCode;
  const stretches: Stretch[] = [];
  const pending: TSESTree.Node[] = [sourceCode.ast];
  for (const node of pending) {
    const twin = parserServices?.esTreeNodeToTSNodeMap?.get(node) as ts.Node | undefined;
    if (twin?.getSourceFile() !== source || twin.getText() !== text.slice(...node.range)) {
      const children = (visitorKeys[node.type] ?? []).flatMap((key) => Reflect.get(node, key) as TSESTree.Node | null);
      pending.push(...children.flatMap((child) => child ?? []));
      continue;
    }
    let [start, end] = [twin.getStart(), twin.end];
    const shift = node.range[0] - start;
    if (stretches.some((each) => each.shift === shift && each.start <= start && end <= each.end)) continue;
    const isAlike = (at: number): boolean => source.text[at] !== undefined && source.text[at] === text[at + shift];
    while (isAlike(start - 1)) start--;
    while (isAlike(end)) end++;
    stretches.push({ start, end, shift });
  }
  return stretches;
}

const SCRIPT_OR_COMMENT = /<!--[^]*?-->|<script\b((?:"[^"]*"|'[^']*'|[^>"'])*)>[^]*?<\/script\s*>/g;

/** The scripts that run once: a Vue file's plain one, and a Svelte file's module script. */
function moduleScriptsIn(text: string, isVue: boolean): Span[] {
  return [...text.matchAll(SCRIPT_OR_COMMENT)].flatMap(({ 0: script, 1: attributes, index }): Span[] => {
    if (attributes === undefined) return [];
    const words = attributes.replaceAll(/(?<!\bcontext\s*)=\s*(?:"[^"]*"|'[^']*')/g, "");
    return (isVue ? !/\bsetup\b/.test(words) : /\bmodule\b/.test(words)) ? [[index, index + script.length]] : [];
  });
}

function mapped(sourceCode: SourceCode, source: ts.SourceFile): Offsets {
  const stretches = stretchesOf(sourceCode, source);
  const moved = ([start, end]: Span, isFromFile: boolean): Span | undefined => {
    const holds = (each: Stretch, offset: number): boolean => each.start + offset <= start && end <= each.end + offset;
    const found = stretches.find((each) => holds(each, isFromFile ? each.shift : 0));
    const shift = found && (isFromFile ? -found.shift : found.shift);
    return shift === undefined ? undefined : [start + shift, end + shift];
  };
  const offsets: Offsets = { inFile: (span) => moved(span, false), inSource: (span) => moved(span, true) };
  const extension = /\.(vue|svelte)$/.exec(source.fileName)?.[1];
  const scripts = moduleScriptsIn(sourceCode.text, extension === "vue");
  const at = (offset: number): number | undefined => offsets.inFile([offset, offset + 1])?.[0];
  registerComponent(source, {
    position(offset) {
      const index = at(offset);
      const place = index === undefined ? undefined : sourceCode.getLocFromIndex(index);
      return place && { line: place.line, column: place.column + 1 };
    },
    isPerInstance(offset) {
      const index = at(offset) ?? -1;
      return extension !== undefined && !scripts.some(([start, end]) => start <= index && index < end);
    },
  });
  return offsets;
}

export interface Parsed {
  readonly program: ts.Program;
  readonly source: ts.SourceFile;
  readonly offsets: Offsets;
}

/** Gives nothing for a file that is linted without types. */
export function parsedFrom(sourceCode: SourceCode, filename: string): Parsed | undefined {
  const { program, esTreeNodeToTSNodeMap } = sourceCode.parserServices ?? {};
  const root = esTreeNodeToTSNodeMap?.get(sourceCode.ast);
  const source = root ?? program?.getSourceFile(filename);
  if (!program || !source) return undefined;
  return { program, source, offsets: source.text === sourceCode.text ? SAME : mapped(sourceCode, source) };
}
