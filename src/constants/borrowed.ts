// What a library lends is for reading, but a ref, and whatever has a life of its own, is there to be written.
import type ts from "typescript";
import type { Project } from "../program/project";
import { isThis, rootOf } from "../syntax/nodes";
import { typesAt } from "./contents";
import type { ConstantFinding } from "./domain";
import { isHandle, isInstance } from "./instances";

export function breaksLoan(
  project: Project,
  type: ts.Type,
  finding: ConstantFinding,
  keys: readonly string[],
): boolean {
  const {
    constant: { loan },
    path,
    mutation,
    trace,
  } = finding;
  if (!loan || (loan.key !== undefined && path[0] !== loan.key)) return false;
  const isRef = [...path, ...keys].some((key) => /^(?:current|ref)$|Refs?$/.test(key));
  const holders = [...path, ""]
    .flatMap((_, depth) => typesAt(project, type, path.slice(0, depth)))
    .flatMap((each) => project.types.alternatives(each));
  const isOwnMethod = trace?.at === "this" || (mutation.target !== undefined && isThis(rootOf(mutation.target)));
  // A model or an observable store says for itself how it may change.
  const isModel = (each: ts.Type): boolean => isInstance(each) || isHandle(each);
  return !isRef && !isOwnMethod && !holders.slice(loan.lender === "selector" ? 0 : 1).some(isModel);
}
