// Edits a project as an editor does: each edit makes a new program, which shares all other files with the last.
import path from "node:path";
import parser from "@typescript-eslint/parser";
import { Linter } from "eslint";
import ts from "typescript";
import { plugin } from "../../src/plugin";
import { compile, layOut } from "../support/project";

export function startTyping(files, settings) {
  const root = layOut(files);
  const names = Object.keys(files).filter((name) => name.endsWith(".ts"));
  const linter = new Linter({ cwd: root });
  let program = compile(root, names);

  const successor = (options, edited) => {
    const last = program;
    const host = ts.createCompilerHost(options, true);
    host.getSourceFile = (name) => (name === edited?.fileName ? edited : last.getSourceFile(name));
    return ts.createProgram(last.getRootFileNames(), options, host, last);
  };

  const reportsOf = (version, name) => {
    const config = [
      { files: ["**/*.ts"], languageOptions: { parser, parserOptions: { programs: [version] } } },
      plugin.configs.strict,
      { settings: { "write-once": settings }, linterOptions: { reportUnusedDisableDirectives: "off" } },
    ];
    const file = path.join(root, name);
    return linter
      .verify(version.getSourceFile(file).text, config, file)
      .map(({ line, ruleId, message }) => `${name}:${line} ${ruleId} ${message}`);
  };

  return {
    names,
    program: () => program,
    type(name, text) {
      const edited = ts.createSourceFile(path.join(root, name), text, ts.ScriptTarget.Latest, true);
      program = successor(program.getCompilerOptions(), edited);
    },
    reports: (shown = names) => shown.flatMap((name) => reportsOf(program, name)),
    /** Options of its own make it another project, with no past. */
    reportsFromScratch(shown = names) {
      const fresh = successor({ ...program.getCompilerOptions() });
      return shown.flatMap((name) => reportsOf(fresh, name));
    },
  };
}
