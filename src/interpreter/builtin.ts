// The effects from which the tables of the language's and the libraries' functions are made.
import type ts from "typescript";
import type { Project } from "../program/project";
import type { Call, FunctionNode } from "../syntax/nodes";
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
    /** What lies at the dotted path that the next argument spells. */
    | "part"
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
  /** Where the subject is not the receiver or the first argument. A setter, as the callee, stands for what it sets. */
  readonly subject?: number | "callee";
  /** A function as the subject is called, and its result is the subject. */
  readonly unwraps?: boolean;
  /** The subject is what it holds under this key. */
  readonly takes?: string;
  /** It returns a new object that holds the subject under each of these keys. */
  readonly holds?: readonly string[];
  /** It keeps only the elements that pass the callback. */
  readonly selects?: boolean;
  /** It throws unless its first argument is truthy, or is or is not equal to its second. */
  readonly asserts?: "truthy" | "equal" | "notEqual";
}

/** A value that a library hands over without the code showing it. */
export interface Source {
  readonly expression: ts.Expression;
  /** It is what the expression holds under this key. */
  readonly key?: string;
  /** It lies at this path in what is handed over. */
  readonly at?: readonly string[];
  /** It is a shallow copy. */
  readonly isCopy?: boolean;
}

export interface Builtins {
  /** The row of a call that its name alone does not tell, such as that of a state's setter. */
  rowOf(project: Project, call: Call): Builtin | undefined;
  /** For a parameter, a function's `this`, a variable that a compiler declares, or a call's result. */
  sourcesOf(project: Project, node: ts.Node): readonly Source[];
  /** By the name of the global or of the library's export: `Object.assign`, `lodash.merge`. */
  readonly functions: ReadonlyMap<string, Builtin>;
  readonly methods: ReadonlyMap<string, Builtin>;
  /** For a library's type test: its result for a primitive, where it is the opposite for an object. */
  resultForPrimitive(external: string): boolean | undefined;
  /** Whether a library calls this function with a copy as its first argument, whatever the parameter's type says. */
  receivesCopy(project: Project, fn: FunctionNode): boolean;
}
