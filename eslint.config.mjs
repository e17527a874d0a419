import js from "@eslint/js";
import writeOnce from "eslint-plugin-write-once";
import tseslint from "typescript-eslint";

/** Each imports only from those before it, types included. */
const LAYERS = [
  ...["support", "syntax", "program", "policy", "sql", "entities", "evaluate", "interpreter", "symbolic", "libraries"],
  ...["constants", "records", "hatches", "engine", "rules", "plugin", "cli"],
];

const layers = LAYERS.slice(0, -1).map((layer, at) => ({
  files: [layer === "rules" ? "rules/**" : `src/${layer}{.ts,/**}`],
  rules: {
    "no-restricted-imports": [
      "error",
      {
        patterns: [
          {
            regex: `^(?:\\.\\./)+(?:src/)?(?:${LAYERS.slice(at + 1).join("|")})(?:/|$)${layer === "plugin" ? "|^\\./cli/" : ""}`,
            message: `${layer} may import only the layers before it. See docs/architecture.md.`,
          },
        ],
      },
    ],
  },
}));

export default [
  { ignores: ["dist/", ".cache/", "tests/cases/", "docs/example/"] },
  js.configs.recommended,
  ...tseslint.configs.recommended,
  ...tseslint.configs.strictTypeChecked.map((config) => ({ ...config, files: ["src/**/*.ts", "rules/**/*.ts"] })),
  ...layers,
  { files: ["**/*.mjs"], languageOptions: { globals: { console: "readonly", process: "readonly", URL: "readonly" } } },
  { ...writeOnce.configs.recommended, files: ["src/**/*.ts", "rules/**/*.ts"] },
  {
    files: ["src/**/*.ts", "rules/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/restrict-template-expressions": ["error", { allowNumber: true }],
      "@typescript-eslint/no-confusing-void-expression": [
        "error",
        { ignoreArrowShorthand: true, ignoreVoidReturningFunctions: true },
      ],
    },
  },
];
