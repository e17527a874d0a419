// Stepping through a unit, and through the functions nested in it.
import ts from "typescript";
import { constructorOf, extendsClause, isParameterProperty, ownerOf, superCallIn } from "../syntax/classes";
import { decoratorsOf, type FunctionNode, isFunction, isStatic, nameOf, parametersOf } from "../syntax/nodes";
import { isUnit } from "../syntax/units";
import { applySummary } from "./apply";
import { bind, setProperty } from "./assignments";
import { argumentAt, type Inputs, listOf } from "./calls";
import { type Execution, type Frame, inputObject, newFrame } from "./execution";
import { evaluate } from "./expressions";
import { noteReturn } from "./guards";
import { NOTHING, union, type Value } from "./heap";
import { attemptTo, execute } from "./statements";
import { readVariable } from "./variables";

export function executeUnit(exec: Execution): void {
  const { unit } = exec;
  attemptTo(exec, unit, () => {
    if (isFunction(unit)) stepThrough(exec, unit, undefined);
    else if (ts.isClassLike(unit)) construct(exec, unit);
    else if (ts.isSourceFile(unit)) finish(exec, () => execute(exec, unit.statements));
    else finish(exec, () => (exec.frame.returned = evaluate(exec, unit as ts.Expression)));
    exec.state = exec.frame.exit;
  });
}

function receiverFor(fn: ts.Node): Value {
  const self = inputObject({ fn, at: "this" }, fn);
  const owner = ts.isClassLike(fn) ? fn : isStatic(fn) ? undefined : ownerOf(fn);
  self.instanceOf = owner === fn ? undefined : owner;
  return [self];
}

const { StringKeyword, NumberKeyword, BooleanKeyword, UndefinedKeyword, LiteralType } = ts.SyntaxKind;
const PRIMITIVES = new Set([StringKeyword, NumberKeyword, BooleanKeyword, UndefinedKeyword, LiteralType]);

function isPrimitiveType(type: ts.TypeNode | undefined): boolean {
  return (
    type !== undefined && (ts.isUnionTypeNode(type) ? type.types.every(isPrimitiveType) : PRIMITIVES.has(type.kind))
  );
}

function bindParameters(exec: Execution, fn: FunctionNode, owner: ts.Node, inputs: Inputs | undefined): void {
  parametersOf(fn).forEach((parameter, at) => {
    if (at === 0 && !inputs && exec.env.builtins.receivesCopy(exec.project, fn))
      return bind(exec, parameter, [exec.create("fresh", parameter)], false);
    const isRest = parameter.dotDotDotToken !== undefined;
    const given =
      inputs && (isRest ? [listOf(exec, parameter, inputs.args.slice(at), inputs.spread)] : argumentAt(inputs, at));
    // A primitive matters only as the value of a watched field.
    if (!exec.env.watched.hasAny && isPrimitiveType(parameter.type)) return bind(exec, parameter, NOTHING);
    bind(exec, parameter, given ?? [inputObject({ fn: owner, at, isRest }, parameter)]);
  });
}

/** Runs a body in the current frame, then the nested function declarations that nothing referred to. */
function finish(exec: Execution, body: () => unknown): void {
  const firstHoisted = exec.hoisted.length;
  body();
  exec.frame.exit = exec.frame.exit.join(exec.state);
  for (const fn of exec.hoisted.splice(firstHoisted)) {
    if (!exec.frame.exit.isDead) exec.state = exec.frame.exit.fork();
    exec.state.isDead = false;
    if (!exec.visited.has(fn)) define(exec, fn as FunctionNode);
  }
}

function stepThrough(exec: Execution, fn: FunctionNode, inputs: Inputs | undefined, outer?: Frame): void {
  const isLexical = ts.isArrowFunction(fn) && !ts.isPropertyDeclaration(fn.parent);
  exec.frame = newFrame(fn, isLexical ? outer?.self : receiverFor(fn));
  exec.visited.add(fn);
  bindParameters(exec, fn, fn, inputs);
  for (const domain of exec.env.domains) domain.onEnter?.(exec, fn);
  finish(exec, () => {
    if (ts.isBlock(fn.body)) {
      execute(exec, fn.body.statements);
    } else {
      exec.frame.returned = evaluate(exec, fn.body);
      noteReturn(exec, fn.body);
    }
  });
  if (fn.asteriskToken) exec.frame.returned = [listOf(exec, fn, [], exec.frame.yielded)];
}

/** Steps through a callback as part of the code around it. With no inputs, its arguments are unknown. */
export function inline(exec: Execution, fn: FunctionNode, inputs?: Inputs): Frame {
  const [outer, before] = [exec.frame, exec.state.fork()];
  stepThrough(exec, fn, inputs, outer);
  const { frame } = exec;
  exec.frame = outer;
  exec.state = frame.exit.isDead ? before : frame.exit.fork();
  return frame;
}

/** A function that is only defined here runs at some other time, so its traits do not hold yet. */
export function define(exec: Execution, fn: FunctionNode): void {
  if (isUnit(fn)) return;
  const [before, { thrown }] = [exec.state.fork(), exec];
  exec.definitions++;
  exec.thrown = undefined;
  inline(exec, fn);
  exec.definitions--;
  exec.thrown = thrown;
  exec.state = before.joinValues(exec.state);
}

/** The class's own, its members' and their parameters'. They all run when the class is defined. */
function decoratorsIn(node: ts.ClassLikeDeclaration): ts.Decorator[] {
  const parameters = node.members.flatMap((member) => (ts.isFunctionLike(member) ? member.parameters : []));
  return [node, ...node.members, ...parameters].flatMap(decoratorsOf);
}

export function defineClass(exec: Execution, node: ts.ClassLikeDeclaration): void {
  for (const { expression } of decoratorsIn(node)) evaluate(exec, expression);
  const base = extendsClause(node);
  if (base) evaluate(exec, base.expression);
  for (const member of node.members) {
    const initializer = ts.isPropertyDeclaration(member) ? member.initializer : undefined;
    if (initializer && isStatic(member)) evaluate(exec, initializer);
    else if (ts.isClassStaticBlockDeclaration(member)) execute(exec, member.body.statements);
  }
}

/** The parent's constructor, the parameter properties, the field initializers, and then the constructor's body. */
function construct(exec: Execution, node: ts.ClassLikeDeclaration): void {
  const self = receiverFor(node);
  exec.frame = newFrame(node, self);
  const constructor = constructorOf(node);
  const statements = constructor?.body.statements ?? [];
  const superCall = superCallIn(node);
  const afterSuper = statements.findIndex((statement) => statement === superCall?.parent) + 1;
  finish(exec, () => {
    if (constructor) bindParameters(exec, constructor, node, undefined);
    for (const domain of exec.env.domains) domain.onEnter?.(exec, node);
    const [base, clause] = [exec.project.resolver.superclass(node), extendsClause(node)];
    if (!constructor && base && clause) {
      const inherited = exec.project.resolver.lineage(base).map(constructorOf).find(Boolean)?.parameters ?? [];
      const args = inherited.map((_, at) => [inputObject({ fn: node, at }, node)]);
      applySummary(exec, base, { args, receiver: self }, { call: clause, isDirect: false });
    }
    execute(exec, statements.slice(0, afterSuper));
    for (const parameter of constructor?.parameters.filter(isParameterProperty) ?? []) {
      setProperty(exec, self, nameOf(parameter) ?? "", readVariable(exec, parameter), undefined);
    }
    for (const member of node.members) {
      const name = nameOf(member);
      if (
        !ts.isPropertyDeclaration(member) ||
        !member.initializer ||
        isStatic(member) ||
        isFunction(member.initializer) ||
        !name
      )
        continue;
      setProperty(exec, self, name, evaluate(exec, member.initializer), member.initializer);
    }
    execute(exec, statements.slice(afterSuper));
  });
  exec.frame.returned = union(exec.frame.returned, self);
}
