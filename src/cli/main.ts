import { manifest } from "../support/manifest";
import { type Command, type Flags, readArguments } from "./arguments";
import { audit } from "./audit";
import { doctor } from "./doctor";
import { CommandError, EXIT, messageOf } from "./errors";
import { HELP } from "./help";
import { lintCommand } from "./lint";
import { type LoadedProject, loadProject } from "./project/load";
import { sql } from "./sql-command";
import { suggest } from "./suggest";
import { type Io, Terminal } from "./terminal";

/** Checks its flags before it calls `load`, which may take a minute. Gives the exit code. */
export type RunCommand = (flags: Flags, load: () => Promise<LoadedProject>, terminal: Terminal) => Promise<number>;

const COMMANDS: Readonly<Record<Command, RunCommand>> = { lint: lintCommand, doctor, suggest, audit, sql };

async function run(argv: readonly string[], cwd: string, terminal: Terminal): Promise<number> {
  const { command, flags, paths } = readArguments(argv);
  if (flags.help === true || flags.version === true) {
    terminal.print(flags.help ? HELP[command ?? "overview"] : manifest.version);
    return EXIT.ok;
  }
  if (!command) throw new CommandError(`Name a command.\n\n${HELP.overview}`);
  const load = (): Promise<LoadedProject> => loadProject(cwd, paths, flags, terminal, command === "lint");
  return COMMANDS[command](flags, load, terminal);
}

/** Runs the `write-once` command, and gives its exit code. */
export async function main(argv: readonly string[], io: Io): Promise<number> {
  const terminal = new Terminal(io);
  try {
    return await run(argv, io.cwd, terminal);
  } catch (error) {
    const isUnexpected = error instanceof Error && !(error instanceof CommandError);
    terminal.note(isUnexpected ? `Unexpected error. ${error.stack ?? error.message}` : messageOf(error));
    return EXIT.error;
  }
}
