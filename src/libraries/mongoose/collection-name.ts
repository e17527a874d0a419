// Mongoose's plural is not quite English ("datas", "taxes", "indexes"), so a general inflector would miss collections.
const UNCHANGED = new Set(
  `advice cooperation deer digestion energy equipment excretion expertise fish health information justice labour
  machinery media money moose news paper pollution rain rice series sewage sheep species status`.split(/\s+/),
);

/** The first ending that matches is replaced. */
const ENDINGS: readonly (readonly [RegExp, string])[] = [
  [/(?<!hu)man$/, "men"],
  [/person$/, "people"],
  [/child$/, "children"],
  [/^ox$/, "oxen"],
  [/^goose$/, "geese"],
  [/(?<=ax|test|s)is$/, "es"],
  [/(?<=octop|cact|foc|fung|nucle)us$/, "i"],
  [/(?<=[ti])um$/, "a"],
  [/(?<=[^f])fe$|(?<=[lr])f$/, "ves"],
  [/(?<=[^aeiouy]|qu)y$/, "ies"],
  [/(?<=alias|status|virus|bus|buffalo|tomato|potato|x|ch|ss|sh)$/, "es"],
  [/(?<=[ml])ouse$/, "ice"],
  [/quiz$/, "quizzes"],
  [/(?<=[a-rt-z])$/, "s"],
];

/** `ledgerentries` for `LedgerEntry`. */
export function collectionName(model: string): string {
  const word = model.toLowerCase();
  const ending = UNCHANGED.has(word) ? undefined : ENDINGS.find(([pattern]) => pattern.test(word));
  return ending ? word.replace(...ending) : word;
}
