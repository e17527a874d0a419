// The function being typed in calls the same code in other files at each keystroke.
import type ts from "typescript";
import type { Catalog } from "../entities/catalog";
import type { Model } from "../entities/model";
import { cached, once } from "../support/memo";
import type { Reach } from "./reach";
import type { Outcome, Summary } from "./summary";

interface Shelved {
  readonly models: readonly Model[];
  readonly byUnit: WeakMap<ts.Node, Map<Reach, Summary>>;
}

/** The summaries from earlier edits. They name entities, and so last only while the models do. */
export class CarriedSummaries {
  private readonly byUnit: () => Shelved["byUnit"] | undefined;

  /** `name` stands for all else that a summary depends on. */
  constructor(catalog: Catalog, name: string) {
    const { carryover } = catalog.project;
    this.byUnit = once(() => {
      if (!carryover.edited) return undefined;
      const models = catalog.modelsAsRead();
      const last = carryover.slot(`summaries ${name}`, (): { shelved?: Shelved } => ({}));
      if (last.shelved?.models !== models) last.shelved = { models, byUnit: new WeakMap() };
      return last.shelved.byUnit;
    });
  }

  get(unit: ts.Node, reach: Reach): Summary | undefined {
    return this.byUnit()?.get(unit)?.get(reach);
  }

  /** A mutation and a finding are read further on demand, with the checker of their own program. */
  keep(unit: ts.Node, reach: Reach, outcome: Outcome): void {
    const byUnit = outcome.effects.length === 0 ? this.byUnit() : undefined;
    if (!byUnit) return;
    const withoutFindings: Outcome = { ...outcome, findings: [] };
    cached(byUnit, unit, () => new Map<Reach, Summary>()).set(reach, withoutFindings);
  }
}
