// The entry of the process that `lintAfresh` starts.
import { messageOf } from "../errors";
import { lint, type Target } from "../project/eslint";
import { type Report, reportsIn } from "../project/reports";

export type Reply = { readonly reports: readonly Report[] } | { readonly error: string };

async function replyTo(target: Target): Promise<Reply> {
  try {
    const { results } = await lint(target);
    return { reports: results.flatMap((result) => reportsIn(target.root, result)) };
  } catch (error) {
    return { error: messageOf(error) };
  }
}

process.once("message", (target: Target) => {
  void replyTo(target).then((reply) => process.send?.(reply, () => process.exit()));
});
