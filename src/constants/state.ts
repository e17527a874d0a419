// A name is only a guess that a variable is a constant. This is the evidence that it is state instead.
import ts from "typescript";
import { anyOfWords, type Project } from "../program/project";
import { asObject, type HeapObject, objectsIn } from "../symbolic/terms";
import { indexOf, within } from "../syntax/file-index";
import { nameOf } from "../syntax/nodes";
import type { Constant } from "./constant";
import { wordsOf } from "./constants";
import { contentsOf, initialValue, startsEmpty } from "./contents";
import type { ConstantsEnvironment } from "./domain";
import { isDeliberateWrite, isWrittenByName } from "./named-writes";

/** It starts empty, is not named so, and is written by name once its module has loaded. */
export function isStore(project: Project, { declaration, name }: Constant, isByName: boolean): boolean {
  if (wordsOf(name).includes("empty")) return false;
  const value = initialValue(project, declaration);
  // A declaration file does not say how a constant starts.
  if (value.exists && !startsEmpty(value)) return false;
  const files = project.filesMatching(anyOfWords([nameOf(declaration) ?? ""]));
  return isByName || isWrittenByName(project, declaration, files, "later");
}

/** An object literal whose own methods write to it through `this`. */
function writesToItself(project: Project, literal: ts.Node): boolean {
  return within(literal, indexOf(literal.getSourceFile()).selves).some(
    (self) => project.resolver.classOfThis(self) === literal && isDeliberateWrite(project, self),
  );
}

const SCRATCH_WORDS = /^(?:te?mp|temporary|scratch|buf|buffer|out|output|work|reus(?:ed|able)|pool|cached?)$/;

/** Nothing in it is worth keeping: every number is 0, every text empty, and so on. */
function isBlank(contents: HeapObject): boolean {
  return [...objectsIn([contents])].every(({ slots }) => [...slots.values()].every((slot) => !slot || asObject(slot)));
}

function isScratch(env: ConstantsEnvironment, constant: Constant): boolean {
  const contents = wordsOf(constant.name).some((word) => SCRATCH_WORDS.test(word))
    ? contentsOf(env, constant)
    : undefined;
  return contents !== undefined && isBlank(contents);
}

export function isOwnState(env: ConstantsEnvironment, constant: Constant): boolean {
  const literals = initialValue(env.project, constant.declaration).origins();
  return (
    literals.some(({ node }) => node && ts.isObjectLiteralExpression(node) && writesToItself(env.project, node)) ||
    isScratch(env, constant)
  );
}
