// What else an object may be, given what other code leaves in fields and in outer variables.
// A function is executed without that knowledge, and it is looked up only for an object that is written to.
import ts from "typescript";
import { hasNoInside } from "../evaluate/literals";
import type { Project } from "../program/project";
import { LIMITS } from "../support/limits";
import { memo, weakMemo } from "../support/memo";
import { type ClassNode, fieldAssignments, ownerOf, ownerOfField, thisContainer } from "../syntax/classes";
import {
  findAll,
  initializerOf,
  isAccess,
  isAssignment,
  isFunction,
  isThis,
  isVariable,
  keyOf,
  keyTakenBy,
  rootOf,
  unwrap,
} from "../syntax/nodes";
import {
  assignmentTo,
  declarationOf,
  isModuleLevel,
  longestAccess,
  reassignmentsOf,
  referencesTo,
} from "../syntax/scope";
import type { Builtins, Source } from "./builtin";
import { AbstractObject, lostObject } from "./heap";
import { ANY_KEY, isAnyKey } from "./keys";
import { initialise, read } from "./properties";
import { reachable, State } from "./state";
import type { Summaries } from "./summaries";

/** An object in the heap of another unit, with the state that holds its properties. */
interface Foreign {
  readonly object: AbstractObject;
  readonly state: State;
}

/** By syntax: a primitive, an empty literal or a parameter leads to no variable. */
export function mayBeShared(expression: ts.Expression | undefined): boolean {
  if (!expression || hasNoInside(expression)) return false;
  const isSource = (node: ts.Node): node is ts.Node => {
    if (!ts.isIdentifier(node)) return isThis(node);
    const declaration =
      (node.parent as ts.NamedDeclaration).name === node && !ts.isShorthandPropertyAssignment(node.parent)
        ? undefined
        : declarationOf(node);
    return declaration !== undefined && (!ts.isParameter(declaration) || declaration.initializer !== undefined);
  };
  return findAll(expression, isSource).length > 0;
}

const filledFields = weakMemo((project: Project) =>
  memo((name: string): boolean =>
    (project.members().fields.get(name) ?? []).some((field) =>
      mayBeShared(ts.isParameter(field) ? field.initializer : initializerOf(field)),
    ),
  ),
);

/** Whether some class may put something shared into a field of this name. */
export function mayBeFilled(project: Project, name: string): boolean {
  return filledFields(project)(name);
}

function keysOf(access: ts.Node): string[] {
  const node = unwrap(access as ts.Expression);
  return isAccess(node) ? [...keysOf(node.expression), keyOf(node) ?? ANY_KEY] : [];
}

function readIn(holders: readonly Foreign[], key: string): Foreign[] {
  return holders.flatMap(({ object, state }) =>
    read({ state }, [object], key).map((part) => ({ object: part, state })),
  );
}

export class Aliases {
  constructor(
    private readonly project: Project,
    private readonly summaries: Summaries,
    private readonly builtins: Builtins,
  ) {}

  /** The objects, in the terms of other units, that this one may be. Too many end in a lost one. */
  of(object: AbstractObject): readonly AbstractObject[] {
    return this.search(object).map((alias) => alias.object);
  }

  /** The same, with all that they hold. */
  readonly contentsOf = weakMemo((object: AbstractObject): readonly AbstractObject[] =>
    this.search(object).flatMap((alias) => reachable(alias.state, [alias.object])),
  );

  private readonly search = weakMemo((object: AbstractObject): readonly Foreign[] => {
    const found = new Map<AbstractObject, readonly Foreign[]>();
    const search = (each: AbstractObject): readonly Foreign[] => {
      const known = found.get(each);
      if (known) return known;
      if (found.size > LIMITS.sources.most)
        return [{ object: lostObject(each.node, { limit: "sources" }), state: new State() }];
      found.set(each, []);
      const direct = each.holder ? this.ofPart(each, search(each.holder)) : this.ofRoot(each);
      const all = new Map(
        [...direct, ...direct.flatMap((alias) => search(alias.object))].map((alias) => [alias.object, alias]),
      );
      const isRuledOut = ({ object: { origin, node } }: Foreign): boolean =>
        origin === "variable" && each.isNot?.includes(node) === true;
      const aliases = [...all.values()].filter((alias) => !isRuledOut(alias));
      found.set(each, aliases);
      return aliases;
    };
    return search(object);
  });

  /** The class field behind a part. It costs a type, unless the holder is `this`. */
  fieldOf({ holder, key, readAt }: AbstractObject): ts.Node | undefined {
    const { resolver, members, types } = this.project;
    const own = holder?.instanceOf && resolver.inheritedMember(holder.instanceOf, key);
    if (own || !readAt) return own;
    if (isAccess(readAt)) return resolver.instanceMember(readAt, members().fields);
    return types.declarationsOf(types.at(readAt.parent), key)[0];
  }

  private ofRoot({ origin, node }: AbstractObject): readonly Foreign[] {
    const isOuter = origin === "variable" && !isThis(node);
    const isHandedOver = isOuter || origin === "input" || origin === "unknown";
    const handed = isHandedOver
      ? this.builtins.sourcesOf(this.project, node).flatMap((each) => this.ofSource(each))
      : [];
    return isOuter ? [...handed, ...this.firstValue(node), ...this.assignedTo(node, [])] : handed;
  }

  private ofSource({ expression, key, at = [], isCopy }: Source): Foreign[] {
    const whole = this.valueOf(expression);
    return (key === undefined ? whole : readIn(whole, key)).map(({ object, state }) => {
      const isCopied = isCopy === true && object.origin !== "fresh";
      let outer = isCopied ? Object.assign(new AbstractObject("fresh", expression), { copies: [object] }) : object;
      for (const step of at.toReversed()) {
        const inner = outer;
        outer = new AbstractObject("fresh", expression);
        initialise(outer, step, [inner]);
      }
      return { object: outer, state };
    });
  }

  private ofPart(part: AbstractObject, holders: readonly Foreign[]): Foreign[] {
    const { holder, key, root } = part;
    // The `this` of an object literal may be declared to be a class, as in a mixin.
    const isOwnClass = holder?.instanceOf !== undefined && !ts.isObjectLiteralExpression(holder.instanceOf);
    // A fresh instance knows its fields already.
    const field =
      root.origin !== "fresh" && !isOwnClass && mayBeFilled(this.project, key) ? this.fieldOf(part) : undefined;
    const owner = (field && ownerOfField(field)) ?? holder?.instanceOf;
    const member = holder?.instanceOf ? this.fieldOf(part) : field;
    const isOnPrototype =
      member &&
      (isAssignment(member)
        ? !isThis(rootOf(member.left))
        : ts.isPropertyAssignment(member) && ownerOf(member) !== member.parent);
    return [
      ...(isOnPrototype ? this.valueOf(initializerOf(member)) : []),
      ...readIn([...holders, ...(owner ? this.fillersOf(owner)(key) : [])], key),
      ...(root.origin === "variable" ? this.assignedTo(root.node, part.path()) : []),
    ];
  }

  /** The `this` that the class's construction leaves behind, and that of each method that sets the field. */
  private readonly fillersOf = memo((owner: ClassNode) =>
    memo((field: string): readonly Foreign[] => {
      const setters = this.project.resolver
        .lineage(owner)
        .flatMap((each) => fieldAssignments(each).get(field) ?? [])
        .filter(({ right }) => mayBeShared(right))
        .flatMap((assignment) => thisContainer(assignment) ?? [])
        .map((container) => (ts.isPropertyDeclaration(container) ? container.initializer : container))
        .filter((unit) => unit !== undefined && isFunction(unit) && !ts.isConstructorDeclaration(unit));
      return [...new Set([owner, ...setters] as ts.Node[])].flatMap((unit) =>
        ts.isObjectLiteralExpression(unit) ? this.valueOf(unit) : this.outputOf(unit, "self"),
      );
    }),
  );

  private firstValue(declaration: ts.Node): Foreign[] {
    if (!ts.isBindingElement(declaration)) {
      // The value of a function's variable at the time of a call cannot be told once it is reassigned.
      const isKnown =
        !isVariable(declaration) || isModuleLevel(declaration) || reassignmentsOf(declaration).length === 0;
      return isKnown ? this.valueOf(initializerOf(declaration)) : [];
    }
    const key = ts.isObjectBindingPattern(declaration.parent) ? keyTakenBy(declaration) : undefined;
    return declaration.dotDotDotToken ? [] : readIn(this.firstValue(declaration.parent.parent), key ?? ANY_KEY);
  }

  private assignedTo(declaration: ts.Node, path: readonly string[]): Foreign[] {
    return this.assignmentsTo(declaration)
      .filter(
        ({ keys }) =>
          keys.length === path.length && keys.every((key, at) => key === path[at] || isAnyKey(path[at] ?? "")),
      )
      .flatMap(({ value }) => this.valueOf(value));
  }

  /** The assignments in its own module to a module's variable, or to a path below it. */
  private readonly assignmentsTo = memo((declaration: ts.Node) =>
    (isVariable(declaration) && isModuleLevel(declaration) ? referencesTo(declaration) : []).flatMap((reference) => {
      const target = longestAccess(reference);
      const value = assignmentTo(target)?.right;
      return value ? { keys: keysOf(target), value } : [];
    }),
  );

  private readonly valueOf = memo((expression: ts.Expression | undefined): Foreign[] =>
    expression && mayBeShared(expression) ? this.outputOf(expression, "returned") : [],
  );

  private outputOf(unit: ts.Node, output: "self" | "returned"): Foreign[] {
    const summary = this.summaries.outputsOf(unit);
    const lost = summary.gaveUp ? [lostObject(unit, summary.gaveUp)] : [];
    return [...summary[output], ...lost].map((object) => ({ object, state: summary.exit }));
  }
}
