// Keystrokes come in runs, within one function's body, one new variable or one comment.
import ts from "typescript";
import { isCall, isFunction, wrapped } from "../syntax/nodes";

/** A stretch of a file, outside which the text is as it was before the edit. */
export interface EditedPart extends ts.ReadonlyTextRange {
  readonly file: ts.SourceFile;
  /** The function with its name, or the variable statement. Absent for a comment. */
  readonly declaration?: ts.Node;
  readonly fn?: ts.SignatureDeclaration;
}

function changedRange(before: string, after: string): ts.TextRange {
  const shared = Math.min(before.length, after.length);
  let [pos, same] = [0, 0];
  while (pos < shared && before.charCodeAt(pos) === after.charCodeAt(pos)) pos++;
  while (
    pos + same < shared &&
    before.charCodeAt(before.length - same - 1) === after.charCodeAt(after.length - same - 1)
  )
    same++;
  return { pos, end: after.length - same };
}

function partIn(node: ts.Node, change: ts.TextRange, file: ts.SourceFile): EditedPart | undefined {
  const child = ts.forEachChild(node, (each) => (each.pos <= change.pos && change.end <= each.end ? each : undefined));
  if (!child || isCall(child) || ts.isConstructorDeclaration(child)) return undefined;
  const isListed = node === file || ts.isClassElement(child);
  if (isListed && change.end <= child.getStart(file)) return { file, pos: child.pos, end: child.getStart(file) };
  if (isFunction(child)) {
    const { body } = child;
    const { parent } = wrapped(child);
    const declaration = (parent as Partial<ts.VariableDeclaration>).initializer ? parent : child;
    const isInBody = body.pos <= change.pos && change.end <= body.end;
    return isInBody ? { file, pos: body.pos, end: body.end, declaration, fn: child } : undefined;
  }
  const isVariable = node === file && ts.isVariableStatement(child);
  return (
    partIn(child, change, file) ??
    (isVariable ? { file, pos: child.pos, end: child.end, declaration: child } : undefined)
  );
}

/** In JavaScript, comments and bodies declare types. */
export function editedPart(before: ts.SourceFile, file: ts.SourceFile): EditedPart | undefined {
  return file.flags & ts.NodeFlags.JavaScriptFile
    ? undefined
    : partIn(file, changedRange(before.text, file.text), file);
}

export function isInPart({ file, declaration }: EditedPart, node: ts.Node): boolean {
  return (
    declaration !== undefined &&
    declaration.pos <= node.pos &&
    node.end <= declaration.end &&
    node.getSourceFile() === file
  );
}
