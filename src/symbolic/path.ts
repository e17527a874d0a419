import type ts from "typescript";
import type { Builtins } from "../interpreter/builtin";
import { stepsOf } from "../interpreter/mutations";
import type { CallTrace, Mutation } from "../interpreter/summary";
import type { Project } from "../program/project";
import { LIMITS } from "../support/limits";
import { cached } from "../support/memo";
import { mentionsOf, within } from "../syntax/file-index";
import { contains, nameOf } from "../syntax/nodes";
import type { Choices } from "./choices";
import { asObject, type HeapObject, holdsWatched, objectsIn, type Term, unknown } from "./terms";

/** What the search looks for: a path on which `mutation`, reached from `site`, changes the value of `source`. */
export interface Goal {
  /** A declaration, or a call whose result it is. */
  readonly source: ts.Node;
  /** Its value may be anything, whatever it starts as. */
  readonly isUnknown?: boolean;
  readonly site?: ts.Node;
  readonly trace?: CallTrace;
  readonly mutation?: Mutation;
}

export interface World {
  readonly project: Project;
  readonly builtins: Builtins;
  /** Whether a shared variable keeps the contents that it starts with. */
  isFixed(declaration: ts.Node): boolean;
}

/** Ends the search: this path changes the value. */
export class Witness extends Error {}

/** The analysed code throws. */
export class Thrown extends Error {}

export class OutOfSteps extends Error {}

/** The odds of a choice that leads to the goal, of one that may, and of one that tells nothing. */
export const SURELY = 0.97;
export const LIKELY = 0.75;
export const EVEN = 0.5;

/** For code that has nothing to do with the goal, as far as can be told beforehand. */
export const SIDE_STEPS = 400;

/** One path through the code, from a blank heap. */
export class Path {
  readonly project: Project;
  /** The variables that no running function declares, and the globals by name. */
  readonly shared = new Map<ts.Node | string, Term>();
  /** Closures that the code has made, which something may call later. */
  readonly pending = new Set<HeapObject>();
  readonly calls: readonly CallTrace[];
  readonly stack: ts.Node[] = [];
  /** The nodes that the path should get to. */
  readonly waypoints: ts.Node[];
  steps = 0;
  choiceCount = 0;
  /** False once something was skipped, so that finding no witness proves nothing. */
  isExact = true;
  isAtSite = false;
  /** Whether it takes some other function to have run earlier. */
  hasReplayed = false;
  private lastStep: number = LIMITS.pathSteps.most;

  constructor(
    readonly world: World,
    readonly goal: Goal,
    private readonly choices: Choices,
  ) {
    this.project = world.project;
    this.calls = stepsOf(goal.trace);
    this.waypoints = [goal.site, goal.mutation?.node, ...this.calls.map(({ call }) => call)].flatMap(
      (node) => node ?? [],
    );
  }

  step(): void {
    if (++this.steps > this.lastStep) throw new OutOfSteps();
  }

  /** Runs code that matters less on an allowance of its own. If it needs more, it gives an unknown value. */
  withAllowance(steps: number, action: () => Term): Term {
    const [outer, depth] = [this.lastStep, this.stack.length];
    this.lastStep = Math.min(outer, this.steps + steps);
    try {
      return action();
    } catch (error) {
      if (!(error instanceof OutOfSteps) || this.steps > outer) throw error;
      [this.isExact, this.stack.length] = [false, depth];
      return unknown();
    } finally {
      this.lastStep = outer;
    }
  }

  /** A large table takes long to make, which says nothing of how long the path is. */
  freely(action: () => Term): Term {
    const [outer, before] = [this.lastStep, this.steps];
    this.lastStep = this.steps + LIMITS.pathSteps.most * 16;
    try {
      return this.aside(action, LIMITS.pathSteps.most * 8);
    } finally {
      this.lastStep = outer + this.steps - before;
    }
  }

  /** For code that ran at some other time, whose failure does not end this path. */
  aside(action: () => Term, steps = LIMITS.pathSteps.most / 2): Term {
    try {
      return this.withAllowance(steps, action);
    } catch (error) {
      if (error instanceof Thrown) return unknown();
      throw error;
    }
  }

  choose(weights: readonly number[]): number {
    if (weights.length < 2) return 0;
    this.choiceCount++;
    return this.choices.choose(weights);
  }

  flip(odds: number): boolean {
    return this.choose([odds, 1 - odds]) === 0;
  }

  /** Chooses an answer about an unknown value, and keeps to it. */
  decide({ facts }: HeapObject, question: string, odds: number): boolean {
    return cached(facts, question, () => this.flip(odds));
  }

  /** Whether the code names the watched value. */
  mentionsSource(node: ts.Node): boolean {
    return within(node, mentionsOf(nameOf(this.goal.source) ?? "", node.getSourceFile())).length > 0;
  }

  leadsOn(node: ts.Node | undefined): boolean {
    return node !== undefined && this.waypoints.some((waypoint) => contains(node, waypoint));
  }

  /** To be told of each value that a declaration or a call gives. */
  arrive(node: ts.Node, value: Term): Term {
    if (node !== this.goal.source) return value;
    const watched = this.goal.isUnknown ? unknown() : value;
    for (const object of objectsIn([watched])) object.isWatched = true;
    return watched;
  }

  /** To be told of each change in place. */
  change(node: ts.Node, target: Term): void {
    const { mutation, site } = this.goal;
    const object = asObject(target);
    if (node !== mutation?.node || (node !== site && !this.isAtSite)) {
      // That is a fault of its own, and what it leaves must not excuse this one.
      if (object?.isWatched) object.isOpen = true;
      return;
    }
    if (mutation.isInside ? holdsWatched(target) : object?.isWatched && object.facts.get("object") !== false)
      throw new Witness();
  }
}
