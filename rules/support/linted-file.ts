import type { TSESLint } from "@typescript-eslint/utils";
import type ts from "typescript";
import { analysisOf, type Fault } from "../../src/engine/analysis";
import type { HatchFinding } from "../../src/engine/findings";
import type { Flow } from "../../src/interpreter/run";
import { cached, once } from "../../src/support/memo";
import { projectRoot } from "../../src/policy/paths";
import { readSettings, type Settings, SettingsError } from "../../src/policy/settings";

export interface LintedFile {
  readonly source: ts.SourceFile;
  readonly sourceCode: Readonly<TSESLint.SourceCode>;
  readonly flow: Flow;
  /** The folder that globs and the paths in messages are relative to. */
  readonly root: string;
  /** The faults that nothing allows. */
  readonly faults: () => readonly Fault[];
  /** Every call of a hatch, allowed or not. */
  readonly hatchCalls: () => readonly HatchFinding[];
}

export const SETUP_MESSAGES = {
  needsTypes:
    'write-once needs type information, and this file was linted without it. Add this to your ESLint config: { files: ["**/*.{ts,tsx,mts,cts}"], languageOptions: { parserOptions: { projectService: true } } }',
  badSettings: "{{problem}}",
};

export type SetupMessageId = keyof typeof SETUP_MESSAGES;

type Context = Readonly<TSESLint.RuleContext<SetupMessageId, readonly unknown[]>>;

const opened = new WeakMap<object, { readonly settings: unknown; readonly file: LintedFile | undefined }>();
const settingsRead = new WeakMap<object, Settings>();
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
  const { program, esTreeNodeToTSNodeMap } = sourceCode.parserServices ?? {};
  if (!program || !esTreeNodeToTSNodeMap) {
    // A code block in another file, such as Markdown, cannot be part of a project.
    const isTypeScript = /\.[cm]?tsx?$/.test(filename) && filename === context.physicalFilename;
    if (isTypeScript) context.report({ messageId: "needsTypes", loc: TOP });
    return undefined;
  }
  try {
    const settings = cached(settingsRead, context.settings, () => readSettings(context.settings["write-once"]));
    const analysis = analysisOf(program, settings);
    const source = esTreeNodeToTSNodeMap.get(sourceCode.ast);
    const root = projectRoot(filename, cwd);
    const all = once(() => analysis.faultsIn(source, root));
    return {
      source,
      sourceCode,
      root,
      flow: analysis.flow,
      faults: () => all().filter(({ allowedBy }) => !allowedBy),
      hatchCalls: () =>
        all().flatMap(({ finding }) => (finding.kind === "hatch" && finding.form === "call" ? finding : [])),
    };
  } catch (error) {
    if (!(error instanceof SettingsError)) throw error;
    context.report({ messageId: "badSettings", data: { problem: error.message }, loc: TOP });
    return undefined;
  }
}
