// What the analysis hands to the rules and the command line. It says what happened, and words nothing.
import ts from "typescript";
import type { ConstantFinding } from "../constants/domain";
import { callsOn } from "../evaluate/call-site";
import type { HatchFinding } from "../hatches/domain";
import type { BlindSpot } from "../interpreter/domain";
import { named, UNKNOWN_FIELDS } from "../policy/fields";
import type { LockFinding, WriteFinding } from "../records/findings";
import { addTo } from "../support/memo";
import { keyOf } from "../syntax/nodes";

export type AnyFinding = ConstantFinding | WriteFinding | LockFinding | HatchFinding;

/**
 * How sure a fault is, surest first. All but the first depend on an option.
 * A `lent` one is a constant handed to code that is reported already for changing what it has borrowed.
 */
export const GRADES = [
  "certain",
  "borrowed",
  "lent",
  "anyConstant",
  "impliedCascade",
  "unmarkedTable",
  "cannotTell",
] as const;
export type Grade = (typeof GRADES)[number];

export type Allowance = "migration" | "test" | "hatch" | "allowedPath";

export interface Fault<F extends AnyFinding = AnyFinding> {
  readonly finding: F;
  readonly grade: Grade;
  /** What allows it where it stands. */
  readonly allowedBy: Allowance | undefined;
  /** The write in a helper, where the fault is that of a call that lacks a guard. */
  readonly inHelper?: WriteFinding;
}

/** A place where the analysis gave up may hold any write, to any entity. */
export function unknownWrite({ site, trace, cause, mutation }: Omit<BlindSpot, "kind">): WriteFinding {
  const node = mutation?.node ?? site;
  const key = mutation?.access && keyOf(mutation.access);
  const fields = key === undefined ? UNKNOWN_FIELDS : named(key);
  return {
    kind: "write",
    site,
    trace,
    node,
    route: "record",
    entity: undefined,
    operation: "update",
    fields,
    mutation,
    gaveUp: cause,
  };
}

/** The calls of one chain are one place. */
export function reportedNode({ site, kind }: AnyFinding): ts.Node {
  return kind === "hatch" || ts.isSourceFile(site) ? site : (callsOn(site).at(-1) ?? site);
}

const KINDS: readonly AnyFinding["kind"][] = ["hatch", "write", "lock", "constant"];

function rank({ finding, grade, allowedBy }: Fault): number {
  const hasCause = finding.kind === "write" && finding.gaveUp !== undefined;
  return (allowedBy ? 100 : 0) + GRADES.indexOf(grade) * 10 + KINDS.indexOf(finding.kind) - Number(hasCause) / 2;
}

/** One fault for each place: the surest of those that are not allowed. */
export function onePerPlace(faults: readonly Fault[]): Fault[] {
  const byPlace = new Map<ts.Node, Fault[]>();
  for (const fault of faults) addTo(byPlace, reportedNode(fault.finding), fault);
  return [...byPlace.values()].map((all) => all.reduce((a, b) => (rank(b) < rank(a) ? b : a)));
}
