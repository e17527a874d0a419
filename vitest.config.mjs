import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["tests/**/*.test.ts"],
    exclude: ["tests/cases/**", "**/node_modules/**"],
    maxWorkers: "100%",
    // Turns a give-up inside the analysis into a failure.
    env: { WRITE_ONCE_DEBUG: "1" },
    // The first test of a file loads a real ORM's declarations into a TypeScript program.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
