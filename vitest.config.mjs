import { defineConfig } from "vitest/config";

/** Real databases, servers, many processes, huge inputs and long random runs. */
const SLOW = ["tests/**/*.slow.test.ts"];

const project = (name, include, exclude = []) => ({
  test: {
    name,
    include,
    exclude: ["tests/cases/**", "**/node_modules/**", ...exclude],
    // A worker loads the compiler and parses each library's declarations once, for all its files.
    isolate: false,
    setupFiles: ["tests/support/set-up.ts"],
    restoreMocks: true,
    unstubEnvs: true,
    // The type checker makes much short-lived garbage.
    execArgv: ["--max-semi-space-size=128"],
    // Turns a give-up inside the analysis into a failure.
    env: { WRITE_ONCE_DEBUG: "1" },
    // Only to end a hang: a busy machine must not fail a test.
    testTimeout: 600_000,
    hookTimeout: 600_000,
  },
});

export default defineConfig({
  test: {
    // Inside a project, this would override `--maxWorkers`.
    maxWorkers: "100%",
    projects: [project("quick", ["tests/**/*.test.ts"], SLOW), project("slow", SLOW)],
  },
});
