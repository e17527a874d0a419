import { plugin, type RuleOptions as Options } from "./plugin";
import type { Settings as AllSettings } from "./policy/settings";

const writeOnce = plugin;

// eslint-disable-next-line @typescript-eslint/no-namespace -- the only way to export types beside `export =`
declare namespace writeOnce {
  /** `settings["write-once"]`. */
  export type Settings = Partial<AllSettings>;
  export type RuleOptions = Options;
}

export = writeOnce;
