// Constants: which changes in place may land on one. Each is only a candidate until `judgeConstant` has seen it.
import type ts from "typescript";
import type { Aliases } from "../interpreter/aliases";
import type { Domain, Environment, Finding } from "../interpreter/domain";
import type { AbstractObject } from "../interpreter/heap";
import { reportIfLost } from "../interpreter/mutations";
import type { Mutation } from "../interpreter/summary";
import { argumentsOf, isCall } from "../syntax/nodes";
import type { Constant } from "./constant";
import type { Constants } from "./constants";

export interface ConstantFinding extends Finding {
  readonly kind: "constant";
  readonly constant: Constant;
  /** The keys from the constant down to the object that changes. */
  readonly path: readonly string[];
  readonly mutation: Mutation;
}

export interface ConstantsEnvironment extends Environment {
  readonly constants: Constants;
  readonly aliases: Aliases;
}

type Place = Pick<ConstantFinding, "constant" | "path">;

/** A readonly parameter or local protects only what its own function does, through its view. */
function placeAt({ constants }: ConstantsEnvironment, object: AbstractObject): Place[] {
  const { origin, node } = object.root;
  const constant = origin === "view" || origin === "variable" ? constants.of(node) : undefined;
  return constant && (origin === "view" || !constant.isLocal) ? [{ constant, path: object.path() }] : [];
}

/** A field of `this` that has a readonly type. */
function readonlyFieldsAbove({ constants, aliases }: ConstantsEnvironment, target: AbstractObject): Place[] {
  return target.ancestry().flatMap((part) => {
    const field = part.holder?.instanceOf && aliases.fieldOf(part);
    const constant = field && constants.of(field);
    return constant ? { constant, path: target.path().slice(part.depth) } : [];
  });
}

/** Which calls of a library on its own objects are read depends on what is marked, and a constant's fate must not. */
function isOnLibraryObject({ kind, node, target }: Mutation): boolean {
  return kind === "library" && isCall(node) && !argumentsOf(node).includes(target as ts.Expression);
}

export const constants: Domain<ConstantsEnvironment> = {
  hasView: ({ env }, declaration) => env.constants.of(declaration) !== undefined,
  onChange(exec, { target, mutation, site, trace, isAllowed, isClaimed, isAnticipated }) {
    if (!exec.isReporting || isAllowed || isClaimed || isAnticipated || isOnLibraryObject(mutation)) return;
    const { env } = exec;
    const aliases = env.aliases.of(target);
    const places = [...[target, ...aliases].flatMap((each) => placeAt(env, each)), ...readonlyFieldsAbove(env, target)];
    for (const place of places) exec.report<ConstantFinding>({ kind: "constant", site, trace, mutation, ...place });
    for (const alias of aliases) reportIfLost(exec, alias, { mutation, site, trace });
  },
};
