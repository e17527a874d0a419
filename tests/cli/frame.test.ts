import { execFileSync, spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import manifest from "../../package.json";
import { REPOSITORY } from "../support/project";
import { PG } from "./fixtures";
import { BUILD, configText, project, run } from "./support";

const ESCAPE = "\u001B";
const settings = { tables: { audit_log: "" } };
const FILES = { "src/purge.ts": `${PG}export const purge = () => db.query("DELETE FROM audit_log");` };

/** Outside the repository, whose own config would be found from any folder inside it. */
function emptyFolder() {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "write-once-"));
  onTestFinished(() => fs.rmSync(folder, { recursive: true }));
  return folder;
}

describe("arguments", () => {
  it.each([["--help"], ["help"], ["suggest", "--help"], ["audit", "-h"], ["help", "sql"]])(
    "%s shows examples (%#)",
    async (...argv) => {
      const { code, stdout, stderr } = await run(REPOSITORY, argv);
      expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
      expect(stdout).toMatch(/^Usage: write-once[^]*Examples:\n {2}write-once /);
    },
  );

  it("shows the version", async () => {
    expect(await run(REPOSITORY, ["--version"])).toEqual({ code: 0, stdout: `${manifest.version}\n`, stderr: "" });
  });

  it.each([
    ["", "Name a command."],
    ["audti", 'Unknown command "audti". Did you mean audit?'],
    ["audit --fromat json", 'Unknown option --fromat. Did you mean --format? See "write-once audit --help".'],
    ["audit --write", '--write is an option of "suggest".'],
    ["audit --format", "--format needs a value."],
    ["audit --format --all", "--format needs a value."],
    ["audit --format xml", 'Unknown format "xml". Use text, json, or markdown.'],
    ["audit --update-lock src", "Leave the paths out."],
    ["suggest --write=no", "--write takes no value."],
    ["suggest --unproven", "Give both."],
    ["sql", "--dialect postgres"],
    ["sql --dialect postgresql", "Did you mean postgres?"],
    ["audit --config missing.mjs", "missing.mjs does not exist."],
    ["audit --cwd missing", "missing does not exist."],
  ])("refuses '%s'", async (line, message) => {
    const { code, stdout, stderr } = await run(REPOSITORY, line.split(" ").filter(Boolean));
    expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
    expect(stderr).toContain(message);
  });
});

describe("a faulty set-up", () => {
  const refusal = async (root, ...argv) => {
    const { code, stdout, stderr } = await run(root, argv);
    expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
    expect(stderr).not.toMatch(/\n\s+at /);
    return stderr;
  };

  it("says what to do where there is no config of any kind", async () => {
    expect(await refusal(emptyFolder(), "audit")).toMatch(/Found no tsconfig\.json[^]*npx tsc --init/);
  });

  it("says how to create a missing tsconfig", async () => {
    const root = emptyFolder();
    fs.symlinkSync(path.join(REPOSITORY, "node_modules"), path.join(root, "node_modules"), "junction");
    fs.writeFileSync(path.join(root, "eslint.config.mjs"), configText({ parserOptions: { projectService: true } }));
    fs.writeFileSync(path.join(root, "main.ts"), "export {};");
    expect(await refusal(root, "suggest")).toMatch(/Found no tsconfig\.json[^]*npx tsc --init/);
  });

  it("asks for type information", async () => {
    expect(await refusal(project(FILES, { parserOptions: {} }), "audit")).toContain("projectService: true");
  });

  it("passes on why a config does not load", async () => {
    const root = project({ ...FILES, "eslint.config.mjs": 'import "not-installed";' });
    expect(await refusal(root, "audit")).toMatch(/ESLint could not run: .*not-installed/);
  });

  it("names a wrong setting", async () => {
    expect(await refusal(project(FILES, { settings: { table: {} } }), "audit")).toContain('Did you mean "tables"?');
  });

  it("names a path that matches nothing", async () => {
    expect(await refusal(project(FILES), "audit", "lib")).toContain("No files matching 'lib'");
  });

  it("does not audit a project whose rules are off", async () => {
    expect(await refusal(project(FILES, { preset: null, settings }), "audit")).toContain("Add a preset");
  });

  it("points to suggest where nothing has a marker", async () => {
    const root = project(FILES);
    expect(await refusal(root, "sql", "--dialect", "sqlite")).toContain('"write-once suggest"');
    expect(await run(root, ["audit"])).toMatchObject({
      code: 0,
      stderr: expect.stringContaining("write-once suggest"),
    });
  });
});

describe("a run", () => {
  it("gives the same answer from a subfolder, with --cwd and with --config", async () => {
    const root = project(FILES, { settings });
    const answer = await run(root, ["audit"]);
    expect(answer.stdout).toContain("violation   src/purge.ts:3");
    expect(await run(path.join(root, "src"), ["audit"])).toEqual(answer);
    expect(await run(REPOSITORY, ["audit", "--cwd", root])).toEqual(answer);
    fs.renameSync(path.join(root, "eslint.config.mjs"), path.join(root, "eslint.other.mjs"));
    expect(await run(path.join(root, "src"), ["audit", "-c", "../eslint.other.mjs"])).toEqual(answer);
  });

  it("has colour and a progress line only on a terminal", async () => {
    const root = project(FILES, { settings });
    const piped = await run(root, ["audit"]);
    expect(piped.stdout).not.toContain(ESCAPE);
    expect(piped.stderr).toBe("");
    const onTerminal = await run(root, ["audit"], { isTTY: true });
    expect(onTerminal.stdout).toContain(`${ESCAPE}[31mviolation`);
    expect(onTerminal.stderr).toContain("Loading the project");
    expect(onTerminal.stderr.endsWith(`\r${ESCAPE}[2K`)).toBe(true);
    expect((await run(root, ["audit"], { isTTY: true, env: { NO_COLOR: "1" } })).stdout).toBe(piped.stdout);
  });

  it("hands --dialect, --role and --drop to the script", async () => {
    const root = project(FILES, { settings });
    const guards = await run(root, ["sql", "--dialect", "postgres", "--role", "shop_app"]);
    expect(guards).toMatchObject({ code: 0, stdout: expect.stringMatching(/shop_app/) });
    const removal = await run(root, ["sql", "--dialect", "sqlite", "--drop"]);
    expect(removal.stdout).toContain("DROP TRIGGER");
    expect(removal.stdout).not.toContain("CREATE TRIGGER");
  });
});

describe("as a process", () => {
  it("exits with the audit's code, and prints the result on standard output", () => {
    const bin = path.join(BUILD, path.relative("dist", manifest.bin["write-once"]));
    const root = project(FILES, { settings, parserOptions: { project: "./tsconfig.json" } });
    const options = { cwd: path.join(root, "src"), env: { PATH: process.env.PATH }, encoding: "utf8" };
    const { status, stdout, stderr } = spawnSync(process.execPath, [bin, "audit", "--format=json"], options);
    expect({ status, stderr }).toEqual({ status: 1, stderr: "" });
    expect(JSON.parse(stdout).summary.violation).toBe(1);
  });

  const modulesAfter = (code) =>
    execFileSync(
      process.execPath,
      ["-e", `(async () => { ${code}; console.log(Object.keys(require.cache).join()) })()`],
      {
        cwd: BUILD,
        encoding: "utf8",
      },
    ).replaceAll("\\", "/");

  it("the plugin loads neither ts-morph nor the command line", () => {
    const modules = modulesAfter('require("./src/index.js")');
    expect(modules).toContain("/src/shared-plugin.js");
    expect(modules).not.toMatch(/ts-morph|\/src\/(?:cli\/|shared-(?!plugin))/);
  });

  it("suggest loads ts-morph only to write", () => {
    const root = project({ "main.ts": `${PG}db.query("INSERT INTO events (a) VALUES (1)");` });
    const io = `{ cwd: ${JSON.stringify(root)}, env: {}, stdout: process.stdout, stderr: process.stderr }`;
    const output = modulesAfter(`await require("./src/cli/main.js").main(["suggest"], ${io})`);
    expect(output).toContain("1 proven marker");
    expect(output).not.toContain("ts-morph");
  });
});
