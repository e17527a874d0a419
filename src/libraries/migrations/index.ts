// The foreign keys that a project's `.sql` files and migrations leave, read from the disk in the order of their names.
import fs from "node:fs";
import path from "node:path";
import { schemaChangesIn } from "../../sql/ddl";
import { type DeclaredKey, KeySet, type PlacedChange } from "../../sql/foreign-keys";
import { ifReadable, readText } from "../../support/files";
import { SCHEMA_SEARCH } from "../../support/limits";
import { memo } from "../../support/memo";
import { changesInScript } from "./builders";

/** Where a key may have been missed. */
interface Unread {
  readonly file: string;
  readonly line: number;
  readonly why: string;
}

interface Schema {
  readonly keys: readonly DeclaredKey[];
  readonly unread: readonly Unread[];
}

const SKIPPED = /^(?:\..*|node_modules|dist|build|out|coverage|(?:__)?(?:tests?|fixtures|mocks)(?:__)?|examples?)$/;
const SCRIPT_FOLDER = /migrat(?:e|ions?)\//i;
const SCRIPT = /(?<!\.d|\.test|\.spec)\.[cm]?[jt]s$/;
/** Flyway's undo scripts start with U. */
const UNDO_FILE = /[/._-](?:down|rollback|revert|undo)\.sql$|\/(?:down|revert)\/|\/U[\d._]+__[^/]*$/;
const DOWN_SECTION = /^--\s*(?:migrate:down|\+(?:goose|migrate) down|down(?: migration)?\s*$|\/\/@undo)/im;
/** The rows of a `COPY` in a dump, and the commands of psql, are no SQL. */
const NOT_SQL = /^COPY [^\n]* FROM stdin;\n(?:[^]*?^\\\.$|[^]*)|^\\[a-z].*/gm;
const MAY_MATTER = /reference|foreign|drop|remove|rename|change/i;
/** Looking for changes takes at most one part in so many of a run. */
const CHECK_SHARE = 20;

const inOrder = new Intl.Collator("en", { numeric: true }).compare;

function search(root: string): { files: string[]; folders: string[] } {
  const files: string[] = [];
  const folders = [{ folder: root, depth: 0 }];
  for (const { folder, depth } of folders) {
    for (const entry of ifReadable(() => fs.readdirSync(folder, { withFileTypes: true })) ?? []) {
      const inside = path.posix.join(folder, entry.name);
      const below = inside.slice(root.length);
      const isSearched = depth <= SCHEMA_SEARCH.depth && folders.length < SCHEMA_SEARCH.folders;
      if (entry.isDirectory()) {
        if (isSearched && !SKIPPED.test(entry.name)) folders.push({ folder: inside, depth: depth + 1 });
      } else if (below.endsWith(".sql") ? !UNDO_FILE.test(below) : SCRIPT.test(below) && SCRIPT_FOLDER.test(below))
        files.push(inside);
    }
  }
  return { files: files.sort(inOrder), folders: folders.map(({ folder }) => folder) };
}

function changesIn(file: string): PlacedChange[] {
  const text = readText(file).replaceAll(/\r\n?/g, "\n");
  if (!MAY_MATTER.test(text)) return [];
  if (!file.endsWith(".sql")) return changesInScript(file, text);
  const up = text.slice(0, DOWN_SECTION.exec(text)?.index);
  return schemaChangesIn(up.replaceAll(NOT_SQL, (rows) => rows.replaceAll(/.+/g, "")));
}

function schemaOf(files: readonly string[]): Schema {
  const set = new KeySet();
  const unread: Unread[] = [];
  for (const file of files) {
    const isHuge = (ifReadable(() => fs.statSync(file).size) ?? 0) > SCHEMA_SEARCH.megabytes * 2 ** 20;
    const changes = isHuge ? undefined : ifReadable(() => changesIn(file));
    const why = isHuge ? `is larger than ${SCHEMA_SEARCH.megabytes} MB` : "cannot be read";
    if (!changes) unread.push({ file, line: 1, why });
    for (const { line, ...change } of changes ?? []) {
      if (change.kind === "unreadable")
        unread.push({ file, line, why: "has a change to a foreign key that cannot be read" });
      set.apply(change, { file, line });
    }
  }
  return { keys: set.keys, unread };
}

function stampOf(names: readonly string[]): string {
  const stats = names.map((name) => ifReadable(() => fs.statSync(name)));
  return stats.map((each, at) => `${names[at]}:${each?.mtimeMs}:${each?.size}`).join();
}

export class Migrations {
  private known?: { folders: string[]; folderStamp: string; files: string[]; fileStamp: string; schema: Schema };
  private edits = 0;
  private nextCheck = 0;

  constructor(private readonly root: string) {}

  /** The disk is left alone until someone asks. */
  read(): Schema {
    if (!this.known) {
      const { files, folders } = search(this.root);
      this.known = {
        folders,
        folderStamp: stampOf(folders),
        files,
        fileStamp: stampOf(files),
        schema: schemaOf(files),
      };
    }
    return this.known.schema;
  }

  /** Goes up whenever what was read has changed on the disk, of which an editor's program takes no notice. */
  version(): number {
    const { known } = this;
    const start = performance.now();
    if (!known || start < this.nextCheck) return this.edits;
    if (stampOf(known.folders) !== known.folderStamp) {
      Object.assign(known, search(this.root));
      known.folderStamp = stampOf(known.folders);
    }
    if (stampOf(known.files) !== known.fileStamp) [this.known, this.edits] = [undefined, this.edits + 1];
    this.nextCheck = start + (performance.now() - start) * CHECK_SHARE;
    return this.edits;
  }
}

export const migrationsIn = memo((root: string) => new Migrations(root.replaceAll("\\", "/")));
