import { parseArgs } from "node:util";
import { nearest } from "../policy/nearest";
import { CommandError } from "./errors";

const OPTIONS = {
  config: { type: "string", short: "c" },
  cwd: { type: "string" },
  "no-inline-config": { type: "boolean" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "v" },
  write: { type: "boolean" },
  unproven: { type: "boolean" },
  only: { type: "string", multiple: true },
  columns: { type: "boolean" },
  all: { type: "boolean" },
  format: { type: "string", short: "f" },
  "suppressions-location": { type: "string" },
  dialect: { type: "string" },
  role: { type: "string" },
  drop: { type: "boolean" },
  "update-lock": { type: "boolean" },
  locked: { type: "boolean" },
  "fail-on": { type: "string", multiple: true },
} as const;

type Flag = keyof typeof OPTIONS;

const SHARED_FLAGS: readonly Flag[] = ["config", "cwd", "no-inline-config", "help", "version"];
const COMMANDS = ["lint", "doctor", "suggest", "audit", "sql"] as const;

export type Command = (typeof COMMANDS)[number];
export type Flags = ReturnType<typeof parseArgs<{ options: typeof OPTIONS }>>["values"];

const OWN_FLAGS: Readonly<Record<Command, readonly Flag[]>> = {
  lint: ["format", "suppressions-location"],
  doctor: ["format", "all"],
  suggest: ["write", "unproven", "only", "columns", "all", "format"],
  audit: ["format", "all", "suppressions-location", "update-lock", "locked", "fail-on"],
  sql: ["dialect", "role", "drop"],
};

export interface Arguments {
  readonly command: Command | undefined;
  readonly paths: readonly string[];
  readonly flags: Flags;
}

export function didYouMean(word: string, candidates: Iterable<string>): string {
  const meant = nearest(word, candidates);
  return meant === undefined ? "" : ` Did you mean ${meant}?`;
}

export function oneOf<T extends string>(what: string, given: string, choices: readonly T[]): T {
  const choice = choices.find((each) => each === given);
  if (choice !== undefined) return choice;
  const list = new Intl.ListFormat("en", { type: "disjunction" }).format(choices);
  throw new CommandError(`Unknown ${what} "${given}".${didYouMean(given, choices)} Use ${list}.`);
}

interface GivenFlag {
  readonly name: string;
  readonly rawName: string;
  readonly value: string | undefined;
  readonly inlineValue: boolean | undefined;
}

function problemWith({ name, rawName, value, inlineValue }: GivenFlag, command?: Command): string | undefined {
  const allowed = [...SHARED_FLAGS, ...(command ? OWN_FLAGS[command] : Object.values(OWN_FLAGS).flat())];
  const flag = allowed.find((each) => each === name);
  if (!flag) {
    const owner = COMMANDS.find((each) => OWN_FLAGS[each].some((own) => own === name));
    const spellings = allowed.map((each) => `--${each}`);
    return owner
      ? `${rawName} is an option of "${owner}".`
      : `Unknown option ${rawName}.${rawName.startsWith("--") ? didYouMean(rawName, spellings) : ""}`;
  }
  if (OPTIONS[flag].type === "boolean") return value === undefined ? undefined : `${rawName} takes no value.`;
  return !value || (!inlineValue && value.startsWith("-")) ? `${rawName} needs a value.` : undefined;
}

/** Parses leniently and checks afterwards, since Node's own messages neither name the nearest flag nor the command. */
export function readArguments(argv: readonly string[]): Arguments {
  const { values, positionals, tokens } = parseArgs({ args: [...argv], options: OPTIONS, strict: false, tokens: true });
  const asksForHelp = positionals[0] === "help";
  const [name, ...paths] = positionals.slice(Number(asksForHelp));
  const command = name === undefined ? undefined : oneOf("command", name, COMMANDS);
  for (const token of tokens) {
    const problem = token.kind === "option" ? problemWith(token, command) : undefined;
    if (problem) throw new CommandError(`${problem} See "write-once ${command ? `${command} ` : ""}--help".`);
  }
  if ((values.locked ?? values["update-lock"]) && paths.length > 0)
    throw new CommandError("The lock file is about the whole project. Leave the paths out.");
  return { command, paths, flags: { help: asksForHelp, ...(values as Flags) } };
}
