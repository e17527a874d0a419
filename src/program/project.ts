import type ts from "typescript";
import { Carryover } from "./carryover";
import { isStandardLibrary, packageOfFile } from "./libraries";
import { indexMembers, type Members } from "./members";
import { memo, once, weakMemo } from "./memo";
import { Resolver } from "./resolver";
import { tieTo } from "./ties";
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
  filesMatching(pattern: RegExp, scope: Scope = "source"): ts.SourceFile[] {
    const { carryover } = this;
    const matches = matcherFor(pattern);
    carryover.relyOn(matches);
    return this.tied(carryover.files(`${scope} ${String(pattern)}`, () => this.files[scope].filter(matches)));
  }

  private tied<T extends readonly ts.SourceFile[]>(files: T): T {
    const { edited } = this.carryover;
    if (edited && files.includes(edited)) tieTo("file");
    return files;
  }
}

type Scope = "source" | "all";

export const matcherFor = weakMemo((pattern: RegExp) => weakMemo((file: ts.SourceFile) => pattern.test(file.text)));

const patternOf = memo((source: string) => new RegExp(source));

/** For `filesMatching`. It may match a little more than these words, and is the same object for the same words. */
export function anyOfWords(words: readonly string[]): RegExp {
  return patternOf(words.map((word) => word.replaceAll(/\W/g, ".")).join("|"));
}

export const projectOf = weakMemo((program: ts.Program) => new Project(program));
