import ts from "typescript";
import { UNKNOWN_FIELDS } from "../../policy/fields";
import { isIn } from "../../policy/paths";
import { usesIn } from "../../program/call-search";
import { isUntyped } from "../../program/types";
import { addTo } from "../../support/memo";
import { decoratorsOf, nameOf, receiverOf } from "../../syntax/nodes";
import { unitOf } from "../../syntax/units";
import type { ProjectFile } from "../project/load";
import type { Subject, Subjects } from "../project/subjects";
import { couldReach, nodeKey, type ProjectWrite } from "../project/writes";
import { writesOnNewRecords } from "./new-records";

export interface Evidence {
  /** The subject and its subclasses, which would inherit its markers. */
  readonly family: readonly Subject[];
  /** In application code. */
  readonly inserts: readonly ProjectWrite[];
  /** In application code, and in tests outside their hooks. */
  readonly updates: readonly ProjectWrite[];
  readonly deletes: readonly ProjectWrite[];
  /** Updates and deletes in application code that name none of the family, and could reach it. */
  readonly unresolved: readonly ProjectWrite[];
}

export function isTest({ analysis, globRoot, source }: ProjectFile): boolean {
  return isIn("tests", analysis.services.settings, globRoot, source.fileName);
}

function counts({ allowedBy, at }: ProjectWrite): boolean {
  return allowedBy === undefined || (allowedBy === "hatch" && !isTest(at));
}

/** Setting only what the ORM maintains, such as `updatedAt`, is allowed under any marker. */
function isTouch({ finding: { entity, fields } }: ProjectWrite): boolean {
  return fields.rest === "none" && fields.names.every((name) => entity?.field(name)?.maintained);
}

/** An assignment to a record of another model of the same table reaches the rows once it is saved. */
function isAssignedAs(subjects: Subjects, write: ProjectWrite, subject: Subject): boolean {
  const { finding } = write;
  return (
    write.subject?.entity.isRow === true &&
    finding.mutation !== undefined &&
    couldReach(subjects, { ...write, finding: { ...finding, mutation: undefined } }, subject)
  );
}

/** A change to a lost object reaches a row only through a save, which is a write of its own. A flush is none. */
function needsSave({ finding, subject, at }: ProjectWrite): boolean {
  const hasUnitOfWork = at.analysis.services.libraries.adapters.some(({ calls }) => "flush" in calls);
  return finding.mutation !== undefined && !subject && !hasUnitOfWork;
}

function asOverwrite(write: ProjectWrite): ProjectWrite {
  return { ...write, operations: ["update"], fields: UNKNOWN_FIELDS };
}

/** A base class's method that waits for a subclass to name the entity, and that no code calls. */
function isUncalled(files: readonly ProjectFile[], { finding, unknown, at }: ProjectWrite): boolean {
  const method = unitOf(finding.site);
  if (unknown !== "entity" || !finding.isDeferred || !ts.isMethodDeclaration(method)) return false;
  const isBase = at.analysis.services.project.members().heirs.has(nameOf(method.parent) ?? "");
  const mayCall = ({ source, analysis: { services } }: ProjectFile): boolean =>
    usesIn(services.project.resolver, source, nameOf(method) ?? "").some(({ call, targets }) => {
      const receiver = call && receiverOf(call);
      const isLost = receiver !== undefined && targets.length === 0 && isUntyped(services.project.types.at(receiver));
      return isLost || targets.some((each) => nodeKey(each) === nodeKey(method));
    });
  return isBase && decoratorsOf(method).length === 0 && !files.some(mayCall);
}

export function gatherEvidence(
  files: readonly ProjectFile[],
  subjects: Subjects,
  allWrites: readonly ProjectWrite[],
): Map<Subject, Evidence> {
  const counted = allWrites.filter((write) => counts(write) && !isUncalled(files, write));
  const onNewRecords = writesOnNewRecords(counted);
  const writes = counted.flatMap((write): ProjectWrite | [] => {
    const { finding } = write;
    if (finding.operation !== "update" || !write.subject) return write;
    if (onNewRecords.has(write)) return finding.mutation ? [] : { ...write, operations: ["insert"] };
    return isTouch(write) ? [] : write;
  });
  const changes = writes.filter(({ at, operations }) => !isTest(at) && operations.some((each) => each !== "insert"));

  const families = new Map<Subject, Subject[]>();
  for (const subject of subjects.all()) for (const head of subjects.lineage(subject)) addTo(families, head, subject);
  return new Map(
    [...families].map(([head, family]) => {
      const isOwn = ({ subject }: ProjectWrite): boolean => subject !== undefined && family.includes(subject);
      // The database may not have an implied cascade.
      const isSure = ({ finding }: ProjectWrite): boolean => finding.cascade !== "implied";
      const own = writes.filter((each) => isOwn(each) && isSure(each));
      const isSaved = own.some(({ fields }) => fields.rest === "changed");
      const mayReach = (write: ProjectWrite): boolean =>
        isOwn(write)
          ? !isSure(write)
          : family.some((one) => couldReach(subjects, write, one) || isAssignedAs(subjects, write, one));
      const evidence: Evidence = {
        family,
        inserts: own.filter(({ at, operations }) => operations.includes("insert") && !isTest(at)),
        updates: own.filter(({ operations }) => operations.includes("update")),
        deletes: own.filter(({ operations }) => operations.includes("delete")),
        unresolved: [
          ...changes.filter((write) => (isSaved || !needsSave(write)) && mayReach(write)),
          ...own.filter(({ at, finding }) => finding.mayOverwrite === true && !isTest(at)).map(asOverwrite),
        ],
      };
      return [head, evidence];
    }),
  );
}
