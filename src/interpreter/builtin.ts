// The effects from which the tables of the language's and the libraries' functions are made.
import type { Project } from "../program/project";
import type { FunctionNode } from "../syntax/nodes";
import type { Mutation } from "./summary";

export interface Builtin {
  /** How it changes its subject: the receiver of a method, or the first argument of a function. */
  readonly mutates?: Mutation["kind"];
  /** For a method: the platform's types that declare it. With none, any of them. */
  readonly owners?: RegExp;
  /** For a method: hardly anything else has one of this name, so the name is evidence where no type is known. */
  readonly hasTellingName?: boolean;
  /** The subject loses elements. */
  readonly shrinks?: boolean;
  /** The arguments from this one on become the subject's elements. */
  readonly keeps?: number;
  /** The other arguments' properties are copied onto the subject, at its top or at every level. */
  readonly merges?: "shallow" | "deep";
  /** The argument that names the key it writes, or a dotted path. */
  readonly key?: number;
  /** What the first callback is given: each element, an accumulator and each element, two elements, or the subject. */
  readonly calls?: "each" | "reduce" | "compare" | "then";
  readonly returns?:
    | "subject"
    | "element"
    /** A new list of the same elements, and of those among its arguments. */
    | "elements"
    | "joined"
    | "pairs"
    | "fromPairs"
    | "results"
    | "flatResults"
    | "flattened"
    | "result"
    | "shallowCopy"
    | "deepCopy"
    | "primitive";
  /** It keeps only the elements that pass the callback. */
  readonly selects?: boolean;
  /** It throws unless its first argument is truthy, or is or is not equal to its second. */
  readonly asserts?: "truthy" | "equal" | "notEqual";
}

export interface Builtins {
  /** By the name of the global or of the library's export: `Object.assign`, `lodash.merge`. */
  readonly functions: ReadonlyMap<string, Builtin>;
  readonly methods: ReadonlyMap<string, Builtin>;
  /** For a library's type test: its result for a primitive, where it is the opposite for an object. */
  resultForPrimitive(external: string): boolean | undefined;
  /** Whether a library calls this function with a copy as its first argument, whatever the parameter's type says. */
  receivesCopy(project: Project, fn: FunctionNode): boolean;
}
