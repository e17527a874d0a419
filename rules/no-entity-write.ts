import { lineOf } from "../src/syntax/nodes";
import { createRule } from "./support/create-rule";
import { spanOf, wayText, writeText } from "./support/wording";
import {
  UNCERTAIN_SCHEMA,
  type UncertainOption,
  WRITE_MESSAGES,
  writeFaults,
  writeReport,
} from "./support/write-reports";

export type Options = UncertainOption;

const defaults: Options = { uncertain: "ignore" };

export default createRule({
  name: "no-entity-write",
  description: "Disallow writing to a record that is marked immutable, or that was locked",
  options: { defaults, schema: { uncertain: UNCERTAIN_SCHEMA } },
  messages: {
    ...WRITE_MESSAGES,
    locked:
      "This writes to a record that {{lock}} locked on line {{line}}. {{way}}. Write before the lock, or load the record again.",
  },
  reports: (file, options) => [
    ...writeFaults(file, "record", options).flatMap(({ finding }) => writeReport(file, finding)),
    ...file.faults().flatMap(({ finding }) => {
      if (finding.kind !== "lock" || !finding.isRecord) return [];
      const { lock, trace, node, site } = finding;
      const data = {
        lock: writeText(lock.call),
        line: String(lineOf(lock.call)),
        way: wayText(undefined, trace, node),
      };
      return { messageId: "locked" as const, data, span: spanOf(site) };
    }),
  ],
});
