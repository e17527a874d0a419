import path from "node:path";
import ts from "typescript";
import { memo } from "../support/memo";
import type { Revision } from "./revision";

const { SymbolFlags } = ts;

/** Asks the checker what a name stands for. Only a member's name costs a type. */
export class Names {
  constructor(
    private readonly program: ts.Program,
    private readonly checker: ts.TypeChecker,
    private readonly revision: Revision,
  ) {}

  /** The declarations of what a name refers to, past any imports. */
  readonly declarationsAt = memo((name: ts.Node): readonly ts.Declaration[] => {
    const symbol = this.symbolAt(name);
    const target = symbol && symbol.flags & SymbolFlags.Alias ? this.checker.getAliasedSymbol(symbol) : symbol;
    return this.found(target)?.declarations ?? [];
  });

  symbolAt(node: ts.Node): ts.Symbol | undefined {
    this.revision.readTypeAt(node);
    return this.found(this.checker.getSymbolAtLocation(node));
  }

  /** The file behind a relative `require`, if the checker takes it for no module. */
  plainFileAt(specifier: ts.StringLiteralLike): ts.SourceFile | undefined {
    if (!specifier.text.startsWith(".") || this.symbolAt(specifier)) return undefined;
    const base = path.posix.join(specifier.getSourceFile().fileName, "..", specifier.text);
    const file = ["", ".js", ".cjs", "/index.js"]
      .map((ending) => this.program.getSourceFile(base + ending))
      .find(Boolean);
    this.revision.readCode(file ? [file] : []);
    return file;
  }

  /** One step along a chain of imports and re-exports. */
  readonly nextAlias = memo((symbol: ts.Symbol): ts.Symbol | undefined =>
    symbol.flags & SymbolFlags.Alias ? this.found(this.checker.getImmediateAliasedSymbol(symbol)) : undefined,
  );

  exportOf(module: ts.Node & { name?: ts.Node; symbol?: ts.Symbol }, name: string): ts.Symbol | undefined {
    this.revision.readTypeAt(module);
    // The checker knows a CommonJS file by no symbol, and the native backend's nodes carry none.
    const symbol = module.symbol ?? this.symbolAt(module.name ?? module);
    return this.found(symbol && this.checker.tryGetMemberInModuleExports(name, symbol));
  }

  private found(symbol: ts.Symbol | undefined): ts.Symbol | undefined {
    this.revision.readCode(symbol?.declarations ?? []);
    return symbol;
  }
}
