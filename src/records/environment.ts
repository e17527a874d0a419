import type { Catalog } from "../entities/catalog";
import type { Environment } from "../interpreter/domain";
import type { Execution } from "../interpreter/execution";
import type { Libraries } from "../libraries/libraries";
import type { Settings } from "../policy/settings";

export type Tables = "marked" | "all";

/** What the records domain needs besides the interpreter's own. */
export interface RecordsEnvironment extends Environment {
  readonly settings: Settings;
  readonly catalog: Catalog;
  readonly libraries: Libraries;
  /** Whose writes matter. With `none`, no library's write could be a fault, and none is read. */
  readonly tables: Tables | "none";
}

export type RecordsExecution = Execution<RecordsEnvironment>;
