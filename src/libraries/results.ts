import type { CallSite } from "../evaluate/call-site";
import type { Reading } from "./adapter";

/** `record.get("a.b")`, which gives the record's own value and no copy. */
export function fieldAt(call: CallSite): Reading | undefined {
  const path = call.arg(0).string()?.split(".");
  return path && { result: { kind: "part", of: call.receiver, path } };
}
