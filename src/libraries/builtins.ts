// What the language's and lodash's functions do to their arguments. Anything not listed is taken to do nothing.
import type { Builtin, Builtins } from "../interpreter/builtin";
import { isCall } from "../syntax/nodes";
import { holderRowOf, HOLDERS } from "./frameworks/holders";
import { stateHandedTo } from "./frameworks/stores";
import { zodDefaultsOf } from "./frameworks/zod";
import { receivesDraft } from "./immer";
import { all, under } from "./rows";

const DATE_PARTS = ["FullYear", "Month", "Date", "Hours", "Minutes", "Seconds", "Milliseconds"];

/** The types whose methods below are meant. A stream's `push` or a DOM list's `add` changes no data. */
export const DATA_TYPES =
  /^(?:Array|(?:Weak)?(?:Map|Set)|Date|URL|URLSearchParams|Headers|FormData|RegExp|DataView|Buffer|\w+\d+(?:Clamped)?Array)$/;

/** With no type at all, only a name that nothing but an array or a pattern has is evidence. */
const TELLING_NAMES = /^(?:push|unshift|pop|shift|splice|sort|reverse|fill|copyWithin|test|exec)$/;

function methods(rows: readonly [string, Builtin][]): [string, Builtin][] {
  return rows.map(([name, row]) => [
    name,
    { ...row, owners: row.mutates && DATA_TYPES, hasTellingName: TELLING_NAMES.test(name) },
  ]);
}

const ASSERT_MODULES = ["assert", "assert.strict", "assert/strict", "assert/strict.strict", "chai.assert"];

export const METHODS: ReadonlyMap<string, Builtin> = new Map(
  methods([
    ...all("push unshift", { mutates: "method", keeps: 0, returns: "primitive" }),
    ...all("pop shift", { mutates: "method", shrinks: true, returns: "element" }),
    ...all("splice", { mutates: "method", shrinks: true, keeps: 2, returns: "elements" }),
    ...all("sort", { mutates: "reorder", calls: "compare", returns: "subject" }),
    ...all("reverse copyWithin swap16 swap32 swap64", { mutates: "reorder", returns: "subject" }),
    ...all("fill add", { mutates: "method", keeps: 0, returns: "subject" }),
    ...all("set", { mutates: "method", keeps: 1, returns: "subject" }),
    ...all("getOrInsert getOrInsertComputed", { mutates: "method", returns: "element" }),
    ...all("delete clear append setTime setYear write", { mutates: "method", returns: "primitive" }),
    ...all(DATE_PARTS.flatMap((part) => [`set${part}`, `setUTC${part}`]).join(" "), {
      mutates: "method",
      returns: "primitive",
    }),
    ...all("setInt8 setUint8 setInt16 setUint16 setInt32 setUint32 setFloat32 setFloat64 setBigInt64 setBigUint64", {
      mutates: "method",
      returns: "primitive",
    }),
    ...all("writeUInt8 writeInt8 writeUInt16BE writeUInt16LE writeUInt32BE writeUInt32LE writeInt32BE writeInt32LE", {
      mutates: "method",
      returns: "primitive",
    }),
    ...all("copy", { mutates: "method", subject: 0, returns: "primitive" }),
    ...all("test exec", { mutates: "match", returns: "deepCopy" }),
    ...all("at get", { returns: "element" }),
    ...all("find findLast", { calls: "each", selects: true, returns: "element" }),
    ...all("filter", { calls: "each", selects: true, returns: "elements" }),
    ...all("slice values toReversed toSpliced with toArray", { returns: "elements" }),
    ...all("subarray", { returns: "subject" }),
    ...all("toSorted", { calls: "compare", returns: "elements" }),
    ...all("concat union", { returns: "joined" }),
    ...all("entries", { returns: "pairs" }),
    ...all("flat", { returns: "flattened" }),
    ...all("map", { calls: "each", returns: "results" }),
    ...all("flatMap", { calls: "each", returns: "flatResults" }),
    ...all("forEach some every findIndex findLastIndex", { calls: "each", returns: "primitive" }),
    ...all("reduce reduceRight", { calls: "reduce", returns: "result" }),
    ...all("then", { calls: "then", returns: "result" }),
    ...all("catch finally", { returns: "subject" }),
  ]),
);

export const FUNCTIONS: ReadonlyMap<string, Builtin> = new Map([
  ...all("Object.assign", { mutates: "merge", merges: "shallow", returns: "subject" }),
  ...all("Object.defineProperty Reflect.defineProperty Reflect.deleteProperty", {
    mutates: "assign",
    key: 1,
    returns: "subject",
  }),
  ...all("Reflect.set", { mutates: "assign", key: 1, keeps: 2, returns: "primitive" }),
  ...all("Object.defineProperties", { mutates: "merge", returns: "subject" }),
  ...all("Object.setPrototypeOf Reflect.setPrototypeOf crypto.getRandomValues", {
    mutates: "method",
    returns: "subject",
  }),
  ...all("Object.seal Object.preventExtensions Promise.resolve Promise.all", { returns: "subject" }),
  ...all("Object.values Set WeakSet Iterator.from", { returns: "elements" }),
  ...all("Array.from", { calls: "each", returns: "results" }),
  ...all("Object.entries", { returns: "pairs" }),
  ...all("Object.fromEntries Map WeakMap", { returns: "fromPairs" }),
  ...all("Object.create", { returns: "shallowCopy" }),
  ...all("Reflect.get Promise.race Promise.any", { returns: "element" }),
  ...all("structuredClone JSON.parse Object.keys", { returns: "deepCopy" }),
  ...all([...ASSERT_MODULES, "invariant tiny-invariant ts-invariant ts-invariant.invariant"].join(" "), {
    asserts: "truthy",
  }),
  ...ASSERT_MODULES.flatMap((module) =>
    under(module, [
      ...all("ok", { asserts: "truthy" }),
      ...all("equal strictEqual deepEqual deepStrictEqual", { asserts: "equal" }),
      ...all("notEqual notStrictEqual notDeepEqual notDeepStrictEqual", { asserts: "notEqual" }),
    ]),
  ),
  ...HOLDERS,
  ...under("lodash", [
    ...all("assign assignIn assignWith assignInWith extend extendWith defaults", {
      mutates: "merge",
      merges: "shallow",
      returns: "subject",
    }),
    ...all("merge mergeWith defaultsDeep", { mutates: "merge", merges: "deep", returns: "subject" }),
    ...all("set setWith update updateWith unset", { mutates: "merge", key: 1, returns: "subject" }),
    ...all("pull pullAll pullAllBy pullAllWith", { mutates: "reorder", shrinks: true, returns: "subject" }),
    ...all("pullAt remove", { mutates: "reorder", shrinks: true, returns: "elements" }),
    ...all("reverse fill", { mutates: "reorder", returns: "subject" }),
    ...all("memoize once", { unwraps: true, returns: "subject" }),
    ...all("clone pick pickBy omitBy", { returns: "shallowCopy" }),
    ...all("get", { returns: "part" }),
    ...all("cloneDeep cloneDeepWith", { returns: "deepCopy" }),
    ...all("each forEach forOwn forIn", { calls: "each", returns: "subject" }),
    ...all("map mapValues", { calls: "each", returns: "results" }),
    ...all("filter reject sortBy orderBy uniq uniqBy values compact take keyBy", {
      calls: "each",
      returns: "elements",
    }),
    ...all("find findLast first head last sample maxBy minBy", { calls: "each", returns: "element" }),
  ]),
]);

const IS_OBJECT = /(?:^|[./])is-?(?:plain-?|mergeable-?)?(?:object|obj|record|pojo|plain)(?:Like|Literal|Type)?$/i;
const IS_PRIMITIVE = /(?:^|[./])is-?(?:primitive|scalar|string|number|boolean|nil)$/i;

export const BUILTINS: Builtins = {
  functions: FUNCTIONS,
  methods: METHODS,
  resultForPrimitive: (external) => (IS_PRIMITIVE.test(external) ? true : IS_OBJECT.test(external) ? false : undefined),
  receivesCopy: receivesDraft,
  rowOf: holderRowOf,
  sourcesOf: (project, node) => (isCall(node) ? zodDefaultsOf(project, node) : stateHandedTo(project, node)),
};
