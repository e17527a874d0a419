/** The rules that a comment may not switch off unnoticed. */
export const GUARDING_RULES = ["no-entity-write", "no-bypass-write", "no-escape-hatch"];

const DISABLE = /^\s*eslint-disable(?:-next-line|-line)?\s+([^]*)/;
const CONFIGURE = /^\s*eslint\s+([^]*)/;
const SWITCHED_OFF = /([\w@/-]+)["']?\s*:\s*\[?\s*["']?(?:off|0)\b/g;

/** The guarding rules that a comment's text disables by name, under whatever prefix the plugin was given. */
export function rulesSilencedBy(comment: string): string[] {
  if (!comment.includes("eslint")) return [];
  const [directive = ""] = comment.split(/\s-{2,}\s/);
  const listed =
    DISABLE.exec(directive)?.[1]?.split(",") ??
    [...(CONFIGURE.exec(directive)?.[1] ?? "").matchAll(SWITCHED_OFF)].map(([, rule = ""]) => rule);
  return listed
    .map((rule) => rule.replaceAll(/[\s"']/g, ""))
    .filter((rule) => GUARDING_RULES.some((name) => rule.endsWith(`/${name}`)));
}
