import tseslint from "typescript-eslint";
import writeOnce from "eslint-plugin-write-once";

export default [
  tseslint.configs.base,
  { files: ["**/*.ts"], languageOptions: { parserOptions: { projectService: true } } },
  writeOnce.configs.recommended,
  { settings: { "write-once": { tables: { audit_log: "-- the auditors rely on it" } } } },
];
