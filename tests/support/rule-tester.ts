import { RuleTester } from "@typescript-eslint/rule-tester";
import { afterAll, describe, it } from "vitest";
import { layOut } from "./project";

Object.assign(RuleTester, { afterAll, describe, it });

/** For a rule's exact messages, ranges, options and suggestions. Each case is the `file.ts` of a real project. */
export function typedRuleTester() {
  const tsconfigRootDir = layOut({ "file.ts": "" });
  return new RuleTester({ languageOptions: { parserOptions: { projectService: true, tsconfigRootDir } } });
}
