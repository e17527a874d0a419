// An editor makes a new program at each keystroke, in which all files but one are the very same objects.
// An answer that did not depend on that one file is still right, and is kept.
import type ts from "typescript";
import { type Answer, dependOn, EDITED_CODE, EDITED_INTERFACE } from "../support/dependencies";
import { cached, type Table } from "../support/memo";
import { interfaceOf } from "./file-interface";
import { dependantsOf, isSeenEverywhere } from "./module-graph";
import { packageOfFile } from "./packages";

export type Key = object | string;

/** Something that a search of the whole project took for granted about the edited file. */
type Assumption = (edited: ts.SourceFile) => string | boolean;

/** Lets go of an entry when nothing else holds its key. */
class KeyedStore<V> {
  private readonly byObject = new WeakMap<object, V>();
  private readonly byText = new Map<string, V>();

  for(key: Key): Map<Key, V> {
    return (typeof key === "string" ? this.byText : this.byObject) as Map<Key, V>;
  }
}

interface KeptAnswer<V> extends Answer<V> {
  /** The edited file's interface when it was worked out. */
  readonly under: object;
}

/** What is kept while one and the same file is edited. */
interface EditSession {
  readonly fileName: string;
  readonly assumptions: Map<Assumption, string | boolean>;
  readonly tables: KeyedStore<KeyedStore<KeptAnswer<unknown>>>;
  dependants?: ReadonlySet<string>;
  interface?: { readonly text: string };
}

/** The programs of one project share their options, until its configuration changes. */
const histories = new WeakMap<ts.CompilerOptions, { files: readonly ts.SourceFile[]; session?: EditSession }>();

function onlyChange(before: readonly ts.SourceFile[], after: readonly ts.SourceFile[]): ts.SourceFile | undefined {
  const differs = (file: ts.SourceFile, at: number): boolean => file !== before[at];
  const at = before.length === after.length ? after.findIndex(differs) : -1;
  return at === after.findLastIndex(differs) && before[at]?.fileName === after[at]?.fileName ? after[at] : undefined;
}

function sessionFor(edited: ts.SourceFile, last: EditSession | undefined): EditSession {
  const { fileName } = edited;
  const goesOn = last?.fileName === fileName && [...last.assumptions].every(([ask, answer]) => ask(edited) === answer);
  const session: EditSession = goesOn ? last : { fileName, assumptions: new Map(), tables: new KeyedStore() };
  const text = interfaceOf(edited);
  if (session.interface?.text !== text) session.interface = { text };
  return session;
}

/** One version of a program, and how it differs from the last. */
export class Revision {
  /** Absent for a project's first program, and so for a whole run, and when more than one file has changed. */
  private readonly edit: { readonly file: ts.SourceFile; readonly session: EditSession } | undefined;

  constructor(private readonly program: ts.Program) {
    const [options, files] = [program.getCompilerOptions(), program.getSourceFiles()];
    const last = histories.get(options);
    const file = last && onlyChange(last.files, files);
    this.edit = file && !packageOfFile(file) ? { file, session: sessionFor(file, last.session) } : undefined;
    histories.set(options, { files, session: this.edit?.session });
    this.assume(isSeenEverywhere);
  }

  /** A table whose answers outlast the edits that they do not depend on. They must hold no type, symbol or project. */
  table<K extends Key, V>(name: Key): Table<K, V> {
    const recent = new Map<K, Answer<V>>();
    if (!this.edit) return recent;
    const { tables, interface: under = {} } = this.edit.session;
    const kept = cached(tables.for(name), name, () => new KeyedStore()) as KeyedStore<KeptAnswer<V>>;
    const holds = (answer: KeptAnswer<V>): boolean =>
      answer.under === under || !(answer.dependencies & EDITED_INTERFACE);
    return {
      get(key) {
        const answer = recent.get(key);
        const earlier = answer ? undefined : kept.for(key).get(key);
        return earlier && holds(earlier) ? earlier : answer;
      },
      set(key, answer) {
        recent.set(key, answer);
        if (answer.dependencies & EDITED_CODE) kept.for(key).delete(key);
        else kept.for(key).set(key, { ...answer, under });
      },
      delete: (key) => [recent.delete(key), kept.for(key).delete(key)],
    };
  }

  /** Keep the function in a constant, since it is asked again at each edit. If its answer changes, nothing is kept. */
  assume(ask: Assumption): void {
    const { edit } = this;
    if (edit) cached(edit.session.assumptions, ask, () => ask(edit.file));
  }

  /** To be told of the nodes that an answer reads or gives. */
  readCode(nodes: readonly ts.Node[]): void {
    const { edit } = this;
    if (edit && nodes.some((node) => node.getSourceFile() === edit.file)) dependOn(EDITED_CODE);
  }

  /** To be told of each node that the checker is asked about. */
  readTypeAt(node: ts.Node): void {
    if (!this.edit) return;
    const { file, session } = this.edit;
    const source = node.getSourceFile();
    session.dependants ??= dependantsOf(this.program, file);
    if (session.dependants.has(source.fileName)) dependOn(source === file ? EDITED_CODE : EDITED_INTERFACE);
  }
}
