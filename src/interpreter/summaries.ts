import type ts from "typescript";
import type { Project } from "../program/project";
import { Fixpoint } from "../support/fixpoint";
import { weakMemo } from "../support/memo";
import type { Environment } from "./domain";
import { interpret, outputsOf, summaryOf } from "./summarise";
import { claimsOf, EMPTY_SUMMARY, type Summary } from "./summary";

/** One of the two summaries of a unit. */
interface Request {
  readonly unit: ts.Node;
  /** Whether all that it returns and stores is worked out. Otherwise only its effects are. */
  readonly withOutputs: boolean;
}

const requestsFor = weakMemo((unit: ts.Node) => ({
  effects: { unit, withOutputs: false },
  outputs: { unit, withOutputs: true },
}));

function compareRequests(a: Request, b: Request): number {
  const [first, second] = [a.unit.getSourceFile().fileName, b.unit.getSourceFile().fileName];
  if (first !== second) return first < second ? -1 : 1;
  return a.unit.pos - b.unit.pos || a.unit.end - b.unit.end || Number(a.withOutputs) - Number(b.withOutputs);
}

/** Summarises a unit on demand, once. */
export class Summaries {
  private readonly fixpoint: Fixpoint<Request, Summary>;

  /** `name` stands for all that a summary depends on besides the program. */
  constructor(
    project: Project,
    name: string,
    environment: () => Environment,
    /** Works out every result at once. It gives the same findings more slowly, which the tests rely on. */
    readonly isEager: boolean,
  ) {
    const compute = ({ unit, withOutputs }: Request): Summary => {
      project.revision.readCode([unit]);
      const options = { isReporting: false, isEager, demands: withOutputs ? outputsOf : undefined };
      return summaryOf(interpret(environment(), unit, options));
    };
    this.fixpoint = new Fixpoint<Request, Summary>(
      {
        compute,
        initial: () => EMPTY_SUMMARY,
        facts: claimsOf,
        unsettled: (_, summary) => ({ ...summary, gaveUp: { limit: "rounds" } }),
        compare: compareRequests,
      },
      project.revision.table(`summaries ${name} ${String(isEager)}`),
    );
  }

  get isNested(): boolean {
    return this.fixpoint.isNested;
  }

  /** What the unit does to its inputs. Its outputs may be placeholders. */
  effectsOf(unit: ts.Node): Summary {
    return this.fixpoint.get(requestsFor(unit).effects);
  }

  /** The same with all that it returns and stores. */
  outputsOf(unit: ts.Node): Summary {
    const summary = this.effectsOf(unit);
    return summary.hasPlaceholders && !this.isEager ? this.fixpoint.get(requestsFor(unit).outputs) : summary;
  }
}
