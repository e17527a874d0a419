import {
  type Argument,
  type Attributes,
  attributesIn,
  entriesOf,
  isSymbol,
  type SchemaToken,
  tokenizeSchema,
} from "./schema-tokens";

export interface SchemaComment {
  /** With its delimiters. Consecutive `///` lines, or `//` lines, are joined by "\n". */
  text: string;
  /** Of its first line, from 1. */
  line: number;
  /** False where Prisma drops it: `//`, or a blank line between it and a block. Above a field, one does no harm. */
  attached: boolean;
}

export interface SchemaField {
  name: string;
  line: number;
  type: string;
  list: boolean;
  optional: boolean;
  column: string;
  /** By `@id` or `@@id`. */
  id: boolean;
  /** An id whose default is a function, such as `autoincrement()`. */
  generated: boolean;
  updatedAt: boolean;
  /** On every field whose type is a model or view. */
  relation?: { name?: string; fields: string[]; references: string[]; onDelete?: string };
  /** Above it, or at the end of its line. */
  comments: SchemaComment[];
}

export interface SchemaModel {
  kind: "model" | "view";
  name: string;
  line: number;
  table: string;
  schema?: string;
  fields: SchemaField[];
  comments: SchemaComment[];
}

export interface PrismaSchema {
  /** The datasource's. */
  provider?: string;
  /** The generators of a client, each with its `output` as written. */
  clients?: { output?: string }[];
  models: SchemaModel[];
  /** Comments on no model or field, such as on an enum. */
  strayComments: SchemaComment[];
}

/** A block's header, or one entry inside it. */
interface Declaration {
  readonly code: readonly SchemaToken[];
  readonly comments: SchemaComment[];
}

interface Block extends Declaration {
  readonly members: Declaration[];
}

/** Reads a schema, or several files of one joined together. It need not be valid. */
export function readPrismaSchema(text: string): PrismaSchema {
  const { blocks, dropped } = blocksIn(text);
  const modelNames = new Set(blocks.filter(modelKindOf).flatMap(({ code }) => code[1]?.text ?? []));
  const schema: PrismaSchema = { models: [], strayComments: dropped };
  for (const block of blocks) {
    const model = modelOf(block, modelNames);
    if (model) schema.models.push(model);
    const others = model ? block.members.filter((member) => !isField(member)) : [block, ...block.members];
    for (const comment of others.flatMap(({ comments }) => comments)) schema.strayComments.push(comment);
    const [keyword, provider] = [block.code[0]?.text, settingOf(block, "provider")];
    if (keyword === "datasource") schema.provider ??= provider;
    if (keyword === "generator" && provider?.startsWith("prisma-client"))
      (schema.clients ??= []).push({ output: settingOf(block, "output") });
  }
  schema.strayComments.sort((a, b) => a.line - b.line);
  return schema;
}

function settingOf({ members }: Block, name: string): string | undefined {
  const value = members.find(({ code }) => code[0]?.text === name)?.code[2];
  return value?.kind === "string" ? value.text : undefined;
}

function blocksIn(text: string): { blocks: Block[]; dropped: SchemaComment[] } {
  const blocks: Block[] = [];
  const dropped: SchemaToken[][] = [];
  let open: Block | undefined;
  let above: SchemaToken[] = [];
  for (const entry of entriesOf(tokenizeSchema(text))) {
    const code = entry.filter(({ kind }) => kind !== "comment");
    const beside = entry.filter(({ kind }) => kind === "comment");
    const [first] = code;
    if (!first) {
      for (const comment of beside) above.push(comment);
      continue;
    }
    // A header ends the block before it even where that has no closing brace yet.
    if (first.kind === "word" && (!open || isSymbol(code.at(-1), "{"))) {
      open = { code, comments: commentsOf(above, firstLineOfRun(above, first.line)), members: [] };
      blocks.push(open);
      dropped.push(beside);
    } else if (open && first.kind === "word") {
      open.members.push({ code, comments: [...commentsOf(above, 0), ...commentsOf(beside, 0)] });
    } else if (open && first.kind === "attribute") {
      // What stands above a block attribute passes to the next field.
      open.members.push({ code, comments: commentsOf(beside, Infinity) });
      continue;
    } else {
      dropped.push(above, beside);
      if (isSymbol(first, "}")) open = undefined;
    }
    above = [];
  }
  return { blocks, dropped: [...dropped, above].flatMap((comments) => commentsOf(comments, Infinity)) };
}

/** Where the comments that reach down to `line`, with no blank line among them, begin. */
function firstLineOfRun(comments: readonly SchemaToken[], line: number): number {
  return comments.reduceRight((start, comment) => (comment.lastLine >= start - 1 ? comment.line : start), line);
}

function commentsOf(tokens: readonly SchemaToken[], attachedFromLine: number): SchemaComment[] {
  const comments: SchemaComment[] = [];
  for (const [at, { text, line }] of tokens.entries()) {
    const style = styleOf(text);
    const previous = tokens[at - 1];
    const joins = style !== "block" && previous?.line === line - 1 && styleOf(previous.text) === style;
    const comment = comments.at(-1);
    if (comment && joins) comment.text += `\n${text}`;
    else comments.push({ text, line, attached: style !== "plain" && line >= attachedFromLine });
  }
  return comments;
}

function styleOf(comment: string): "block" | "documentation" | "plain" {
  if (comment.startsWith("/*")) return "block";
  return comment.startsWith("///") ? "documentation" : "plain";
}

function modelKindOf({ code }: Block): SchemaModel["kind"] | undefined {
  const keyword = code[0]?.text;
  return keyword === "model" || keyword === "view" ? keyword : undefined;
}

function isField({ code }: Declaration): boolean {
  return code[0]?.kind === "word";
}

function modelOf(block: Block, modelNames: ReadonlySet<string>): SchemaModel | undefined {
  const kind = modelKindOf(block);
  const name = block.code[1];
  if (!kind || name?.kind !== "word") return undefined;
  const attributes = attributesIn(block.members.flatMap((member) => (isField(member) ? [] : member.code)));
  const compoundId = new Set(leadingArgument(attributes, "@@id", "fields")?.values);
  return {
    kind,
    name: name.text,
    line: name.line,
    table: leadingArgument(attributes, "@@map", "name")?.values[0] ?? name.text,
    schema: leadingArgument(attributes, "@@schema", "name")?.values[0],
    fields: block.members.flatMap((member) => fieldOf(member, compoundId, modelNames) ?? []),
    comments: block.comments,
  };
}

function fieldOf(
  { code, comments }: Declaration,
  compoundId: ReadonlySet<string>,
  modelNames: ReadonlySet<string>,
): SchemaField | undefined {
  const [name, typeName] = code;
  if (name?.kind !== "word") return undefined;
  const type = typeName?.kind === "word" ? typeName.text : "";
  const firstAttribute = code.findIndex(({ kind }) => kind === "attribute");
  const signature = firstAttribute < 0 ? code : code.slice(0, firstAttribute);
  const attributes = attributesIn(code);
  const id = attributes.has("@id") || compoundId.has(name.text);
  return {
    name: name.text,
    line: name.line,
    type,
    list: signature.some((token) => isSymbol(token, "[")),
    optional: signature.some((token) => isSymbol(token, "?")),
    column: leadingArgument(attributes, "@map", "name")?.values[0] ?? name.text,
    id,
    generated: id && leadingArgument(attributes, "@default", "value")?.isCall === true,
    updatedAt: attributes.has("@updatedAt"),
    relation: modelNames.has(type) ? relationOf(attributes) : undefined,
    comments,
  };
}

function relationOf(attributes: Attributes): SchemaField["relation"] {
  const named = (label: string): string[] => {
    return attributes.get("@relation")?.find(({ name }) => name === label)?.values ?? [];
  };
  return {
    name: leadingArgument(attributes, "@relation", "name")?.values[0],
    fields: named("fields"),
    references: named("references"),
    onDelete: named("onDelete")[0],
  };
}

/** The one argument of an attribute whose label may be left out. */
function leadingArgument(attributes: Attributes, attribute: string, label: string): Argument | undefined {
  return attributes.get(attribute)?.find(({ name = label }) => name === label);
}
