// Each client's schema. The team's own files come first, so that a marker counts before the next `prisma generate`.
import fs from "node:fs";
import path from "node:path";
import type ts from "typescript";
import type { Place } from "../../policy/policy";
import type { Project } from "../../program/project";
import { ifReadable, readIfThere } from "../../support/files";
import { type Client, clientsOf } from "./clients";
import { type PrismaSchema, readPrismaSchema } from "./schema";
import { filesOfSchema, findMainFile } from "./schema-search";

interface SchemaText {
  readonly text: string;
  readonly placeOf: (line: number) => Place;
}

export interface ClientSchema extends PrismaSchema, Pick<SchemaText, "placeOf"> {
  readonly client: Client;
  /** The team's own files. Empty where only the client's copy is left, as in a published package. */
  readonly files: readonly string[];
}

const LINE_BREAK = /\r\n?|\n/;
const INLINE_SCHEMA = /\binlineSchema"?\s*:\s*("[^"\\]*(?:\\.[^"\\]*)*")/;
const INLINE_HOLDERS = ["ts", "mts", "cts", "js", "mjs", "cjs"].map((extension) => `internal/class.${extension}`);

function joined(files: readonly string[]): SchemaText {
  // The blank line keeps a comment at the end of one file off the first model of the next.
  const texts = files.map((file) => `${readIfThere(file) ?? ""}\n`);
  const lengths = texts.map((text) => text.split(LINE_BREAK).length);
  const placeOf = (overall: number): Place => {
    let [index, line] = [0, overall];
    while (line > (lengths[index] ?? Infinity)) line -= lengths[index++] ?? 0;
    return { file: files[index] ?? "", line };
  };
  return { text: texts.join("\n"), placeOf };
}

function copyIn({ folder }: Client): SchemaText | undefined {
  for (const file of INLINE_HOLDERS.map((name) => `${folder}/${name}`)) {
    const match = INLINE_SCHEMA.exec(readIfThere(file) ?? "");
    const text = match && ifReadable(() => JSON.parse(match[1] ?? "") as string);
    if (text) return { text, placeOf: () => ({ file, line: match.input.slice(0, match.index).split("\n").length }) };
  }
  return fs.existsSync(`${folder}/schema.prisma`) ? joined([`${folder}/schema.prisma`]) : undefined;
}

/** The search is repeated only once the client has been generated anew, or the file has gone. */
const mainFiles = new WeakMap<ts.SourceFile, string | undefined>();

function mainFileOf(client: Client): string | undefined {
  const key = client.files[0] as ts.SourceFile;
  const known = mainFiles.get(key);
  if (known === undefined ? !mainFiles.has(key) : !fs.existsSync(known)) {
    const copy = copyIn(client);
    mainFiles.set(key, findMainFile(client, copy && readPrismaSchema(copy.text)));
  }
  return mainFiles.get(key);
}

function load(client: Client): ClientSchema {
  const main = mainFileOf(client);
  const files = main === undefined ? [] : filesOfSchema(main, client);
  const { text, placeOf } = (main === undefined ? copyIn(client) : undefined) ?? joined(files);
  return { ...readPrismaSchema(text), placeOf, client, files };
}

/** A folder's time changes when a file is added to it. */
function versionOf(schemas: readonly ClientSchema[]): string {
  const watched = schemas.flatMap(({ client, files }) =>
    files.length > 1
      ? [...files, ...files.map((file) => path.dirname(file))]
      : (files[0] ?? `${client.folder}/schema.prisma`),
  );
  const stats = [...new Set(watched)].map((file) => ifReadable(() => fs.statSync(file, { throwIfNoEntry: false })));
  return stats.map((each) => `${each?.mtimeMs}:${each?.size}`).join();
}

interface Loaded {
  readonly schemas: readonly ClientSchema[];
  readonly version: string;
}

const loaded = new WeakMap<readonly Client[], Loaded>();

function reload(project: Project): Loaded {
  const schemas = clientsOf(project).map(load);
  const result = { schemas, version: versionOf(schemas) };
  loaded.set(clientsOf(project), result);
  return result;
}

/** As they were when `schemaVersion` last looked. Whatever is kept of them has that version in its name. */
export function schemasOf(project: Project): readonly ClientSchema[] {
  return (loaded.get(clientsOf(project)) ?? reload(project)).schemas;
}

/** Reads the schemas again if a file of theirs has changed. */
export function schemaVersion(project: Project): string {
  const known = loaded.get(clientsOf(project));
  return (known && versionOf(known.schemas) === known.version ? known : reload(project)).version;
}
