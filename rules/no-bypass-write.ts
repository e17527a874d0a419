import { createRule, type Report } from "./support/create-rule";
import { spanOf, wayText } from "./support/wording";
import {
  UNCERTAIN_SCHEMA,
  type UncertainOption,
  WRITE_MESSAGES,
  writeFaults,
  writeReport,
} from "./support/write-reports";

export interface Options extends UncertainOption {
  /** With `all`, raw UPDATE, DELETE and TRUNCATE are reported on unmarked tables too. */
  readonly tables: "marked" | "all";
}

const defaults: Options = { tables: "marked", uncertain: "ignore" };

const messages = {
  ...WRITE_MESSAGES,
  unknownTable:
    "Cannot tell which table this {{action}}: its name is computed at run time. {{way}}. Name the table with a literal or a constant.",
  rawWrite:
    "Raw SQL {{action}} {{table}} outside a migration. {{way}}. Go through the model, or move this into a migration.",
};

export default createRule({
  name: "no-bypass-write",
  description: "Disallow bulk, query-builder and raw SQL writes to immutable data",
  options: {
    defaults,
    schema: {
      tables: { type: "string", enum: ["marked", "all"], description: "Whether raw SQL may change unmarked tables." },
      uncertain: UNCERTAIN_SCHEMA,
    },
  },
  messages,
  reports: (file, options) =>
    writeFaults(file, "bypass", options).flatMap<Report<keyof typeof messages>>(({ finding, grade }) => {
      if (finding.breach ?? finding.gaveUp) return writeReport(file, finding);
      const { entity, operation, trace, node, site } = finding;
      const data = {
        action: operation === "update" ? "updates" : "deletes from",
        table: entity?.table ?? "",
        way: wayText(undefined, trace, node),
      };
      if (grade === "cannotTell") return { messageId: "unknownTable", data, span: spanOf(site) };
      return options.tables === "all" ? { messageId: "rawWrite", data, span: spanOf(site) } : [];
    }),
});
