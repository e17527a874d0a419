// Constants that nothing stops from changing at run time.
import ts from "typescript";
import type { Project } from "../program/project";
import { initializerOf, isStatic, unwrap } from "../syntax/nodes";
import type { Constant } from "./constant";
import { isFilledData } from "./contents";
import type { ConstantsEnvironment } from "./domain";
import { freezeKind, isAsConst } from "./freezing";
import { isWrittenByName } from "./named-writes";
import { isOwnState, isStore } from "./state";

type Literal = ts.ObjectLiteralExpression | ts.ArrayLiteralExpression;

export interface Unfrozen {
  readonly constant: Constant;
  /** The literals that are left open, outermost first. */
  readonly literals: readonly Literal[];
  readonly isTopFrozen: boolean;
}

function isLiteral(node: ts.Node): node is Literal {
  return ts.isObjectLiteralExpression(node) || ts.isArrayLiteralExpression(node);
}

/** Only literals count: freezing does nothing for a Map, a Date or a URL. */
function openLiterals(project: Project, expression: ts.Expression | undefined, isFrozen = false): Literal[] {
  if (!expression || isAsConst(expression)) return [];
  const node = unwrap(expression);
  if (ts.isCallExpression(node))
    return freezeKind(project, node) === "freeze" ? openLiterals(project, node.arguments[0], true) : [];
  if (!isLiteral(node)) return [];
  const values = ts.isArrayLiteralExpression(node) ? node.elements : node.properties.map(initializerOf);
  return [...(isFrozen ? [] : [node]), ...values.flatMap((value) => openLiterals(project, value))];
}

function moduleLevelDeclarations(statements: readonly ts.Statement[]): ts.Node[] {
  return statements.flatMap((statement): readonly ts.Node[] => {
    if (ts.isVariableStatement(statement)) return statement.declarationList.declarations;
    if (ts.isClassDeclaration(statement)) return statement.members.filter(isStatic);
    return ts.isModuleDeclaration(statement) && statement.body && ts.isModuleBlock(statement.body)
      ? moduleLevelDeclarations(statement.body.statements)
      : [];
  });
}

export function unfrozenConstantsIn(env: ConstantsEnvironment, file: ts.SourceFile): Unfrozen[] {
  const { project, constants } = env;
  return moduleLevelDeclarations(file.statements).flatMap((declaration) => {
    const constant = constants.of(declaration);
    const value = initializerOf(declaration);
    if (!constant || !value || constant.kind === "pattern") return [];
    const isFrozenLater = constants.isFrozenLater(constant);
    const literals = openLiterals(project, value, isFrozenLater);
    if (literals.length === 0 || (isFrozenLater && new RegExp(`deepFreeze\\(${constant.name}\\)`, "i").test(file.text)))
      return [];
    // What is written by name would throw once frozen: a store, state, or a table that its module fills.
    const isWritten =
      constant.kind !== "declared" &&
      (isStore(project, constant, false) ||
        isWrittenByName(project, declaration, constant.kind === "other" ? [file] : []) ||
        isOwnState(env, constant) ||
        (constant.kind === "other" && !isFilledData(env, constant)));
    return isWritten ? [] : [{ constant, literals, isTopFrozen: literals[0] !== unwrap(value) }];
  });
}
