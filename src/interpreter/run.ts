import type ts from "typescript";
import type { Constants } from "../constants/constants";
import type { Catalog } from "../entities/catalog";
import type { Finding } from "../engine/findings";
import type { Hatches } from "../hatches/hatches";
import type { Window } from "../hatches/window";
import type { Orms } from "../libraries/orms";
import type { Fields } from "../policy/fields";
import type { Project } from "../program/project";
import type { Settings } from "../policy/settings";
import type { Inputs } from "./calls";
import type { Demand } from "./demand";
import { HeapObject, NOTHING, type Origin, type Value } from "./heap";
import { NO_INPUTS, type Reach } from "./reach";
import type { Relevance } from "./relevance";
import { type Cell, State } from "./state";
import type { Summaries } from "./summaries";
import type { CallbackUse, DeferredCall, Effect, Fact, Kept } from "./summary";

/** What every run over one program shares. */
export interface Flow {
  readonly project: Project;
  readonly settings: Settings;
  readonly constants: Constants;
  readonly catalog: Catalog;
  readonly orms: Orms;
  readonly hatches: Hatches;
  readonly demand: Demand;
  readonly relevance: Relevance;
  readonly summaries: Summaries;
  /** False for a program with no marker and no database library, where only constants are followed. */
  readonly hasRecords: boolean;
  /** Whether some `when` condition ends in this field. */
  isConditionField(name: string): boolean;
  hasConditions(): boolean;
}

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

/** Sees each call of one function, for a question that only its callers can answer. */
export interface Watcher {
  readonly fn: ts.Node;
  onCall(run: Run, inputs: Inputs): void;
}

/** One pass over one unit: a function, a class's construction, an initializer or a module's top level. */
export class Run {
  state = new State();
  frame: Frame;
  steps = 0;
  /** How many enclosing loops are on their second pass. */
  repeats = 0;
  /** How many enclosing functions are only being defined, not called. */
  definitions = 0;
  flushes = false;
  readonly variables = new Map<ts.Node, Cell<Value>>();
  readonly roots = new Map<object, HeapObject>();
  /** The nested functions that were stepped through already. */
  readonly visited = new Set<ts.Node>();
  readonly hoisted: ts.Node[] = [];
  readonly outcomes = new Map<ts.Node, { whenTrue: readonly Fact[]; whenFalse: readonly Fact[] }>();
  readonly windows: Window[] = [];
  readonly queued: HeapObject[] = [];
  /** Fields that a library set on a record, which the next save sends. */
  readonly unsaved = new Map<HeapObject, Fields>();
  readonly lockedClasses = new Map<HeapObject, ts.Node>();
  readonly effects: Effect[] = [];
  readonly callbacks: CallbackUse[] = [];
  readonly deferred: DeferredCall[] = [];
  readonly kept: Kept[] = [];
  readonly findings: Finding[] = [];

  constructor(
    readonly flow: Flow,
    readonly unit: ts.Node,
    readonly reach: Reach,
    readonly watcher?: Watcher,
  ) {
    this.frame = newFrame(unit, undefined);
  }

  create(origin: Origin, node: ts.Node): HeapObject {
    return new HeapObject(origin, node);
  }

  unknown(node: ts.Node): Value {
    return [new HeapObject("unknown", node)];
  }

  /** Its findings are the ones reported. Any other run only tells a caller what happens to its inputs and outputs. */
  get isReported(): boolean {
    return this.flow.hasRecords || this.reach === NO_INPUTS;
  }

  /** Belongs to one of this unit's callers. */
  isInput({ root }: HeapObject): boolean {
    return root.input?.fn === this.unit;
  }

  /** Steps through code that only some paths reach, and joins its outcome with not having run it. */
  maybe<T>(step: () => T): T {
    const skipped = this.state.fork();
    const result = step();
    this.state = skipped.join(this.state);
    return result;
  }
}
