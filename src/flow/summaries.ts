import type ts from "typescript";
import { orGiveUp } from "../program/give-up";
import { EMPTY_SUMMARY, fingerprint, type Summary } from "./summary";

/** `constants` follows only what is protected already. `inputs` follows the arguments too, which costs more. */
export type Reach = "constants" | "inputs";

interface Entry {
  readonly unit: ts.Node;
  readonly reach: Reach;
  readonly order: number;
  summary: Summary;
  runs: number;
  isRunning: boolean;
  isFinal: boolean;
  readonly readers: Set<Entry>;
}

/** Deeper calls wait in a queue, so a long chain never overflows the stack. */
const MAX_NESTING = 24;
const MAX_RUNS = 12;

/**
 * Summarises a function on demand, once. In a cycle a caller first sees its callee's summary so far,
 * and is run again if that changes.
 */
export class Summaries {
  private readonly entries: Record<Reach, Map<ts.Node, Entry>> = { constants: new Map(), inputs: new Map() };
  private readonly running: Entry[] = [];
  private readonly waiting = new Set<Entry>();
  private unsettled: Entry[] = [];

  constructor(private readonly summarise: (unit: ts.Node, reach: Reach) => Summary) {}

  of(unit: ts.Node, reach: Reach): Summary {
    const entry = this.entryFor(unit, reach);
    if (entry.isFinal) return entry.summary;
    const reader = this.running.at(-1);
    if (entry.runs === 0 && !entry.isRunning) {
      if (this.running.length < MAX_NESTING) this.run(entry);
      else this.waiting.add(entry);
    }
    if (reader) entry.readers.add(reader);
    else this.settle();
    return entry.summary;
  }

  private entryFor(unit: ts.Node, reach: Reach): Entry {
    let entry = this.entries[reach].get(unit);
    if (!entry) {
      const order = this.unsettled.length;
      entry = {
        unit,
        reach,
        order,
        summary: EMPTY_SUMMARY,
        runs: 0,
        isRunning: false,
        isFinal: false,
        readers: new Set(),
      };
      this.entries[reach].set(unit, entry);
      this.unsettled.push(entry);
    }
    return entry;
  }

  private run(entry: Entry): void {
    const before = entry.summary;
    this.waiting.delete(entry);
    this.running.push(entry);
    entry.isRunning = true;
    try {
      entry.summary = orGiveUp(() => this.summarise(entry.unit, entry.reach), before);
    } finally {
      this.running.pop();
      entry.isRunning = false;
      entry.runs++;
    }
    if (entry.readers.size === 0 || fingerprint(before) === fingerprint(entry.summary)) return;
    for (const reader of entry.readers) if (reader.runs < MAX_RUNS) this.waiting.add(reader);
  }

  /** Callees were met later than their callers, so taking the latest first runs each as few times as possible. */
  private settle(): void {
    while (this.waiting.size > 0) this.run([...this.waiting].reduce((a, b) => (b.order > a.order ? b : a)));
    for (const entry of this.unsettled) {
      entry.isFinal = true;
      entry.readers.clear();
    }
    this.unsettled = [];
  }
}
