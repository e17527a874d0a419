// A client that was never generated leaves every call on it untyped, and so unchecked.
import fs from "node:fs";
import path from "node:path";
import { type Project, unresolvedImports } from "../../program/project";
import { readIfThere } from "../../support/files";
import { clientsOf, PRISMA } from "./clients";
import { readPrismaSchema } from "./schema";
import { schemaFilesBelow } from "./schema-search";

/** The schemas on the disk whose client one of the unresolved imports was meant to reach. */
export function ungeneratedSchemas(project: Project, root: string): string[] {
  const unresolved = unresolvedImports(project);
  const isStubbed = project.packages.has(PRISMA) && clientsOf(project).length === 0;
  if (!isStubbed && !unresolved.some(({ text }) => /prisma|generated|client$/i.test(text.replace(/\.[cm]?[jt]s$/, ""))))
    return [];
  return schemaFilesBelow(root.replaceAll("\\", "/")).filter((file) =>
    readPrismaSchema(readIfThere(file) ?? "").clients?.some(({ output }) => {
      if (output === undefined)
        return clientsOf(project).length === 0 && (isStubbed || unresolved.some(({ text }) => text === PRISMA));
      const folder = path.resolve(path.dirname(file), output);
      return !fs.existsSync(folder) || fs.readdirSync(folder).length === 0;
    }),
  );
}
