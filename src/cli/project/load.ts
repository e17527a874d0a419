import fs from "node:fs";
import path from "node:path";
import type { TSESLint } from "@typescript-eslint/utils";
import type { ESLint, Rule } from "eslint";
import ts from "typescript";
import { parsedFrom } from "../../../rules/support/offsets";
import { type Analysis, analysisOf } from "../../engine/analysis";
import type { Catalog } from "../../entities/catalog";
import { sqlName } from "../../entities/entity";
import type { RuleName } from "../../plugin";
import { projectRoot, relativePath } from "../../policy/paths";
import { type Settings, SettingsError, settingsIn } from "../../policy/settings";
import { sourcesUnder } from "../../program/tsconfigs";
import { readIfThere } from "../../support/files";
import { weakMemo } from "../../support/memo";
import type { Flags } from "../arguments";
import { CommandError } from "../errors";
import { CONFIG_EXAMPLE, MAKE_TSCONFIG } from "../help";
import { counted, type Terminal } from "../terminal";
import { findTarget, lint, type LintRun, type Target, usesPlugin } from "./eslint";
import { readSuppressions, type Report, reportsIn, type Suppressions } from "./reports";

export interface ProjectFile {
  /** Relative to the project's root. */
  readonly file: string;
  readonly source: ts.SourceFile;
  readonly analysis: Analysis;
  /** The folder that the settings' globs are relative to. */
  readonly globRoot: string;
  /** The rules that the config switches on. Absent for a file that is in a program, but is not linted with types. */
  readonly rules: ReadonlySet<RuleName> | undefined;
}

/** A script that ESLint came across, and that the rules could not look at. */
export interface UnreadFile {
  readonly file: string;
  readonly text: string;
  /** Why ESLint fails on it. Absent where it merely has no type information, as JavaScript often has not. */
  readonly error: string | undefined;
}

export interface LoadedProject {
  readonly target: Target;
  readonly run: LintRun;
  readonly suppressions: Suppressions;
  /** The linted files and the rest of their programs, by path. */
  readonly files: readonly ProjectFile[];
  readonly unread: readonly UnreadFile[];
  readonly reports: readonly Report[];
  /** One for each program and set of settings. */
  readonly catalogs: readonly Catalog[];
}

interface Observed {
  readonly program: ts.Program;
  readonly source: ts.SourceFile;
  readonly settings: Readonly<Record<string, unknown>>;
}

const SCRIPT = /\.(?:[cm]?[jt]sx?|vue|svelte)$/;
export const ESLINT_CONFIG = /(?:^|\/)eslint\.[^/]*$/;

const GENERATED =
  /@generated|auto-?generated|(?:file|code) (?:is |was |has been )?(?:\w+ )?generated|do not (?:edit|modify)/i;

export function isGeneratedText(text: string): boolean {
  return (ts.getLeadingCommentRanges(text, 0) ?? []).some(({ pos, end }) => GENERATED.test(text.slice(pos, end)));
}

export function byText(a: string, b: string): number {
  return a < b ? -1 : Number(a > b);
}

const wordsIn = weakMemo(({ text }: UnreadFile) => new Set((text.match(/[\w$]+/g) ?? []).map(sqlName)));

/** All that can be said of a file that was not read: whether it spells an entity's name, in any case or style. */
export function mentions(file: UnreadFile, { name, table }: { name: string; table?: string | null }): boolean {
  return [name, table ?? name].some((each) => wordsIn(file).has(sqlName(each)));
}

function observer(observed: Map<string, Observed>, root: string, terminal: Terminal): Rule.RuleModule["create"] {
  return ({ sourceCode, filename, physicalFilename, settings }) => {
    const parsed = parsedFrom(sourceCode as unknown as TSESLint.SourceCode, filename);
    if (parsed) observed.set(physicalFilename, { ...parsed, settings });
    terminal.progress(`Linted ${counted(observed.size, "file")}: ${relativePath(root, filename)}`);
    return {};
  };
}

function settingsOf(given: Observed["settings"]): Settings {
  try {
    return settingsIn(given);
  } catch (error) {
    throw error instanceof SettingsError ? new CommandError(`In the ESLint config, ${error.message}`) : error;
  }
}

function errorIn({ messages }: ESLint.LintResult): string | undefined {
  const found = messages.find(({ fatal, messageId }) => fatal === true || messageId === "needsTypes");
  return found?.fatal ? found.message.split("\n")[0] : found && "It is linted without type information.";
}

function withoutTypes(root: string, unread: readonly UnreadFile[], results: readonly ESLint.LintResult[]): Error {
  const hasTsconfig = [root, ...results.map(({ filePath }) => path.dirname(filePath))].some((folder) =>
    ts.findConfigFile(folder, (file) => !relativePath(root, file).startsWith("..") && fs.existsSync(file)),
  );
  const failed = unread.find(({ error }) => error?.startsWith("Parsing error"));
  const cause = failed ? `\n${failed.file}: ${failed.error ?? ""}` : "";
  return new CommandError(
    hasTsconfig
      ? `No file is linted with type information.${cause}\nCheck that tsconfig.json includes your code, and that the ESLint config has the first two entries of:\n\n${CONFIG_EXAMPLE}`
      : `Found no tsconfig.json in ${root}, and the analysis needs type information.${cause}\n${MAKE_TSCONFIG}`,
  );
}

/** The files that belong to a linted file's program without being linted themselves. They can write all the same. */
function restOfPrograms(root: string, linted: readonly ProjectFile[]): ProjectFile[] {
  const known = new Set(linted.map(({ file }) => file));
  return [...new Set(linted.map(({ analysis }) => analysis))].flatMap((analysis) =>
    analysis.services.project.sourceFiles.flatMap((source) => {
      const file = relativePath(root, source.fileName);
      if (known.has(file)) return [];
      known.add(file);
      return { file, source, analysis, globRoot: projectRoot(source.fileName, root), rules: undefined };
    }),
  );
}

export async function loadProject(
  cwd: string,
  paths: readonly string[],
  flags: Flags,
  terminal: Terminal,
  needsRules: boolean,
): Promise<LoadedProject> {
  const found = await findTarget(cwd, paths, flags);
  // A config that fails to load fails again below, with a message that says so.
  const lacksPlugin = needsRules && found.hasConfig && !(await usesPlugin(found).catch(() => true));
  if (lacksPlugin)
    terminal.note("The ESLint config does not switch on this plugin's rules, so the recommended ones are used.");
  const target = lacksPlugin ? { ...found, hasConfig: false } : found;
  const { root } = target;
  const location = flags["suppressions-location"];
  const suppressions = readSuppressions(root, location && path.resolve(cwd, flags.cwd ?? "", location));
  const observed = new Map<string, Observed>();
  terminal.announce("Loading the project");
  const run = await lint(target, observer(observed, root, terminal));
  const results = run.results.toSorted((a, b) => byText(a.filePath, b.filePath));

  const linted: ProjectFile[] = [];
  const skipped: UnreadFile[] = [];
  for (const result of results) {
    const { filePath } = result;
    const file = relativePath(root, filePath);
    const seen = observed.get(filePath);
    if (seen) {
      const globRoot = projectRoot(filePath, root);
      const analysis = analysisOf(seen.program, settingsOf(seen.settings), globRoot);
      const rules = await run.rulesFor(filePath);
      linted.push({ file, source: seen.source, analysis, globRoot, rules });
    } else if (SCRIPT.test(file) && !ESLINT_CONFIG.test(file)) {
      skipped.push({ file, text: fs.readFileSync(filePath, "utf8"), error: errorIn(result) });
    }
  }
  if (linted.length === 0) throw withoutTypes(root, skipped, results);
  // Syntax kinds are numbered anew in each version of TypeScript.
  if (!linted.every(({ source }) => ts.isSourceFile(source))) {
    throw new CommandError(
      `This command has TypeScript ${ts.version}, and the project's parser has another. Install eslint-plugin-write-once in the project, and run it from there.`,
    );
  }

  const rest = restOfPrograms(root, linted);
  const inPrograms = new Set(rest.map(({ file }) => file));
  // A file of some tsconfig that ESLint never came across may write all the same.
  const met = new Set([...results.map(({ filePath }) => relativePath(root, filePath)), ...inPrograms]);
  const listed = target.paths.length > 0 || needsRules ? [] : sourcesUnder(root);
  for (const source of listed) {
    const file = relativePath(root, source);
    if (!met.has(file) && !ESLINT_CONFIG.test(file))
      skipped.push({ file, text: readIfThere(source) ?? "", error: undefined });
  }
  return {
    target,
    run,
    suppressions,
    files: [...linted, ...rest].sort((a, b) => byText(a.file, b.file)),
    unread: skipped.filter(({ file, error }) => error !== undefined || !inPrograms.has(file)),
    reports: results.flatMap((result) => reportsIn(root, result, suppressions)),
    catalogs: [...new Set(linted.map(({ analysis }) => analysis.services.catalog))],
  };
}
