// Updates that return a copy, called as if they changed their receiver.
import ts from "typescript";
import { isPlatform, packageOf } from "../program/packages";
import { indexOf } from "../syntax/file-index";
import { calledName, initializerOf, isAccess, isFunction, nameOf, receiverOf, unwrap, wrapped } from "../syntax/nodes";
import { declarationOf, referencesTo } from "../syntax/scope";
import { isResultUnused } from "../syntax/uses";
import type { Services } from "./services";

export interface DiscardedUpdate {
  readonly call: ts.CallExpression;
  readonly method: string;
  readonly receiver: ts.Expression;
}

interface Family {
  readonly methods: RegExp;
  /** The packages that declare it. With none, it is the language's. */
  readonly packages?: readonly string[];
  readonly owners?: RegExp;
}

const TEMPORAL = /^(?:add|subtract|with\w*|round|negated|abs|startOfDay)$/;
const TEMPORAL_TYPES = /^(?:Plain\w+|ZonedDateTime|Instant|Duration)$/;

const FAMILIES: readonly Family[] = [
  { methods: /^(?:toSorted|toReversed|toSpliced|with|concat|slice|flat)$/, owners: /Array$/ },
  { methods: TEMPORAL, owners: TEMPORAL_TYPES },
  {
    methods: TEMPORAL,
    owners: TEMPORAL_TYPES,
    packages: ["@js-temporal/polyfill", "temporal-polyfill", "temporal-spec"],
  },
  {
    packages: ["immutable"],
    methods:
      /^(?:(?:set|delete|remove|update|merge|mergeDeep)(?:In|All|With|Size)?|(?:push|unshift)(?:All)?|pop|shift|insert|clear|add|union|intersect|subtract|concat|splice|sort|sortBy|reverse|shuffle|withMutations|filter|filterNot)$/,
  },
  {
    packages: ["luxon"],
    methods:
      /^(?:plus|minus|set|setZone|setLocale|startOf|endOf|toUTC|toLocal|reconfigure|shiftTo|shiftToAll|normalize|rescale|negate|union|mapUnits|mapEndpoints)$/,
  },
  {
    packages: ["dayjs"],
    methods:
      /^(?:add|subtract|set|startOf|endOf|utc|local|tz|locale|utcOffset|year|month|date|day|hour|minute|second|millisecond|quarter|week|isoWeek|weekday|isoWeekday)$/,
  },
];

function isDiscarded(call: ts.CallExpression): boolean {
  const { parent } = wrapped(call);
  if (ts.isArrowFunction(parent)) return ts.isCallExpression(parent.parent) && calledName(parent.parent) === "forEach";
  // `void` says that the result is dropped on purpose.
  return !ts.isVoidExpression(parent) && isResultUnused(call);
}

/** A call made only to see whether it throws. */
function isProbe(call: ts.Node): boolean {
  const fn = ts.findAncestor(call, isFunction);
  return (
    fn !== undefined &&
    ts.isCallExpression(fn.parent) &&
    /^(?:expect|throws|doesNotThrow|rejects)$/.test(calledName(fn.parent) ?? "")
  );
}

/** Immutable.js changes in place inside `withMutations` and after `asMutable`, also in a helper that gets the draft. */
function isDraft(services: Services, expression: ts.Expression, seen: readonly ts.Node[] = []): boolean {
  let node = unwrap(expression);
  while (ts.isCallExpression(node) && calledName(node) !== "asMutable" && receiverOf(node))
    node = unwrap(receiverOf(node) ?? node);
  if (ts.isCallExpression(node)) return calledName(node) === "asMutable";
  const declaration = ts.isIdentifier(node) ? declarationOf(node) : undefined;
  if (declaration && seen.includes(declaration)) return false;
  if (!declaration)
    return isAccess(node) && new RegExp(`${nameOf(node) ?? "?"}\\b.*=.*asMutable\\(`).test(node.getSourceFile().text);
  const values = [initializerOf(declaration), ...referencesTo(declaration).map(({ parent }) => initializerOf(parent))];
  if (values.some((value) => value && isDraft(services, value, [...seen, declaration]))) return true;
  if (!ts.isParameter(declaration)) return false;
  const fn = declaration.parent;
  const uses = ts.isCallExpression(fn.parent)
    ? [fn]
    : referencesTo(ts.isVariableDeclaration(fn.parent) ? fn.parent : fn);
  return uses.some(({ parent }) => {
    if (!ts.isCallExpression(parent)) return false;
    const given =
      calledName(parent) === "reduce" ? parent.arguments[1] : parent.arguments[fn.parameters.indexOf(declaration)];
    return (
      calledName(parent) === "withMutations" ||
      (given !== undefined && isDraft(services, given, [...seen, declaration]))
    );
  });
}

function isLibraryUpdate(
  services: Services,
  call: ts.CallExpression,
  method: string,
  receiver: ts.Expression,
): boolean {
  const { types, packages: used } = services.project;
  const families = FAMILIES.filter(
    ({ methods, packages }) => methods.test(method) && (packages ?? [undefined]).some((name) => used.has(name)),
  );
  // `add` and `subtract` are common names, so the language's own Temporal is looked for only where it is mentioned.
  const candidates = families.filter(
    ({ owners, packages }) =>
      packages ?? (owners !== TEMPORAL_TYPES || services.project.filesMatching(MENTIONS_TEMPORAL).length > 0),
  );
  if (candidates.length === 0) return false;
  const declarations = types.member(types.at(receiver), method)?.declarations ?? [];
  const family = candidates.find(({ packages, owners }) =>
    declarations.some(
      (each) =>
        (packages ? packages.includes(packageOf(each) ?? "") : isPlatform(each)) &&
        (owners?.test(nameOf(each.parent) ?? "") ?? true),
    ),
  );
  if (!family || !(types.at(call).flags & ts.TypeFlags.StructuredOrInstantiable)) return false;
  return !family.packages?.includes("immutable") || !isDraft(services, receiver);
}

const MENTIONS_TEMPORAL = /\bTemporal\b/;

/** A method of a marked class that gives a new instance of that class. */
function isValueUpdate(services: Services, call: ts.CallExpression, method: string, receiver: ts.Expression): boolean {
  const { catalog, project, summaries } = services;
  if (!catalog.mayBeValueMethod(method)) return false;
  const entity = catalog.ofType(project.types.at(receiver)).find(({ policy, isRow }) => policy && !isRow);
  if (!entity || !catalog.ofType(project.types.at(call)).some((result) => entity.is(result) || result.is(entity)))
    return false;
  const fn = project.resolver.callee(call);
  const summary = fn && summaries.outputsOf(fn, true);
  if (summary) return summary.returned.some(({ origin }) => origin !== "input") && summary.effects.length === 0;
  const declaration = project.types.signatureDeclaration(call);
  return (declaration as Partial<ts.MethodSignature> | undefined)?.type?.kind !== ts.SyntaxKind.ThisType;
}

export function discardedUpdatesIn(services: Services, file: ts.SourceFile): DiscardedUpdate[] {
  return indexOf(file).calls.flatMap((call) => {
    if (!ts.isCallExpression(call)) return [];
    const receiver = receiverOf(call);
    const method = receiver && isDiscarded(call) ? calledName(call) : undefined;
    if (!receiver || method === undefined) return [];
    const isUpdate =
      isLibraryUpdate(services, call, method, receiver) || isValueUpdate(services, call, method, receiver);
    return isUpdate && !isProbe(call) ? [{ call, method, receiver }] : [];
  });
}
