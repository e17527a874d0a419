import type { Constant } from "../src/constants/constant";
import type { ConstantFinding } from "../src/constants/domain";
import { remediesFor } from "../src/constants/remedies";
import { placeOf } from "../src/entities/markers";
import { keyText } from "../src/interpreter/keys";
import { doubtAbout } from "../src/interpreter/mutations";
import { describeCause } from "../src/support/give-up";
import { lineOf } from "../src/syntax/nodes";
import { createRule, type Report } from "./support/create-rule";
import { placeText, spanOf, wayText } from "./support/wording";
import { GAVE_UP, UNCERTAIN_SCHEMA, type UncertainOption } from "./support/write-reports";

export interface Options extends UncertainOption {
  /** With `all`, every module-level `const` with contents is held to the standard of a named constant. */
  readonly constants: "likely" | "all";
  /** Whether to report changes to props, state, and what a selector or a query gives. */
  readonly borrowed: "report" | "ignore";
}

const defaults: Options = { constants: "likely", borrowed: "report", uncertain: "ignore" };

const DECLARED = {
  marker: "marked @immutable",
  freeze: "frozen",
  asConst: "declared as const",
  readonlyType: "of a readonly type",
  json: "an imported file, shared by every importer",
};

const LENDERS = {
  props: "a prop: it is the parent's value, and changes there too without a render",
  state: "React's state: changed in place, it looks unchanged and renders nothing",
  selector: "the store's own state: its other readers see the change, and none is told",
  query: "the query cache's own data: it changes for every reader of that key",
};

function kindText({ kind, declaredBy }: Constant): string {
  return declaredBy ? DECLARED[declaredBy] : kind === "named" ? "a constant by its name" : "shared by every caller";
}

function startText({ constant, path }: ConstantFinding): string {
  return constant.name + path.map(keyText).join("");
}

function adviceText({ constant, trace, path }: ConstantFinding): string {
  const copy = `${trace ? "Pass" : "Change"} a copy${path.length > 0 ? " that reaches this deep" : ""}`;
  return constant.kind === "declared" ? `${copy}.` : `${copy}, or mark it @mutable if it is meant to change.`;
}

const messages = {
  gaveUp: GAVE_UP,
  mutated: "This changes {{name}}, which is {{kind}} ({{place}}). {{way}}. {{advice}}",
  borrowed: "This changes {{lender}}. {{way}}. Change a copy.",
  lastIndex:
    "This moves lastIndex on the shared RegExp {{name}} ({{place}}), so the next match starts there. {{way}}. Drop the g or y flag, or set lastIndex to 0 first.",
  frozen: "This changes an object that was frozen on line {{line}}. {{way}}. Change a copy, or freeze it later.",
  copyingMethod: "Use {{code}}, which returns a copy.",
  newTarget: "Merge into a new object: {{code}}.",
  copy: "Use a copy: {{code}}.",
  markMutable: "Mark it {{code}}: it is meant to change.",
};

export default createRule({
  name: "no-constant-mutation",
  description: "Disallow changing a constant in place, also through aliases, copies, fields and calls",
  hasSuggestions: true,
  options: {
    defaults,
    schema: {
      constants: {
        type: "string",
        enum: ["likely", "all"],
        description: "Which module-level constants get every mutation reported.",
      },
      borrowed: {
        type: "string",
        enum: ["report", "ignore"],
        description: "Whether to report changes to props, state, and what a selector or a query gives.",
      },
      uncertain: UNCERTAIN_SCHEMA,
    },
  },
  messages,
  reports: (file, options) =>
    file.faults().flatMap<Report<keyof typeof messages>>(({ finding, grade }) => {
      const { site, trace } = finding;
      if (finding.kind === "lock" && !finding.isRecord) {
        const data = { line: String(lineOf(finding.lock.call)), way: wayText(undefined, trace, finding.node) };
        return [{ messageId: "frozen", data, span: spanOf(site) }];
      }
      if (finding.kind !== "constant" || (grade === "anyConstant" && options.constants !== "all")) return [];
      if (grade === (options.borrowed === "report" ? "lent" : "borrowed")) return [];
      const { constant, mutation } = finding;
      const doubt = doubtAbout(finding) ?? (grade === "cannotTell" ? ({ limit: "paths" } as const) : undefined);
      if (grade === "cannotTell" && options.uncertain !== "report") return [];
      if (doubt)
        return [
          { messageId: "gaveUp", data: { subject: constant.name, cause: describeCause(doubt) }, span: spanOf(site) },
        ];
      const data = {
        name: constant.name,
        lender: LENDERS[constant.loan?.lender ?? "props"],
        kind: kindText(constant),
        place:
          placeText(file.root, placeOf(constant.declaration)) +
          (constant.reason === undefined ? "" : `: "${constant.reason}"`),
        way: wayText(startText(finding), trace, mutation.node),
        advice: adviceText(finding),
      };
      const suggest = remediesFor(file.services, finding).map(({ kind, code, edits }) => ({
        messageId: kind,
        data: { code },
        edits,
      }));
      return [
        {
          messageId: mutation.kind === "match" ? "lastIndex" : grade === "borrowed" ? "borrowed" : "mutated",
          data,
          span: spanOf(site),
          suggest,
        },
      ];
    }),
});
