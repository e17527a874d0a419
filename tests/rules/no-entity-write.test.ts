import rule from "../../rules/no-entity-write";
import { typedRuleTester } from "../support/rule-tester";

const inFunction = (code) => `/** @immutable except note -- signed */
export interface Deed { body: string; note: string }
export function f(deed: Deed, patch: any) {
  ${code}
}`;

typedRuleTester().run("no-entity-write", rule, {
  valid: [{ name: "an any payload, by default", code: inFunction("Object.assign(deed, patch);") }],
  invalid: [
    {
      name: "says what was written, why it is protected and what may change",
      code: inFunction(`deed.body = "x";`),
      errors: [
        {
          messageId: "forbidden",
          line: 4,
          column: 3,
          endColumn: 12,
          data: {
            action: "changes Deed.body",
            protection: 'Deed is @immutable except note (file.ts:1: "signed")',
            way: "Deed → deed.body =, file.ts:4",
            advice: "Only note may change.",
          },
        },
      ],
    },
    {
      name: "an any payload",
      code: inFunction("Object.assign(deed, patch);"),
      options: [{ uncertain: "report" }],
      errors: [{ messageId: "cannotTell" }],
    },
  ],
});
