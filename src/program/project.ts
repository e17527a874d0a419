import type ts from "typescript";
import { Carryover } from "./carryover";
import { isStandardLibrary, packageOfFile } from "./packages";
import { indexMembers, type Members } from "./members";
import { memo, once, weakMemo } from "../support/memo";
import { Resolver } from "./resolver";
import { tieTo } from "../support/ties";
import { Types } from "./types";

function isOwnCode(file: ts.SourceFile): boolean {
  return !file.isDeclarationFile && !packageOfFile(file) && !file.fileName.endsWith(".json");
}

/** One version of a TypeScript program. An edit makes a new one, which inherits only what `carryover` lets through. */
export class Project {
  readonly carryover: Carryover;
  readonly types: Types;
  readonly resolver: Resolver;
  readonly packages: ReadonlySet<string | undefined>;
  readonly members: () => Members = once(() => indexMembers(this.files.source, this.carryover));
  private readonly files: Readonly<Record<Scope, readonly ts.SourceFile[]>>;

  constructor(readonly program: ts.Program) {
    const carryover = (this.carryover = new Carryover(program));
    this.types = new Types(program.getTypeChecker(), carryover);
    this.resolver = new Resolver(this.types, this.members, carryover);
    const all = carryover.files("all files", () => program.getSourceFiles().filter((file) => !isStandardLibrary(file)));
    const source = carryover.files("source files", () =>
      all.filter(isOwnCode).sort((a, b) => (a.fileName < b.fileName ? -1 : 1)),
    );
    this.files = { all, source };
    this.packages = carryover.slot("packages", () => new Set(all.map(packageOfFile)));
  }

  /** The project's own code, sorted so that no answer depends on which file was linted first. */
  get sourceFiles(): readonly ts.SourceFile[] {
    return this.tied(this.files.source);
  }

  /** Everything that can carry a marker: the project's code and all declarations but the standard library's. */
  get allFiles(): readonly ts.SourceFile[] {
    return this.tied(this.files.all);
  }

  /** The files whose text matches. Keep the pattern in a constant: each file remembers its answer. */
  filesMatching(pattern: RegExp, scope: Scope = "source"): readonly ts.SourceFile[] {
    return this.filesWhere(matcherFor(pattern), scope);
  }

  /** What a search by syntax finds in those files. It is tied to the edited file only if it finds something there. */
  found<T>(pattern: RegExp, finder: Finder<T>, scope: Scope = "source"): T[] {
    return this.filesWhere(findsWith(finder)(pattern), scope).flatMap(finder);
  }

  /** Keep the test in a constant. */
  filesWhere(passes: (file: ts.SourceFile) => boolean, scope: Scope): readonly ts.SourceFile[] {
    const { carryover } = this;
    carryover.relyOn(passes);
    return this.tied(carryover.files(namesOf(passes)[scope], () => this.files[scope].filter(passes)));
  }

  private tied<T extends readonly ts.SourceFile[]>(files: T): T {
    const { edited } = this.carryover;
    if (edited && files.includes(edited)) tieTo("file");
    return files;
  }
}

type Scope = "source" | "all";

type Finder<T> = (file: ts.SourceFile) => readonly T[];

const namesOf = weakMemo<object, Record<Scope, object>>(() => ({ source: {}, all: {} }));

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

/** Worked out once for a project, and carried over an edit that had no part in it. */
export function lasting<V>(compute: (project: Project) => V): (project: Project) => V {
  return weakMemo((project: Project) => project.carryover.once(compute, () => compute(project))());
}
