// Joins the interpreter, the libraries and the three domains for one program.
import { Constants } from "../constants/constants";
import { constants, type ConstantsEnvironment } from "../constants/domain";
import { conditionFieldNames, jointStates, stateKey } from "../entities/condition-fields";
import { hatches, type HatchesEnvironment } from "../hatches/domain";
import { Guards } from "../hatches/guards";
import { Hatches } from "../hatches/hatches";
import { Aliases } from "../interpreter/aliases";
import type { Domain } from "../interpreter/domain";
import { Summaries } from "../interpreter/summaries";
import { BUILTINS } from "../libraries/builtins";
import { Libraries } from "../libraries/libraries";
import type { Migrations } from "../libraries/migrations";
import { type Settings, settingsKey } from "../policy/settings";
import type { Project } from "../program/project";
import { records, watchedFields } from "../records/domain";
import { memo } from "../support/memo";

export interface Services extends HatchesEnvironment, ConstantsEnvironment {}

/** In the order in which they see a change: a hatch may allow it, and a record's write is no constant's. */
const DOMAINS: readonly Domain[] = [hatches, records, constants];

export interface Setup {
  readonly settings: Settings;
  /** Differs whenever a schema file outside the program does. */
  readonly schemaVersion: string;
  /** Absent where there is no folder to look for them in. */
  readonly migrations?: Migrations;
  readonly isEager: boolean;
}

/** Gives the services for the tables whose writes matter. They differ in nothing but their summaries. */
export function createServices(
  project: Project,
  { settings, schemaVersion, migrations, isEager }: Setup,
): (tables: Services["tables"]) => Services {
  const name = `${settingsKey(settings)} ${schemaVersion}`;
  const libraries = new Libraries(project, settings, name, () => migrations?.read().keys ?? []);
  const { catalog } = libraries.entities;
  const conditionFields = conditionFieldNames(settings, catalog);
  const states = conditionFields.size > 1 ? catalog.protectedEntities().flatMap(jointStates) : [];
  const hatchFunctions = new Hatches(project, settings);
  const shared = {
    project,
    settings,
    libraries,
    catalog,
    builtins: BUILTINS,
    domains: DOMAINS,
    watched: watchedFields(conditionFields, states),
    constants: new Constants(project),
    hatches: hatchFunctions,
    guards: new Guards(catalog, hatchFunctions),
  };
  return memo((tables: Services["tables"]) => {
    // Summaries are kept across edits under a name that says what they took as given.
    const given = [
      name,
      tables,
      ...conditionFields,
      ...states.map(stateKey),
      ...hatchFunctions.taggedNames,
      ...libraries.names,
    ].join(" ");
    const summaries: Summaries = new Summaries(project, given, () => services, isEager);
    const services: Services = { ...shared, tables, summaries, aliases: new Aliases(project, summaries, BUILTINS) };
    return services;
  });
}
