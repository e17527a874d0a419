import ts from "typescript";
import { keyTakenBy } from "../syntax/nodes";
import { declarationOf, isModuleLevel } from "../syntax/scope";
import { isNullish, isSame, oddsFor } from "./conditions";
import { assignTo, evaluateTerm, testCondition } from "./expressions";
import { closureOf } from "./functions";
import { copyProperties, entriesIn, getProperty, iterate } from "./objects";
import { EVEN, LIKELY, type Path, SURELY, Thrown } from "./path";
import { arrayOf, asObject, asUnknown, HeapObject, resolved, type Scope, type Term, unknown } from "./terms";

/** How a statement ended, if not by running to its end. */
type Completion =
  { readonly exit: ts.ReturnStatement | ts.BreakOrContinueStatement; readonly value?: Term } | undefined;

/** The passes of a loop whose end cannot be told. */
const BLIND_PASSES = 3;

type Binding = ts.VariableDeclaration | ts.ParameterDeclaration | ts.BindingElement;

export function bindName(path: Path, scope: Scope, declaration: Binding, given: Term): void {
  const { name, initializer } = declaration;
  const fallback = ts.isVariableDeclaration(declaration) ? undefined : initializer;
  const isAbsent = fallback && resolved(given) !== null && isNullish(path, given, oddsFor(path, scope, fallback));
  const value = path.arrive(declaration, isAbsent ? evaluateTerm(path, scope, fallback) : given);
  if (ts.isIdentifier(name))
    return void (scope.fn || !isModuleLevel(declaration) ? scope.variables : path.shared).set(declaration, value);
  const taken: Term[] = [];
  name.elements.forEach((element, index) => {
    if (ts.isOmittedExpression(element)) return;
    if (element.dotDotDotToken) return bindName(path, scope, element, restOf(path, name, value, taken, index));
    const computed =
      element.propertyName && ts.isComputedPropertyName(element.propertyName) ? element.propertyName : undefined;
    const key = computed ? evaluateTerm(path, scope, computed.expression) : keyTakenBy(element);
    taken.push(key);
    const part = ts.isArrayBindingPattern(name) ? itemAt(path, value, index) : getProperty(path, value, key, element);
    bindName(path, scope, element, part);
  });
}

function itemAt(path: Path, list: Term, index: number): Term {
  const shape = asObject(list)?.shape;
  return shape === "set" || shape === "map" ? iterate(path, list)[index] : getProperty(path, list, index);
}

function restOf(path: Path, pattern: ts.BindingPattern, value: Term, taken: readonly Term[], index: number): Term {
  if (ts.isArrayBindingPattern(pattern)) return arrayOf(iterate(path, value).slice(index), asObject(value)?.isOpen);
  const rest = new HeapObject("object");
  copyProperties(path, rest, value);
  for (const key of taken) if (!rest.slots.delete(key) || rest.sources.length > 0) rest.slots.set(key, undefined);
  return rest;
}

export function runStatements(path: Path, scope: Scope, statements: readonly ts.Statement[]): Completion {
  for (const node of statements)
    if (ts.isFunctionDeclaration(node) && node.body) scope.variables.set(node, closureOf(path, { node, scope }));
  for (const statement of statements) {
    const completion = runStatement(path, scope, statement);
    if (completion) return completion;
  }
  return undefined;
}

function declareAll(path: Path, scope: Scope, { declarations }: ts.VariableDeclarationList): void {
  for (const variable of declarations) {
    const { initializer } = variable;
    // Whoever first reads an ambient variable works it out.
    if (ts.getCombinedModifierFlags(variable) & ts.ModifierFlags.Ambient) continue;
    const isRedeclared = !initializer && !(variable.parent.flags & ts.NodeFlags.Let) && scope.variables.has(variable);
    // Of several `var`s of one name, the first stands for all.
    const first = ts.isIdentifier(variable.name) ? declarationOf(variable.name) : undefined;
    if (first && first !== variable && initializer) scope.variables.set(first, evaluateTerm(path, scope, initializer));
    else if (!isRedeclared) bindName(path, scope, variable, initializer && evaluateTerm(path, scope, initializer));
  }
}

export function runStatement(path: Path, scope: Scope, node: ts.Statement): Completion {
  path.step();
  if (ts.isExpressionStatement(node) || ts.isExportAssignment(node))
    return void evaluateTerm(path, scope, node.expression);
  if (ts.isVariableStatement(node)) {
    declareAll(path, scope, node.declarationList);
    return undefined;
  }
  if (ts.isBlock(node)) return runStatements(path, scope, node.statements);
  if (ts.isReturnStatement(node))
    return { exit: node, value: node.expression && evaluateTerm(path, scope, node.expression, scope.odds) };
  if (ts.isBreakOrContinueStatement(node)) return { exit: node };
  if (ts.isIfStatement(node)) {
    const { expression, thenStatement, elseStatement } = node;
    const holds = testCondition(path, scope, expression, oddsFor(path, scope, thenStatement, elseStatement));
    const branch = holds ? thenStatement : elseStatement;
    return branch && runStatement(path, scope, branch);
  }
  if (ts.isThrowStatement(node)) {
    if (path.leadsOn(node)) evaluateTerm(path, scope, node.expression);
    throw new Thrown();
  }
  if (ts.isIterationStatement(node, false)) return runLoop(path, scope, node);
  if (ts.isSwitchStatement(node)) return runSwitch(path, scope, node);
  if (ts.isTryStatement(node)) return runTry(path, scope, node);
  if (ts.isLabeledStatement(node)) {
    const completion = runStatement(path, scope, node.statement);
    return labelOf(completion) === node.label.text ? undefined : completion;
  }
  if (ts.isClassDeclaration(node) && scope.fn) scope.variables.set(node, closureOf(path, { node, scope }));
  return undefined;
}

function labelOf(completion: Completion): string | undefined {
  return completion && ts.isBreakOrContinueStatement(completion.exit) ? completion.exit.label?.text : undefined;
}

/** Prepares each pass of a loop. */
function* passesOf(path: Path, scope: Scope, node: ts.IterationStatement): Generator<void> {
  const odds = path.leadsOn(node.statement) ? SURELY : LIKELY;
  if (ts.isForOfStatement(node) || ts.isForInStatement(node)) {
    const subject = evaluateTerm(path, scope, node.expression);
    const items = ts.isForOfStatement(node)
      ? loopItems(path, node, subject, odds)
      : entriesIn(path, subject, odds).map(([key]) => key);
    const [variable] = ts.isVariableDeclarationList(node.initializer) ? node.initializer.declarations : [];
    const declaration = variable && ts.isIdentifier(variable.name) ? declarationOf(variable.name) : variable;
    for (const item of items) {
      if (declaration) bindName(path, scope, declaration as Binding, item);
      else assignTo(path, scope, node.initializer as ts.Expression, item, node.initializer);
      yield;
    }
    return;
  }
  const { initializer, condition, incrementor } = ts.isForStatement(node)
    ? node
    : { condition: (node as ts.WhileStatement).expression, initializer: undefined, incrementor: undefined };
  if (initializer && ts.isVariableDeclarationList(initializer)) declareAll(path, scope, initializer);
  else if (initializer) evaluateTerm(path, scope, initializer);
  if (ts.isDoStatement(node)) yield;
  for (let blind = 0; blind < BLIND_PASSES;) {
    const [before, wish] = [path.choiceCount, blind === 0 ? odds : 1 - LIKELY];
    if (condition && !testCondition(path, scope, condition, wish)) return;
    if (path.choiceCount > before) blind++;
    yield;
    if (incrementor) evaluateTerm(path, scope, incrementor);
  }
}

/** Where the loop takes an unknown item apart, the collection may be a Map, whose pairs are made anew. */
function loopItems(path: Path, { expression }: ts.ForOfStatement, subject: Term, odds: number): Term[] {
  const { types } = path.project;
  const isMap = asUnknown(subject)?.isWatched && types.at(expression).getSymbol()?.name.endsWith("Map");
  return isMap ? entriesIn(path, subject, odds).map((entry) => arrayOf(entry)) : iterate(path, subject, odds);
}

function runLoop(path: Path, scope: Scope, node: ts.IterationStatement): Completion {
  const label = ts.isLabeledStatement(node.parent) ? node.parent.label.text : undefined;
  const passes = passesOf(path, scope, node);
  while (!passes.next().done) {
    const completion = runStatement(path, scope, node.statement);
    if (!completion) continue;
    if (ts.isReturnStatement(completion.exit) || (labelOf(completion) ?? label) !== label) return completion;
    if (ts.isBreakStatement(completion.exit)) break;
  }
  return undefined;
}

function runSwitch(path: Path, scope: Scope, { expression, caseBlock: { clauses } }: ts.SwitchStatement): Completion {
  const subject = evaluateTerm(path, scope, expression);
  const wanted = clauses.find((clause) => path.leadsOn(clause));
  const matching = clauses.findIndex((clause, at) => {
    const odds = !wanted ? 1 / (clauses.length - at + 1) : clause === wanted ? SURELY : (1 - SURELY) / clauses.length;
    if (!ts.isCaseClause(clause)) return false;
    const value = evaluateTerm(path, scope, clause.expression, odds);
    return isSame(path, subject, value, odds);
  });
  const start = matching < 0 ? clauses.findIndex(ts.isDefaultClause) : matching;
  for (const { statements } of start < 0 ? [] : clauses.slice(start)) {
    const completion = runStatements(path, scope, statements);
    if (completion) return ts.isBreakStatement(completion.exit) && !completion.exit.label ? undefined : completion;
  }
  return undefined;
}

function runTry(path: Path, scope: Scope, { tryBlock, catchClause, finallyBlock }: ts.TryStatement): Completion {
  let completion: Completion;
  try {
    // Any call may throw, so the block is either run whole or not at all.
    const odds = oddsFor(path, scope, catchClause?.block, tryBlock);
    if (catchClause && path.flip(odds === EVEN ? 1 - LIKELY : odds)) {
      if (path.leadsOn(catchClause) && path.flip(EVEN)) runStatement(path, scope, tryBlock);
      throw new Thrown();
    }
    completion = runStatement(path, scope, tryBlock);
  } catch (error) {
    if (!(error instanceof Thrown) || !catchClause) throw error;
    if (catchClause.variableDeclaration) bindName(path, scope, catchClause.variableDeclaration, unknown());
    completion = runStatement(path, scope, catchClause.block);
  }
  return (finallyBlock && runStatement(path, scope, finallyBlock)) ?? completion;
}
