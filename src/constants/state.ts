// A name is only a guess that a variable is a constant. This is the evidence that it is state instead.
import ts from "typescript";
import { isAnyKey } from "../interpreter/keys";
import { stepsOf } from "../interpreter/mutations";
import { anyOfWords, type Project } from "../program/project";
import { asObject, type HeapObject, objectsIn } from "../symbolic/terms";
import { thisContainer } from "../syntax/classes";
import { indexOf, within } from "../syntax/file-index";
import { contains, isThis, nameOf, unwrap, wrapped } from "../syntax/nodes";
import { referencesTo } from "../syntax/scope";
import { runsAtLoad } from "../syntax/units";
import type { Constant } from "./constant";
import { wordsOf } from "./constants";
import { contentsOf, initialValue, startsEmpty } from "./contents";
import type { ConstantFinding, ConstantsEnvironment } from "./domain";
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

/** An object literal whose own methods write to it, through `this` or by its name. */
function writesToItself(project: Project, { declaration }: Constant, literal: ts.Node): boolean {
  const selves = within(literal, indexOf(literal.getSourceFile()).selves);
  return [
    ...selves.filter((self) => project.resolver.classOfThis(self) === literal),
    ...referencesTo(declaration).filter((name) => contains(literal, name)),
  ].some((use) => isDeliberateWrite(project, use));
}

/**
 * An instance's own method sets its field, far from where the instance was handed over. Shared instances are mostly
 * built for that, as null objects and flyweights are.
 */
export function isDistantUpkeep({ trace, mutation: { target } }: ConstantFinding): boolean {
  const steps = stepsOf(trace);
  const isAnticipated = steps.some(({ call, next }) => next?.call === call);
  const isOwn =
    target !== undefined && isThis(unwrap(target)) && ts.isClassLike(thisContainer(target)?.parent ?? target);
  return isOwn && (isAnticipated || steps.length > 2);
}

/**
 * Its one use seeds a store as its module loads, and the write picks an element at run time. The store has long had
 * other elements by then, and no other code can read the constant.
 */
export function isSpentSeed({ constant: { declaration }, path, site }: ConstantFinding): boolean {
  const [use, other] = ts.isVariableDeclaration(declaration) ? referencesTo(declaration) : [];
  if (!use || other || !path.some(isAnyKey) || runsAtLoad(site)) return false;
  const isExported = ts.getCombinedModifierFlags(declaration as ts.Declaration) & ts.ModifierFlags.Export;
  const { parent } = wrapped(use);
  return !isExported && ts.isNewExpression(parent) && runsAtLoad(parent) && ts.isVariableDeclaration(parent.parent);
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
    literals.some(
      ({ node }) => node && ts.isObjectLiteralExpression(node) && writesToItself(env.project, constant, node),
    ) || isScratch(env, constant)
  );
}
