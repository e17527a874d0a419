import { weakMemo } from "../support/memo";
import { parseMarker } from "./marker";
import { nearest } from "./nearest";
import { describeMarkerProblem } from "./problem-text";

/** `settings["write-once"]`. */
export interface Settings {
  /** Markers for code you cannot edit, by `Type`, `Type.field` or `path/to/file.ts#Type`. `false` switches one off. */
  readonly entities: Readonly<Record<string, string | false>>;
  /** Markers by SQL name: `table` or `table.column`. */
  readonly tables: Readonly<Record<string, string | false>>;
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
  migrations: [
    "**/{migrations,migration,migrate,seeds,seeders,seed}/**",
    "**/seed.*",
    // A request handler runs in production, whatever its address.
    "!**/{route,page,+server,+page.server,*.controller,*.handler,*.resolver,*.router,*.routes}.*",
    "!**/{pages,app,server,routes}/api/**",
    "!**/controllers/**",
  ],
  tests: ["**/*.{test,spec,e2e-spec}.*", "**/{test,tests,__tests__}/**"],
  allowHatchesIn: [],
  hatches: ["allowMutation", "withWritable", "bypassReadonly"],
  locks: ["markReadonly", "disablePersistence"],
  unlocks: ["enablePersistence"],
};

export class SettingsError extends Error {
  constructor(path: string, problem: string, key = "write-once") {
    super(`settings["${key}"]${path} ${problem}`);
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
    if (text === false) continue;
    if (typeof text !== "string") {
      throw new SettingsError(
        path,
        `must be a string: the words after @immutable, or "" for the plain marker. false switches a marker off.`,
      );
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

/** Reads ours out of all of ESLint's settings. Under a misspelt key they would protect nothing, and say nothing. */
export function settingsIn(all: Readonly<Record<string, unknown>>): Settings {
  const isNear = (key: string): boolean =>
    nearest(key.replace(/^eslint-plugin-/, "").replaceAll(/[\W_]/g, ""), ["writeonce"]) !== undefined;
  const misspelt = Object.keys(all).find((key) => key !== "write-once" && isNear(key));
  if (misspelt !== undefined)
    throw new SettingsError("", 'is not read. Did you mean settings["write-once"]?', misspelt);
  return readSettings(all["write-once"]);
}

export interface EntityKey {
  readonly key: string;
  /** The end of the path of the file that declares it. */
  readonly file: string | undefined;
  readonly name: string;
  readonly field: string | undefined;
  readonly text: string | false;
}

export function entityKeys({ entities }: Settings): EntityKey[] {
  return Object.entries(entities).map(([key, text]) => {
    const [, file, name = "", field] = /^(?:(?:\.\/)?([^#]*[./][^#]*\w)#)?([^.]*)(?:\.(.*))?$/.exec(key) ?? [];
    return { key, file: file?.replaceAll("\\", "/"), name, field, text };
  });
}

/** Equal for equal settings. */
export const settingsKey = weakMemo((settings: Settings) => JSON.stringify(settings));
