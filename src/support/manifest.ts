import { createRequire } from "node:module";

/** Found through the package's own name, which works from both the source and the build. */
export const manifest = createRequire(__filename)("eslint-plugin-write-once/package.json") as {
  name: string;
  version: string;
};
