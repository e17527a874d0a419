// A class that keeps an argument may write to it in any method, so handing it over counts as those writes.
import ts from "typescript";
import { type ClassNode, instanceMembers, ownerOf } from "../syntax/classes";
import { mentionsOf, within } from "../syntax/file-index";
import { type FunctionNode, initializerOf, isFunction, unwrap } from "../syntax/nodes";
import type { Application } from "./apply";
import type { Execution } from "./execution";
import { holdsInterest } from "./focus";
import type { AbstractObject } from "./heap";
import { mutate } from "./mutations";
import { initialise } from "./properties";
import { reachable } from "./state";
import { Substitution } from "./substitution";
import type { CallTrace } from "./summary";
import { ANTICIPATED } from "./traits";

/** The methods of the class itself that mention the field. One that only calls such a method adds nothing. */
function methodsUsing(owner: ClassNode, field: string): FunctionNode[] {
  const mentions = mentionsOf(field, owner.getSourceFile());
  return instanceMembers(owner)
    .map((member) => unwrap(initializerOf(member) ?? (member as ts.Expression)))
    .filter((member: ts.Node) => !ts.isConstructorDeclaration(member) && within(member, mentions).length > 0)
    .filter((member: ts.Node) => isFunction(member)) as ts.Node[] as FunctionNode[];
}

function mayBeFromArgument({ root }: AbstractObject): boolean {
  return root.origin === "placeholder" || typeof root.input?.at === "number";
}

export function anticipateWrites({ exec, summary: { stores, exit }, substitution, step, inputs }: Application): void {
  const { fn } = step;
  const owner = ts.isClassLike(fn) ? fn : ownerOf(fn);
  // Within the class, the field is followed like any other.
  if (!owner || (owner !== fn && inputs.receiver.some(({ input }) => input?.at === "this"))) return;
  for (const cell of stores) {
    const { object, key: field } = cell;
    if (object?.input?.at !== "this" || field === undefined) continue;
    const handed = exit.get(cell).filter((each) => reachable(exit, [each]).some(mayBeFromArgument));
    if (handed.length === 0) continue;
    const keeper = exec.create("fresh", fn);
    initialise(keeper, field, substitution.of(handed));
    if (!holdsInterest(exec, [keeper])) continue;
    const methods = exec.project.resolver.lineage(owner).flatMap((each) => methodsUsing(each, field));
    const counts = methods.map((method) => (method === fn ? 0 : applyLater(exec, method, keeper, field, step)));
    if (counts.some(Boolean))
      for (const each of inputs.receiver) exec.state.setTrait(each.part(field), ANTICIPATED, true);
  }
}

/** Gives the number of the method's writes to what the field holds. */
function applyLater(exec: Execution, method: ts.Node, keeper: AbstractObject, field: string, step: CallTrace): number {
  const { effects, exit } = exec.env.summaries.effectsOf(method, true);
  const substitution = new Substitution(exec, method, exit, { args: [], receiver: [keeper] });
  const writes = effects.filter(({ target }) => target.root.input?.at === "this" && target.path()[0] === field);
  for (const { target, mutation, trace: next } of writes) {
    const later = { call: step.call, fn: method, isDirect: false, next };
    mutate(exec, substitution.of([target]), mutation, { trace: { ...step, next: later } });
  }
  return writes.length;
}
