#!/usr/bin/env node
import { createRequire } from "node:module";

// typescript-eslint builds its cheaper one-off programs only for a command that it knows.
process.env.TSESTREE_SINGLE_RUN ??= "true";

// `write-once audit | head` closes the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

const { argv, env, stdout, stderr } = process;

/** The command cannot even load without the compiler. */
function hasCompiler(): boolean {
  try {
    return typeof (createRequire(__filename)("typescript") as { createProgram?: unknown }).createProgram === "function";
  } catch {
    return false;
  }
}

if (hasCompiler()) {
  void import("./main.js").then(async ({ main }) => {
    process.exitCode = await main(argv.slice(2), { cwd: process.cwd(), env, stdout, stderr });
  });
} else {
  stderr.write(
    "write-once: It needs TypeScript 5 or 6, which is not installed. Run: npm install --save-dev typescript@6\n",
  );
  process.exitCode = 2;
}
