// The rows of the built-ins, applied to the values on one path.
import type { Builtin } from "../interpreter/builtin";
import { isPlatform } from "../program/packages";
import { type Call, calledName, receiverOf } from "../syntax/nodes";
import type { Invocation } from "./calls";
import { isArray, isObject, isTruthy } from "./conditions";
import { callFunction } from "./functions";
import {
  copyProperties,
  entriesIn,
  getProperty,
  hasOwn,
  iterate,
  ownValue,
  putProperty,
  removeProperty,
} from "./objects";
import { EVEN, LIKELY, type Path, SURELY } from "./path";
import { EXACT_FUNCTIONS, EXACT_METHODS, textMethod } from "./predicates";
import {
  arrayOf,
  asObject,
  HeapObject,
  holdsWatched,
  Lazy,
  loosen,
  resolved,
  setItems,
  type Term,
  unknown,
  unknownOfType,
} from "./terms";

interface Use {
  readonly call: Call | undefined;
  readonly row: Builtin;
  readonly name: string;
  readonly subject: Term;
  readonly rest: readonly Term[];
  readonly odds: number;
}

type Result = { readonly value: Term } | undefined;

/** Gives nothing if the function is not a known one. */
export function callExternal(path: Path, external: string, { call, args, odds }: Invocation): Result {
  const { builtins } = path.world;
  const exact = EXACT_FUNCTIONS.get(external);
  if (exact) return { value: exact(path, args, odds) };
  const [subject] = args;
  const forPrimitive = builtins.resultForPrimitive(external);
  if (forPrimitive !== undefined)
    return {
      value: isObject(path, subject, forPrimitive ? 1 - odds : odds) ? !forPrimitive : forPrimitive && unknown(),
    };
  if (/freeze/i.test(external)) return { value: subject };
  const row = builtins.functions.get(external);
  return row && { value: callRow(path, row, external, undefined, { call, args, odds, receiver: undefined }) };
}

export function callRow(
  path: Path,
  row: Builtin,
  name: string,
  callee: Term,
  { call, args, odds, receiver }: Invocation,
): Term {
  const { subject: at = 0, takes, unwraps, holds } = row;
  const [given, rest] = at === "callee" ? [takes ? receiver : callee, args] : [args[at], args.toSpliced(at, 1)];
  const taken = takes === undefined ? given : getProperty(path, given, takes);
  const subject = unwraps && asObject(taken)?.closure ? callFunction(path, taken, unknown(), undefined) : taken;
  const result = applyRow(path, { call, row, name, subject, rest, odds });
  if (!holds) return result;
  // What it holds may have been replaced since.
  loosen(subject);
  const held = holdsWatched(subject) || asObject(subject) ? subject : unknown();
  const holder = Object.assign(new HeapObject("object"), { isOpen: true });
  for (const key of holds) holder.slots.set(key, new Lazy(held, () => (path.flip(SURELY) ? held : unknown())));
  return holder;
}

/** Whether a method that is known by its name is the built-in one. */
function isBuiltIn({ project: { types } }: Path, name: string, { call, receiver, args }: Invocation): boolean {
  const self = asObject(receiver);
  if (self?.shape === "object") return self.madeBy !== undefined || name === "then" || name in {};
  const written = self?.shape === "unknown" && call ? receiverOf(call) : undefined;
  const declarations = written ? types.declarationsOf(types.at(written), name) : [];
  if (declarations.length > 0) return declarations.some(isPlatform) || name === "then";
  // With no type to go by, a client's `get` or `find` is likelier than a collection's.
  return self?.shape !== "unknown" || (name !== "get" && (name !== "find" || asObject(args[0])?.closure !== undefined));
}

export function callMethod(path: Path, name: string, invocation: Invocation): Result {
  const { call, receiver, args, odds } = invocation;
  const subject = resolved(receiver);
  const isBorrowed = call !== undefined && calledName(call) !== name;
  if (typeof subject === "string" && !isBorrowed) return { value: textMethod(subject, name, args) };
  const [exact, row] = [EXACT_METHODS.get(name), path.world.builtins.methods.get(name)];
  if (!(exact ?? row) || !(isBorrowed || isBuiltIn(path, name, invocation))) return undefined;
  if (exact)
    return {
      value: name === "toString" && !isBorrowed ? unknownOfType("string") : exact(path, [subject, ...args], odds),
    };
  return row && { value: applyRow(path, { call, row, name, subject, rest: args, odds }) };
}

function applyRow(path: Path, use: Use): Term {
  const { row, subject, rest, name } = use;
  const object = asObject(subject);
  if (row.mutates && object) {
    if (use.call && changesSomething(path, use, object)) path.change(use.call, object);
    const removed = change(path, use, object);
    if (row.shrinks && row.returns === "element") return removed;
  }
  if (row.returns === "element" && !row.calls && object && rest.length > 0) {
    const index = name === "at" && typeof rest[0] === "number" && rest[0] < 0 ? object.slots.size + rest[0] : rest[0];
    return ownValue(path, object, index)?.value;
  }
  return resultOf(path, use);
}

function changesSomething(path: Path, { row, name, rest }: Use, object: HeapObject): boolean {
  if (row.mutates === "match") {
    const flags = resolved(getProperty(path, object, "flags"));
    return typeof flags === "string" && /[gy]/.test(flags);
  }
  if (object.isOpen || object.isFrozen) return true;
  if (name === "delete") return hasOwn(path, object, rest[0], SURELY);
  const onlyRearranges =
    row.mutates === "reorder" || name === "clear" || (row.shrinks && rest.length <= (row.keeps ?? 2));
  if (row.merges)
    return rest.some((source) => asObject(source)?.isOpen !== false || entriesIn(path, source).length > 0);
  return object.slots.size > 0 || !onlyRearranges;
}

/** Gives what it takes out. */
function change(path: Path, { row, name, rest }: Use, object: HeapObject): Term {
  const items = (): Term[] => iterate(path, object);
  if (row.merges === "shallow") for (const source of rest) copyProperties(path, object, source);
  else if (name === "set" || name === "Reflect.set") putProperty(object, rest[0], rest[1]);
  else if (name === "delete") removeProperty(path, object, rest[0]);
  else if (name === "clear") object.slots.clear();
  else if (name.endsWith(".defineProperty"))
    putProperty(object, rest[0], getProperty(path, rest[1], "value") ?? unknown());
  else if (name === "pop" || name === "shift") {
    const all = items();
    const removed = all[name]();
    setItems(object, all);
    return removed;
  } else if (row.keeps !== undefined && object.shape !== "object") {
    setItems(object, name === "unshift" ? [...rest, ...items()] : [...items(), ...rest.slice(row.keeps)]);
    object.isOpen ||= row.shrinks === true || name === "fill";
  } else if (row.mutates === "merge") object.isOpen = true;
  return undefined;
}

/** Calls the callback with each entry. Gives the elements that pass it, and what it returns. */
function runCallback(path: Path, { row, subject, rest, odds, name }: Use): { elements: Term[]; results?: Term[] } {
  const [callback, initial] = rest;
  const fn = asObject(callback);
  const call = (args: readonly Term[], wish?: number): Term => callFunction(path, fn, unknown(), args, wish);
  if (fn) path.pending.delete(fn);
  if (row.calls === "then") return { elements: [], results: [fn ? call([subject]) : subject] };
  const entries = entriesIn(path, subject, path.leadsOn(fn?.closure?.node) ? SURELY : LIKELY);
  const elements = entries.map(([, value]) => value);
  if (!row.calls || !fn) return { elements };
  if (row.calls === "compare")
    return { elements, results: elements.slice(0, 1).map((first) => call([first, elements.at(-1)])) };
  const isList = asObject(subject)?.shape === "array";
  const keyOf = (key: Term): Term => (isList && typeof key === "string" ? Number(key) : key);
  if (row.calls === "reduce") {
    const [start, others] = rest.length > 1 ? [initial, entries] : [elements[0], entries.slice(1)];
    return {
      elements,
      results: [others.reduce((total, [key, value]) => call([total, value, keyOf(key), subject]), start)],
    };
  }
  const wish = row.selects ? LIKELY : name === "some" || name === "every" ? odds : EVEN;
  const results = entries.map(([key, value]) => call([value, keyOf(key), subject], wish));
  return { elements: row.selects ? elements.filter((_, at) => isTruthy(path, results[at], wish)) : elements, results };
}

function resultOf(path: Path, use: Use): Term {
  const { row, subject, rest, name, odds } = use;
  const needsElements =
    row.calls !== undefined || !["subject", "primitive", "deepCopy", "shallowCopy"].includes(row.returns ?? "");
  const { elements, results } = needsElements ? runCallback(path, use) : { elements: [], results: undefined };
  // A slice may hold any of them, so its length is not known.
  const isOpen = asObject(subject)?.isOpen === true || (row.returns === "elements" && !row.selects && rest.length > 0);
  const flatten = (list: readonly Term[]): Term[] =>
    list.flatMap((each) => (isArray(path, each, LIKELY) ? iterate(path, each) : [each]));
  switch (row.returns) {
    case "subject":
      return subject;
    case "element":
      return elements[row.selects ? 0 : path.choose(elements.map((each) => (holdsWatched(each) ? 4 : 1)))];
    case "part": {
      const keys = typeof rest[0] === "string" ? rest[0].split(/[.[\]]+/).filter(Boolean) : iterate(path, rest[0]);
      return keys.reduce<Term>((value, key) => (asObject(value) ? getProperty(path, value, key) : undefined), subject);
    }
    case "elements":
      return arrayOf(elements, isOpen);
    case "joined":
      return arrayOf([...elements, ...flatten(rest)], isOpen || rest.some((each) => asObject(each)?.isOpen));
    case "pairs":
      return arrayOf(
        entriesIn(path, subject).map((entry) => arrayOf(entry)),
        isOpen,
      );
    case "fromPairs": {
      const object = Object.assign(new HeapObject("object"), { isOpen });
      for (const pair of iterate(path, subject))
        putProperty(object, getProperty(path, pair, 0), getProperty(path, pair, 1));
      return object;
    }
    case "results":
      return arrayOf(results ?? iterate(path, subject), isOpen || asObject(subject)?.shape === "object");
    case "flatResults":
    case "flattened":
      return arrayOf(flatten(results ?? elements), isOpen);
    case "result":
      return results ? results[0] : unknown();
    case "shallowCopy": {
      const copy = new HeapObject(asObject(subject)?.shape === "array" ? "array" : "object");
      copyProperties(path, copy, subject);
      return copy;
    }
    default:
      if (!results || isOpen || (name !== "some" && name !== "every")) return unknown(use.call);
      return results[name]((each) => isTruthy(path, each, odds));
  }
}
