import ts from "typescript";
import type { Carryover } from "./carryover";
import { Exports, tableOf } from "./exports";
import { memo } from "../support/memo";
import { declarationOf } from "../syntax/scope";
import { isAccess } from "../syntax/nodes";

const { SymbolFlags } = ts;

/** Asks the checker what a name stands for. Only a member's name costs a type. */
export class Names {
  /** The declarations of what a name refers to, past any imports. */
  readonly declarationsAt: (name: ts.Node) => readonly ts.Declaration[];
  readonly arrayDeclarations: () => readonly ts.Declaration[];
  private readonly exports: Exports;

  constructor(
    private readonly checker: ts.TypeChecker,
    private readonly carryover: Carryover,
    private readonly noteTypeAt: (node: ts.Node) => unknown,
  ) {
    this.exports = new Exports(carryover, (specifier) => this.symbolAt(specifier));
    this.declarationsAt = carryover.memo("declarations", (name: ts.Node) => {
      const symbol = this.symbolAt(name);
      return (symbol && symbol.flags & SymbolFlags.Alias ? this.targetOf(symbol) : symbol)?.declarations ?? [];
    });
    this.arrayDeclarations = carryover.once(
      "array",
      () => checker.resolveName("Array", undefined, SymbolFlags.Type, false)?.declarations ?? [],
    );
  }

  symbolAt(node: ts.Node): ts.Symbol | undefined {
    const isMember = !ts.isSourceFile(node) && isAccess(node.parent) && node.parent.expression !== node;
    if (isMember) this.noteTypeAt(node);
    return this.found(this.importAt(node) ?? this.checker.getSymbolAtLocation(node));
  }

  /** One step along a chain of imports and re-exports. */
  readonly nextAlias = memo((symbol: ts.Symbol): ts.Symbol | undefined =>
    symbol.flags & SymbolFlags.Alias
      ? this.found(this.takenBy(symbol) ?? this.checker.getImmediateAliasedSymbol(symbol))
      : undefined,
  );

  exportOf(module: ts.Node & { name?: ts.Node; symbol?: ts.Symbol }, name: string): ts.Symbol | undefined {
    const { checker } = this;
    // The checker knows a CommonJS file by no symbol, and the native backend's nodes carry none.
    const symbol = module.symbol ?? this.symbolAt(module.name ?? module);
    const listed = symbol && this.exports.named(tableOf(symbol), name);
    if (listed) return this.found(checker.getExportSymbolOfSymbol(listed));
    return this.found(symbol && checker.tryGetMemberInModuleExports(name, symbol));
  }

  /** Asked for the symbol at a use of an import, the checker would follow the import to its end. */
  private importAt(name: ts.Node): ts.Symbol | undefined {
    if (!ts.isIdentifier(name)) return undefined;
    const { parent } = name;
    const isUse = ts.isTypeReferenceNode(parent) || (parent as Partial<ts.CallExpression>).expression === name;
    const imported = isUse ? declarationOf(name) : undefined;
    if (!imported || !ts.isImportSpecifier(imported)) return undefined;
    const symbol = this.checker.resolveName(name.text, name, SymbolFlags.Alias | SymbolFlags.Type, false);
    return symbol?.flags === SymbolFlags.Alias ? symbol : undefined;
  }

  private takenBy({ declarations = [] }: ts.Symbol): ts.Symbol | undefined {
    const [alias, merged] = declarations;
    const taken = alias && !merged ? this.exports.takenBy(alias) : undefined;
    return taken && this.checker.getExportSymbolOfSymbol(taken);
  }

  /** The end of a chain of imports and re-exports. */
  private readonly targetOf: (alias: ts.Symbol) => ts.Symbol | undefined = memo(
    (alias) => {
      const taken = this.found(this.takenBy(alias) ?? this.checker.getAliasedSymbol(alias));
      return taken?.flags === SymbolFlags.Alias ? this.targetOf(taken) : taken;
    },
    { inCycle: undefined },
  );

  private found(symbol: ts.Symbol | undefined): ts.Symbol | undefined {
    this.carryover.noteSymbol(symbol);
    return symbol;
  }
}
