// Calls that keep the very object that they are given, or change it. tests/libraries/frameworks.test.ts runs them.
import ts from "typescript";
import { contextOf } from "../../evaluate/context";
import { Operand } from "../../evaluate/operand";
import { entriesOf, propertyOf } from "../../evaluate/structure";
import type { Builtin } from "../../interpreter/builtin";
import { packageOf } from "../../program/packages";
import type { Project } from "../../program/project";
import {
  argumentsOf,
  type Call,
  calledName,
  calleeOf,
  initializerOf,
  isAccess,
  isCall,
  isVariable,
  unwrap,
} from "../../syntax/nodes";
import { declarationOf } from "../../syntax/scope";
import { all, under } from "../rows";
import { isZustandCreator } from "./stores";

const SAME: Builtin = { returns: "subject" };
const IN_VALUE: Builtin = { holds: ["value"] };
const FROM_VALUE: Builtin = { takes: "value", returns: "subject" };

const VUE: [string, Builtin][] = [
  ...all("reactive shallowReactive markRaw toRaw", SAME),
  ...all("ref shallowRef", IN_VALUE),
  ...all("computed", { ...IN_VALUE, unwraps: true }),
];

const REACT: [string, Builtin][] = [
  ...all("useState", { unwraps: true, holds: ["0", "1"] }),
  ...all("useReducer", { subject: 1, calls: "then", holds: ["0"] }),
  ...all("useRef", { holds: ["current"] }),
  ...all("useMemo", { unwraps: true, returns: "subject" }),
];

const MEMOIZERS = "memoize-one memoize mem p-memoize micro-memoize moize memoizee fast-memoize";

export const HOLDERS: readonly [string, Builtin][] = [
  ...["react", "preact/hooks"].flatMap((name) => under(name, REACT)),
  ...["vue", "@vue/reactivity"].flatMap((name) => under(name, VUE)),
  // Nuxt makes them globals.
  ...VUE,
  ...all("solid-js.createSignal solid-js/store.createStore", { holds: ["0", "1"] }),
  ...all("solid-js/store.createMutable", SAME),
  ...all("svelte/store.writable svelte/store.readable rxjs.BehaviorSubject", IN_VALUE),
  ...all("svelte/store.get", FROM_VALUE),
  ...all(MEMOIZERS, { unwraps: true, returns: "subject" }),
];

const SETTER: Builtin = { subject: "callee", calls: "then", returns: "primitive" };
const GETTER: Builtin = { subject: "callee", returns: "subject" };

/** What the elements of a returned pair do when they are called. */
const PAIRS = new Map<string | undefined, readonly (Builtin | undefined)[]>([
  ["react.useState", [undefined, SETTER]],
  ["preact/hooks.useState", [undefined, SETTER]],
  ["solid-js.createSignal", [GETTER, SETTER]],
  ["solid-js/store.createStore", [undefined, { subject: "callee", mutates: "method", returns: "primitive" }]],
]);

const METHODS_OF_HOLDERS = new Map<string | undefined, readonly [from: string, row: Builtin]>([
  ["getValue", ["rxjs", { ...FROM_VALUE, subject: "callee" }]],
  ["update", ["svelte", { ...SETTER, takes: "value" }]],
]);

/** The library function that an expression is a call of. */
export function externalOf({ resolver }: Project, value: ts.Node | undefined): string | undefined {
  const call = value && unwrap(value as ts.Expression);
  return call && isCall(call) ? resolver.definition(calleeOf(call)).external : undefined;
}

const CELL = /^(?:(?:vue\.|@vue\/reactivity\.)?(?:ref|shallowRef)|svelte\/store\.writable|rxjs\.BehaviorSubject)$/;
const REACTIVE = /^(?:(?:vue\.|@vue\/reactivity\.)?(?:reactive|shallowReactive)|solid-js\/store\.createMutable)$/;

/** State that a library watches: a cell around a value, or an object that is watched as it is. */
export function stateKindOf(project: Project, value: ts.Expression | undefined): "cell" | "object" | undefined {
  const external = externalOf(project, value) ?? "";
  return CELL.test(external) ? "cell" : REACTIVE.test(external) ? "object" : undefined;
}

export function isMemoized(project: Project, declaration: ts.Node): boolean {
  const external = externalOf(project, initializerOf(declaration)) ?? "";
  return external === "lodash.memoize" || external === "lodash.once" || MEMOIZERS.split(" ").includes(external);
}

function rowOfName(project: Project, name: ts.Identifier): Builtin | undefined {
  const declaration = project.resolver.referent(name).declaration;
  if (!declaration || !isVariable(declaration)) return undefined;
  const { parent } = declaration;
  if (ts.isParameter(declaration))
    return isZustandCreator(project, parent)
      ? [SETTER, GETTER][declaration.parent.parameters.indexOf(declaration)]
      : undefined;
  if (!ts.isArrayBindingPattern(parent)) return isMemoized(project, declaration) ? GETTER : undefined;
  return PAIRS.get(externalOf(project, initializerOf(parent.parent)))?.[
    parent.elements.indexOf(declaration as ts.BindingElement)
  ];
}

export function isStateSetter(project: Project, call: Call): boolean {
  const callee = calleeOf(call);
  const declaration = ts.isIdentifier(callee) ? declarationOf(callee) : undefined;
  return (
    declaration !== undefined &&
    ts.isBindingElement(declaration) &&
    /act.*useState$/.test(externalOf(project, initializerOf(declaration.parent.parent)) ?? "")
  );
}

const RUNES = /^\$(?:state\.raw|derived)$/;

/** A trap may keep a write from the target, or hand out something else than what the target holds. */
function isTransparentProxy(project: Project, call: Call): boolean {
  const handler = new Operand(contextOf(project), argumentsOf(call)[1]);
  const traps = entriesOf(handler).map(({ name }) => name);
  return (
    handler.isSpelledAs(ts.isObjectLiteralExpression) &&
    traps.every((name) => name !== undefined && !/^(?:set|get|de\w+Property)$/.test(name))
  );
}

function changesSchema(project: Project, call: Call): boolean {
  const isParser = /^@apidevtools\/(?:json-schema-ref|swagger)-parser/.test(externalOf(project, call) ?? "");
  const options = argumentsOf(call).map((each) =>
    propertyOf(new Operand(contextOf(project), each), "mutateInputSchema"),
  );
  return isParser && !options.some((option) => option.literal() === false);
}

export function holderRowOf(project: Project, call: Call): Builtin | undefined {
  const [callee, name] = [calleeOf(call), calledName(call)];
  if ((name === "raw" || name === "$derived") && RUNES.test(callee.getText())) return SAME;
  if (name === "Proxy" && externalOf(project, call) === name)
    return isTransparentProxy(project, call) ? SAME : undefined;
  if (name === "dereference" && changesSchema(project, call)) return { mutates: "merge", returns: "subject" };
  if (ts.isIdentifier(callee)) return rowOfName(project, callee);
  const [from, row] = METHODS_OF_HOLDERS.get(name) ?? [];
  const isFrom =
    from !== undefined &&
    project.packages.has(from) &&
    isAccess(callee) &&
    project.types.memberAt(callee).some((each) => packageOf(each) === from);
  return isFrom ? row : undefined;
}
