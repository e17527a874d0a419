import path from "node:path";
import { type BlindSpotNote, isBrokenSetUp } from "../engine/blind-spots";
import { readIfThere } from "../support/files";
import { oneOf } from "./arguments";
import { CommandError, EXIT } from "./errors";
import { NO_MARKERS } from "./help";
import type { RunCommand } from "./main";
import { blindSpotsOf, blindSpotText } from "./project/coverage";
import { guardScript } from "./sql";

const DIALECTS = ["postgres", "mysql", "sqlite"] as const;

export const sql: RunCommand = async (flags, load, terminal) => {
  if (flags.dialect === undefined)
    throw new CommandError("Name the database: --dialect postgres, --dialect mysql or --dialect sqlite.");
  const options = { dialect: oneOf("dialect", flags.dialect, DIALECTS), role: flags.role, drop: flags.drop === true };
  const project = await load();
  const { script, warnings, tableCount } = guardScript(project.catalogs, options);
  // A script drops the guards that it does not know of, so one made from part of the markers would do harm.
  const read = new Set(project.files.map(({ file }) => file));
  const mayHoldMarker = ({ subject }: BlindSpotNote): boolean =>
    !read.has(subject) && /@immutable/i.test(readIfThere(path.join(project.target.root, subject)) ?? "");
  const gaps = blindSpotsOf(project).filter(
    (note) => isBrokenSetUp(note) || note.cause === "unreadable" || mayHoldMarker(note),
  );
  for (const gap of gaps) terminal.note(blindSpotText(gap));
  if (gaps.length > 0 && !options.drop)
    throw new CommandError("No script is printed, since it could remove the guards of markers that were not read.");
  for (const warning of warnings) terminal.note(warning);
  if (tableCount === 0 && !options.drop)
    throw new CommandError(`No table has a marker, so there is nothing to guard. ${NO_MARKERS}`);
  terminal.print(script);
  return EXIT.ok;
};
