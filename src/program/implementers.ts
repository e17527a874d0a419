// The classes that a value of an interface's or an abstract class's type may be an instance of.
import ts from "typescript";
import { memo } from "../support/memo";
import { nameOf } from "../syntax/nodes";
import type { Members } from "./members";
import { packageOf } from "./packages";
import type { Types } from "./types";

function contractOf(declaration: ts.Node): ts.Node {
  return ts.isTypeLiteralNode(declaration) ? declaration.parent : declaration;
}

export class Implementers {
  constructor(
    private readonly types: Types,
    private readonly members: () => Members,
  ) {}

  /** The interface that declares a method may have more implementers than the receiver's own type, which then decides. */
  behind(type: ts.Type, method?: ts.Node): ts.ClassLikeDeclaration[] {
    const alternatives = this.types.alternatives(type);
    const own = alternatives.flatMap((each) =>
      (each.getSymbol()?.declarations ?? [])
        .filter((declaration) => !packageOf(declaration))
        .flatMap((declaration) =>
          this.heirsOf(contractOf(declaration)).filter((heir) => this.fitsArguments(heir, declaration, each)),
        ),
    );
    const declared = own.length > 0 || !method ? own : this.heirsOf(contractOf(method.parent));
    return declared.length > 0 ? [...new Set(declared)] : alternatives.flatMap((each) => this.onlyFit(each));
  }

  /** What a type parameter of `owner` is, in the one class behind a value of this type. */
  argumentFor(type: ts.Type, owner: ts.Node, index: number): ts.Type | undefined {
    const { types } = this;
    const contracts: readonly ts.Node[] = type.getSymbol()?.declarations ?? [];
    const found = this.behind(type).flatMap((heir) => {
      const instance = types.at(heir);
      const argument = types.argumentsFor(instance, (each) => each === owner)?.[index];
      if (!argument || !(argument.flags & ts.TypeFlags.TypeParameter)) return argument ?? [];
      // A class that fits by its shape alone is taken to order its parameters as the interface does.
      const handedOn = types.argumentsFor(instance, (each) => contracts.includes(each));
      return types.typeArguments(type)[(handedOn ?? types.typeArguments(instance)).indexOf(argument)] ?? [];
    });
    return new Set(found).size === 1 ? found[0] : undefined;
  }

  /** `class Orders implements Store<Order>` is no `Store<Payment>`. */
  private fitsArguments(heir: ts.Node, contract: ts.Node, type: ts.Type): boolean {
    const { types } = this;
    const wanted = types
      .typeArguments(type)
      .slice(0, (contract as Partial<ts.InterfaceDeclaration>).typeParameters?.length ?? 0);
    const given = wanted.length > 0 ? types.argumentsFor(types.at(heir), (each) => each === contract) : undefined;
    const isOther = (a: ts.Type, b: ts.Type | undefined): boolean =>
      b !== undefined &&
      a.isClassOrInterface() &&
      b.isClassOrInterface() &&
      !types.argumentsFor(b, (each) => each === a.getSymbol()?.declarations?.[0]);
    return !wanted.some((each, at) => isOther(each, given?.[at]));
  }

  private readonly heirsOf = memo((contract: ts.Node): ts.ClassLikeDeclaration[] => {
    const family = new Set([contract]);
    for (const parent of family)
      for (const heir of this.members().heirs.get(nameOf(parent) ?? "") ?? [])
        if (this.parentsOf(heir).includes(parent)) family.add(heir);
    return [...family].filter(ts.isClassLike);
  });

  private parentsOf(heir: ts.Node): ts.Node[] {
    const { heritageClauses = [] } = heir as ts.ClassDeclaration;
    return [...heritageClauses].flatMap(({ types }) =>
      types.flatMap(({ expression }) => this.types.declarationsAt(expression)),
    );
  }

  /** The one class that has every method of the project's interface. A single method in common says too little. */
  private readonly onlyFit = memo((type: ts.Type): ts.ClassLikeDeclaration[] => {
    const declaration = type.getSymbol()?.declarations?.[0];
    if (!declaration || packageOf(declaration) || !ts.isInterfaceDeclaration(declaration)) return [];
    const [first = [], ...others] = declaration.members.map((member) =>
      (this.members().methods.get(nameOf(member) ?? "") ?? []).map(({ parent }) => parent),
    );
    const fitting = first.filter((owner) => others.every((each) => each.includes(owner)));
    return others.length > 0 && fitting.length === 1 ? fitting.filter(ts.isClassLike) : [];
  });
}
