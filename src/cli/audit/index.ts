import { listText } from "../../../rules/support/wording";
import { isBrokenSetUp } from "../../engine/blind-spots";
import { GUARDING_RULES } from "../../hatches/directives";
import { type Flags, oneOf } from "../arguments";
import { CommandError, EXIT } from "../errors";
import { CONFIG_EXAMPLE, NO_MARKERS } from "../help";
import { lockOf, weakenings } from "../lock/compare";
import { LOCK_FILE, readLock, writeLock } from "../lock/format";
import type { RunCommand } from "../main";
import { blindSpotText } from "../project/coverage";
import { type LoadedProject, mentions, type UnreadFile } from "../project/load";
import { printable, shortened, type Terminal } from "../terminal";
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

const FAIL_ON = ["suppressed", "unresolved", "hatch", "blind"] as const;

/** Updates or checks the lock file. Says whether protection is as strong as it records. */
function keepsLock(flags: Flags, project: LoadedProject, report: Audit, terminal: Terminal): boolean {
  const { root } = project.target;
  if (flags["update-lock"]) {
    writeLock(root, lockOf(project, report));
    terminal.note(`${LOCK_FILE} is up to date. Commit it, and run audit --locked in CI.`);
    return true;
  }
  const old = flags.locked ? readLock(root) : undefined;
  const changes = old ? weakenings(old, lockOf(project, report), report.blindSpots) : [];
  const list = changes.map((change) => `  ${printable(change)}\n`).join("");
  if (list !== "")
    terminal.note(
      `Protection is weaker than ${LOCK_FILE} records:\n${list}If that is meant, run audit --update-lock, and have the change reviewed.`,
    );
  return changes.length === 0;
}

export const audit: RunCommand = async (flags, load, terminal) => {
  const format = oneOf("format", flags.format ?? "text", FORMATS);
  const failsOn = (flags["fail-on"] ?? [])
    .flatMap((list) => list.split(","))
    .map((word) => oneOf("--fail-on value", word.trim(), FAIL_ON));
  const usesLock = flags.locked === true || flags["update-lock"] === true;
  if (flags.locked && flags["update-lock"])
    throw new CommandError("--locked checks the lock file, and --update-lock writes it. Give one.");
  const project = await load();
  if (usesLock && !readLock(project.target.root) && flags.locked)
    throw new CommandError(`There is no ${LOCK_FILE}. Make it with "write-once audit --update-lock", and commit it.`);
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
  const failures = spoilers.map(
    ({ file, error = "" }) => `The audit is incomplete, as ESLint fails on ${file}. ${error}`,
  );
  for (const note of shortened(failures, flags.all === true, "")) terminal.note(note);
  if (spoilers.length > 0) terminal.note("Mend that, or name the paths that you lint: write-once audit src");
  const faults = report.blindSpots.filter(isBrokenSetUp);
  for (const fault of faults) terminal.note(blindSpotText(fault));
  if (faults.length > 0) return EXIT.error;
  const failing = failsOn.filter((word) => (word === "blind" ? report.blindSpots.length : report.summary[word]) > 0);
  if (failing.length > 0) terminal.note(`Failing on ${listText(failing)}, as --fail-on asks.`);
  const isWeaker = spoilers.length === 0 && !keepsLock(flags, project, report, terminal);
  if (report.summary.violation > 0 || failing.length > 0 || isWeaker) return EXIT.violations;
  return spoilers.length > 0 ? EXIT.error : EXIT.ok;
};
