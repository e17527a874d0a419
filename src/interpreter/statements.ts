import ts from "typescript";
import { isCall, isFunction, unwrap } from "../syntax/nodes";
import { assign, bind } from "./assignments";
import { evaluate } from "./expressions";
import { defineClass } from "./functions";
import { assume, assumeCase, noteReturn } from "./guards";
import { NOTHING, union, type Value } from "./heap";
import { elementsOf, isOverKeys, repeat } from "./loops";
import type { JumpTarget, Run } from "./run";
import { State } from "./state";
import { isUnit } from "../syntax/units";

const { SyntaxKind } = ts;

export function execute(run: Run, statements: readonly ts.Statement[]): void {
  for (const statement of statements) {
    if (!run.state.isDead || statement.kind === SyntaxKind.FunctionDeclaration) step(run, statement, []);
    // A top-level `throw` or endless loop must not hide the functions and classes declared after it.
    if (run.state.isDead && ts.isSourceFile(statement.parent)) run.state.isDead = false;
  }
}

function step(run: Run, node: ts.Statement, labels: readonly string[]): void {
  switch (node.kind) {
    case SyntaxKind.ExpressionStatement:
    case SyntaxKind.ExportAssignment:
      return void evaluate(run, (node as ts.ExpressionStatement).expression);
    case SyntaxKind.VariableStatement:
      return declareAll(run, (node as ts.VariableStatement).declarationList);
    case SyntaxKind.Block:
    case SyntaxKind.ModuleBlock:
      return execute(run, (node as ts.Block).statements);
    case SyntaxKind.IfStatement:
      return branch(run, node as ts.IfStatement);
    case SyntaxKind.ReturnStatement:
      return leave(run, (node as ts.ReturnStatement).expression);
    case SyntaxKind.ThrowStatement:
      evaluate(run, (node as ts.ThrowStatement).expression);
      return void (run.state = State.dead());
    case SyntaxKind.BreakStatement:
    case SyntaxKind.ContinueStatement:
      return jump(run, node as ts.BreakOrContinueStatement);
    case SyntaxKind.ForOfStatement:
    case SyntaxKind.ForInStatement:
      return forEach(run, node as ts.ForInOrOfStatement, labels);
    case SyntaxKind.ForStatement:
    case SyntaxKind.WhileStatement:
    case SyntaxKind.DoStatement:
      return loopWhile(run, node as ts.ForStatement | ts.WhileStatement | ts.DoStatement, labels);
    case SyntaxKind.SwitchStatement:
      return choose(run, node as ts.SwitchStatement, labels);
    case SyntaxKind.TryStatement:
      return attempt(run, node as ts.TryStatement);
    case SyntaxKind.LabeledStatement: {
      const { label, statement } = node as ts.LabeledStatement;
      return within(run, "label", [label.text], () => step(run, statement, [...labels, label.text]));
    }
    case SyntaxKind.FunctionDeclaration:
      if (isFunction(node) && !isUnit(node)) run.hoisted.push(node);
      return;
    case SyntaxKind.ClassDeclaration:
      return defineClass(run, node as ts.ClassDeclaration);
    case SyntaxKind.ModuleDeclaration: {
      const { body } = node as ts.ModuleDeclaration;
      return body && step(run, body as ts.Statement, []);
    }
    default:
      return;
  }
}

function declareAll(run: Run, { declarations }: ts.VariableDeclarationList): void {
  for (const variable of declarations)
    bind(run, variable, variable.initializer ? evaluate(run, variable.initializer) : NOTHING);
}

function leave(run: Run, expression: ts.Expression | undefined): void {
  if (expression) run.frame.returned = union(evaluate(run, expression), run.frame.returned);
  noteReturn(run, expression);
  run.frame.exit = run.frame.exit.join(run.state);
  run.state = State.dead();
}

/** `if (sent) fail()` guards what follows as `throw` does. */
function endsInFailure(run: Run, statement: ts.Statement): boolean {
  const last = ts.isBlock(statement) ? statement.statements.at(-1) : statement;
  const call = last && ts.isExpressionStatement(last) ? unwrap(last.expression) : undefined;
  if (!call || !isCall(call) || !run.flow.hasConditions()) return false;
  const fn = run.flow.project.resolver.callee(call);
  return fn
    ? run.flow.summaries.of(fn, run.reach).exit.isDead
    : (run.flow.project.types.at(call).flags & ts.TypeFlags.Never) !== 0;
}

function branch(run: Run, first: ts.IfStatement): void {
  let taken = State.dead();
  let node: ts.Statement | undefined = first;
  for (; node && ts.isIfStatement(node); node = node.elseStatement) {
    evaluate(run, node.expression);
    const otherwise = run.state.fork();
    assume(run, node.expression, true);
    const isGuard = !run.state.sameAs(otherwise);
    step(run, node.thenStatement, []);
    if (!isGuard || run.state.isDead || !endsInFailure(run, node.thenStatement)) taken = taken.join(run.state);
    run.state = otherwise;
    assume(run, node.expression, false);
  }
  if (node) step(run, node, []);
  run.state = taken.join(run.state);
}

function within(
  run: Run,
  kind: JumpTarget["kind"],
  labels: readonly string[],
  body: (target: JumpTarget) => void,
): void {
  const target = { kind, labels, breaks: State.dead(), continues: State.dead() };
  run.frame.jumps.push(target);
  body(target);
  run.frame.jumps.pop();
  run.state = run.state.join(target.breaks);
}

function jump(run: Run, node: ts.BreakOrContinueStatement): void {
  const isBreak = node.kind === SyntaxKind.BreakStatement;
  const target = run.frame.jumps.findLast(({ kind, labels }) =>
    node.label ? labels.includes(node.label.text) : kind === "loop" || (isBreak && kind === "switch"),
  );
  if (target && isBreak) target.breaks = target.breaks.join(run.state);
  else if (target) target.continues = target.continues.join(run.state);
  run.state = State.dead();
}

function forEach(run: Run, node: ts.ForInOrOfStatement, labels: readonly string[]): void {
  const subject = evaluate(run, node.expression);
  const { initializer } = node;
  const next = (): Value => (ts.isForOfStatement(node) ? elementsOf(run, subject, node.expression) : NOTHING);
  within(run, "loop", labels, (target) => {
    repeat(run, isOverKeys(node), () => {
      const [variable] = ts.isVariableDeclarationList(initializer) ? initializer.declarations : [];
      if (variable) bind(run, variable, next());
      else assign(run, initializer as ts.Expression, next(), initializer);
      step(run, node.statement, []);
      run.state = run.state.join(target.continues);
    });
  });
}

function loopWhile(
  run: Run,
  node: ts.ForStatement | ts.WhileStatement | ts.DoStatement,
  labels: readonly string[],
): void {
  const { initializer, condition, incrementor } = ts.isForStatement(node)
    ? node
    : { condition: node.expression, initializer: undefined, incrementor: undefined };
  if (initializer && ts.isVariableDeclarationList(initializer)) declareAll(run, initializer);
  else if (initializer) evaluate(run, initializer);
  within(run, "loop", labels, (target) => {
    const body = (): void => {
      step(run, node.statement, []);
      run.state = run.state.join(target.continues);
    };
    if (ts.isDoStatement(node)) body();
    if (run.state.isDead) return;
    repeat(run, ts.isDoStatement(node), () => {
      if (condition) evaluate(run, condition);
      if (condition) assume(run, condition, true);
      body();
      if (incrementor && !run.state.isDead) evaluate(run, incrementor);
    });
  });
}

function choose(run: Run, node: ts.SwitchStatement, labels: readonly string[]): void {
  evaluate(run, node.expression);
  const entry = run.state;
  const labelled = node.caseBlock.clauses.filter(ts.isCaseClause).map(({ expression }) => expression);
  const enter = (cases: readonly ts.Expression[], matches: boolean): State => {
    run.state = entry.fork();
    assumeCase(run, node.expression, cases, matches);
    return run.state;
  };
  within(run, "switch", labels, () => {
    let fallen = State.dead();
    for (const clause of node.caseBlock.clauses) {
      run.state = fallen.join(ts.isCaseClause(clause) ? enter([clause.expression], true) : enter(labelled, false));
      execute(run, clause.statements);
      fallen = run.state;
    }
    run.state = labelled.length < node.caseBlock.clauses.length ? fallen : fallen.join(enter(labelled, false));
  });
}

function attempt(run: Run, { tryBlock, catchClause, finallyBlock }: ts.TryStatement): void {
  const entry = run.state.fork();
  execute(run, tryBlock.statements);
  // What threw did not complete: a save that failed has stored nothing.
  const interrupted = entry.joinValues(run.state);
  if (catchClause) {
    const completed = run.state;
    run.state = interrupted.fork();
    if (catchClause.variableDeclaration) bind(run, catchClause.variableDeclaration, run.unknown(catchClause));
    execute(run, catchClause.block.statements);
    run.state = completed.join(run.state);
  }
  if (!finallyBlock) return;
  const { isDead } = run.state;
  if (isDead) run.state = interrupted;
  execute(run, finallyBlock.statements);
  if (isDead) run.state = State.dead();
}
