// What ESLint said about a file, and what it kept quiet.
import fs from "node:fs";
import path from "node:path";
import type { ESLint, Linter } from "eslint";
import type { RuleName } from "../../plugin";
import { relativePath } from "../../policy/paths";
import { CommandError, messageOf } from "../errors";
import { ownRule } from "./eslint";
import type { CodePlace } from "./places";

export interface Report extends CodePlace {
  readonly rule: RuleName;
  readonly message: string;
  readonly isError: boolean;
  readonly hiddenBy?: "comment" | "suppressionsFile";
  /** The words after `--` in the comment that hides it. */
  readonly justification?: string;
}

/** ESLint's bulk suppressions: how many errors to overlook, by file and rule. */
export type Suppressions = Partial<Record<string, Partial<Record<string, { count?: number }>>>>;

export function readSuppressions(root: string, given: string | undefined): Suppressions {
  const file = given ?? path.join(root, "eslint-suppressions.json");
  if (given === undefined && !fs.existsSync(file)) return {};
  try {
    return (JSON.parse(fs.readFileSync(file, "utf8")) as Suppressions | null) ?? {};
  } catch (error) {
    throw new CommandError(`Could not read ${file}: ${messageOf(error)}\nWrite it anew with "eslint --suppress-all".`);
  }
}

/** One error more than was recorded brings them all back. */
export function isRecorded(
  root: string,
  result: ESLint.LintResult,
  { ruleId, severity }: Linter.LintMessage,
  suppressions: Suppressions,
): boolean {
  const errors = result.messages.filter((each) => each.ruleId === ruleId && each.severity === 2);
  return (
    severity === 2 && errors.length <= (suppressions[relativePath(root, result.filePath)]?.[ruleId ?? ""]?.count ?? 0)
  );
}

export function reportsIn(root: string, result: ESLint.LintResult, suppressions: Suppressions = {}): Report[] {
  const file = relativePath(root, result.filePath);
  const reportOf = (found: Linter.LintMessage, hidden: Partial<Report>): Report | [] => {
    const { ruleId, line, column, message, severity } = found;
    const rule = ownRule(ruleId);
    return rule ? { file, line, column, rule, message, isError: severity === 2, ...hidden } : [];
  };
  return [
    ...result.messages.flatMap((each) =>
      reportOf(each, isRecorded(root, result, each, suppressions) ? { hiddenBy: "suppressionsFile" } : {}),
    ),
    ...result.suppressedMessages.flatMap((each) => {
      const justification = each.suppressions.map((one) => one.justification).find(Boolean);
      return reportOf(each, { hiddenBy: "comment", justification });
    }),
  ];
}
