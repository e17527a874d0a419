#!/usr/bin/env node
import { main } from "./main";

// typescript-eslint builds its cheaper one-off programs only for a command that it knows.
process.env.TSESTREE_SINGLE_RUN ??= "true";

// `write-once audit | head` closes the pipe early.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

const { argv, env, stdout, stderr } = process;
void main(argv.slice(2), { cwd: process.cwd(), env, stdout, stderr }).then((code) => {
  process.exitCode = code;
});
