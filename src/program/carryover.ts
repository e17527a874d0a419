// An editor makes a new program at each keystroke, in which all files but one are the very same objects.
import type ts from "typescript";
import { type EditedPart, editedPart, isInPart } from "./edited-part";
import { cached, memo, type MemoOptions } from "../support/memo";
import { dependantsOf, type ImportedFiles, isPlainModule } from "./module-graph";
import { tieCounts, tieTo } from "../support/ties";

type Fact = (edited: ts.SourceFile) => string | boolean;

type Key = object | string;

/** A node of the edited file is never asked about again, and takes its entries with it. */
class Store<V> {
  private readonly byObject = new WeakMap<object, V>();
  private readonly byText = new Map<string, V>();

  for(key: Key): Map<Key, V> {
    return (typeof key === "string" ? this.byText : this.byObject) as Map<Key, V>;
  }
}

/** What is known while one and the same file is edited. */
interface Shelf {
  readonly fileName: string;
  /** What the answers take for granted about that file. If one of them changes, all are dropped. */
  readonly facts: Map<Fact, string | boolean>;
  readonly contents: Store<unknown>;
}

/** The programs of one project share their options, until its configuration changes. */
const histories = new WeakMap<ts.CompilerOptions, { files: readonly ts.SourceFile[]; shelf: Shelf | undefined }>();

function onlyChange(before: readonly ts.SourceFile[], after: readonly ts.SourceFile[]): ts.SourceFile | undefined {
  const differs = (file: ts.SourceFile, at: number): boolean => file !== before[at];
  const at = before.length === after.length ? after.findIndex(differs) : -1;
  return at === after.findLastIndex(differs) && before[at]?.fileName === after[at]?.fileName ? after[at] : undefined;
}

function stillHolds({ fileName, facts }: Shelf, edited: ts.SourceFile): boolean {
  return fileName === edited.fileName && [...facts].every(([fact, value]) => fact(edited) === value);
}

/**
 * Hands answers on from one program to the next, unless the edited file had a part in them. Every way to that file
 * calls `tieTo`: a name that leads there, a type in a file that imports it, and a search of the whole project.
 */
export class Carryover {
  /** Absent for a project's first program, and so for a whole run, and when more than one plain module has changed. */
  readonly edited: ts.SourceFile | undefined;
  readonly part: EditedPart | undefined;
  private readonly shelf: Shelf | undefined;

  constructor(private readonly program: ts.Program) {
    const [options, files] = [program.getCompilerOptions(), program.getSourceFiles()];
    const last = histories.get(options);
    const changed = last && onlyChange(last.files, files);
    if (changed && isPlainModule(changed)) {
      this.edited = changed;
      this.part = editedPart(last.files[files.indexOf(changed)] ?? changed, changed);
      const isKept = last.shelf && stillHolds(last.shelf, changed);
      this.shelf = isKept ? last.shelf : { fileName: changed.fileName, facts: new Map(), contents: new Store() };
    }
    histories.set(options, { files, shelf: this.shelf });
  }

  /** A place on the shelf, for what its owner knows to outlast an edit. */
  slot<T>(name: Key, create: () => T): T {
    return this.shelf ? (cached(this.shelf.contents.for(name), name, create) as T) : create();
  }

  /** A memo whose untied answers last. They must hold no type, symbol or project. */
  memo<K extends Key, V>(name: Key, compute: (key: K) => V, options?: MemoOptions<NoInfer<V>>): (key: K) => V {
    if (!this.shelf) return memo(compute, options);
    const kept = this.slot(name, () => new Store<V>());
    const recent = memo((key: K): V => {
      const before = tieCounts.toFile;
      const value = compute(key);
      if (tieCounts.toFile === before) kept.for(key).set(key, value);
      return value;
    }, options);
    return (key) => (kept.for(key).has(key) ? (kept.for(key).get(key) as V) : recent(key));
  }

  /** For the steps of a search, which remembers them itself for as long as the program lasts. */
  steps<K extends object, V>(name: string, compute: (key: K) => V): (key: K) => V {
    return this.shelf ? this.memo(name, compute) : compute;
  }

  once<V>(name: Key, compute: () => V): () => V {
    const remembered = this.memo(name, compute);
    return () => remembered("");
  }

  /** A list of files that stays the same, but for the edited one's version, while the facts relied on do. */
  files(name: Key, list: () => readonly ts.SourceFile[]): readonly ts.SourceFile[] {
    const { edited } = this;
    if (!edited) return list();
    const { files, at } = this.slot(name, () => {
      const listed = list();
      return { files: listed, at: listed.indexOf(edited) };
    });
    return at < 0 ? files : files.with(at, edited);
  }

  /** Keep the fact in a constant, since it is asked again at each edit. */
  relyOn(fact: Fact): void {
    if (this.shelf && this.edited) cached(this.shelf.facts, fact, () => fact(this.edited as ts.SourceFile));
  }

  /** A name that leads nowhere may be one that the edited file is about to export. */
  noteSymbol(symbol: ts.Symbol | undefined): void {
    if (!this.edited) return;
    const declarations = symbol?.declarations ?? [];
    if (declarations.length === 0 || declarations.some((each) => each.getSourceFile() === this.edited)) tieTo("file");
  }

  /** To be told of each declaration that a name leads to, and of each node that a search or a reading gets to. */
  noteNode(node: ts.Node | undefined): void {
    if (this.part && node && isInPart(this.part, node)) tieTo("part");
  }

  noteTypeAt(node: ts.Node, importedBy: ImportedFiles): void {
    if (!this.edited) return;
    const { fileName } = this.edited;
    const dependants = this.slot(dependantsOf, () => dependantsOf(fileName, this.program.getSourceFiles(), importedBy));
    if (dependants.has(node.getSourceFile().fileName)) tieTo("file");
  }
}
