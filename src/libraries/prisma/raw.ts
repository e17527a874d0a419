import ts from "typescript";
import { CallSite } from "../../evaluate/call-site";
import { entriesOf, itemsOf, propertyOf } from "../../evaluate/structure";
import { concatenate, type FragmentReader, joinTexts, textsOf } from "../../evaluate/text";
import { type Dialect, HOLE } from "../../sql/nodes";
import { isAccess, isCall, isFunction, keyOf } from "../../syntax/nodes";
import type { CallReader } from "../adapter";
import { MONGO_WRITES } from "../mongo";
import { boundValue, fragmentTexts, taggedTexts } from "../sql-text";
import { isInRuntime } from "./clients";
import { schemasOf } from "./schemas";

const DIALECTS: Readonly<Record<string, Dialect>> = {
  postgresql: "postgres",
  postgres: "postgres",
  cockroachdb: "postgres",
  mysql: "mysql",
  sqlite: "sqlite",
};

function dialectAt({ context }: CallSite): Dialect | undefined {
  const providers = new Set(schemasOf(context.project).map(({ provider }) => provider ?? ""));
  return providers.size === 1 ? DIALECTS[[...providers].join()] : undefined;
}

/** `Prisma.sql`, `Prisma.raw`, `Prisma.join` and `Prisma.empty`. */
const fragment: FragmentReader = (operand) => {
  const { node, context } = operand;
  if (node && isAccess(node) && keyOf(node) === "empty")
    return operand.type()?.getSymbol()?.name === "Sql" ? [""] : undefined;
  const call = node && isCall(node) ? new CallSite(context, node) : undefined;
  if (!call) return undefined;
  const signature = call.callee.type()?.getCallSignatures()[0]?.declaration;
  if (!signature || !isInRuntime(context.project, signature)) return undefined;
  if (ts.isTaggedTemplateExpression(call.node)) return taggedTexts(call, fragment);
  const name = (signature as ts.FunctionDeclaration).name?.text;
  if (name === "raw") return textsOf(call.arg(0));
  if (name !== "join") return undefined;
  const items = itemsOf(call.arg(0)).map((item) => fragmentTexts(item, fragment) ?? boundValue(item));
  const list = joinTexts(items, call.arg(1).exists ? textsOf(call.arg(1)) : [","]);
  return concatenate([textsOf(call.arg(2)), list, textsOf(call.arg(3))]);
};

const templated: CallReader = (call) => {
  const isTagged = ts.isTaggedTemplateExpression(call.node);
  const texts = isTagged ? taggedTexts(call, fragment) : (fragmentTexts(call.arg(0), fragment) ?? [HOLE]);
  return { sql: { texts, dialect: dialectAt(call) } };
};

const unsafe: CallReader = (call) => ({
  sql: {
    texts: textsOf(call.arg(0)),
    dialect: dialectAt(call),
    parameter: (key) => (typeof key === "number" && call.arg(key + 1).exists ? call.arg(key + 1).literal() : undefined),
  },
});

/** A MongoDB command names its collection under its verb. */
const command: CallReader = (call, lookup) => ({
  writes: entriesOf(call.arg(0)).flatMap(({ name, value: collection }) => {
    const as = (method: string, holder = call.arg(0), ...keys: string[]): ReturnType<(typeof MONGO_WRITES)[string]> =>
      MONGO_WRITES[method]?.(lookup.ofTable(collection), (index) => propertyOf(holder, keys[index] ?? "")) ?? [];
    const statements = itemsOf(propertyOf(call.arg(0), `${name}s`));
    if (name === "insert") return as("insertMany");
    if (name === "update") return statements.flatMap((each) => as("updateMany", each, "q", "u"));
    if (name === "delete") return statements.flatMap((each) => as("deleteMany", each, "q"));
    if (name !== "findAndModify") return [];
    const isRemoval = propertyOf(call.arg(0), "remove").literal() === true;
    return as(isRemoval ? "deleteOne" : "updateOne", call.arg(0), "query", "update");
  }),
});

export const RAW_CALLS: Readonly<Record<string, CallReader>> = {
  $executeRaw: templated,
  $queryRaw: templated,
  $executeRawUnsafe: unsafe,
  $queryRawUnsafe: unsafe,
  $runCommandRaw: command,
};

/** However the client is typed, these are Prisma's unless the project implements them itself. */
export function isRawCall(call: CallSite): boolean {
  return Object.hasOwn(RAW_CALLS, call.name) && !call.declarations().some(isFunction);
}
