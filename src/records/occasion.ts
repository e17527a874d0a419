import type ts from "typescript";
import { peek } from "../interpreter/expressions";
import { ANY_KEY, NOTHING, unionOf, type Value } from "../interpreter/heap";
import { read } from "../interpreter/properties";
import type { Run } from "../interpreter/run";
import type { Trail } from "../interpreter/summary";
import { type Call, isAccess } from "../syntax/nodes";
import type { Context } from "../evaluate/context";
import type { Operand } from "../evaluate/operand";
import { isList } from "./identity";

/** A library call, made here or in a wrapper that is called here. */
export interface Occasion {
  readonly call: Call;
  readonly trail?: Trail;
  readonly values: ReadonlyMap<ts.Node, Value>;
  readonly context: Context;
}

export function valueOf(run: Run, { values, trail }: Occasion, { written }: Operand): Value {
  if (!written) return NOTHING;
  const given = values.get(written);
  if (given ?? trail) return given ?? NOTHING;
  // The `x` of `x.lines.add()` was stepped through with the receiver, and is what holds it.
  const holders = (isAccess(written.parent) && values.get(written.parent)) || NOTHING;
  const named = peek(run, written);
  return named.length > 0 ? named : holders.flatMap(({ holder }) => holder ?? []);
}

/** A record, or the records in a list. */
export function recordsIn(run: Run, occasion: Occasion, operand: Operand): Value {
  return unionOf(valueOf(run, occasion, operand), (object) => {
    if (!isList(run, object)) return [object];
    const elements = read(run, [object], ANY_KEY);
    return object.origin === "fresh" && !object.clonedFrom
      ? elements.filter(({ holder }) => holder !== object)
      : elements;
  });
}
