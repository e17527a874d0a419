import type ts from "typescript";
import type { Project } from "../program/project";
import { Fixpoint } from "../support/fixpoint";
import { LIMITS } from "../support/limits";
import { cached, weakMemo } from "../support/memo";
import type { Environment } from "./domain";
import { interpret, outputsOf, summaryOf } from "./summarise";
import { claimsOf, EMPTY_SUMMARY, isSaturated, type Summary } from "./summary";

/** One of the summaries of a unit. */
interface Request {
  readonly unit: ts.Node;
  /** Whether all that it returns and stores is worked out. Otherwise only its effects are. */
  readonly withOutputs: boolean;
  /** Whether what it does to its inputs is kept. */
  readonly isFull: boolean;
}

const requestsFor = weakMemo<ts.Node, Map<number, Request>>(() => new Map());

function rankOf({ withOutputs, isFull }: Request): number {
  return Number(withOutputs) + 2 * Number(isFull);
}

function compareRequests(a: Request, b: Request): number {
  const [first, second] = [a.unit.getSourceFile().fileName, b.unit.getSourceFile().fileName];
  if (first !== second) return first < second ? -1 : 1;
  return a.unit.pos - b.unit.pos || a.unit.end - b.unit.end || rankOf(a) - rankOf(b);
}

/** Summarises a unit on demand, once. */
export class Summaries {
  private readonly fixpoint: Fixpoint<Request, Summary>;

  /** `name` stands for all that a summary depends on besides the program. */
  constructor(
    project: Project,
    name: string,
    private readonly environment: () => Environment,
    /** Works out every result at once. It gives the same findings more slowly, which the tests rely on. */
    readonly isEager: boolean,
  ) {
    const compute = ({ unit, withOutputs, isFull }: Request): Summary => {
      project.revision.readCode([unit]);
      const options = { isReporting: false, isFull, demands: withOutputs ? outputsOf : undefined };
      return summaryOf(interpret(environment(), unit, options));
    };
    this.fixpoint = new Fixpoint<Request, Summary>(
      {
        compute,
        initial: () => EMPTY_SUMMARY,
        facts: claimsOf,
        unsettled: (_, summary) => ({ ...summary, gaveUp: { limit: "rounds" } }),
        isSaturated,
        isCheap: ({ steps }) => steps <= LIMITS.cheapSteps.most,
        compare: compareRequests,
      },
      project.revision.table(`summaries ${name} ${String(isEager)}`),
    );
  }

  get isNested(): boolean {
    return this.fixpoint.isNested;
  }

  get isAlwaysFull(): boolean {
    const env = this.environment();
    return this.isEager || env.domains.some((domain) => domain.needsAllInputs?.(env));
  }

  /** What the unit does to its inputs. Its outputs may be placeholders. */
  effectsOf(unit: ts.Node, isFull = false): Summary {
    return this.get({ unit, withOutputs: false, isFull });
  }

  /** The same with all that it returns and stores. */
  outputsOf(unit: ts.Node, isFull = false): Summary {
    const summary = this.effectsOf(unit, isFull);
    return summary.hasPlaceholders && !this.isEager ? this.get({ unit, withOutputs: true, isFull }) : summary;
  }

  private get(asked: Request): Summary {
    const request = { ...asked, isFull: asked.isFull || this.isAlwaysFull };
    return this.fixpoint.get(cached(requestsFor(request.unit), rankOf(request), () => request));
  }
}
