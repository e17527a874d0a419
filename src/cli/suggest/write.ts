// Adds markers, and keeps only those with which the project lints as it did before.
import { fork } from "node:child_process";
import path from "node:path";
import { CommandError } from "../errors";
import type { Target } from "../project/eslint";
import type { LoadedProject } from "../project/load";
import { fileAndLine } from "../project/places";
import type { Report } from "../project/reports";
import type { Terminal } from "../terminal";
import { MarkedFiles } from "./files";
import type { Reply } from "./lint-process";
import type { Suggestion } from "./suggestions";

export interface Outcome {
  readonly added: readonly Suggestion[];
  /** Each with the report that it caused. */
  readonly takenBack: ReadonlyMap<Suggestion, Report>;
}

/** In a process of its own, since the parser keeps its programs for as long as a process lives. */
function lintAfresh(target: Target): Promise<readonly Report[]> {
  return new Promise((resolve, reject) => {
    const fail = (why: string): void =>
      reject(new CommandError(`Linting again failed, so no file was changed. ${why}`));
    fork(path.join(__dirname, "lint-process.js"), { stdio: ["ignore", "ignore", "inherit", "ipc"] })
      .once("message", (reply: Reply) => ("error" in reply ? fail(reply.error) : resolve(reply.reports)))
      .once("error", ({ message }) => fail(message))
      .once("close", (code, signal) => fail(`ESLint stopped with ${signal ?? `exit code ${code ?? ""}`}.`))
      .send(target);
  });
}

/** A marker moves the lines below it and may reword an old report, so only a rule that reports more has news. */
function newReports(before: readonly Report[], after: readonly Report[]): Report[] {
  const alike = (reports: readonly Report[], { file, rule }: Report): Report[] =>
    reports.filter((each) => each.file === file && each.rule === rule && each.hiddenBy !== "comment");
  const wording = ({ message }: Report): string => message.replaceAll(/:\d+/g, "");
  return after.filter((report) => {
    const [old, now] = [alike(before, report), alike(after, report)];
    const isReworded = (each: Report): boolean => !old.some((one) => wording(one) === wording(each));
    return now.length > old.length && now.includes(report) && (isReworded(report) || !now.some(isReworded));
  });
}

/** The markers that a report quotes, or else those of an entity that it names. */
function causesOf({ message }: Report, added: readonly Suggestion[]): Suggestion[] {
  const quoted = [...message.matchAll(/([^\s(]+) is @immutable/g)].map(([, name]) => name);
  const words: readonly string[] = message.match(/[\p{L}\p{N}_$]+/gu) ?? [];
  const exact = added.filter(({ name }) => quoted.includes(name));
  return exact.length > 0
    ? exact
    : added.filter(({ evidence }) => evidence.family.some(({ entity }) => words.includes(entity.name)));
}

export async function writeMarkers(
  project: LoadedProject,
  chosen: readonly Suggestion[],
  terminal: Terminal,
): Promise<Outcome> {
  const files = new MarkedFiles();
  const takenBack = new Map<Suggestion, Report>();
  const hasRules = project.files.some(({ rules }) => rules !== undefined && rules.size > 0);
  try {
    for (;;) {
      const added = chosen.filter((each) => !takenBack.has(each));
      await files.set(added);
      if (added.length === 0 || !hasRules) return { added, takenBack };
      terminal.announce("Linting again with the new markers");
      const reports = newReports(project.reports, await lintAfresh(project.target));
      if (reports.length === 0) return { added, takenBack };
      for (const report of reports.toReversed())
        for (const each of causesOf(report, added)) takenBack.set(each, report);
      if (!added.some((each) => takenBack.has(each))) {
        const list = reports.map((report) => `  ${fileAndLine(report)}  ${report.message}`).join("\n");
        throw new CommandError(
          `The markers cause new reports, so no file was changed. Mend these, or choose markers with --only.\n${list}`,
        );
      }
    }
  } catch (error) {
    files.restore();
    throw error;
  }
}
