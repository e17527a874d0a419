import type ts from "typescript";
import type { Project } from "../program/project";
import type { Cause } from "../support/give-up";
import { LIMITS } from "../support/limits";
import { cached } from "../support/memo";
import type { BlindSpot, Claim, Environment, Finding } from "./domain";
import { AbstractObject, type Input, NOTHING, type Origin, type Value } from "./heap";
import { type Cell, State } from "./state";
import type { CallbackUse, DeferredCall, Effect, Fact } from "./summary";

export interface JumpTarget {
  readonly labels: readonly string[];
  readonly kind: "loop" | "switch" | "label";
  breaks: State;
  continues: State;
}

/** The function being stepped through: the unit itself, or a callback inside it. */
export interface Frame {
  readonly fn: ts.Node;
  readonly self: Value | undefined;
  readonly jumps: JumpTarget[];
  returned: Value;
  yielded: Value;
  exit: State;
  whenTrue?: readonly Fact[];
  whenFalse?: readonly Fact[];
}

export function newFrame(fn: ts.Node, self: Value | undefined): Frame {
  return { fn, self, jumps: [], returned: NOTHING, yielded: NOTHING, exit: State.dead() };
}

/** The calls whose results are worked out. All others give a placeholder. */
export type Demanded = ReadonlySet<ts.Node> | "all";

/** One abstract execution of one unit: a function, a class's construction, an initializer or a module's top level. */
export class Execution<E extends Environment = Environment> {
  readonly project: Project;
  readonly variables = new Map<ts.Node, Cell<Value>>();
  state = new State(this.variables);
  frame: Frame;
  /** Inside a `try`: the states from which it may have been left by an exception. */
  thrown: State | undefined;
  steps = 0;
  /** How many enclosing loops are past their first pass. */
  repeats = 0;
  /** How many enclosing functions are only being defined, not called. */
  definitions = 0;
  /** Carries the traits that belong to no object, from callees to their callers. */
  readonly world: AbstractObject;
  /** The nested functions that were stepped through already. */
  readonly visited = new Set<ts.Node>();
  readonly hoisted: ts.Node[] = [];
  /** What the result of a call shows of its inputs. */
  readonly outcomes = new Map<ts.Node, { whenTrue: readonly Fact[]; whenFalse: readonly Fact[] }>();
  readonly effects: Effect[] = [];
  readonly callbacks: CallbackUse[] = [];
  readonly deferred: DeferredCall[] = [];
  readonly findings: Finding[] = [];
  readonly claims: Claim[] = [];
  /** The placeholders that turned out to matter, so that the unit has to be executed again. */
  readonly wanted = new Set<AbstractObject>();
  /** Set once some code was skipped. */
  gaveUp: Cause | undefined;
  private readonly singletons = new Map<Origin, Map<object, AbstractObject>>();

  constructor(
    readonly env: E,
    readonly unit: ts.Node,
    private readonly demanded: Demanded,
    /** Its findings are the ones reported. Otherwise it only yields a summary. */
    readonly isReporting: boolean,
    /** Every object matters. Otherwise only shared ones do, and those that a domain cares about. */
    readonly isFull: boolean,
  ) {
    this.project = env.project;
    this.frame = newFrame(unit, undefined);
    this.world = inputObject({ fn: unit, at: "world" }, unit);
  }

  create(origin: Origin, node: ts.Node): AbstractObject {
    return new AbstractObject(origin, node);
  }

  /** The one object of this origin for a node. */
  singleton(origin: Origin, node: ts.Node, key: object = node): AbstractObject {
    const objects = cached(this.singletons, origin, () => new Map<object, AbstractObject>());
    return cached(objects, key, () => this.create(origin, node));
  }

  unknown(node: ts.Node): Value {
    return [this.create("unknown", node)];
  }

  /** Belongs to one of this unit's callers. */
  isInput({ root }: AbstractObject): boolean {
    return root.input?.fn === this.unit;
  }

  isDemanded(call: ts.Node): boolean {
    return this.demanded === "all" || this.demanded.has(call);
  }

  /** Whether working the object out could show it to be something that matters. */
  isWorthDemanding({ root: { origin, isPlain } }: AbstractObject): boolean {
    return origin === "placeholder" && (this.isFull || !isPlain);
  }

  /** To be called before anything rests on what these objects are. */
  demand(value: Iterable<AbstractObject>): void {
    for (const { root } of this.demanded === "all" ? [] : value)
      if (root.origin === "placeholder") this.wanted.add(root);
  }

  // eslint-disable-next-line @typescript-eslint/no-unnecessary-type-parameters -- checks a literal against its kind
  report<F extends Finding>(finding: F): void {
    if (this.isReporting) this.findings.push(finding);
  }

  giveUp(site: ts.Node, cause: Cause): void {
    this.gaveUp ??= cause;
    this.report<BlindSpot>({ kind: "blindSpot", site, cause });
  }

  /** Whether work that could multiply has to be skipped from here on. */
  isOutOfSteps(site: ts.Node): boolean {
    const isOut = this.steps > LIMITS.steps.most;
    if (isOut && !this.gaveUp) this.giveUp(site, { limit: "steps" });
    return isOut;
  }

  /** Steps through code that only some paths reach, and joins its outcome with not having run it. */
  maybe<T>(step: () => T): T {
    const skipped = this.state.fork();
    const result = step();
    this.state = skipped.join(this.state);
    return result;
  }
}

export function inputObject(input: Input, node: ts.Node): AbstractObject {
  return Object.assign(new AbstractObject("input", node), { input });
}
