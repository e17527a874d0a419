// "Never" holds for the code that was read, so a run that leaves some out says so.
import fs from "node:fs";
import path from "node:path";
import { relativePath } from "../../policy/paths";
import { sourcesUnder } from "../../program/tsconfigs";
import { readIfThere } from "../../support/files";
import type { LoadedProject } from "../project/load";
import { counted } from "../terminal";

function workspaceAbove(folder: string): string | undefined {
  const parent = path.dirname(folder);
  if (parent === folder || fs.existsSync(path.join(folder, ".git"))) return undefined;
  const isWorkspace =
    fs.existsSync(path.join(parent, "pnpm-workspace.yaml")) ||
    /"workspaces"\s*:/.test(readIfThere(path.join(parent, "package.json")) ?? "");
  return isWorkspace ? parent : workspaceAbove(parent);
}

export function scopeNotes({ target: { root, paths }, files }: LoadedProject): string[] {
  const read = new Set(files.map(({ file }) => file));
  const listed = paths.length > 0 ? sourcesUnder(root) : [];
  const others = listed.filter((file) => !read.has(relativePath(root, file)));
  const workspace = workspaceAbove(root);
  return [
    others.length > 0 &&
      `The paths leave out ${counted(others.length, "file")} of other programs, whose writes are not counted.`,
    workspace !== undefined &&
      `Writes in the other packages of this workspace are not counted. To count them: write-once suggest --cwd ${relativePath(root, workspace)}`,
  ].filter((note) => note !== false);
}
