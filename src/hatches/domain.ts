// Hatches: the windows that they open for writes, and writes that switch a model's own guard off.
import type ts from "typescript";
import type { Entity } from "../entities/entity";
import type { Domain, Finding } from "../interpreter/domain";
import type { Execution } from "../interpreter/execution";
import type { RecordsEnvironment } from "../records/environment";
import { entitiesOf } from "../records/identity";
import { isWaived } from "../records/waivers";
import { type Guards, reportTampering } from "./guards";
import type { Hatches } from "./hatches";
import { withWindow } from "./window";

export interface HatchFinding extends Finding {
  readonly kind: "hatch";
  readonly form: "call" | "cast" | "tsComment" | "guard" | "flag" | "sql";
  /** The hatch function, the cast's type, the comment, the member or the SQL words. */
  readonly name: string;
  /** What it opens, where that can be told. */
  readonly entities: readonly Entity[];
  /** For a guard or a flag: the write to it. */
  readonly node?: ts.Node;
}

export interface HatchesEnvironment extends RecordsEnvironment {
  readonly hatches: Hatches;
  readonly guards: Guards;
}

export type HatchesExecution = Execution<HatchesEnvironment>;

export const hatches: Domain<HatchesEnvironment> = {
  onCall: withWindow,
  onChange(exec, change) {
    const { target, mutation } = change;
    change.isAllowed = isWaived(exec, target, []);
    if (!exec.isReporting || exec.env.tables === "none") return;
    // A hatch's own body may write to the record that it opens.
    const isOwnBody = (): boolean =>
      exec.env.hatches.isInsideHatch(mutation.node) &&
      target.ancestry().some((object) => entitiesOf(exec, object).length > 0);
    change.isClaimed = reportTampering(exec, change) || isOwnBody();
  },
};
