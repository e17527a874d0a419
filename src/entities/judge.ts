import type { Fields } from "../policy/fields";
import { type Policy, withOthers } from "../policy/policy";
import { type Entity, type Field, isSameColumn, sqlName } from "./entity";

export type Operation = "insert" | "update" | "delete";

/** A policy that forbids a write, unless its `when` state is ruled out. */
export interface Breach {
  readonly policy: Policy;
  /** The protected fields that the write is known to set. */
  readonly fields: readonly string[];
  /** The write may set more protected fields than those. */
  readonly setsMore: boolean;
  /** The payload cannot be read, and may touch only free fields. */
  readonly uncertain: boolean;
}

/** The one place where a write meets a policy. */
export function judge(entity: Entity, operation: Operation, fields: Fields): Breach[] {
  const policies = withOthers(entity.policy);
  if (operation !== "update")
    return policies
      .filter(({ readonly, deletable }) => (operation === "insert" ? readonly : !deletable))
      .map((policy) => ({ policy, fields: [], setsMore: true, uncertain: false }));
  const written = fields.names.filter((name) => !entity.field(name)?.maintained);
  const breaches: Breach[] = [];
  const weigh = (guard: Policy, hit: readonly string[], coversAll: boolean): void => {
    const setsMore = fields.rest === "all" || (coversAll && fields.rest !== "none");
    if (hit.length > 0 || setsMore) breaches.push({ policy: guard, fields: hit, setsMore, uncertain: false });
    else if (fields.rest === "unknown") breaches.push({ policy: guard, fields: [], setsMore: true, uncertain: true });
  };
  for (const field of entity.fields) {
    for (const policy of withOthers(field.policy))
      weigh(
        policy,
        written.filter((name) => isSameField(entity, name, field.name) && reachesProtected(field, name)),
        false,
      );
  }
  for (const policy of policies) {
    const hit = written.filter((name) => !policy.except.some((free) => isSameField(entity, name, free)));
    weigh(policy, hit, policy.except.length === 0);
  }
  return breaches;
}

/** Whether a write to a dotted path is to one of the field's protected paths, to something above one or inside one. */
function reachesProtected({ protectedPaths }: Field, written: string): boolean {
  const below = written.split(".").slice(1);
  const overlaps = (path: string): boolean => path.split(".").every((key, at) => key === (below[at] ?? key));
  return protectedPaths?.some(overlaps) ?? true;
}

export function isSameField(entity: Entity, a: string, b: string): boolean {
  const [first, second] = [entity.field(a), entity.field(b)];
  if (first && second) return isSameColumn(first, second);
  return sqlName(a.split(".")[0] ?? a) === sqlName(b.split(".")[0] ?? b);
}
