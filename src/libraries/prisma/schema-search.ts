// A client does not say where its schema is, so the schema is recognised by its generator and its models.
import fs from "node:fs";
import path from "node:path";
import { ifReadable, readIfThere } from "../../support/files";
import { SCHEMA_SEARCH } from "../../support/limits";
import type { Client } from "./clients";
import { type PrismaSchema, readPrismaSchema } from "./schema";

const PROJECT_FILES = ["package.json", "tsconfig.json"];
const BUILD_OUTPUT = new Set(["node_modules", "dist", "build", "out", "coverage"]);

function schemaAt(file: string): PrismaSchema {
  return readPrismaSchema(readIfThere(file) ?? "");
}

/** The `.prisma` files below a folder, shallowest first, less the copy in a client's output. */
export function schemaFilesBelow(top: string, client?: Client): string[] {
  const files: string[] = [];
  const folders = [{ folder: top, depth: 0 }];
  for (const { folder, depth } of folders) {
    const entries = ifReadable(() => fs.readdirSync(folder, { withFileTypes: true })) ?? [];
    const names = entries.map(({ name }) => name);
    const holdsCopy = names.includes("index.d.ts") && (folder === client?.folder || names.includes("index-browser.js"));
    for (const entry of holdsCopy ? [] : entries) {
      const inside = path.posix.join(folder, entry.name);
      const isSearched =
        depth < SCHEMA_SEARCH.depth && folders.length < SCHEMA_SEARCH.folders && !entry.name.startsWith(".");
      if (entry.name.endsWith(".prisma") && !entry.isDirectory()) files.push(inside);
      else if (entry.isDirectory() && isSearched && !BUILD_OUTPUT.has(entry.name))
        folders.push({ folder: inside, depth: depth + 1 });
    }
  }
  return files;
}

function generatedModelsIn(schemas: readonly PrismaSchema[], client: Client): number {
  const names = new Set(schemas.flatMap(({ models }) => models.map(({ name }) => name)));
  return client.models.filter(({ name }) => names.has(name)).length;
}

/** The file with the generator and, unless that has every model, the rest of its folder. */
export function filesOfSchema(main: string, client: Client): string[] {
  if (generatedModelsIn([schemaAt(main)], client) === client.models.length) return [main];
  const others = schemaFilesBelow(path.posix.dirname(main), client).filter((file) => !schemaAt(file).clients);
  return [main, ...others];
}

/** The projects that hold the output, nearest first, up to the repository's root. */
function projectsAround({ folder }: Client): string[] {
  const projects: string[] = [];
  let current = folder.replace(/\/node_modules\/.*/, "/node_modules");
  while (path.posix.dirname(current) !== current) {
    current = path.posix.dirname(current);
    const has = (name: string): boolean => fs.existsSync(path.posix.join(current, name));
    if (PROJECT_FILES.some(has)) projects.push(current);
    if (has(".git")) break;
  }
  return projects;
}

/** From 0 to 1 by the models in common, and 1 more where its generator writes to this very client. */
function likeness(main: string, client: Client, copy: PrismaSchema | undefined): number {
  const outputs = schemaAt(main).clients?.map(({ output }) => output) ?? [];
  const writesHere = outputs.some(
    (output) => output !== undefined && path.resolve(path.dirname(main), output) === path.resolve(client.folder),
  );
  const hasSameGenerator = outputs.some((output) => copy?.clients?.some((each) => each.output === output) ?? true);
  if (!writesHere && !hasSameGenerator) return 0;
  const schemas = filesOfSchema(main, client).map(schemaAt);
  const common = generatedModelsIn(schemas, client);
  const all = schemas.flatMap(({ models }) => models).length + client.models.length - common;
  return Number(writesHere) + common / all;
}

/** The team's own file that holds this client's generator. */
export function findMainFile(client: Client, copy: PrismaSchema | undefined): string | undefined {
  for (const [distance, project] of projectsAround(client).entries()) {
    const [best] = schemaFilesBelow(project, client)
      .map((file) => ({ file, score: likeness(file, client, copy) }))
      .sort((a, b) => b.score - a.score);
    // Beyond the nearest project, a schema that merely looks alike may be a neighbour's.
    if (best && (distance === 0 ? best.score >= 0.5 : best.score > 1)) return best.file;
  }
  return undefined;
}
