import noBypassWrite, { type Options as BypassOptions } from "../rules/no-bypass-write";
import noConstantMutation, { type Options as ConstantOptions } from "../rules/no-constant-mutation";
import noDiscardedUpdate from "../rules/no-discarded-update";
import noEntityWrite, { type Options as EntityOptions } from "../rules/no-entity-write";
import noEscapeHatch from "../rules/no-escape-hatch";
import requireFrozenConstant from "../rules/require-frozen-constant";
import safeEscapeHatch from "../rules/safe-escape-hatch";
import validMarker from "../rules/valid-marker";
import { manifest } from "./support/manifest";

const rules = {
  "no-entity-write": noEntityWrite,
  "no-constant-mutation": noConstantMutation,
  "no-bypass-write": noBypassWrite,
  "no-escape-hatch": noEscapeHatch,
  "valid-marker": validMarker,
  "safe-escape-hatch": safeEscapeHatch,
  "no-discarded-update": noDiscardedUpdate,
  "require-frozen-constant": requireFrozenConstant,
};

export type RuleName = keyof typeof rules;

/** The options of the rules that have any. */
export interface RuleOptions {
  "no-entity-write": Partial<EntityOptions>;
  "no-constant-mutation": Partial<ConstantOptions>;
  "no-bypass-write": Partial<BypassOptions>;
}

type Entries = {
  [Name in RuleName]?: "error" | "off" | (Name extends keyof RuleOptions ? ["error", RuleOptions[Name]] : never);
};

// The public types are structural, so that they fit the config types of both ESLint and typescript-eslint.
export interface Config {
  name: string;
  plugins: Record<string, object>;
  rules: Record<string, "error" | "off" | ["error", object]>;
}

export interface Plugin {
  meta: { name: string; version: string; namespace: string };
  rules: Record<RuleName, { meta: object; create: (context: unknown) => Record<string, () => void> }>;
  configs: { recommended: Config; strict: Config; disableTypeChecked: Config };
}

const RECOMMENDED: Entries = {
  "no-entity-write": "error",
  "no-constant-mutation": "error",
  "no-bypass-write": "error",
  "no-escape-hatch": "error",
  "valid-marker": "error",
  "safe-escape-hatch": "error",
  "no-discarded-update": "error",
};

const STRICT: Entries = {
  ...RECOMMENDED,
  "no-entity-write": ["error", { uncertain: "report" }],
  "no-constant-mutation": ["error", { constants: "all", borrowed: "report", uncertain: "report" }],
  "no-bypass-write": ["error", { tables: "all", uncertain: "report" }],
  "require-frozen-constant": "error",
};

const OFF: Entries = Object.fromEntries(Object.keys(rules).map((name) => [name, "off"]));

function createPlugin(): Plugin {
  const meta = { name: manifest.name, version: manifest.version, namespace: "write-once" };
  const base = { meta, rules: rules as unknown as Plugin["rules"] };
  const config = (name: string, entries: Entries): Config => {
    const prefixed = Object.entries(entries).map(([rule, entry]) => [`write-once/${rule}`, entry] as const);
    return { name: `write-once/${name}`, plugins: { "write-once": base }, rules: Object.fromEntries(prefixed) };
  };
  // The presets hold this very object, or ESLint would refuse a config that names both.
  return Object.assign(base, {
    configs: {
      recommended: config("recommended", RECOMMENDED),
      strict: config("strict", STRICT),
      disableTypeChecked: config("disable-type-checked", OFF),
    },
  });
}

export const plugin = createPlugin();
