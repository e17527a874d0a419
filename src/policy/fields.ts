import type { Constraint } from "./constraint";

/** The fields that an update sets. */
export interface Fields {
  /** Property or column names. A dotted path counts as its first segment. */
  readonly names: readonly string[];
  /**
   * Whether others are set too: `unknown` for a payload that cannot be read, `all` for a replace,
   * `changed` for a save, whose assignments are judged where they stand.
   */
  readonly rest: "none" | "changed" | "unknown" | "all";
  /** What a field is set to, which tells entering a `when` state from leaving it. */
  readonly assigned?: (name: string) => Constraint | undefined;
}

const BREADTH = ["none", "changed", "unknown", "all"] as const;

export const NO_FIELDS: Fields = { names: [], rest: "none" };
export const UNKNOWN_FIELDS: Fields = { names: [], rest: "unknown" };
export const CHANGED_FIELDS: Fields = { names: [], rest: "changed" };
export const ALL_FIELDS: Fields = { names: [], rest: "all" };

export function named(...names: readonly string[]): Fields {
  return { ...NO_FIELDS, names };
}

export function mergeFields(parts: readonly Fields[]): Fields {
  return {
    names: [...new Set(parts.flatMap(({ names }) => names))],
    rest: BREADTH.findLast((rest) => parts.some((part) => part.rest === rest)) ?? "none",
    assigned: (name) => parts.findLast(({ names }) => names.includes(name))?.assigned?.(name),
  };
}

export function withoutFields(fields: Fields, names: readonly string[]): Fields {
  return { ...fields, names: fields.names.filter((name) => !names.includes(name)) };
}

export function setsNothing({ names, rest }: Fields): boolean {
  return names.length === 0 && rest === "none";
}
