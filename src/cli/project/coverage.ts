// What a whole project covers, and what could hide a write in it.
import path from "node:path";
import { listText } from "../../../rules/support/wording";
import { type BlindSpotNote, placeUnder, unknownEntities, unresolvedTypes } from "../../engine/blind-spots";
import type { Services } from "../../engine/services";
import { type Entity, sqlName } from "../../entities/entity";
import { GUARDING_RULES } from "../../hatches/directives";
import { COVERED, isTested, majorOf, NOT_COVERED, TABLE_KEEPERS } from "../../libraries/coverage";
import { migrationsIn } from "../../libraries/migrations";
import type { RuleName } from "../../plugin";
import { isIn, relativePath } from "../../policy/paths";
import { DEFAULT_SETTINGS } from "../../policy/settings";
import { importsOf } from "../../program/module-graph";
import { installedVersion, packageNamedBy } from "../../program/packages";
import { sourcesUnder } from "../../program/tsconfigs";
import { cached, weakMemo } from "../../support/memo";
import { printable } from "../terminal";
import { byText, ESLINT_CONFIG, isGeneratedText, type LoadedProject, type ProjectFile } from "./load";
import type { FilePlace } from "./places";
import { Subjects } from "./subjects";

export interface UsedLibrary {
  readonly name: string;
  readonly version: string | null;
  readonly status: "covered" | "untestedVersion" | "unsupportedLibrary";
  readonly place: FilePlace;
}

export function programsOf({ files }: LoadedProject): Services[] {
  return [...new Set(files.map(({ analysis }) => analysis.services))];
}

/** The database libraries that the code imports, or reaches through a generated client. */
export function librariesOf(project: LoadedProject): UsedLibrary[] {
  const found = new Map<string, UsedLibrary>();
  for (const specifier of programsOf(project).flatMap((services) => importsOf(services.project))) {
    const name = packageNamedBy(specifier.text);
    const covered = COVERED.find(({ packages }) => packages.includes(name));
    if (!covered && !NOT_COVERED.includes(name)) continue;
    const version = installedVersion(name, specifier.getSourceFile().fileName) ?? null;
    const isKnown = covered && (version === null || isTested(covered, version));
    const status = !covered ? "unsupportedLibrary" : isKnown ? "covered" : "untestedVersion";
    cached(found, `${name}@${version ?? ""}`, () => ({
      name,
      version,
      status,
      place: placeUnder(project.target.root, specifier),
    }));
  }
  return [...found.values()].sort((a, b) => byText(a.name, b.name));
}

function libraryNote({ name, version, status, place }: UsedLibrary): BlindSpotNote | [] {
  if (status === "covered") return [];
  const tested = listText(COVERED.find(({ packages }) => packages.includes(name))?.versions ?? []);
  const remedy =
    "Check those writes by hand, guard the tables in the database, and record this with audit --update-lock.";
  return status === "unsupportedLibrary"
    ? {
        cause: status,
        subject: name,
        place,
        remedy,
        message: `No adapter reads ${name}, so writes through it are not checked.`,
      }
    : {
        cause: status,
        subject: `${name}@${majorOf(version ?? "")}`,
        place,
        remedy:
          'See that "write-once audit" lists the writes that you know of, and record this with audit --update-lock.',
        message: `${name} ${version ?? ""} was not tested (${tested} only), so a call that differs in it may be missed.`,
      };
}

const keepersIn = weakMemo((project: LoadedProject) =>
  programsOf(project)
    .flatMap((services) => importsOf(services.project))
    .flatMap((specifier) => {
      const name = packageNamedBy(specifier.text);
      const keeper = TABLE_KEEPERS.find(({ packages }) => packages.test(name));
      return keeper ? { name, tables: keeper.tables.map(sqlName), specifier } : [];
    }),
);

/** The library that writes to this entity's table by itself, as a sign-in library does to its sessions. */
export function keeperOf(project: LoadedProject, entity: Entity): BlindSpotNote[] {
  const names = [entity.name, entity.table ?? ""].map((name) => sqlName(name).replace(/s$/, ""));
  const keeper = keepersIn(project).find(({ tables }) => entity.isRow && names.some((name) => tables.includes(name)));
  if (!keeper) return [];
  return [
    {
      cause: "libraryTable",
      subject: `${keeper.name} (${entity.name})`,
      place: placeUnder(project.target.root, keeper.specifier),
      message: `${keeper.name} may write to ${entity.name} in code of its own, which is not checked.`,
      remedy: "See that the marker allows what it does, and record this with audit --update-lock.",
    },
  ];
}

/** The source files that no guarding rule has looked at. Nothing is forbidden in a migration or in generated code. */
function uncheckedFiles(project: LoadedProject): BlindSpotNote[] {
  const { target, files, unread } = project;
  const { root, paths } = target;
  const [settings = DEFAULT_SETTINGS] = programsOf(project).map((services) => services.settings);
  const isChecked = ({ rules, analysis, source }: ProjectFile): boolean =>
    GUARDING_RULES.every((rule) => rules?.has(rule as RuleName)) ||
    analysis.services.libraries.adapters.some((adapter) => adapter.isGenerated?.(source, analysis.services.project)) ||
    isGeneratedText(source.text);
  const checked = new Set(files.filter(isChecked).map(({ file }) => file));
  const listed =
    paths.length > 0
      ? []
      : [...files.map(({ file }) => file), ...sourcesUnder(root).map((file) => relativePath(root, file))];
  const isExempt = (file: string): boolean =>
    checked.has(file) ||
    file.startsWith("..") ||
    ESLINT_CONFIG.test(file) ||
    isIn("migrations", settings, root, path.join(root, file));
  const names = [...new Set([...listed, ...unread.flatMap(({ file, error }) => (error === undefined ? [] : file))])];
  return names
    .filter((file) => !isExempt(file))
    .sort()
    .map((file): BlindSpotNote => {
      const error = unread.find((each) => each.file === file)?.error;
      const place = { file, line: 1 };
      if (error !== undefined)
        return {
          cause: "unreadable",
          subject: file,
          place,
          message: `ESLint fails on ${file}. ${error}`,
          remedy: "Mend it, or add it to a tsconfig.json.",
        };
      const isLinted = files.some((each) => each.file === file && each.rules);
      const remedy = isLinted
        ? `Switch on ${listText(GUARDING_RULES)} for it.`
        : 'Add it to the "files" of the ESLint config, with type information.';
      return { cause: "notLinted", subject: file, place, message: `The rules do not check ${file}.`, remedy };
    });
}

function unreadMigrations(root: string, folder: string): BlindSpotNote[] {
  return migrationsIn(folder)
    .read()
    .unread.map(({ file: absolute, line, why }) => {
      const file = relativePath(root, absolute);
      return {
        cause: "unreadable",
        subject: file,
        place: { file, line },
        message: `${file}:${line} ${why}, so a cascade may be missed.`,
        remedy: "Check its keys by hand, and record this with audit --update-lock.",
      };
    });
}

/** All but the places where the analysis gave up, which are writes of their own. */
export function blindSpotsOf(project: LoadedProject): BlindSpotNote[] {
  const programs = programsOf(project);
  const { root, paths } = project.target;
  const unresolved = programs.flatMap((services) => unresolvedTypes(services, root));
  const notes = [
    ...unresolved,
    // With paths, or without its types, the program that declares an entity may not have been read.
    ...(paths.length > 0 || unresolved.length > 0 ? [] : unknownEntities(programs)),
    ...librariesOf(project).flatMap(libraryNote),
    ...new Subjects(project.catalogs)
      .all()
      .flatMap(({ entity }) => (entity.isProtected ? keeperOf(project, entity) : [])),
    ...uncheckedFiles(project),
    ...[...new Set(project.files.map(({ globRoot }) => globRoot))].flatMap((folder) => unreadMigrations(root, folder)),
  ];
  return [...new Map(notes.map((note) => [blindSpotKey(note), note])).values()];
}

export function blindSpotKey({ cause, subject }: { cause: string; subject: string }): string {
  return `${cause} ${subject}`;
}

export function blindSpotText({ message, remedy }: BlindSpotNote): string {
  return printable(`${message} ${remedy}`);
}
