// Where writes and hatches are allowed.
import ts from "typescript";
import type { Finding } from "./findings";
import type { Flow } from "../interpreter/run";
import { referencesTo } from "../syntax/scope";
import { calledName, isFunction, wrapped } from "../syntax/nodes";
import { isIn } from "../policy/paths";

export type Allowance = "migration" | "test" | "hatch" | "allowedPath";

const HOOK = /^(?:before|after)(?:Each|All)?$/;

/** Inside a `before*` or `after*` hook, or in a local function that only such hooks use. */
function isInHook(node: ts.Node, depth = 0): boolean {
  for (let each: ts.Node = node; !ts.isSourceFile(each); each = each.parent) {
    if (each !== node && ts.isCallExpression(each) && HOOK.test(calledName(each) ?? "")) return true;
    const holder = ts.isFunctionDeclaration(each)
      ? each
      : isFunction(each) && ts.isVariableDeclaration(wrapped(each).parent)
        ? wrapped(each).parent
        : undefined;
    const uses = holder && depth < 3 ? referencesTo(holder) : [];
    if (uses.length > 0 && uses.every((use) => isInHook(use, depth + 1))) return true;
  }
  return false;
}

/** What lets a hatch stand at this node. */
export function hatchAllowance(flow: Flow, root: string, node: ts.Node): Allowance | undefined {
  const { settings, orms } = flow;
  const { fileName } = node.getSourceFile();
  const isInMigrationClass =
    ts.findAncestor(node, (each) => ts.isClassLike(each) && orms.isMigrationClass(each)) !== undefined;
  if (isInMigrationClass || isIn("migrations", settings, root, fileName)) return "migration";
  if (isIn("tests", settings, root, fileName)) return "test";
  return isIn("allowHatchesIn", settings, root, fileName) ? "allowedPath" : undefined;
}

export function allowanceFor(flow: Flow, root: string, finding: Finding): Allowance | undefined {
  const allowance = hatchAllowance(flow, root, finding.site);
  if (finding.kind === "hatch" || allowance === "migration") return allowance;
  if (finding.kind === "write" && finding.isInHatch) return "hatch";
  return allowance === "test" && isInHook(finding.site) ? "test" : undefined;
}
