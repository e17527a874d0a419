import { oneOf } from "./arguments";
import { CommandError, EXIT } from "./errors";
import { NO_MARKERS } from "./help";
import type { RunCommand } from "./main";
import { guardScript } from "./sql";

const DIALECTS = ["postgres", "mysql", "sqlite"] as const;

export const sql: RunCommand = async (flags, load, terminal) => {
  if (flags.dialect === undefined)
    throw new CommandError("Name the database: --dialect postgres, --dialect mysql or --dialect sqlite.");
  const options = { dialect: oneOf("dialect", flags.dialect, DIALECTS), role: flags.role, drop: flags.drop === true };
  const { catalogs, unread } = await load();
  const { script, warnings, tableCount } = guardScript(catalogs, options);
  for (const { file, error } of unread)
    if (error !== undefined) terminal.note(`Could not read ${file}, so a marker in it may get no guard. ${error}`);
  for (const warning of warnings) terminal.note(warning);
  if (tableCount === 0) throw new CommandError(`No table has a marker, so there is nothing to guard. ${NO_MARKERS}`);
  terminal.print(script);
  return EXIT.ok;
};
