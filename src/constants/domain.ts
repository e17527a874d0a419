// Constants: which changes in place may land on one. Each is only a candidate until `judgeConstant` has seen it.
import type ts from "typescript";
import type { Aliases } from "../interpreter/aliases";
import type { Domain, Environment, Finding } from "../interpreter/domain";
import { type Execution, inputObject } from "../interpreter/execution";
import type { AbstractObject } from "../interpreter/heap";
import { isEscape, reportIfLost } from "../interpreter/mutations";
import type { Mutation } from "../interpreter/summary";
import { cached, memo, weakMemo } from "../support/memo";
import { type ClassNode, fieldAssignments, instanceMembers } from "../syntax/classes";
import { argumentsOf, isCall, isFunction, nameOf } from "../syntax/nodes";
import type { Constant } from "./constant";
import type { Constants } from "./constants";

export interface ConstantFinding extends Finding {
  readonly kind: "constant";
  readonly constant: Constant;
  /** The keys from the constant down to the object that changes. */
  readonly path: readonly string[];
  readonly mutation: Mutation;
  /** How many changes were found at the same site before it. */
  readonly rank: number;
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

function placesOf(env: ConstantsEnvironment, object: AbstractObject): Place[] {
  const objects = [object, ...env.aliases.of(object)];
  return [...objects.flatMap((each) => placeAt(env, each)), ...readonlyFieldsAbove(env, object)];
}

/** Whether the object may be a constant, or hold one, by what other code leaves in fields. */
function mayHoldConstant(env: ConstantsEnvironment, object: AbstractObject): boolean {
  const isShared = (each: AbstractObject): boolean => each.root.origin === "lost" || placeAt(env, each).length > 0;
  return readonlyFieldsAbove(env, object).length > 0 || env.aliases.contentsOf(object).some(isShared);
}

const hasConstantInField = weakMemo((env: ConstantsEnvironment) =>
  memo((owner: ClassNode): boolean => {
    const self = Object.assign(inputObject({ fn: owner, at: "this" }, owner), { instanceOf: owner });
    const lineage = env.project.resolver.lineage(owner);
    const fields = lineage.flatMap((each) => [
      ...fieldAssignments(each).keys(),
      ...instanceMembers(each)
        .filter((member) => !isFunction(member))
        .map(nameOf),
    ]);
    return [...new Set(fields)].some((name) => name !== undefined && mayHoldConstant(env, self.part(name)));
  }),
);

const foundAt = weakMemo<Execution, Map<ts.Node, ConstantFinding[]>>(() => new Map());

export const constants: Domain<ConstantsEnvironment> = {
  caresAbout({ env }, object) {
    if (object.instanceOf && hasConstantInField(env)(object.instanceOf)) return true;
    return object.origin !== "fresh" && mayHoldConstant(env, object);
  },
  hasView: ({ env }, declaration) => env.constants.of(declaration) !== undefined,
  onChange(exec, { target, mutation, site, trace, isAllowed, isClaimed, isAnticipated }) {
    if (!exec.isReporting || isAllowed || isClaimed || isAnticipated || isOnLibraryObject(mutation)) return;
    const { env } = exec;
    // Where an object is put out of sight, only the constant itself is worth a doubt.
    const places = isEscape(mutation) ? placeAt(env, target) : placesOf(env, target);
    for (const place of places) {
      const earlier = cached(foundAt(exec), site, () => []);
      const isSame = (other: ConstantFinding): boolean =>
        other.constant === place.constant &&
        (mutation.cause
          ? other.mutation.cause !== undefined && other.path[0] === place.path[0]
          : other.mutation.node === mutation.node && String(other.path) === String(place.path));
      if (earlier.some(isSame)) continue;
      const finding: ConstantFinding = { kind: "constant", site, trace, mutation, rank: earlier.length, ...place };
      earlier.push(finding);
      exec.report(finding);
    }
    for (const alias of isEscape(mutation) ? [] : env.aliases.of(target))
      reportIfLost(exec, alias, { mutation, site, trace });
  },
};
