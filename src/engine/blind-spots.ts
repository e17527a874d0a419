// What could hide a write to protected data, as far as one program tells.
import path from "node:path";
import type ts from "typescript";
import { isTypeDeclaration } from "../entities/markers";
import { COVERED } from "../libraries/coverage";
import { ungeneratedSchemas } from "../libraries/prisma/set-up";
import { nearest } from "../policy/nearest";
import { relativePath } from "../policy/paths";
import { entityKeys } from "../policy/settings";
import { installedVersion, packageNamedBy } from "../program/packages";
import { unresolvedImports } from "../program/project";
import { findTsconfigs } from "../program/tsconfigs";
import { readIfThere } from "../support/files";
import { memo } from "../support/memo";
import { lineOf, nameOf } from "../syntax/nodes";
import type { Services } from "./services";

export interface BlindSpotNote {
  readonly cause:
    | "unresolvedTypes"
    | "unknownEntity"
    | "unsupportedLibrary"
    | "untestedVersion"
    | "libraryTable"
    | "notLinted"
    | "unreadable"
    | "gaveUp";
  /** What it is about: a package, a key of the settings, or a file. With the cause, it tells one from another. */
  readonly subject: string;
  readonly place: { readonly file: string; readonly line: number } | null;
  readonly message: string;
  readonly remedy: string;
}

/** With one of these, nothing that rests on the markers can be trusted. */
export function isBrokenSetUp({ cause }: BlindSpotNote): boolean {
  return cause === "unresolvedTypes" || cause === "unknownEntity";
}

export function placeUnder(root: string, node: ts.Node): NonNullable<BlindSpotNote["place"]> {
  return { file: relativePath(root, node.getSourceFile().fileName), line: lineOf(node) };
}

export function unresolvedTypes({ project }: Services, root: string): BlindSpotNote[] {
  const schemas = ungeneratedSchemas(project, root).map((schema): BlindSpotNote => {
    const file = relativePath(root, schema);
    const message = `The Prisma client for ${file} is not generated, so its models and their markers are not checked.`;
    return {
      cause: "unresolvedTypes",
      subject: file,
      place: { file, line: 1 },
      message,
      remedy: 'Run "prisma generate".',
    };
  });
  const libraries = unresolvedImports(project).flatMap((specifier): BlindSpotNote | [] => {
    const subject = packageNamedBy(specifier.text);
    // A deep import of a script, as in Prisma's generated client, is not meant to have types.
    const isScript = /\/.*\.[cm]?js$/.test(specifier.text);
    if (isScript || !COVERED.some(({ packages, needsTypes }) => needsTypes && packages.includes(subject))) return [];
    const place = placeUnder(root, specifier);
    const isInstalled = installedVersion(subject, specifier.getSourceFile().fileName) !== undefined;
    return {
      cause: "unresolvedTypes",
      subject,
      place,
      message: `The types of ${specifier.text} (${place.file}:${place.line}) do not resolve, so writes through it are not checked.`,
      remedy: isInstalled
        ? `Install its types, or mend "moduleResolution" in tsconfig.json.`
        : "Install the project's packages.",
    };
  });
  return [...schemas, ...libraries];
}

/** The keys of the `entities` setting that name nothing in any of these programs. */
export function unknownEntities(programs: readonly Services[]): BlindSpotNote[] {
  const keys = new Map(programs.flatMap(({ settings }) => entityKeys(settings)).map((key) => [key.key, key]));
  return [...keys.values()].flatMap((key): BlindSpotNote | [] => {
    if (programs.some(({ catalog }) => catalog.declares(key))) return [];
    const names = programs.flatMap(({ catalog, project }) => [
      ...catalog.models().map(({ name }) => name),
      ...project.sourceFiles.flatMap(({ statements }) =>
        statements.filter(isTypeDeclaration).flatMap((each) => nameOf(each) ?? []),
      ),
    ]);
    const meant = names.includes(key.name) ? undefined : nearest(key.name, names);
    return {
      cause: "unknownEntity",
      subject: key.key,
      place: null,
      message: `The key "${key.key}" of the entities setting names nothing, so it protects nothing.`,
      remedy: meant === undefined ? "Mend the key, or remove it." : `Did you mean "${meant}"?`,
    };
  });
}

const hasOneProject = memo((root: string) => findTsconfigs(root).length <= 1);

/** What one program can be sure of. Another may well declare what a key of the settings names. */
export function faultsOfSetUp(services: Services, root: string): BlindSpotNote[] {
  const { project, catalog, settings } = services;
  const isMarked = ({ place }: BlindSpotNote): boolean =>
    catalog.mayProtect() || /@immutable/i.test(readIfThere(path.join(root, place?.file ?? "")) ?? "");
  const hasReferences = (project.program.getProjectReferences() ?? []).length > 0;
  const isAlone = entityKeys(settings).length > 0 && !hasReferences && hasOneProject(root);
  const unresolved = unresolvedTypes(services, root).filter(isMarked);
  return unresolved.length === 0 && isAlone ? unknownEntities([services]) : unresolved;
}
