import type ts from "typescript";
import { memo, memoIn, type MemoOptions, once, weakMemo } from "../support/memo";
import { indexMembers, type Members } from "./members";
import { importsOf } from "./module-graph";
import { isStandardLibrary, packageOfFile, versionOfFile } from "./packages";
import { Resolver } from "./resolver";
import { type Key, Revision } from "./revision";
import { Types } from "./types";

type Scope = "source" | "all";

type FileTest = (file: ts.SourceFile) => boolean;

type Finder<T> = (file: ts.SourceFile) => readonly T[];

const scopeOf = weakMemo((file: ts.SourceFile): Scope | undefined => {
  if (isStandardLibrary(file)) return undefined;
  return file.isDeclarationFile || packageOfFile(file) || file.fileName.endsWith(".json") ? "all" : "source";
});

const ANY_FILE: FileTest = () => true;

function isNode(key: Key): key is ts.Node {
  return typeof key === "object" && "getSourceFile" in key;
}

/** One version of a TypeScript program. An edit makes a new one, which inherits only the answers of queries. */
export class Project {
  readonly revision: Revision;
  readonly types: Types;
  readonly resolver: Resolver;
  readonly packages: ReadonlySet<string | undefined>;
  readonly members: () => Members = once(() => indexMembers(this.files.source, this.revision));
  private readonly files: Readonly<Record<Scope, readonly ts.SourceFile[]>>;

  constructor(readonly program: ts.Program) {
    this.revision = new Revision(program);
    this.types = new Types(program, this.revision);
    this.resolver = new Resolver(this.types, this.members, this.revision);
    const all = program.getSourceFiles().filter(scopeOf);
    const source = all.filter((file) => scopeOf(file) === "source").sort((a, b) => (a.fileName < b.fileName ? -1 : 1));
    this.files = { all, source };
    this.packages = new Set(all.map(packageOfFile));
  }

  /** A memo whose answers outlast the edits that they do not depend on. They must hold no type, symbol or project. */
  query<K extends Key, V>(name: Key, compute: (key: K) => V, options?: MemoOptions<NoInfer<V>>): (key: K) => V {
    const answer = (key: K): V => {
      if (isNode(key)) this.revision.readCode([key]);
      return compute(key);
    };
    return memoIn(this.revision.table<K, V>(name), answer, options);
  }

  /** The version of a package whose declarations are in the program. */
  readonly versionOf = memo((name: string): string | undefined => {
    const file = this.files.all.find((each) => packageOfFile(each) === name);
    return file && versionOfFile(file);
  });

  /** The project's own code, sorted so that no answer depends on which file was linted first. */
  get sourceFiles(): readonly ts.SourceFile[] {
    return this.filesWhere(ANY_FILE, "source");
  }

  /** Everything that can carry a marker: the project's code and all declarations but the standard library's. */
  get allFiles(): readonly ts.SourceFile[] {
    return this.filesWhere(ANY_FILE, "all");
  }

  /** The files whose text matches. Keep the pattern in a constant: each file remembers its answer. */
  filesMatching(pattern: RegExp, scope: Scope = "source"): readonly ts.SourceFile[] {
    return this.filesWhere(matcherFor(pattern), scope);
  }

  /** What a search by syntax finds in those files. It depends on the edited file only if it finds something there. */
  found<T>(pattern: RegExp, finder: Finder<T>, scope: Scope = "source"): T[] {
    return this.filesWhere(findsWith(finder)(pattern), scope).flatMap(finder);
  }

  /** Keep the test in a constant. */
  filesWhere(passes: FileTest, scope: Scope): readonly ts.SourceFile[] {
    return this.searches(scope)(passes);
  }

  private readonly searches = memo((scope: Scope) =>
    memo((passes: FileTest) => {
      const files = this.files[scope].filter(passes);
      this.revision.assume(passes);
      this.revision.readCode(files);
      return files;
    }),
  );
}

const findsWith = weakMemo((finder: Finder<unknown>) =>
  weakMemo((pattern: RegExp) => (file: ts.SourceFile) => matcherFor(pattern)(file) && finder(file).length > 0),
);

export const matcherFor = weakMemo((pattern: RegExp) => weakMemo((file: ts.SourceFile) => pattern.test(file.text)));

const patternOf = memo((source: string) => new RegExp(source));

/** For `filesMatching`. It may match a little more than these words, and is the same object for the same words. */
export function anyOfWords(words: readonly string[]): RegExp {
  return patternOf(words.map((word) => word.replaceAll(/\W/g, ".")).join("|"));
}

export const projectOf = weakMemo((program: ts.Program) => new Project(program));

/** A query with one answer for each project. */
export function projectQuery<V>(compute: (project: Project) => V): (project: Project) => V {
  return weakMemo((project: Project) => project.query(compute, () => compute(project))(""));
}

/** The imports that lead to no types, one for each way of spelling them. */
export function unresolvedImports(project: Project): ts.StringLiteralLike[] {
  const firstOfEach = new Map(
    importsOf(project)
      .reverse()
      .map((specifier) => [specifier.text, specifier]),
  );
  return [...firstOfEach.values()].filter((specifier) => !project.types.names.symbolAt(specifier)).reverse();
}
