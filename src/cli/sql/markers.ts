// Turns the markers of one model into guards.
import { type Field, sqlName } from "../../entities/entity";
import { formatTag } from "../../policy/marker";
import { formatCondition } from "../../policy/marker-condition";
import type { Policy } from "../../policy/policy";
import { alternativesOf } from "../../policy/states";
import type { Columns, Guard, Lookup, Warn } from "./guard";
import { hasColumn, leavesOf, type Mapping } from "./naming";
import { lookupOf } from "./states";
import { unique } from "./text";

function because(policy: Policy): string {
  const marker = policy.flag ? `declared with ${policy.flag}` : formatTag(policy);
  return `${policy.subject} is ${marker}${policy.reason === undefined ? "" : ` -- ${policy.reason}`}`;
}

export function notEnforced(policy: Policy, why: string): string {
  return `The marker on ${policy.subject} is not enforced: ${why}.`;
}

/** One model's markers, read against all the models of its table. */
export class MarkerReader {
  constructor(
    private readonly mapping: Mapping,
    private readonly onTable: readonly Mapping[],
    private readonly warn: Warn,
  ) {}

  rowGuards(policy: Policy): Guard[] {
    return this.statesOf(policy).flatMap((state) => {
      const guard = { because: because(policy), state };
      const changes = this.protectedColumns(policy);
      return [
        ...(policy.readonly ? [{ ...guard, operation: "insert" as const }] : []),
        ...(changes
          ? [{ ...guard, operation: "update" as const, changes: changes.names[0] ? changes : undefined }]
          : []),
        ...(policy.deletable ? [] : [{ ...guard, operation: "delete" as const }]),
      ];
    });
  }

  fieldGuards(field: Field, policy: Policy): Guard[] {
    if (field.maintained) return [];
    const names = this.columnsNamed(field.name);
    if (!names?.length) {
      this.warn(notEnforced(policy, "no column of this table is known to hold it"));
      return [];
    }
    const changes = { allBut: false, names };
    return this.statesOf(policy).map((state) => ({ operation: "update", because: because(policy), changes, state }));
  }

  private protectedColumns(policy: Policy): Columns | undefined {
    const excepted = policy.except.map((name) => this.columnsNamed(name));
    if (!excepted.every((each) => each !== undefined)) {
      this.warn(`Updates of ${policy.subject} are not guarded: the columns of its "except" fields are unknown.`);
      return undefined;
    }
    const kept = this.onTable.flatMap((mapping) =>
      mapping.entity.fields
        .flatMap((field) => (field.stored ? (leavesOf(mapping, field) ?? []) : []))
        // A soft delete is a delete.
        .filter(({ field }) => field.maintained === true || (policy.deletable && field.softDelete))
        .map(({ column }) => column),
    );
    return { allBut: true, names: unique([...excepted.flat(), ...kept]) };
  }

  /** A marker in the `tables` setting has no fields of its own to go by, but another program may know them. */
  private find(name: string): { mapping: Mapping; field: Field } | undefined {
    const candidates = this.mapping.entity.model ? [this.mapping] : this.onTable.filter(({ entity }) => entity.model);
    return candidates.flatMap((mapping) => {
      const field = mapping.entity.field(name);
      return field ? { mapping, field } : [];
    })[0];
  }

  private columnsNamed(name: string): string[] | undefined {
    const found = this.find(name);
    if (!found) return [name.split(".")[0] ?? name];
    const columns = hasColumn(found.field) ? leavesOf(found.mapping, found.field)?.map(({ column }) => column) : [];
    const exact = columns?.filter((column) => sqlName(column) === sqlName(name));
    return exact?.length ? exact : columns;
  }

  /** Each alternative of the condition gets guards of its own. */
  private statesOf(policy: Policy): Lookup[][] {
    return (policy.when ? alternativesOf(policy.when) : [[]]).flatMap((comparisons) => {
      const lookups = comparisons.flatMap((each) => {
        const lookup = lookupOf(this.find(each.path[0] ?? "")?.mapping ?? this.mapping, each);
        const why = `"when ${formatCondition(each)}" does not lead to a column by single-column keys`;
        if (!lookup) this.warn(notEnforced(policy, why));
        return lookup ?? [];
      });
      return lookups.length === comparisons.length ? [lookups] : [];
    });
  }
}
