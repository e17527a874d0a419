// SQL handed to a client that no adapter knows. A call counts if its name says that it runs a statement, and the
// project has no code for it. So a log, an error, an assertion or a formatter does not.
import ts from "typescript";
import type { CallSite } from "../evaluate/call-site";
import type { Operand } from "../evaluate/operand";
import { itemsOf, propertyOf, spelledProperty } from "../evaluate/structure";
import { isStandardLibrary, packageOf } from "../program/packages";
import { isFunction, nameOf, unwrap } from "../syntax/nodes";
import type { Adapter } from "./adapter";
import { noModels, wrappedText } from "./drivers";
import { parametersIn, statementTexts, taggedTexts } from "./sql-text";

/** Where a project has none of these in any file, it has nothing to hand over. */
const WRITE =
  /\b(?:delete\s+from|update\s+[^\s(]+(?:\s+\w+){0,2}\s+set|truncate\s+[\w"`[$]|(?:insert|upsert|merge|replace)\s+(?:\w+\s+){0,2}into|alter\s+table)/i;
const RUNS =
  /^\$?(?:(?:raw|unsafe)?(?:query|exec(?:ute)?|sql)(?:Sql|Raw|Unsafe|Array|Object|Statement|Multiple|Many|Batch)*|run(?:Sql|Query)?|prepare|batch|command|result|none|(?:one|many|any|maybeOne)(?:OrNone|First)?)(?:Async|Sync)?$/i;
/** Too common to be read unless the statement is spelt out in the call. */
const MAY_RUN = /^(?:get|all|each|raw|unsafe)$/;
const KEYS = ["sql", "text", "query", "statement", "sqlText"];

function mayMatch(call: ts.CallLikeExpression, name: string): boolean {
  if (ts.isTaggedTemplateExpression(call))
    return !ts.isTemplateSpan(call.parent) && WRITE.test(call.template.getText());
  const [first] = ts.isCallExpression(call) ? call.arguments : [];
  return (
    first !== undefined &&
    !isFunction(unwrap(first)) &&
    (RUNS.test(name) || (MAY_RUN.test(name) && WRITE.test(first.getText())))
  );
}

/** By syntax alone, since most calls with these names have nothing to do with SQL. */
function spellsWrite(statement: Operand): boolean {
  return statement.origins().some((origin) => {
    const { node } = origin;
    if (node && ts.isArrayLiteralExpression(node)) return itemsOf(origin).some(spellsWrite);
    if (node && ts.isObjectLiteralExpression(node))
      return KEYS.flatMap((key) => spelledProperty(origin, key)).some(spellsWrite);
    return (
      node !== undefined &&
      /["'`(;]\s*(?:delete|update|truncate|insert|upsert|merge|replace|alter|with)\s/i.test(node.getText())
    );
  });
}

/** A wrapper around such a method leaves the statement to its callers. */
function takesSql(call: CallSite): boolean {
  return call.declarations().some((declaration) => {
    const parameter = ts.isFunctionLike(declaration) ? declaration.parameters[0] : undefined;
    const isNamed = /sql|statement|stmt/i.test((parameter && nameOf(parameter)) ?? "");
    return isNamed || /sql|pg-|postgres|clickhouse|slonik|oracle|duckdb/.test(packageOf(declaration) ?? "");
  });
}

function isClient(call: CallSite, known: readonly string[]): boolean {
  const { node, receiver, context, callee } = call;
  const isOwn = (): boolean => context.project.resolver.implementations(node).length > 0;
  const isAwaitable = (): boolean => callee.types.member(callee.types.at(node), "then") !== undefined;
  // A tag that only builds a statement is read where that is run.
  if (ts.isTaggedTemplateExpression(node)) return isAwaitable() && !isOwn();
  if (!spellsWrite(call.arg(0)) && !(context.needs.parameter && takesSql(call))) return false;
  const isForeign = receiver.exists
    ? !receiver.isSpelledAs(ts.isObjectLiteralExpression)
    : packageOf(callee.declaration() ?? node) !== undefined;
  const isLanguages = call.declarations().some((each) => isStandardLibrary(each.getSourceFile()));
  // The project's own interface may as well be a search index's.
  const mayBeOther = call.declarations().some((each) => !packageOf(each)) && !isAwaitable() && !takesSql(call);
  return isForeign && !mayBeOther && !isOwn() && !isLanguages && !call.isFrom(known);
}

/** `known` are the packages that have adapters of their own. */
export function anyClient(known: readonly string[]): Adapter {
  return {
    packages: [],
    models: noModels,
    isUsedIn: (project) => project.filesMatching(WRITE).length > 0,
    owns: (call) => isClient(call, known),
    calls: {},
    unnamed: {
      mayMatch,
      read(call) {
        if (ts.isTaggedTemplateExpression(call.node)) return { sql: { texts: taggedTexts(call) } };
        const first = call.arg(0);
        const statements = first.isSpelledAs(ts.isArrayLiteralExpression) ? itemsOf(first) : [first];
        const texts = statements.flatMap((each) => statementTexts(each, KEYS, wrappedText));
        return {
          sql: { texts, parameter: parametersIn(call.arg(1).exists ? call.arg(1) : propertyOf(first, "args")) },
        };
      },
    },
  };
}
