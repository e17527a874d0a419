import ts from "typescript";
import { Suspension } from "../support/fixpoint";
import { causeOf } from "../support/give-up";
import { isCall, isFunction, unwrap } from "../syntax/nodes";
import { isUnit } from "../syntax/units";
import { assign, bind } from "./assignments";
import type { Execution, JumpTarget } from "./execution";
import { evaluate } from "./expressions";
import { defineClass } from "./functions";
import { assume, assumeCase, noteReturn } from "./guards";
import { NOTHING, union, type Value } from "./heap";
import { elementsOf, isOverKeys, repeat } from "./loops";
import { State } from "./state";

const { SyntaxKind } = ts;

export function execute(exec: Execution, statements: readonly ts.Statement[]): void {
  for (const statement of statements) {
    if (!exec.state.isDead || statement.kind === SyntaxKind.FunctionDeclaration)
      attemptTo(exec, statement, () => step(exec, statement, []));
    // A top-level `throw` or endless loop must not hide the functions and classes declared after it.
    if (exec.state.isDead && ts.isSourceFile(statement.parent)) exec.state.isDead = false;
  }
}

/** An error costs only this one piece of code, which becomes a blind spot. */
export function attemptTo(exec: Execution, node: ts.Node, action: () => void): void {
  const { frame, repeats, definitions, thrown } = exec;
  const jumps = frame.jumps.length;
  try {
    action();
  } catch (error) {
    // With the whole stack to itself, it may not overflow.
    if (error instanceof RangeError && exec.env.summaries.isNested) throw new Suspension();
    exec.giveUp(node, causeOf(error));
    Object.assign(exec, { frame, repeats, definitions, thrown });
    frame.jumps.length = jumps;
    exec.state = exec.state.isDead ? new State(exec.variables) : exec.state;
  }
}

function step(exec: Execution, node: ts.Statement, labels: readonly string[]): void {
  switch (node.kind) {
    case SyntaxKind.ExpressionStatement:
    case SyntaxKind.ExportAssignment:
      return void evaluate(exec, (node as ts.ExpressionStatement).expression);
    case SyntaxKind.VariableStatement:
      return declareAll(exec, (node as ts.VariableStatement).declarationList);
    case SyntaxKind.Block:
    case SyntaxKind.ModuleBlock:
      return execute(exec, (node as ts.Block).statements);
    case SyntaxKind.IfStatement:
      return branch(exec, node as ts.IfStatement);
    case SyntaxKind.ReturnStatement:
      return leave(exec, (node as ts.ReturnStatement).expression);
    case SyntaxKind.ThrowStatement:
      evaluate(exec, (node as ts.ThrowStatement).expression);
      exec.thrown = exec.thrown?.join(exec.state);
      return void (exec.state = State.dead());
    case SyntaxKind.BreakStatement:
    case SyntaxKind.ContinueStatement:
      return jump(exec, node as ts.BreakOrContinueStatement);
    case SyntaxKind.ForOfStatement:
    case SyntaxKind.ForInStatement:
      return forEach(exec, node as ts.ForInOrOfStatement, labels);
    case SyntaxKind.ForStatement:
    case SyntaxKind.WhileStatement:
    case SyntaxKind.DoStatement:
      return loopWhile(exec, node as ts.ForStatement | ts.WhileStatement | ts.DoStatement, labels);
    case SyntaxKind.SwitchStatement:
      return choose(exec, node as ts.SwitchStatement, labels);
    case SyntaxKind.TryStatement:
      return attempt(exec, node as ts.TryStatement);
    case SyntaxKind.LabeledStatement: {
      const { label, statement } = node as ts.LabeledStatement;
      return within(exec, "label", [label.text], () => step(exec, statement, [...labels, label.text]));
    }
    case SyntaxKind.FunctionDeclaration:
      if (isFunction(node) && !isUnit(node)) exec.hoisted.push(node);
      return;
    case SyntaxKind.ClassDeclaration:
      return defineClass(exec, node as ts.ClassDeclaration);
    case SyntaxKind.ModuleDeclaration: {
      const { body } = node as ts.ModuleDeclaration;
      return body && step(exec, body as ts.Statement, []);
    }
    default:
      return;
  }
}

function declareAll(exec: Execution, { declarations }: ts.VariableDeclarationList): void {
  for (const variable of declarations)
    bind(exec, variable, variable.initializer ? evaluate(exec, variable.initializer) : NOTHING);
}

function leave(exec: Execution, expression: ts.Expression | undefined): void {
  if (expression) exec.frame.returned = union(evaluate(exec, expression), exec.frame.returned);
  noteReturn(exec, expression);
  exec.frame.exit = exec.frame.exit.join(exec.state);
  exec.state = State.dead();
}

/** `if (sent) fail()` guards what follows as `throw` does. */
function endsInFailure(exec: Execution, statement: ts.Statement): boolean {
  const last = ts.isBlock(statement) ? statement.statements.at(-1) : statement;
  const call = last && ts.isExpressionStatement(last) ? unwrap(last.expression) : undefined;
  if (!call || !isCall(call) || !exec.env.watched.hasAny) return false;
  const fn = exec.project.resolver.callee(call);
  return fn
    ? exec.env.summaries.effectsOf(fn).exit.isDead
    : (exec.project.types.at(call).flags & ts.TypeFlags.Never) !== 0;
}

function branch(exec: Execution, first: ts.IfStatement): void {
  let [taken, failed] = [State.dead(), State.dead()];
  let node: ts.Statement | undefined = first;
  for (; node && ts.isIfStatement(node); node = node.elseStatement) {
    evaluate(exec, node.expression);
    const otherwise = exec.state.fork();
    assume(exec, node.expression, true);
    const isGuard = !exec.state.sameAs(otherwise);
    step(exec, node.thenStatement, []);
    if (!isGuard || exec.state.isDead || !endsInFailure(exec, node.thenStatement)) taken = taken.join(exec.state);
    else failed = failed.join(exec.state);
    exec.state = otherwise;
    assume(exec, node.expression, false);
  }
  if (node) step(exec, node, []);
  // An override may not fail, so the branch still counts for all but its guard.
  const completed = taken.join(exec.state);
  exec.state = completed.isDead ? failed : completed.joinValues(failed);
}

function within(
  exec: Execution,
  kind: JumpTarget["kind"],
  labels: readonly string[],
  body: (target: JumpTarget) => void,
): void {
  const target = { kind, labels, breaks: State.dead(), continues: State.dead() };
  exec.frame.jumps.push(target);
  body(target);
  exec.frame.jumps.pop();
  exec.state = exec.state.join(target.breaks);
}

function jump(exec: Execution, node: ts.BreakOrContinueStatement): void {
  const isBreak = node.kind === SyntaxKind.BreakStatement;
  const target = exec.frame.jumps.findLast(({ kind, labels }) =>
    node.label ? labels.includes(node.label.text) : kind === "loop" || (isBreak && kind === "switch"),
  );
  if (target && isBreak) target.breaks = target.breaks.join(exec.state);
  else if (target) target.continues = target.continues.join(exec.state);
  exec.state = State.dead();
}

function forEach(exec: Execution, node: ts.ForInOrOfStatement, labels: readonly string[]): void {
  const subject = evaluate(exec, node.expression);
  const { initializer } = node;
  const next = (): Value => (ts.isForOfStatement(node) ? elementsOf(exec, subject, node.expression) : NOTHING);
  within(exec, "loop", labels, (target) => {
    repeat(exec, node, isOverKeys(node), () => {
      const [variable] = ts.isVariableDeclarationList(initializer) ? initializer.declarations : [];
      if (variable) bind(exec, variable, next());
      else assign(exec, initializer as ts.Expression, next(), initializer);
      step(exec, node.statement, []);
      exec.state = exec.state.join(target.continues);
    });
  });
}

function loopWhile(
  exec: Execution,
  node: ts.ForStatement | ts.WhileStatement | ts.DoStatement,
  labels: readonly string[],
): void {
  const { initializer, condition, incrementor } = ts.isForStatement(node)
    ? node
    : { condition: node.expression, initializer: undefined, incrementor: undefined };
  if (initializer && ts.isVariableDeclarationList(initializer)) declareAll(exec, initializer);
  else if (initializer) evaluate(exec, initializer);
  within(exec, "loop", labels, (target) => {
    const body = (): void => {
      step(exec, node.statement, []);
      exec.state = exec.state.join(target.continues);
    };
    if (ts.isDoStatement(node) && !exec.isOutOfSteps(node)) body();
    if (exec.state.isDead) return;
    repeat(exec, node, false, () => {
      if (condition) evaluate(exec, condition);
      if (condition) assume(exec, condition, true);
      body();
      if (incrementor && !exec.state.isDead) evaluate(exec, incrementor);
    });
  });
}

function choose(exec: Execution, node: ts.SwitchStatement, labels: readonly string[]): void {
  evaluate(exec, node.expression);
  const entry = exec.state;
  const labelled = node.caseBlock.clauses.filter(ts.isCaseClause).map(({ expression }) => expression);
  const enter = (cases: readonly ts.Expression[], matches: boolean): State => {
    exec.state = entry.fork();
    assumeCase(exec, node.expression, cases, matches);
    return exec.state;
  };
  within(exec, "switch", labels, () => {
    let fallen = State.dead();
    for (const clause of node.caseBlock.clauses) {
      exec.state = fallen.join(ts.isCaseClause(clause) ? enter([clause.expression], true) : enter(labelled, false));
      execute(exec, clause.statements);
      fallen = exec.state;
    }
    exec.state = labelled.length < node.caseBlock.clauses.length ? fallen : fallen.join(enter(labelled, false));
  });
}

function attempt(exec: Execution, { tryBlock, catchClause, finallyBlock }: ts.TryStatement): void {
  const [entry, outer] = [exec.state.fork(), exec.thrown];
  exec.thrown = entry;
  execute(exec, tryBlock.statements);
  // What threw did not complete, so the traits are those from before some call.
  const interrupted = exec.thrown.joinValues(exec.state);
  exec.thrown = catchClause ? outer : outer?.join(interrupted);
  if (catchClause) {
    const completed = exec.state;
    exec.state = interrupted.fork();
    if (catchClause.variableDeclaration) bind(exec, catchClause.variableDeclaration, exec.unknown(catchClause));
    execute(exec, catchClause.block.statements);
    exec.state = completed.join(exec.state);
  }
  if (!finallyBlock) return;
  const { isDead } = exec.state;
  if (isDead) exec.state = interrupted;
  execute(exec, finallyBlock.statements);
  if (isDead) exec.state = State.dead();
}
