import js from "@eslint/js";
import writeOnce from "eslint-plugin-write-once";
import tseslint from "typescript-eslint";

export default [
  { ignores: ["dist/", ".cache/", "tests/cases/", "docs/example/"] },
  js.configs.recommended,
  ...tseslint.configs.recommended,
  ...tseslint.configs.strictTypeChecked.map((config) => ({ ...config, files: ["src/**/*.ts", "rules/**/*.ts"] })),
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
