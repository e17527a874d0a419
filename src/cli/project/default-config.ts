// The config for a project that has none with this plugin: `recommended`, on every file of its tsconfigs.
import { createRequire } from "node:module";
import path from "node:path";
import type { Linter } from "eslint";
import picomatch from "picomatch";
import { listText } from "../../../rules/support/wording";
import { plugin } from "../../plugin";
import { relativePath } from "../../policy/paths";
import { readTsconfigs } from "../../program/tsconfigs";
import { ifReadable } from "../../support/files";
import { CommandError } from "../errors";
import type { Target } from "./eslint";

/** From the project, or else from beside this plugin. */
export function installed(folder: string, name: string): unknown {
  for (const from of [path.join(folder, "package.json"), __filename]) {
    const require = createRequire(from);
    if (ifReadable(() => require.resolve(name))) return require(name);
  }
  return undefined;
}

function typeScriptParser(root: string): Linter.Parser {
  const parser =
    (installed(root, "typescript-eslint") as { parser?: unknown } | undefined)?.parser ??
    installed(root, "@typescript-eslint/parser");
  if (!parser)
    throw new CommandError(
      "The TypeScript parser for ESLint is not installed. Run: npm install --save-dev typescript-eslint",
    );
  return parser as Linter.Parser;
}

const COMPONENT_PARSERS = { ".vue": "vue-eslint-parser", ".svelte": "svelte-eslint-parser" };

/** Components are among the files only where their parser is installed. `doctor` lists the others. */
export function defaultConfig({ root, paths }: Target): { config: Linter.Config[]; files: string[] } {
  const tsconfigs = readTsconfigs(root);
  const broken = tsconfigs.find(({ file, error }) => error !== undefined && path.dirname(file) === root);
  if (broken) throw new CommandError(`Could not read ${broken.file}: ${broken.error ?? ""}`);
  const sources = [...new Set(tsconfigs.flatMap((each) => each.sources))];
  const parser = typeScriptParser(root);
  const components = Object.entries(COMPONENT_PARSERS).flatMap(([extension, name]) => {
    const own = sources.some((file) => file.endsWith(extension)) ? installed(root, name) : undefined;
    return own ? { extension, own: own as Linter.Parser } : [];
  });
  const extraFileExtensions = components.map(({ extension }) => extension);
  const isAsked =
    paths.length === 0
      ? () => true
      : picomatch(
          paths.flatMap((each) => (each === "." ? "**" : [each, `${each}/**`])),
          { dot: true },
        );
  const files = sources.filter((file) => {
    const relative = relativePath(root, file);
    const isParsed =
      !Object.hasOwn(COMPONENT_PARSERS, path.extname(file)) || extraFileExtensions.includes(path.extname(file));
    return (
      isParsed &&
      !relative.startsWith("..") &&
      (isAsked(relative) || paths.some((each) => `${relative}/`.startsWith(`${each}/`)))
    );
  });
  if (files.length === 0)
    throw new CommandError(
      paths.length > 0
        ? `No tsconfig.json includes a file in ${listText(paths)}.`
        : `No tsconfig.json in ${root} includes a source file. Check its "include".`,
    );
  const parserOptions = { parser, projectService: true, tsconfigRootDir: root, extraFileExtensions };
  const config = [
    { files: ["**/*.{ts,tsx,mts,cts,js,jsx,mjs,cjs}"], languageOptions: { parser, parserOptions } },
    ...components.map(({ extension, own }) => ({
      files: [`**/*${extension}`],
      languageOptions: { parser: own, parserOptions },
    })),
    plugin.configs.recommended,
  ];
  return { config, files };
}
