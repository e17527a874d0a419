// The SQL drivers. They have no models, only ways to hand over text.
import ts from "typescript";
import { CallSite } from "../evaluate/call-site";
import type { Operand } from "../evaluate/operand";
import { fieldsNamedBy, fieldsOf, isString, propertyOf } from "../evaluate/structure";
import { type FragmentReader, templateTexts, type Texts, textsOf } from "../evaluate/text";
import { type Fields, mergeFields } from "../policy/fields";
import { HOLE } from "../sql/nodes";
import type { Adapter, CallReader } from "./adapter";
import { fragmentsOf, identifierTexts, parametersIn, statementTexts, taggedTexts, withPlaceholders } from "./sql-text";

export const noModels = (): [] => [];

function valuesOf(call: CallSite): Operand {
  return call.arg(1).exists ? call.arg(1) : propertyOf(call.arg(0), "values");
}

function assignmentsOf({ names, rest }: Fields): Texts {
  return [[...names.map((name) => `\`${name}\` = :value`), ...(rest === "none" ? [] : [HOLE])].join(", ")];
}

/** Cursors, streams and `sql` tags of other packages wrap the text in an object. */
export const wrappedText: FragmentReader = (operand) => {
  const { node, context } = operand;
  if (node && ts.isNewExpression(node) && node.arguments?.[0])
    return statementTexts(operand.at(node.arguments[0]), ["text"]);
  return node && ts.isTaggedTemplateExpression(node) && !isString(operand)
    ? taggedTexts(new CallSite(context, node), wrappedText)
    : undefined;
};

export const pg: Adapter = {
  packages: ["pg", "pg-pool", "@neondatabase/serverless"],
  models: noModels,
  calls: {
    query: (call) => ({
      sql: {
        texts: statementTexts(call.arg(0), ["text"], wrappedText),
        dialect: "postgres",
        parameter: parametersIn(valuesOf(call)),
      },
    }),
  },
};

const POSTGRES_JS = ["postgres"];

const postgresFragment: FragmentReader = fragmentsOf(POSTGRES_JS, (call) => {
  if (ts.isTaggedTemplateExpression(call.node)) return taggedTexts(call, postgresFragment);
  if (call.name === "unsafe") return textsOf(call.arg(0));
  if (["json", "array", "typed"].includes(call.name)) return undefined;
  if (isString(call.arg(0))) return identifierTexts(call.arg(0));
  const before = ts.isTemplateSpan(call.node.parent)
    ? call.node.getSourceFile().text.slice(call.node.parent.parent.pos, call.node.pos)
    : "";
  if (!/(?:\bset|,)\s*\$\{$/i.test(before) || !/\bset\b/i.test(before)) return ["(:value)"];
  const fields =
    call.args.length > 1
      ? mergeFields(call.args.slice(1).map((_, index) => fieldsNamedBy(call.arg(index + 1))))
      : fieldsOf(call.arg(0));
  return assignmentsOf(fields).map((text) => text.replaceAll("`", '"'));
});

export const postgresJs: Adapter = {
  packages: POSTGRES_JS,
  models: noModels,
  calls: {
    unsafe: (call) => ({
      sql: { texts: textsOf(call.arg(0)), dialect: "postgres", parameter: parametersIn(call.arg(1)) },
    }),
  },
  unnamed: {
    // A template inside another is spliced into it, and is read there.
    mayMatch: (call) => ts.isTaggedTemplateExpression(call) && !ts.isTemplateSpan(call.parent),
    read: (call) => ({ sql: { texts: taggedTexts(call, postgresFragment), dialect: "postgres" } }),
  },
};

const MYSQL = ["mysql2", "mysql"];

function formatted(statement: Operand, values: Operand): Texts {
  return withPlaceholders(statementTexts(statement, ["sql"], mysqlFragment), values, (placeholder, value, before) => {
    if (placeholder === "??")
      return value.exists ? identifierTexts(value).map((name) => name.replaceAll('"', "`")) : [HOLE];
    return /\b(?:set|update)\s*$/i.test(before) ? (value.exists ? assignmentsOf(fieldsOf(value)) : [HOLE]) : undefined;
  });
}

const mysqlFragment: FragmentReader = (operand) =>
  fragmentsOf(MYSQL, (call) => {
    if (call.name === "format") return formatted(call.arg(0), call.arg(1));
    return call.name === "escapeId" ? textsOf(call.arg(0)) : call.name === "escape" ? [":value"] : undefined;
  })(operand) ?? wrappedText(operand);

const readMysql: CallReader = (call) => ({ sql: { texts: formatted(call.arg(0), valuesOf(call)), dialect: "mysql" } });

export const mysql: Adapter = {
  packages: MYSQL,
  models: noModels,
  calls: { query: readMysql, execute: readMysql, prepare: readMysql },
};

const readSqlite: CallReader = (call) => {
  const run = call.chain().find(({ name, args }) => ["run", "get", "all", "iterate"].includes(name) && args.length > 0);
  const parameter = (key: number | string): ReturnType<Operand["literal"]> => {
    const value = run && (typeof key === "number" ? run.arg(key) : propertyOf(run.arg(0), key));
    return value?.exists ? value.literal() : undefined;
  };
  return { sql: { texts: textsOf(call.arg(0)), dialect: "sqlite", parameter } };
};

export const betterSqlite: Adapter = {
  packages: ["better-sqlite3"],
  models: noModels,
  calls: { prepare: readSqlite, exec: readSqlite },
};

const PGLITE = ["@electric-sql/pglite"];

const pgliteFragment: FragmentReader = fragmentsOf(PGLITE, (call) => {
  if (!ts.isTaggedTemplateExpression(call.node)) return undefined;
  if (call.name !== "raw" && call.name !== "identifier") return taggedTexts(call, pgliteFragment);
  const texts = templateTexts(call.node.template, (hole) => textsOf(call.callee.at(hole)));
  return call.name === "raw" ? texts : texts.map((name) => (name.includes(HOLE) ? HOLE : `"${name}"`));
});

const readPglite: CallReader = (call) => ({
  sql: { texts: textsOf(call.arg(0)), dialect: "postgres", parameter: parametersIn(call.arg(1)) },
});

export const pglite: Adapter = {
  packages: PGLITE,
  models: noModels,
  calls: {
    query: (call, entities) => (call.receiver.exists ? readPglite(call, entities) : undefined),
    exec: readPglite,
    sql: (call) =>
      call.receiver.exists ? { sql: { texts: taggedTexts(call, pgliteFragment), dialect: "postgres" } } : undefined,
  },
};
