// Stretches of code in which some writes are allowed.
import type { Entity } from "../entities/entity";
import type { Execution } from "../interpreter/execution";
import type { AbstractObject, Value } from "../interpreter/heap";

/** One that names nothing allows every write. */
export interface Waiver {
  readonly records: Value;
  readonly models: readonly Entity[];
}

const inForce = new WeakMap<Execution, readonly Waiver[]>();

export function withWaiver<T>(exec: Execution, waiver: Waiver, step: () => T): T {
  const outer = inForce.get(exec) ?? [];
  inForce.set(exec, [...outer, waiver]);
  try {
    return step();
  } finally {
    inForce.set(exec, outer);
  }
}

export function isWaived(exec: Execution, target: AbstractObject | undefined, entities: readonly Entity[]): boolean {
  const covers = ({ records, models }: Waiver): boolean =>
    records.length + models.length === 0 ||
    (target?.ancestry().some((object) => records.includes(object)) ?? false) ||
    entities.some((entity) => models.some((model) => entity.is(model)));
  return inForce.get(exec)?.some(covers) ?? false;
}
