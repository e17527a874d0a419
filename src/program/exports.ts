// To find one export, the checker first lists all that its module passes on, and does so again after each edit.
import ts from "typescript";
import type { Carryover } from "./carryover";
import { memo } from "../support/memo";

const { InternalSymbolName } = ts;

/** For each name, the specifier of the module that exports it without a star. */
type Holders = ReadonlyMap<ts.__String, ts.Expression>;

const NO_HOLDERS: Holders = new Map();

function starredBy(statement: ts.Node): ts.Expression | undefined {
  return ts.isExportDeclaration(statement) && !statement.exportClause ? statement.moduleSpecifier : undefined;
}

/** What a module exports without a star. One that is assigned as a whole has no such table. */
export function tableOf(module: ts.Symbol | undefined): ts.SymbolTable | undefined {
  return module?.exports?.has(InternalSymbolName.ExportEquals) ? undefined : module?.exports;
}

/** Follows named imports and re-exports. Where it has no answer, the checker may still have one. */
export class Exports {
  /** Keyed by the file, or the block of an ambient module, that has the stars. */
  private readonly holdersIn: (body: ts.Node) => Holders;
  private readonly tableAt: (specifier: ts.Node) => ts.SymbolTable | undefined;

  constructor(carryover: Carryover, moduleAt: (specifier: ts.Node) => ts.Symbol | undefined) {
    this.holdersIn = carryover.memo("starred exports", (body: ts.Node) => this.findHolders(body), {
      inCycle: NO_HOLDERS,
    });
    this.tableAt = memo((specifier) => tableOf(moduleAt(specifier)));
  }

  /** What `import { name }` or `export { name } from` takes, which may be an alias in turn. */
  takenBy(alias: ts.Node): ts.Symbol | undefined {
    if (!ts.isImportSpecifier(alias) && !ts.isExportSpecifier(alias)) return undefined;
    const { moduleSpecifier } = ts.isImportSpecifier(alias) ? alias.parent.parent.parent : alias.parent.parent;
    return moduleSpecifier && this.named(this.tableAt(moduleSpecifier), (alias.propertyName ?? alias.name).text);
  }

  /** Only the checker knows what stands in for a missing default. */
  named(table: ts.SymbolTable | undefined, text: string): ts.Symbol | undefined {
    const name = ts.escapeLeadingUnderscores(text);
    if (name === InternalSymbolName.Default) return undefined;
    if (!table || table.has(name)) return table?.get(name);
    const holder = this.starredIn(table).get(name);
    return holder && this.tableAt(holder)?.get(name);
  }

  private starredIn(table: ts.SymbolTable): Holders {
    const star = table.get(InternalSymbolName.ExportStar)?.declarations?.[0];
    return star ? this.holdersIn(star.parent) : NO_HOLDERS;
  }

  private findHolders(body: ts.Node): Holders {
    const holders = new Map<ts.__String, ts.Expression>();
    for (const statement of (body as ts.SourceFile).statements) {
      const specifier = starredBy(statement);
      const table = specifier && this.tableAt(specifier);
      if (!specifier || !table) continue;
      for (const name of table.keys()) if (!holders.has(name)) holders.set(name, specifier);
      for (const [name, holder] of this.starredIn(table)) if (!holders.has(name)) holders.set(name, holder);
    }
    return holders;
  }
}
