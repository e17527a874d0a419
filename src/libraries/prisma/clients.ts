// Finds the generated clients in a program, by syntax alone.
import path from "node:path";
import ts from "typescript";
import { packageOfFile } from "../../program/packages";
import { type Project, projectQuery } from "../../program/project";
import { addTo, memo, weakMemo } from "../../support/memo";
import { nameOf } from "../../syntax/nodes";

/** What the generator declares for one model. */
export interface GeneratedModel {
  readonly name: string;
  /** The payload's type literal of columns, which stands for the model in the catalog. */
  readonly scalars: ts.TypeLiteralNode;
  /** The row type under each of its names, then the payload's literals: all that carries a copy of a marker. */
  readonly declarations: readonly ts.Node[];
}

export interface Client {
  /** The generator's output. */
  readonly folder: string;
  /** The files that declare the models. */
  readonly files: readonly ts.SourceFile[];
  readonly models: readonly GeneratedModel[];
}

export const PRISMA = "@prisma/client";

const RUNTIME = [PRISMA, "@prisma/client-runtime-utils"];
const PAYLOAD_HINT = /type \$\w+Payload<ExtArgs/;
const PAYLOAD = /^\$(.+)Payload$/;
const ENTRY_POINT = /\/(?:client|browser)(?:\.d)?\.[cm]?ts$/;

const typesIn = weakMemo((file: ts.SourceFile) => {
  const statements = file.statements.flatMap((each) =>
    ts.isModuleDeclaration(each) && each.body && ts.isModuleBlock(each.body) ? [...each.body.statements] : each,
  );
  const byName = new Map<string, ts.Node[]>();
  for (const each of statements)
    if (ts.isTypeAliasDeclaration(each) || ts.isInterfaceDeclaration(each)) addTo(byName, each.name.text, each);
  return byName;
});

/** `prisma-client` gives each model a file in `models`, and `prisma-client-js` puts them all in `index.d.ts`. */
function outputOf({ fileName }: ts.SourceFile): string {
  const folder = path.posix.dirname(fileName);
  return folder.endsWith("/models") && !fileName.endsWith("/index.d.ts") ? path.posix.dirname(folder) : folder;
}

function literalAt(payload: ts.TypeLiteralNode, key: string): ts.TypeLiteralNode | undefined {
  const type = payload.members.filter(ts.isPropertySignature).find((member) => nameOf(member) === key)?.type;
  const inner = type && ts.isTypeReferenceNode(type) ? type.typeArguments?.[0] : type;
  return inner && ts.isTypeLiteralNode(inner) ? inner : undefined;
}

/** Gives each model with the declarations that the types of its delegate and its results lead to. */
function modelsIn(file: ts.SourceFile, entryPoints: readonly ts.SourceFile[]): [GeneratedModel, ts.Node[]][] {
  const types = typesIn(file);
  return [...types].flatMap(([typeName, [alias]]): [GeneratedModel, ts.Node[]][] => {
    const name = PAYLOAD.exec(typeName)?.[1];
    const payload = alias && ts.isTypeAliasDeclaration(alias) ? alias.type : undefined;
    // A composite type has a payload too, but it is part of the row that holds it.
    const delegates = types.get(`${name}Delegate`);
    if (name === undefined || !delegates || !payload || !ts.isTypeLiteralNode(payload)) return [];
    const [scalars, objects] = [literalAt(payload, "scalars"), literalAt(payload, "objects")];
    if (!scalars) return [];
    const ownName = types.has(name) ? name : `${name}Model`;
    const rows = [...(types.get(ownName) ?? []), ...entryPoints.flatMap((each) => typesIn(each).get(name) ?? [])];
    const declarations = [...new Set(rows), scalars, ...(objects ? [objects] : [])];
    const traces = [payload, scalars, ...delegates, ...(types.get(`${name}FieldRefs`) ?? [])];
    return [[{ name, scalars, declarations }, traces]];
  });
}

const entryPointIn = memo(
  (folder: string) =>
    ({ fileName }: ts.SourceFile) =>
      ENTRY_POINT.test(fileName) && path.posix.dirname(fileName) === folder,
);

const indexOf = projectQuery((project) => {
  const byFolder = new Map<string, ts.SourceFile[]>();
  for (const file of project.filesMatching(PAYLOAD_HINT, "all")) addTo(byFolder, outputOf(file), file);
  const byTrace = new Map<ts.Node, GeneratedModel>();
  const clients = [...byFolder].flatMap(([folder, files]): Client | [] => {
    const entryPoints = project.filesWhere(entryPointIn(folder), "all");
    const found = files.flatMap((file) => modelsIn(file, entryPoints));
    for (const [model, traces] of found) for (const trace of traces) byTrace.set(trace, model);
    return found.length > 0 ? { folder, files: [...files, ...entryPoints], models: found.map(([model]) => model) } : [];
  });
  return { clients, byTrace, files: new Set(clients.flatMap(({ files }) => files)) };
});

export function clientsOf(project: Project): readonly Client[] {
  return indexOf(project).clients;
}

/** The model whose payload, columns, delegate or field references this declares. */
export function modelAt(project: Project, declaration: ts.Node | undefined): GeneratedModel | undefined {
  return declaration && indexOf(project).byTrace.get(declaration);
}

export function isGenerated(file: ts.SourceFile, project: Project): boolean {
  return indexOf(project).files.has(file);
}

/** Prisma's own types, which `prisma-client-js` copies into its output. */
export function isInRuntime(project: Project, node: ts.Node): boolean {
  const file = node.getSourceFile();
  return (
    RUNTIME.includes(packageOfFile(file) ?? "") ||
    clientsOf(project).some(({ folder }) => file.fileName.startsWith(`${folder}/runtime/`))
  );
}
