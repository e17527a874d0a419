import { weakMemo } from "../support/memo";
import { parseMarker } from "./marker";
import { nearest } from "./nearest";
import { describeMarkerProblem } from "./problem-text";

/** `settings["write-once"]`. */
export interface Settings {
  /** Markers for code you cannot edit, by type name or `Type.field`. */
  readonly entities: Readonly<Record<string, string>>;
  /** Markers by SQL name: `table` or `table.column`. */
  readonly tables: Readonly<Record<string, string>>;
  /** Globs where every write and every hatch is allowed. */
  readonly migrations: readonly string[];
  /** Globs where hatches are allowed, and writes inside `before*` and `after*` hooks. */
  readonly tests: readonly string[];
  /** More globs where hatches are allowed. */
  readonly allowHatchesIn: readonly string[];
  /** Function names that count as `@escapeHatch`. */
  readonly hatches: readonly string[];
  /** Function names that make one instance unwritable. */
  readonly locks: readonly string[];
  /** Function names that end a lock. */
  readonly unlocks: readonly string[];
}

export const DEFAULT_SETTINGS: Settings = {
  entities: {},
  tables: {},
  migrations: ["**/{migrations,migration,migrate,seeds,seeders}/**", "**/seed.*"],
  tests: ["**/*.{test,spec,e2e-spec}.*", "**/{test,tests,__tests__}/**"],
  allowHatchesIn: [],
  hatches: ["allowMutation", "withWritable", "bypassReadonly"],
  locks: ["markReadonly", "disablePersistence"],
  unlocks: ["enablePersistence"],
};

export class SettingsError extends Error {
  constructor(path: string, problem: string) {
    super(`settings["write-once"]${path} ${problem}`);
    this.name = "SettingsError";
  }
}

function isPlainObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function checkMarkers(key: string, markers: unknown): void {
  if (!isPlainObject(markers)) {
    throw new SettingsError(
      `.${key}`,
      `must be an object of names and markers, such as { ${key === "tables" ? "audit_log" : "Payment"}: "" }.`,
    );
  }
  for (const [name, text] of Object.entries(markers)) {
    const path = `.${key}[${JSON.stringify(name)}]`;
    if (typeof text !== "string") {
      throw new SettingsError(path, `must be a string: the words after @immutable, or "" for the plain marker.`);
    }
    const { problem } = parseMarker(withoutTag(text));
    if (problem) throw new SettingsError(path, `is not a valid marker. ${describeMarkerProblem(problem)}`);
  }
}

function checkList(key: string, list: unknown): void {
  if (!Array.isArray(list) || !list.every((item) => typeof item === "string" && item !== "")) {
    throw new SettingsError(`.${key}`, "must be an array of non-empty strings.");
  }
}

/** A setting holds the words after the tag, but people paste the tag too. */
export function withoutTag(text: string): string {
  return text.replace(/^\s*@immutable\b/i, "");
}

export function readSettings(given: unknown): Settings {
  if (given === undefined) return DEFAULT_SETTINGS;
  if (!isPlainObject(given)) throw new SettingsError("", "must be an object.");
  const entries = Object.entries(given).filter(([, value]) => value !== undefined);
  const keys = Object.keys(DEFAULT_SETTINGS);
  for (const [key, value] of entries) {
    if (!keys.includes(key)) {
      const meant = nearest(key, keys);
      throw new SettingsError(
        `.${key}`,
        `is not a setting. ${meant ? `Did you mean "${meant}"?` : `The settings are ${keys.join(", ")}.`}`,
      );
    }
    if (key === "entities" || key === "tables") checkMarkers(key, value);
    else checkList(key, value);
  }
  return { ...DEFAULT_SETTINGS, ...Object.fromEntries(entries) };
}

/** Equal for equal settings. */
export const settingsKey = weakMemo((settings: Settings) => JSON.stringify(settings));
