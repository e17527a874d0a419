// A small editor: it starts the ESLint language server that VS Code uses, and talks to it over stdio.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { createMessageConnection } from "vscode-jsonrpc/node";
import { REPOSITORY } from "../support/project";

const SERVER = path.join(REPOSITORY, "node_modules/vscode-langservers-extracted/bin/vscode-eslint-language-server");

const SETTINGS = {
  validate: "on",
  run: "onType",
  packageManager: "npm",
  nodePath: null,
  onIgnoredFiles: "off",
  options: {},
  experimental: {},
  problems: {},
  rulesCustomizations: [],
  codeActionOnSave: { enable: false, mode: "all" },
  codeAction: { disableRuleComment: { enable: false }, showDocumentation: { enable: true } },
};

export function offsetOf(text, { line, character }) {
  return text.split("\n").slice(0, line).join("\n").length + Math.min(line, 1) + character;
}

export function applied(text, [{ range, newText }]) {
  return text.slice(0, offsetOf(text, range.start)) + newText + text.slice(offsetOf(text, range.end));
}

export async function startEditor(root) {
  const uriOf = (name) => pathToFileURL(path.join(root, name)).href;
  const workspaceFolder = { uri: uriOf(""), name: "project" };
  // Where CI is set, typescript-eslint assumes that it parses each file only once. No editor sets it.
  const env = { ...process.env, CI: undefined };
  const server = spawn(process.execPath, [SERVER, "--stdio"], { cwd: root, env, stdio: ["pipe", "pipe", "inherit"] });
  const connection = createMessageConnection(server.stdout, server.stdin);
  connection.onRequest((method, params) =>
    method === "workspace/configuration" ? params.items.map(() => ({ ...SETTINGS, workspaceFolder })) : null,
  );
  connection.onClose(() => connection.dispose());
  connection.listen();
  await connection.sendRequest("initialize", {
    processId: process.pid,
    rootUri: workspaceFolder.uri,
    workspaceFolders: [workspaceFolder],
    capabilities: { workspace: { configuration: true }, textDocument: { diagnostic: {} } },
  });
  await connection.sendNotification("initialized", {});

  const versions = new Map();
  async function show(name, text) {
    const version = (versions.get(name) ?? 0) + 1;
    versions.set(name, version);
    const textDocument = { uri: uriOf(name), version };
    await (version === 1
      ? connection.sendNotification("textDocument/didOpen", {
          textDocument: { ...textDocument, languageId: "typescript", text },
        })
      : connection.sendNotification("textDocument/didChange", { textDocument, contentChanges: [{ text }] }));
  }

  async function diagnostics(name) {
    if (!versions.has(name)) await show(name, fs.readFileSync(path.join(root, name), "utf8"));
    return (await connection.sendRequest("textDocument/diagnostic", { textDocument: { uri: uriOf(name) } })).items;
  }

  return {
    diagnostics,
    /** Changes the buffer, not the file, and lints it as an editor does on each keystroke. */
    async type(name, text) {
      await show(name, text);
      return diagnostics(name);
    },
    quickFixes: (name, diagnostic) =>
      connection.sendRequest("textDocument/codeAction", {
        textDocument: { uri: uriOf(name) },
        range: diagnostic.range,
        context: { diagnostics: [diagnostic] },
      }),
    /** Picks a quick fix, and gives the edits that the server asks for. */
    editsOf: ({ command }) =>
      new Promise((resolve, reject) => {
        connection.onRequest("workspace/applyEdit", ({ edit }) => {
          resolve(edit.documentChanges?.flatMap(({ edits }) => edits));
          return { applied: true };
        });
        connection.sendRequest("workspace/executeCommand", command).catch(reject);
      }),
    async close() {
      server.kill();
      await once(server, "exit");
    },
  };
}
