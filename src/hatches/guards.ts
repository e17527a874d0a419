// A marked model's own run-time guard, and the ways of switching it off.
import ts from "typescript";
import type { Catalog } from "../entities/catalog";
import type { Entity } from "../entities/entity";
import type { Change } from "../interpreter/domain";
import type { Project } from "../program/project";
import { entitiesOf, typeOf } from "../records/identity";
import { fieldsSetBy } from "../records/in-memory";
import { memo, once } from "../support/memo";
import { extendsClause } from "../syntax/classes";
import { contains, decoratorsOf, findAll, initializerOf, isFunction, keyOf, nameOf, unwrap } from "../syntax/nodes";
import { assignmentTo } from "../syntax/scope";
import type { HatchesExecution, HatchFinding } from "./domain";
import type { Hatches } from "./hatches";

interface Guarding {
  readonly guards: ReadonlySet<string>;
  readonly flags: ReadonlySet<string>;
  /** The classes that may set the flags themselves. */
  readonly classes: readonly ts.ClassLikeDeclaration[];
}

const STATE = "read_?only|write?able|immutable|mutable";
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

function findGuarding(project: Project, hatches: Hatches, entity: Entity): Guarding {
  const classes = entity.declarations
    .filter(ts.isClassLike)
    .flatMap((each) => project.resolver.lineage(each))
    .filter(ts.isClassLike);
  const members = classes
    .filter((each) => !each.getSourceFile().isDeclarationFile || each === classes[0])
    .flatMap((each) => [...each.members]);
  const bodyOf = (member: ts.Node): ts.Node => unwrap(initializerOf(member) ?? (member as ts.Expression));
  const isCode = (member: ts.Node): boolean =>
    ts.isMethodDeclaration(member) || ts.isGetAccessor(member) || isFunction(bodyOf(member));
  const dataOfState = new Set([...(entity.policy?.except ?? []), ...entity.stateFields.flatMap(({ path }) => path)]);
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
      (entity.policy !== undefined && GUARD_NAME.test(nameOf(member) ?? "")) ||
      propertiesIn(member, false).some((name) => hatchFlags.includes(name))
    );
  });
  const flags = [...hatchFlags, ...guards.flatMap((guard) => propertiesIn(guard, false)).filter(mayBeFlag)];
  return { guards: new Set(guards.flatMap((guard) => nameOf(guard) ?? [])), flags: new Set(flags), classes };
}

/** Knows the guards and the flags of the marked classes. */
export class Guards {
  readonly of = memo((entity: Entity) => findGuarding(this.catalog.project, this.hatches, entity));

  /** Those of every marked class, which spares asking for the type behind any other name. */
  readonly names = once(
    () =>
      new Set(
        this.catalog
          .protectedEntities()
          .map(this.of)
          .flatMap(({ guards, flags }) => [...guards, ...flags]),
      ),
  );

  constructor(
    private readonly catalog: Catalog,
    private readonly hatches: Hatches,
  ) {}

  /** A subclass that replaces the guard of a marked class. */
  overriddenIn(node: ts.ClassLikeDeclaration): HatchFinding[] {
    // An override that still asks the parent only adds to the guard.
    const replacing = (extendsClause(node) ? node.members : []).filter(
      (member) => this.names().has(nameOf(member) ?? "") && !member.getText().includes("super."),
    );
    const base = replacing.length > 0 ? this.catalog.ofDeclaration(node)?.base : undefined;
    if (!base?.isProtected) return [];
    return replacing.flatMap((member): HatchFinding | [] => {
      const name = nameOf(member) ?? "";
      return this.of(base).guards.has(name)
        ? { kind: "hatch", site: member.name ?? member, form: "guard", name, entities: [base] }
        : [];
    });
  }
}

/** Says whether the write is to a guard or a flag, and notes it as a hatch if it comes from outside the model. */
export function reportTampering(exec: HatchesExecution, change: Change): boolean {
  const { catalog, project, hatches, guards: known } = exec.env;
  const { target, site, trace, mutation } = change;
  const names = known.names().size > 0 ? fieldsSetBy(exec, change).names.filter((name) => known.names().has(name)) : [];
  if (names.length === 0) return false;
  const own = entitiesOf(exec, target);
  const type = own.length === 0 && !target.holder && ts.isClassLike(target.node) ? typeOf(exec, target) : undefined;
  const instance = type && project.types.instance(type);
  for (const entity of (instance ? catalog.ofType(instance) : own).filter(({ isProtected }) => isProtected)) {
    const { guards, flags, classes } = known.of(entity);
    const name = names.find((each) => guards.has(each) || flags.has(each));
    if (name === undefined) continue;
    const form = guards.has(name) ? "guard" : "flag";
    if (!hatches.isInsideHatch(site) && !classes.some((each) => contains(each, site)))
      exec.report<HatchFinding>({ kind: "hatch", site, trace, node: mutation.node, form, name, entities: [entity] });
    return true;
  }
  return false;
}
