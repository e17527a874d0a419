import type { TSESLint } from "@typescript-eslint/utils";
import type ts from "typescript";
import { type Analysis, analysisOf } from "../../src/engine/analysis";
import { faultsOfSetUp } from "../../src/engine/blind-spots";
import { type Fault, onePerPlace } from "../../src/engine/findings";
import type { Services } from "../../src/engine/services";
import type { HatchFinding } from "../../src/hatches/domain";
import { projectRoot } from "../../src/policy/paths";
import { type Settings, SettingsError, settingsIn } from "../../src/policy/settings";
import type { Tables } from "../../src/records/environment";
import { cached, memo } from "../../src/support/memo";
import { type Offsets, parsedFrom } from "./offsets";

export interface LintedFile {
  readonly source: ts.SourceFile;
  readonly sourceCode: Readonly<TSESLint.SourceCode>;
  readonly offsets: Offsets;
  readonly services: Services;
  /** The folder that globs and the paths in messages are relative to. */
  readonly root: string;
  /** The faults that nothing allows. With `all`, those that are about unmarked tables are sure to be among them. */
  readonly faults: (tables?: Tables) => readonly Fault[];
  /** Every call of a hatch, allowed or not. */
  readonly hatchCalls: () => readonly HatchFinding[];
}

export const SETUP_MESSAGES = {
  needsTypes:
    'write-once needs type information, and this file was linted without it. Add this to your ESLint config: { files: ["**/*.{ts,tsx,mts,cts}"], languageOptions: { parserOptions: { projectService: true } } }. To leave the file alone on purpose, give it writeOnce.configs.disableTypeChecked.',
  failed: "This rule could not check this file, because of {{cause}}.",
  badSettings: "{{problem}}",
  brokenSetUp: "{{problem}} {{remedy}}",
};

export type SetupMessageId = keyof typeof SETUP_MESSAGES;

type Context = Readonly<TSESLint.RuleContext<SetupMessageId, readonly unknown[]>>;

const opened = new WeakMap<object, { readonly settings: unknown; readonly file: LintedFile | undefined }>();
const settingsRead = new WeakMap<object, Settings>();
const firstFiles = new WeakMap<Analysis, string>();
const TOP = { line: 1, column: 0 };

/** The first rule to ask does the work and reports a faulty set-up, so that there is one such message a file. */
export function openFile(context: Context): LintedFile | undefined {
  const { sourceCode, settings } = context;
  const known = opened.get(sourceCode);
  if (known?.settings === settings) return known.file;
  const file = open(context);
  opened.set(sourceCode, { settings, file });
  return file;
}

function open(context: Context): LintedFile | undefined {
  const { sourceCode, filename, cwd } = context;
  const parsed = parsedFrom(sourceCode, filename);
  if (!parsed) {
    // A code block in another file, such as Markdown, cannot be part of a project.
    const isTypeScript = /\.[cm]?tsx?$/.test(filename) && filename === context.physicalFilename;
    if (isTypeScript) context.report({ messageId: "needsTypes", loc: TOP });
    return undefined;
  }
  const { program, source, offsets } = parsed;
  try {
    const settings = cached(settingsRead, context.settings, () => settingsIn(context.settings));
    const root = projectRoot(filename, cwd);
    const analysis = analysisOf(program, settings, root);
    // A fault of the whole program is told once, in the first file that is linted.
    const isFirst = cached(firstFiles, analysis, () => source.fileName) === source.fileName;
    for (const { message: problem, remedy } of isFirst ? faultsOfSetUp(analysis.services, root) : [])
      context.report({ messageId: "brokenSetUp", data: { problem, remedy }, loc: TOP });
    const all = memo((tables: Tables) => onePerPlace(analysis.faultsIn(source, root, tables)));
    return {
      source,
      sourceCode,
      offsets,
      root,
      services: analysis.servicesIn(source, "marked"),
      faults: (tables = "marked") => all(tables).filter(({ allowedBy }) => !allowedBy),
      hatchCalls: () =>
        all("marked").flatMap(({ finding }) => (finding.kind === "hatch" && finding.form === "call" ? finding : [])),
    };
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    context.report({ messageId: "badSettings", data: { problem: error.message }, loc: TOP });
    return undefined;
  }
}
