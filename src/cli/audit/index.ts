import { GUARDING_RULES } from "../../hatches/directives";
import { oneOf } from "../arguments";
import { CommandError, EXIT } from "../errors";
import { CONFIG_EXAMPLE, NO_MARKERS } from "../help";
import type { RunCommand } from "../main";
import { type LoadedProject, mentions, type UnreadFile } from "../project/load";
import { buildAudit } from "./build";
import { auditMarkdown } from "./markdown";
import type { Audit } from "./report";
import { auditText } from "./text";

const FORMATS = ["text", "json", "markdown"] as const;

/** A file that ESLint fails on spoils the audit if it is part of a program, or names a protected entity. */
function spoils({ files }: LoadedProject, { entities }: Audit, unread: UnreadFile): boolean {
  return (
    unread.error !== undefined &&
    (files.some(({ file }) => file === unread.file) || entities.some((entity) => mentions(unread, entity)))
  );
}

export const audit: RunCommand = async (flags, load, terminal) => {
  const format = oneOf("format", flags.format ?? "text", FORMATS);
  const project = await load();
  if (!project.files.some(({ rules = [] }) => [...rules].some((rule) => GUARDING_RULES.includes(rule)))) {
    throw new CommandError(
      `The ESLint config does not switch on write-once's rules, so nothing guards the markers. Add a preset:\n\n${CONFIG_EXAMPLE}`,
    );
  }
  const report = buildAudit(project, terminal);
  const printers = {
    text: () => auditText(report, terminal.paint, flags.all === true),
    json: () => JSON.stringify(report, undefined, 2),
    markdown: () => auditMarkdown(report),
  };
  terminal.print(printers[format]());
  if (report.entities.length === 0)
    terminal.note(`No entity has a marker, so there is nothing to audit. ${NO_MARKERS}`);
  const spoilers = project.unread.filter((unread) => spoils(project, report, unread));
  for (const { file, error = "" } of spoilers)
    terminal.note(`The audit is incomplete, as ESLint fails on ${file}. ${error}`);
  if (spoilers.length > 0) terminal.note("Mend that, or name the paths that you lint: write-once audit src");
  if (report.summary.violation > 0) return EXIT.violations;
  return spoilers.length > 0 ? EXIT.error : EXIT.ok;
};
