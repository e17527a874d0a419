// A marked model's own run-time guard, and the ways of switching it off.
import ts from "typescript";
import type { Entity } from "../entities/entity";
import { decoratorsOf } from "../entities/markers";
import type { HatchFinding } from "../engine/findings";
import type { HeapObject } from "../interpreter/heap";
import type { Flow, Run } from "../interpreter/run";
import type { Fields } from "../policy/fields";
import { memo, weakMemo } from "../support/memo";
import { initializerOf } from "../program/resolver";
import { assignmentTo } from "../syntax/scope";
import { contains, findAll, isAssignment, isFunction, keyOf, nameOf, unwrap } from "../syntax/nodes";
import { entitiesOf, typeOf } from "../records/identity";

interface Guarding {
  readonly guards: ReadonlySet<string>;
  readonly flags: ReadonlySet<string>;
  /** The classes that may set the flags themselves. */
  readonly classes: readonly ts.ClassLikeDeclaration[];
}

const STATE = "read_?only|write?able|immutable|mutable|frozen|locked|sealed";
const GUARD_NAME = new RegExp(
  `^_?(?:is|assert|ensure|check|require)?(?:not)?(?:${STATE})$|^(?:prevent|forbid|reject|block|guard)(?:update|delete|change|write|mutation)s?$`,
  "i",
);
const WRITE_HOOK = /\bBefore(?:Update|Remove|SoftRemove|Destroy|Delete|Save)\b/;

function propertiesIn(node: ts.Node, assigned: boolean): string[] {
  const accesses = findAll(node, ts.isPropertyAccessExpression).filter(
    (access) => (assignmentTo(access) !== undefined) === assigned,
  );
  return accesses.flatMap((access) => keyOf(access) ?? []);
}

function findGuarding({ project, hatches }: Flow, entity: Entity): Guarding {
  const classes = entity.declarations
    .filter(ts.isClassLike)
    .flatMap((each) => project.resolver.lineage(each))
    .filter(ts.isClassLike);
  const members = classes
    .filter((each) => !each.getSourceFile().isDeclarationFile || each === classes[0])
    .flatMap((each) => [...each.members]);
  for (const each of [...members, ...(classes.length > 0 ? hatches.definitions() : [])])
    project.carryover.noteNode(each);
  const bodyOf = (member: ts.Node): ts.Node => unwrap(initializerOf(member) ?? (member as ts.Expression));
  const isCode = (member: ts.Node): boolean =>
    ts.isMethodDeclaration(member) || ts.isGetAccessor(member) || isFunction(bodyOf(member));
  const dataOfState = new Set([...(entity.policy?.except ?? []), ...entity.conditions.flatMap(({ path }) => path)]);
  const mayBeFlag = (name: string): boolean =>
    members.some((member) => !isCode(member) && nameOf(member) === name) &&
    !dataOfState.has(name) &&
    !(entity.listsAllFields && entity.field(name)?.stored);
  const hatchFlags = (classes.length > 0 ? hatches.definitions() : [])
    .flatMap((hatch) => propertiesIn(hatch, true))
    .filter(mayBeFlag);
  const guards = members.filter((member) => {
    if (!isCode(member) || hatches.isHatch(bodyOf(member))) return false;
    const refusesWrites =
      decoratorsOf(member).some((each) => WRITE_HOOK.test(each.getText())) &&
      findAll(member, ts.isThrowStatement).length > 0;
    return (
      refusesWrites ||
      GUARD_NAME.test(nameOf(member) ?? "") ||
      propertiesIn(member, false).some((name) => hatchFlags.includes(name))
    );
  });
  const flags = [...hatchFlags, ...guards.flatMap((guard) => propertiesIn(guard, false)).filter(mayBeFlag)];
  return { guards: new Set(guards.flatMap((guard) => nameOf(guard) ?? [])), flags: new Set(flags), classes };
}

const guardings = weakMemo((flow: Flow) => memo((entity: Entity) => findGuarding(flow, entity)));

/** By name alone, which spares asking the type of every new object that is filled in. */
export function mayTamper(node: ts.Node): boolean {
  return (
    isAssignment(node) && /writ|read_?only|mutab|lock|frozen|seal|force|bypass|allow|guard/i.test(nameOf(node) ?? "")
  );
}

/** Says whether the write is to a guard or a flag, and notes it as a hatch if it comes from outside the model. */
export function reportTampering(run: Run, target: HeapObject, site: ts.Node, fields: () => Fields): boolean {
  const { catalog, project, hatches } = run.flow;
  const own = entitiesOf(run, target);
  const type = own.length === 0 && !target.holder && ts.isClassLike(target.node) ? typeOf(run, target) : undefined;
  const instance = type && project.types.instance(type);
  for (const entity of (instance ? catalog.ofType(instance) : own).filter(({ isProtected }) => isProtected)) {
    const { guards, flags, classes } = guardings(run.flow)(entity);
    const name =
      guards.size + flags.size > 0 ? fields().names.find((each) => guards.has(each) || flags.has(each)) : undefined;
    if (name === undefined) continue;
    const isInside = hatches.isInsideHatch(site) || classes.some((each) => contains(each, site));
    if (!isInside)
      run.findings.push({ kind: "hatch", site, form: guards.has(name) ? "guard" : "flag", name, entities: [entity] });
    return true;
  }
  return false;
}

/** A subclass that replaces the guard of a marked class. */
export function overriddenGuards(flow: Flow, node: ts.ClassLikeDeclaration): HatchFinding[] {
  const base = node.heritageClauses ? flow.catalog.ofDeclaration(node)?.base : undefined;
  if (!base?.isProtected) return [];
  const { guards } = guardings(flow)(base);
  // An override that still asks the parent only adds to the guard.
  const replaced = node.members.filter(
    (member) => guards.has(nameOf(member) ?? "") && !member.getText().includes("super."),
  );
  return replaced.map((member) => ({
    kind: "hatch",
    site: member.name ?? member,
    form: "guard",
    name: nameOf(member) ?? "",
    entities: [base],
  }));
}
