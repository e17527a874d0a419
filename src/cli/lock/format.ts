// write-once.lock.json. Teams commit it, so every version of it has to stay readable.
import fs from "node:fs";
import path from "node:path";
import { parseMarker } from "../../policy/marker";
import { withoutTag } from "../../policy/settings";
import { readText, replaceFile } from "../../support/files";
import { manifest } from "../../support/manifest";
import { CommandError, messageOf } from "../errors";

export const LOCK_FILE = "write-once.lock.json";
export const LOCK_VERSION = 1;

export const LOCKED_SETTINGS = ["migrations", "tests", "allowHatchesIn", "hatches", "locks", "unlocks"] as const;

export interface LockedPolicy {
  readonly entity: string;
  readonly table: string | null;
  readonly field: string | null;
  /** The tag, without its reason. */
  readonly marker: string;
}

export interface LockedException {
  readonly status: string;
  readonly entity: string | null;
  readonly operation: string;
  readonly file: string;
  readonly code: string;
}

export interface Lock {
  readonly version: typeof LOCK_VERSION;
  readonly policies: readonly LockedPolicy[];
  readonly exceptions: readonly LockedException[];
  readonly blindSpots: readonly { readonly cause: string; readonly subject: string }[];
  readonly settings: Readonly<Record<(typeof LOCKED_SETTINGS)[number], readonly string[]>>;
}

const isText = (value: unknown): boolean => typeof value === "string";

/** A key that ends in `?` may hold null. */
function isListOf(list: unknown, ...keys: string[]): boolean {
  const fits = (item: Record<string, unknown> | null): boolean =>
    keys.every(
      (key) => isText(item?.[key.replace("?", "")]) || (key.endsWith("?") && item?.[key.slice(0, -1)] === null),
    );
  return Array.isArray(list) && list.every(fits);
}

function problemIn(lock: Partial<Record<keyof Lock, unknown>> | null): string | undefined {
  if (lock?.version !== LOCK_VERSION) return 'It has no valid "version"';
  const settings = lock.settings as Partial<Record<string, unknown>> | null | undefined;
  const parts = {
    policies:
      isListOf(lock.policies, "entity", "table?", "field?", "marker") &&
      (lock.policies as LockedPolicy[]).every(({ marker }) => !parseMarker(withoutTag(marker)).problem),
    exceptions: isListOf(lock.exceptions, "status", "entity?", "operation", "file", "code"),
    blindSpots: isListOf(lock.blindSpots, "cause", "subject"),
    settings: LOCKED_SETTINGS.map((key) => settings?.[key]).every((list) => Array.isArray(list) && list.every(isText)),
  };
  const [broken] = Object.entries(parts).find(([, isSound]) => !isSound) ?? [];
  return broken && `Its "${broken}" are not as they were written`;
}

/** Gives nothing if there is no such file. */
export function readLock(root: string): Lock | undefined {
  const file = path.join(root, LOCK_FILE);
  if (!fs.existsSync(file)) return undefined;
  const damaged = (problem: string): Error =>
    new CommandError(
      `${LOCK_FILE} is damaged, and was left as it is. ${problem}.\nRestore it from version control, or delete it and run audit --update-lock.`,
    );
  let lock: Partial<Record<keyof Lock, unknown>> | null;
  try {
    lock = JSON.parse(readText(file)) as typeof lock;
  } catch (error) {
    throw damaged(messageOf(error));
  }
  if (typeof lock?.version === "number" && lock.version > LOCK_VERSION)
    throw new CommandError(
      `${LOCK_FILE} has version ${lock.version}, which is newer than this release reads. It was left as it is. Upgrade ${manifest.name}.`,
    );
  const problem = problemIn(lock);
  if (problem) throw damaged(problem);
  return lock as Lock;
}

/** Leaves a file that says the same as it is, with its line ends. */
export function writeLock(root: string, lock: Lock): void {
  if (JSON.stringify(readLock(root)) === JSON.stringify(lock)) return;
  try {
    replaceFile(path.join(root, LOCK_FILE), Buffer.from(`${JSON.stringify(lock, undefined, 2)}\n`));
  } catch (error) {
    throw new CommandError(`Could not write ${LOCK_FILE}. ${messageOf(error)}`);
  }
}
