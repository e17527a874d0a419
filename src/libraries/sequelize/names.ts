import pluralize from "pluralize";

/** Sequelize's inflector parts from `pluralize` on these endings. */
const OWN_PLURALS: readonly (readonly [RegExp, string])[] = [
  [/(status|campus|canvas|bus|^bonus)$/i, "$1es"],
  [/([ti]a|(?<!vir|octop)us)$/i, "$1"],
  [/([ti])um$/i, "$1a"],
  [/(quiz)$/i, "$1zes"],
  [/(staff|schema|hero|echo|leaf|mail|audio|human|personnel)$/i, "$1s"],
  [/^(money|evidence|trust|help)$/i, "$1"],
  [/([A-Z])$/, "$1s"],
];

export function plural(name: string): string {
  const [ending, replacement = ""] = OWN_PLURALS.find(([pattern]) => pattern.test(name)) ?? [];
  return ending ? name.replace(ending, replacement) : pluralize(name);
}

export function singular(name: string): string {
  return plural(name) === name && !name.endsWith("s") ? name : pluralize.singular(name);
}

/** Every capital starts a word: `APIKey` gives `a_p_i_key`. */
export function underscored(name: string): string {
  return /[a-z]/.test(name) ? name.replaceAll(/(?<!^)[A-Z]/g, "_$&").toLowerCase() : name;
}

/** The key that an association makes when it is given none: `PersonId`. */
export function defaultForeignKey(owner: string, key: string): string {
  return `${owner}_${key}`.replaceAll(/[-_\s]+(.)/g, (_, first: string) => first.toUpperCase());
}
