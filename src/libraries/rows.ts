// Ways to write a table of rows briefly.
import type { Builtin } from "../interpreter/builtin";

export function all(names: string, builtin: Builtin): [string, Builtin][] {
  return names.split(" ").map((name) => [name, builtin]);
}

export function under(prefix: string, entries: readonly [string, Builtin][]): [string, Builtin][] {
  return entries.map(([name, builtin]) => [`${prefix}.${name}`, builtin]);
}
