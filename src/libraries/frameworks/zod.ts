// Zod 4 puts a shallow copy of a default into what it parses. Zod 3 parses the default, which rebuilds all of it.
import { CallSite } from "../../evaluate/call-site";
import { contextOf } from "../../evaluate/context";
import type { Operand } from "../../evaluate/operand";
import { entriesOf } from "../../evaluate/structure";
import type { Source } from "../../interpreter/builtin";
import { ANY_KEY } from "../../interpreter/keys";
import { packageOf } from "../../program/packages";
import type { Project } from "../../program/project";
import { WIDENINGS } from "../../support/limits";
import { type Call, calledName, isFunction, returnedExpressions } from "../../syntax/nodes";

const SAME_SHAPE =
  /^(?:optional|nullable|nullish|describe|meta|strict|passthrough|strip|loose|refine|superRefine|check|partial|extend|min|max|object|strictObject|looseObject|array|default)$/;

function defaultsIn(schema: Operand, at: readonly string[]): Source[] {
  if (at.length > WIDENINGS.pathDepth.most) return [];
  return CallSite.behind(schema).flatMap((call): Source[] => {
    const { name, receiver } = call;
    const given = call.arg(0);
    if (!SAME_SHAPE.test(name)) return [];
    if (name === "default" && given.node) {
      const values = isFunction(given.node) ? returnedExpressions(given.node) : [given.node];
      const isCopy = !isFunction(given.node);
      return [...values.map((expression) => ({ expression, at, isCopy })), ...defaultsIn(receiver, at)];
    }
    if (name === "array") return defaultsIn(given.exists ? given : receiver, [...at, ANY_KEY]);
    const fields = /object$|extend/i.test(name) ? entriesOf(given) : [];
    return [
      ...fields.flatMap(({ name: key, value }) => (key === undefined ? [] : defaultsIn(value, [...at, key]))),
      ...defaultsIn(receiver, at),
    ];
  });
}

export function zodDefaultsOf(project: Project, call: Call): Source[] {
  const method = project.packages.has("zod") ? /^(safeP|p)arse(?:Async)?$/.exec(calledName(call) ?? "") : null;
  if (!method) return [];
  const site = new CallSite(contextOf(project), call);
  const isVersion4 = site
    .declarations()
    .some((each) => packageOf(each) === "zod" && each.getSourceFile().fileName.includes("/v4/"));
  return isVersion4 ? defaultsIn(site.receiver, method[1] === "p" ? [] : ["data"]) : [];
}
