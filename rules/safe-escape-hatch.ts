import { unsafeHatches } from "../src/hatches/safety";
import { isIn } from "../src/policy/paths";
import { createRule } from "./support/create-rule";
import { spanOf } from "./support/wording";

export default createRule({
  name: "safe-escape-hatch",
  description: "Disallow escape hatches that can stay open, or close too early",
  messages: {
    noFinally:
      "If this callback throws, {{hatch}} never closes its window. Call it inside try, and restore in finally.",
    closesEarly:
      "{{hatch}} closes its window before this async work ends. Make the hatch async, and await its callback inside try.",
    notAwaited:
      "{{hatch}} is async and is not awaited, so its window is still open while the next statements run. Await it.",
    assertsInside:
      "This assertion runs inside the window of {{hatch}}, where the code under test may write too. Return the value, and assert after it.",
  },
  reports: ({ services, source, root, hatchCalls }) =>
    unsafeHatches(services, source, hatchCalls(), () => isIn("tests", services.settings, root, source.fileName)).map(
      ({ problem, node, hatch }) => ({
        messageId: problem,
        data: { hatch },
        span: spanOf(node),
      }),
    ),
});
