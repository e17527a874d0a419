// Lays files out as a user's project, below the repository so that the real libraries resolve.
import fs from "node:fs";
import path from "node:path";
import parser from "@typescript-eslint/parser";
import { Linter } from "eslint";
import ts from "typescript";
import { plugin } from "../../src/plugin";
import { sharingHost } from "./compiler-host";
import { generatePrismaClient } from "./prisma-client";

export const REPOSITORY = path.resolve(__dirname, "../..");

export const COMPILER_OPTIONS = {
  strict: true,
  noEmit: true,
  target: "es2023",
  module: "preserve",
  moduleResolution: "bundler",
  experimentalDecorators: true,
  useDefineForClassFields: false,
  skipLibCheck: true,
  allowJs: true,
  jsx: "preserve",
  types: ["node"],
};

const SOURCE = /\.[cm]?[jt]sx?$/;
const folders = [];

export function removeProjects() {
  for (const folder of folders.splice(0)) fs.rmSync(folder, { recursive: true, force: true });
}

export function layOut(files, compilerOptions = {}) {
  const scratch = path.join(REPOSITORY, ".cache", "projects");
  fs.mkdirSync(scratch, { recursive: true });
  const root = fs.mkdtempSync(path.join(scratch, "p-"));
  folders.push(root);
  const tsconfig = JSON.stringify({ compilerOptions: { ...COMPILER_OPTIONS, ...compilerOptions } });
  const all = { "eslint.config.mjs": "export default [];", "tsconfig.json": tsconfig, ...files };
  for (const [name, text] of Object.entries(all)) {
    fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    fs.writeFileSync(path.join(root, name), text);
  }
  if (Object.keys(files).some((name) => name.startsWith("prisma/"))) generatePrismaClient(root, all);
  return root;
}

export function compile(root, names) {
  const { config } = ts.readConfigFile(path.join(root, "tsconfig.json"), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, root);
  return ts.createProgram(
    names.map((name) => path.join(root, name)),
    options,
    sharingHost(options),
  );
}

export function typeErrors(program, root) {
  return program
    .getSourceFiles()
    .filter(({ fileName }) => fileName.startsWith(root) && !fileName.includes("/generated/"))
    .flatMap((file) => [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)])
    .map(({ file, start, messageText }) => {
      const { line } = file.getLineAndCharacterOfPosition(start);
      return `${path.relative(root, file.fileName)}:${line + 1} ${ts.flattenDiagnosticMessageText(messageText, " ").slice(0, 300)}`;
    });
}

/**
 * Lints every source file, and gives ESLint's messages with `file` and `rule` added.
 * Options: `preset`, `settings`, `rules`, `compilerOptions`, and `hasClients` for the packages in tests/clients.
 */
export function lint(files, { preset = "recommended", settings, rules = {}, compilerOptions, hasClients } = {}) {
  const root = layOut(files, compilerOptions);
  if (hasClients)
    fs.symlinkSync(path.join(REPOSITORY, "tests/clients/node_modules"), path.join(root, "node_modules"), "junction");
  const names = Object.keys(files).filter((name) => SOURCE.test(name) && !name.includes("node_modules/"));
  const program = compile(root, names);
  const config = [
    {
      files: ["**/*.{ts,tsx,mts,cts,js,jsx,cjs,mjs}"],
      languageOptions: { parser, parserOptions: { programs: [program] } },
    },
    plugin.configs[preset],
    { rules, settings: { "write-once": settings }, linterOptions: { reportUnusedDisableDirectives: "off" } },
  ];
  const linter = new Linter({ cwd: root });
  const reports = names.flatMap((file) =>
    linter
      .verify(files[file], config, path.join(root, file))
      .map((message) => ({ ...message, file, rule: message.ruleId?.replace("write-once/", "") })),
  );
  return { reports, program, root };
}
