// A query gathers its filter, its update and its options from every call on it.
import type { Entity } from "../../entities/entity";
import type { CallSite } from "../../evaluate/call-site";
import type { Operand } from "../../evaluate/operand";
import { fieldsOf, fieldsOfEither, isString, itemsOf, propertyOf } from "../../evaluate/structure";
import { type Fields, mergeFields, NO_FIELDS } from "../../policy/fields";
import { allOf, anyOf, isIn, mapComparisons, not, type Predicate, UNKNOWN } from "../../policy/predicate";
import type { Result, Write } from "../adapter";
import { equalTo } from "../filters";
import { MONGO_WRITES, mongoFilter, updatedFields } from "../mongo";
import { updatedState } from "../updated-state";

/** Mongoose's other names for the driver's writes, those of versions before 7 among them. */
const SYNONYMS: Readonly<Record<string, string>> = {
  findByIdAndUpdate: "findOneAndUpdate",
  findByIdAndDelete: "findOneAndDelete",
  findByIdAndRemove: "findOneAndDelete",
  findOneAndRemove: "findOneAndDelete",
  update: "updateOne",
  remove: "deleteMany",
};

export const QUERY_WRITES = [
  ...Object.keys(MONGO_WRITES).filter((name) => !/^(?:insert|bulk)/.test(name)),
  ...Object.keys(SYNONYMS),
];

const READS = ["find", "findOne", "findById", "countDocuments", "estimatedDocumentCount", "distinct"];

/** The calls that refine a query and give it back. */
const MODIFIERS = `exec orFail lean where equals in nin ne gt gte lt lte regex elemMatch all size or and nor sort limit
  skip select projection populate session collation hint read readConcern maxTimeMS batchSize comment allowDiskUse
  setOptions clone cursor`.split(/\s+/);

export const QUERY_CALLS = [...QUERY_WRITES, ...READS, ...MODIFIERS];

/** The arguments of an operation: its filter, its update if it has one, and its options. */
function argumentsOf(link: CallSite): Operand[] {
  const takesUpdate = /update|replace/i.test(link.name);
  const missing = link.receiver.at(undefined);
  if (!takesUpdate) return [link.arg(0), missing, link.arg(READS.includes(link.name) ? 2 : 1)];
  const isUpdateAlone = link.args.length === 1 && !link.arg(1).exists && !link.name.includes("ById");
  return isUpdateAlone && link.owner() === "Query"
    ? [missing, link.arg(0), missing]
    : [link.arg(0), link.arg(1), link.arg(2)];
}

function isOperation({ name }: CallSite): boolean {
  return QUERY_WRITES.includes(name) || READS.includes(name);
}

/** `path` is what the last `where("path")` named. */
function termOf(link: CallSite, path: readonly string[] | undefined): Predicate {
  const each = (): Predicate[] => itemsOf(link.arg(0)).map((item) => mongoFilter(item));
  if (link.name === "or") return anyOf(each());
  if (link.name === "and") return allOf(each());
  if (link.name === "nor") return not(anyOf(each()));
  if (link.name === "where" && isString(link.arg(0))) return path ? mongoFilter(link.arg(1), path) : UNKNOWN;
  if (link.name === "where" || link.name === "setQuery") return mongoFilter(link.arg(0));
  if (isOperation(link)) return link.name.includes("ById") ? UNKNOWN : mongoFilter(argumentsOf(link)[0] ?? link.arg(0));
  if (!/^(?:equals|in|ne|nin)$/.test(link.name)) return UNKNOWN;
  const [column, value] = link.args.length > 1 ? [link.arg(0).string()?.split("."), link.arg(1)] : [path, link.arg(0)];
  const equal = column ? equalTo(column, value) : UNKNOWN;
  return link.name.startsWith("n") ? not(equal) : equal;
}

function queryFilter(chain: readonly CallSite[]): Predicate {
  let filter = UNKNOWN;
  let path: string[] | undefined;
  for (const link of chain) {
    if (link.name === "where" && isString(link.arg(0))) path = link.arg(0).string()?.split(".");
    const term = termOf(link, path);
    // A later condition on a path replaces an earlier one, and further alternatives widen an earlier `or`.
    mapComparisons(term, (later) => {
      filter = mapComparisons(filter, (test) => (test.path.join() === later.path.join() ? UNKNOWN : test));
      return later;
    });
    const replaces = link.name === "setQuery" || (link.name === "or" && chain.filter(({ name }) => name === "or")[1]);
    filter = replaces ? UNKNOWN : filter;
    if (!link.isConditional && !(replaces && link.name === "or")) filter = allOf([filter, term]);
  }
  return filter;
}

function optionOf(chain: readonly CallSite[], call: CallSite, name: string): Operand {
  const given = chain.map((link) =>
    link.name === "setOptions" ? link.arg(0) : isOperation(link) && argumentsOf(link)[2],
  );
  const values = given.map((options) => options && propertyOf(options, name));
  return (
    values.findLast((value): value is Operand => value instanceof Object && value.exists) ?? call.receiver.at(undefined)
  );
}

/** What `.set()` and `.setUpdate()` add to the update. */
export function chainedFields(chain: readonly CallSite[]): Fields {
  return mergeFields(
    chain.map((link) => {
      if (link.name === "setUpdate") return updatedFields(link.arg(0));
      return link.name === "set" ? fieldsOfEither(link.arg(0), link.arg(1)) : NO_FIELDS;
    }),
  );
}

export function queryWrites(call: CallSite, chain: readonly CallSite[], entities: readonly Entity[]): Write[] {
  const given = argumentsOf(call);
  const write = MONGO_WRITES[SYNONYMS[call.name] ?? call.name];
  const query = {
    where: queryFilter(chain),
    fields: chainedFields(chain),
    option: (name: string) => optionOf(chain, call, name),
    sparesImmutable: true,
  };
  return write?.(entities, (index) => given[index] ?? call.arg(index), query) ?? [];
}

/** A document that is created without the field of a `when` marker is taken to start out open. */
export function afterInsert(entities: readonly Entity[], data: Operand): Predicate {
  const open = entities
    .flatMap((entity) => entity.stateFields)
    .filter(({ path }) => path.length === 1)
    .map((condition) => {
      const { oneOf, values } = condition.locked;
      return oneOf ? not(isIn(condition.path, values)) : isIn(condition.path, values);
    });
  const inserted = (open.length > 0 ? itemsOf(data) : []).map(fieldsOf);
  return anyOf(inserted.map((fields) => updatedState({ entities, fields, where: allOf(open) })));
}

/** What awaiting the query gives. */
export function queryResult(
  call: CallSite,
  chain: readonly CallSite[],
  entities: readonly Entity[],
): Result | undefined {
  const operation = chain.findLast(isOperation);
  const option = (name: string): Operand => optionOf(chain, call, name);
  const lean = chain.findLast(({ name }) => name === "lean")?.arg(0);
  const isLean = lean ? lean.literal() !== false : option("lean").exists && option("lean").literal() !== false;
  if (isLean || chain.some(({ name }) => name === "aggregate")) return { kind: "copy" };
  const givesDocuments = operation ? operation.name.startsWith("find") : chain.some(({ name }) => name === "where");
  if (!givesDocuments || option("includeResultMetadata").exists) return undefined;
  const filter = queryFilter(chain);
  const written = operation && QUERY_WRITES.includes(operation.name) ? queryWrites(operation, chain, entities) : [];
  const where = updatedState({ entities, fields: mergeFields(written.map(({ fields }) => fields)), where: filter });
  return { kind: "stored", entities, where, many: !operation || operation.name === "find" };
}
