// The built-ins whose exact result decides a branch. All others go by their row of effects.
import { classNameOf, hasType, isArray, isNullish, isSame, isTruthy } from "./conditions";
import { entriesIn, getProperty, hasOwn, iterate } from "./objects";
import { externalValue } from "./outer-state";
import { LIKELY, type Path, SURELY } from "./path";
import { arrayOf, asObject, asUnknown, HeapObject, resolved, type Term, unknown, unknownOfType } from "./terms";

type Exact = (path: Path, args: readonly Term[], odds: number) => Term;

export function patternOf(flags: Term): HeapObject {
  const pattern = Object.assign(new HeapObject("object"), { isOpen: true, madeBy: "RegExp" });
  pattern.slots.set("flags", flags);
  return pattern;
}

function isPlain(path: Path, value: Term): boolean {
  return classNameOf(path, value) === "Object" && asObject(value)?.classes.length === 0;
}

function prototypeOf(path: Path, value: Term): Term {
  const object = asObject(value);
  const name = object?.classes.length === 0 ? classNameOf(path, object) : undefined;
  return (
    object?.prototype ?? (name ? externalValue(path, `${name}.prototype`) : externalValue(path, "class.prototype"))
  );
}

function tagOf(path: Path, value: Term): Term {
  const primitive = resolved(value);
  const name =
    classNameOf(path, value) ?? (primitive === null ? "null" : asObject(value) ? undefined : typeof primitive);
  if (asObject(value)?.shape === "function") return "[object Function]";
  return name === undefined ? "[object String]" : `[object ${name.charAt(0).toUpperCase()}${name.slice(1)}]`;
}

const keys: Exact = (path, [object]) =>
  arrayOf(
    entriesIn(path, object).map(([key]) => key),
    asObject(object)?.isOpen,
  );
const owns: Exact = (path, [object, key], odds) => hasOwn(path, object, key, odds);
const symbol: Exact = () => new HeapObject("symbol");

const contains: Exact = (path, [list, item], odds) =>
  entriesIn(path, list, 1 - SURELY).some(([, each]) =>
    isSame(path, each, item, asUnknown(item) ? odds * LIKELY : odds),
  ) ||
  (asObject(list)?.isOpen === true && path.flip(odds));

const collection =
  (shape: "map" | "set"): Exact =>
  (path, [items]) => {
    const made = Object.assign(new HeapObject(shape), { isOpen: asObject(items)?.isOpen === true });
    for (const item of iterate(path, items))
      made.slots.set(
        shape === "set" ? item : getProperty(path, item, 0),
        shape === "set" ? item : getProperty(path, item, 1),
      );
    return made;
  };

export const EXACT_FUNCTIONS = new Map<string, Exact>([
  ...["Object.keys", "Object.getOwnPropertyNames", "Reflect.ownKeys", "lodash.keys"].map(
    (name) => [name, keys] as const,
  ),
  ...["Object.hasOwn", "Reflect.has", "lodash.has"].map((name) => [name, owns] as const),
  ["Object.getOwnPropertySymbols", () => arrayOf([])],
  ["Object.getPrototypeOf", (path, [value]) => prototypeOf(path, value)],
  ["Reflect.getPrototypeOf", (path, [value]) => prototypeOf(path, value)],
  [
    "Object.create",
    (_, [prototype]) =>
      Object.assign(new HeapObject("object"), {
        prototype: asObject(prototype)?.external ? undefined : asObject(prototype),
      }),
  ],
  [
    "Object.freeze",
    (_, [value]) => {
      const object = asObject(value);
      if (object) object.isFrozen = true;
      return object ?? value;
    },
  ],
  [
    "Object.isFrozen",
    (path, [value], odds) => (asUnknown(value) ? path.flip(odds) : (asObject(value)?.isFrozen ?? true)),
  ],
  ["Object.is", (path, [a, b], odds) => isSame(path, a, b, odds)],
  ["Object", (_, [value]) => asObject(value) ?? new HeapObject("object")],
  ["Array", (_, args) => arrayOf(args.length === 1 ? [] : args, args.length === 1 && args[0] !== 0)],
  ["Array.of", (_, args) => arrayOf(args)],
  ["Array.isArray", (path, [value], odds) => isArray(path, value, odds)],
  ["lodash.isArray", (path, [value], odds) => isArray(path, value, odds)],
  ["lodash.isUndefined", (path, [value], odds) => isNullish(path, value, odds)],
  ["lodash.isFunction", (path, [value], odds) => hasType(path, value, "function", odds)],
  ["lodash.isPlainObject", (path, [value]) => isPlain(path, value)],
  ["lodash.isEmpty", (path, [value], odds) => entriesIn(path, value, 1 - odds).length === 0],
  ["Boolean", (path, [value], odds) => isTruthy(path, value, odds)],
  ["Symbol", symbol],
  ["Symbol.for", symbol],
  ["Map", collection("map")],
  ["WeakMap", collection("map")],
  ["Set", collection("set")],
  ["WeakSet", collection("set")],
  [
    "RegExp",
    (path, [source, flags]) => patternOf(flags ?? (asObject(source)?.madeBy ? getProperty(path, source, "flags") : "")),
  ],
]);

/** Each takes its receiver as its first argument. */
export const EXACT_METHODS = new Map<string, Exact>([
  ["hasOwnProperty", owns],
  ["propertyIsEnumerable", owns],
  ["has", owns],
  ["keys", keys],
  ["includes", contains],
  ["indexOf", (path, args, odds) => (contains(path, args, odds) ? unknownOfType("number") : -1)],
  ["toString", (path, [value]) => tagOf(path, value)],
]);

const TEXT_METHODS =
  /^(?:startsWith|endsWith|includes|indexOf|slice|substring|charAt|trim|toLowerCase|toUpperCase|split|concat)$/;

/** A method of a known text, with known arguments. None of these takes long. */
export function textMethod(text: string, name: string, args: readonly Term[]): Term {
  if (!TEXT_METHODS.test(name) || args.some(asObject)) return unknown();
  const method = Reflect.get(String.prototype, name) as (...given: Term[]) => string | number | boolean | string[];
  const result = method.apply(text, args.map(resolved));
  return Array.isArray(result) ? arrayOf(result) : result;
}
