// ESLint does not lint a schema, so its bad markers are reported where the client is made.
import ts from "typescript";
import { tagsIn } from "../../policy/tags";
import { matcherFor, type Project } from "../../program/project";
import { weakMemo } from "../../support/memo";
import { extendsClause } from "../../syntax/classes";
import { hasModifier, nameOf, walk } from "../../syntax/nodes";
import type { SchemaComment as PlacedComment } from "../adapter";
import { type Client, clientsOf } from "./clients";
import { lineOfTag } from "./models";
import type { SchemaComment } from "./schema";
import { type ClientSchema, schemasOf } from "./schemas";

const CLIENT_HINT = /\bPrismaClient\b/;
const SIDE_CODE = /(?:^|[/.])(?:seeds?|scripts?|migrations?|(?:__)?tests?(?:__)?|spec|e2e)[/.]/;

const constructorsIn = weakMemo((file: ts.SourceFile) => {
  const found: ts.Expression[] = [];
  walk(file, (node) => {
    const use = ts.isNewExpression(node) ? node : ts.isClassLike(node) ? extendsClause(node) : undefined;
    if (use) found.push(use.expression);
    return true;
  });
  return found;
});

/** The application's shared client comes before a script's own, which is less likely to be linted or looked at. */
function rankOf(file: ts.SourceFile): number {
  const isShared = file.statements.some(
    (each) =>
      hasModifier(each, ts.SyntaxKind.ExportKeyword) || ts.isExportAssignment(each) || ts.isExportDeclaration(each),
  );
  return 2 * Number(SIDE_CODE.test(file.fileName.split("/").slice(-2).join("/"))) + Number(!isShared);
}

const anchorsOf = weakMemo((project: Project) => {
  const anchors = new Map<Client, ts.Node>();
  const files = project.filesMatching(CLIENT_HINT).toSorted((a, b) => rankOf(a) - rankOf(b));
  for (const use of files.flatMap(constructorsIn)) {
    const { declaration } = project.resolver.definition(use);
    const file = declaration && nameOf(declaration) === "PrismaClient" ? declaration.getSourceFile() : undefined;
    const client = file && clientsOf(project).find(({ files: own }) => own.includes(file));
    if (client && !anchors.has(client)) anchors.set(client, use);
  }
  return anchors;
});

function commentsOf(schema: ClientSchema): PlacedComment[] {
  const placed = (comments: readonly SchemaComment[], model?: string, field?: string): PlacedComment[] =>
    comments.flatMap((comment) => {
      const tags = tagsIn(comment.text);
      const tag = tags.find(({ name }) => /mut|ble$/i.test(name)) ?? tags[0];
      const { text, attached } = comment;
      return tag ? { text, isAttached: attached, place: schema.placeOf(lineOfTag(comment, tag)), model, field } : [];
    });
  return [
    ...schema.models.flatMap(({ name, comments, fields }) => [
      ...placed(comments, name),
      ...fields.flatMap((field) => placed(field.comments, name, field.name)),
    ]),
    ...placed(schema.strayComments),
  ];
}

export function schemaCommentsAt(
  file: ts.SourceFile,
  project: Project,
): { anchor: ts.Node; comments: PlacedComment[] }[] {
  if (!matcherFor(CLIENT_HINT)(file)) return [];
  // Two generators may share one schema.
  const anchored = schemasOf(project).filter(({ client }) => anchorsOf(project).has(client));
  return anchored.flatMap((schema, index) => {
    const anchor = anchorsOf(project).get(schema.client);
    const isRepeat = anchored.slice(0, index).some(({ files }) => files.length > 0 && files[0] === schema.files[0]);
    return anchor?.getSourceFile() === file && !isRepeat ? { anchor, comments: commentsOf(schema) } : [];
  });
}
