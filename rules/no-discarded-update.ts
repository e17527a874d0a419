import { discardedUpdatesIn } from "../src/engine/discarded-updates";
import { createRule } from "./support/create-rule";
import { snippet, spanOf } from "./support/wording";

export default createRule({
  name: "no-discarded-update",
  description: "Disallow throwing away the result of an update that returns a copy",
  messages: {
    discarded:
      "{{method}}() returns an updated copy and leaves {{receiver}} as it is, so this does nothing. Use or assign the result.",
  },
  reports: ({ services, source }) =>
    discardedUpdatesIn(services, source).map(({ call, method, receiver }) => ({
      messageId: "discarded",
      data: { method, receiver: snippet(receiver) },
      span: spanOf(call),
    })),
});
