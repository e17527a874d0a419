// The parts that reports share: a place, a snippet, an underline, and the way to a write.
import path from "node:path";
import ts from "typescript";
import { stepsOf } from "../../src/interpreter/mutations";
import type { CallTrace } from "../../src/interpreter/summary";
import { relativePath } from "../../src/policy/paths";
import type { Place } from "../../src/policy/policy";
import { constructorOf } from "../../src/syntax/classes";
import {
  calledName,
  calleeOf,
  isAccess,
  isAssignment,
  isCall,
  isFunction,
  lineOf,
  nameOf,
  parametersOf,
} from "../../src/syntax/nodes";

const MAX_SNIPPET = 48;
const MAX_STEPS = 6;

export function placeText(root: string, place: Place): string {
  return "setting" in place ? `the ${place.setting} setting` : `${relativePath(root, place.file)}:${place.line}`;
}

export function snippet(node: ts.Node): string {
  const text = node.getText().replaceAll(/(?:\s+\/\/.*)?\s*\n\s*(?:\/\/.*\s*)*/g, "");
  return text.length > MAX_SNIPPET ? `…${text.slice(1 - MAX_SNIPPET)}` : text;
}

/** `base.pathname +=`, `tags.push()`, `delete gear.stove`. */
export function writeText(node: ts.Node): string {
  if (isAssignment(node)) return `${snippet(node.left)} ${node.operatorToken.getText()}`;
  if (!isCall(node)) return snippet(node);
  const callee = calleeOf(node);
  return `${isAccess(callee) && isCall(callee.expression) ? `.${calledName(node) ?? ""}` : snippet(callee)}()`;
}

/** `buildUrl(base)`: the function, and the parameter that takes the value. */
function stepText({ fn, at }: CallTrace): string {
  const signature = constructorOf(fn) ?? fn;
  const parameter = typeof at === "number" && isFunction(signature) ? parametersOf(signature)[at] : undefined;
  const name = nameOf(fn) ?? nameOf(fn.parent) ?? "callback";
  return `${ts.isClassLike(fn) ? "new " : ""}${name}(${parameter ? snippet(parameter.name) : ""})`;
}

/** `ROOT_URL → buildUrl(base) → base.pathname +=, url.ts:2`. */
export function wayText(start: string | undefined, trace: CallTrace | undefined, write: ts.Node): string {
  const steps = stepsOf(trace).map(stepText);
  if (steps.length > MAX_STEPS)
    steps.splice(MAX_STEPS / 2, steps.length - MAX_STEPS, `${steps.length - MAX_STEPS} more calls`);
  const place = `${path.basename(write.getSourceFile().fileName)}:${lineOf(write, spanOf(write)[0])}`;
  return `${[...(start === undefined ? [] : [start]), ...steps, writeText(write)].join(" → ")}, ${place}`;
}

/** The target of an assignment, or a call's name. In a chain, only the link that writes. */
export function spanOf(node: ts.Node): [number, number] {
  if (isAssignment(node)) return [node.left.getStart(), node.left.end];
  // Of a statement, a function or a file, the first line.
  if (!ts.isExpression(node) || isFunction(node))
    return [node.getStart(), Math.min(node.end, node.getSourceFile().getLineEndOfPosition(node.getStart()))];
  if (!isCall(node)) return [node.getStart(), node.end];
  const callee = calleeOf(node);
  const isLink = ts.isPropertyAccessExpression(callee) && /[(\n]/.test(callee.getText());
  return [isLink ? callee.name.getStart() : node.getStart(), callee.end];
}

export function listText(names: readonly string[]): string {
  return new Intl.ListFormat("en").format(names);
}
