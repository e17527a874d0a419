// Executes a unit until no placeholder is written to, and boils the last execution down to a summary.
import ts from "typescript";
import { LIMITS, WIDENINGS } from "../support/limits";
import { contains, nameOf } from "../syntax/nodes";
import { referencesTo } from "../syntax/scope";
import type { Environment } from "./domain";
import { type Demanded, Execution } from "./execution";
import { holdsInterest, isShared } from "./focus";
import { executeUnit } from "./functions";
import { type AbstractObject, isMarker, NOTHING, UNTOUCHED, type Value } from "./heap";
import { ANY_KEY, isVariableKey } from "./keys";
import { inputTrait, letEscape } from "./mutations";
import { type Cell, reachable, type State } from "./state";
import type { Summary } from "./summary";

interface Options {
  readonly isReporting: boolean;
  readonly isFull?: boolean;
  /** The values that matter besides those that are written to. */
  readonly demands?: (exec: Execution) => Value;
}

export function interpret<E extends Environment>(env: E, unit: ts.Node, options: Options): Execution<E> {
  const { isReporting, demands, isFull = env.summaries.isAlwaysFull } = options;
  const { isEager } = env.summaries;
  let demanded: Demanded = isEager ? "all" : new Set<ts.Node>();
  for (let attempt = 1; ; attempt++) {
    const exec = new Execution(env, unit, demanded, isReporting, isFull);
    executeUnit(exec);
    if (demands) exec.demand(demands(exec).filter((object) => exec.isWorthDemanding(object)));
    const wanted = [...exec.wanted];
    if (demanded === "all" || wanted.length === 0 || (exec.steps > LIMITS.steps.most && !isReporting)) return exec;
    const isLast = attempt >= WIDENINGS.refinements.most;
    demanded = isLast ? "all" : new Set([...demanded, ...wanted.map(({ node }) => node)]);
  }
}

function storesOf(exec: Execution): Cell<Value>[] {
  const isStore = (cell: Cell<unknown>): cell is Cell<Value> =>
    cell.key !== undefined && !isVariableKey(cell.key) && cell.object !== undefined && exec.isInput(cell.object);
  return [...exec.state.changedCells()]
    .filter(isStore)
    .filter((cell) => isOfInterest(exec, cell) && tellsCallers(exec.state, cell));
}

/** One input kept in another counts in any case, since the caller may yet put something into either. */
function isOfInterest(exec: Execution, cell: Cell<Value>): boolean {
  const value = exec.state.get(cell);
  const { holder, copies = NOTHING } = cell.object ?? {};
  return holdsInterest(exec, [...value, ...copies]) || (!holder && value.some(({ input }) => input));
}

/** A store that may not happen takes nothing away, and one that only rearranges an input adds nothing to it. */
function tellsCallers(state: State, cell: Cell<Value>): boolean {
  const value = state.get(cell);
  const isForeign = ({ root }: AbstractObject): boolean =>
    root !== cell.object?.root && root.origin !== "fresh" && root.origin !== "unknown";
  const isExact = cell.key !== ANY_KEY && cell.object?.isVague === false;
  if (isExact && (!value.includes(UNTOUCHED) || value.some(({ root }) => root === cell.object?.root))) return true;
  return (cell.object?.copies.length ?? 0) > 0 || reachable(state, value).some(isForeign);
}

/** All that a caller can get hold of. */
export function outputsOf(exec: Execution): Value {
  const { state, frame, callbacks } = exec;
  const stored = storesOf(exec).flatMap((cell) => [...state.get(cell), ...(cell.object?.copies ?? [])]);
  return [
    ...reachable(state, [...frame.returned, ...stored]),
    ...callbacks.flatMap((use) => reachable(use.state, use.args.flat())),
  ];
}

export function summaryOf(exec: Execution): Summary {
  const { frame, effects, callbacks, deferred, state, gaveUp } = exec;
  const { whenTrue = [], whenFalse = [], self = NOTHING } = frame;
  const outputs = outputsOf(exec);
  const hasPlaceholders = outputs.some((object) => exec.isWorthDemanding(object));
  const stores = fewestStores(exec, storesOf(exec));
  const traits = [...state.changedCells()].flatMap((cell) => inputTrait(exec, cell) ?? []);
  const returned = withoutLeaves(exec, frame.returned);
  const facts = {
    whenTrue: whenTrue.filter(({ object }) => exec.isInput(object)),
    whenFalse: whenFalse.filter(({ object }) => exec.isInput(object)),
  };
  return {
    ...facts,
    effects,
    stores,
    traits,
    returned,
    self,
    exit: state.about([...returned, ...self, ...stores.flatMap(({ object }) => object ?? [])]),
    callbacks: callbacks.map((use) => ({ ...use, state: use.state.about(use.args.flat()) })),
    deferred: deferred.map((each) => ({ ...each, state: each.state.about([...each.values.values()].flat()) })),
    hasPlaceholders,
    steps: exec.steps,
    givesShared: outputs.some(isShared),
    gaveUp,
  };
}

/** Past the limit, the nearest are kept. Dropping a store of a primitive only leaves the old value possible. */
function fewestStores(exec: Execution, stores: Cell<Value>[]): Cell<Value>[] {
  const { most } = LIMITS.stores;
  if (stores.length <= most) return stores;
  const holdsObject = (cell: Cell<Value>): boolean => !exec.state.get(cell).every(isMarker);
  const rank = (cell: Cell<Value>): number => (holdsObject(cell) ? (cell.object?.depth ?? 0) : Number.MAX_SAFE_INTEGER);
  const ranked = stores.toSorted((a, b) => rank(a) - rank(b));
  letEscape(
    exec,
    ranked.slice(most).flatMap((cell) => exec.state.get(cell)),
    exec.unit,
    "stores",
  );
  return ranked.slice(0, most);
}

/** A recursive function that tests its argument's type, and returns it or else a new object, is a deep copy. */
function withoutLeaves({ unit }: Execution, returned: Value): Value {
  const isArgument = ({ input }: AbstractObject): boolean => input?.fn === unit && input.at !== "this";
  const isMade = ({ origin }: AbstractObject): boolean => origin === "fresh" || origin === "placeholder";
  if (!returned.some(isArgument) || !returned.some(isMade)) return returned;
  const named = ts.isVariableDeclaration(unit.parent) ? unit.parent : unit;
  const text = unit.getText();
  const isRecursive =
    referencesTo(named).some((each) => contains(unit, each)) || text.includes(`this.${nameOf(unit) ?? "?"}(`);
  return isRecursive && /\b(?:typeof|instanceof|isArray)\b/.test(text)
    ? returned.filter((object) => !isArgument(object))
    : returned;
}
