// Puts markers into files, all of them or none.
import fs from "node:fs";
import path from "node:path";
import { replaceFile } from "../../support/files";
import { addTo } from "../../support/memo";
import { CommandError, messageOf } from "../errors";
import { lineEndAt, withSourceMarkers } from "./source-edits";
import type { Suggestion } from "./suggestions";

const BYTE_ORDER_MARK = "\uFEFF";

export function tagOf({ words }: Suggestion): string {
  return `@immutable ${words}`.trim();
}

function withSchemaMarkers(text: string, suggestions: readonly Suggestion[]): string {
  const tags = new Map(
    suggestions.flatMap((each) => (each.home.kind === "schema" ? [[each.home.line, tagOf(each)]] : [])),
  );
  const lines = text.split(/(?<=\n)/).map((line, index) => {
    const tag = tags.get(index + 1);
    const [indent = ""] = /^[ \t]*/.exec(line) ?? [];
    return tag === undefined ? line : `${indent}/// ${tag}${lineEndAt(line.endsWith("\n") ? line : text, 0)}${line}`;
  });
  return lines.join("");
}

async function withMarkers(file: string, original: Buffer, suggestions: readonly Suggestion[]): Promise<Buffer> {
  const whole = original.toString("utf8");
  if (!Buffer.from(whole).equals(original))
    throw new Error("It is not UTF-8. Convert it, or leave it out with --only.");
  const mark = whole.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK : "";
  const text = whole.slice(mark.length);
  const markers = suggestions.flatMap((suggestion) => {
    if (suggestion.home.kind !== "source") return [];
    const { declaration } = suggestion.home;
    const read = declaration.getSourceFile().text;
    const shift = Number(read.startsWith(BYTE_ORDER_MARK));
    if (read.slice(shift) !== text) throw new Error("It changed while the command ran. Run the command again.");
    return { start: declaration.getStart() - shift, end: declaration.end - shift, tag: tagOf(suggestion) };
  });
  const edited =
    markers.length > 0
      ? await withSourceMarkers(path.basename(file), text, markers)
      : withSchemaMarkers(text, suggestions);
  return Buffer.from(mark + edited);
}

/** Remembers each file as it was found, so that markers can be taken back. */
export class MarkedFiles {
  private readonly originals = new Map<string, Buffer>();
  private readonly written = new Map<string, Buffer>();

  /** Makes the files hold these markers, and none that an earlier call added. */
  async set(suggestions: readonly Suggestion[]): Promise<void> {
    this.restore();
    const byFile = new Map<string, Suggestion[]>();
    for (const each of suggestions) if (each.home.kind !== "setting") addTo(byFile, each.home.file, each);
    const edited = new Map<string, Buffer>();
    let current = "";
    try {
      for (const [file, own] of byFile) {
        current = file;
        const original = fs.readFileSync(file);
        this.originals.set(file, original);
        edited.set(file, await withMarkers(file, original, own));
      }
      for (const [file, content] of edited) {
        current = file;
        replaceFile(file, content);
        this.written.set(file, content);
      }
    } catch (error) {
      this.restore();
      throw new CommandError(`Could not add markers to ${current}, so no file was changed. ${messageOf(error)}`);
    }
  }

  /** A file that someone has edited in the meantime is theirs, and is left alone. */
  restore(): void {
    for (const [file, content] of this.written) {
      const original = this.originals.get(file);
      if (original && fs.readFileSync(file).equals(content)) replaceFile(file, original);
    }
    this.written.clear();
  }
}
