import type ts from "typescript";
import type { Finding } from "../engine/findings";
import { orGiveUp } from "../support/give-up";
import { addTo } from "../support/memo";
import { closer, type Tie, tieCounts, tieSince, tieTo } from "../support/ties";
import type { CarriedSummaries } from "./carried-summaries";
import { NO_INPUTS, type Reach } from "./reach";
import { emptyOutcome, lessonsOf, type Outcome, type Summary } from "./summary";

interface Entry {
  readonly unit: ts.Node;
  readonly reach: Reach;
  readonly order: number;
  summary: Outcome;
  runs: number;
  isRunning: boolean;
  isFinal: boolean;
  tie: Tie | undefined;
  readonly readers: Set<Entry>;
  /** Everything that its readers have been run again for. */
  taught?: Set<string>;
}

/** Deeper calls wait in a queue, so a long chain never overflows the stack. */
const MAX_NESTING = 24;
const MAX_RUNS = 12;
/** A large knot of functions that call each other shares one allowance. */
const RERUNS_EACH = 1;
const SPARE_RERUNS = 300;

/** In a cycle, a caller may have read a summary before it turned out to be tied. */
function passOnTies(entries: readonly Entry[]): void {
  for (const tie of ["file", "part"] as const) {
    const tied = new Set(entries.filter((entry) => entry.tie === tie));
    for (const entry of tied) {
      entry.tie = closer(entry.tie, tie);
      for (const reader of entry.readers) tied.add(reader);
    }
  }
}

/**
 * Summarises a function on demand, once. In a cycle a caller first sees its callee's summary so far,
 * and is run again if that changes.
 */
export class Summaries {
  private readonly entries = new Map<ts.Node, Entry[]>();
  private readonly running: Entry[] = [];
  private readonly waiting = new Set<Entry>();
  private unsettled: Entry[] = [];

  constructor(
    private readonly summarise: (unit: ts.Node, reach: Reach) => Outcome,
    /** The inputs that every summary follows, whichever it is asked for. */
    private readonly always: Reach,
    private readonly carried: CarriedSummaries,
  ) {}

  of(unit: ts.Node, reach: Reach): Summary {
    return this.carried.get(unit, reach | this.always) ?? this.workedOut(unit, reach);
  }

  findingsOf(unit: ts.Node): readonly Finding[] {
    return this.workedOut(unit, NO_INPUTS).findings;
  }

  private workedOut(unit: ts.Node, reach: Reach): Outcome {
    const entry = this.entryFor(unit, reach | this.always);
    if (!entry.isFinal) this.advance(entry);
    if (entry.tie) tieTo(entry.tie);
    return entry.summary;
  }

  private advance(entry: Entry): void {
    const reader = this.running.at(-1);
    if (entry.runs === 0 && !entry.isRunning) {
      if (this.running.length < MAX_NESTING) this.run(entry);
      else this.waiting.add(entry);
    }
    if (reader) entry.readers.add(reader);
    else this.settle();
  }

  private entryFor(unit: ts.Node, reach: Reach): Entry {
    let entry = this.entries.get(unit)?.find((each) => each.reach === reach);
    if (!entry) {
      const order = this.unsettled.length;
      entry = {
        unit,
        reach,
        order,
        summary: emptyOutcome(),
        runs: 0,
        isRunning: false,
        isFinal: false,
        tie: undefined,
        readers: new Set(),
      };
      addTo(this.entries, unit, entry);
      this.unsettled.push(entry);
    }
    return entry;
  }

  private run(entry: Entry): void {
    const before = entry.summary;
    this.waiting.delete(entry);
    this.running.push(entry);
    entry.isRunning = true;
    const { toFile, toPart } = tieCounts;
    try {
      entry.summary = orGiveUp(() => this.summarise(entry.unit, entry.reach), before);
    } finally {
      this.running.pop();
      entry.isRunning = false;
      entry.runs++;
      entry.tie = closer(entry.tie, tieSince(toFile, toPart));
    }
    if (entry.readers.size === 0) return;
    const taught = (entry.taught ??= new Set(lessonsOf(before)));
    const { size } = taught;
    for (const lesson of lessonsOf(entry.summary)) taught.add(lesson);
    if (taught.size === size) return;
    for (const reader of entry.readers) if (reader.runs < MAX_RUNS) this.waiting.add(reader);
  }

  /** Callees were met later than their callers, so taking the latest first runs each as few times as possible. */
  private settle(): void {
    for (let reruns = 0; this.waiting.size > 0;) {
      const entry = [...this.waiting].reduce((a, b) => (b.order > a.order ? b : a));
      if (entry.runs === 0 || ++reruns <= SPARE_RERUNS + RERUNS_EACH * this.unsettled.length) this.run(entry);
      else this.waiting.delete(entry);
    }
    passOnTies(this.unsettled);
    for (const entry of this.unsettled) {
      entry.isFinal = true;
      if (!entry.tie) this.carried.keep(entry.unit, entry.reach, entry.summary);
      entry.readers.clear();
      entry.taught = undefined;
    }
    this.unsettled = [];
  }
}
