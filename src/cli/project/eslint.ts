// Runs the project's own ESLint, with only this plugin's rules.
import fs from "node:fs";
import path from "node:path";
import type { ESLint, Linter, Rule } from "eslint";
import ts from "typescript";
import { plugin, type RuleName } from "../../plugin";
import { relativePath } from "../../policy/paths";
import { findTsconfigs, sourcesUnder } from "../../program/tsconfigs";
import type { Flags } from "../arguments";
import { CommandError, messageOf } from "../errors";
import { MAKE_TSCONFIG } from "../help";
import { defaultConfig, installed } from "./default-config";

/** What to lint. It is plain data, so that another process can repeat the run. */
export interface Target {
  /** The project's folder, which printed paths are relative to. */
  readonly root: string;
  readonly configFile: string | undefined;
  /** False where the command brings its own config. */
  readonly hasConfig: boolean;
  /** Relative to the root. Empty for the whole project. */
  readonly paths: readonly string[];
  readonly allowInlineConfig: boolean;
}

const OBSERVER = "write-once-command";

/** Under whatever prefix the config gave the plugin. */
export function ownRule(ruleId: string | null): RuleName | undefined {
  const name = ruleId?.includes("/") ? ruleId.slice(ruleId.lastIndexOf("/") + 1) : "";
  return Object.hasOwn(plugin.rules, name) ? (name as RuleName) : undefined;
}

function eslintFor(folder: string): typeof ESLint {
  const loaded = installed(folder, "eslint") as { ESLint: typeof ESLint } | undefined;
  if (!loaded)
    throw new CommandError(
      "ESLint is not installed. Run: npm install --save-dev eslint typescript@6 typescript-eslint",
    );
  const { version } = loaded.ESLint;
  if (Number.parseInt(version) >= 9) return loaded.ESLint;
  throw new CommandError(`This project has ESLint ${version}. Upgrade it to version 9 or later.`);
}

function existing(what: string, file: string): string {
  if (!fs.existsSync(file)) throw new CommandError(`${what} ${file} does not exist. Check the path.`);
  return file;
}

function tsconfigFolder(cwd: string): string {
  const above = findTsconfigs(cwd).length > 0 ? path.join(cwd, "tsconfig.json") : ts.findConfigFile(cwd, fs.existsSync);
  if (above !== undefined) return path.dirname(above);
  throw new CommandError(
    `Found no tsconfig.json in ${cwd}, and the analysis needs type information.\n${MAKE_TSCONFIG}`,
  );
}

/** Whether the project's own config switches on a rule of this plugin for some file. */
export async function usesPlugin({ root, configFile }: Target): Promise<boolean> {
  const eslint = new (eslintFor(root))({ cwd: root, overrideConfigFile: configFile });
  for (const file of sourcesUnder(root)) if ((await rulesOf(eslint, file)).size > 0) return true;
  return false;
}

async function rulesOf(eslint: ESLint, file: string): Promise<Set<RuleName>> {
  const config = (await eslint.calculateConfigForFile(file)) as Linter.Config | undefined;
  const enabled = Object.entries(config?.rules ?? {}).filter(([, entry]) => [entry].flat()[0] !== 0);
  return new Set(enabled.flatMap(([ruleId]) => ownRule(ruleId) ?? []));
}

export async function findTarget(startedIn: string, paths: readonly string[], flags: Flags): Promise<Target> {
  const cwd = fs.realpathSync(existing("The folder", path.resolve(startedIn, flags.cwd ?? "")));
  const configFile = flags.config && existing("The config", path.resolve(cwd, flags.config));
  const found = configFile ?? (await new (eslintFor(cwd))({ cwd }).findConfigFile());
  const isAbove = found !== undefined && !relativePath(path.dirname(found), cwd).startsWith("..");
  const root = found === undefined ? tsconfigFolder(cwd) : isAbove ? path.dirname(found) : cwd;
  return {
    root,
    configFile,
    hasConfig: found !== undefined,
    paths: paths.map((each) => relativePath(root, path.resolve(cwd, each)) || "."),
    allowInlineConfig: flags["no-inline-config"] !== true,
  };
}

export interface LintRun {
  readonly eslint: ESLint;
  readonly results: readonly ESLint.LintResult[];
  /** The rules that the config switches on for a file that was linted. */
  readonly rulesFor: (file: string) => Promise<Set<RuleName>>;
}

/** `observe` is run as one more rule, and so sees each file exactly as the others do. */
export async function lint(target: Target, observe: Rule.RuleModule["create"] = () => ({})): Promise<LintRun> {
  const { root, configFile, paths, allowInlineConfig } = target;
  const own = target.hasConfig ? undefined : defaultConfig(target);
  const eslint = new (eslintFor(root))({
    cwd: root,
    baseConfig: own?.config,
    overrideConfigFile: own ? true : configFile,
    allowInlineConfig,
    warnIgnored: false,
    ruleFilter: ({ ruleId }) => ruleId.startsWith(`${OBSERVER}/`) || ownRule(ruleId) !== undefined,
    overrideConfig: {
      plugins: { [OBSERVER]: { rules: { observe: { create: observe } } } },
      rules: { [`${OBSERVER}/observe`]: "warn" },
      linterOptions: { reportUnusedDisableDirectives: "off" },
    },
  });
  // The parser resolves a relative `project` against the process's folder.
  const startedIn = process.cwd();
  process.chdir(root);
  try {
    return {
      eslint,
      results: await eslint.lintFiles(own?.files ?? (paths.length > 0 ? [...paths] : ["."])),
      rulesFor: (file) => rulesOf(eslint, file),
    };
  } catch (error) {
    const isAboutPaths = /^(?:file-not-found|all-matched-files-ignored)$/.test(
      String((error as { messageTemplate?: unknown } | undefined)?.messageTemplate),
    );
    throw new CommandError(
      isAboutPaths
        ? `${messageOf(error)} Check the path, and the "files" and "ignores" of the ESLint config.`
        : `ESLint could not run: ${messageOf(error)}\nMend the ESLint config, so that "npx eslint" works in ${root}.`,
    );
  } finally {
    process.chdir(startedIn);
  }
}
