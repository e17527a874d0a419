import { hatchAllowance } from "../src/engine/allowances";
import { rulesSilencedBy } from "../src/hatches/directives";
import type { HatchFinding } from "../src/hatches/domain";
import { nodeAt } from "../src/syntax/nodes";
import { createRule, type Report } from "./support/create-rule";
import type { LintedFile } from "./support/linted-file";
import { listText, spanOf } from "./support/wording";
import { protectionText } from "./support/write-reports";

const ADVICE = "Move it into a migration or a test, or list this path in the allowHatchesIn setting.";

function openedText({ root }: LintedFile, { entities }: HatchFinding): string {
  const [policy] = entities.flatMap((entity) => entity.policies);
  return policy ? `, where ${protectionText(root, policy)}` : "";
}

function directives({ sourceCode, source, offsets, services, root }: LintedFile): Report<"directive">[] {
  const comments = sourceCode.text.includes("eslint") ? sourceCode.getAllComments() : [];
  return comments.flatMap(({ value, range }) => {
    const rules = rulesSilencedBy(value);
    // A comment in markup has no place in the compiler's text.
    const span = offsets.inSource(range) ?? ([0, 0] as const);
    if (rules.length === 0 || hatchAllowance(services, root, nodeAt(source, span[0]))) return [];
    const outranksDirectives =
      rules.some((rule) => rule.endsWith("/no-escape-hatch")) ||
      /eslint-disable-line/.test(sourceCode.lines[sourceCode.getLocFromIndex(range[0]).line - 1] ?? "");
    return { messageId: "directive", data: { name: listText(rules) }, span, outranksDirectives };
  });
}

export default createRule({
  name: "no-escape-hatch",
  description: "Disallow escape hatches outside migrations, tests and the allowed paths",
  messages: {
    call: `{{name}}() opens a window for mutation{{opened}}. ${ADVICE}`,
    cast: `The cast to {{name}} strips the protection in order to write{{opened}}. ${ADVICE}`,
    tsComment: `{{name}} hides a write{{opened}}. ${ADVICE}`,
    guard: `This replaces the guard {{name}}{{opened}}. ${ADVICE}`,
    flag: `This sets the bypass flag {{name}} from outside its model{{opened}}. ${ADVICE}`,
    sql: `{{name}} turns the database's guard off. ${ADVICE}`,
    directive: `This comment silences {{name}}, which makes it an escape hatch. Mend the write, or list this path in the allowHatchesIn setting.`,
  },
  reports: (file) => [
    ...file.faults().flatMap(({ finding }) =>
      finding.kind === "hatch"
        ? {
            messageId: finding.form,
            data: { name: finding.name, opened: openedText(file, finding) },
            span: spanOf(finding.site),
          }
        : [],
    ),
    ...directives(file),
  ],
});
