import type { ESLint } from "eslint";
import { listText } from "../../rules/support/wording";
import { CommandError, EXIT, messageOf } from "./errors";
import type { RunCommand } from "./main";
import { ownRule } from "./project/eslint";
import type { LoadedProject } from "./project/load";
import { isRecorded } from "./project/reports";
import { counted } from "./terminal";

/** Without what ESLint says of other plugins' rules in comments, and without the bulk suppressions. */
function ownResult({ target, suppressions }: LoadedProject, result: ESLint.LintResult): ESLint.LintResult {
  const messages = result.messages.filter(
    (message) => (message.fatal ?? ownRule(message.ruleId)) && !isRecorded(target.root, result, message, suppressions),
  );
  const errorCount = messages.filter(({ severity }) => severity === 2).length;
  return {
    ...result,
    messages,
    errorCount,
    warningCount: messages.length - errorCount,
    fixableErrorCount: 0,
    fixableWarningCount: 0,
  };
}

export const lintCommand: RunCommand = async (flags, load, terminal) => {
  const project = await load();
  const { run, files, target } = project;
  const formatter = await run.eslint.loadFormatter(flags.format).catch((error: unknown) => {
    throw new CommandError(`Could not load the formatter "${flags.format ?? ""}". ${messageOf(error)}`);
  });
  const results = run.results.map((result) => ownResult(project, result));
  const text = await formatter.format(results);
  if (text !== "") terminal.print(text);
  const checked = files.filter(({ rules }) => rules?.size).length;
  if (checked === 0)
    throw new CommandError(
      `No rule of this plugin ran on ${listText(target.paths) || "any file"}. Check the ESLint config.`,
    );
  if (text === "")
    terminal.note(`No reports in ${counted(checked, "file")}. "write-once doctor" says what is covered.`);
  return results.some(({ errorCount }) => errorCount > 0) ? EXIT.violations : EXIT.ok;
};
