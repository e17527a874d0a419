import type ts from "typescript";
import { isStandardLibrary, packageOfFile } from "./libraries";
import { indexMembers, type Members } from "./members";
import { once, weakMemo } from "./memo";
import { Resolver } from "./resolver";
import { Types } from "./types";

/** One version of a TypeScript program. An edit makes a new program, so nothing kept here can go stale. */
export class Project {
  readonly types: Types;
  readonly resolver: Resolver;
  /** The project's own code, sorted so that no answer depends on which file was linted first. */
  readonly sourceFiles: readonly ts.SourceFile[];
  /** Everything that can carry a marker: the project's code and all declarations but the standard library's. */
  readonly allFiles: readonly ts.SourceFile[];
  readonly packages: ReadonlySet<string | undefined>;
  readonly members: () => Members = once(() => indexMembers(this.sourceFiles));

  constructor(readonly program: ts.Program) {
    this.types = new Types(program.getTypeChecker());
    this.resolver = new Resolver(this.types, this.members);
    this.allFiles = program.getSourceFiles().filter((file) => !isStandardLibrary(file));
    this.packages = new Set(this.allFiles.map(packageOfFile));
    this.sourceFiles = this.allFiles
      .filter((file) => !file.isDeclarationFile && !packageOfFile(file) && !file.fileName.endsWith(".json"))
      .sort((a, b) => (a.fileName < b.fileName ? -1 : 1));
  }

  /** The project's files whose text matches. Keep the pattern in a constant: each file remembers its answer. */
  filesMatching(pattern: RegExp, files = this.sourceFiles): ts.SourceFile[] {
    return files.filter(matcherFor(pattern));
  }
}

const matcherFor = weakMemo((pattern: RegExp) => weakMemo((file: ts.SourceFile) => pattern.test(file.text)));

export const projectOf = weakMemo((program: ts.Program) => new Project(program));
