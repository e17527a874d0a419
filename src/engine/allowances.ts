// Where writes and hatches are allowed.
import ts from "typescript";
import { isIn } from "../policy/paths";
import { calledName, isFunction, wrapped } from "../syntax/nodes";
import { referencesTo } from "../syntax/scope";
import type { Allowance, AnyFinding } from "./findings";
import type { Services } from "./services";

const HOOK = /^(?:before|after)(?:Each|All)?$/;

/** Inside a `before*` or `after*` hook, or in a local function that only such hooks use. */
function isInHook(node: ts.Node, seen: readonly ts.Node[] = []): boolean {
  for (let each: ts.Node = node; !ts.isSourceFile(each); each = each.parent) {
    if (each !== node && ts.isCallExpression(each) && HOOK.test(calledName(each) ?? "")) return true;
    const holder = ts.isFunctionDeclaration(each)
      ? each
      : isFunction(each) && ts.isVariableDeclaration(wrapped(each).parent)
        ? wrapped(each).parent
        : undefined;
    const uses = holder && !seen.includes(holder) ? referencesTo(holder) : [];
    if (holder && uses.length > 0 && uses.every((use) => isInHook(use, [...seen, holder]))) return true;
  }
  return false;
}

/** What lets a hatch stand at this node. */
export function hatchAllowance(services: Services, root: string, node: ts.Node): Allowance | undefined {
  const { settings, libraries } = services;
  const { fileName } = node.getSourceFile();
  const isInMigrationClass =
    ts.findAncestor(node, (each) => ts.isClassLike(each) && libraries.isMigrationClass(each)) !== undefined;
  if (isInMigrationClass || isIn("migrations", settings, root, fileName)) return "migration";
  if (isIn("tests", settings, root, fileName)) return "test";
  return isIn("allowHatchesIn", settings, root, fileName) ? "allowedPath" : undefined;
}

export function allowanceFor(services: Services, root: string, finding: AnyFinding): Allowance | undefined {
  const allowance = hatchAllowance(services, root, finding.site);
  if (finding.kind === "hatch" || allowance === "migration") return allowance;
  if (finding.kind === "write" && finding.isInHatch) return "hatch";
  return allowance === "test" && isInHook(finding.site) ? "test" : undefined;
}
